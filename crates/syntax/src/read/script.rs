//! The outermost level of a file: its commands one after another, and where `END` may stand.
//!
//! ```text
//! script  = block [ "END" ] .
//! classic = "BEGIN" { declare | define | use | ";" } "START" { block "END" } .
//! ```
//!
//! The recognizer is called for one command at a time, so that after an error it can start again
//! from the last command rather than from the top.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use extla_source::{Context, Diagnostic, Origin, SourceFile, Symbol, deep};

use super::Reader;
use super::recover::Recovery;
use crate::grammar::{ClassId, MemberId};
use crate::lex::{self, Dialect, Lexer, TokenKind};
use crate::recognize::{Input, Phrase, Place, Position, Recognizer, TextInput, Watch};
use crate::rule::{Binding, Category};
use crate::words::{DIRECTIVES, WORDS};
use crate::{Form, Kind, Node, codes, limits};

/// How to read one file.
pub(super) struct Plan {
    pub stage: Stage,
    pub dialect: Option<Rc<Dialect>>,
    pub is_inert: bool,
    pub recovers: bool,
    pub records_tokens: bool,
    pub watches_end: bool,
}

pub(super) struct Outcome {
    pub commands: Vec<Node>,
    pub errors: Vec<Diagnostic>,
    pub whole: Origin,
    pub tokens: BTreeMap<u32, (lex::Token, Option<MemberId>)>,
    pub watch_at_end: Option<Watch>,
}

/// What may come next at the outermost level.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// One expression, or else a script.
    Entry,
    Script,
    Begin,
    Heading,
    /// Inside one of a classic file's programs, or between two.
    Program,
    BetweenPrograms,
    /// A foreign program: one phrase of this class.
    Whole(ClassId),
    Over,
}

#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub at: Place,
    stage: Stage,
}

pub(super) enum Advance {
    Moved(Cursor, Option<Phrase>),
    Done,
    Stuck,
}

impl Reader {
    /// Reads a file in the grammar that is in force, and leaves in force the grammar at its end.
    pub(super) fn read_file(&mut self, file: &Arc<SourceFile>, plan: Plan) -> Outcome {
        let mut outcome = Outcome::empty(file);
        if file.text().len() > SourceFile::MAX_BYTES {
            let message =
                format!("{} is longer than the limit of {} bytes", file.name(), SourceFile::MAX_BYTES);
            outcome.errors.push(Diagnostic::error(codes::EXPANSION_LIMIT, message));
            return outcome;
        }
        self.budget.allow_for(file.text());
        let mut text = TextInput::new(file, plan.dialect.clone());
        text.record = plan.records_tokens.then(BTreeMap::new);
        let mut recognizer = Recognizer::of_text(self, text);
        if plan.is_inert {
            recognizer.make_inert();
        }
        recognizer.read_all(&plan, &mut outcome);
        if let Input::Text(text) = &mut recognizer.input {
            outcome.tokens = text.record.take().unwrap_or_default();
        }
        drop(recognizer);
        self.file.is_in_classic_heading = false;
        if let Some(halted) = &self.budget.halted {
            outcome.errors = vec![halted.clone()];
        }
        outcome
    }

    pub(super) fn note_declarations(&mut self, command: &Node) {
        let mut found = Vec::new();
        collect_declarations(command, &mut found);
        if !found.is_empty() {
            Rc::make_mut(&mut self.file.above).extend(found);
        }
    }
}

impl Recognizer<'_> {
    fn read_all(&mut self, plan: &Plan, outcome: &mut Outcome) {
        let mut cursor = Cursor { at: self.beginning(), stage: plan.stage };
        // The step that looked furthest, and how many commands and faults came before it.
        let mut restart = (cursor, 0, 0);
        let (mut faults, mut weight, mut recovery) = (Vec::new(), 0_u32, Recovery::default());
        loop {
            let furthest_before = self.furthest;
            let advance = self.advance(cursor);
            if self.furthest > furthest_before {
                restart = (cursor, outcome.commands.len(), faults.len());
            }
            match advance {
                Advance::Moved(next, phrase) => {
                    if let Some(phrase) = phrase {
                        weight = weight.saturating_add(phrase.node.weight());
                        if weight > self.reader.budget.most_nodes {
                            self.reader.halt_expansion(&phrase.node.origin);
                        }
                        if !plan.is_inert {
                            self.reader.note_declarations(&phrase.node);
                        }
                        faults.extend(phrase.faults.all().iter().cloned());
                        outcome.commands.push(phrase.node);
                    }
                    if self.token(next.at.position).start >= self.furthest {
                        self.forget();
                    }
                    cursor = next;
                }
                Advance::Done => break,
                Advance::Stuck if self.reader.budget.halted.is_some() || self.reader.file.is_derailed => {
                    break;
                }
                Advance::Stuck => {
                    let watch = self
                        .watching(self.furthest, |it| it.run_from(restart.0, usize::MAX, Position::START));
                    if !recovery.is_echo(self, &watch) {
                        outcome.errors.push(self.explain(&watch));
                    }
                    let is_the_end = plan.watches_end
                        && watch.found.as_ref().is_some_and(|it| it.0.kind == TokenKind::End);
                    let goes_on = plan.recovers && !is_the_end && outcome.errors.len() < limits::MOST_ERRORS;
                    if !(goes_on && recovery.repair(self, &watch, restart.0)) {
                        break;
                    }
                    outcome.commands.truncate(restart.1);
                    faults.truncate(restart.2);
                    (cursor, self.furthest) = (restart.0, Position::START);
                    self.forget();
                }
            }
        }
        if plan.watches_end {
            let end = Position::of_offset(outcome.whole.end);
            outcome.watch_at_end =
                Some(self.watching(end, |it| it.run_from(restart.0, usize::MAX, Position::START)));
        }
        self.go_to(cursor.at);
        outcome.errors.extend(faults.into_iter().take(limits::MOST_ERRORS));
    }

    /// Reads on until `steps` steps have ended after `mark`. Says whether it got that far, or to the end.
    pub(super) fn run_from(&mut self, mut cursor: Cursor, mut steps: usize, mark: Position) -> bool {
        while steps > 0 {
            match self.advance(cursor) {
                Advance::Moved(next, _) => cursor = next,
                Advance::Done => return true,
                Advance::Stuck => return false,
            }
            steps -= usize::from(cursor.at.position > mark);
        }
        true
    }

    fn advance(&mut self, cursor: Cursor) -> Advance {
        let Cursor { at, stage } = cursor;
        self.reader.file.is_in_classic_heading = stage == Stage::Heading;
        let (words, class, after): (&[(Symbol, Stage)], _, _) = match stage {
            Stage::Entry => return self.expression_or_script(at),
            Stage::Script => {
                (&[(WORDS.semicolon, stage), (WORDS.end, Stage::Over)], Some(ClassId::COMMAND), stage)
            }
            Stage::Begin => (&[(WORDS.begin, Stage::Heading)], None, stage),
            Stage::Heading => (
                &[(WORDS.semicolon, stage), (WORDS.start, Stage::BetweenPrograms)],
                Some(ClassId::COMMAND),
                stage,
            ),
            Stage::Program | Stage::BetweenPrograms => (
                &[(WORDS.semicolon, stage), (WORDS.end, Stage::BetweenPrograms)],
                Some(ClassId::COMMAND),
                Stage::Program,
            ),
            Stage::Whole(class) => (&[], Some(class), Stage::Over),
            Stage::Over if self.reader.file.is_foreign() => (&[], None, stage),
            Stage::Over => (&[(WORDS.semicolon, stage)], None, stage),
        };
        self.go_to(at);
        let token = self.token(at.position);
        if self.watch.is_some() {
            words
                .iter()
                .filter(|_| stage != Stage::Script && stage != Stage::Over)
                .for_each(|(word, _)| self.expect(Category::Keyword(*word), at));
            class.into_iter().for_each(|class| self.expect(Category::Class(class, Binding::ANY), at));
            if stage == Stage::Heading && token.kind == TokenKind::End {
                for word in DIRECTIVES.into_iter().chain(["DECLARE"]) {
                    self.expect(Category::Keyword(Symbol::new(word)), at);
                }
            }
            self.is_watched(at);
        }
        let is_heading_word =
            |word: Symbol| word.as_str() == "DECLARE" || DIRECTIVES.contains(&word.as_str());
        let word = match token.kind {
            TokenKind::End if matches!(stage, Stage::Script | Stage::BetweenPrograms | Stage::Over) => {
                if let (Some(class), true) = (class, self.watch.is_some()) {
                    self.call(class, Binding::ANY, at);
                }
                return Advance::Done;
            }
            TokenKind::Word(word) | TokenKind::Name(word) | TokenKind::Custom(Some(word)) => Some(word),
            _ => None,
        };
        let is_allowed = stage != Stage::Heading || word.is_some_and(is_heading_word);
        let next_stage = words.iter().find(|(known, _)| Some(*known) == word).map(|(_, stage)| *stage);
        // A user's command may start with `END`, but none is worth looking for at each `;`.
        let class = class.filter(|_| is_allowed && (word != Some(WORDS.semicolon) || next_stage.is_none()));
        match (class.and_then(|class| self.call(class, Binding::ANY, at)), next_stage) {
            (Some(phrase), _) => Advance::Moved(Cursor { at: phrase.end, stage: after }, Some(phrase)),
            (None, Some(stage)) => Advance::Moved(Cursor { at: at.moved_to(token.end), stage }, None),
            (None, None) => Advance::Stuck,
        }
    }

    fn expression_or_script(&mut self, at: Place) -> Advance {
        self.expect(Category::Class(ClassId::EXPR, Binding::ANY), at);
        if let Some(phrase) = self.call(ClassId::EXPR, Binding::ANY, at) {
            self.go_to(phrase.end);
            let next = self.token(phrase.end.position);
            let end = if next.kind == TokenKind::Word(WORDS.semicolon) {
                phrase.end.moved_to(next.end)
            } else {
                phrase.end
            };
            if self.is_at_end(end) {
                return Advance::Moved(Cursor { at: end, stage: Stage::Over }, Some(phrase));
            }
        }
        Advance::Moved(Cursor { at, stage: Stage::Script }, None)
    }
}

impl Plan {
    pub fn new(stage: Stage) -> Self {
        Self {
            stage,
            dialect: None,
            is_inert: false,
            recovers: false,
            records_tokens: false,
            watches_end: false,
        }
    }
}

impl Outcome {
    pub fn empty(file: &Arc<SourceFile>) -> Self {
        let whole =
            Origin { context: Context::written(file.clone()), start: 0, end: file.text().len() as u32 };
        Self { commands: Vec::new(), errors: Vec::new(), whole, tokens: BTreeMap::new(), watch_at_end: None }
    }
}

impl Stage {
    /// A file is classic if it starts with `BEGIN`, unless that is a label or a function.
    pub fn of_file(text: &str) -> Self {
        let mut tokens = Lexer::plain(text).tokens().map(|token| token.kind);
        let starts_with_begin = tokens.next() == Some(TokenKind::Name(WORDS.begin));
        let is_name =
            |kind| matches!(kind, TokenKind::Word(word) if [":", "(", "[", "."].contains(&word.as_str()));
        if starts_with_begin && !tokens.next().is_some_and(is_name) { Self::Begin } else { Self::Script }
    }
}

/// Adds what a command declares in the block where it stands.
pub(crate) fn collect_declarations(command: &Node, found: &mut Vec<Node>) {
    let command = command.meaning();
    match (&command.kind, command.as_form()) {
        (Kind::Defined(_) | Kind::Import(_), _) | (_, Some((Form::Function | Form::Var, _))) => {
            found.push(command.clone())
        }
        (_, Some((Form::Sequence | Form::Label, inside))) => {
            inside.iter().for_each(|it| deep(|| collect_declarations(it, found)))
        }
        _ => {}
    }
}
