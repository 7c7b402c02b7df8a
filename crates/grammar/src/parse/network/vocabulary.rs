//! Settles what the grammar leaves open: what its classes match, and which rules are tokens.

use extla_source::{Diagnostic, closest};

use crate::characters::{CharacterSet, SingleCharacters};
use crate::codes;
use crate::model::{Alternative, Expr, Grammar, Role, Terminal, TerminalId, TerminalKind};
use crate::parse::classes::{self, Meaning};
use crate::parse::{ParseOptions, lexical};

pub(super) struct Vocabulary {
    /// With the role of token on each rule that is one.
    pub grammar: Grammar,
    /// Which rules were only inferred to be tokens.
    pub inferred: Vec<bool>,
    /// For each terminal that is a class or a description, what it matches.
    pub classes: Vec<Class>,
    pub singles: SingleCharacters,
    pub any_case: bool,
    /// Whether the whole text is one token, or the user asked that nothing be skipped.
    pub is_exact: bool,
}

#[derive(Default)]
pub(super) struct Class {
    pub meanings: Vec<Meaning>,
    pub is_guessed: bool,
}

impl Vocabulary {
    pub fn new(written: &Grammar, options: &ParseOptions) -> Result<Self, Diagnostic> {
        let mut grammar = written.clone();
        let mut classes: Vec<_> = grammar.terminals.iter().map(guess).collect();
        for (name, pattern) in &options.classes {
            let id = terminal_for(&mut grammar, name, pattern)?;
            classes.resize_with(grammar.terminals.len(), Class::default);
            classes[id.index()] = Class { meanings: vec![classes::from_regex(pattern)], is_guessed: false };
        }
        let singles = SingleCharacters::new(&grammar, |id| match &classes[id.index()].meanings[..] {
            [Meaning::Characters(set)] => Some(set.clone()),
            [Meaning::AnyCharacter] => Some(CharacterSet::listing("\n").complement()),
            _ => None,
        });

        let declared: Vec<_> = grammar.rules.iter().map(|rule| rule.role).collect();
        let phrases: Vec<_> =
            options.phrases.iter().map(|name| grammar.require(name)).collect::<Result<_, _>>()?;
        if !options.characters {
            let is_vague =
                |id: &TerminalId| matches!(classes[id.index()].meanings[..], [Meaning::AnyCharacter]);
            let vague: Vec<_> = (0..classes.len()).map(TerminalId::new).filter(is_vague).collect();
            lexical::infer_tokens(&mut grammar, &singles, &vague, &phrases);
        }
        let inferred =
            grammar.rules.iter().zip(declared).map(|(rule, declared)| rule.role != declared).collect();
        let is_exact = options.characters || grammar.start().role != Role::Phrase;
        Ok(Self {
            inferred,
            classes,
            singles,
            any_case: options.ignore_case || grammar.ignore_case,
            is_exact,
            grammar,
        })
    }
}

fn guess(terminal: &Terminal) -> Class {
    let meanings = match &terminal.kind {
        TerminalKind::Class(name) => match (classes::by_name(name), &terminal.alias) {
            (_, Some(alias)) if !alias.contains(char::is_alphabetic) => Vec::new(),
            (meanings, Some(alias)) if meanings.is_empty() => classes::by_name(alias),
            (meanings, _) => meanings,
        },
        TerminalKind::Prose(words) => classes::by_description(words).into_iter().collect(),
        TerminalKind::Regex(pattern) => {
            return Class { meanings: vec![classes::from_regex(pattern)], is_guessed: false };
        }
        // Only EXTLA's recognizer can make the test, so here it always passes.
        TerminalKind::Condition(_) => {
            return Class { meanings: vec![Meaning::Pattern(String::new())], is_guessed: false };
        }
        _ => return Class::default(),
    };
    Class { meanings, is_guessed: true }
}

/// The terminal that a user's pattern is for. A rule of that name gets a new one as its body.
fn terminal_for(grammar: &mut Grammar, name: &str, pattern: &str) -> Result<TerminalId, Diagnostic> {
    if let Some(id) = grammar.find(name) {
        let (terminal, rule) = (TerminalId::new(grammar.terminals.len()), &mut grammar.rules[id.index()]);
        let span = rule.span.clone();
        rule.alternatives = vec![Alternative::new(Expr::terminal(terminal), span.clone())];
        if CharacterSet::from_regex(pattern).is_none() && rule.role == Role::Phrase {
            rule.role = Role::Token;
        }
        grammar.terminals.push(Terminal {
            kind: TerminalKind::Regex(pattern.to_owned()),
            span,
            precedence: None,
            alias: None,
        });
        return Ok(terminal);
    }
    let names = grammar.terminals.iter().map(|terminal| match &terminal.kind {
        TerminalKind::Class(name) | TerminalKind::Prose(name) => Some(name.as_str()),
        _ => None,
    });
    names.clone().position(|known| known == Some(name)).map(TerminalId::new).ok_or_else(|| {
        let error = Diagnostic::error(
            codes::NO_SUCH_RULE,
            format!("the grammar has no token class or rule `{name}`"),
        );
        match closest(name, names.flatten()) {
            Some(meant) => error.with_help(format!("did you mean `{meant}`?")),
            None => error,
        }
    })
}
