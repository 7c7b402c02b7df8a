//! Finds the parts and the tagged groups among a template's tokens.

use extla_automata::{Bracket, Element, Group, GroupKind, Notation, Pattern, Tag, each_element};
use extla_source::{Diagnostic, Origin};
use rustc_hash::FxHashMap;

use super::template::bad_template;
use crate::Ident;
use crate::define::{bracket_notation, tag_number};
use crate::recognize::RunToken;
use crate::rule::{Atom, Category, PartName};

pub(super) enum Piece {
    Token(RunToken),
    Part(PartName, RunToken),
    Group(TemplateGroup),
}

pub(super) struct TemplateGroup {
    pub index: usize,
    pub tag: Tag,
    /// The kind of the group in the template, and of the pattern's group that it follows.
    pub kind: GroupKind,
    pub follows: GroupKind,
    pub alternatives: Vec<Vec<Piece>>,
    pub separators: Vec<Vec<Piece>>,
    /// Whether the last alternative is for when the pattern's group matched nothing.
    pub has_fallback: bool,
    pub starts_line: bool,
    pub origin: Origin,
}

/// The pieces, and how many groups there are among them at any depth.
pub(super) fn pieces_of(
    tokens: &[RunToken],
    pattern: &Pattern<Atom>,
) -> Result<(Vec<Piece>, usize), Diagnostic> {
    let mut builder = Builder::new(tokens, pattern)?;
    Ok((builder.pieces(0..tokens.len())?, builder.group_count))
}

pub(super) fn is_word(token: &RunToken, word: &str) -> bool {
    token.node.spelling().is_some_and(|found| found.as_str() == word)
}

fn notation(token: &RunToken) -> Option<Notation<()>> {
    bracket_notation(token.node.spelling()?.as_str())
}

struct Builder<'a> {
    tokens: &'a [RunToken],
    parts: Vec<(&'a PartName, Category)>,
    pattern_groups: Vec<&'a Group<Atom>>,
    /// For the opening bracket of each tagged group: its closing one, and the pattern's group.
    closers: FxHashMap<usize, (usize, &'a Group<Atom>)>,
    group_count: usize,
}

impl<'a> Builder<'a> {
    fn new(tokens: &'a [RunToken], pattern: &'a Pattern<Atom>) -> Result<Self, Diagnostic> {
        let mut builder = Self {
            tokens,
            parts: Vec::new(),
            pattern_groups: Vec::new(),
            closers: FxHashMap::default(),
            group_count: 0,
        };
        each_element(pattern, &mut |element| match element {
            Element::Atom(atom) => builder.parts.extend(atom.part.iter().map(|part| (part, atom.matches))),
            Element::Group(group) => builder.pattern_groups.push(group),
        });
        builder.pair_brackets()?;
        Ok(builder)
    }

    /// Each kind of bracket is paired by itself, so a group may hold half of another kind.
    fn pair_brackets(&mut self) -> Result<(), Diagnostic> {
        let (mut open, mut nested_definitions) = ([const { Vec::new() }; 3], 0);
        for (index, token) in self.tokens.iter().enumerate() {
            nested_definitions +=
                i32::from(is_word(token, "DEFINE")) - i32::from(is_word(token, "ENDDEFINE"));
            let opener = match notation(token) {
                Some(Notation::Open(bracket)) => {
                    open[bracket as usize].push(index);
                    continue;
                }
                Some(Notation::Close(bracket, _)) => open[bracket as usize].pop(),
                _ => continue,
            };
            let Some((tag, number)) =
                self.tokens.get(index + 1).and_then(|tag| Some((tag, tag_number(&tag.node)?)))
            else {
                continue;
            };
            match (self.pattern_groups.iter().find(|group| group.tag == Some(Tag(number))), opener) {
                (Some(group), Some(opener)) => drop(self.closers.insert(opener, (index, group))),
                (None, _) if nested_definitions > 0 => {}
                (None, _) => {
                    return Err(bad_template(
                        format!("the pattern has no group tagged `#{number}`"),
                        &tag.node.origin,
                        "nothing to follow",
                    )
                    .with_help(format!(
                        "write `#{number}` directly after a closing bracket of the pattern"
                    )));
                }
                (_, None) => {
                    return Err(bad_template(
                        "this group is never opened",
                        &token.node.origin,
                        "closes here",
                    ));
                }
            }
        }
        Ok(())
    }

    fn pieces(&mut self, range: std::ops::Range<usize>) -> Result<Vec<Piece>, Diagnostic> {
        let (mut pieces, mut index) = (Vec::with_capacity(range.len()), range.start);
        while index < range.end {
            let token = &self.tokens[index];
            if let Some(&(closer, followed)) = self.closers.get(&index) {
                if closer >= range.end {
                    return Err(bad_template(
                        "this group overlaps another",
                        &token.node.origin,
                        "opens here",
                    ));
                }
                pieces.push(Piece::Group(extla_source::deep(|| self.group(index, closer, followed))?));
                index = closer + 2;
            } else if let Some(part) = self.part_at(index)? {
                index += 1 + usize::from(part.number.is_some());
                pieces.push(Piece::Part(part, token.clone()));
            } else {
                pieces.push(Piece::Token(token.clone()));
                index += 1;
            }
        }
        Ok(pieces)
    }

    fn part_at(&self, index: usize) -> Result<Option<PartName>, Diagnostic> {
        let node = &self.tokens[index].node;
        let Some(ident) = node.as_name().cloned().or_else(|| node.spelling().map(Ident::plain)) else {
            return Ok(None);
        };
        let mut namesakes = self.parts.iter().filter(|(part, _)| part.ident == ident).peekable();
        let Some(&&(first, category)) = namesakes.peek() else { return Ok(None) };
        let follows = |word| index.checked_sub(1).is_some_and(|before| is_word(&self.tokens[before], word));
        let is_field = follows(".") && category != Category::Name;
        let is_class = (follows("IS") || follows("NEW")) && Category::built_in(ident.name.as_str()).is_some();
        if is_field || is_class {
            return Ok(None);
        }
        let number = self.tokens.get(index + 1).and_then(|next| tag_number(&next.node));
        let name = PartName { ident: ident.clone(), number };
        if namesakes.any(|(part, _)| part.number == number) {
            return Ok(Some(name));
        }
        Err(bad_template(format!("the pattern has no part called `{name}`"), &node.origin, "unknown")
            .with_help(format!("the pattern has `{first}`")))
    }

    fn group(
        &mut self,
        opener: usize,
        closer: usize,
        followed: &Group<Atom>,
    ) -> Result<TemplateGroup, Diagnostic> {
        let (mut alternatives, mut separators) = (Vec::new(), Vec::new());
        let (mut start, mut depth, mut is_past_backslash) = (opener + 1, 0, false);
        for index in opener + 1..=closer {
            match notation(&self.tokens[index]) {
                Some(Notation::Open(_)) => depth += 1,
                Some(Notation::Close(..)) if index < closer => depth = (depth - 1).max(0),
                Some(found @ (Notation::Bar | Notation::Backslash | Notation::Close(..)))
                    if depth == 0 || index == closer =>
                {
                    let mut pieces = self.pieces(start..index)?;
                    pieces.retain(|piece| !matches!(piece, Piece::Token(token) if is_word(token, "ε")));
                    if is_past_backslash {
                        separators.push(pieces)
                    } else {
                        alternatives.push(pieces)
                    }
                    is_past_backslash |= matches!(found, Notation::Backslash);
                    start = index + 1;
                }
                _ => {}
            }
        }
        let first = &self.tokens[opener];
        let kind = match notation(first) {
            _ if is_past_backslash => GroupKind::List,
            Some(Notation::Open(Bracket::Square)) => GroupKind::Option,
            Some(Notation::Open(Bracket::Curly)) => GroupKind::Repetition,
            _ => GroupKind::Choice,
        };
        let end = self.tokens[closer + 1].node.origin.end.max(first.node.origin.end);
        self.group_count += 1;
        let group = TemplateGroup {
            index: self.group_count - 1,
            tag: followed.tag.unwrap_or(Tag(0)),
            kind,
            follows: followed.kind,
            has_fallback: kind == GroupKind::Choice
                && followed.kind != GroupKind::Choice
                && alternatives.len() == followed.alternatives.len() + 1,
            alternatives,
            separators,
            starts_line: first.starts_line,
            origin: Origin { end, ..first.node.origin.clone() },
        };
        group.check_alternatives(followed)?;
        Ok(group)
    }
}

impl TemplateGroup {
    /// Whether it is put in once for each round of the pattern's group.
    pub fn repeats(&self) -> bool {
        self.follows.repeats()
            && (self.kind.repeats() || self.kind == GroupKind::Choice && self.alternatives.len() == 1)
    }

    fn check_alternatives(&self, followed: &Group<Atom>) -> Result<(), Diagnostic> {
        let fits = |ours: usize, theirs: usize| ours <= 1 || ours == theirs;
        let (ours, theirs) = (self.alternatives.len(), followed.alternatives.len());
        if (fits(ours, theirs) || self.has_fallback) && fits(self.separators.len(), followed.separators.len())
        {
            return Ok(());
        }
        let message = format!("the groups tagged `#{}` do not have the same alternatives", self.tag.0);
        Err(bad_template(message, &self.origin, format!("has {ours}, and the pattern's has {theirs}"))
            .with_help(
                "a `|` or `\\` directly inside a group belongs to it; put brackets around one that is code",
            ))
    }
}
