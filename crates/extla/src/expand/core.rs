//! Rebuilds a tree with core forms and plain names alone.

use extla_source::{Origin, Symbol, deep};
use extla_syntax::{Form, Ident, Kind, Literal, ModuleId, Node, Reader, Syntax};

use super::inline::Inliner;
use super::naming::Names;

pub(super) struct Simplifier<'a> {
    reader: &'a mut Reader,
    syntax: &'a Syntax,
    /// The names of the program, and then those of each quote that is open.
    names: Vec<Names>,
    /// The `VAR`s that the current function needs for its `@x` variables.
    pub implicit: Vec<Node>,
    /// Absent if modules are left out.
    pub inliner: Option<Inliner>,
}

impl<'a> Simplifier<'a> {
    pub fn new(reader: &'a mut Reader, syntax: &'a Syntax, names: Names) -> Self {
        Self { reader, syntax, names: vec![names], implicit: Vec::new(), inliner: None }
    }

    pub fn fragment(&mut self, code: &Node, is_expression: bool) -> Node {
        if is_expression {
            return self.node(code);
        }
        let commands = self.with_implicit(|this| this.commands(std::slice::from_ref(code)));
        Node::form(code.origin.clone(), Form::Sequence, commands)
    }

    /// The commands, after the `VAR`s of the `@x` variables that they turn out to have.
    pub fn with_implicit(&mut self, commands: impl FnOnce(&mut Self) -> Vec<Node>) -> Vec<Node> {
        let outer = std::mem::take(&mut self.implicit);
        let commands = commands(self);
        let mut all = std::mem::replace(&mut self.implicit, outer);
        all.extend(commands);
        all
    }

    pub fn commands(&mut self, nodes: &[Node]) -> Vec<Node> {
        let mut commands = Vec::new();
        nodes.iter().for_each(|node| self.command(node, &mut commands));
        commands
    }

    /// Adds the commands that one command comes to.
    pub fn command(&mut self, node: &Node, commands: &mut Vec<Node>) {
        let node = node.meaning();
        let origin = &node.origin;
        deep(|| match (&node.kind, node.as_form()) {
            (Kind::Defined(_), _) | (_, Some((Form::DeclareLabel, _))) => {}
            (Kind::Import(import), _) => commands.extend(self.start_later(&import.module, origin)),
            (_, Some((Form::Sequence | Form::Copy, inner))) => {
                inner.iter().for_each(|inner| self.command(inner, commands))
            }
            (_, Some((Form::DeclareVar, [name]))) => {
                commands.push(form(
                    origin,
                    Form::Var,
                    [self.node(name), Node::literal(origin.clone(), Literal::Integer(0))],
                ));
            }
            (_, Some((Form::Label, [name, command]))) => {
                let (name, mut inner) = (self.node(name), self.commands(std::slice::from_ref(command)));
                // A label keeps all of its command if it can, since an edit would replace all of it.
                let rest = if declares(&inner) { inner.split_off(1) } else { Vec::new() };
                commands.push(form(origin, Form::Label, [name, as_one(origin, inner)]));
                commands.extend(rest);
            }
            (_, Some((Form::If, [condition, command]))) => {
                self.conditional(origin, condition, command, commands)
            }
            _ => commands.push(self.node(node)),
        });
    }

    fn conditional(&mut self, origin: &Origin, condition: &Node, command: &Node, commands: &mut Vec<Node>) {
        let (condition, inner) = (self.node(condition), self.commands(std::slice::from_ref(command)));
        if inner.len() < 2 || !declares(&inner) {
            return commands.push(form(origin, Form::If, [condition, as_one(origin, inner)]));
        }
        // A `BLOCK` would hide what they declare, so jump over them instead.
        let skip = self.fresh("skip", origin);
        let [no, yes] = [false, true].map(|truth| Node::literal(origin.clone(), Literal::Boolean(truth)));
        commands.push(form(
            origin,
            Form::If,
            [form(origin, Form::Choose, [condition, no, yes]), form(origin, Form::Goto, [skip.clone()])],
        ));
        commands.extend(inner);
        commands.push(form(origin, Form::Label, [skip, as_one(origin, Vec::new())]));
    }

    fn node(&mut self, node: &Node) -> Node {
        let node = node.meaning();
        let origin = &node.origin;
        deep(|| match (&node.kind, node.as_form()) {
            (Kind::Name(ident), _) => self.name(node, ident),
            (_, Some((Form::Copy, [copied]))) => self.node(copied),
            (_, Some((Form::Block, commands))) => {
                Node::form(origin.clone(), Form::Block, self.commands(commands))
            }
            (_, Some((Form::Field, [container, field]))) => self.field(origin, container, field),
            (_, Some((kind @ (Form::Function | Form::Lambda), [head @ .., body]))) => {
                let mut children: Vec<_> = head.iter().map(|child| self.node(child)).collect();
                let commands = self.with_implicit(|this| this.commands(body.children()));
                children.push(Node::form(body.origin.clone(), Form::Block, commands));
                Node::form(origin.clone(), kind, children)
            }
            (_, Some((Form::Quote, _))) => self.quote(node),
            (_, Some((kind, children))) if kind != Form::Splice && !kind.changes_syntax() => Node::form(
                origin.clone(),
                kind,
                children.iter().map(|child| self.node(child)).collect::<Vec<_>>(),
            ),
            _ => node.clone(),
        })
    }

    fn field(&mut self, origin: &Origin, container: &Node, field: &Node) -> Node {
        let container = self.node(container);
        match field.meaning().as_name().map(|ident| ident.name) {
            Some(name) if Reader::is_core_name(name.as_str()) => {
                form(origin, Form::Field, [container, plain(name, origin)])
            }
            Some(name) => form(
                origin,
                Form::Index,
                [container, Node::literal(origin.clone(), Literal::Text(name.as_str().into()))],
            ),
            None => form(origin, Form::Field, [container, field.clone()]),
        }
    }

    fn name(&mut self, node: &Node, ident: &Ident) -> Node {
        let Some(spelling) = self.names.last_mut().and_then(|names| names.next(node)) else {
            let elsewhere = self.names.iter().rev().find_map(|names| names.quoted(ident));
            return plain(elsewhere.unwrap_or(ident.name), &node.origin);
        };
        let name = plain(spelling.name, &node.origin);
        if spelling.lacks_declaration {
            self.implicit.push(form(&node.origin, Form::Var, [name.clone()]));
        }
        name
    }

    pub fn file_wide_names(&self, module: ModuleId, origin: &Origin) -> Vec<Node> {
        self.names[0]
            .file_wide
            .iter()
            .filter(|(owner, _)| *owner == module)
            .map(|(_, name)| plain(*name, origin))
            .collect()
    }

    pub fn fresh(&mut self, like: &str, origin: &Origin) -> Node {
        let (prefix, names) = (if self.names.len() > 1 { "@" } else { "" }, &mut self.names[0]);
        plain(names.fresh(like, prefix), origin)
    }

    /// A quote's rules are expanded too, and the names of their templates become `@` names, which
    /// are fresh each time. One that defines syntax, or that a rule cannot expand yet, stays as it is.
    fn quote(&mut self, quote: &Node) -> Node {
        let Some((_, [code])) = quote.as_form() else { return quote.clone() };
        let mut defines_syntax = false;
        let mut code = self.with_simple_splices(code, 1, &mut defines_syntax);
        if !defines_syntax && let Ok(piece) = self.reader.land(&code, self.syntax) {
            self.names.push(Names::of_fragment(&piece.code, piece.is_expression, self.syntax, "@"));
            code = self.fragment(&piece.code, piece.is_expression);
            self.names.pop();
        }
        form(&quote.origin, Form::Quote, [code])
    }

    fn with_simple_splices(&mut self, node: &Node, open_quotes: u32, defines_syntax: &mut bool) -> Node {
        let open_quotes = match node.as_form() {
            Some((Form::Splice, [value])) if open_quotes == 1 => {
                return form(&node.origin, Form::Splice, [self.node(value)]);
            }
            Some((Form::Splice, _)) => open_quotes - 1,
            Some((Form::Quote, _)) => open_quotes + 1,
            other => {
                *defines_syntax |= other.is_some_and(|(kind, _)| kind.changes_syntax());
                open_quotes
            }
        };
        let children = node
            .children()
            .iter()
            .map(|child| deep(|| self.with_simple_splices(child, open_quotes, defines_syntax)));
        node.with_children(node.origin.clone(), children.collect())
    }
}

pub(super) fn form<const N: usize>(origin: &Origin, form: Form, children: [Node; N]) -> Node {
    Node::form(origin.clone(), form, children)
}

fn plain(name: Symbol, origin: &Origin) -> Node {
    Node { origin: origin.clone(), kind: Kind::Name(Ident::plain(name)) }
}

/// The commands as one, for a place that takes only one.
pub(super) fn as_one(origin: &Origin, commands: Vec<Node>) -> Node {
    match <[Node; 1]>::try_from(commands) {
        Ok([only]) => only,
        Err(commands) => Node::form(
            origin.clone(),
            if commands.is_empty() { Form::Sequence } else { Form::Block },
            commands,
        ),
    }
}

/// Whether any of these simple commands declares a name in the block around them.
fn declares(commands: &[Node]) -> bool {
    commands.iter().any(|command| match command.as_form() {
        Some((Form::Var | Form::Function, _)) => true,
        Some((Form::Label | Form::If, [_, inner @ ..])) => deep(|| declares(inner)),
        _ => false,
    })
}
