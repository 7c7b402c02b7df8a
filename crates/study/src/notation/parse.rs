//! Parses the `.aa` notation, whose grammar is in `docs/automata.md`.

use std::sync::Arc;

use extla_source::{Diagnostic, SourceFile, Span};

use super::tokens::{self, Kind, Token};
use super::tree::{Atom, Call, Clauses, File, Function, Local, Machine, Member, Rule, Set, Statement, Verb};
use super::{Notation, malformed};
use crate::values::Meaning;

type Parsed<T> = Result<T, Diagnostic>;

/// Words that can stand next to a name, and so cannot be one. `start`, `final` and the like can.
const RESERVED: [&str; 10] =
    ["after", "before", "call", "except", "for", "peek", "pop", "push", "unread", "write"];
const DEEPEST_LOOP: usize = 16;

pub(super) fn parse(file: &Arc<SourceFile>) -> Parsed<File> {
    let mut parser = Parser { tokens: tokens::split(file)?, next: 0, loops: 0 };
    let mut tree = File::new(Notation::Text);
    while parser.skip_blank_lines().kind != Kind::EndOfFile {
        parser.definition(&mut tree)?;
        parser.end_of_line()?;
    }
    Ok(tree)
}

struct Parser {
    tokens: Vec<Token>,
    next: usize,
    loops: usize,
}

/// Parses one line of a machine or of a function.
type Line = fn(&mut Parser) -> Parsed<Vec<Statement>>;

impl Parser {
    fn definition(&mut self, tree: &mut File) -> Parsed<()> {
        if self.take("machine") {
            tree.machines.push(self.machine()?);
        } else if self.take("function") {
            tree.functions.push(self.function()?);
        } else if self.take("set") {
            let name = self.name("a name for the set")?;
            self.expect("=")?;
            tree.sets.push((name, self.set()?));
        } else if self.take("lexer") {
            let name = self.name("the name of a machine")?;
            if let Some(first) = tree.lexer.replace(name.clone()) {
                return Err(malformed("there can be only one lexer", name, "").with_label(first, "the first"));
            }
        } else {
            return Err(self.expected("`machine`, `function`, `set` or `lexer`"));
        }
        Ok(())
    }

    fn machine(&mut self) -> Parsed<Machine> {
        let mut machine = Machine::named(self.name("a name for the machine")?);
        self.block(|parser| {
            if parser.take_declaration("start") {
                let state = parser.state()?;
                if let Some(first) = machine.start.replace(state.clone()) {
                    let error = malformed("a machine has only one start", state.span, "");
                    return Err(error.with_label(first.span, "the first"));
                }
            } else if parser.take_declaration("final") {
                machine.finals.extend(parser.list(Self::state)?);
            } else {
                machine.body.extend(parser.machine_line()?);
            }
            Ok(())
        })?;
        Ok(machine)
    }

    fn machine_line(&mut self) -> Parsed<Vec<Statement>> {
        if self.take("for") {
            return self.repeated(Self::machine_line);
        }
        Ok(vec![Statement::Action(Verb::Insert, self.rule()?)])
    }

    fn function(&mut self) -> Parsed<Function> {
        let local = |parser: &mut Self| parser.name("a name").map(Local::from);
        let mut function = Function::named(self.name("a name for the function")?);
        function.parameters = self.parenthesized(local)?;
        self.block(|parser| {
            if parser.take("var") {
                function.variables.extend(parser.list(local)?);
            } else if parser.take("new") {
                function.generators.extend(parser.list(local)?);
            } else {
                function.body.extend(parser.function_line()?);
            }
            Ok(())
        })?;
        Ok(function)
    }

    fn function_line(&mut self) -> Parsed<Vec<Statement>> {
        for (mark, verb) in [("?", Verb::Query), ("-", Verb::Remove), ("+", Verb::Insert)] {
            if self.take(mark) {
                return Ok(vec![Statement::Action(verb, self.rule()?)]);
            }
        }
        if self.take("before") {
            self.list(|parser| parser.call().map(Statement::Before))
        } else if self.take("after") {
            self.list(|parser| parser.call().map(Statement::After))
        } else if self.take("for") {
            self.repeated(Self::function_line)
        } else {
            Err(self.expected("`?`, `-` or `+` and a rule, or `var`, `new`, `before`, `after` or `for`"))
        }
    }

    /// What follows `for`.
    fn repeated(&mut self, line: Line) -> Parsed<Vec<Statement>> {
        let name = self.name("a name for each member")?;
        self.loops += 1;
        if self.loops > DEEPEST_LOOP {
            return Err(malformed(format!("loops nest more than {DEEPEST_LOOP} deep"), name, ""));
        }
        self.expect("in")?;
        let (set, mut body) = (self.set()?, Vec::new());
        if self.take(":") {
            body = line(self)?;
        } else if self.peek().span.text() == "{" {
            self.block(|parser| line(parser).map(|statements| body.extend(statements)))?;
        } else {
            return Err(self.expected("`:` or `{`"));
        }
        self.loops -= 1;
        Ok(vec![Statement::For { name, set, body }])
    }

    fn set(&mut self) -> Parsed<Set> {
        let members = |parser: &mut Self| Ok(parser.list(Self::members)?.into_iter().flatten().collect());
        let included: Parsed<_> = members(self);
        Ok(Set {
            included: included?,
            excluded: if self.take("except") { members(self)? } else { Vec::new() },
        })
    }

    fn members(&mut self) -> Parsed<Vec<Member>> {
        let start = self.peek().span.clone();
        let atoms = self.symbols()?;
        if !self.take("..") {
            return Ok(atoms.into_iter().map(Member::One).collect());
        }
        let (last, span) = (self.atom("a character")?, self.since(start));
        match (&atoms[..], last.meaning) {
            (&[Atom { meaning: Meaning::Character(first), .. }], Meaning::Character(last))
                if first <= last =>
            {
                Ok(vec![Member::Range(first, last, span)])
            }
            _ => Err(malformed("a range goes from one character up to another", span, "")),
        }
    }

    fn rule(&mut self) -> Parsed<Box<Rule>> {
        let from = self.state()?;
        let peeks = self.take("peek");
        let on = if peeks || self.at_atom() { Some(self.atom("a symbol")?) } else { None };
        let callee = if self.take("call") { Some(self.name("the name of a machine")?) } else { None };
        if self.peek().kind != Kind::Arrow {
            return Err(self.expected("`->`").with_help(r#"a rule looks like `from "a" -> to`"#));
        }
        self.next += 1;
        let returns = callee.is_none() && self.peek().span.text() == "return";
        let to = if returns { self.atom("a state")? } else { self.state()? };
        let clauses = self.clauses()?;
        if let (Some(callee), Some(push)) = (&callee, &clauses.push) {
            let error = malformed("a rule can push only one symbol", push.span.clone(), "");
            return Err(error.with_label(callee.clone(), "this call pushes the state to return to"));
        }
        let span = self.since(from.span.clone());
        Ok(Box::new(Rule { from, on, peeks, callee, to, clauses, span }))
    }

    fn clauses(&mut self) -> Parsed<Clauses> {
        let mut clauses = Clauses::default();
        loop {
            if clauses.pop.is_none() && self.take("pop") {
                clauses.pop = Some(self.atom("a symbol")?);
            } else if clauses.push.is_none() && self.take("push") {
                clauses.push = Some(self.atom("a symbol")?);
            } else if self.take("unread") {
                clauses.unread.extend(self.symbols()?);
            } else if self.take("write") {
                clauses.write.extend(self.symbols()?);
            } else if self.take("before") {
                clauses.before.extend(self.list(Self::call)?);
            } else if self.take("after") {
                clauses.after.extend(self.list(Self::call)?);
            } else {
                return Ok(clauses);
            }
        }
    }

    fn call(&mut self) -> Parsed<Call> {
        let function = self.name("the name of a function")?;
        Ok(Call { function, arguments: self.parenthesized(|parser| parser.atom("a state or a symbol"))? })
    }

    /// One or more, where a string stands for each of its characters.
    fn symbols(&mut self) -> Parsed<Vec<Atom>> {
        let mut symbols = Vec::new();
        loop {
            if self.peek().kind == Kind::String {
                let span = self.advance();
                let atom = |character| Atom { meaning: Meaning::Character(character), span: span.clone() };
                symbols.extend(tokens::characters(&span)?.into_iter().map(atom));
            } else {
                symbols.push(self.atom("a symbol")?);
            }
            if !self.at_atom() {
                return Ok(symbols);
            }
        }
    }

    fn state(&mut self) -> Parsed<Atom> {
        let span = self.name("a state")?;
        Ok(Atom { meaning: Meaning::Name(span.text().to_owned()), span })
    }

    fn atom(&mut self, what: &str) -> Parsed<Atom> {
        if !self.at_atom() {
            return Err(self.expected(what));
        }
        let (kind, span) = (self.peek().kind, self.advance());
        let meaning = match kind {
            Kind::String => match tokens::characters(&span)?[..] {
                [] => Meaning::Empty,
                [character] => Meaning::Character(character),
                _ => {
                    return Err(malformed("only one symbol can stand here", span, "several characters")
                        .with_help("read a word with one rule for each character"));
                }
            },
            _ => constant(span.text()).unwrap_or_else(|| Meaning::Name(span.text().to_owned())),
        };
        Ok(Atom { meaning, span })
    }

    fn at_atom(&self) -> bool {
        let Token { kind, span } = self.peek();
        *kind == Kind::String || (*kind == Kind::Word && !RESERVED.contains(&span.text()))
    }

    fn name(&mut self, what: &str) -> Parsed<Span> {
        match self.peek() {
            Token { kind: Kind::Word, span } if self.at_atom() && constant(span.text()).is_none() => {
                Ok(self.advance())
            }
            Token { kind: Kind::Word, span } => {
                Err(self.expected(what).with_note(format!("`{}` is a reserved word", span.text())))
            }
            _ => Err(self.expected(what)),
        }
    }

    fn block(&mut self, mut line: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        let opening = self.skip_blank_lines().span.clone();
        self.expect("{")?;
        while self.skip_blank_lines().span.text() != "}" {
            if self.peek().kind == Kind::EndOfFile {
                return Err(malformed("this `{` is never closed", opening, ""));
            }
            line(self)?;
            self.end_of_line()?;
        }
        self.expect("}")
    }

    fn parenthesized<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect("(")?;
        let items = if self.peek().span.text() == ")" { Vec::new() } else { self.list(item)? };
        self.expect(")")?;
        Ok(items)
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn end_of_line(&self) -> Parsed<()> {
        if self.peek().ends_line() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    fn skip_blank_lines(&mut self) -> &Token {
        while self.peek().kind == Kind::EndOfLine {
            self.next += 1;
        }
        self.peek()
    }

    /// Takes `keyword` unless it is the origin of a rule.
    fn take_declaration(&mut self, keyword: &str) -> bool {
        let mut line = self.tokens[self.next..].iter().take_while(|token| !token.ends_line());
        !line.any(|token| token.kind == Kind::Arrow) && self.take(keyword)
    }

    fn take(&mut self, text: &str) -> bool {
        let found = self.peek().span.text() == text;
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.take(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let Token { kind, span } = self.peek();
        let found = match kind {
            Kind::EndOfFile => "the end of the file".to_owned(),
            Kind::EndOfLine => "the end of the line".to_owned(),
            _ => format!("`{}`", span.text()),
        };
        malformed(format!("expected {what}, found {found}"), span.clone(), "")
    }

    fn peek(&self) -> &Token {
        &self.tokens[self.next]
    }

    fn advance(&mut self) -> Span {
        self.next += 1;
        self.tokens[self.next - 1].span.clone()
    }

    fn since(&self, start: Span) -> Span {
        Span { end: self.tokens[self.next - 1].span.end, ..start }
    }
}

impl Token {
    fn ends_line(&self) -> bool {
        matches!(self.kind, Kind::EndOfLine | Kind::EndOfFile) || self.span.text() == "}"
    }
}

fn constant(word: &str) -> Option<Meaning> {
    match word {
        "ε" | "eps" => Some(Meaning::Empty),
        "eof" => Some(Meaning::EndOfInput),
        "return" => Some(Meaning::Return),
        _ => None,
    }
}
