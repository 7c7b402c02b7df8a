//! The families of notation, and how to tell which one a file is in.

use std::sync::Arc;

use extla_source::SourceFile;
use rustc_hash::FxHashSet;

use super::scanner::{Kind, Lexeme, scan};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Wirth,
    Iso,
    W3c,
    Bnf,
    Plain,
    Yacc,
    Antlr,
    Abnf,
    Peg,
}

impl Dialect {
    pub const ALL: [Self; 9] = [
        Self::Wirth,
        Self::Iso,
        Self::W3c,
        Self::Bnf,
        Self::Plain,
        Self::Yacc,
        Self::Antlr,
        Self::Abnf,
        Self::Peg,
    ];

    /// The word that selects it.
    pub fn name(self) -> &'static str {
        self.names().0
    }

    pub fn description(self) -> &'static str {
        self.names().1
    }

    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Wirth => ("wirth", "Wirth notation"),
            Self::Iso => ("iso", "ISO EBNF"),
            Self::W3c => ("w3c", "W3C EBNF"),
            Self::Bnf => ("bnf", "BNF"),
            Self::Plain => ("plain", "plain BNF"),
            Self::Yacc => ("yacc", "yacc"),
            Self::Antlr => ("antlr", "ANTLR"),
            Self::Abnf => ("abnf", "ABNF"),
            Self::Peg => ("peg", "PEG notation, with unordered choice"),
        }
    }

    /// Whether punctuation with no quotes round it is a terminal.
    pub(super) fn has_bare_terminals(self) -> bool {
        matches!(self, Self::Bnf | Self::Plain)
    }

    /// Whether braces hold code.
    pub(super) fn has_actions(self) -> bool {
        matches!(self, Self::Yacc | Self::Antlr | Self::Peg)
    }
}

pub(super) fn detect(file: &Arc<SourceFile>) -> Dialect {
    let lines = || file.text().lines().map(str::trim);
    let names_a_grammar = |line: &str| {
        let words: Vec<_> = line.split(';').next().unwrap_or_default().split_whitespace().collect();
        line.contains(';') && matches!(words[..], ["grammar", _] | ["lexer" | "parser", "grammar", _])
    };
    let extension = file.name().rsplit('.').next().unwrap_or_default();
    if lines().any(|line| line.starts_with("%%")) || matches!(extension, "y" | "yy") {
        Dialect::Yacc
    } else if lines().any(names_a_grammar) || extension == "g4" {
        Dialect::Antlr
    } else if extension == "abnf" {
        Dialect::Abnf
    } else {
        Survey::new(file).dialect()
    }
}

/// A first look at the file, with the scanner at its most neutral.
struct Survey {
    lexemes: Vec<Lexeme>,
    /// Where the first rule's `=`, or the like, is.
    first_definer: usize,
}

impl Survey {
    fn new(file: &Arc<SourceFile>) -> Self {
        let lexemes = scan(file, Dialect::Wirth);
        let opens_rule = |pair: &[Lexeme]| pair[0].name().is_some() && pair[1].is_definer();
        let first_definer = lexemes.windows(2).position(opens_rule).map_or(lexemes.len(), |index| index + 1);
        Self { lexemes, first_definer }
    }

    fn dialect(&self) -> Dialect {
        let Some(definer) = self.lexemes.get(self.first_definer).map(Lexeme::mark) else {
            return Dialect::Wirth;
        };
        let quotes =
            self.count(|lexeme| matches!(lexeme.kind, Kind::Literal(_) | Kind::Set(_) | Kind::Prose(_)));
        let angled = matches!(self.lexemes[self.first_definer - 1].kind, Kind::Angled(_));
        match definer {
            "<-" | "←" => Dialect::Peg,
            "=" if self.looks_like_abnf() => Dialect::Abnf,
            _ if angled && quotes == 0 && self.brackets_are_terminals() => Dialect::Plain,
            _ if angled && self.has_iso_commas() && quotes > 0 => Dialect::Iso,
            _ if angled => Dialect::Bnf,
            "=" if self.has_iso_commas() || self.has_spaced_heads() => Dialect::Iso,
            ":" if self.has_declarations() && !self.has_groups() && quotes > 0 => Dialect::Yacc,
            ":" if self.has_lexer_rules() => Dialect::Antlr,
            "=" if quotes == 0 && !self.has_terminators() && self.has_bare_operators() => Dialect::Plain,
            "=" => Dialect::Wirth,
            _ if quotes == 0 && !self.has_groups() && (definer != "::=" || self.brackets_are_terminals()) => {
                Dialect::Plain
            }
            _ if quotes > 0 && self.has_iso_commas() => Dialect::Iso,
            _ if self.has_bare_operators() => Dialect::Bnf,
            "::=" if !self.has_wirth_brackets() => Dialect::W3c,
            _ => Dialect::Wirth,
        }
    }

    fn count(&self, test: impl Fn(&Lexeme) -> bool) -> usize {
        self.lexemes.iter().filter(|lexeme| test(lexeme)).count()
    }

    fn any_pair(&self, test: impl Fn(&Lexeme, &Lexeme) -> bool) -> bool {
        self.lexemes.windows(2).any(|pair| test(&pair[0], &pair[1]))
    }

    fn heads(&self) -> impl Iterator<Item = &str> {
        self.lexemes.windows(2).filter(|pair| pair[1].is_definer()).filter_map(|pair| pair[0].name())
    }

    fn has_declarations(&self) -> bool {
        self.count(|lexeme| matches!(lexeme.directive(), "token" | "left" | "right" | "nonassoc" | "start"))
            > 0
    }

    fn has_terminators(&self) -> bool {
        self.lexemes.last().is_some_and(|last| matches!(last.mark(), "." | ";"))
    }

    fn has_iso_commas(&self) -> bool {
        self.any_pair(|before, comma| comma.mark() == "," && before.ends_operand())
            && !self.any_pair(|before, comma| comma.mark() == "," && matches!(before.mark(), "{" | "[" | "("))
    }

    fn has_spaced_heads(&self) -> bool {
        self.lexemes.windows(3).any(|three| {
            three[0].starts_line
                && three[0].name().is_some()
                && three[1].name().is_some()
                && !three[1].starts_line
                && three[2].mark() == "="
        })
    }

    /// Alternatives are parted by `/`, or characters are given as `%x41`, and nothing ends a rule.
    fn looks_like_abnf(&self) -> bool {
        let is_code = |lexeme: &Lexeme| {
            let code = lexeme.directive().strip_prefix(['x', 'd', 'b']);
            code.is_some_and(|digits| digits.starts_with(|c: char| c.is_ascii_digit()))
        };
        let repeats = self.any_pair(|count, star| {
            matches!(count.kind, Kind::Number(_)) && star.mark() == "*" && !star.spaced
        }) || self
            .any_pair(|star, item| star.mark() == "*" && star.spaced && !item.spaced && item.mark() != ")");
        let bars = self.count(|lexeme| lexeme.mark() == "|");
        let slashes = self.count(|lexeme| lexeme.mark() == "/");
        self.count(is_code) > 0 || (!self.has_terminators() && (slashes > bars || (repeats && bars == 0)))
    }

    /// Some bracket or postfix operator can only be notation, not a terminal.
    fn has_groups(&self) -> bool {
        let postfix = self.lexemes.iter().enumerate().skip(1).any(|(index, lexeme)| {
            matches!(lexeme.mark(), "*" | "+" | "?")
                && !lexeme.spaced
                && self.lexemes[index - 1].ends_operand()
                && self
                    .lexemes
                    .get(index + 1)
                    .is_none_or(|next| next.spaced || matches!(next.mark(), ";" | ")"))
        });
        postfix || (0..self.lexemes.len()).any(|index| super::layout::encloses_bar(&self.lexemes[index..]))
    }

    /// A grammar that makes its lists by left recursion has no need of `{ }`.
    fn brackets_are_terminals(&self) -> bool {
        let mut head = None;
        let left_recursive = self.lexemes.windows(3).any(|three| {
            if three[1].is_definer() && three[0].starts_line {
                head = three[0].name();
            }
            (three[1].is_definer() || three[1].mark() == "|") && head.is_some() && three[2].name() == head
        });
        let hugs = self.any_pair(|open, next| open.mark() == "{" && !next.spaced);
        let has_postfix = self.any_pair(|close, next| {
            close.mark() == "}" && matches!(next.mark(), "*" | "+" | "?") && !next.spaced
        });
        has_postfix
            || (left_recursive && !hugs)
            || self.count(|lexeme| matches!(lexeme.mark(), "{" | "[")) == 0
    }

    /// Punctuation stands where only a terminal can.
    fn has_bare_operators(&self) -> bool {
        self.lexemes.windows(3).any(|three| match three[1].mark() {
            "+" | "*" => {
                three[1].spaced && three[2].spaced && !three[2].starts_line && three[2].name().is_some()
            }
            "<" | ">" | "," | "%" | "^" => true,
            _ => false,
        })
    }

    fn has_wirth_brackets(&self) -> bool {
        let heads: FxHashSet<_> = self.heads().collect();
        self.lexemes.windows(3).any(|three| match (three[0].mark(), &three[1].kind) {
            ("{", _) => true,
            ("[", Kind::Literal(_) | Kind::Angled(_)) => true,
            ("[", Kind::Name(name)) => {
                three[2].mark() != ":" && (three[1].spaced || heads.contains(name.as_str()))
            }
            _ => false,
        })
    }

    /// Rules in lower case, then rules in upper case that spell tokens.
    fn has_lexer_rules(&self) -> bool {
        let is_upper = |name: &str| name.starts_with(char::is_uppercase);
        let spells = self.count(|lexeme| {
            matches!(lexeme.kind, Kind::Set(_)) || matches!(lexeme.mark(), ".." | "~" | "->")
        });
        self.has_terminators()
            && spells > 0
            && !self.heads().next().is_some_and(is_upper)
            && self.heads().any(is_upper)
            && !self.has_wirth_brackets()
    }
}
