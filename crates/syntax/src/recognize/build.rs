//! Turns an accepted path into a phrase: a core node, a change of syntax, or an expansion.

use std::rc::Rc;

use extla_automata::Choice;
use extla_source::{Diagnostic, Origin};

use super::input::Token;
use super::search::{Accepted, CrumbId, Read};
use super::{Faults, Input, Phrase, Position, Recognizer, WORTH_REMEMBERING};
use crate::grammar::Build;
use crate::lex::TokenKind;
use crate::rule::{Meaning, Rule};
use crate::words::WORDS;
use crate::{Children, Form, Kind, Literal, Node, codes};

impl Recognizer<'_> {
    pub(super) fn build(&mut self, accepted: Accepted, start: Position) -> Phrase {
        let start = start.min(accepted.end.position);
        let (mut path, mut parts) =
            (std::mem::take(&mut self.scratch.path), std::mem::take(&mut self.scratch.parts));
        path.extend(std::iter::successors(accepted.last, |&id| self.crumb(id).earlier));
        path.reverse();
        self.reader.budget.steps += path.len() as u64 / 4;

        let rule = &self.reader.grammar.member(accepted.member).rule;
        let build = if let Meaning::Core(build) = rule.meaning { Some(build) } else { None };
        let mut faults = Faults::default();
        let mut open_if = None;
        for &id in &path {
            let read = &self.crumb(id).read;
            match read {
                Read::Nothing => continue,
                Read::Word(token) if matches!(build, Some(Build::Directive(_))) => {
                    parts.push(self.word(*token))
                }
                Read::Word(token) => {
                    if let (Some(open_if), None) = (open_if, build) {
                        self.check_else(open_if, *token, &mut faults);
                    }
                }
                Read::Leaf(token) => parts.push(self.input.leaf(*token)),
                Read::Custom(token) => parts.push(self.custom_leaf(*token)),
                Read::Phrase(phrase) => {
                    parts.push(phrase.node.clone());
                    faults.add(&phrase.faults);
                }
            }
            open_if = if let Read::Phrase(phrase) = read { phrase.open_if } else { None };
        }

        let origin = self.input.origin(start, accepted.end.position);
        if let Some(rival) = accepted.rival {
            faults.push(self.reader.tie(accepted.member, rival, &origin));
        }
        match build {
            Some(Build::Guarded(Form::If)) => open_if = Some(start),
            Some(Build::Form(Form::Print)) => self.check_print(&path, &parts, &mut faults),
            _ => {}
        }
        self.go_to(accepted.end);
        let node = match build {
            Some(build) => self.core_node(build, origin, &mut parts),
            None => {
                let (rule, shape) =
                    (self.reader.grammar.member(accepted.member).rule.clone(), self.shape(&path, accepted));
                self.use_node(rule, shape, parts.drain(..).collect(), origin, &mut faults)
            }
        };
        self.reader.check_weight(&node);
        path.clear();
        (self.scratch.path, self.scratch.parts) = (path, parts);
        let (end, member) = (self.place_after(accepted.end), Some(accepted.member));
        Phrase { node, start, end, binding: accepted.binding, member, open_if, faults }
    }

    fn is_live(&self) -> bool {
        !self.is_inert && self.open_quotes == 0
    }

    #[inline]
    fn core_node(&mut self, build: Build, origin: Origin, parts: &mut Vec<Node>) -> Node {
        let form = match build {
            Build::Nil => return Node::literal(origin, Literal::Nil),
            Build::Boolean(value) => return Node::literal(origin, Literal::Boolean(value)),
            Build::Part | Build::Sequence if parts.len() == 1 => return parts.swap_remove(0),
            Build::Part | Build::Sequence => Form::Sequence,
            Build::Guarded(form) if parts.len() == 1 => {
                parts.push(Node::form(Origin { start: origin.end, ..origin.clone() }, Form::Sequence, []));
                form
            }
            Build::Form(form) | Build::Guarded(form) | Build::Directive(form) => form,
        };
        let node = Node::form(origin, form, parts.drain(..).collect::<Children>());
        if !matches!(build, Build::Directive(_)) || !self.is_live() {
            return node;
        }
        self.reader.budget.steps += WORTH_REMEMBERING;
        let computes = node.children().iter().any(|child| matches!(child.as_form(), Some((Form::Block, _))));
        let trail = self.scratch.trail.iter().filter(|_| computes);
        let nearby =
            trail.filter_map(|crumb| if let Read::Phrase(it) = &crumb.read { Some(&it.node) } else { None });
        self.reader.enact(&node, &mut nearby.take(if computes { usize::MAX } else { 0 }))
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
            if faults.all().is_empty() {
                faults.push(fault);
            }
            Node::stand_in(origin, stand_in)
        })
    }

    fn shape(&self, path: &[CrumbId], accepted: Accepted) -> Box<[Choice]> {
        let lists = path.iter().map(|&id| self.crumb(id).choices).chain([accepted.choices]);
        lists.flat_map(|list| self.reader.grammar.choices(list)).copied().collect()
    }

    fn word(&self, token: Token) -> Node {
        let kind = match token.kind {
            TokenKind::Word(word) | TokenKind::Name(word) | TokenKind::Custom(Some(word)) => Kind::Word(word),
            _ => return self.input.leaf(token),
        };
        Node { origin: self.input.origin(token.start, token.end), kind }
    }

    /// A `TOKEN` means its text, as a string.
    fn custom_leaf(&self, token: Token) -> Node {
        if token.kind == TokenKind::Phrase {
            return self.input.leaf(token);
        }
        Node::literal(
            self.input.origin(token.start, token.end),
            Literal::Text(self.input.spelling(token).into()),
        )
    }

    /// An `ELSE` that follows `IF … THEN command` reads as that `IF`'s, but belongs to a rule outside.
    #[cold]
    fn check_else(&self, open_if: Position, token: Token, faults: &mut Faults) {
        let Input::Text(text) = &self.input else { return };
        let column = |position: Position| text.file.line_column(position.offset()).column;
        if token.kind != TokenKind::Word(WORDS.else_) || column(token.start) < column(open_if) {
            return;
        }
        let if_word = self.input.origin(open_if, Position::of_offset(open_if.offset() + 2));
        faults.push(
            Diagnostic::error(codes::MISLEADING_LAYOUT, "this `ELSE` does not belong to the `IF` before it")
                .at(&self.input.origin(token.start, token.end), "belongs to an enclosing construct")
                .with_label(if_word.span(), "`IF … THEN` takes no `ELSE`")
                .with_help(
                    "for two branches write `IF … DO … ELSE … ENDIF`; \
                     to keep this meaning, put `;` before the `ELSE` or move it further left",
                ),
        );
    }

    /// `PRINT` needs a value, so alone on its line it would print the result of the next line's call.
    fn check_print(&self, path: &[CrumbId], values: &[Node], faults: &mut Faults) {
        let (Input::Text(text), Some(Read::Word(print)), [value]) =
            (&self.input, path.first().map(|&id| &self.crumb(id).read), values)
        else {
            return;
        };
        let between = text.file.text().get(print.end.offset() as usize..value.origin.start as usize);
        let is_alone = print.starts_line && between.is_some_and(|gap| gap.contains('\n'));
        if is_alone && matches!(value.as_form(), Some((Form::Call, _))) {
            faults.push(
                Diagnostic::error(
                    codes::MISLEADING_LAYOUT,
                    "this `PRINT` would print the call on the next line",
                )
                .at(&self.input.origin(print.start, print.end), "has nothing to print on its own line")
                .with_label(value.origin.span(), "would be taken as its value")
                .with_help(
                    "for an empty line write `PRINT \"\"`; to print the call, put it on the same line",
                ),
            );
        }
    }
}
