//! Writes grammars, and pieces of them, in Wirth notation.

use crate::characters::is_word_character;
use crate::model::{
    Alternative, Associativity, Expr, Grammar, Precedence, Role, Rule, Symbol, TerminalId, TerminalKind,
};

const LINE_WIDTH: usize = 100;

/// How much an expression may hold without parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Room {
    Operand,
    Sequence,
    Choice,
}

impl Grammar {
    /// One rule: on a line if it fits, else with an alternative to a line.
    pub(crate) fn rule_text(&self, rule: &Rule) -> String {
        let written = |alternative: &Alternative| {
            self.text_within(&alternative.expr, Room::Sequence) + &remark_on(alternative)
        };
        let alternatives: Vec<_> = rule.alternatives.iter().map(written).collect();
        let name = name_text(&rule.name);
        let remark = match rule.role {
            Role::Phrase => "",
            Role::Token | Role::ShortestToken => "  (* token *)",
            Role::Fragment => "  (* part of a token *)",
            Role::Skipped { .. } => "  (* skipped *)",
        };
        let line = match alternatives.is_empty() {
            true => format!("{name} = ? nothing ? ."),
            false => format!("{name} = {} .{remark}", alternatives.join(" | ")),
        };
        if line.chars().count() <= LINE_WIDTH || alternatives.len() < 2 {
            return line;
        }
        let indent = " ".repeat(name.chars().count());
        format!("{name} = {} .{remark}", alternatives.join(&format!("\n{indent} | ")))
    }

    pub(crate) fn text(&self, expr: &Expr) -> String {
        self.text_within(expr, Room::Choice)
    }

    fn text_within(&self, expr: &Expr, room: Room) -> String {
        let joined = |all: &mut dyn Iterator<Item = &Expr>, room, between| {
            all.map(|inner| self.text_within(inner, room)).collect::<Vec<_>>().join(between)
        };
        let (text, needs) = match expr {
            Expr::Empty | Expr::Action => ("ε".to_owned(), Room::Operand),
            Expr::Symbol(symbol) => (self.symbol_text(*symbol), Room::Operand),
            Expr::Sequence(items) => (
                joined(&mut items.iter().filter(|item| **item != Expr::Action), Room::Sequence, " "),
                Room::Sequence,
            ),
            Expr::Choice(options) => (joined(&mut options.iter(), Room::Sequence, " | "), Room::Choice),
            Expr::Optional(inner) => match &**inner {
                Expr::Repeat { item, separator } if **separator == Expr::Empty => {
                    (format!("{{ {} }}", self.text(item)), Room::Operand)
                }
                _ => (format!("[ {} ]", self.text(inner)), Room::Operand),
            },
            Expr::Repeat { item, separator } => match (&**item, &**separator) {
                (Expr::Symbol(_), Expr::Empty) => (format!("{0} {{ {0} }}", self.text(item)), Room::Sequence),
                _ => (format!("( {} \\ {} )", self.text(item), self.text(separator)), Room::Operand),
            },
            Expr::Except { .. } => {
                (format!("( {} )", joined(&mut expr.children(), Room::Operand, " - ")), Room::Operand)
            }
            Expr::Peek { ahead, wanted } => (
                format!("{}{}", if *wanted { '&' } else { '!' }, self.text_within(ahead, Room::Operand)),
                Room::Sequence,
            ),
        };
        if needs > room { format!("( {text} )") } else { text }
    }

    pub(crate) fn symbol_text(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Rule(id) => name_text(&self.rule(id).name),
            Symbol::Terminal(id) => self.terminal_text(id),
        }
    }

    pub(crate) fn terminal_text(&self, id: TerminalId) -> String {
        match &self.terminal(id).kind {
            TerminalKind::End => "$end".to_owned(),
            TerminalKind::Literal(text) => quote(text),
            TerminalKind::Class(name) | TerminalKind::Condition(name) => name_text(name),
            TerminalKind::Characters(set) => match set.ranges().collect::<Vec<_>>()[..] {
                [(low, high)] => format!("{}..{}", quote(&low.to_string()), quote(&high.to_string())),
                _ => set.to_string(),
            },
            TerminalKind::Regex(pattern) => format!("/{}/", pattern.replace('/', "\\/")),
            TerminalKind::Prose(words) => format!("? {words} ?"),
        }
    }
}

/// A comment with what the notation cannot say of an alternative.
fn remark_on(alternative: &Alternative) -> String {
    let rank = alternative.precedence.map(|Precedence { level, associativity }| {
        let grouping = match associativity {
            Associativity::Left => " left",
            Associativity::Right => " right",
            Associativity::None => " none",
            Associativity::Unstated => "",
        };
        format!("precedence {level}{grouping}")
    });
    let facts: Vec<_> = alternative.name.iter().cloned().chain(rank).collect();
    if facts.is_empty() { String::new() } else { format!(" (* {} *)", facts.join(", ")) }
}

/// Wirth's names have hyphens where other notations have spaces.
fn name_text(name: &str) -> String {
    name.chars().map(|c| if is_word_character(c) || c == '\'' { c } else { '-' }).collect()
}

/// Text in double quotes, or in single quotes if that saves an escape.
pub(crate) fn quote(text: &str) -> String {
    let mark = if text.contains('"') && !text.contains('\'') { '\'' } else { '"' };
    let mut quoted = String::from(mark);
    for character in text.chars() {
        match character {
            '"' | '\'' if character != mark => quoted.push(character),
            '\0' => quoted.push_str("\\u{0}"),
            _ => quoted.extend(character.escape_debug()),
        }
    }
    quoted.push(mark);
    quoted
}

/// "a", "a or b", "a, b or c", and no more than two dozen.
pub(crate) fn listed(mut items: Vec<String>, conjunction: &str) -> String {
    const MOST: usize = 24;
    if items.len() > MOST + 1 {
        let more = items.split_off(MOST).len();
        items.push(format!("{more} more"));
    }
    match items.pop() {
        Some(last) if items.is_empty() => last,
        Some(last) => format!("{} {conjunction} {last}", items.join(", ")),
        None => "nothing".to_owned(),
    }
}
