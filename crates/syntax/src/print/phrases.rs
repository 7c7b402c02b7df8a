//! Writes what is not a core form: a phrase by its rule's pattern, and a definition by its tokens.

use super::writer::Writer;
use crate::define::tag_number;
use crate::grammar::ClassId;
use crate::rule::{Binding, Category, Test};
use crate::words::WORDS;
use crate::{Form, Kind, Node, Use};

impl Writer<'_> {
    pub(super) fn phrase(&mut self, phrase: &Use) {
        let rule = &phrase.rule;
        let atoms = rule.matched_atoms(&phrase.shape);
        let (mut parts, mut is_glued) = (phrase.parts.iter(), true);
        for (index, atom) in atoms.iter().enumerate() {
            let word = if let Category::Keyword(word) = atom.matches { word.as_str() } else { "" };
            let opens_arguments =
                word == "(" && index == 1 && matches!(atoms[0].matches, Category::Keyword(_));
            let is_spaced = !matches!(atom.matches, Category::Test(_) | Category::Class(ClassId::BLOCK, _));
            if is_spaced && !is_glued && !opens_arguments && !matches!(word, "," | ")" | "]" | ";") {
                self.write(" ");
            }
            let is_prefix_sign = index == 0 && word == "-";
            is_glued = matches!(word, "(" | "[") || is_prefix_sign || is_glued && !is_spaced;
            match (atom.matches, atom.matches.is_part().then(|| parts.next()).flatten()) {
                (Category::Test(Test::NewLine), _) => self.write("\n"),
                (_, None) => self.write(word),
                (Category::Token(_), Some(part)) => self.write(part.as_text().map_or("", |text| text)),
                (Category::Class(ClassId::BLOCK, _), Some(part)) => {
                    self.body(part);
                    if matches!(atoms.get(index + 1), Some(next) if next.matches == Category::Keyword(WORDS.else_))
                        && ends_open(part)
                    {
                        self.write("; ");
                    }
                    is_glued = true;
                }
                (Category::Class(class, asked), Some(part))
                    if part.is_expression() && class != ClassId::COMMAND =>
                {
                    let bound = match rule.precedence().filter(|_| class == rule.class) {
                        Some(precedence) if index == 0 => precedence.left_operand(),
                        Some(precedence) if index + 1 == atoms.len() => precedence.last_operand(),
                        _ => Binding::ANY,
                    };
                    // Only `expr` is sure to have parentheses.
                    self.expression(
                        part,
                        if class == ClassId::EXPR { asked.max(bound) } else { Binding::ANY },
                    );
                }
                (Category::Class(..), Some(part)) => self.command(part),
                (_, Some(part)) => self.expression(part, Binding::ANY),
            }
        }
    }

    pub(super) fn directive(&mut self, form: Form, pieces: &[Node]) {
        for (index, piece) in pieces.iter().enumerate() {
            if matches!(piece.as_form(), Some((Form::Block, _))) {
                self.body(piece);
                continue;
            }
            let is_punctuation = piece.spelling().is_some_and(|word| matches!(word.as_str(), ":" | ","));
            if index > 0 && !is_punctuation && !self.text.ends_with([' ', '\n']) {
                self.write(" ");
            }
            match piece.as_text().filter(|_| form == Form::Token) {
                Some(regex) => self.write(&format!("\"{regex}\"")),
                None => self.expression(piece, Binding::ANY),
            }
        }
    }

    pub(super) fn tokens(&mut self, tokens: &[Node]) {
        for token in tokens.iter().filter(|token| !matches!(token.kind, Kind::Syntax(_))) {
            if tag_number(token).is_none() && !self.text.ends_with([' ', '\n']) {
                self.write(" ");
            }
            match token.kind {
                Kind::Word(_) => self.expression(token, Binding::ANY),
                _ if token.is_expression() => self.expression(token, Binding::CLOSED),
                _ => self.command(token),
            }
        }
    }
}

/// Whether a block's last command could be misread as taking an `ELSE`.
fn ends_open(block: &Node) -> bool {
    let last = block.children().last().and_then(Node::as_form);
    matches!(last, Some((Form::If | Form::Label | Form::Sequence, _)))
}
