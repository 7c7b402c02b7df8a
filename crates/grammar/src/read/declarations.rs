//! yacc's `%token`, `%left` and `%start`, and Lark's `%ignore`. Any dialect may have them.

use extla_source::Diagnostic;

use super::scanner::{Kind, Lexeme};
use super::{Dialect, bad_grammar};
use crate::builder::Builder;
use crate::model::{Alternative, Associativity, Expr, Precedence, Role, RuleId, TerminalId, TerminalKind};

/// A directive and its arguments.
pub(super) struct Declaration(Vec<Lexeme>);

#[derive(Default)]
pub(super) struct Declared {
    pub start: Option<RuleId>,
    pub tokens: Vec<TerminalId>,
}

/// Parts the lexemes of rules from the declarations.
pub(super) fn extract(lexemes: Vec<Lexeme>, dialect: Dialect) -> (Vec<Lexeme>, Vec<Declaration>) {
    let mut in_preamble = lexemes.iter().any(|lexeme| lexeme.mark() == "%%");
    let (mut rules, mut declarations) = (Vec::<Lexeme>::new(), Vec::<Declaration>::new());
    let mut declaring = false;
    for lexeme in lexemes {
        let belongs_in_rule =
            matches!(lexeme.directive(), "prec" | "empty" | "dprec" | "merge" | "expect" | "expect-rr");
        if lexeme.mark() == "%%" {
            (in_preamble, declaring) = (false, false);
        } else if !lexeme.directive().is_empty() && (in_preamble || !belongs_in_rule) {
            declarations.push(Declaration(vec![lexeme]));
            declaring = true;
        } else if let Some(Declaration(open)) = declarations.last_mut()
            && declaring
            && (in_preamble || !lexeme.starts_line)
        {
            declaring = lexeme.mark() != ";" || dialect.has_bare_terminals();
            open.push(lexeme);
        } else if !in_preamble {
            declaring = false;
            add_to_rules(&mut rules, lexeme, dialect);
        }
    }
    (rules, declarations)
}

fn add_to_rules(rules: &mut Vec<Lexeme>, lexeme: Lexeme, dialect: Dialect) {
    match (dialect, &mut rules[..], &lexeme.kind) {
        // The name that an action knows a symbol by: `exp[left]`.
        (Dialect::Yacc, [.., open, _], _) if open.mark() == "[" && lexeme.mark() == "]" => {
            rules.truncate(rules.len() - 2)
        }
        // One name of several words.
        (
            Dialect::Iso,
            [.., Lexeme { kind: Kind::Name(name), span, .. }],
            Kind::Name(_) | Kind::Number(_),
        ) if !lexeme.starts_line => {
            *name = format!("{name} {}", lexeme.span.text());
            span.end = lexeme.span.end;
        }
        _ => rules.push(lexeme),
    }
}

pub(super) fn apply(declarations: &[Declaration], builder: &mut Builder) -> Result<Declared, Diagnostic> {
    let mut declared = Declared::default();
    // Tokens come first, as `%left "+"` may use an alias that is given further down.
    for Declaration(lexemes) in declarations {
        if matches!(lexemes[0].directive(), "token" | "term" | "declare") {
            declare_tokens(&lexemes[1..], builder, &mut declared.tokens);
        }
    }
    for (level, Declaration(lexemes)) in (1..).zip(declarations) {
        let arguments = &lexemes[1..];
        let associativity = match lexemes[0].directive() {
            "left" => Associativity::Left,
            "right" => Associativity::Right,
            "nonassoc" | "binary" => Associativity::None,
            "precedence" => Associativity::Unstated,
            "start" => {
                declared.start = start_rule(arguments, builder)?;
                continue;
            }
            "ignore" => {
                arguments.iter().for_each(|argument| ignore(argument, builder));
                continue;
            }
            _ => continue,
        };
        for argument in arguments.iter().filter(|argument| argument.mark() != ";") {
            if let Some(id) = terminal(argument, builder) {
                builder.terminals[id.index()].precedence = Some(Precedence { level, associativity });
                declared.tokens.push(id);
            }
        }
    }
    Ok(declared)
}

fn declare_tokens(arguments: &[Lexeme], builder: &mut Builder, tokens: &mut Vec<TerminalId>) {
    let mut named = None;
    for argument in arguments {
        match &argument.kind {
            // `_("text")` marks an alias for translation.
            Kind::Name(name) if name != "_" => {
                named = terminal(argument, builder);
                tokens.extend(named);
            }
            Kind::Literal(alias) if argument.span.text().starts_with('"') => {
                named.take().into_iter().for_each(|id| builder.alias(id, alias));
            }
            _ => {}
        }
    }
}

/// The terminal that an argument of a directive names.
pub(super) fn terminal(argument: &Lexeme, builder: &mut Builder) -> Option<TerminalId> {
    let kind = match &argument.kind {
        Kind::Name(name) => TerminalKind::Class(name.clone()),
        Kind::Literal(text) if !text.is_empty() => TerminalKind::Literal(text.clone()),
        Kind::Mark => TerminalKind::Literal(argument.mark().to_owned()),
        _ => return None,
    };
    Some(builder.terminal(kind, &argument.span))
}

fn start_rule(arguments: &[Lexeme], builder: &Builder) -> Result<Option<RuleId>, Diagnostic> {
    let Some((name, span)) = arguments.iter().find_map(|argument| Some((argument.name()?, &argument.span)))
    else {
        return Ok(None);
    };
    let missing =
        || bad_grammar(span, format!("the start rule `{name}` is not defined"), "no rule has this name");
    builder.find(name).map(Some).ok_or_else(missing)
}

fn ignore(argument: &Lexeme, builder: &mut Builder) {
    let role = Role::Skipped { shortest: false };
    let kind = match &argument.kind {
        Kind::Name(name) => match builder.find(name) {
            Some(rule) => return builder.rules[rule.index()].role = role,
            None => TerminalKind::Class(name.clone()),
        },
        Kind::Literal(text) if !text.is_empty() => TerminalKind::Literal(text.clone()),
        Kind::Regex(pattern) => TerminalKind::Regex(pattern.clone()),
        _ => return,
    };
    let expr = Expr::terminal(builder.terminal(kind, &argument.span));
    let rule = builder.declare("ignored", &argument.span, role);
    builder.rules[rule.index()].alternatives.push(Alternative::new(expr, argument.span.clone()));
}
