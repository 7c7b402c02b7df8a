//! A template: tokens with parts and groups among them, and the trees that it has given so far.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use extla_automata::{
    Bracket, Choice, Element, Group, GroupKind, Moment, Notation, Pattern, Tag, each_element, sample_shapes,
};
use extla_source::{Diagnostic, Origin, SourceFile};
use rustc_hash::FxHashMap;

use super::flatten::Flattened;
use crate::define::{bracket_notation, tag_number};
use crate::grammar::ClassId;
use crate::lex::Lexer;
use crate::recognize::{Input, Position, Recognizer, RunEntry, RunToken, TextInput, Token};
use crate::rule::{Atom, Category, PartName, Yield};
use crate::words::WORDS;
use crate::{Ident, Kind, Node, Reader, Sigil, codes};

pub(crate) struct Template {
    pub(super) pieces: Vec<Piece>,
    pub(super) origin: Origin,
    pub(super) group_count: usize,
    yields: Yield,
    /// The syntax that it is read in, so that later rules cannot change it.
    moment: Moment,
    shares_names: bool,
    /// For each group, whether it is written as whole commands.
    holds_commands: OnceCell<Vec<bool>>,
    trees: RefCell<FxHashMap<Box<[Choice]>, Node>>,
}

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

impl Template {
    /// Reads the tokens after `MEANING`, and checks that they make a phrase whatever the pattern matches.
    pub fn new(
        reader: &mut Reader,
        run: &Node,
        pattern: &Pattern<Atom>,
        yields: Yield,
    ) -> Result<Self, Diagnostic> {
        let Some((Node { kind: Kind::Syntax(moment), .. }, nodes)) = run.children().split_first() else {
            unreachable!("a run of tokens starts with its syntax")
        };
        let mut tokens = tokens_of(reader, nodes);
        let uses_siblings = run.origin.is_expanded() && mark_sibling_keywords(reader, &mut tokens);
        let shares_names = nodes.iter().filter_map(Node::as_name).any(|ident| ident.sigil() == Sigil::Shared);
        let mut builder = Builder::new(&tokens, pattern)?;
        let pieces = builder.pieces(0..tokens.len())?;
        let mut template = Self {
            pieces,
            origin: run.origin.clone(),
            group_count: builder.group_count,
            yields,
            moment: if uses_siblings { reader.grammar.remember() } else { *moment },
            shares_names,
            holds_commands: OnceCell::new(),
            trees: RefCell::default(),
        };
        if reader.checks_definitions() {
            let mut checked = template.check(reader, pattern);
            if checked.is_err() && run.origin.is_expanded() {
                // Another template wrote this one, so it may rely on the syntax where that one is used.
                (template.moment, template.holds_commands) = (reader.grammar.remember(), OnceCell::new());
                checked = template.check(reader, pattern);
            }
            checked?;
        }
        Ok(template)
    }

    pub fn file(&self) -> &Arc<SourceFile> {
        self.origin.context.file()
    }

    pub fn shares_names(&self) -> bool {
        self.shares_names
    }

    /// The names that it takes from around its definition, if it has been checked.
    pub fn free_names(&self) -> Vec<Node> {
        super::free_names::free_names(self.trees.borrow().values())
    }

    fn check(&self, reader: &mut Reader, pattern: &Pattern<Atom>) -> Result<(), Diagnostic> {
        let shapes = sample_shapes(pattern);
        // A fault that every shape has is shown plainly, on one that leaves nothing out.
        for (index, shape) in shapes.iter().enumerate().cycle().skip(1).take(shapes.len()) {
            self.tree(reader, pattern, shape).map_err(|fault| match index {
                0 if shapes.len() > 1 => {
                    fault.with_note("this happens when the optional and repeated groups match nothing")
                }
                _ => fault,
            })?;
        }
        Ok(())
    }

    /// The template as a tree, for phrases of this shape.
    pub fn tree(
        &self,
        reader: &mut Reader,
        pattern: &Pattern<Atom>,
        shape: &[Choice],
    ) -> Result<Node, Diagnostic> {
        /// A longer shape is not likely to come again.
        const LONGEST_KEPT: usize = 64;
        if let Some(tree) = self.trees.borrow().get(shape) {
            return Ok(tree.clone());
        }
        let Flattened { mut run, groups } = self.flatten(pattern, shape)?;
        for (entry, group) in
            groups.into_iter().filter(|instance| instance.is_empty).map(|it| (it.entry, it.group))
        {
            let holds_commands =
                self.holds_commands.get_or_init(|| self.find_command_groups(reader, pattern))[group];
            if let RunEntry::GroupStart(start) = &mut run[entry] {
                start.is_commands = holds_commands;
            }
        }
        let class = if self.yields == Yield::Expression { ClassId::EXPR } else { ClassId::BLOCK };
        let mut recognizer = Recognizer::of_run(reader, &run, Some(self.moment));
        let Some(phrase) = recognizer.whole(class) else {
            let watch = recognizer.watching(recognizer.furthest, |it| it.whole(class));
            return Err(recognizer
                .reader
                .budget
                .halted
                .clone()
                .unwrap_or_else(|| recognizer.explain(&watch)));
        };
        if let Some(fault) = phrase.faults.all().first() {
            return Err(fault.clone());
        }
        let tree = phrase.node.without_scope();
        if shape.len() <= LONGEST_KEPT {
            self.trees.borrow_mut().insert(shape.into(), tree.clone());
        }
        Ok(tree)
    }

    /// An empty group does not show what it is written as, so each is tried where it is not empty.
    fn find_command_groups(&self, reader: &mut Reader, pattern: &Pattern<Atom>) -> Vec<bool> {
        let mut found = vec![None; self.group_count];
        for Flattened { run, groups } in
            sample_shapes(pattern).iter().filter_map(|shape| self.flatten(pattern, shape).ok())
        {
            for instance in groups.iter().filter(|instance| !instance.is_empty) {
                if let (RunEntry::GroupStart(start), None) = (&run[instance.entry], found[instance.group]) {
                    let inside = &run[instance.entry + 1..][..start.length];
                    found[instance.group] = Some(
                        Recognizer::of_run(reader, inside, Some(self.moment)).whole(ClassId::BLOCK).is_some(),
                    );
                }
            }
        }
        found.into_iter().map(|found| found.unwrap_or(true)).collect()
    }
}

/// The run's tokens. Before a classic program's `START`, quoted text is the terminals that it spells.
fn tokens_of(reader: &Reader, nodes: &[Node]) -> Vec<RunToken> {
    let mut tokens: Vec<RunToken> = Vec::with_capacity(nodes.len());
    let mut starts_line = false;
    for node in nodes {
        if matches!(node.kind, Kind::Word(word) if word == WORDS.line_break) {
            starts_line = true;
        } else if let Some(text) = node.as_text().filter(|_| reader.file.is_in_classic_heading) {
            let quoted = Input::Text(Box::new(TextInput::new(&SourceFile::new("", &**text), None)));
            for found in
                (Lexer { text, lexicon: Some(&reader.grammar.state.lexicon), dialect: None }).tokens()
            {
                let (start, end) = (Position::of_offset(found.start), Position::of_offset(found.end));
                let leaf =
                    Node { origin: node.origin.clone(), ..quoted.leaf(Token::new(found.kind, start, end)) };
                match (tokens.last_mut(), leaf.spelling()) {
                    (Some(last), Some(word)) if word.as_str() == "=" && is_word(last, ":") => {
                        *last =
                            RunToken::new(Node { kind: Kind::Word(WORDS.assign), ..leaf }, last.starts_line);
                    }
                    _ => tokens.push(RunToken::new(leaf, std::mem::take(&mut starts_line))),
                }
            }
        } else {
            tokens.push(RunToken::new(node.clone(), std::mem::take(&mut starts_line)));
        }
    }
    tokens
}

/// A template that another template wrote may use the rules that the same expansion has defined
/// before it. Their keywords were names when it was read. Says whether it has any.
fn mark_sibling_keywords(reader: &Reader, tokens: &mut [RunToken]) -> bool {
    let mut has_any = false;
    for token in tokens {
        let Some(word) = token.node.spelling() else { continue };
        let latest =
            reader.grammar.state.lexicon.holders(word).last().map(|&id| &reader.grammar.member(id).rule);
        let is_sibling = |atom: &Atom| Rc::ptr_eq(&atom.origin.context, &token.node.origin.context);
        if token.node.as_name().is_some()
            && latest.is_some_and(|rule| rule.machine.atoms.iter().any(is_sibling))
        {
            *token = RunToken::new(
                Node { origin: token.node.origin.clone(), kind: Kind::Word(word) },
                token.starts_line,
            );
            has_any = true;
        }
    }
    has_any
}

fn is_word(token: &RunToken, word: &str) -> bool {
    token.node.spelling().is_some_and(|found| found.as_str() == word)
}

fn notation(token: &RunToken) -> Option<Notation<()>> {
    bracket_notation(token.node.spelling()?.as_str())
}

/// Finds the parts and the tagged groups among a template's tokens.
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

pub(super) fn bad_template(
    message: impl Into<String>,
    origin: &Origin,
    label: impl Into<String>,
) -> Diagnostic {
    Diagnostic::error(codes::BAD_TEMPLATE, message).at(origin, label)
}
