//! The part of the lexer that rules change: keywords, operators and `TOKEN` classes.

use std::rc::Rc;

use extla_automata::CounterAutomaton;
use extla_source::{Span, Symbol};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::grammar::MemberId;

pub(crate) struct Lexicon {
    /// The rules that hold each terminal. It is reserved until the last of them goes.
    holders: FxHashMap<Symbol, SmallVec<[MemberId; 2]>>,
    /// By the index of each symbol.
    uses: Vec<WordUse>,
    /// The terminals that are not spelt like names, by their first byte.
    operators: Box<[Vec<Symbol>; 256]>,
    classes: Vec<Rc<TokenClass>>,
    /// Counts changes, so that a token read earlier can be known to be stale.
    generation: u32,
}

#[derive(Clone, Copy, Default)]
struct WordUse {
    is_reserved: bool,
    /// Some rule has had it as a terminal without reserving it.
    is_contextual: bool,
}

/// A class of one token, made by `TOKEN`.
pub(crate) struct TokenClass {
    pub id: TokenClassId,
    pub name: Symbol,
    pub regex: Rc<str>,
    pub automaton: CounterAutomaton,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TokenClassId(pub u32);

impl Default for Lexicon {
    fn default() -> Self {
        let operators = Box::new([const { Vec::new() }; 256]);
        Self {
            holders: FxHashMap::default(),
            uses: Vec::new(),
            operators,
            classes: Vec::new(),
            generation: 0,
        }
    }
}

impl Lexicon {
    #[inline]
    pub fn generation(&self) -> u32 {
        self.generation
    }

    pub fn reserve(&mut self, word: Symbol, holder: MemberId) {
        let holders = self.holders.entry(word).or_default();
        holders.push(holder);
        if holders.len() == 1 {
            self.use_of(word).is_reserved = true;
            self.generation = self.generation.wrapping_add(1);
            if !super::is_name(word.as_str()) {
                self.operators[first_byte(word.as_str())].push(word);
            }
        }
    }

    pub fn release(&mut self, word: Symbol, holder: MemberId) {
        let Some(holders) = self.holders.get_mut(&word) else { return };
        if let Some(index) = holders.iter().rposition(|&known| known == holder) {
            holders.remove(index);
        }
        if holders.is_empty() {
            self.generation = self.generation.wrapping_add(1);
            self.holders.remove(&word);
            self.use_of(word).is_reserved = false;
            self.operators[first_byte(word.as_str())].retain(|&known| known != word);
        }
    }

    pub fn add_class(&mut self, class: &Rc<TokenClass>) {
        self.generation = self.generation.wrapping_add(1);
        self.classes.push(class.clone());
    }

    pub fn remove_class(&mut self, class: &TokenClass) {
        self.generation = self.generation.wrapping_add(1);
        self.classes.retain(|known| known.id != class.id);
    }

    pub fn mark_contextual(&mut self, word: Symbol) {
        if !std::mem::replace(&mut self.use_of(word).is_contextual, true) {
            self.generation = self.generation.wrapping_add(1);
        }
    }

    fn use_of(&mut self, word: Symbol) -> &mut WordUse {
        if self.uses.len() <= word.index() {
            self.uses.resize(word.index() + 1, WordUse::default());
        }
        &mut self.uses[word.index()]
    }

    #[inline]
    pub fn reserves(&self, word: Symbol) -> bool {
        self.uses.get(word.index()).is_some_and(|it| it.is_reserved)
    }

    /// Whether a name spelt so may also be read as a terminal.
    #[inline]
    pub fn is_contextual(&self, word: Symbol) -> bool {
        self.uses.get(word.index()).is_some_and(|it| it.is_contextual)
    }

    pub fn holders(&self, word: Symbol) -> &[MemberId] {
        self.holders.get(&word).map_or(&[], |holders| holders)
    }

    pub fn words(&self) -> impl Iterator<Item = Symbol> {
        self.holders.keys().copied()
    }

    pub fn classes(&self) -> &[Rc<TokenClass>] {
        &self.classes
    }

    /// Whether no operator or `TOKEN` could rival the name that starts `rest`.
    #[inline]
    pub(super) fn has_only_words_like(&self, rest: &str) -> bool {
        self.classes.is_empty() && self.operators[first_byte(rest)].is_empty()
    }

    /// The longest terminal that starts `rest`, which starts with `name` if with any.
    #[inline]
    pub(super) fn longest_keyword(
        &self,
        rest: &str,
        name: Option<(Symbol, usize)>,
    ) -> Option<(Symbol, usize)> {
        let mut longest = name.filter(|&(name, _)| self.reserves(name));
        for &word in &self.operators[first_byte(rest)] {
            let length = word.as_str().len();
            if longest.is_none_or(|(_, known)| length > known)
                && (length == 1 || rest.starts_with(word.as_str()))
            {
                longest = Some((word, length));
            }
        }
        longest
    }

    /// The classes run side by side, so tokens that share a prefix do not disturb each other.
    #[inline]
    pub(super) fn longest_custom(&self, rest: &str) -> Option<usize> {
        self.classes
            .iter()
            .filter_map(|class| class.automaton.longest_match(rest))
            .max()
            .filter(|&length| length > 0)
    }
}

impl TokenClass {
    pub fn matches_all_of(&self, text: &str) -> bool {
        self.automaton.longest_match(text) == Some(text.len())
    }
}

fn first_byte(text: &str) -> usize {
    text.bytes().next().map_or(0, usize::from)
}
