//! Runs the automaton over text or over a template's tokens.
//!
//! A call of a sub-machine gives the longest phrase of its class, or fails, and never gives part
//! of it back. So each call has one answer, which is remembered when it was costly: that keeps
//! rules with a common prefix from being exponential. A phrase is expanded as soon as it is
//! complete, and a `DEFINE` takes effect then, so each place in the input carries the version of
//! the grammar that holds there.

mod build;
mod expected;
mod input;
mod layout;
mod moves;
mod ready_made;
mod scan;
mod search;
mod stacks;

use std::rc::Rc;

use extla_automata::Moment;
use extla_source::{Diagnostic, deep};
use rustc_hash::FxHashMap;

pub(crate) use self::expected::{Expectation, Watch};
pub(crate) use self::input::{GroupStart, Input, Position, Repair, RunEntry, RunToken, TextInput, Token};
pub(crate) use self::moves::MoveTable;
use self::search::Search;
pub(crate) use self::stacks::Stacks;
use crate::grammar::{ClassId, MemberId, Version};
use crate::rule::Binding;
use crate::{Node, Reader, codes, limits};

pub(crate) struct Recognizer<'a> {
    pub reader: &'a mut Reader,
    pub input: Input<'a>,
    /// For a template: the moment of its definition, whose syntax it is read in.
    moment: Option<Moment>,
    /// Whether uses stay unexpanded and definitions without effect, as in a template.
    is_inert: bool,
    open_quotes: u32,
    versions: Vec<Version>,
    remembered: FxHashMap<Question, Option<Phrase>>,
    /// No remembered phrase starts after this, which spares most calls the look-up.
    last_remembered: Position,
    stacks: Stacks,
    /// The start of the furthest token that was looked at: where an error shows.
    pub furthest: Position,
    pub watch: Option<Watch>,
}

/// A place in the input, and the grammar in force there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub position: Position,
    version: VersionIndex,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct VersionIndex(u32);

#[derive(Clone)]
pub(crate) struct Phrase {
    pub node: Node,
    pub start: Position,
    pub end: Place,
    binding: Binding,
    /// The rule that matched it, unless it came ready made.
    pub member: Option<MemberId>,
    /// Where the `IF` of a last `IF … THEN command` starts. An `ELSE` after it may mislead.
    open_if: Option<Position>,
    /// Errors that count only if this phrase ends up in the program.
    pub faults: Faults,
}

#[derive(Clone, Default)]
pub(crate) struct Faults(Option<Rc<Vec<Diagnostic>>>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Question {
    class: ClassId,
    loosest: Binding,
    at: Place,
    open_quotes: u32,
}

/// A call that took fewer steps is cheaper to repeat than to remember.
const WORTH_REMEMBERING: u64 = 48;

impl<'a> Recognizer<'a> {
    /// Reads text in the grammar that is in force, and changes that grammar as the text says.
    pub fn of_text(reader: &'a mut Reader, text: TextInput) -> Self {
        Self::new(reader, Input::Text(Box::new(text)), None, false)
    }

    /// Reads tokens in the grammar of `moment`, or else the present one, and changes nothing.
    pub fn of_run(reader: &'a mut Reader, run: &'a [RunEntry], moment: Option<Moment>) -> Self {
        Self::new(reader, Input::Run(run), moment, true)
    }

    fn new(reader: &'a mut Reader, input: Input<'a>, moment: Option<Moment>, is_inert: bool) -> Self {
        Self {
            versions: vec![reader.grammar.version().clone()],
            stacks: reader.spare_stacks.pop().unwrap_or_default(),
            reader,
            input,
            moment,
            is_inert,
            open_quotes: 0,
            remembered: FxHashMap::default(),
            last_remembered: Position::START,
            furthest: Position::START,
            watch: None,
        }
    }

    /// From here on, leaves uses unexpanded and definitions without effect.
    pub fn make_inert(&mut self) {
        self.is_inert = true;
    }

    pub fn beginning(&self) -> Place {
        Place { position: Position::START, version: VersionIndex(0) }
    }

    /// Brings the grammar to the version that holds at `place`.
    #[inline]
    pub fn go_to(&mut self, place: Place) {
        self.reader.grammar.go_to(&self.versions[place.version.0 as usize]);
    }

    /// Drops what is remembered, when nothing before this point will be read again.
    pub fn forget(&mut self) {
        if !self.remembered.is_empty() {
            self.remembered.clear();
            self.remembered.shrink_to(64);
        }
    }

    /// The phrase of `class` that is the whole input, if there is one.
    pub fn whole(&mut self, class: ClassId) -> Option<Phrase> {
        let phrase = self.call(class, Binding::ANY, self.beginning())?;
        self.is_at_end(phrase.end).then_some(phrase)
    }

    /// The longest phrase of `class` at a place, with no operator looser than `loosest`.
    #[inline]
    pub fn call(&mut self, class: ClassId, loosest: Binding, at: Place) -> Option<Phrase> {
        if self.watch.is_some() {
            self.watched_call(class, loosest, at)
        } else {
            self.phrase(class, loosest, at)
        }
    }

    fn phrase(&mut self, class: ClassId, loosest: Binding, at: Place) -> Option<Phrase> {
        let question = Question { class, loosest, at, open_quotes: self.open_quotes };
        if at.position <= self.last_remembered
            && let Some(answer) = self.remembered.get(&question)
        {
            return answer.clone();
        }
        if self.reader.budget.is_spent() || self.reader.budget.open_phrases == limits::MOST_NESTED_PHRASES {
            self.halt(at);
            return None;
        }
        let steps_before = self.reader.budget.steps;
        self.reader.budget.open_phrases += 1;
        let answer = self.with_stack_room(|this| match class {
            ClassId::BLOCK => this.block(at),
            ClassId::QUOTED => this.with_open_quotes(this.open_quotes + 1, class, at),
            ClassId::SPLICE => this.with_open_quotes(this.open_quotes - 1, class, at),
            _ => this.longest(class, loosest, at),
        });
        self.reader.budget.open_phrases -= 1;
        if self.reader.budget.steps - steps_before > WORTH_REMEMBERING {
            self.remembered.insert(question, answer.clone());
            self.last_remembered = self.last_remembered.max(at.position);
        }
        answer
    }

    /// A few phrases fit in the room that [`deep`] leaves, so it need not be asked for each.
    #[inline]
    fn with_stack_room<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        const PHRASES_PER_CHECK: u32 = 8;
        if self.reader.budget.open_phrases.is_multiple_of(PHRASES_PER_CHECK) {
            deep(|| read(self))
        } else {
            read(self)
        }
    }

    /// What a block defines is undone at its end.
    fn block(&mut self, at: Place) -> Option<Phrase> {
        self.reader.file.depth += 1;
        let block = self.longest(ClassId::BLOCK, Binding::ANY, at);
        self.reader.file.depth -= 1;
        let mut block = block?;
        if block.end.version != at.version {
            self.go_to(block.end);
            let closer = self.token(block.end.position);
            let origin = self.input.origin(closer.start, closer.end);
            self.reader.end_block(&self.versions[at.version.0 as usize], &origin);
            block.end.version = at.version;
        }
        Some(block)
    }

    fn with_open_quotes(&mut self, count: u32, class: ClassId, at: Place) -> Option<Phrase> {
        let outside = std::mem::replace(&mut self.open_quotes, count);
        let phrase = self.longest(class, Binding::ANY, at);
        self.open_quotes = outside;
        phrase
    }

    /// Finds the phrases that start the class, then lets its left-recursive rules extend each,
    /// shortest first, so that two ways to the same end meet before either goes on.
    #[inline]
    fn longest(&mut self, class: ClassId, loosest: Binding, at: Place) -> Option<Phrase> {
        // The phrases that wait to be extended, the longest first. Nearly always there are none.
        let mut seeds = Vec::new();
        let may_be_ready = self.open_quotes > 0 || matches!(self.input, Input::Run(_));
        self.go_to(at);
        let is_settled = may_be_ready && self.offer_ready_made(class, at, &mut seeds);
        let mut found = if is_settled {
            None
        } else {
            self.search(&Search { class, loosest, at, left: None }, &mut seeds)
        };
        loop {
            if !seeds.is_empty() {
                found.into_iter().for_each(|phrase| self.offer(phrase, &mut seeds));
                found = seeds.pop();
            }
            let seed = found.as_ref()?;
            self.go_to(seed.end);
            let next = self.token(seed.end.position);
            let may_extend = self.watch.is_some() || self.may_extend(class, loosest, seed.binding, next);
            let extending = Search { class, loosest, at: seed.end, left: Some(seed) };
            let longer = if may_extend { self.search(&extending, &mut seeds) } else { None };
            if longer.is_none() && seeds.is_empty() {
                return if may_be_ready && !self.may_stand_as(class, seed) { None } else { found };
            }
            found = longer;
        }
    }

    /// Adds a phrase to the seeds. Of two with one end, the rule on the higher level wins.
    fn offer(&mut self, phrase: Phrase, seeds: &mut Vec<Phrase>) {
        let index = seeds.partition_point(|known| known.end.position > phrase.end.position);
        let Some(known) = seeds.get_mut(index).filter(|known| known.end.position == phrase.end.position)
        else {
            return seeds.insert(index, phrase);
        };
        let (Some(holder), Some(challenger)) = (known.member, phrase.member) else { return };
        match self.contest(holder, challenger) {
            Contest::Holds => {}
            Contest::Yields => *known = phrase,
            Contest::Tie => known.faults.push(self.reader.tie(holder, challenger, &phrase.node.origin)),
        }
    }

    fn contest(&self, holder: MemberId, challenger: MemberId) -> Contest {
        let (holder, challenger) =
            (self.reader.grammar.member(holder), self.reader.grammar.member(challenger));
        match holder.placement.level.cmp(&challenger.placement.level) {
            std::cmp::Ordering::Less => Contest::Yields,
            std::cmp::Ordering::Equal if holder.rule.id != challenger.rule.id && !holder.rule.is_core() => {
                Contest::Tie
            }
            _ => Contest::Holds,
        }
    }

    /// The place at `position` with whatever grammar is in force now.
    fn place_after(&mut self, before: Place) -> Place {
        let now = self.reader.grammar.version();
        if *now == self.versions[before.version.0 as usize] {
            return before;
        }
        self.versions.push(now.clone());
        Place { position: before.position, version: VersionIndex(self.versions.len() as u32 - 1) }
    }

    #[cold]
    fn halt(&mut self, at: Place) {
        if self.reader.budget.halted.is_some() {
            return;
        }
        let token = self.token(at.position);
        let error = if self.reader.budget.is_spent() {
            Diagnostic::error(codes::EXPANSION_LIMIT, "recognising this text takes more steps than the limit")
                .with_help("look for rules that can match the same text in very many ways")
        } else {
            let limit = limits::MOST_NESTED_PHRASES;
            Diagnostic::error(codes::NESTING_LIMIT, format!("phrases are nested past the limit of {limit}"))
                .with_help("close the brackets and blocks that are open, or name some of the inner parts")
        };
        self.reader.budget.halted =
            Some(error.at(&self.input.origin(token.start, token.end), "stopped here"));
    }
}

impl Drop for Recognizer<'_> {
    fn drop(&mut self) {
        self.reader.spare_stacks.push(std::mem::take(&mut self.stacks));
    }
}

enum Contest {
    Holds,
    Yields,
    Tie,
}

impl Place {
    pub fn moved_to(self, position: Position) -> Self {
        Self { position, ..self }
    }
}

impl Faults {
    pub fn all(&self) -> &[Diagnostic] {
        self.0.as_deref().map_or(&[], Vec::as_slice)
    }

    fn push(&mut self, fault: Diagnostic) {
        if self.all().len() < limits::MOST_ERRORS {
            Rc::make_mut(self.0.get_or_insert_default()).push(fault);
        }
    }

    #[inline]
    fn add(&mut self, more: &Self) {
        match (&self.0, &more.0) {
            (_, None) => {}
            (None, Some(_)) => *self = more.clone(),
            (Some(_), Some(faults)) => faults.iter().for_each(|fault| self.push(fault.clone())),
        }
    }
}
