//! Finds where each rule starts and ends, with or without a terminator.

use extla_source::{Diagnostic, Span};

use super::scanner::{Kind, Lexeme};
use super::{Dialect, bad_grammar};

/// One `name = body`. Several may define the same rule.
pub(super) struct Definition<'a> {
    pub name: &'a str,
    pub span: &'a Span,
    pub is_angled: bool,
    pub definer: &'a Lexeme,
    pub body: &'a [Lexeme],
}

pub(super) fn definitions(lexemes: &[Lexeme], dialect: Dialect) -> Result<Vec<Definition<'_>>, Diagnostic> {
    let heads = heads(lexemes, dialect);
    let opening = heads.first().map_or(lexemes.len(), |&head| decorated_start(lexemes, head));
    if let Some(stray) = lexemes[..opening].iter().find(|lexeme| lexeme.mark() != ";") {
        return Err(match stray.kind {
            Kind::Fault(message) => bad_grammar(&stray.span, message, "it starts here"),
            _ => bad_grammar(
                &stray.span,
                "expected a rule",
                "a rule starts with its name and `=`, `::=`, `:` or `->`",
            ),
        });
    }
    let ends = heads.iter().skip(1).map(|&next| decorated_start(lexemes, next)).chain([lexemes.len()]);
    let define = |(&head, end): (&usize, usize)| Definition {
        name: lexemes[head].name().unwrap_or_default(),
        span: &lexemes[head].span,
        is_angled: matches!(lexemes[head].kind, Kind::Angled(_)),
        definer: &lexemes[head + 1],
        body: &lexemes[head + 2..end.max(head + 2)],
    };
    let mut definitions: Vec<_> = heads.iter().zip(ends).map(define).collect();

    // Where `;` can be a terminal, it is the terminator only if it ends nearly every rule.
    let ends_with =
        |definition: &Definition, mark: &str| definition.body.last().is_some_and(|last| last.mark() == mark);
    let is_terminator = |mark: &&str| {
        let ended = definitions.iter().filter(|definition| ends_with(definition, mark)).count();
        let all_but_last = ended + 1 == definitions.len()
            && ended > 0
            && !definitions.last().is_some_and(|last| ends_with(last, mark));
        match dialect {
            Dialect::Antlr | Dialect::Peg => *mark == ";",
            _ => !dialect.has_bare_terminals() || ended * 4 >= definitions.len() * 3 || all_but_last,
        }
    };
    let terminators: Vec<_> = [";", "."].into_iter().filter(is_terminator).collect();
    for definition in &mut definitions {
        while let [before @ .., last] = definition.body
            && terminators.contains(&last.mark())
        {
            definition.body = before;
            if dialect != Dialect::Yacc {
                break;
            }
        }
    }
    Ok(definitions)
}

/// The index of each name that starts a rule.
fn heads(lexemes: &[Lexeme], dialect: Dialect) -> Vec<usize> {
    let mut heads: Vec<usize> = Vec::new();
    for (index, pair) in lexemes.windows(2).enumerate() {
        if pair[0].name().is_none() || !pair[1].is_definer() {
            continue;
        }
        let as_before = heads.first().is_none_or(|&first| lexemes[first + 1].mark() == pair[1].mark());
        let start = decorated_start(lexemes, index);
        let set_apart =
            start == 0 || lexemes[start].starts_line || matches!(lexemes[start - 1].mark(), ";" | ".");
        let is_head = match dialect {
            Dialect::Bnf | Dialect::Plain => as_before && (set_apart || pair[1].mark() == "::="),
            Dialect::Yacc | Dialect::Antlr | Dialect::Peg => as_before,
            _ => set_apart || (as_before && pair[1].mark() != ":"),
        };
        if is_head {
            heads.push(index);
        }
    }
    heads
}

/// Where a rule starts, counting a number before its name (`[12]`, `12.`) or Lark's `?`.
fn decorated_start(lexemes: &[Lexeme], head: usize) -> usize {
    let is_number = |lexeme: &Lexeme| lexeme.span.text().starts_with(|c: char| c.is_ascii_digit());
    let length = match &lexemes[..head] {
        _ if lexemes[head].starts_line => 0,
        [.., open, number, close]
            if open.starts_line
                && matches!(open.mark(), "[" | "(")
                && is_number(number)
                && !close.mark().is_empty() =>
        {
            3
        }
        [.., number, stop] if number.starts_line && is_number(number) && matches!(stop.mark(), "." | ")") => {
            2
        }
        [.., sign] if sign.starts_line && (is_number(sign) || matches!(sign.mark(), "?" | "!")) => 1,
        _ => 0,
    };
    head - length
}

/// The distance to the bracket that closes the one that `lexemes` starts with.
pub(super) fn closing(lexemes: &[Lexeme]) -> Option<usize> {
    /// No group that someone wrote is longer, and looking further would be quadratic.
    const FURTHEST: usize = 1000;
    let open = lexemes.first()?.mark();
    let close = closer(open)?;
    let mut depth = 0;
    lexemes.iter().take(FURTHEST).take_while(|lexeme| lexeme.mark() != "::=").position(|lexeme| {
        depth += i32::from(lexeme.mark() == open) - i32::from(lexeme.mark() == close);
        depth == 0
    })
}

pub(super) fn closer(open: &str) -> Option<&'static str> {
    match open {
        "(" => Some(")"),
        "[" => Some("]"),
        "{" => Some("}"),
        _ => None,
    }
}

/// Whether `lexemes` starts with brackets round a choice. In `( | )` they are two terminals.
pub(super) fn encloses_bar(lexemes: &[Lexeme]) -> bool {
    closing(lexemes).is_some_and(|end| {
        let inside = &lexemes[1..end];
        inside.first().is_some_and(|first| first.mark() != "|")
            && inside.iter().any(|lexeme| lexeme.mark() == "|")
    })
}
