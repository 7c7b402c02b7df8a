//! What the recognizer would accept next, and the rest of the phrase that a word begins.

use std::rc::Rc;
use std::sync::Arc;

use extla_automata::{Element, GroupKind, Pattern, each_element};
use extla_source::{SourceFile, Symbol};

use crate::grammar::ClassId;
use crate::read::script::{Plan, Stage};
use crate::recognize::{Expectation, Watch};
use crate::rule::{Atom, Category, Rule, Scan, Test};
use crate::words::WORDS;
use crate::{ReadOptions, Reader, Syntax};

/// What may come next.
#[derive(Default)]
pub struct Completions {
    pub terminals: Vec<Completion>,
    pub takes_name: bool,
}

pub struct Completion {
    pub word: Symbol,
    /// The rule whose first terminal the word would be.
    pub begins: Option<Rc<Rule>>,
}

/// A piece of a phrase that is still to be written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SkeletonPiece {
    Terminal(Symbol),
    /// A part, by its name or else its class.
    Part(String),
    /// A part that is a block.
    Body(String),
    LineBreak,
}

/// How much of a pattern a skeleton shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Shortest,
    /// With each option, and one round of each repetition.
    Fullest,
}

impl Reader {
    /// What could follow the text of a file. It should stop before the word being typed.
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

    /// Every keyword of a syntax, for a place where the recognizer has lost its way.
    pub fn all_keywords(&mut self, syntax: &Syntax) -> Vec<Symbol> {
        self.grammar.go_to(syntax.foreign.as_ref().map_or(&syntax.version, |(version, _)| version));
        self.grammar.state.lexicon.words().filter(|word| crate::is_name(word.as_str())).collect()
    }

    /// A phrase of a rule, from one of its terminals on.
    pub fn skeleton(&self, rule: &Rule, from: Symbol, extent: Extent) -> Vec<SkeletonPiece> {
        let mut skeleton = Skeleton { reader: self, sought: Some(from), extent, pieces: Vec::new() };
        skeleton.add(&rule.pattern);
        skeleton.pieces
    }

    fn completions(&self, watch: Option<Watch>) -> Completions {
        let mut completions = Completions::default();
        let Some(watch) = watch else { return completions };
        for expectation in &watch.expectations {
            match expectation.category {
                Category::Name | Category::Scan(Scan::Word) => completions.takes_name = true,
                Category::Keyword(word) if word != WORDS.line_break => {
                    let rules = self.rules_begun(word, expectation, &watch);
                    if rules.is_empty() {
                        completions.terminals.push(Completion { word, begins: None });
                    }
                    completions
                        .terminals
                        .extend(rules.into_iter().map(|rule| Completion { word, begins: Some(rule) }));
                }
                _ => {}
            }
        }
        let key = |it: &Completion| (it.word.as_str(), it.begins.as_ref().map(|rule| rule.id.0));
        completions.terminals.sort_by_key(key);
        completions.terminals.dedup_by_key(|it| key(it));
        completions
    }

    /// An operator begins its rule too, though its phrase starts earlier.
    fn rules_begun(&self, word: Symbol, expectation: &Expectation, watch: &Watch) -> Vec<Rc<Rule>> {
        let is_first = |rule: &Rule| {
            let times = terminals(&rule.pattern).into_iter().filter(|&it| is_same_word(it, word)).count();
            times == 1 && first_terminals(&rule.pattern).into_iter().any(|it| is_same_word(it, word))
        };
        let rules = expectation.members.iter().map(|&member| &self.grammar.member(member).rule);
        rules.filter(|rule| expectation.phrase_start == watch.position || is_first(rule)).cloned().collect()
    }
}

impl Rule {
    /// Whether its pattern has this terminal, in either case.
    pub fn has_terminal(&self, spelling: &str) -> bool {
        terminals(&self.pattern).iter().any(|word| word.as_str().to_lowercase() == spelling.to_lowercase())
    }
}

struct Skeleton<'a> {
    reader: &'a Reader,
    /// The terminal to start from, until it is found.
    sought: Option<Symbol>,
    extent: Extent,
    pieces: Vec<SkeletonPiece>,
}

impl Skeleton<'_> {
    fn add(&mut self, pattern: &Pattern<Atom>) {
        for element in pattern {
            match (element, self.sought) {
                (Element::Atom(atom), None) => self.add_atom(atom),
                (Element::Atom(atom), Some(sought)) => {
                    if terminal(atom).is_some_and(|word| is_same_word(word, sought)) {
                        self.sought = None;
                        self.add_atom(atom);
                    }
                }
                (Element::Group(group), Some(sought)) => {
                    let has_it =
                        |it: &&Pattern<Atom>| terminals(it).iter().any(|&word| is_same_word(word, sought));
                    group.alternatives.iter().find(has_it).into_iter().for_each(|it| self.add(it));
                }
                (Element::Group(group), None) => {
                    let first = &group.alternatives[0];
                    let is_needed = matches!(group.kind, GroupKind::Choice | GroupKind::List);
                    if is_needed || self.extent == Extent::Fullest && !is_punctuation(first) {
                        self.add(first);
                    }
                }
            }
        }
    }

    fn add_atom(&mut self, atom: &Atom) {
        let grammar = &self.reader.grammar;
        let name = || atom.part.as_ref().map_or_else(|| grammar.describe(atom.matches), ToString::to_string);
        self.pieces.push(match (atom.matches, terminal(atom)) {
            (Category::Test(Test::NewLine), _) => SkeletonPiece::LineBreak,
            (Category::Test(_), _) => return,
            (_, Some(word)) if word == WORDS.line_break => SkeletonPiece::LineBreak,
            (_, Some(word)) => SkeletonPiece::Terminal(word),
            (Category::Class(ClassId::BLOCK, _), _) => SkeletonPiece::Body(name()),
            (Category::Scan(Scan::Word), _) if self.follows(&["NEW", "IS", "START"]) => {
                SkeletonPiece::Part("class".into())
            }
            (Category::Scan(Scan::Word), _) if self.follows(&["WHERE"]) => SkeletonPiece::Part("part".into()),
            // The core's helper classes mean nothing to a user.
            (Category::Class(class, _), _)
                if class.is_core()
                    && ["parameters", "variable", "declaration"]
                        .contains(&grammar.class(class).name.as_str()) =>
            {
                return grammar
                    .members_of(class)
                    .take(1)
                    .for_each(|member| self.add(&grammar.member(member).rule.pattern));
            }
            _ => SkeletonPiece::Part(name()),
        });
    }

    fn follows(&self, words: &[&str]) -> bool {
        matches!(self.pieces.last(), Some(SkeletonPiece::Terminal(word)) if words.contains(&word.as_str()))
    }
}

fn terminal(atom: &Atom) -> Option<Symbol> {
    if let Category::Keyword(word) | Category::ContextualWord(word) = atom.matches {
        Some(word)
    } else {
        None
    }
}

fn terminals(pattern: &Pattern<Atom>) -> Vec<Symbol> {
    let mut found = Vec::new();
    each_element(pattern, &mut |element| {
        if let Element::Atom(atom) = element {
            found.extend(terminal(atom));
        }
    });
    found
}

/// The pattern's first terminal, or that of each alternative if it stands in a group.
fn first_terminals(pattern: &Pattern<Atom>) -> Vec<Symbol> {
    let mut firsts = pattern.iter().map(|element| match element {
        Element::Atom(atom) => Vec::from_iter(terminal(atom)),
        Element::Group(group) => group.alternatives.iter().flat_map(first_terminals).collect(),
    });
    firsts.find(|words| !words.is_empty()).unwrap_or_default()
}

fn is_punctuation(pattern: &Pattern<Atom>) -> bool {
    let [Element::Atom(atom)] = &pattern[..] else { return false };
    terminal(atom).is_some_and(|word| !crate::is_name(word.as_str()))
}

/// A language that ignores case knows each keyword by one of its spellings.
fn is_same_word(one: Symbol, other: Symbol) -> bool {
    one.as_str().eq_ignore_ascii_case(other.as_str())
}
