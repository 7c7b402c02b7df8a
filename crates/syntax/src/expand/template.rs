//! A template: tokens with parts and groups among them, and the trees that it has given so far.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use extla_automata::{Choice, Moment, Pattern, sample_shapes};
use extla_source::{Diagnostic, Origin, SourceFile};
use rustc_hash::FxHashMap;

use super::flatten::Flattened;
use super::pieces::{Piece, is_word, pieces_of};
use crate::grammar::ClassId;
use crate::lex::Lexer;
use crate::recognize::{Input, Position, Recognizer, RunEntry, RunToken, TextInput, Token};
use crate::rule::{Atom, Binding, Category, Yield};
use crate::words::WORDS;
use crate::{Kind, Node, Reader, Sigil, codes};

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
    /// The tree of a pattern with no brackets, and else the tree for each shape. The first is kept
    /// apart because it is the usual case, and comparing empty keys was slow.
    only_tree: OnceCell<Node>,
    trees: RefCell<FxHashMap<Box<[Choice]>, Node>>,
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
        let (pieces, group_count) = pieces_of(&tokens, pattern)?;
        let mut template = Self {
            pieces,
            origin: run.origin.clone(),
            group_count,
            yields,
            moment: if uses_siblings { reader.grammar.remember() } else { *moment },
            shares_names,
            holds_commands: OnceCell::new(),
            only_tree: OnceCell::new(),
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
        super::free_names::free_names(self.trees.borrow().values().chain(self.only_tree.get()))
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
        if let Some(tree) = self.only_tree.get().or(self.trees.borrow().get(shape)) {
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
            let watch = recognizer.watching(recognizer.furthest, |it| {
                if class == ClassId::EXPR {
                    it.expect(Category::Class(class, Binding::ANY), it.beginning());
                }
                it.whole(class)
            });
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
        if shape.is_empty() {
            self.only_tree.get_or_init(|| tree.clone());
        } else if shape.len() <= LONGEST_KEPT {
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

pub(super) fn bad_template(
    message: impl Into<String>,
    origin: &Origin,
    label: impl Into<String>,
) -> Diagnostic {
    Diagnostic::error(codes::BAD_TEMPLATE, message).at(origin, label)
}
