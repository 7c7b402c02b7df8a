//! One run of a sub-machine: a depth-first search of its states, in order of preference.

use extla_automata::StateId;
use rustc_hash::FxHashSet;

use super::moves::{Move, passes};
use super::stacks::{Heights, Stacks};
use super::{Contest, Phrase, Place, Position, Recognizer, Token};
use crate::grammar::{ChoicesId, ClassId, Does, MemberId, Step, Terminal};
use crate::lex::TokenClassId;
use crate::rule::{Binding, Category, Test};
use crate::{Form, Node};

#[derive(Clone, Copy)]
pub(super) struct Search<'p> {
    pub class: ClassId,
    pub loosest: Binding,
    pub at: Place,
    /// The phrase to extend, from the class's tail.
    pub left: Option<&'p Phrase>,
}

/// Where a path is in the input.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub at: Place,
    /// As [`Phrase::open_if`], if a phrase was the last thing read.
    pub open_if: Option<Position>,
}

/// A path that has reached the end of a rule.
#[derive(Clone, Copy)]
pub(super) struct Accepted {
    pub member: MemberId,
    pub rival: Option<MemberId>,
    pub binding: Binding,
    pub choices: ChoicesId,
    pub end: Point,
    heights: Heights,
}

/// What a search needs once paths have parted, which is rare.
#[derive(Default)]
struct Branching {
    visited: FxHashSet<(StateId, Position)>,
    /// What the longest match read, if the stacks no longer hold it.
    longest: Option<Stacks>,
    /// Matches that may not be the longest, but that an operator could extend past it.
    extensible: Vec<(Accepted, Stacks)>,
}

impl Recognizer<'_> {
    /// The longest phrase that the sub-machine accepts. Shorter ones that may yet grow join `seeds`.
    ///
    /// Nearly every state has one way on, so this keeps no records until it meets one that has more.
    pub(super) fn search(&mut self, search: &Search<'_>, seeds: &mut Vec<Phrase>) -> Option<Phrase> {
        let base = self.stacks.heights();
        let mut point = Point { at: search.at, open_if: None };
        let mut token = self.token(point.at.position);
        let class = self.reader.grammar.class(search.class);
        let (mut state, start) =
            search.left.map_or((class.start, token.start), |left| (class.tail, left.start));
        if let Some(left) = search.left {
            self.stacks.push(left.node.clone(), left.faults.clone());
        }
        while self.watch.is_none() {
            let moves = self.moves(state, token);
            if moves.len() != 1 {
                break;
            }
            self.reader.budget.steps += 1;
            let next = self.reader.move_table[moves.start];
            let has_read = point.at.position > search.at.position;
            let after = match next.step.does {
                _ if !search.allows(&next.step) => None,
                Does::Accept(member, binding) if has_read || search.left.is_none() => {
                    let (choices, heights) = (next.step.choices, self.stacks.heights());
                    let accepted = Accepted { member, rival: None, binding, choices, end: point, heights };
                    return Some(self.build(&accepted, base, start));
                }
                _ => self.make(&next, token, point),
            };
            let Some(after) = after else {
                self.stacks.cut_to(base);
                return None;
            };
            let stands_still = after.at.position == point.at.position;
            (state, point) = (next.to, after);
            if stands_still {
                break;
            }
            token = self.token(point.at.position);
        }
        self.explore(search, (state, point), (base, start), seeds)
    }

    /// Tries every path from a state. What has been read so far is on the stacks, above `base`.
    #[inline(never)]
    fn explore(
        &mut self,
        search: &Search<'_>,
        (mut state, mut point): (StateId, Point),
        (base, start): (Heights, Position),
        seeds: &mut Vec<Phrase>,
    ) -> Option<Phrase> {
        let untried_base = self.stacks.untried.len();
        let mut token = self.token(point.at.position);
        let mut longest: Option<Accepted> = None;
        let mut branching: Option<Box<Branching>> = None;
        let mut stood_still = false;

        'states: loop {
            self.reader.budget.steps += 1;
            if self.watch.is_some() {
                self.watch_state(search, start, state, point.at, token);
            }
            let is_new = branching.as_mut().is_none_or(|it| it.visited.insert((state, point.at.position)));
            let (mut chosen, mut accepted_here) = (None, None);
            // From the last, so that the preferred move is chosen and the next is on top of the untried.
            for index in if is_new { self.moves(state, token) } else { 0..0 }.rev() {
                let next = &self.reader.move_table[index];
                if !search.allows(&next.step) {
                } else if let Does::Accept(member, binding) = next.step.does {
                    let (choices, heights) = (next.step.choices, self.stacks.heights());
                    let accepted = Accepted { member, rival: None, binding, choices, end: point, heights };
                    if search.left.is_none() || point.at.position > search.at.position {
                        self.accept(accepted, &mut longest, &mut branching);
                        accepted_here = longest
                            .filter(|it| it.end.at == point.at && it.heights == heights)
                            .or(Some(accepted));
                    }
                } else if let Some(less_preferred) = chosen.replace(*next) {
                    self.stacks.untried.push((less_preferred, point, self.stacks.heights()));
                }
            }
            let may_be_outdone =
                chosen.is_some() || branching.is_some() || self.stacks.untried.len() > untried_base;
            if may_be_outdone
                && search.class != ClassId::BLOCK
                && let Some(accepted) = accepted_here
            {
                self.keep_if_extensible(search, token, base, accepted, &mut branching);
            }

            loop {
                if let Some(next) = &chosen
                    && let Some(after) = self.make(next, token, point)
                {
                    // Moves that read nothing may form a cycle, as in `{ newline }`.
                    let stands_still = after.at.position == point.at.position;
                    if stands_still && (stood_still || next.to == state) {
                        branching.get_or_insert_default().visited.insert((state, point.at.position));
                    }
                    (state, point, stood_still) = (next.to, after, stands_still);
                    token = self.token(point.at.position);
                    continue 'states;
                }
                if self.stacks.untried.len() == untried_base {
                    break 'states;
                }
                (chosen, point) = self.go_back(base, longest, branching.get_or_insert_default());
                self.go_to(point.at);
                token = self.token(point.at.position);
            }
        }

        let Some(longest) = longest else {
            self.stacks.cut_to(base);
            return None;
        };
        match branching {
            None => self.stacks.cut_to(longest.heights),
            Some(branching) => self.settle(*branching, longest, (base, start), seeds),
        }
        Some(self.build(&longest, base, start))
    }

    /// Makes a move if it can be made, and leaves in force the grammar that holds after it.
    #[inline(always)]
    fn make(&mut self, next: &Move, token: Token, from: Point) -> Option<Point> {
        let past_token = Point { at: from.at.moved_to(token.end), open_if: None };
        let after = match (next.step.does, next.on) {
            (Does::Read, Some(Terminal::Word(_))) => {
                if let Some(open_if) = from.open_if {
                    self.check_else(open_if, token);
                }
                past_token
            }
            (Does::Call(class, loosest), _) => {
                let phrase = self.call(class, loosest, from.at)?;
                self.keep(phrase)
            }
            (Does::Read | Does::ReadToken(_), _) if self.is_splice(token) => {
                let splice = self.call(ClassId::SPLICE, Binding::ANY, from.at)?;
                self.keep(splice)
            }
            (Does::Read, _) => {
                self.stacks.parts.push(self.input.leaf(token));
                past_token
            }
            (Does::ReadToken(class), _) => {
                self.stacks
                    .parts
                    .push(self.is_token_of(class, token).then(|| self.input.custom_leaf(token))?);
                past_token
            }
            (Does::KeepWord, _) => {
                self.stacks.parts.push(self.input.word(token));
                past_token
            }
            (Does::Scan(scan), _) => {
                let phrase = self.scan(scan, from.at)?;
                self.keep(phrase)
            }
            (Does::Test(Test::Called), _) => self.has_just_called().then_some(from)?,
            (Does::Test(test), _) => passes(test, token).then_some(from)?,
            (Does::Accept(..), _) => return None,
        };
        self.note_choices(next.step.choices);
        Some(after)
    }

    #[inline]
    fn keep(&mut self, phrase: Phrase) -> Point {
        self.go_to(phrase.end);
        self.stacks.push(phrase.node, phrase.faults);
        Point { at: phrase.end, open_if: phrase.open_if }
    }

    #[inline]
    pub(super) fn note_choices(&mut self, choices: ChoicesId) {
        if choices != ChoicesId::NONE {
            self.reader.grammar.choices(choices).iter().for_each(|&choice| self.stacks.choices.push(choice));
        }
    }

    pub(super) fn has_just_called(&self) -> bool {
        matches!(self.stacks.parts.last().and_then(Node::as_form), Some((Form::Call, _)))
    }

    fn is_token_of(&self, class: TokenClassId, token: Token) -> bool {
        let spelling = self.input.spelling(token);
        match self.input.run_token(token).and_then(|token| token.category) {
            Some(category) => category == Category::Token(class),
            // A token with no spelling was put in by error recovery.
            None => spelling.is_empty() || self.reader.grammar.token_class(class).matches_all_of(spelling),
        }
    }

    /// Whether some left-recursive rule of the class might take `left` and go on with `token`.
    #[inline]
    pub(super) fn may_extend(
        &mut self,
        class: ClassId,
        loosest: Binding,
        left: Binding,
        token: Token,
    ) -> bool {
        let mut moves = self.moves(self.reader.grammar.class(class).tail, token);
        moves.any(|index| {
            let step = &self.reader.move_table[index].step;
            step.takes(left, loosest) && !matches!(step.does, Does::Test(Test::SameLine) if token.starts_line)
        })
    }

    /// Weighs a match against the longest so far.
    #[inline]
    fn accept(
        &mut self,
        accepted: Accepted,
        longest: &mut Option<Accepted>,
        branching: &mut Option<Box<Branching>>,
    ) {
        if self.watch.is_some() {
            self.watch_acceptance(&accepted);
        }
        if let Some(known) =
            longest.as_mut().filter(|known| known.end.at.position >= accepted.end.at.position)
        {
            if known.end.at.position > accepted.end.at.position {
                return;
            }
            match self.contest(known.member, accepted.member) {
                Contest::Yields => {}
                Contest::Holds => return,
                Contest::Tie => return known.rival = Some(accepted.member),
            }
        }
        *longest = Some(accepted);
        branching.iter_mut().for_each(|branching| branching.longest = None);
    }

    fn keep_if_extensible(
        &mut self,
        search: &Search<'_>,
        next: Token,
        base: Heights,
        accepted: Accepted,
        branching: &mut Option<Box<Branching>>,
    ) {
        if self.may_extend(search.class, search.loosest, accepted.binding, next) {
            self.reader.budget.steps += u64::from(accepted.heights.parts - base.parts);
            if !self.reader.budget.is_spent() {
                branching
                    .get_or_insert_default()
                    .extensible
                    .push((accepted, self.stacks.copy(base, accepted.heights)));
            }
        }
    }

    /// Goes back to the latest untried move.
    fn go_back(
        &mut self,
        base: Heights,
        longest: Option<Accepted>,
        branching: &mut Branching,
    ) -> (Option<Move>, Point) {
        let (next, point, heights) = self.stacks.untried.pop().expect("the caller has seen an untried move");
        if let Some(longest) =
            longest.filter(|longest| branching.longest.is_none() && longest.heights.exceed(heights))
        {
            self.reader.budget.steps += u64::from(longest.heights.parts - base.parts) / 4;
            branching.longest = Some(self.stacks.copy(base, longest.heights));
        }
        self.stacks.cut_to(heights);
        (Some(next).filter(|_| !self.reader.budget.is_spent()), point)
    }

    /// Builds the shorter matches, and leaves on the stacks what the longest read.
    fn settle(
        &mut self,
        branching: Branching,
        longest: Accepted,
        (base, start): (Heights, Position),
        seeds: &mut Vec<Phrase>,
    ) {
        let read = branching.longest.unwrap_or_else(|| self.stacks.copy(base, longest.heights));
        self.stacks.cut_to(base);
        for (shorter, read) in branching.extensible {
            if shorter.end.at.position < longest.end.at.position {
                self.stacks.append(read);
                let phrase = self.build(&shorter, base, start);
                self.offer(phrase, seeds);
            }
        }
        self.stacks.append(read);
    }
}

impl Search<'_> {
    #[inline]
    pub fn allows(&self, step: &Step) -> bool {
        self.left.is_none_or(|left| step.takes(left.binding, self.loosest))
    }
}

impl Step {
    /// Whether an operator may take a left operand that binds so, where `loosest` is the limit.
    #[inline]
    fn takes(&self, left: Binding, loosest: Binding) -> bool {
        self.guard.is_none_or(|(level, takes)| level >= loosest && left >= takes)
    }
}
