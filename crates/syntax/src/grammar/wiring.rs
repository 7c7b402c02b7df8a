//! The adaptive functions that put a rule's transitions into its class, and take them out.
//!
//! Up to its first choice, a rule follows the transitions that other rules have laid, which a
//! query finds. From there on its states are its own. So the cost follows the rule's size, and
//! thousands of rules with one prefix are read as fast as one.

use std::rc::Rc;

use extla_automata::{Action, Choice, Move, StateId};
use smallvec::SmallVec;

use super::{ChoicesId, ClassId, Does, Edge, Grammar, Item, MemberId, Placement, Step, Terminal};
use crate::rule::{Associativity, Binding, Category, Rule};

/// The work of wiring one member.
struct Wiring {
    id: MemberId,
    rule: Rc<Rule>,
    class: ClassId,
    placement: Placement,
    /// The state of each atom that has been reached.
    states: SmallVec<[Option<StateId>; 16]>,
    unvisited: SmallVec<[usize; 8]>,
    edges: Vec<Edge>,
}

/// Where a group of moves leaves from.
#[derive(Clone, Copy)]
struct Departure {
    state: StateId,
    /// The atom just read.
    atom: Option<usize>,
    guard: Option<(Binding, Binding)>,
    is_shared: bool,
}

impl Grammar {
    pub(super) fn wire(&mut self, id: MemberId) {
        let member = self.member(id);
        let (rule, class) = (member.rule.clone(), member.class);
        let mut wiring = Wiring {
            id,
            rule: rule.clone(),
            class,
            placement: member.placement.clone(),
            states: smallvec::smallvec![None; rule.machine.atoms.len()],
            unvisited: SmallVec::new(),
            edges: Vec::with_capacity(rule.machine.atoms.len() + 1),
        };
        let is_shared = rule.machine.first.len() == 1;
        for (rank, first) in rule.machine.first.iter().enumerate() {
            if let Some(operand) = first.atom.filter(|&atom| wiring.is_own_class(atom)) {
                let guard = Some(wiring.guard(operand));
                let tail = Departure { state: self.class(class).tail, atom: Some(operand), guard, is_shared };
                self.lay_all(&mut wiring, tail, &first.choices, &rule.machine.after[operand]);
            } else {
                let start = Departure { state: self.class(class).start, atom: None, guard: None, is_shared };
                self.lay(&mut wiring, start, rank, &[], first);
            }
        }
        while let Some(atom) = wiring.unvisited.pop() {
            let Some(state) = wiring.states[atom] else { continue };
            let from = Departure { state, atom: Some(atom), guard: None, is_shared: false };
            self.lay_all(&mut wiring, from, &[], &rule.machine.after[atom]);
        }
        self.act(Action::Insert(Item::Wired(id, wiring.edges.into())));
    }

    /// Removes a member's own transitions, and the shared ones that now lead nowhere.
    pub(super) fn unwire(&mut self, id: MemberId) {
        let Some(edges) = self.state.wired.get(&id).cloned() else { return };
        for edge in edges.iter().rev() {
            if edge.label.owner.is_some() || self.state.store.leaving(edge.to).next().is_none() {
                self.act(Action::Remove(Item::Edge(edge.clone())));
            }
        }
        self.act(Action::Remove(Item::Wired(id, edges)));
    }

    fn lay_all(&mut self, wiring: &mut Wiring, from: Departure, earlier: &[Choice], moves: &[Move]) {
        let from = Departure { is_shared: from.is_shared && moves.len() == 1, ..from };
        for (rank, next) in moves.iter().enumerate() {
            self.lay(wiring, from, rank, earlier, next);
        }
    }

    /// Lays one move. `earlier` are the choices that were made before a left operand.
    fn lay(&mut self, wiring: &mut Wiring, from: Departure, rank: usize, earlier: &[Choice], next: &Move) {
        let choices = self.new_choices(earlier, &next.choices);
        let (on, does) = match next.atom {
            Some(atom) => wiring.reading(atom, from.atom.is_none()),
            None => (None, Does::Accept(wiring.id, wiring.binding_after(from.atom))),
        };
        let shares = from.is_shared && choices == ChoicesId::NONE;
        let shared_atom = next.atom.filter(|&atom| shares && wiring.is_entered_once(atom));
        let owner = shared_atom.is_none().then_some(wiring.id);
        let label = Step { does, guard: from.guard, rank: rank as u16, choices, owner };
        let laid = shared_atom.and_then(|_| self.query_shared(from.state, on, label));
        let to = laid.unwrap_or_else(|| match next.atom {
            None => self.accepted,
            Some(_) if shared_atom.is_some() => self.state.store.new_state(),
            Some(atom) => *wiring.states[atom].get_or_insert_with(|| {
                wiring.unvisited.push(atom);
                self.state.store.new_state()
            }),
        });
        let edge = Edge { from: from.state, on, to, label };
        wiring.edges.push(edge.clone());
        if laid.is_none() {
            self.act(Action::Insert(Item::Edge(edge)));
        }
        if let Some(atom) = shared_atom {
            let rule = wiring.rule.clone();
            let from = Departure { state: to, atom: Some(atom), guard: None, is_shared: true };
            self.lay_all(wiring, from, &[], &rule.machine.after[atom]);
        }
    }

    fn query_shared(&mut self, from: StateId, on: Option<Terminal>, label: Step) -> Option<StateId> {
        let found = self.state.store.query(from, on).find(|edge| edge.label == label).map(|edge| edge.to);
        if self.log.is_some() {
            self.log_query(from, on, label, found);
        }
        found
    }

    fn new_choices(&mut self, earlier: &[Choice], later: &[Choice]) -> ChoicesId {
        if earlier.is_empty() && later.is_empty() {
            return ChoicesId::NONE;
        }
        self.choice_lists.push([earlier, later].concat().into());
        ChoicesId(self.choice_lists.len() as u32 - 1)
    }
}

impl Wiring {
    fn is_own_class(&self, atom: usize) -> bool {
        matches!(self.rule.machine.atoms[atom].matches, Category::Class(class, _) if class == self.class)
    }

    /// Whether one move alone leads to the atom, so that one path alone leads to its state.
    fn is_entered_once(&self, atom: usize) -> bool {
        let machine = &self.rule.machine;
        let is_straight =
            machine.atoms.len() == self.rule.pattern.len() && machine.after.iter().all(|it| it.len() == 1);
        let entries =
            machine.after.iter().flatten().chain(&machine.first).filter(|next| next.atom == Some(atom));
        is_straight || entries.count() == 1
    }

    fn guard(&self, operand: usize) -> (Binding, Binding) {
        let asked = match self.rule.machine.atoms[operand].matches {
            Category::Class(_, binding) => binding,
            _ => Binding::ANY,
        };
        match self.rule.precedence {
            Some(precedence) => (Binding(precedence.level), precedence.left_operand().max(asked)),
            None => (Binding::CLOSED, asked),
        }
    }

    fn reading(&self, atom: usize, is_first: bool) -> (Option<Terminal>, Does) {
        match self.rule.machine.atoms[atom].matches {
            Category::Keyword(word) | Category::ContextualWord(word) => {
                let does = if self.rule.is_directive() { Does::KeepWord } else { Does::Read };
                (Some(Terminal::Word(self.placement.spelling(word))), does)
            }
            Category::Name => (Some(Terminal::Name), Does::Read),
            Category::Number => (Some(Terminal::Number), Does::Read),
            Category::Text => (Some(Terminal::Text), Does::Read),
            Category::Token(class) => (Some(Terminal::Custom), Does::ReadToken(class)),
            Category::Test(test) => (None, Does::Test(test)),
            Category::Scan(scan) => (None, Does::Scan(scan)),
            Category::Class(class, asked) => {
                let bound = match self.rule.precedence.filter(|_| class == self.rule.class) {
                    // Only in the class of the rule's own name, where the operator must be left over.
                    Some(precedence) if is_first => Binding(precedence.level + 1),
                    Some(precedence) if self.rule.machine.can_end_with(atom) => precedence.last_operand(),
                    _ => Binding::ANY,
                };
                (None, Does::Call(class, asked.max(bound)))
            }
        }
    }

    /// How a phrase binds that ends with this atom.
    fn binding_after(&self, atom: Option<usize>) -> Binding {
        let Some(precedence) = self.rule.precedence else { return Binding::CLOSED };
        let last = atom.map(|atom| self.rule.machine.atoms[atom].matches);
        let is_open = matches!(last, Some(Category::Class(class, _)) if class == self.rule.class);
        let must_not_chain = precedence.associativity == Associativity::None
            && self.rule.machine.first_atoms().any(|first| self.is_own_class(first));
        if is_open || must_not_chain { Binding(precedence.level) } else { Binding::CLOSED }
    }
}
