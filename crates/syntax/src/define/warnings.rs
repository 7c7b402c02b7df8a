//! Warnings for rules that are legal, but change how code that does not use them is read.

use extla_automata::StateId;
use extla_source::{Diagnostic, Origin, Symbol};

use super::checks::sample_token;
use crate::grammar::{ClassId, Does, Terminal};
use crate::lex::{Lexer, TokenKind, is_name};
use crate::recognize::{Position, Recognizer};
use crate::rule::{Atom, Binding, Category, Rule, Test};
use crate::{Reader, codes};

/// Beginnings of commands, after which a new symbol is tried as the tokens that it is made of.
const CONTEXTS: [&str; 12] = [
    "PRINT ",
    "PRINT x",
    "PRINT f",
    "PRINT [x",
    "PRINT (x",
    "PRINT [[x",
    "PRINT f(g(x",
    "PRINT f([x",
    "PRINT [f(x",
    "PRINT {k",
    "PRINT {k: {k: x",
    "LET x",
];

impl Reader {
    pub(super) fn warn_of_surprises(&mut self, rule: &Rule) {
        for atom in &rule.machine.atoms {
            if let Category::Keyword(word) = atom.matches
                && let Some(warning) = self.changed_splitting(word, &atom.origin)
            {
                self.report(warning);
            }
        }
        if let Some(warning) = self.swallowed_line(rule) {
            self.report(warning);
        }
    }

    /// A new symbol such as `[[` is made of tokens that could stand side by side.
    fn changed_splitting(&mut self, word: Symbol, origin: &Origin) -> Option<Diagnostic> {
        if self.grammar.state.lexicon.reserves(word) || is_name(word.as_str()) {
            return None;
        }
        let pieces = self.split(word.as_str())?;
        if pieces.len() < 2 {
            return None;
        }
        let context = CONTEXTS.into_iter().find(|context| {
            let before = self.split(context).unwrap_or_default();
            let run: Vec<_> =
                before.iter().chain(&pieces).map(|&token| sample_token(token, origin, false)).collect();
            let mut recognizer = Recognizer::of_run(self, &run, None);
            recognizer.call(ClassId::COMMAND, Binding::ANY, recognizer.beginning());
            recognizer.furthest == Position::of_index(run.len())
        })?;
        let apart: Vec<_> = pieces.iter().map(|&piece| self.grammar.describe(piece)).collect();
        Some(
            Diagnostic::warning(
                codes::TOKEN_SPLITS_CODE,
                format!("`{word}` changes how existing code is split"),
            )
            .at(origin, "becomes one token from here on")
            .with_note(format!("until now `{context}{word}…` had {} there", apart.join(" ")))
            .with_help(format!(
                "choose another symbol, or write the pieces apart in the pattern: `{}`",
                apart.join(" ")
            )),
        )
    }

    /// The tokens of `text`, if all are known.
    fn split(&self, text: &str) -> Option<Vec<Category>> {
        let lexicon = &self.grammar.state.lexicon;
        let category = |kind| match kind {
            TokenKind::Word(word) if lexicon.reserves(word) => Some(Category::Keyword(word)),
            TokenKind::Name(_) => Some(Category::Name),
            TokenKind::Number => Some(Category::Number),
            _ => None,
        };
        Lexer { text, lexicon: Some(lexicon), dialect: None }
            .tokens()
            .map(|token| category(token.kind))
            .collect()
    }

    /// A terminal that both continues a phrase and starts a command joins two lines into one.
    fn swallowed_line(&self, rule: &Rule) -> Option<Diagnostic> {
        let machine = &rule.machine;
        let is_operand = |atom: usize| matches!(machine.atoms[atom].matches, Category::Class(class, _) if class == rule.class);
        let keyword = |atom: usize| match &machine.atoms[atom] {
            Atom { matches: Category::Keyword(word), origin, .. } => Some((*word, origin)),
            _ => None,
        };
        let warning = |word: Symbol, origin: &Origin, label: String| {
            Diagnostic::warning(
                codes::SWALLOWS_NEXT_LINE,
                format!("`{word}` can both continue a phrase and start a command"),
            )
            .at(origin, label)
            .with_note(format!(
                "a line that starts with `{word}` may be read as the end of the line before it"
            ))
        };
        for first in machine.first_atoms().filter(|_| rule.class.is_core()) {
            if is_operand(first) {
                let mut operators = machine.after[first].iter().filter_map(|next| keyword(next.atom?));
                if let Some((word, origin)) =
                    operators.find(|&(word, _)| self.begins_with(ClassId::COMMAND, word))
                {
                    let help = format!("write `sameline` before `{word}` in the pattern");
                    return Some(
                        warning(word, origin, "a command starts with this too".into()).with_help(help),
                    );
                }
            } else if let Some((word, origin)) = keyword(first).filter(|_| rule.class == ClassId::COMMAND) {
                let continued =
                    [ClassId::EXPR, ClassId::COMMAND].map(|class| self.continues_with(class, word));
                if continued.contains(&Some(Reach::AcrossLines)) && !self.begins_with(ClassId::COMMAND, word)
                {
                    let help =
                        "start the pattern with another terminal, or end the line before each use with `;`";
                    return Some(warning(word, origin, "this is an operator too".into()).with_help(help));
                }
            }
        }
        None
    }

    /// Whether a phrase of `class` can start with `word`.
    pub(crate) fn begins_with(&self, class: ClassId, word: Symbol) -> bool {
        self.reach(self.grammar.class(class).start, word, &mut Vec::new()).is_some()
    }

    /// Whether an operator of `class` starts with `word`.
    pub(super) fn continues_with(&self, class: ClassId, word: Symbol) -> Option<Reach> {
        self.reach(self.grammar.class(class).tail, word, &mut Vec::new())
    }

    fn reach(&self, state: StateId, word: Symbol, seen: &mut Vec<StateId>) -> Option<Reach> {
        let store = &self.grammar.state.store;
        if store.query(state, Some(Terminal::Word(word))).next().is_some() {
            return Some(Reach::AcrossLines);
        }
        if seen.contains(&state) {
            return None;
        }
        seen.push(state);
        let onward = store.query(state, None).filter_map(|edge| {
            extla_source::deep(|| match edge.label.does {
                Does::Call(class, _) => self.reach(self.grammar.class(class).start, word, seen),
                Does::Test(Test::SameLine) => self.reach(edge.to, word, seen).map(|_| Reach::WithinLine),
                Does::Test(_) => self.reach(edge.to, word, seen),
                _ => None,
            })
        });
        onward.max()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reach {
    WithinLine,
    AcrossLines,
}
