//! Names that remember which expansion wrote them.
//!
//! Every name in a template gets that expansion's mark. Two names are the same binder only if
//! spelling and mark agree. A marked name that nothing binds loses its mark, and is looked up
//! again where the rule was defined.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use extla_source::{Origin, RuleSite, Symbol};

use crate::ModuleId;

/// A name in a tree. Its spelling includes any `@` or `@@`, as the user typed it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ident {
    pub name: Symbol,
    pub mark: Option<Mark>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sigil {
    Plain,
    /// `@x`: private to its expansion, and needs no `VAR`.
    Private,
    /// `@@x`: found by spelling alone, inside the expansion that declares it.
    Shared,
}

/// The signature that one expansion leaves on the names it writes. Equal only to its own clones.
#[derive(Clone, Debug)]
pub struct Mark(Rc<Marking>);

#[derive(Debug)]
struct Marking {
    expansion: ExpansionId,
    definition: Option<Definition>,
    earlier: Option<Mark>,
    /// For a run of `COMPUTE`: its rule and the phrase that it replaces.
    computed: Option<Box<Computed>>,
}

#[derive(Debug)]
struct Computed {
    rule_and_phrase: (Rc<RuleSite>, Origin),
    /// Each mark that a quoted name had, and a mark of this run over it. Each of those holds
    /// only the earlier one, so there is no cycle.
    remarks: RefCell<Vec<Mark>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExpansionId(u64);

/// Where a rule was defined. The tree holds a [`Kind::Defined`](crate::Kind::Defined) at that spot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Definition {
    pub module: ModuleId,
    pub id: DefinitionId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DefinitionId(pub(crate) u32);

impl Ident {
    pub fn plain(name: Symbol) -> Self {
        Self { name, mark: None }
    }

    pub fn sigil(&self) -> Sigil {
        match self.name.as_str().as_bytes() {
            [b'@', b'@', ..] => Sigil::Shared,
            [b'@', ..] => Sigil::Private,
            _ => Sigil::Plain,
        }
    }
}

impl ExpansionId {
    /// What a use has until it is expanded.
    pub(crate) const NONE: Self = Self(0);

    pub fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

impl Mark {
    pub fn new(expansion: ExpansionId, definition: Option<Definition>, earlier: Option<Self>) -> Self {
        Self(Rc::new(Marking { expansion, definition, earlier, computed: None }))
    }

    pub(crate) fn of_computation(definition: Definition, rule: Rc<RuleSite>, phrase: Origin) -> Self {
        let computed =
            Some(Box::new(Computed { rule_and_phrase: (rule, phrase), remarks: RefCell::default() }));
        let expansion = ExpansionId::fresh();
        Self(Rc::new(Marking { expansion, definition: Some(definition), earlier: None, computed }))
    }

    pub(crate) fn computed_for(&self) -> Option<&(Rc<RuleSite>, Origin)> {
        self.0.computed.as_ref().map(|computed| &computed.rule_and_phrase)
    }

    /// This run's mark for a quoted name that had `earlier`: the same in all the run's quotes.
    pub(crate) fn over(&self, earlier: Option<&Self>) -> Self {
        let (Some(_), Some(computed)) = (earlier, &self.0.computed) else { return self.clone() };
        let mut remarks = computed.remarks.borrow_mut();
        remarks.iter().find(|mark| mark.earlier() == earlier).cloned().unwrap_or_else(|| {
            let mark = Self::new(self.expansion(), self.definition(), earlier.cloned());
            remarks.push(mark.clone());
            mark
        })
    }

    pub fn expansion(&self) -> ExpansionId {
        self.0.expansion
    }

    /// Where to look for the name if nothing binds it with this mark. With none, look on the spot:
    /// such a mark only keeps the `@x` of one round or one quote apart from the others.
    pub fn definition(&self) -> Option<Definition> {
        self.0.definition
    }

    /// The mark that the name had in the template, if another template wrote that one.
    pub fn earlier(&self) -> Option<&Self> {
        self.0.earlier.as_ref()
    }
}

impl PartialEq for Mark {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Mark {}

impl Hash for Mark {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Rc::as_ptr(&self.0).hash(state);
    }
}
