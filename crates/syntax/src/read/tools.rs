//! What editors, the REPL and the grammar commands ask of the recognizer.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use extla_automata::{Element, Group, GroupKind, Pattern};
use extla_source::{SourceFile, Span, Symbol};

use super::script::{Plan, Stage};
use super::{ReadOptions, Reader, Syntax};
use crate::grammar::{ClassId, Level, MemberId};
use crate::lex::{self, Flaw, Lexer, TokenKind};
use crate::recognize::Watch;
use crate::rule::{Atom, Category, Rule, Scan, Test};
use crate::words::WORDS;

/// A token, as the recognizer finally read it.
pub struct TokenInfo {
    pub range: Range<usize>,
    pub role: TokenRole,
    /// The oldest defined rule that reserves it, or the name of its `TOKEN`.
    pub defined_at: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenRole {
    Keyword,
    Operator,
    Name,
    Number,
    Text,
    /// What a `TOKEN` matched.
    Custom,
    Unknown,
}

/// What may come next.
#[derive(Default)]
pub struct Completions {
    pub terminals: Vec<Completion>,
    pub takes_name: bool,
}

pub struct Completion {
    pub word: Symbol,
    /// The rule that the word would begin.
    pub begins: Option<Rc<Rule>>,
}

/// The grammar in force, as plain data.
pub struct GrammarView {
    /// The class of a whole program.
    pub start: Symbol,
    pub rules: Vec<GrammarRule>,
    /// Each `TOKEN` and its regex.
    pub tokens: Vec<(Symbol, Rc<str>)>,
}

pub struct GrammarRule {
    pub rule: Rc<Rule>,
    pub class: Symbol,
    pub pattern: Pattern<GrammarAtom>,
    /// The pattern in Wirth notation.
    pub text: String,
    pub is_from_prelude: bool,
    /// Whether it is a directive, such as `DEFINE`.
    pub changes_syntax: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum GrammarAtom {
    Terminal(Symbol),
    /// A class, and the lowest precedence that its phrase may have here.
    Class(Symbol, u32),
    /// `name`, `number`, `string`, a `TOKEN`, or a definition's `pattern` or `template`.
    Token(Symbol),
    /// `newline`, `sameline`, `closing` or `called`, which read no text.
    Test(Symbol),
}

impl Reader {
    /// What could follow `text` in a file. The text should stop before the word being typed.
    pub fn complete_program(&mut self, file: &Arc<SourceFile>, options: &ReadOptions) -> Completions {
        self.begin();
        let watch = self.read_main(file, &ReadOptions { recover: true, ..options.clone() }, true).1;
        self.completions(watch)
    }

    /// The same for a REPL entry.
    pub fn complete_entry(&mut self, text: &str, syntax: &Syntax) -> Completions {
        let plan = Plan { watches_end: true, recovers: true, ..Plan::new(Stage::Entry) };
        let watch = self.try_entry(&SourceFile::new("<input>", text), syntax, plan).watch_at_end;
        self.completions(watch)
    }

    /// The tokens of a REPL entry, which may be unfinished or wrong.
    pub fn entry_tokens(&mut self, text: &str, syntax: &Syntax) -> Vec<TokenInfo> {
        let (file, plan) =
            (SourceFile::new("<input>", text), Plan { records_tokens: true, ..Plan::new(Stage::Entry) });
        let record = self.try_entry(&file, syntax, plan).tokens;
        self.describe_tokens(&file, record)
    }

    fn try_entry(&mut self, file: &Arc<SourceFile>, syntax: &Syntax, plan: Plan) -> super::script::Outcome {
        self.begin();
        let (outer_file, trace, reports) =
            (self.resume(syntax), self.trace.take(), std::mem::take(&mut self.reports));
        let outcome = self.read_file(file, plan);
        (self.file, self.trace, self.reports) = (outer_file, trace, reports);
        outcome
    }

    fn completions(&self, watch: Option<Watch>) -> Completions {
        let mut completions = Completions::default();
        let Some(watch) = watch else { return completions };
        for expectation in &watch.expectations {
            match expectation.category {
                Category::Name | Category::Scan(Scan::Word) => completions.takes_name = true,
                Category::Keyword(word) if word != WORDS.line_break => {
                    let begun =
                        expectation.members.iter().filter(|_| expectation.phrase_start == watch.position);
                    let rules: Vec<_> =
                        begun.map(|&member| Some(self.grammar.member(member).rule.clone())).collect();
                    let rules = if rules.is_empty() { vec![None] } else { rules };
                    completions.terminals.extend(rules.into_iter().map(|begins| Completion { word, begins }));
                }
                _ => {}
            }
        }
        let key = |it: &Completion| (it.word.as_str(), it.begins.as_ref().map(|rule| rule.id.0));
        completions.terminals.sort_by_key(key);
        completions.terminals.dedup_by_key(|it| key(it));
        completions
    }

    /// Text that recognition never reached is split in the grammar that is in force.
    pub(super) fn describe_tokens(
        &self,
        file: &SourceFile,
        record: BTreeMap<u32, (lex::Token, Option<MemberId>)>,
    ) -> Vec<TokenInfo> {
        if record.is_empty() {
            return Vec::new();
        }
        let lexicon = &self.grammar.state.lexicon;
        let lexer =
            Lexer { text: file.text(), lexicon: Some(lexicon), dialect: self.file.dialect.as_deref() };
        let (mut tokens, mut end, mut is_in_heading) = (Vec::new(), 0, false);
        loop {
            let fresh = lexer.token(end);
            let fresh_holder = if let TokenKind::Word(word) = fresh.kind {
                lexicon.holders(word).first().copied()
            } else {
                None
            };
            let (token, holder) = record.get(&fresh.start).copied().unwrap_or((fresh, fresh_holder));
            let range = token.start as usize..token.end as usize;
            let spelling = &file.text()[range.clone()];
            is_in_heading = matches!(spelling, "DEFINE" | "CLASS" | "TOKEN" | "USE" | "UNDEFINE")
                || is_in_heading && (!token.starts_line || self.is_still_heading(&tokens, file));
            let rule = holder.map(|holder| &self.grammar.member(holder).rule).filter(|rule| !rule.is_core());
            let mut defined_at = rule.map(|rule| rule.span().clone());
            end = token.end;
            let role = match token.kind {
                TokenKind::End | TokenKind::Invalid(Flaw::UnclosedComment) => return tokens,
                TokenKind::Word(word) if word == WORDS.line_break => continue,
                TokenKind::Word(word) if lex::is_name(word.as_str()) => TokenRole::Keyword,
                TokenKind::Word(_) if holder.is_some() || is_in_heading => TokenRole::Operator,
                TokenKind::Name(_)
                    if is_in_heading && spelling.len() > 1 && !spelling.contains(char::is_lowercase) =>
                {
                    TokenRole::Keyword
                }
                TokenKind::Name(_) => TokenRole::Name,
                TokenKind::Number | TokenKind::Invalid(Flaw::LongNumber) => TokenRole::Number,
                TokenKind::Text | TokenKind::Invalid(_) => TokenRole::Text,
                TokenKind::Custom(_) => {
                    let class = self
                        .grammar
                        .token_classes()
                        .iter()
                        .rev()
                        .find(|class| class.matches_all_of(spelling));
                    defined_at = class.map(|class| class.span.clone());
                    TokenRole::Custom
                }
                TokenKind::Word(_) | TokenKind::Phrase => TokenRole::Unknown,
            };
            is_in_heading &= !matches!(spelling, "MEANING" | "COMPUTE" | "ENDDEFINE" | ";");
            tokens.push(TokenInfo { range, role, defined_at });
        }
    }

    /// Only the heading of a `DEFINE` goes on over several lines.
    fn is_still_heading(&self, tokens: &[TokenInfo], file: &SourceFile) -> bool {
        let mut words = tokens.iter().rev().map(|token| &file.text()[token.range.clone()]);
        words.find(|word| matches!(*word, "DEFINE" | "CLASS" | "TOKEN" | "USE" | "UNDEFINE"))
            == Some("DEFINE")
    }

    /// The rules in force, oldest first. For a foreign program they are its language's.
    pub fn grammar_view(&mut self, syntax: &Syntax) -> GrammarView {
        let (version, start) = syntax.foreign.clone().unwrap_or((syntax.version.clone(), ClassId::BLOCK));
        self.grammar.go_to(&version);
        let describe = |id| {
            let member = self.grammar.member(id);
            GrammarRule {
                rule: member.rule.clone(),
                class: self.grammar.class(member.class).name,
                pattern: self.plain_pattern(&member.rule.pattern),
                text: self.grammar.describe_pattern(&member.rule),
                is_from_prelude: member.placement.level == Level::Prelude,
                changes_syntax: member.rule.is_directive(),
            }
        };
        GrammarView {
            start: self.grammar.class(start).name,
            rules: self.grammar.all_members().into_iter().map(describe).collect(),
            tokens: self
                .grammar
                .state
                .lexicon
                .classes()
                .iter()
                .map(|class| (class.name, class.regex.clone()))
                .collect(),
        }
    }

    fn plain_pattern(&self, pattern: &Pattern<Atom>) -> Pattern<GrammarAtom> {
        let all =
            |branches: &[Pattern<Atom>]| branches.iter().map(|branch| self.plain_pattern(branch)).collect();
        let plain = |element: &Element<Atom>| match element {
            Element::Group(Group { kind, alternatives, separators, tag }) => Element::Group(Group {
                kind: *kind,
                alternatives: all(alternatives),
                separators: all(separators),
                tag: *tag,
            }),
            Element::Atom(atom) => {
                Element::Atom(match (atom.matches, Symbol::new(&self.grammar.describe(atom.matches))) {
                    (Category::Keyword(word) | Category::ContextualWord(word), _) => {
                        GrammarAtom::Terminal(word)
                    }
                    (Category::Class(_, binding), name) => GrammarAtom::Class(name, binding.0),
                    (Category::Test(_), name) => GrammarAtom::Test(name),
                    (_, name) => GrammarAtom::Token(name),
                })
            }
        };
        pattern.iter().map(plain).collect()
    }

    /// The shortest phrase of a rule, as terminals and, with `true`, the names of the parts between them.
    pub fn skeleton(&self, rule: &Rule) -> Vec<(String, bool)> {
        fn add(reader: &Reader, pattern: &Pattern<Atom>, pieces: &mut Vec<(String, bool)>) {
            for element in pattern {
                match element {
                    Element::Atom(Atom {
                        matches: Category::Keyword(word) | Category::ContextualWord(word),
                        ..
                    }) => {
                        pieces.push((word.to_string(), false));
                    }
                    Element::Atom(Atom { matches: Category::Test(Test::NewLine), .. }) => {
                        pieces.push(("\n".into(), false))
                    }
                    Element::Atom(Atom { matches: Category::Test(_), .. }) => {}
                    Element::Atom(Atom { part: Some(part), .. }) => pieces.push((part.to_string(), true)),
                    Element::Atom(atom) => pieces.push((reader.grammar.describe(atom.matches), true)),
                    Element::Group(group) if matches!(group.kind, GroupKind::Choice | GroupKind::List) => {
                        add(reader, &group.alternatives[0], pieces);
                    }
                    Element::Group(_) => {}
                }
            }
        }
        let mut pieces = Vec::new();
        add(self, &rule.pattern, &mut pieces);
        pieces
    }
}
