//! Ties: two rules on one level that match the same phrase.
//!
//! Whether there is such a phrase cannot be decided in general. At each `DEFINE` a breadth-first
//! search walks the new rule and its class in step, under a budget, and proposes short phrases.
//! The recognizer itself then judges them, so no tie is reported that would not happen.

use std::collections::VecDeque;

use extla_automata::{StateId, sample_shapes};
use extla_source::{Diagnostic, Origin};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::checks::sample_token;
use crate::grammar::{ClassId, Does, Edge, Grammar, Level, MemberId, Terminal};
use crate::recognize::Recognizer;
use crate::rule::{Binding, Category, Rule, Test};
use crate::{Reader, codes};

/// A phrase, as the terminals, line tests and whole classes that make it up.
pub(super) type Sentence = Vec<Category>;

const MOST_STEPS: usize = 1_500;
const MOST_PROPOSALS: usize = 8;
const MOST_OPEN_CALLS: usize = 4;

/// How far one side has come: in its own rule, and in the sub-machines that it has called.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Side {
    root: Root,
    calls: SmallVec<[(ClassId, StateId); 2]>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Root {
    /// In the new rule, after this atom.
    New(Option<usize>),
    /// Among the rules that the class has.
    Known(StateId),
}

struct TieSearch<'a> {
    grammar: &'a Grammar,
    rule: &'a Rule,
    level: Level,
}

impl Reader {
    pub(super) fn possible_ties(&self, rule: &Rule, level: Level) -> Vec<Sentence> {
        let search = TieSearch { grammar: &self.grammar, rule, level };
        let side = |root| Side { root, calls: SmallVec::new() };
        let start = (side(Root::New(None)), side(Root::Known(self.grammar.class(rule.class).start)));
        let mut queue = VecDeque::from([(start, Sentence::new())]);
        let (mut seen, mut proposals, mut steps) = (FxHashSet::default(), Vec::new(), 0);
        while let Some(((new, known), sentence)) = queue.pop_front() {
            if steps > MOST_STEPS || proposals.len() == MOST_PROPOSALS {
                break;
            }
            if search.accepts(&new) && search.accepts(&known) {
                proposals.push(sentence.clone());
            }
            search.advance(&new, &known, &mut |pair, read| {
                steps += 1;
                if seen.insert(pair.clone()) {
                    let longer = sentence.iter().copied().chain(read).collect();
                    if read.is_some() {
                        queue.push_back((pair, longer))
                    } else {
                        queue.push_front((pair, longer))
                    }
                }
            });
        }
        proposals
    }

    pub(super) fn confirm_ties(
        &mut self,
        member: MemberId,
        proposals: &[Sentence],
        origin: &Origin,
    ) -> Result<(), Diagnostic> {
        for sentence in proposals {
            let (mut run, mut starts_line) = (Vec::new(), false);
            for &category in sentence {
                if !matches!(category, Category::Test(_)) {
                    run.push(sample_token(category, origin, starts_line));
                }
                starts_line = category == Category::Test(Test::NewLine);
            }
            self.last_tie.set(None);
            let class = self.grammar.member(member).class;
            let is_tied = Recognizer::of_run(self, &run, None)
                .whole(class)
                .is_some_and(|it| !it.faults.all().is_empty());
            let Some(tied) = self.last_tie.get().filter(|tied| is_tied && tied.contains(&member)) else {
                continue;
            };
            let rival = &self.grammar.member(tied[usize::from(tied[0] == member)]).rule;
            let (name, rival_name) = (self.grammar.member(member).rule.name(), rival.name());
            let phrase = self.grammar.spell(sentence, 0);
            return Err(Diagnostic::error(codes::AMBIGUOUS_RULES, format!("rules `{rival_name}` and `{name}` both match `{phrase}`"))
                .at(origin, "this rule")
                .with_label(rival.span().clone(), "ties with this one, in the same block")
                .with_help(format!(
                    "give one a keyword of its own, join them as alternatives of one pattern, or `UNDEFINE {rival_name}` first"
                )));
        }
        Ok(())
    }

    /// The error for a phrase that two rules on one level have matched.
    pub(crate) fn tie(&self, one: MemberId, other: MemberId, phrase: &Origin) -> Diagnostic {
        const LONGEST_QUOTED: usize = 60;
        self.last_tie.set(Some([one, other]));
        let mut members = [one, other].map(|id| self.grammar.member(id));
        members.sort_by_key(|member| member.rule.name().as_str());
        let [first, second] = members.map(|member| member.rule.name());
        let span = phrase.span();
        let is_short = span.text().len() <= LONGEST_QUOTED && !span.text().contains('\n');
        let text = if is_short { format!("`{}`", span.text()) } else { "this phrase".into() };
        let mut error = Diagnostic::error(
            codes::AMBIGUOUS_RULES,
            format!("rules `{first}` and `{second}` both match {text}"),
        )
        .at(phrase, "neither rule ranks above the other");
        for member in members {
            let name = member.rule.name();
            error = error.with_label(member.rule.span().clone(), format!("`{name}` is defined here"));
            if let Some(import) = &member.placement.imported_at {
                error = error.with_note_at(import.clone(), format!("`{name}` comes from the `USE`"));
            }
        }
        error.with_help(format!(
            "withdraw one, as with `UNDEFINE {second}`, or choose what to import with `USE … ONLY`"
        ))
    }
}

impl TieSearch<'_> {
    fn accepts(&self, side: &Side) -> bool {
        side.calls.is_empty()
            && match side.root {
                Root::New(atom) => atom.is_some_and(|atom| self.rule.machine.can_end_with(atom)),
                Root::Known(state) => {
                    self.edges(side, state, None).any(|edge| matches!(edge.label.does, Does::Accept(..)))
                }
            }
    }

    /// Offers each pair that one step leads to, with what the step reads.
    fn advance(&self, new: &Side, known: &Side, offer: &mut impl FnMut((Side, Side), Option<Category>)) {
        let known_moves = self.moves(known, Wanted::Symbolless);
        for (category, next) in self.moves(new, Wanted::Like(known)) {
            match category {
                None => offer((next, known.clone()), None),
                Some(test @ Category::Test(_)) => offer((next, known.clone()), Some(test)),
                Some(Category::Class(class, _)) => {
                    let mut is_matched = false;
                    for (theirs, after) in &known_moves {
                        if matches!(theirs, Some(Category::Class(same, _)) if *same == class) {
                            is_matched = true;
                            offer((next.clone(), after.clone()), category);
                        }
                    }
                    if !is_matched || self.has_other_moves(known, known_moves.len()) {
                        self.entered(next, class)
                            .into_iter()
                            .for_each(|inside| offer((inside, known.clone()), None));
                    }
                }
                Some(terminal) => {
                    for (_, after) in self.moves(known, Wanted::Reading(terminal)) {
                        offer((next.clone(), after), category);
                    }
                }
            }
        }
        let new_moves = self.moves(new, Wanted::Symbolless);
        for (category, next) in known_moves {
            match category {
                Some(Category::Class(class, _)) => {
                    let is_shared =
                        matches!(&new_moves[..], [(Some(Category::Class(same, _)), _)] if *same == class);
                    if !is_shared || self.has_other_moves(new, 1) {
                        self.entered(next, class)
                            .into_iter()
                            .for_each(|inside| offer((new.clone(), inside), None));
                    }
                }
                Some(test @ Category::Test(_)) => offer((new.clone(), next), Some(test)),
                Some(_) => {}
                None => offer((new.clone(), next), None),
            }
        }
    }

    /// Whether the side can do more than its `calls` calls, which the other side matches as a whole.
    fn has_other_moves(&self, side: &Side, calls: usize) -> bool {
        calls > 1
            || match (side.calls.last(), side.root) {
                (None, Root::New(atom)) => self.next_atoms(atom).count() > 1,
                (Some(&(_, state)), _) | (None, Root::Known(state)) => {
                    self.grammar.state.store.leaving(state).nth(1).is_some()
                }
            }
    }

    fn entered(&self, mut side: Side, class: ClassId) -> Option<Side> {
        side.calls.push((class, self.grammar.class(class).start));
        (side.calls.len() <= MOST_OPEN_CALLS).then_some(side)
    }

    fn next_atoms(&self, atom: Option<usize>) -> impl Iterator<Item = usize> {
        let machine = &self.rule.machine;
        atom.map_or(&machine.first, |atom| &machine.after[atom]).iter().filter_map(|next| next.atom)
    }

    /// What a side can read next and where that leads. A move that reads nothing ends a call.
    fn moves(&self, side: &Side, wanted: Wanted<'_>) -> Vec<(Option<Category>, Side)> {
        let state = match (side.calls.last(), side.root) {
            (Some(&(_, state)), _) | (None, Root::Known(state)) => state,
            (None, Root::New(atom)) => {
                let after = |atom: usize| {
                    (
                        Some(self.rule.machine.atoms[atom].matches),
                        Side { root: Root::New(Some(atom)), ..side.clone() },
                    )
                };
                return self.next_atoms(atom).map(after).collect();
            }
        };
        let at = |state: StateId| -> Side {
            let mut side = side.clone();
            match side.calls.last_mut() {
                Some(call) => call.1 = state,
                None => side.root = Root::Known(state),
            }
            side
        };
        let mut moves: Vec<(Option<Category>, Side)> = Vec::new();
        for on in self.terminals(wanted) {
            for edge in self.edges(side, state, on) {
                match (edge.label.does.category(edge.on), side.calls.split_last()) {
                    (Some(category), _) if matches!(wanted, Wanted::Reading(it) if it != category) => {}
                    (Some(category), _) => moves.push((Some(category), at(edge.to))),
                    (None, Some((&(class, _), outer))) => {
                        moves.push((None, Side { root: side.root, calls: outer.into() }));
                        moves.push((None, at(self.grammar.class(class).tail)));
                    }
                    (None, None) => {}
                }
            }
        }
        let class = self.grammar.class(self.rule.class);
        let has_operators = || self.grammar.state.store.leaving(class.tail).next().is_some();
        if side.calls.is_empty()
            && state == class.start
            && matches!(wanted, Wanted::Symbolless)
            && has_operators()
        {
            moves.push((Some(Category::Class(self.rule.class, Binding::ANY)), at(class.tail)));
        }
        moves
    }

    /// The symbols to look up. A class may start with thousands, so only those that the other
    /// side can read are tried.
    fn terminals(&self, wanted: Wanted<'_>) -> SmallVec<[Option<Terminal>; 8]> {
        const MOST_TRIED: usize = 64;
        match wanted {
            Wanted::Symbolless => smallvec::smallvec![None],
            Wanted::Reading(category) => category.terminal().map(Some).into_iter().collect(),
            Wanted::Like(other) => {
                let mut terminals: SmallVec<[Option<Terminal>; 8]> = smallvec::smallvec![None];
                if let (Some(&(_, state)), _) | (None, Root::Known(state)) = (other.calls.last(), other.root)
                {
                    let store = &self.grammar.state.store;
                    let common = [Terminal::Number, Terminal::Name, Terminal::Text].map(Some);
                    let others =
                        store.leaving(state).take(MOST_TRIED).filter(|edge| self.counts(other, edge));
                    for on in common.into_iter().chain(others.map(|edge| edge.on)) {
                        if !terminals.contains(&on) {
                            terminals.push(on);
                        }
                    }
                }
                terminals
            }
        }
    }

    fn edges(&self, side: &Side, state: StateId, on: Option<Terminal>) -> impl Iterator<Item = &Edge> {
        self.grammar.state.store.query(state, on).filter(move |edge| self.counts(side, edge))
    }

    /// In the class itself, only rules on the new rule's level can tie with it.
    fn counts(&self, side: &Side, edge: &Edge) -> bool {
        let is_rival = |member| self.grammar.member(member).placement.level == self.level;
        !side.calls.is_empty() || edge.label.owner.is_none_or(is_rival)
    }
}

#[derive(Clone, Copy)]
enum Wanted<'a> {
    Symbolless,
    Reading(Category),
    /// All that could keep step with this other side.
    Like(&'a Side),
}

impl Grammar {
    /// A sentence as a user could type it, with a short phrase for each class.
    fn spell(&self, sentence: &[Category], depth: usize) -> String {
        const DEEPEST: usize = 6;
        let spell_one = |&category: &Category| match category {
            Category::Keyword(word) | Category::ContextualWord(word) => word.to_string(),
            Category::Name | Category::Class(ClassId::PLACE | ClassId::HEAD | ClassId::CHAIN, _) => {
                "x".into()
            }
            Category::Number | Category::Class(ClassId::EXPR, _) => "1".into(),
            Category::Text => "\"a\"".into(),
            Category::Class(ClassId::COMMAND, _) => "PRINT 1".into(),
            Category::Class(ClassId::BLOCK, _) | Category::Test(_) => String::new(),
            Category::Token(id) => self.token_class(id).automaton.example().unwrap_or_default(),
            Category::Class(class, _) if depth < DEEPEST => {
                let shortest = |member| {
                    let rule = &self.member(member).rule;
                    let atoms = rule.matched_atoms(&sample_shapes(&rule.pattern)[0]);
                    atoms.iter().map(|atom| atom.matches).collect::<Sentence>()
                };
                let recurs = |sentence: &Sentence| {
                    sentence.iter().any(|it| matches!(it, Category::Class(same, _) if *same == class))
                };
                let sentence = self.members_of(class).map(shortest).min_by_key(|it| (recurs(it), it.len()));
                sentence
                    .map_or_else(|| format!("‹{}›", self.describe(category)), |it| self.spell(&it, depth + 1))
            }
            other => format!("‹{}›", self.describe(other)),
        };
        sentence.iter().map(spell_one).filter(|text| !text.is_empty()).collect::<Vec<_>>().join(" ")
    }
}

impl Category {
    fn terminal(self) -> Option<Terminal> {
        Some(match self {
            Self::Keyword(word) | Self::ContextualWord(word) => Terminal::Word(word),
            Self::Name => Terminal::Name,
            Self::Number => Terminal::Number,
            Self::Text => Terminal::Text,
            Self::Token(_) => Terminal::Custom,
            Self::Class(..) | Self::Test(_) | Self::Scan(_) => return None,
        })
    }
}
