//! From a pattern to a sub-machine with no empty moves.
//!
//! There is one state for each atom (Glushkov's construction). The moves that leave a state are
//! in order of preference: the earlier alternative first, and another round before stopping.
//! Each move carries the choices that it makes on the way, from which [`replay`](crate::replay)
//! rebuilds the match.

use smallvec::SmallVec;

use crate::wirth::{Element, GroupKind, Pattern};

/// What one bracket chose: an alternative's index, or their number for "absent" and "stop".
/// A bracket with one way to go on makes no choice.
pub type Choice = u16;

pub struct Machine<A> {
    /// The atoms in the order of writing. Entering a state reads its atom.
    pub atoms: Vec<A>,
    pub first: Moves,
    /// The moves from the state of each atom.
    pub after: Vec<Moves>,
}

pub type Moves = SmallVec<[Move; 1]>;

#[derive(Clone, Debug, PartialEq)]
pub struct Move {
    /// The index of the atom to read, or none to accept.
    pub atom: Option<usize>,
    pub choices: SmallVec<[Choice; 4]>,
}

/// A point between atoms, before empty moves are removed.
enum Point {
    Accept,
    Atom { index: usize, next: usize },
    Fork(SmallVec<[usize; 2]>),
}

impl<A: Clone> Machine<A> {
    pub fn new(pattern: &Pattern<A>) -> Self {
        let mut atoms = Vec::with_capacity(pattern.len());
        crate::each_element(pattern, &mut |element| {
            if let Element::Atom(atom) = element {
                atoms.push(atom.clone());
            }
        });
        let mut graph = Graph { points: vec![Point::Accept], atoms_left: atoms.len() };
        let start = graph.sequence(pattern, 0);
        let mut seen = vec![usize::MAX; graph.points.len()];
        let mut after = vec![Moves::new(); atoms.len()];
        for point in &graph.points {
            if let Point::Atom { index, next } = *point {
                graph.collect(next, &mut SmallVec::new(), (&mut seen, index), &mut after[index]);
            }
        }
        let mut first = Moves::new();
        graph.collect(start, &mut SmallVec::new(), (&mut seen, atoms.len()), &mut first);
        Self { atoms, first, after }
    }

    /// Whether the pattern can end with this atom.
    pub fn can_end_with(&self, atom: usize) -> bool {
        self.after[atom].iter().any(|next| next.atom.is_none())
    }

    /// The atoms that the pattern can begin with.
    pub fn first_atoms(&self) -> impl Iterator<Item = usize> {
        self.first.iter().filter_map(|next| next.atom)
    }
}

/// Built from the end backwards, so each piece knows the point that follows it.
struct Graph {
    points: Vec<Point>,
    atoms_left: usize,
}

impl Graph {
    fn add(&mut self, point: Point) -> usize {
        self.points.push(point);
        self.points.len() - 1
    }

    fn sequence<A>(&mut self, pattern: &Pattern<A>, next: usize) -> usize {
        pattern.iter().rev().fold(next, |next, element| self.element(element, next))
    }

    fn branches<A>(&mut self, branches: &[Pattern<A>], next: usize, exit: Option<usize>) -> Point {
        let mut starts: SmallVec<_> =
            branches.iter().rev().map(|branch| self.sequence(branch, next)).collect();
        starts.reverse();
        starts.extend(exit);
        Point::Fork(starts)
    }

    fn element<A>(&mut self, element: &Element<A>, next: usize) -> usize {
        let Element::Group(group) = element else {
            self.atoms_left -= 1;
            return self.add(Point::Atom { index: self.atoms_left, next });
        };
        let entry = self.add(Point::Accept);
        self.points[entry] = match group.kind {
            GroupKind::Choice => self.branches(&group.alternatives, next, None),
            GroupKind::Option => self.branches(&group.alternatives, next, Some(next)),
            GroupKind::Repetition => self.branches(&group.alternatives, entry, Some(next)),
            GroupKind::List => {
                let between = self.branches(&group.separators, entry, Some(next));
                let between = self.add(between);
                self.branches(&group.alternatives, between, None)
            }
        };
        entry
    }

    /// Follows empty moves depth first. `seen` holds, for each point, the last search that met it.
    fn collect(
        &self,
        point: usize,
        choices: &mut SmallVec<[Choice; 4]>,
        (seen, search): (&mut [usize], usize),
        moves: &mut Moves,
    ) {
        if std::mem::replace(&mut seen[point], search) == search {
            return;
        }
        match &self.points[point] {
            Point::Accept => moves.push(Move { atom: None, choices: choices.clone() }),
            Point::Atom { index, .. } => moves.push(Move { atom: Some(*index), choices: choices.clone() }),
            Point::Fork(ways) => {
                let made = choices.len();
                for (choice, &way) in ways.iter().enumerate() {
                    choices.extend((ways.len() > 1).then_some(choice as Choice));
                    extla_source::deep(|| self.collect(way, choices, (seen, search), moves));
                    choices.truncate(made);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wirth::pattern_of_letters;
    use crate::{each_atom, replay, sample_shapes};

    fn shape(machine: &Machine<char>, moves: &Moves, text: &str) -> Option<Vec<Choice>> {
        moves.iter().find_map(|next| {
            let rest = match next.atom {
                None => text.is_empty().then(Vec::new)?,
                Some(atom) => shape(machine, &machine.after[atom], text.strip_prefix(machine.atoms[atom])?)?,
            };
            Some(next.choices.iter().copied().chain(rest).collect())
        })
    }

    fn run(pattern: &str, text: &str) -> Option<Vec<Choice>> {
        let machine = Machine::new(&pattern_of_letters(pattern).unwrap());
        shape(&machine, &machine.first, text)
    }

    #[test]
    fn loops_do_not_leak_into_their_neighbours() {
        assert!(run(r"(a\b)|c", "aba").is_some());
        assert_eq!(run(r"(a\b)|c", "abc"), None);
        assert_eq!(run("{a}{b}", "ba"), None);
        assert!(run("{{a}[b]}", "abba").is_some());
    }

    #[test]
    fn prefers_the_longer_repetition_and_the_earlier_alternative() {
        assert_eq!(run("{a}{a}", "aa"), Some(vec![0, 0, 1, 1]));
        assert_eq!(run("(a|a)", "a"), Some(vec![0]));
    }

    #[test]
    fn replaying_a_sample_spells_a_sentence_with_that_shape() {
        let text = r"a[b|c]{d(e|f\g|h)}(i)";
        let pattern = pattern_of_letters(text).unwrap();
        let mut letters_met = std::collections::BTreeSet::new();
        for sample in sample_shapes(&pattern) {
            let mut sentence = String::new();
            each_atom(&replay(&pattern, &sample), &mut |letter, _| sentence.push(*letter));
            letters_met.extend(sentence.chars());
            assert_eq!(run(text, &sentence), Some(sample));
        }
        assert_eq!(String::from_iter(letters_met), "abcdefghi");
    }
}
