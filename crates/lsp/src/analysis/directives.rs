//! Finds `DEFINE`, `CLASS`, `TOKEN`, `USE` and `UNDEFINE` among a file's tokens.
//!
//! They leave next to nothing in the tree. This judges nothing, so it finds unfinished ones too.

use crate::position::Bytes;

/// In the order of their starts. A `DEFINE` may hold others.
pub struct Directives(Vec<Directive>);

pub struct Directive {
    pub kind: DirectiveKind,
    pub whole: Bytes,
    /// What it declares, or the module that it uses, or the first rule that it withdraws.
    pub name: Bytes,
    /// Where it mentions classes and rules. In a `DEFINE`, the first is the class that it joins.
    pub mentions: Vec<Bytes>,
    /// The names after `WHERE`.
    pub parts: Vec<Bytes>,
    /// The `MEANING` or `COMPUTE` that ends a `DEFINE`'s heading.
    pub meaning: Option<Bytes>,
    /// A `DEFINE` with no `ENDDEFINE` holds the very end of the text too.
    is_unclosed: bool,
    /// The index of the `DEFINE` that it stands in.
    outer: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DirectiveKind {
    Rule,
    Class,
    Token,
    Use,
    Undefine,
}

impl Directives {
    pub fn among(text: &str, tokens: impl Iterator<Item = Bytes>) -> Self {
        let tokens: Vec<_> = tokens.collect();
        let word = |index: usize| tokens.get(index).map_or("", |token| &text[token.clone()]);
        let (mut all, mut open) = (Vec::<Directive>::new(), None::<usize>);
        for (index, token) in tokens.iter().enumerate() {
            if let Some(definition) = open.map(|open| &mut all[open]) {
                definition.whole.end = token.end;
                if word(index) == "ENDDEFINE" {
                    open = definition.outer;
                    continue;
                } else if definition.meaning.is_none() && word(index) != "DEFINE" {
                    definition.take_heading_token(token, [index - 1, index, index + 1].map(word));
                    continue;
                }
            }
            let (kind, length) = match (word(index), word(index + 2)) {
                ("DEFINE", _) => (DirectiveKind::Rule, 2),
                ("CLASS", "IS") => (DirectiveKind::Class, 4),
                ("TOKEN", "AS") => (DirectiveKind::Token, 4),
                ("USE", "ONLY") => (DirectiveKind::Use, 4),
                ("USE", _) => (DirectiveKind::Use, 2),
                ("UNDEFINE", _) => (DirectiveKind::Undefine, 2),
                _ => continue,
            };
            let Some(name) = tokens.get(index + 1).cloned() else { break };
            let mut last = (index + length).min(tokens.len()) - 1;
            let mut mentions = Vec::new();
            if matches!(
                (kind, length),
                (DirectiveKind::Class | DirectiveKind::Use, 4) | (DirectiveKind::Undefine, _)
            ) {
                mentions.push(tokens[last].clone());
                while word(last + 1) == "," {
                    mentions.extend(tokens.get(last + 2).cloned());
                    last = (last + 2).min(tokens.len() - 1);
                }
            }
            // A heading holds no directive, so that `DEFINE` was left unfinished.
            open =
                open.and_then(|open| if all[open].meaning.is_some() { Some(open) } else { all[open].outer });
            let whole = token.start..tokens[last].end;
            all.push(Directive {
                kind,
                whole,
                name,
                mentions,
                parts: Vec::new(),
                meaning: None,
                is_unclosed: false,
                outer: open,
            });
            if kind == DirectiveKind::Rule {
                open = Some(all.len() - 1);
            }
        }
        while let Some(unclosed) = open.map(|open| &mut all[open]) {
            (unclosed.whole.end, unclosed.is_unclosed, open) = (text.len(), true, unclosed.outer);
        }
        Self(all)
    }

    /// Those of a file that is not open.
    pub fn in_text(text: &str) -> Self {
        Self::among(text, extla_syntax::plain_tokens(text))
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Directive> {
        self.0.iter()
    }

    /// The directives around a place, innermost first.
    pub fn around(&self, offset: usize) -> impl Iterator<Item = &Directive> {
        let latest = self.0.partition_point(|directive| directive.whole.start <= offset).checked_sub(1);
        let candidates =
            std::iter::successors(latest, |&index| self.0[index].outer).map(|index| &self.0[index]);
        candidates.filter(move |directive| directive.holds(offset))
    }

    /// The innermost directive around a place, if the place is in its heading.
    pub fn heading_at(&self, offset: usize) -> Option<&Directive> {
        self.around(offset).next().filter(|directive| directive.is_in_heading(offset))
    }

    /// The directive that declares the name at this place.
    pub fn declaring(&self, offset: usize) -> Option<&Directive> {
        self.around(offset).next().filter(|directive| directive.declares() && directive.name.start == offset)
    }
}

impl Directive {
    /// Whether it gives a name to a rule, a class or a token.
    pub fn declares(&self) -> bool {
        matches!(self.kind, DirectiveKind::Rule | DirectiveKind::Class | DirectiveKind::Token)
    }

    pub fn holds(&self, offset: usize) -> bool {
        self.whole.start <= offset && (offset < self.whole.end || self.is_unclosed)
    }

    fn is_in_heading(&self, offset: usize) -> bool {
        self.meaning.as_ref().is_none_or(|meaning| offset < meaning.end)
    }

    fn take_heading_token(&mut self, token: &Bytes, [before, word, after]: [&str; 3]) {
        match (before, word, after) {
            (_, "MEANING" | "COMPUTE", _) => self.meaning = Some(token.clone()),
            ("NEW" | "IS" | "START", ..) => self.mentions.push(token.clone()),
            ("WHERE" | ",", _, "IS") => self.parts.push(token.clone()),
            _ => {}
        }
    }
}
