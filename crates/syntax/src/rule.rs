//! A rule of syntax.

use extla_source::Symbol;

pub struct Rule {
    pub(crate) name: Symbol,
}

impl Rule {
    pub fn name(&self) -> Symbol {
        self.name
    }
}
