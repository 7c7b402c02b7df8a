//! What an entry asks for: to run code, or one of the commands that start with a colon.

use std::path::Path;

use extla::Session;
use extla_source::{Diagnostic, closest};
use extla_syntax::{Associativity, GrammarRule, Precedence};

use crate::codes;

pub enum Command<'a> {
    Run(&'a str),
    Expand(&'a str),
    Rules(&'a str),
    Load(&'a Path),
    Reset,
    Help,
    Quit,
}

/// Each command's name, what it takes and what it does.
pub const COMMANDS: [(&str, &str, &str); 6] = [
    (":expand", "CODE", "show what the rules make of the code, without running it"),
    (":rules", "[WORD]", "list the defined rules, or all rules that have the word"),
    (":load", "FILE", "run a file here, keeping its variables, functions and syntax"),
    (":reset", "", "forget everything and start again"),
    (":help", "", "show this"),
    (":quit", "", "leave (or press Ctrl-D)"),
];

impl<'a> Command<'a> {
    /// A command may be cut short, as long as only one starts that way.
    pub fn parse(entry: &'a str) -> Result<Self, Diagnostic> {
        if !entry.trim_start().starts_with(':') {
            return Ok(Self::Run(entry));
        }
        let (word, rest) =
            entry.trim_start().split_once(char::is_whitespace).unwrap_or((entry.trim_start(), ""));
        let rest = rest.trim_start();
        let matches: Vec<_> = COMMANDS.into_iter().filter(|(name, ..)| name.starts_with(word)).collect();
        let [(name, takes, _)] = matches[..] else {
            let similar = closest(word, COMMANDS.map(|(name, ..)| name));
            let help = similar.map_or_else(
                || "`:help` lists the commands".into(),
                |name| format!("did you mean `{name}`?"),
            );
            return Err(
                Diagnostic::error(codes::WRONG_CALL, format!("there is no command `{word}`")).with_help(help)
            );
        };
        match (name, rest.is_empty()) {
            (":expand", false) => Ok(Self::Expand(rest)),
            (":rules", _) => Ok(Self::Rules(rest)),
            (":load", false) => Ok(Self::Load(Path::new(rest.trim_matches('"')))),
            (":reset", true) => Ok(Self::Reset),
            (":help", _) => Ok(Self::Help),
            (":quit", true) => Ok(Self::Quit),
            _ => {
                let usage = format!("{name} {takes}");
                Err(Diagnostic::error(
                    codes::WRONG_CALL,
                    format!("this command is written `{}`", usage.trim_end()),
                ))
            }
        }
    }

    /// The end of the entry that is code, if any is.
    pub fn code_in(entry: &'a str) -> Option<&'a str> {
        match Self::parse(entry) {
            Ok(Self::Run(code) | Self::Expand(code)) => Some(code),
            Err(_) if entry.trim() == ":expand" => Some(""),
            _ => None,
        }
    }
}

pub fn help() -> String {
    let rows = COMMANDS.map(|(name, takes, does)| format!("  {:<15}{does}\n", format!("{name} {takes}")));
    format!(
        "Type commands to run them, or an expression to see its value. Variables, functions and\n\
         syntax last from entry to entry. An unfinished entry goes on in the next line.\n\n\
         {}\n\
         Tab completes. Ctrl-C drops an unfinished entry, or stops a running one.",
        rows.concat()
    )
}

/// With no word, the core's rules are left out: there are many, and they never change.
pub fn rules(session: &mut Session, word: &str) -> String {
    let view = session.with_reader(|reader, syntax| reader.grammar_view(syntax));
    let rules =
        view.rules.iter().filter(|listed| !word.is_empty() || !listed.rule.is_core()).map(describe_rule);
    let tokens = view.tokens.iter().map(|(name, regex)| format!("{name:<14} token    \"{regex}\"\n"));
    let wanted = word.to_lowercase();
    let listing: String = rules.chain(tokens).filter(|line| line.to_lowercase().contains(&wanted)).collect();
    if listing.is_empty() { "no rules".into() } else { listing }
}

fn describe_rule(GrammarRule { rule, class, text, .. }: &GrammarRule) -> String {
    let precedence = rule.precedence().map_or_else(String::new, |Precedence { level, associativity }| {
        let grouping = match associativity {
            Associativity::Left => "",
            Associativity::Right => " RIGHT",
            Associativity::None => " NONE",
        };
        format!("  PRECEDENCE {level}{grouping}")
    });
    format!("{:<14} {class:<8} {text}{precedence}\n", rule.name())
}
