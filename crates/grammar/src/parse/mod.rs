//! Parses text with any context-free grammar.
//!
//! Each rule becomes a minimal sub-machine (`network`), and Earley's algorithm runs them all side
//! by side (`earley`), so no choice is ever final. Tokens are read where a machine asks for one
//! (`scanner`): the longest first, and shorter ones only if the text does not parse otherwise.

mod chart;
mod classes;
mod earley;
mod lexical;
mod network;
mod operators;
mod scanner;
mod token;
mod tree;

use std::sync::Arc;

use extla_source::{Diagnostic, SourceFile, Span};

use self::chart::Chart;
pub(crate) use self::classes::sample_of_class;
use self::earley::{Exhausted, Recognizer};
use self::network::Network;
use self::scanner::Cutting;
pub use self::tree::{Node, Tree};
use crate::characters::is_word_character;
use crate::codes;
use crate::model::Grammar;
use crate::wirth::listed;

/// How text is cut into tokens, where the grammar does not say.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ParseOptions {
    /// Names of token classes or rules, each with a regular expression that takes its place.
    pub classes: Vec<(String, String)>,
    /// Rules that are not to be taken for tokens, however they look.
    pub phrases: Vec<String>,
    pub comments: Vec<Comment>,
    pub ignore_case: bool,
    /// A keyword may also be a name.
    pub soft_keywords: bool,
    /// The grammar accounts for every character: none is skipped, and no rule is taken for a token.
    pub characters: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Comment {
    pub open: String,
    /// With none, the comment runs to the end of its line.
    pub close: Option<String>,
}

pub struct Parser {
    network: Network,
}

#[derive(Debug)]
pub struct Parsed {
    pub tree: Tree,
    pub warnings: Vec<Diagnostic>,
}

/// Steps of the recognizer: so many, and so many more for each byte of the text.
const BUDGET: (u64, u64) = (1_000_000_000, 1000);
/// For the later attempts, which mostly confirm that a text is wrong.
const RETRY_BUDGET: (u64, u64) = (30_000_000, 300);

impl Parser {
    pub fn new(grammar: &Grammar, options: &ParseOptions) -> Result<Self, Diagnostic> {
        Ok(Self { network: Network::new(grammar, options)? })
    }

    pub fn parse(&self, input: &Arc<SourceFile>) -> Result<Parsed, Diagnostic> {
        let attempt = |cutting, (fixed, per_byte): (u64, u64)| {
            let budget = fixed + per_byte * input.text().len() as u64;
            Recognizer::new(&self.network, input.text(), cutting, budget).recognize()
        };
        let stuck_at = match attempt(Cutting::Longest, BUDGET).map_err(|Exhausted| over_budget(input))? {
            chart if chart.accepted.is_some() => return self.finish(chart, input, None),
            chart => chart.furthest(),
        };
        let gave_up = || {
            let error = self.rejection(input, stuck_at, Cutting::Longest);
            error.with_note("shorter tokens might make it a sentence, but there are too many ways to try")
        };
        // A grammar that accounts for its blanks has no lexer, and so no longest match to depart from.
        if self.network.blanks.is_empty() && self.network.skipped.is_empty() {
            return match attempt(Cutting::Anywhere, RETRY_BUDGET).map_err(|Exhausted| gave_up())? {
                chart if chart.accepted.is_some() => self.finish(chart, input, None),
                chart => Err(self.rejection(input, chart.furthest(), Cutting::Anywhere)),
            };
        }
        match attempt(Cutting::Shorter, RETRY_BUDGET).map_err(|Exhausted| gave_up())? {
            chart if chart.accepted.is_some() => {
                return self.finish(chart, input, Some(split_token(input, stuck_at)));
            }
            _ => {}
        }
        let error = self.rejection(input, stuck_at, Cutting::Longest);
        Err(match attempt(Cutting::Anywhere, RETRY_BUDGET) {
            Ok(chart) if chart.accepted.is_some() => error
                .with_note("the text is a sentence if a keyword may be a name, or run into the next word")
                .with_help("`--soft-keywords` allows that"),
            _ => error,
        })
    }

    fn finish(
        &self,
        mut chart: Chart,
        input: &Arc<SourceFile>,
        warning: Option<Diagnostic>,
    ) -> Result<Parsed, Diagnostic> {
        let (tree, ambiguous) =
            tree::build(&self.network, &mut chart, input).map_err(|Exhausted| over_budget(input))?;
        let mut warnings = Vec::from_iter(warning);
        // Declared precedence may settle what looks ambiguous from here.
        if let Some(node) = ambiguous.map(|index| tree.node(index)).filter(|_| !self.network.has_precedence) {
            let label = format!("this `{}` can be read in two ways", node.name.unwrap_or_default());
            warnings.push(
                Diagnostic::warning(
                    codes::AMBIGUOUS_INPUT,
                    "the text has more than one tree, and one was chosen",
                )
                .at_span(Span::new(input, node.range), label)
                .with_help("`extla grammar check --lalr 1` shows where the grammar allows two readings"),
            );
        }
        Ok(Parsed { tree, warnings })
    }

    fn rejection(&self, input: &Arc<SourceFile>, at: usize, cutting: Cutting) -> Diagnostic {
        let (tokens, may_end) =
            Recognizer::new(&self.network, input.text(), cutting, u64::MAX).expected_at(at);
        let tokens: Vec<_> = tokens.iter().map(|id| &self.network.tokens[id.index()]).collect();
        let mut expected: Vec<_> = tokens.iter().map(|token| token.description.clone()).collect();
        expected.sort_by_key(|text| (text.starts_with(['"', '\'']), text.clone()));
        expected.dedup();
        expected.extend(may_end.then(|| "the end of the text".to_owned()));

        let (found, range) = describe_text_at(input.text(), at);
        let message = match expected.is_empty() {
            true => format!("the grammar allows nothing here, found {found}"),
            false => format!("expected {}, found {found}", listed(expected, "or")),
        };
        let error = Diagnostic::error(codes::NOT_A_SENTENCE, message)
            .at_span(Span::new(input, range), "no rule goes on from here");
        let mut guesses: Vec<_> = tokens.iter().filter_map(|token| token.guess.as_deref()).collect();
        guesses.dedup();
        let help = "`--token NAME=REGEX` says what a token class matches";
        guesses.into_iter().take(2).fold(error, |error, guess| error.with_note(guess).with_help(help))
    }
}

fn describe_text_at(text: &str, at: usize) -> (String, std::ops::Range<usize>) {
    const LONGEST_QUOTED: usize = 40;
    let rest = &text[at..];
    let word = rest.find(|c| !is_word_character(c)).unwrap_or(rest.len());
    match &rest[..word.max(rest.chars().next().map_or(0, char::len_utf8))] {
        "" => ("the end of the text".to_owned(), text.trim_end().len()..text.trim_end().len()),
        "\n" => ("the end of the line".to_owned(), at..at),
        found => {
            let shown =
                found[..found.floor_char_boundary(LONGEST_QUOTED)].replace(char::is_control, "\u{fffd}");
            (format!("`{shown}`"), at..at + found.len())
        }
    }
}

fn split_token(input: &Arc<SourceFile>, at: usize) -> Diagnostic {
    Diagnostic::warning(
        codes::SPLIT_TOKEN,
        "the text is a sentence only if some match stops short of its longest",
    )
    .at_span(Span::new(input, at..at), "a parser that takes the longest match fails here")
}

fn over_budget(input: &SourceFile) -> Diagnostic {
    Diagnostic::error(codes::PARSE_BUDGET, format!("parsing `{}` takes too much work", input.name()))
        .with_note("so much is needed only by a long text with a very ambiguous grammar, or by a huge tree")
        .with_help("`extla grammar check --lalr 1` finds ambiguities")
}
