//! What editors, the REPL and the grammar commands ask of the recognizer.

mod completion;
mod tokens;
mod view;

use std::sync::Arc;

use extla_source::SourceFile;

pub use self::completion::{Completion, Completions, Extent, SkeletonPiece};
pub use self::tokens::{TokenInfo, TokenRole, plain_tokens};
pub use self::view::{GrammarAtom, GrammarRule, GrammarView};
use super::script::{Outcome, Plan};
use super::{Reader, Syntax};

impl Reader {
    /// Reads a REPL entry to see what happens, and keeps nothing of it.
    fn try_entry(&mut self, file: &Arc<SourceFile>, syntax: &Syntax, plan: Plan) -> Outcome {
        self.begin();
        let (outer_file, trace, reports) =
            (self.resume(syntax), self.trace.take(), std::mem::take(&mut self.reports));
        let outcome = self.read_file(file, plan);
        (self.file, self.trace, self.reports) = (outer_file, trace, reports);
        outcome
    }
}
