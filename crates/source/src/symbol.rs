//! Interned names.

use std::cell::Cell;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};

/// A name, keyword or operator that is copied, compared and hashed as one word.
/// Each distinct spelling is stored once, for the life of the process.
#[derive(Clone, Copy)]
pub struct Symbol(&'static Spelling);

struct Spelling {
    index: u32,
    text: Box<str>,
}

static TABLE: Mutex<FxHashMap<&str, Symbol>> = Mutex::new(FxHashMap::with_hasher(FxBuildHasher));

thread_local! {
    /// Spares most look-ups the lock.
    static RECENT: [Cell<Option<Symbol>>; 256] = const { [const { Cell::new(None) }; 256] };
}

impl Symbol {
    pub fn new(text: &str) -> Self {
        let slot = text.bytes().fold(0_u8, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte));
        RECENT.with(|recent| {
            let recent = &recent[usize::from(slot)];
            recent.get().filter(|known| known.as_str() == text).unwrap_or_else(|| {
                let symbol = Self::intern(text);
                recent.set(Some(symbol));
                symbol
            })
        })
    }

    #[cold]
    fn intern(text: &str) -> Self {
        let mut table = TABLE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&known) = table.get(text) {
            return known;
        }
        let symbol = Self(Box::leak(Box::new(Spelling { index: table.len() as u32, text: text.into() })));
        table.insert(symbol.as_str(), symbol);
        symbol
    }

    #[inline]
    pub fn as_str(self) -> &'static str {
        &self.0.text
    }

    /// A small number of its own, for tables indexed by symbol.
    #[inline]
    pub fn index(self) -> usize {
        self.0.index as usize
    }
}

impl PartialEq for Symbol {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.index.hash(state);
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
