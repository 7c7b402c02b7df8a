//! Phrases that need no recognising: a template's parts and groups, and a quote's splices.

use super::input::{GroupStart, RunEntry};
use super::{Faults, Input, Phrase, Place, Position, Recognizer};
use crate::grammar::ClassId;
use crate::rule::{Binding, Category, Yield};
use crate::{Form, Node};

impl Recognizer<'_> {
    /// Adds the ready-made phrase of `class` at a place, if there is one.
    /// Says whether it rules out every other reading.
    pub(super) fn offer_ready_made(&mut self, class: ClassId, at: Place, seeds: &mut Vec<Phrase>) -> bool {
        self.go_to(at);
        let token = self.token(at.position);
        if let (Input::Run(run), ClassId::EXPR | ClassId::COMMAND) = (&self.input, class) {
            for index in at.position.index()..token.start.index() {
                let Some(RunEntry::GroupStart(group)) = run.get(index) else { continue };
                let Some(inside) = run.get(index + 1..index + 1 + group.length) else { continue };
                let is_empty = inside.iter().all(|entry| entry.as_token().is_none());
                if let Some((node, faults)) =
                    Self::read_group(self.reader, self.moment, self.open_quotes, class, group, inside)
                {
                    let end = at.moved_to(Position::of_index(index + group.length + 2));
                    seeds.push(Phrase { faults, ..Phrase::ready_made(node, Position::of_index(index), end) });
                    return is_empty || class == ClassId::EXPR;
                }
            }
        }
        if self.is_splice(token) {
            let takes_code =
                !class.is_core() || matches!(class, ClassId::EXPR | ClassId::COMMAND | ClassId::HEAD);
            let splice = if takes_code { self.call(ClassId::SPLICE, Binding::ANY, at) } else { None };
            seeds.extend(splice.map(|splice| Phrase { member: None, ..splice }));
        } else if let Some(ready) = self.input.run_token(token)
            && let Some(Category::Class(its_class, _)) = ready.category
            && self.serves_as(its_class, &ready.node, class)
        {
            seeds.push(Phrase::ready_made(ready.node.clone(), token.start, at.moved_to(token.end)));
        }
        false
    }

    /// A group that holds an expression is one operand, and one that holds commands is one command.
    fn read_group(
        reader: &mut crate::Reader,
        moment: Option<extla_automata::Moment>,
        open_quotes: u32,
        class: ClassId,
        group: &GroupStart,
        inside: &[RunEntry],
    ) -> Option<(Node, Faults)> {
        if inside.iter().all(|entry| entry.as_token().is_none()) {
            let nothing = Node::form(group.origin.clone(), Form::Sequence, []);
            return (class == ClassId::COMMAND && group.is_commands).then(|| (nothing, Faults::default()));
        }
        if class == ClassId::EXPR && !group.may_be_operand {
            return None;
        }
        let mut inner = Recognizer::of_run(reader, inside, moment);
        inner.open_quotes = open_quotes;
        let phrase = inner.whole(if class == ClassId::EXPR { class } else { ClassId::BLOCK })?;
        Some((if class == ClassId::EXPR { phrase.node } else { phrase.node.without_scope() }, phrase.faults))
    }

    fn serves_as(&self, its_class: ClassId, node: &Node, wanted: ClassId) -> bool {
        let yields = self.reader.grammar.class(its_class).yields;
        match wanted {
            ClassId::EXPR | ClassId::HEAD => yields == Yield::Expression,
            ClassId::COMMAND => yields == Yield::Command || node.is_command(),
            _ => its_class == wanted && !wanted.is_core(),
        }
    }

    /// Any expression may be indexed on the left of `:=`, but only a place may stand there alone.
    pub(super) fn may_stand_as(&mut self, class: ClassId, phrase: &Phrase) -> bool {
        if class != ClassId::PLACE {
            return true;
        }
        let first = self.token(phrase.start);
        let category = self.input.run_token(first).and_then(|token| token.category);
        first.end < phrase.end.position
            || !matches!(category, Some(Category::Class(its, _)) if its != ClassId::PLACE)
    }
}

impl Phrase {
    pub(super) fn ready_made(node: Node, start: Position, end: Place) -> Self {
        Self {
            node,
            start,
            end,
            binding: Binding::CLOSED,
            member: None,
            open_if: None,
            faults: Faults::default(),
        }
    }
}
