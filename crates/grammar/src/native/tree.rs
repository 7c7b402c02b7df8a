//! What EXTLA's recognizer made of a text, in the form that any other parse has.

use std::ops::Range;
use std::sync::Arc;

use extla_source::{SourceFile, deep};
use extla_syntax::{Kind, Node, TokenInfo, TokenRole, kind_name, pieces};

use crate::parse::Tree;

/// The phrases as they were written, before expansion, with every one of `tokens` as a leaf.
pub fn tree_of(code: &Node, tokens: &[TokenInfo], input: &Arc<SourceFile>) -> Tree {
    let mut walk = Walk { tree: Tree::new(input), tokens, input };
    walk.phrase(code, 0..input.text().len(), 0);
    walk.tree
}

struct Walk<'a> {
    tree: Tree,
    /// Those that are not in the tree yet.
    tokens: &'a [TokenInfo],
    input: &'a Arc<SourceFile>,
}

impl Walk<'_> {
    fn phrase(&mut self, code: &Node, range: Range<usize>, depth: usize) {
        self.tree.push_phrase(kind_name(code), range.clone(), depth);
        for piece in pieces(code) {
            let span = piece.origin.span();
            let is_written_here = !piece.origin.is_expanded()
                && Arc::ptr_eq(&span.file, self.input)
                && span.range().end <= range.end;
            if is_written_here && matches!(piece.kind, Kind::Form { .. } | Kind::Use(_)) {
                self.tokens_before(span.range().start, depth + 1);
                deep(|| self.phrase(&piece, span.range(), depth + 1));
            }
        }
        self.tokens_before(range.end, depth + 1);
    }

    fn tokens_before(&mut self, end: usize, depth: usize) {
        while let [token, rest @ ..] = self.tokens
            && token.range.start < end
        {
            let name = match token.role {
                TokenRole::Name => Some("name"),
                TokenRole::Number => Some("number"),
                TokenRole::Text => Some("string"),
                TokenRole::Custom => token.defined_at.as_ref().map(|definition| definition.text()),
                TokenRole::Keyword | TokenRole::Operator | TokenRole::Unknown => None,
            };
            self.tree.push_token(name, token.range.clone(), depth);
            self.tokens = rest;
        }
    }
}
