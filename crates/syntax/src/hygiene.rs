//! Names that remember which expansion wrote them.
//!
//! Every name in a template gets that expansion's mark. Two names are the same binder only if
//! spelling and mark agree. A marked name that nothing binds loses its mark, and is looked up
//! again where the rule was defined.

use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use extla_source::Symbol;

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
    pub fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

impl Mark {
    pub fn new(expansion: ExpansionId, definition: Option<Definition>, earlier: Option<Self>) -> Self {
        Self(Rc::new(Marking { expansion, definition, earlier }))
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
