//! Going on after a syntax error, to find the next one (after Neto, 1993, section 3.2).
//!
//! First one token is left out, put in or replaced. Failing that, text is skipped up to the end of
//! the line. Each repair is tried on the automaton itself, so it works inside any user's syntax,
//! and the one that lets recognition go furthest is kept.

use extla_source::Symbol;

use super::script::Cursor;
use crate::grammar::ClassId;
use crate::lex::{TokenKind, is_name};
use crate::recognize::{Input, Position, Recognizer, Repair, Token, Watch};
use crate::rule::{Category, Scan};
use crate::words::{DIRECTIVES, WORDS};

#[derive(Default)]
pub(super) struct Recovery {
    repairs_made: usize,
    /// An error before this is too near the last one to be told from it.
    quiet_until: Option<Position>,
    /// Text was skipped, which may have opened a construct whose closing words are still to come.
    has_skipped: bool,
}

const MOST_REPAIRS: usize = 200;
/// How many tokens a repair must let through, and how many commands make it a full success.
const TOKENS_TO_PASS: usize = 2;
const COMMANDS_TO_PASS: usize = 4;
const MOST_TOKENS_TRIED: usize = 24;

impl Recovery {
    /// Whether the error may be only the result of an earlier one.
    pub fn is_echo(&self, recognizer: &Recognizer<'_>, watch: &Watch) -> bool {
        let is_closer = |token: &Token| match token.kind {
            TokenKind::Word(word) => {
                token.starts_line
                    && is_name(word.as_str())
                    && !recognizer.reader.begins_with(ClassId::COMMAND, word)
            }
            kind => kind == TokenKind::End,
        };
        let is_between_commands =
            watch.expectations.iter().any(|it| matches!(it.category, Category::Class(ClassId::COMMAND, _)));
        self.quiet_until.is_some_and(|quiet| watch.position < quiet)
            || self.has_skipped
                && is_between_commands
                && watch.found.as_ref().is_some_and(|(token, _)| is_closer(token))
            || recognizer.is_near_lost_terminal(watch)
    }

    /// Changes the input so that recognition gets past the error. Says whether it could.
    pub fn repair(&mut self, recognizer: &mut Recognizer<'_>, watch: &Watch, restart: Cursor) -> bool {
        let Some((token, version)) = &watch.found else { return false };
        self.repairs_made += 1;
        recognizer.reader.grammar.go_to(version);
        let line = recognizer.rest_of_line(*token);
        let enough = (0..TOKENS_TO_PASS).fold(*token, |token, _| recognizer.token(token.end)).start;

        let mut best: Option<(Position, Position, Repair)> = None;
        for (at, repair) in recognizer.candidates(watch, *token, &line) {
            // Recovery may use only half of the steps, so that it never causes an error itself.
            let budget = &recognizer.reader.budget;
            if self.repairs_made > MOST_REPAIRS
                || budget.halted.is_some()
                || budget.steps > budget.most_steps / 2
            {
                return false;
            }
            let earlier = recognizer.set_repair(at, Some(repair));
            recognizer.furthest = Position::START;
            let passes = recognizer.rehearse(|it| it.run_from(restart, COMMANDS_TO_PASS, token.end));
            let reached = if passes { Position::of_offset(u32::MAX >> 1) } else { recognizer.furthest };
            recognizer.set_repair(at, earlier);
            let beyond = if let Repair::SkipTo(end) = repair { end } else { token.end };
            let is_progress = passes
                || !opens_more(watch, repair)
                    && reached >= enough
                    && reached > recognizer.token(beyond).start;
            // A skip gets further for nothing, so it has to do better than the rest of the line.
            let is_better = best.is_none_or(|(known, ..)| {
                reached > known && (beyond <= token.end || known <= line[line.len() - 1])
            });
            if is_progress && is_better {
                best = Some((reached, at, repair));
            }
            if passes && is_better {
                break;
            }
        }

        let line_end = line[line.len() - 1];
        self.quiet_until = Some(line.get(TOKENS_TO_PASS).copied().unwrap_or(line_end));
        let (at, repair) = match best {
            Some((_, at, repair)) => (at, repair),
            None if token.kind == TokenKind::End => return false,
            None => {
                self.quiet_until = Some(recognizer.token(line_end).end);
                (token.start, Repair::SkipTo(line_end))
            }
        };
        let is_keyword = matches!(token.kind, TokenKind::Word(word) if is_name(word.as_str()));
        self.has_skipped |= best.is_none()
            || matches!(repair, Repair::SkipTo(end) if is_keyword || end > token.end || at < token.start);
        recognizer.set_repair(at, Some(repair));
        true
    }
}

impl Recognizer<'_> {
    fn set_repair(&mut self, at: Position, repair: Option<Repair>) -> Option<Repair> {
        self.forget();
        if let Input::Text(text) = &mut self.input { text.set_repair(at, repair) } else { None }
    }

    /// Whether the line of the error, or of the name before it, may be meant for a rule that failed.
    fn is_near_lost_terminal(&self, watch: &Watch) -> bool {
        let Input::Text(input) = &self.input else { return false };
        let (text, from) = (input.file.text(), watch.stranded.unwrap_or(watch.position));
        let (start, end) = (from.offset() as usize, watch.position.offset() as usize);
        let start = text[..start].rfind('\n').unwrap_or(0);
        let end = text[end..].find('\n').map_or(text.len(), |length| end + length);
        self.reader.file.lost_terminals.iter().any(|terminal| text[start..end].contains(terminal))
    }

    /// Where each token ends, from this one to the last of its line.
    fn rest_of_line(&mut self, first: Token) -> Vec<Position> {
        let mut ends = vec![first.end];
        loop {
            let next = self.token(ends[ends.len() - 1]);
            if next.starts_line
                || next.kind == TokenKind::End
                || next.kind == TokenKind::Word(WORDS.line_break)
            {
                return ends;
            }
            ends.push(next.end);
        }
    }

    /// The repairs to try, the likeliest first.
    fn candidates(&mut self, watch: &Watch, token: Token, line: &[Position]) -> Vec<(Position, Repair)> {
        let mut wanted: Vec<TokenKind> = Vec::new();
        let mut expectations = watch.expectations.clone();
        expectations.sort_by_key(|it| {
            (it.is_operator, it.is_nested, it.is_optional, std::cmp::Reverse(it.phrase_start))
        });
        for kind in expectations.iter().filter_map(|expectation| sample_kind(expectation.category)) {
            if wanted.len() < MOST_TOKENS_TRIED && !wanted.contains(&kind) && !starts_directive(kind) {
                wanted.push(kind);
            }
        }

        let mut candidates = Vec::new();
        if let Some(start) = watch.stranded {
            let name = self.token(start);
            candidates
                .extend(self.keyword_like(name).map(|word| (start, Repair::Replace(TokenKind::Word(word)))));
            candidates.push((start, Repair::Insert(TokenKind::Word(Symbol::new("LET")))));
        }
        candidates.extend(
            self.keyword_like(token).map(|word| (token.start, Repair::Replace(TokenKind::Word(word)))),
        );
        let removal = (token.kind != TokenKind::End).then_some((token.start, Repair::SkipTo(token.end)));
        // A word at the start of a line is seldom there by accident.
        let (early, late) = if token.starts_line { (None, removal) } else { (removal, None) };
        candidates.extend(early);
        candidates.extend(wanted.iter().map(|&kind| (token.start, Repair::Insert(kind))));
        candidates.extend(late);
        if token.kind == TokenKind::End {
            return candidates;
        }
        candidates.extend(wanted.iter().map(|&kind| (token.start, Repair::Replace(kind))));

        let line_end = line[line.len() - 1];
        candidates.extend(
            line.iter().skip(1).take(MOST_TOKENS_TRIED).map(|&end| (token.start, Repair::SkipTo(end))),
        );
        for start in [watch.stranded, watch.command_start].into_iter().flatten() {
            candidates.extend([token.start, line_end].map(|end| (start, Repair::SkipTo(end))));
        }
        candidates
    }
}

/// A bracket or an operator that is put in can get far by making the rest of the text its own.
fn opens_more(watch: &Watch, repair: Repair) -> bool {
    let (Repair::Insert(TokenKind::Word(word)) | Repair::Replace(TokenKind::Word(word))) = repair else {
        return false;
    };
    let mut reasons = watch.expectations.iter().filter(|it| it.is_keyword(word.as_str()));
    !is_name(word.as_str())
        && reasons.all(|it| it.is_operator || it.is_nested || Some(it.phrase_start) == watch.stranded)
}

/// These take any word as a name, so putting one in would get far by swallowing the text.
fn starts_directive(kind: TokenKind) -> bool {
    matches!(kind, TokenKind::Word(word) if DIRECTIVES.contains(&word.as_str()))
}

fn sample_kind(category: Category) -> Option<TokenKind> {
    Some(match category {
        Category::Keyword(word) | Category::ContextualWord(word) => TokenKind::Word(word),
        Category::Name | Category::Scan(Scan::Word) => TokenKind::Name(Symbol::new("_")),
        Category::Number | Category::Class(ClassId::EXPR, _) | Category::Scan(Scan::Level) => {
            TokenKind::Number
        }
        Category::Text | Category::Scan(Scan::Text) => TokenKind::Text,
        Category::Token(_) => TokenKind::Custom(None),
        Category::Class(..) | Category::Test(_) | Category::Scan(_) => return None,
    })
}
