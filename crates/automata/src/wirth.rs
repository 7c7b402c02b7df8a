//! Wirth notation (Niklaus Wirth, 1977), with Neto's `( a \ b )` for `a { b a }`.

/// The right side of a rule, over atoms `A`: what must come, in order.
pub type Pattern<A> = Vec<Element<A>>;

#[derive(Clone, Debug, PartialEq)]
pub enum Element<A> {
    Atom(A),
    Group(Group<A>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Group<A> {
    pub kind: GroupKind,
    pub alternatives: Vec<Pattern<A>>,
    /// The alternatives after `\`. Only a list has any.
    pub separators: Vec<Pattern<A>>,
    pub tag: Option<Tag>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GroupKind {
    /// `( a | b )`
    Choice,
    /// `[ a ]`
    Option,
    /// `{ a }`
    Repetition,
    /// `( a \ b )`
    List,
}

/// The `n` of `#n`, by which something else refers to a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tag(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Square,
    Curly,
}

/// One token of the notation.
#[derive(Clone, Debug)]
pub enum Notation<A> {
    Atom(A),
    Open(Bracket),
    Close(Bracket, Option<Tag>),
    Bar,
    Backslash,
    Epsilon,
}

/// What is wrong with a pattern, at the token with this index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NotationError {
    Unclosed(usize),
    Unexpected(usize),
    TooDeep(usize),
}

/// How deep brackets may nest. Everything that walks a pattern relies on it.
pub const MOST_NESTED_GROUPS: usize = 64;

impl GroupKind {
    pub fn repeats(self) -> bool {
        matches!(self, Self::Repetition | Self::List)
    }
}

impl<A> Group<A> {
    /// The alternatives on both sides of any `\`.
    pub fn branches(&self) -> impl Iterator<Item = &Pattern<A>> {
        self.alternatives.iter().chain(&self.separators)
    }
}

/// Calls `visit` on each element of a pattern, at any depth, in the order of writing.
pub fn each_element<'p, A>(pattern: &'p [Element<A>], visit: &mut impl FnMut(&'p Element<A>)) {
    for element in pattern {
        visit(element);
        if let Element::Group(group) = element {
            group.branches().for_each(|branch| each_element(branch, visit));
        }
    }
}

/// Reads a pattern from its tokens. This is the one reader written by hand: it builds the others.
pub fn read_pattern<A>(tokens: impl IntoIterator<Item = Notation<A>>) -> Result<Pattern<A>, NotationError> {
    let mut enclosing: Vec<Unfinished<A>> = Vec::new();
    let mut group = Unfinished::new(None);
    for (index, token) in tokens.into_iter().enumerate() {
        let bracket = group.opened.map(|(bracket, _)| bracket);
        match token {
            Notation::Atom(atom) => group.current.push(Element::Atom(atom)),
            Notation::Epsilon => {}
            Notation::Bar => group.end_branch(),
            Notation::Backslash if bracket == Some(Bracket::Round) && group.before_backslash.is_none() => {
                group.end_branch();
                group.before_backslash = Some(std::mem::take(&mut group.branches));
            }
            Notation::Open(_) if enclosing.len() == MOST_NESTED_GROUPS => {
                return Err(NotationError::TooDeep(index));
            }
            Notation::Open(opened) => {
                enclosing.push(std::mem::replace(&mut group, Unfinished::new(Some((opened, index)))));
            }
            Notation::Close(closed, tag) if bracket == Some(closed) => {
                let mut outer = enclosing.pop().ok_or(NotationError::Unexpected(index))?;
                outer.current.push(Element::Group(group.finish(tag)));
                group = outer;
            }
            Notation::Backslash | Notation::Close(..) => return Err(NotationError::Unexpected(index)),
        }
    }
    match group.opened {
        Some((_, index)) => Err(NotationError::Unclosed(index)),
        None if group.branches.is_empty() => Ok(group.current),
        None => Ok(vec![Element::Group(group.finish(None))]),
    }
}

struct Unfinished<A> {
    opened: Option<(Bracket, usize)>,
    before_backslash: Option<Vec<Pattern<A>>>,
    branches: Vec<Pattern<A>>,
    current: Pattern<A>,
}

impl<A> Unfinished<A> {
    fn new(opened: Option<(Bracket, usize)>) -> Self {
        Self { opened, before_backslash: None, branches: Vec::new(), current: Vec::new() }
    }

    fn end_branch(&mut self) {
        self.branches.push(std::mem::take(&mut self.current));
    }

    fn finish(mut self, tag: Option<Tag>) -> Group<A> {
        self.end_branch();
        if let Some(alternatives) = self.before_backslash {
            return Group { kind: GroupKind::List, alternatives, separators: self.branches, tag };
        }
        let kind = match self.opened {
            Some((Bracket::Square, _)) => GroupKind::Option,
            Some((Bracket::Curly, _)) => GroupKind::Repetition,
            Some((Bracket::Round, _)) | None => GroupKind::Choice,
        };
        Group { kind, alternatives: self.branches, separators: Vec::new(), tag }
    }
}

/// Writes a pattern in the notation that [`read_pattern`] reads, without its tags.
pub fn write_pattern<A>(pattern: &[Element<A>], write_atom: &impl Fn(&A) -> String) -> String {
    let branches = |all: &[Pattern<A>]| {
        all.iter().map(|one| write_pattern(one, write_atom)).collect::<Vec<_>>().join(" | ")
    };
    let write_element = |element: &Element<A>| match element {
        Element::Atom(atom) => write_atom(atom),
        Element::Group(group) => match (group.kind, branches(&group.alternatives)) {
            (GroupKind::Choice, inside) => format!("( {inside} )"),
            (GroupKind::Option, inside) => format!("[ {inside} ]"),
            (GroupKind::Repetition, inside) => format!("{{ {inside} }}"),
            (GroupKind::List, inside) => format!("( {inside} \\ {} )", branches(&group.separators)),
        },
    };
    if pattern.is_empty() {
        "ε".into()
    } else {
        pattern.iter().map(write_element).collect::<Vec<_>>().join(" ")
    }
}

#[cfg(test)]
pub(crate) fn pattern_of_letters(text: &str) -> Result<Pattern<char>, NotationError> {
    read_pattern(text.chars().filter(|c| *c != ' ').map(|c| match c {
        '(' => Notation::Open(Bracket::Round),
        '[' => Notation::Open(Bracket::Square),
        '{' => Notation::Open(Bracket::Curly),
        ')' => Notation::Close(Bracket::Round, None),
        ']' => Notation::Close(Bracket::Square, None),
        '}' => Notation::Close(Bracket::Curly, None),
        '|' => Notation::Bar,
        '\\' => Notation::Backslash,
        'ε' => Notation::Epsilon,
        letter => Notation::Atom(letter),
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn writes_what_it_read() {
        let text = r"a [ b | ε ] { ( c | d \ e ) } ( f )";
        assert_eq!(write_pattern(&pattern_of_letters(text).unwrap(), &char::to_string), text);
    }

    #[test]
    fn locates_faults() {
        assert_eq!(pattern_of_letters("a(b"), Err(NotationError::Unclosed(1)));
        assert_eq!(pattern_of_letters("[a)"), Err(NotationError::Unexpected(2)));
        assert_eq!(pattern_of_letters(r"{a\b}"), Err(NotationError::Unexpected(2)));
        assert_eq!(pattern_of_letters(&"(".repeat(65)), Err(NotationError::TooDeep(64)));
    }
}
