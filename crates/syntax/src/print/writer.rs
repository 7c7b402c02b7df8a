//! Writes the core's forms, with the parentheses and blocks that they need to be read back the same.

use extla_source::deep;

use crate::lex::literal::quote;
use crate::rule::Binding;
use crate::{Form, Kind, Literal, Node};

type Speller<'a> = &'a mut dyn FnMut(&Node) -> String;

pub(super) struct Writer<'a> {
    pub text: String,
    breaks_lines: bool,
    indent: usize,
    /// With a speller, uses are written as what they mean.
    spell: Option<Speller<'a>>,
    open_quotes: u32,
    /// Whether a command has been written since the block began.
    follows_command: bool,
    names_made: u32,
}

/// Shared strings can make small code print huge. This is past what a program may print.
const LONGEST_SOURCE: usize = 1 << 28;
const POSTFIX: Binding = Binding(90);

impl<'a> Writer<'a> {
    pub fn new(breaks_lines: bool, spell: Option<Speller<'a>>) -> Self {
        Self {
            text: String::new(),
            breaks_lines,
            indent: 0,
            spell,
            open_quotes: 0,
            follows_command: false,
            names_made: 0,
        }
    }

    pub fn finish(mut self, code: &Node) -> String {
        match code.as_form() {
            _ if code.is_expression() => self.expression(code, Binding::ANY),
            Some((Form::Block, commands)) if self.breaks_lines => {
                commands.iter().for_each(|it| self.commands(it))
            }
            _ => self.commands(code),
        }
        self.text.trim_start().to_owned()
    }

    pub fn write(&mut self, text: &str) {
        self.text.push_str(text);
    }

    /// What is written in a node's place.
    pub fn shown<'n>(&self, mut node: &'n Node) -> &'n Node {
        loop {
            match (&node.kind, node.as_form()) {
                (_, Some((Form::Copy, [inner]))) => node = inner,
                (Kind::Use(phrase), _) if self.spell.is_some() && phrase.expansion.is_some() => {
                    node = node.meaning()
                }
                _ => return node,
            }
        }
    }

    pub fn new_line(&mut self) {
        /// Deeper code is indented no further, or its text would grow with the square of its depth.
        const DEEPEST: usize = 40;
        if self.breaks_lines {
            self.text.push('\n');
            self.text.extend(std::iter::repeat_n("  ", self.indent.min(DEEPEST)));
        } else {
            self.text.push(' ');
        }
    }

    /// Writes a command of a block, or each of a sequence.
    fn commands(&mut self, node: &Node) {
        let node = self.shown(node);
        match (&node.kind, node.as_form()) {
            (_, Some((Form::Sequence, commands))) => {
                commands.iter().for_each(|it| deep(|| self.commands(it)))
            }
            (Kind::Defined(_) | Kind::Import(_), _) if self.spell.is_some() => {}
            _ => {
                if self.follows_command && !self.breaks_lines && !self.text.ends_with(';') {
                    self.write(";");
                }
                self.new_line();
                self.command(node);
                self.follows_command = true;
            }
        }
    }

    /// Writes the commands of a block, and gets ready for the word that closes it.
    pub fn body(&mut self, block: &Node) {
        self.indented(|writer| match writer.shown(block).as_form() {
            Some((Form::Block, commands)) => commands.iter().for_each(|it| writer.commands(it)),
            _ => writer.commands(block),
        });
    }

    fn indented(&mut self, write: impl FnOnce(&mut Self)) {
        let outer = std::mem::take(&mut self.follows_command);
        self.indent += 1;
        write(self);
        self.indent -= 1;
        self.follows_command = outer;
        self.new_line();
    }

    /// Writes a node where exactly one command goes.
    pub fn command(&mut self, node: &Node) {
        deep(|| self.one_command(self.shown(node)));
    }

    fn one_command(&mut self, node: &Node) {
        let Some((form, children)) = node.as_form() else { return self.leaf_or_phrase(node) };
        match (form, children) {
            (Form::Sequence, []) => self.write(";"),
            (Form::Sequence, [only]) => self.command(only),
            (Form::Block | Form::Sequence, _) => self.layout("BLOCK{b}ENDBLOCK", &[node]),
            (Form::Label, [name, command]) if self.declares_among_others(command) => {
                self.layout("{e}: ;", &[name]);
                self.commands(command);
            }
            (Form::Label, [name, command]) => self.layout("{e}: {c}", &[name, command]),
            (Form::If, [condition, command]) if self.declares_among_others(command) => {
                self.guarded_by_jumps(condition, command)
            }
            (Form::If, [condition, command]) => self.layout("IF {e} THEN {c}", &[condition, command]),
            (Form::Let, [target, value]) => self.assignment(target, value),
            (Form::Var, [name]) => self.layout("VAR {e}", &[name]),
            (Form::Var, [name, value]) => self.layout("VAR {e} := {e}", &[name, value]),
            (Form::Goto, [name]) => self.layout("GOTO {e}", &[name]),
            (Form::Read, targets) => self.list("READ ", targets, ""),
            (Form::Print, values) => self.list("PRINT ", values, ""),
            (Form::Function, [name, parameters, body]) => {
                self.layout("FUNCTION {e}{e}{b}ENDFUNCTION", &[name, parameters, body])
            }
            (Form::Return, []) => self.write("RETURN;"),
            (Form::Return, [value]) => self.layout("RETURN {e}", &[value]),
            (Form::Try, [body, name, handler]) => {
                self.layout("TRY{b}CATCH {e}{b}ENDTRY", &[body, name, handler])
            }
            (Form::Throw, [value]) => self.layout("THROW {e}", &[value]),
            (Form::DeclareVar, [name]) => self.layout("DECLARE {e}: VAR", &[name]),
            (Form::DeclareLabel, [name]) => self.layout("DECLARE {e}: LABEL", &[name]),
            (Form::Call, _) if !self.starts_with_name(node, true) => {
                let name = self.new_name("ignored");
                self.layout(&format!("BLOCK VAR {name} := {{e}} ENDBLOCK"), &[node]);
            }
            _ if form.changes_syntax() => self.directive(form, children),
            _ => self.expression(node, Binding::ANY),
        }
    }

    /// `{e}` is an expression, `{c}` a command, and `{b}` the body of a block.
    fn layout(&mut self, layout: &str, nodes: &[&Node]) {
        let mut pieces = layout.split('{');
        self.write(pieces.next().unwrap_or_default());
        for (piece, node) in pieces.zip(nodes) {
            match piece.as_bytes()[0] {
                b'e' => self.expression(node, Binding::ANY),
                b'c' => self.command(node),
                _ => self.body(node),
            }
            self.write(&piece[2..]);
        }
    }

    fn list(&mut self, open: &str, items: &[Node], close: &str) {
        self.write(open);
        for (index, item) in items.iter().enumerate() {
            self.write(if index > 0 { ", " } else { "" });
            self.expression(item, Binding::ANY);
        }
        self.write(close);
    }

    /// Whether a `BLOCK` around this sequence would hide a declaration from the commands after it.
    fn declares_among_others(&self, node: &Node) -> bool {
        fn declares(node: &Node) -> bool {
            match node.meaning().as_form() {
                Some((Form::Var | Form::Function | Form::DeclareVar, _)) => true,
                Some((Form::Sequence | Form::Copy, inside)) => inside.iter().any(|it| deep(|| declares(it))),
                Some((Form::Label | Form::If, [_, command])) => deep(|| declares(command)),
                _ => false,
            }
        }
        match self.shown(node).as_form() {
            Some((Form::Sequence, [only]) | (Form::Label | Form::If, [_, only])) => {
                deep(|| self.declares_among_others(only))
            }
            Some((Form::Sequence, commands)) => commands.iter().any(declares),
            _ => false,
        }
    }

    fn guarded_by_jumps(&mut self, condition: &Node, commands: &Node) {
        let label = self.new_name("skip");
        self.layout(&format!("IF (IF {{e}} THEN FALSE ELSE TRUE) THEN GOTO {label};"), &[condition]);
        self.commands(commands);
        self.new_line();
        self.write(&format!("{label}: ;"));
    }

    fn assignment(&mut self, target: &Node, value: &Node) {
        match self.shown(target).as_form() {
            Some((form, [container, key])) if !self.starts_with_name(container, false) => {
                let name = self.new_name("container");
                self.layout(&format!("BLOCK VAR {name} := {{e}}; LET {name}"), &[container]);
                self.suffix(form, std::slice::from_ref(key));
                self.layout(" := {e} ENDBLOCK", &[value]);
            }
            _ => self.layout("LET {e} := {e}", &[target, value]),
        }
    }

    /// A command's call and the left of `:=` must start with a name, but a template's need not.
    fn starts_with_name(&self, mut node: &Node, may_call: bool) -> bool {
        loop {
            node = self.shown(node);
            match node.as_form() {
                Some((Form::Call, _)) if !may_call => return false,
                Some((Form::Call | Form::Index | Form::Field, [inner, ..])) => node = inner,
                form => return node.as_name().is_some() || matches!(form, Some((Form::Splice, _))),
            }
        }
    }

    fn new_name(&mut self, purpose: &str) -> String {
        self.names_made += 1;
        format!("_{purpose}_{}", self.names_made)
    }

    /// Writes an expression, in parentheses if it binds more loosely than `needed`.
    pub fn expression(&mut self, node: &Node, needed: Binding) {
        if self.spell.is_none() && self.text.len() > LONGEST_SOURCE {
            return;
        }
        let node = self.shown(node);
        let is_loose = binding_of(node) < needed;
        self.write(if is_loose { "(" } else { "" });
        deep(|| self.bare_expression(node));
        self.write(if is_loose { ")" } else { "" });
    }

    fn bare_expression(&mut self, node: &Node) {
        let Some((form, children)) = node.as_form() else { return self.leaf_or_phrase(node) };
        match (form, children, form.precedence()) {
            (Form::Call | Form::Index | Form::Field, [inner, rest @ ..], _) => {
                let is_number =
                    matches!(self.shown(inner).kind, Kind::Literal(Literal::Integer(_) | Literal::Big(_)));
                self.layout(if is_number { "({e})" } else { "" }, &[inner]);
                if !is_number {
                    self.expression(inner, POSTFIX);
                }
                self.suffix(form, rest);
            }
            (Form::Choose, [condition, yes, no], _) => {
                self.layout("IF {e} THEN {e} ELSE {e}", &[condition, yes, no])
            }
            (_, [left, right], Some(precedence)) => {
                self.expression(left, precedence.left_operand());
                self.write(&format!(" {} ", super::inspect::form_name(form)));
                self.expression(right, precedence.last_operand());
            }
            (Form::List, items, _) => self.list("[", items, "]"),
            (Form::Parameters, names, _) => self.list("(", names, ")"),
            (Form::Map, pairs, _) => {
                self.write("{");
                for (index, [key, value]) in pairs.as_chunks().0.iter().enumerate() {
                    self.layout(if index > 0 { ", {e}: {e}" } else { "{e}: {e}" }, &[key, value]);
                }
                self.write("}");
            }
            (Form::BlockValue, [block, value], _) => {
                self.layout("BLOCK{b}RESULT {e} ENDBLOCK", &[block, value])
            }
            (Form::Lambda, [parameters, body], _) => {
                self.layout("FUNCTION {e}{b}ENDFUNCTION", &[parameters, body])
            }
            (Form::Quote, [code], _) => {
                self.open_quotes += 1;
                if code.is_expression() {
                    self.layout("QUOTE {e} ENDQUOTE", &[code]);
                } else {
                    self.write("QUOTE");
                    self.indented(|writer| writer.commands(code));
                    self.write("ENDQUOTE");
                }
                self.open_quotes -= 1;
            }
            (Form::Splice, [value], _) => {
                let outside = std::mem::replace(&mut self.open_quotes, 0);
                self.layout(if value.as_name().is_some() { "${e}" } else { "$({e})" }, &[value]);
                self.open_quotes = outside;
            }
            (Form::Tokens, tokens, _) => self.tokens(tokens),
            _ => self.command(node),
        }
    }

    fn suffix(&mut self, form: Form, children: &[Node]) {
        match (form, children) {
            (Form::Field, [Node { kind: Kind::Name(field), .. }]) => self.write(&format!(".{}", field.name)),
            (Form::Field, _) => self.list(".", children, ""),
            (Form::Index, _) => self.list("[", children, "]"),
            _ => self.list("(", children, ")"),
        }
    }

    fn leaf_or_phrase(&mut self, node: &Node) {
        let text = match (&node.kind, &mut self.spell) {
            (Kind::Use(phrase), _) => return self.phrase(phrase),
            (Kind::Name(_), Some(spell)) if self.open_quotes == 0 => spell(node),
            (Kind::Name(ident), _) => ident.name.to_string(),
            (Kind::Word(word), _) => word.to_string(),
            (Kind::Literal(literal), spell) => literal_text(literal, spell.is_some()),
            (Kind::Constant(constant), _) => constant.source_text(),
            (Kind::Defined(_) | Kind::Import(_) | Kind::Part(_), _) => node.origin.span().text().to_owned(),
            (Kind::Syntax(_) | Kind::Form { .. }, _) => String::new(),
        };
        self.write(&text);
    }
}

/// The core has no negative literals, but a `COMPUTE` or a splice can make one.
fn literal_text(literal: &Literal, is_core: bool) -> String {
    let text = match literal {
        Literal::Nil => "NIL".into(),
        Literal::Boolean(value) => if *value { "TRUE" } else { "FALSE" }.into(),
        Literal::Integer(value) => value.to_string(),
        Literal::Big(value) => value.to_string(),
        Literal::Float(value) if value.is_nan() => return "(1e999 - 1e999)".into(),
        Literal::Float(value) if value.is_infinite() => if *value > 0.0 { "1e999" } else { "-1e999" }.into(),
        Literal::Float(value) => format!("{value:?}"),
        Literal::Text(text) => return quote(text),
    };
    match text.strip_prefix('-') {
        Some(magnitude) if is_core => format!("negate({magnitude})"),
        _ => text,
    }
}

fn binding_of(node: &Node) -> Binding {
    const NEGATION: Binding = Binding(70);
    let precedence = match &node.kind {
        Kind::Form { form, .. } => form.precedence(),
        Kind::Use(phrase) => phrase.rule.precedence(),
        Kind::Literal(literal) if literal_text(literal, false).starts_with('-') => return NEGATION,
        _ => None,
    };
    precedence.map_or(Binding::CLOSED, |precedence| Binding(precedence.level))
}
