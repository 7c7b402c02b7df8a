//! Turns written rules into patterns: gives each name its meaning, and unrolls `for`.

use extla_source::{Diagnostic, Span, closest};
use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{self, Atom, File, Member, Set, Statement, Verb};
use super::{Notation, malformed};
use crate::codes;
use crate::function::{CallsPattern, FunctionId, Pattern, Term};
use crate::rule::{Call, Calls, Site};
use crate::rules::Rules;
use crate::values::{Meaning, Value};

/// The symbols, states and members of sets in a file, once its loops are unrolled.
const MOST_TERMS: usize = 2_000_000;

/// The names of one file, and the rule set whose values they stand for.
pub(super) struct Scope<'a> {
    pub notation: Notation,
    pub rules: Rules,
    pub sites: Vec<Span>,
    sets: FxHashMap<&'a str, Vec<Value>>,
    machines: FxHashMap<&'a str, &'a tree::Machine>,
    functions: FxHashMap<&'a str, (FunctionId, &'a tree::Function)>,
    called: FxHashSet<String>,
    /// The locals of the function being read, and the variables of the loops around the rule.
    locals: FxHashMap<String, Term>,
    local_count: usize,
    first_variable: usize,
    needed: Vec<(usize, Span)>,
    /// Each state and token, with its place for as long as it has had only one.
    mentions: FxHashMap<String, Option<Span>>,
    terms: usize,
}

/// The statements of a machine or function, sorted by kind.
#[derive(Default)]
pub(super) struct Body {
    pub queries: Vec<Pattern>,
    pub removals: Vec<Pattern>,
    pub insertions: Vec<Pattern>,
    pub calls: Calls<Term>,
    /// The locals that insertions and calls use.
    pub needed: Vec<(usize, Span)>,
}

/// Where a term stands, which decides what it may be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Matched,
    Needed,
    /// In a call made before any variable has been filled.
    NeededFirst,
}

impl<'a> Scope<'a> {
    pub fn new(file: &'a File) -> Result<Self, Diagnostic> {
        refuse_duplicates(file.sets.iter().map(|(name, _)| (name.text(), name)))?;
        refuse_duplicates(file.machines.iter().map(|machine| (machine.name.text(), &machine.name)))?;
        refuse_duplicates(file.functions.iter().map(|function| (function.name.text(), &function.name)))?;
        let functions = file.functions.iter().enumerate();
        let mut scope = Self {
            notation: file.notation,
            rules: Rules::default(),
            sites: Vec::new(),
            sets: FxHashMap::default(),
            machines: file.machines.iter().map(|machine| (machine.name.text(), machine)).collect(),
            functions: functions
                .map(|(id, function)| (function.name.text(), (FunctionId(id), function)))
                .collect(),
            called: FxHashSet::default(),
            locals: FxHashMap::default(),
            local_count: 0,
            first_variable: 0,
            needed: Vec::new(),
            mentions: FxHashMap::default(),
            terms: 0,
        };
        for (name, set) in &file.sets {
            let members = scope.members(set)?;
            scope.sets.insert(name.text(), members);
        }
        Ok(scope)
    }

    /// Also says how many locals the function has, counting each `_`.
    pub fn function_body(&mut self, function: &tree::Function) -> Result<(Body, usize), Diagnostic> {
        let locals = function.parameters.iter().chain(&function.generators).chain(&function.variables);
        refuse_duplicates(locals.clone().map(|local| (&*local.name, &local.span)))?;
        self.locals =
            locals.enumerate().map(|(number, local)| (local.name.clone(), Term::Local(number))).collect();
        self.local_count = self.locals.len();
        self.first_variable = self.local_count - function.variables.len();
        let body = self.body(&function.body)?;
        self.locals.clear();
        Ok((body, self.local_count))
    }

    pub fn body(&mut self, statements: &[Statement]) -> Result<Body, Diagnostic> {
        let mut body = Body::default();
        self.unroll(statements, &mut body)?;
        Ok(Body { needed: std::mem::take(&mut self.needed), ..body })
    }

    fn unroll(&mut self, statements: &[Statement], body: &mut Body) -> Result<(), Diagnostic> {
        for statement in statements {
            match statement {
                Statement::Action(Verb::Query, rule) => body.queries.push(self.pattern(rule, Role::Matched)?),
                Statement::Action(Verb::Remove, rule) => {
                    body.removals.push(self.pattern(rule, Role::Matched)?)
                }
                Statement::Action(Verb::Insert, rule) => {
                    body.insertions.push(self.pattern(rule, Role::Needed)?)
                }
                Statement::Before(call) => body.calls.before.push(self.call(call, Role::NeededFirst)?),
                Statement::After(call) => body.calls.after.push(self.call(call, Role::Needed)?),
                Statement::For { name, set, body: inner } => {
                    if self.locals.contains_key(name.text()) {
                        return Err(duplicate(name.text(), name));
                    }
                    for member in self.members(set)? {
                        self.locals.insert(name.text().to_owned(), Term::Constant(member));
                        self.unroll(inner, body)?;
                    }
                    self.locals.remove(name.text());
                }
            }
        }
        Ok(())
    }

    /// In the order written, each once.
    fn members(&mut self, set: &Set) -> Result<Vec<Value>, Diagnostic> {
        let mut seen: FxHashSet<_> = self.listed(&set.excluded)?.into_iter().collect();
        Ok(self.listed(&set.included)?.into_iter().filter(|&member| seen.insert(member)).collect())
    }

    fn listed(&mut self, members: &[Member]) -> Result<Vec<Value>, Diagnostic> {
        let mut values = Vec::new();
        for member in members {
            let earlier = values.len();
            let (Member::One(Atom { span, .. }) | Member::Range(_, _, span)) = member;
            match (member, self.locals.get(span.text()), self.sets.get(span.text())) {
                (Member::Range(first, last, _), ..) => {
                    values.extend((*first..=*last).map(|c| self.rules.intern(Meaning::Character(c))));
                }
                (_, Some(Term::Constant(value)), _) => values.push(*value),
                (_, Some(Term::Local(_)), _) => {
                    return Err(malformed(
                        "a set can hold only constants",
                        span.clone(),
                        "known only in a call",
                    ));
                }
                (_, None, Some(set)) => values.extend(set),
                (Member::One(atom), None, None) => values.push(self.constant(atom)),
            }
            self.count(1 + values.len() - earlier, span)?;
        }
        Ok(values)
    }

    fn pattern(&mut self, rule: &tree::Rule, role: Role) -> Result<Pattern, Diagnostic> {
        let (clauses, empty) = (&rule.clauses, Term::Constant(self.rules.values.empty));
        let mut optional = |atom: Option<&Atom>| atom.map_or(Ok(empty), |atom| self.term(atom, role));
        let (from, on) = (optional(Some(&rule.from))?, optional(rule.on.as_ref())?);
        let (mut to, pop) = (optional(Some(&rule.to))?, optional(clauses.pop.as_ref())?);
        let mut push = optional(clauses.push.as_ref())?;
        let mut list =
            |atoms: &[Atom]| atoms.iter().map(|atom| optional(Some(atom))).collect::<Result<Vec<_>, _>>();
        let (mut unread, write) = (list(&clauses.unread)?, list(&clauses.write)?);
        unread.extend(rule.peeks.then_some(on));
        // Output needs no reader, so a token that is only written is no slip.
        for atom in &clauses.write {
            self.mentions.entry(atom.span.text().to_owned()).and_modify(|only| *only = None);
        }
        if let Some(callee) = &rule.callee {
            (push, to) = (to, Term::Constant(self.called_start(callee)?));
        }
        let calls = if let Some(variable) = &clauses.all_calls {
            CallsPattern::Whole(self.term(variable, role)?)
        } else {
            let mut calls = |calls: &[tree::Call]| calls.iter().map(|call| self.call(call, role)).collect();
            let before: Result<_, _> = calls(&clauses.before);
            CallsPattern::Listed(Calls { before: before?, after: calls(&clauses.after)? })
        };
        self.sites.push(rule.span.clone());
        Ok(Pattern { from, on, to, pop, push, unread, write, calls, site: Site(self.sites.len() as u32 - 1) })
    }

    /// The rule that a final state of a sub-machine stands for.
    pub fn return_from(&mut self, state: &Atom) -> Result<Pattern, Diagnostic> {
        let (from, span) = (state.clone(), state.span.clone());
        let to = Atom { meaning: Meaning::Return, span: span.clone() };
        let rule =
            tree::Rule { from, on: None, peeks: false, callee: None, to, clauses: <_>::default(), span };
        self.pattern(&rule, Role::Needed)
    }

    fn call(&mut self, call: &tree::Call, role: Role) -> Result<Call<Term>, Diagnostic> {
        let name = &call.function;
        let Some(&(function, definition)) = self.functions.get(name.text()) else {
            return Err(unknown("function", name, self.functions.keys().copied()));
        };
        let (wanted, given) = (definition.parameters.len(), call.arguments.len());
        if wanted != given {
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("`{}` takes {wanted} argument{plural}", name.text());
            return Err(Diagnostic::error(codes::AUTOMATON_ARGUMENT_COUNT, message)
                .at_span(name.clone(), format!("this call gives {given}"))
                .with_label(definition.name.clone(), "defined here"));
        }
        self.count(1, name)?;
        let arguments = call.arguments.iter().map(|atom| self.term(atom, role)).collect::<Result<_, _>>()?;
        Ok(Call { function, arguments })
    }

    fn term(&mut self, atom: &Atom, role: Role) -> Result<Term, Diagnostic> {
        self.count(1, &atom.span)?;
        let Meaning::Name(name) = &atom.meaning else { return Ok(Term::Constant(self.constant(atom))) };
        let unbound = |message: String| {
            Err(Diagnostic::error(codes::AUTOMATON_UNBOUND_VARIABLE, message).at_span(atom.span.clone(), ""))
        };
        match self.locals.get(name).copied() {
            _ if name == "_" && role != Role::Matched => {
                unbound("`_` can stand only in a `?` or a `-`".to_owned())
            }
            _ if name == "_" => {
                self.local_count += 1;
                Ok(Term::Local(self.local_count - 1))
            }
            Some(Term::Local(local)) if role == Role::NeededFirst && local >= self.first_variable => {
                unbound(format!("`{name}` has no value yet when a `before` call is made"))
            }
            Some(Term::Local(local)) if role == Role::Needed => {
                self.needed.push((local, atom.span.clone()));
                Ok(Term::Local(local))
            }
            Some(term) => Ok(term),
            None if self.sets.contains_key(&**name) => {
                Err(malformed(format!("`{name}` is a set, not one symbol"), atom.span.clone(), "")
                    .with_help(format!("for one rule for each member, begin with `for c in {name}:`")))
            }
            None => Ok(Term::Constant(self.constant(atom))),
        }
    }

    pub fn constant(&mut self, atom: &Atom) -> Value {
        if let Meaning::Name(name) = &atom.meaning {
            let only = self.mentions.entry(name.clone()).or_insert_with(|| Some(atom.span.clone()));
            only.take_if(|first| *first != atom.span);
        }
        self.rules.intern(atom.meaning.clone())
    }

    /// The start that a machine names or, in a table, the origin of its first row.
    pub fn start(&mut self, name: &Span) -> Result<Value, Diagnostic> {
        let Some(machine) = self.machines.get(name.text()).copied() else {
            return Err(unknown("machine", name, self.machines.keys().copied()));
        };
        match (&machine.start, machine.body.first()) {
            (Some(start), _) => Ok(self.constant(start)),
            (None, Some(Statement::Action(_, rule))) if self.notation == Notation::Table => {
                Ok(self.constant(&rule.from))
            }
            _ => Err(malformed(format!("machine `{}` has no start", name.text()), machine.name.clone(), "")
                .with_help("give it a line such as `start first`")),
        }
    }

    pub fn called_start(&mut self, name: &Span) -> Result<Value, Diagnostic> {
        self.called.insert(name.text().to_owned());
        self.start(name)
    }

    pub fn is_called(&self, machine: &str) -> bool {
        self.called.contains(machine)
    }

    /// States and tokens need no declaration, so this is what catches a misspelt one.
    pub fn lone_names(&self) -> Vec<Diagnostic> {
        const MOST_WARNINGS: usize = 20;
        let mut lone: Vec<_> = self.mentions.values().flatten().collect();
        lone.sort_by_key(|span| span.start);
        let warn = |span: &Span| {
            let message = format!("`{}` is mentioned nowhere else", span.text());
            let warning = Diagnostic::warning(codes::AUTOMATON_LONE_NAME, message).at_span(span.clone(), "");
            suggesting(
                warning,
                span,
                self.mentions.keys().map(String::as_str).chain(self.sets.keys().copied()),
            )
        };
        lone.into_iter().take(MOST_WARNINGS).map(warn).collect()
    }

    fn count(&mut self, terms: usize, span: &Span) -> Result<(), Diagnostic> {
        self.terms += terms;
        if self.terms > MOST_TERMS {
            return Err(too_large(
                format!("over {MOST_TERMS} symbols and states, with loops unrolled"),
                span,
            ));
        }
        Ok(())
    }
}

pub(super) fn too_large(excess: String, span: &Span) -> Diagnostic {
    Diagnostic::error(codes::AUTOMATON_TOO_LARGE, "this automaton is too large").at_span(span.clone(), excess)
}

fn refuse_duplicates<'a>(names: impl Iterator<Item = (&'a str, &'a Span)>) -> Result<(), Diagnostic> {
    let mut seen = FxHashMap::default();
    for (name, span) in names {
        if let Some(first) = seen.insert(name, span) {
            return Err(duplicate(name, span).with_label(first.clone(), "also here"));
        }
    }
    Ok(())
}

fn duplicate(name: &str, span: &Span) -> Diagnostic {
    Diagnostic::error(codes::AUTOMATON_DUPLICATE_NAME, format!("`{name}` is defined twice"))
        .at_span(span.clone(), "")
}

fn unknown<'a>(kind: &str, name: &Span, known: impl Iterator<Item = &'a str>) -> Diagnostic {
    let error =
        Diagnostic::error(codes::AUTOMATON_UNKNOWN_NAME, format!("there is no {kind} `{}`", name.text()));
    suggesting(error.at_span(name.clone(), ""), name, known)
}

fn suggesting<'a>(diagnostic: Diagnostic, name: &Span, known: impl Iterator<Item = &'a str>) -> Diagnostic {
    match closest(name.text(), known) {
        Some(meant) => diagnostic.with_help(format!("did you mean `{meant}`?")),
        None => diagnostic,
    }
}
