//! Parses the seven-column tables of AdapTools, as Castro's annexes B to D (2009) print them.

use std::sync::Arc;

use extla_source::{Diagnostic, SourceFile, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{Atom, Call, Clauses, File, Function, Local, Machine, Rule, Statement, Verb};
use super::{Notation, malformed};
use crate::codes;
use crate::values::Meaning;

const COLUMNS: [&str; 7] = ["Head", "Orig", "Inpu", "Dest", "Push", "Outp", "Adap"];

/// A table has its header, or starts with a row that has `nop` in it and is no `.aa` text.
pub(super) fn is_table(file: &Arc<SourceFile>) -> bool {
    let is_row = |cells: Vec<Span>| {
        let has = |text| cells.iter().any(|cell| cell.text() == text);
        has("nop") && !has("->")
    };
    lines(file).any(|cells| is_header(&cells)) || lines(file).next().is_some_and(is_row)
}

pub(super) fn parse(file: &Arc<SourceFile>) -> Result<File, Diagnostic> {
    let is_elided = |cells: &[Span]| cells.iter().any(|cell| matches!(cell.text(), "..." | "…"));
    let rows: Vec<_> = lines(file).filter(|cells| !is_header(cells) && !is_elided(cells)).collect();
    let has_number = |cells: &[Span]| cells[0].text().bytes().all(|byte| byte.is_ascii_digit());
    let is_numbered = rows.iter().any(|cells| has_number(cells) && cells.len() == COLUMNS.len() + 1);
    let mut table = Table::new();
    for cells in &rows {
        let line = Span { end: cells[cells.len() - 1].end, ..cells[0].clone() };
        if is_numbered && !has_number(cells) {
            let warning = Diagnostic::warning(codes::AUTOMATON_IGNORED_LINE, "this line is ignored");
            table.tree.warnings.push(warning.at_span(line, "it has no row number"));
            continue;
        }
        let cells = &cells[usize::from(is_numbered)..];
        let Ok(cells) = cells.try_into() else {
            return Err(malformed(format!("a row has 7 cells, and this has {}", cells.len()), line, "")
                .with_help(format!("the columns are {}; an empty cell is `nop`", COLUMNS.join(", "))));
        };
        table.row(cells, line)?;
    }
    Ok(table.finish())
}

/// The character that typesetting has turned into this one.
pub(crate) fn as_typed(character: char) -> char {
    match character {
        '“' | '”' => '"',
        '−' => '-',
        '—' => '|',
        other => other,
    }
}

/// The cells of each line that is neither blank nor a comment.
fn lines(file: &Arc<SourceFile>) -> impl Iterator<Item = Vec<Span>> {
    let lines = file.text().lines().filter(|line| !line.trim_start().starts_with("//"));
    let cells = |line: &str| line.split_whitespace().map(|cell| part(file, cell)).collect::<Vec<_>>();
    lines.map(cells).filter(|cells| !cells.is_empty())
}

/// The span of `text`, which is a slice of the file's.
fn part(file: &Arc<SourceFile>, text: &str) -> Span {
    let start = text.as_ptr().addr() - file.text().as_ptr().addr();
    Span::new(file, start..start + text.len())
}

fn is_header(cells: &[Span]) -> bool {
    cells.len() == COLUMNS.len()
        && cells.iter().zip(COLUMNS).all(|(cell, name)| cell.text().eq_ignore_ascii_case(name))
}

struct Table {
    tree: File,
    machines: FxHashMap<String, usize>,
    functions: FxHashMap<String, usize>,
    /// A table declares nothing: each function's locals are those that its rows mention.
    declared: FxHashSet<(usize, String)>,
    /// The function whose row is being read.
    owner: Option<usize>,
    finals: Vec<Atom>,
    /// Each call's function, and how many arguments it is given.
    calls: Vec<(Span, usize)>,
}

impl Table {
    fn new() -> Self {
        Self {
            tree: File::new(Notation::Table),
            machines: FxHashMap::default(),
            functions: FxHashMap::default(),
            declared: FxHashSet::default(),
            owner: None,
            finals: Vec::new(),
            calls: Vec::new(),
        }
    }

    fn row(&mut self, cells: &[Span; 7], span: Span) -> Result<(), Diagnostic> {
        let [head, from, on, to, push, write, calls] = cells;
        let verbs = [("?", Verb::Query), ("-", Verb::Remove), ("−", Verb::Remove), ("+", Verb::Insert)];
        let action = verbs.into_iter().find_map(|(mark, verb)| Some((verb, head.text().strip_prefix(mark)?)));
        self.owner = action.map(|(_, name)| self.function(part(&head.file, name)));

        let (from, on, mut to) = (self.atom(from), self.atom(on), self.atom(to));
        if let Some(state) = [&from, &to].into_iter().find(|state| state.meaning == Meaning::Empty) {
            return Err(malformed("this cell must name a state", state.span.clone(), ""));
        }
        if to.span.text() == "pop" {
            to.meaning = Meaning::Return;
        }
        if let Some(mark) = [push, write].into_iter().find(|cell| cell.text() == "fin") {
            // A machine may end where it returns from.
            let state = if to.meaning == Meaning::Return { &from } else { &to };
            if self.owner.is_some() && is_local(state.span.text()) {
                return Err(malformed("no adaptive action can make a state final", mark.clone(), "")
                    .with_help("insert an `eps` move to a final state instead"));
            }
            self.finals.push(state.clone());
        }
        let mut unless_mark = |cell: &Span| (cell.text() != "fin").then(|| self.atom(cell));
        let (push, write) = (unless_mark(push), unless_mark(write).into_iter().collect());
        let clauses = Clauses { push, write, ..self.adaptive_cell(calls)? };
        let rule = Box::new(Rule { from, on: Some(on), peeks: false, callee: None, to, clauses, span });
        match action.zip(self.owner) {
            Some(((verb, _), owner)) => self.tree.functions[owner].body.push(Statement::Action(verb, rule)),
            None => self.machine(head).body.push(Statement::Action(Verb::Insert, rule)),
        }
        Ok(())
    }

    /// `nop`, a variable, or `BEFORE.AFTER` with either call left out.
    fn adaptive_cell(&mut self, cell: &Span) -> Result<Clauses, Diagnostic> {
        let text = cell.text();
        if text == "nop" {
            return Ok(Clauses::default());
        }
        if self.owner.is_some() && text.starts_with('?') {
            return Ok(Clauses { all_calls: Some(self.atom(cell)), ..Clauses::default() });
        }
        let calls = self.call(&cell.file, text).and_then(|(before, rest)| {
            let (after, rest) = self.call(&cell.file, rest.strip_prefix('.')?)?;
            rest.is_empty().then(|| Clauses { before, after, ..Clauses::default() })
        });
        calls.ok_or_else(|| {
            malformed(format!("`{text}` is not an adaptive action"), cell.clone(), "")
                .with_help("write `F(a,b).` to call `F` before the move, or `.F(a,b)` to call it after")
        })
    }

    /// The call that `text` starts with, if there is one, and the rest.
    fn call<'a>(&mut self, file: &Arc<SourceFile>, text: &'a str) -> Option<(Vec<Call>, &'a str)> {
        let (name, mut rest) = text.split_at(text.find(['(', '.']).unwrap_or(text.len()));
        if name.is_empty() {
            return Some((Vec::new(), rest));
        }
        let mut arguments = Vec::new();
        if let Some(inside) = rest.strip_prefix('(') {
            let list;
            (list, rest) = inside.split_once(')')?;
            for argument in list.split_terminator(',') {
                (!argument.is_empty()).then_some(())?;
                arguments.push(self.atom(&part(file, argument)));
            }
        }
        self.calls.push((part(file, name), arguments.len()));
        Some((vec![Call { function: part(file, name), arguments }], rest))
    }

    fn atom(&mut self, cell: &Span) -> Atom {
        let text = cell.text();
        if let Some(owner) = self.owner.filter(|_| is_local(text)) {
            self.declare(owner, cell);
        }
        let meaning = match (text, text.parse()) {
            ("eps" | "nop", _) => Meaning::Empty,
            ("spc", _) => Meaning::Character(' '),
            (_, Ok(character)) => Meaning::Character(as_typed(character)),
            _ => Meaning::Name(text.to_owned()),
        };
        Atom { meaning, span: cell.clone() }
    }

    /// `?p1` is the first parameter, `?x` a variable and `*x` a generator.
    fn declare(&mut self, owner: usize, local: &Span) {
        if !self.declared.insert((owner, local.text().to_owned())) {
            return;
        }
        let function = &mut self.tree.functions[owner];
        match local.text().strip_prefix("?p").and_then(|number| number.parse::<u8>().ok()) {
            Some(number @ 1..) => add_parameters(function, number.into()),
            _ if local.text().starts_with('*') => function.generators.push(local.clone().into()),
            _ => function.variables.push(local.clone().into()),
        }
    }

    fn function(&mut self, name: Span) -> usize {
        *self.functions.entry(name.text().to_owned()).or_insert_with(|| {
            self.tree.functions.push(Function::named(name));
            self.tree.functions.len() - 1
        })
    }

    fn machine(&mut self, name: &Span) -> &mut Machine {
        let number = *self.machines.entry(name.text().to_owned()).or_insert_with(|| {
            self.tree.machines.push(Machine::named(name.clone()));
            self.tree.machines.len() - 1
        });
        &mut self.tree.machines[number]
    }

    fn finish(mut self) -> File {
        for (name, arguments) in std::mem::take(&mut self.calls) {
            // Annex C calls functions that it leaves for the reader to supply.
            if !self.functions.contains_key(name.text()) {
                let message = format!("no row defines `{}`, so calling it does nothing", name.text());
                let warning = Diagnostic::warning(codes::AUTOMATON_UNKNOWN_NAME, message);
                self.tree.warnings.push(warning.at_span(name.clone(), ""));
            }
            let number = self.function(name);
            add_parameters(&mut self.tree.functions[number], arguments);
        }
        if let Some(main) = self.tree.machines.first_mut() {
            main.finals = self.finals;
        }
        self.tree
    }
}

fn is_local(cell: &str) -> bool {
    cell.len() > 1 && cell.starts_with(['?', '*'])
}

fn add_parameters(function: &mut Function, count: usize) {
    let missing = function.parameters.len() + 1..=count;
    let parameter = |number| Local { name: format!("?p{number}"), span: function.name.clone() };
    function.parameters.extend(missing.map(parameter));
}
