//! The one adaptive automaton that reads every file, with its lexer and its table of names.
//!
//! Each class is a sub-machine with two entries: `start`, and `tail` for the rules that begin with
//! the class itself. All that is in force is a set of [`Item`]s, and changes only by inserting and
//! removing them, so a rule's transitions, keywords and name come and go together.

mod consulted;
mod core_rules;
mod describe;
mod membership;
mod wiring;

use std::rc::Rc;

use extla_automata::{Action, Choice, Moment, Reversible, StateId, Store, Timeline, Transition};
use extla_source::Symbol;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(crate) use self::consulted::Consulted;
pub(crate) use self::core_rules::{Build, is_core_keyword};
pub(crate) use self::membership::{Level, Member, MemberId, Placement};
use crate::lex::{Lexicon, TokenClass, TokenClassId};
use crate::rule::{Binding, Category, Rule, RuleId, Scan, Test, Yield};

pub(crate) struct Grammar {
    pub state: InForce,
    timeline: Timeline<Item>,
    /// The actions since the last version.
    pending: Vec<Action<Item>>,
    /// The queries and actions to show for `--trace-adapt`, while that is on.
    pub log: Option<Vec<String>>,
    classes: Vec<Class>,
    members: Vec<Member>,
    token_classes: Vec<Rc<TokenClass>>,
    choice_lists: Vec<Box<[Choice]>>,
    rules_made: u32,
    /// Where every accepting transition leads.
    pub accepted: StateId,
    /// The version with nothing in force, from which a foreign language starts.
    pub blank: Version,
}

pub(crate) type Version = extla_automata::Version<Item>;
pub(crate) type Edge = Transition<Terminal, Step>;

/// What the actions act on.
#[derive(Default)]
pub(crate) struct InForce {
    pub store: Store<Terminal, Step>,
    pub lexicon: Lexicon,
    pub consulted: Consulted,
    names: FxHashMap<Symbol, SmallVec<[Named; 1]>>,
    /// The members with each outline, whether wired or hidden.
    lookalikes: FxHashMap<u64, SmallVec<[MemberId; 1]>>,
    wired: FxHashMap<MemberId, Rc<[Edge]>>,
}

#[derive(Clone)]
pub(crate) enum Item {
    Edge(Edge),
    Keyword(Symbol, MemberId),
    Token(Rc<TokenClass>),
    Name(Symbol, Named),
    /// A rule belongs to a class. The number is the hash of its outline.
    Member(u64, MemberId),
    /// The member is not hidden, and these are its transitions.
    Wired(MemberId, Rc<[Edge]>),
}

/// What a name means in a pattern or an `UNDEFINE`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Named {
    Class(Category),
    Rule(MemberId),
}

/// The input alphabet of the automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Terminal {
    Word(Symbol),
    Name,
    Number,
    Text,
    Custom,
}

/// The label of a transition.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Step {
    pub does: Does,
    /// From a tail: the operator's level, and the loosest left operand that it takes.
    pub guard: Option<(Binding, Binding)>,
    /// Among the moves of one pattern, the lower is preferred.
    pub rank: u16,
    pub choices: ChoicesId,
    /// The one member that it serves, or none if it lies on a prefix that others may share.
    pub owner: Option<MemberId>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Does {
    Read,
    /// Reads a word and keeps it among the parts, as a directive does.
    KeepWord,
    ReadToken(TokenClassId),
    Call(ClassId, Binding),
    Test(Test),
    Scan(Scan),
    /// Ends a phrase of this member, which binds so.
    Accept(MemberId, Binding),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ChoicesId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ClassId(u32);

pub(crate) struct Class {
    pub name: Symbol,
    pub start: StateId,
    pub tail: StateId,
    pub yields: Yield,
    /// Every member that it has ever had.
    members: Vec<MemberId>,
}

impl Grammar {
    /// The automaton with the core in force.
    pub fn new() -> Self {
        let mut state = InForce::default();
        let (accepted, timeline) = (state.store.new_state(), Timeline::default());
        let mut grammar = Self {
            state,
            blank: timeline.current().clone(),
            timeline,
            pending: Vec::new(),
            log: None,
            classes: Vec::new(),
            members: Vec::new(),
            token_classes: Vec::new(),
            choice_lists: vec![Box::default()],
            rules_made: 0,
            accepted,
        };
        core_rules::install(&mut grammar);
        grammar.commit();
        grammar
    }

    pub fn version(&self) -> &Version {
        self.timeline.current()
    }

    /// Undoes and redoes actions until `version` is in force.
    #[inline]
    pub fn go_to(&mut self, version: &Version) {
        if self.version() != version {
            self.timeline.go_to(version, &mut self.state);
        }
    }

    /// Performs an elementary action. It belongs to the version that [`Self::commit`] makes next.
    pub fn act(&mut self, action: Action<Item>) {
        match &action {
            Action::Insert(item) => self.state.insert(item),
            Action::Remove(item) => self.state.remove(item),
        }
        if self.log.is_some() {
            self.log_action(match &action {
                Action::Insert(item) => Action::Insert(item),
                Action::Remove(item) => Action::Remove(item),
            });
        }
        self.pending.push(action);
    }

    pub fn commit(&mut self) {
        if !self.pending.is_empty() {
            self.pending.shrink_to_fit();
            self.timeline.record(std::mem::take(&mut self.pending));
        }
    }

    pub fn remember(&mut self) -> Moment {
        self.state.store.remember()
    }

    pub fn new_class(&mut self, name: Symbol, yields: Yield) -> ClassId {
        let (start, tail) = (self.state.store.new_state(), self.state.store.new_state());
        self.classes.push(Class { name, start, tail, yields, members: Vec::new() });
        ClassId(self.classes.len() as u32 - 1)
    }

    pub fn class(&self, id: ClassId) -> &Class {
        &self.classes[id.0 as usize]
    }

    /// The class that a rule's name stands for.
    pub fn own_class(&mut self, rule: &Rule) -> ClassId {
        *rule.own_class.get_or_init(|| self.new_class(rule.name(), rule.yields))
    }

    pub fn new_rule_id(&mut self) -> RuleId {
        self.rules_made += 1;
        RuleId(self.rules_made)
    }

    pub fn new_token_class(&mut self, make: impl FnOnce(TokenClassId) -> TokenClass) -> Rc<TokenClass> {
        let class = Rc::new(make(TokenClassId(self.token_classes.len() as u32)));
        self.token_classes.push(class.clone());
        class
    }

    pub fn token_class(&self, id: TokenClassId) -> &Rc<TokenClass> {
        &self.token_classes[id.0 as usize]
    }

    /// Every token class that there has ever been.
    pub fn token_classes(&self) -> &[Rc<TokenClass>] {
        &self.token_classes
    }

    pub fn choices(&self, id: ChoicesId) -> &[Choice] {
        &self.choice_lists[id.0 as usize]
    }

    /// Everything that `name` names, oldest first.
    pub fn named(&self, name: Symbol) -> &[Named] {
        self.state.names.get(&name).map_or(&[], |all| all)
    }

    pub fn names(&self) -> impl Iterator<Item = (Symbol, Named)> {
        self.state.names.iter().flat_map(|(&name, all)| all.iter().map(move |&named| (name, named)))
    }

    /// Makes a class or a token known by `name`, unless it is.
    pub fn declare(&mut self, name: Symbol, category: Category) {
        if !self.named(name).contains(&Named::Class(category)) {
            self.act(Action::Insert(Item::Name(name, Named::Class(category))));
        }
    }

    /// Adds a token class to the lexer, unless it is there.
    pub fn enable_token(&mut self, class: &Rc<TokenClass>) {
        if self.state.lexicon.classes().iter().all(|known| known.id != class.id) {
            self.act(Action::Insert(Item::Token(class.clone())));
        }
    }
}

impl ChoicesId {
    pub const NONE: Self = Self(0);
}

impl Reversible<Item> for InForce {
    fn insert(&mut self, item: &Item) {
        match item {
            Item::Edge(edge) => {
                self.consulted.note_change(edge);
                self.store.insert(edge.clone());
            }
            Item::Keyword(word, holder) => self.lexicon.reserve(*word, *holder),
            Item::Token(class) => self.lexicon.add_class(class),
            Item::Name(name, named) => self.names.entry(*name).or_default().push(*named),
            Item::Member(outline, member) => self.lookalikes.entry(*outline).or_default().push(*member),
            Item::Wired(member, edges) => drop(self.wired.insert(*member, edges.clone())),
        }
    }

    fn remove(&mut self, item: &Item) {
        match item {
            Item::Edge(edge) => {
                self.consulted.note_change(edge);
                self.store.remove(edge);
            }
            Item::Keyword(word, holder) => self.lexicon.release(*word, *holder),
            Item::Token(class) => self.lexicon.remove_class(class),
            Item::Name(name, named) => remove_listed(&mut self.names, *name, named),
            Item::Member(outline, member) => remove_listed(&mut self.lookalikes, *outline, member),
            Item::Wired(member, _) => drop(self.wired.remove(member)),
        }
    }
}

fn remove_listed<K: Eq + std::hash::Hash, V: PartialEq>(
    lists: &mut FxHashMap<K, SmallVec<[V; 1]>>,
    key: K,
    value: &V,
) {
    let Some(list) = lists.get_mut(&key) else { return };
    if let Some(index) = list.iter().rposition(|known| known == value) {
        list.remove(index);
    }
    if list.is_empty() {
        lists.remove(&key);
    }
}
