//! Which rules belong to which classes, on what level, and which of them hide others.

use std::hash::BuildHasher;
use std::rc::Rc;

use extla_automata::Action;
use extla_source::{Span, Symbol};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{ClassId, Grammar, Item, Named};
use crate::rule::{Category, Rule};

/// A rule as an alternative of one class.
pub(crate) struct Member {
    pub rule: Rc<Rule>,
    pub class: ClassId,
    pub placement: Placement,
    outline: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct MemberId(u32);

/// How a rule comes to be in force.
#[derive(Clone)]
pub(crate) struct Placement {
    pub level: Level,
    /// The `USE` that brought it.
    pub imported_at: Option<Span>,
    /// False for a language's rules inside its own module, which is still EXTLA text.
    pub reserves_words: bool,
    /// In a language that ignores case, the one spelling of each keyword.
    pub spellings: Option<Rc<[(Symbol, Symbol)]>>,
}

/// Between matches of equal length, the rule on the higher level wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Core,
    Prelude,
    Imported,
    /// `entry` counts the REPL entries or `eval`s so far, each of which may redefine the earlier.
    Own {
        entry: u32,
        depth: u32,
    },
}

impl Placement {
    pub fn on(level: Level) -> Self {
        Self { level, imported_at: None, reserves_words: true, spellings: None }
    }

    pub fn spelling(&self, word: Symbol) -> Symbol {
        self.spellings
            .iter()
            .flat_map(|all| all.iter())
            .find(|(from, _)| *from == word)
            .map_or(word, |(_, to)| *to)
    }
}

impl Grammar {
    pub fn member(&self, id: MemberId) -> &Member {
        &self.members[id.0 as usize]
    }

    /// Whether the member is in force and not hidden.
    pub fn is_wired(&self, id: MemberId) -> bool {
        self.state.wired.contains_key(&id)
    }

    /// The alternatives of a class that are in force and not hidden, oldest first.
    pub fn members_of(&self, class: ClassId) -> impl DoubleEndedIterator<Item = MemberId> {
        self.class(class).members.iter().copied().filter(|id| self.state.wired.contains_key(id))
    }

    /// The alternatives of every class that are in force and not hidden, oldest first.
    pub fn all_members(&self) -> Vec<MemberId> {
        let mut members: Vec<_> = self.state.wired.keys().copied().collect();
        members.sort_unstable();
        members
    }

    /// Makes `rule` an alternative of `class`. If it is one on this level or a higher, nothing changes.
    pub fn join(&mut self, rule: &Rc<Rule>, class: ClassId, placement: &Placement) -> MemberId {
        let outline = FxBuildHasher.hash_one((class, rule.outline()));
        let is_same = |known: &Member| known.rule.id == rule.id && known.class == class;
        let mut same = self.lookalikes(outline).iter().filter(|&&id| is_same(self.member(id)));
        if let Some(&known) = same.find(|&&id| self.member(id).placement.level >= placement.level) {
            return known;
        }
        let id = MemberId(self.members.len() as u32);
        self.members.push(Member { rule: rule.clone(), class, placement: placement.clone(), outline });
        self.classes[class.0 as usize].members.push(id);
        self.change_membership(id, Action::Insert);
        id
    }

    /// Takes a rule out of every class.
    pub fn withdraw(&mut self, rule: &Rule) {
        for class in [rule.class].into_iter().chain(rule.own_class.get().copied()) {
            let outline = FxBuildHasher.hash_one((class, rule.outline()));
            for id in self.lookalikes(outline).to_vec() {
                if self.member(id).rule.id == rule.id {
                    self.change_membership(id, Action::Remove);
                }
            }
        }
    }

    /// The rules called `name` on the highest level that has any.
    pub fn rules_named(&self, name: Symbol) -> Vec<MemberId> {
        let mut members: Vec<_> = (self.named(name).iter())
            .filter_map(|named| if let Named::Rule(id) = named { Some(*id) } else { None })
            .collect();
        let highest = members.iter().map(|&id| self.member(id).placement.level).max();
        members.retain(|&id| Some(self.member(id).placement.level) == highest);
        members
    }

    fn lookalikes(&self, outline: u64) -> &[MemberId] {
        self.state.lookalikes.get(&outline).map_or(&[], |members| members)
    }

    fn change_membership(&mut self, id: MemberId, action: fn(Item) -> Action<Item>) {
        let Member { rule, class, placement, outline } = &self.members[id.0 as usize];
        let mut items: SmallVec<[Item; 8]> = SmallVec::new();
        items.push(Item::Member(*outline, id));
        if *class == rule.class && !rule.is_core() {
            items.push(Item::Name(rule.name(), Named::Rule(id)));
        }
        for atom in &rule.machine.atoms {
            match atom.matches {
                Category::Keyword(word) if placement.reserves_words => {
                    items.push(Item::Keyword(placement.spelling(word), id))
                }
                Category::Keyword(word) | Category::ContextualWord(word) => {
                    self.state.lexicon.mark_contextual(word)
                }
                _ => {}
            }
        }
        let (outline, was_wired) = (*outline, self.state.wired.contains_key(&id));
        if was_wired {
            self.unwire(id);
        }
        items.into_iter().for_each(|item| self.act(action(item)));
        self.show_only_the_highest(outline);
    }

    fn show_only_the_highest(&mut self, outline: u64) {
        let members: SmallVec<[MemberId; 2]> = self.lookalikes(outline).into();
        let highest = members.iter().map(|&id| self.member(id).placement.level).max();
        for id in members {
            let is_highest = Some(self.member(id).placement.level) == highest;
            match (is_highest, self.state.wired.contains_key(&id)) {
                (true, false) => self.wire(id),
                (false, true) => self.unwire(id),
                _ => {}
            }
        }
    }
}
