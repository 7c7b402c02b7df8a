//! Turns an accepted path into a phrase: a core node, a change of syntax, or an expansion.

use std::rc::Rc;

use extla_automata::Choice;
use extla_source::Origin;

use super::search::Accepted;
use super::stacks::Heights;
use super::{Faults, Phrase, Position, Recognizer, WORTH_REMEMBERING};
use crate::grammar::Build;
use crate::rule::{Meaning, Rule};
use crate::{Children, Form, Literal, Node};

impl Recognizer<'_> {
    /// Takes off the stacks what lies above `base`.
    #[inline]
    pub(super) fn build(&mut self, accepted: &Accepted, base: Heights, start: Position) -> Phrase {
        let (member, binding, mut end, mut open_if) =
            (accepted.member, accepted.binding, accepted.end.at, accepted.end.open_if);
        let (start, first_part) = (start.min(end.position), base.parts as usize);
        let mut faults = Faults::default();
        if self.stacks.faults.len() > base.faults as usize || accepted.rival.is_some() {
            faults = self.gather_faults(accepted, base, start);
        }
        let rule = &self.reader.grammar.member(member).rule;
        let node = match rule.meaning {
            Meaning::Core(Build::Part | Build::Sequence) if self.stacks.parts.len() == first_part + 1 => {
                self.stacks.parts.swap_remove(first_part)
            }
            Meaning::Core(build) => {
                match build {
                    Build::Guarded(Form::If) => {
                        open_if = Some(start);
                        if self.stacks.parts.len() > first_part + 1 {
                            self.check_indentation(start, end);
                        }
                    }
                    Build::Form(Form::Print) => self.check_print(start, first_part, &mut faults),
                    _ => {}
                }
                let node = self.core_node(build, self.input.origin(start, end.position), first_part);
                if matches!(build, Build::Directive(_)) && self.is_live() {
                    self.go_to(end);
                    let enacted = self.enact(&node);
                    end = self.place_after(end);
                    enacted
                } else {
                    node
                }
            }
            _ => {
                let (rule, origin) = (rule.clone(), self.input.origin(start, end.position));
                self.note_choices(accepted.choices);
                let shape = self.stacks.choices[base.choices as usize..].into();
                let parts = self.stacks.parts.drain(first_part..).collect();
                self.go_to(end);
                let node = self.use_node(rule, shape, parts, origin, &mut faults);
                end = self.place_after(end);
                node
            }
        };
        self.stacks.choices.truncate(base.choices as usize);
        Phrase { node, start, end, binding, member: Some(member), open_if, faults }
    }

    #[cold]
    fn gather_faults(&mut self, accepted: &Accepted, base: Heights, start: Position) -> Faults {
        let mut faults = Faults::default();
        self.stacks.faults.drain(base.faults as usize..).for_each(|more| faults.add(&more));
        if let Some(rival) = accepted.rival {
            faults.push(self.reader.tie(
                accepted.member,
                rival,
                &self.input.origin(start, accepted.end.at.position),
            ));
        }
        faults
    }

    fn is_live(&self) -> bool {
        !self.is_inert && self.open_quotes == 0
    }

    fn core_node(&mut self, build: Build, origin: Origin, first_part: usize) -> Node {
        let parts = &mut self.stacks.parts;
        let form = match build {
            Build::Nil => return Node::literal(origin, Literal::Nil),
            Build::Boolean(value) => return Node::literal(origin, Literal::Boolean(value)),
            Build::Part | Build::Sequence => Form::Sequence,
            Build::Guarded(form) if parts.len() == first_part + 1 => {
                parts.push(Node::form(Origin { start: origin.end, ..origin.clone() }, Form::Sequence, []));
                form
            }
            Build::Form(form) | Build::Guarded(form) | Build::Directive(form) => form,
        };
        let node = Node::form(origin, form, parts.drain(first_part..).collect::<Children>());
        self.reader.check_weight(&node);
        node
    }

    /// What is on the stack are the phrases above the directive, in the blocks that are open.
    fn enact(&mut self, directive: &Node) -> Node {
        self.reader.budget.steps += WORTH_REMEMBERING;
        let reported = self.reader.reports.len();
        let node = self.reader.enact(directive, &self.stacks.parts);
        if self.input.has_repair_in(&directive.origin) {
            self.reader.reports.truncate(reported);
        }
        node
    }

    fn use_node(
        &mut self,
        rule: Rc<Rule>,
        shape: Box<[Choice]>,
        parts: Children,
        origin: Origin,
        faults: &mut Faults,
    ) -> Node {
        if !self.is_live() {
            return Node::unexpanded(origin, rule, shape, parts);
        }
        if matches!(rule.meaning, Meaning::Compute(_)) {
            self.reader.budget.steps += WORTH_REMEMBERING;
        }
        let stand_in = rule.yields;
        self.reader.expand(rule, shape, parts, &origin).unwrap_or_else(|fault| {
            if faults.all().is_empty() && !self.input.has_repair_in(&origin) {
                faults.push(fault);
            }
            Node::stand_in(origin, stand_in)
        })
    }
}
