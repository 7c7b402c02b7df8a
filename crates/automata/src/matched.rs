//! What a pattern matched, rebuilt from the *shape* of the match: the choices that it made.

use crate::Choice;
use crate::wirth::{Element, Group, GroupKind, Pattern};

pub enum Matched<'p, A> {
    /// An atom, and how many atoms matched before it.
    Atom(&'p A, usize),
    Group(MatchedGroup<'p, A>),
}

pub struct MatchedGroup<'p, A> {
    pub group: &'p Group<A>,
    /// One for a choice, none or one for an option, any number for the others.
    pub rounds: Vec<Round<'p, A>>,
    /// What stood between the rounds of a list.
    pub separators: Vec<Round<'p, A>>,
}

pub struct Round<'p, A> {
    pub alternative: usize,
    pub items: Vec<Matched<'p, A>>,
}

/// The match that a [`Machine`](crate::Machine) for `pattern` found by making these choices.
pub fn replay<'p, A>(pattern: &'p Pattern<A>, shape: &[Choice]) -> Vec<Matched<'p, A>> {
    let mut choices = shape.iter();
    let choose = |ways: Ways<'_, A>| choices.next().map_or(ways.count - 1, |&choice| choice.into());
    Replay { choose, atoms: 0 }.sequence(pattern)
}

/// Calls `visit` on each matched atom and its index, in the order of the text.
pub fn each_atom<'p, A>(items: &[Matched<'p, A>], visit: &mut impl FnMut(&'p A, usize)) {
    for item in items {
        match item {
            Matched::Atom(atom, index) => visit(atom, *index),
            Matched::Group(matched) => {
                for (index, round) in matched.rounds.iter().enumerate() {
                    each_atom(&round.items, visit);
                    if let Some(separator) = matched.separators.get(index) {
                        each_atom(&separator.items, visit);
                    }
                }
            }
        }
    }
}

/// A few shapes that between them take every alternative, and have each bracket empty, once and
/// twice. The shortest comes first.
pub fn sample_shapes<A>(pattern: &Pattern<A>) -> Vec<Vec<Choice>> {
    if pattern.iter().all(|element| matches!(element, Element::Atom(_))) {
        return vec![Vec::new()];
    }
    let mut plans = vec![(0, None), (1, None), (2, None)];
    crate::each_element(pattern, &mut |element| {
        if let Element::Group(group) = element {
            plans.extend(group.branches().map(|branch| (2, Some(branch))));
            if group.kind != GroupKind::Choice {
                plans.push((0, Some(&group.alternatives[0])));
            }
        }
    });
    let mut shapes = Vec::new();
    for (rounds, target) in plans {
        let shape = sample(pattern, rounds, target);
        if !shapes.contains(&shape) {
            shapes.push(shape);
        }
    }
    shapes
}

/// The shape that passes through `target`, and repeats brackets `rounds` times where it may.
fn sample<A>(pattern: &Pattern<A>, rounds: usize, target: Option<&Pattern<A>>) -> Vec<Choice> {
    /// Past this many choices brackets stop repeating, or nested ones would double at each level.
    const LONG_ENOUGH: usize = 64;
    let mut shape = Vec::new();
    let choose = |ways: Ways<'_, A>| {
        let toward_target =
            ways.branches.iter().position(|branch| target.is_some_and(|it| holds(branch, it)));
        let wanted = if shape.len() < LONG_ENOUGH { rounds } else { 0 };
        let may_stop = ways.count > ways.branches.len();
        let needed = toward_target.is_some() && ways.taken == 0;
        let stops = may_stop && !needed && ways.taken + usize::from(ways.is_separator) >= wanted;
        let choice = if stops { ways.branches.len() } else { toward_target.unwrap_or(0) };
        shape.push(choice as Choice);
        choice
    };
    Replay { choose, atoms: 0 }.sequence(pattern);
    shape
}

fn holds<A>(pattern: &Pattern<A>, target: &Pattern<A>) -> bool {
    std::ptr::eq(pattern, target)
        || pattern.iter().any(|element| match element {
            Element::Atom(_) => false,
            Element::Group(group) => group.branches().any(|branch| holds(branch, target)),
        })
}

/// A choice to be made.
struct Ways<'p, A> {
    branches: &'p [Pattern<A>],
    /// One more than the branches if stopping is a way too.
    count: usize,
    /// How often one of these branches has been taken in this bracket.
    taken: usize,
    is_separator: bool,
}

struct Replay<F> {
    choose: F,
    atoms: usize,
}

impl<F> Replay<F> {
    fn sequence<'p, A>(&mut self, pattern: &'p Pattern<A>) -> Vec<Matched<'p, A>>
    where
        F: FnMut(Ways<'_, A>) -> usize,
    {
        let replay_element = |element: &'p Element<A>| match element {
            Element::Atom(atom) => {
                self.atoms += 1;
                Matched::Atom(atom, self.atoms - 1)
            }
            Element::Group(group) => Matched::Group(self.group(group)),
        };
        pattern.iter().map(replay_element).collect()
    }

    fn group<'p, A>(&mut self, group: &'p Group<A>) -> MatchedGroup<'p, A>
    where
        F: FnMut(Ways<'_, A>) -> usize,
    {
        let mut matched = MatchedGroup { group, rounds: Vec::new(), separators: Vec::new() };
        let may_stop = matches!(group.kind, GroupKind::Option | GroupKind::Repetition);
        loop {
            let (branches, taken) = (&group.alternatives[..], matched.rounds.len());
            let count = branches.len() + usize::from(may_stop);
            let Some(round) = self.round(Ways { branches, count, taken, is_separator: false }) else { break };
            matched.rounds.push(round);
            if group.kind == GroupKind::List {
                let branches = &group.separators[..];
                let ways = Ways { branches, count: branches.len() + 1, taken, is_separator: true };
                let Some(separator) = self.round(ways) else { break };
                matched.separators.push(separator);
            } else if group.kind != GroupKind::Repetition {
                break;
            }
        }
        matched
    }

    fn round<'p, A>(&mut self, ways: Ways<'p, A>) -> Option<Round<'p, A>>
    where
        F: FnMut(Ways<'_, A>) -> usize,
    {
        let branches = ways.branches;
        let alternative = if ways.count > 1 { (self.choose)(ways) } else { 0 };
        Some(Round { alternative, items: self.sequence(branches.get(alternative)?) })
    }
}
