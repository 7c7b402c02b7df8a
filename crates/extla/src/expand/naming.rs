//! Gives each variable and label a plain spelling, so that with marks, copies and files gone every
//! name still means what it meant. The names that the user wrote change only if they must.

use std::collections::VecDeque;

use extla_resolve::Resolver;
use extla_resolve::index::{Binder, Declaration, DeclarationKind, Index, NodeAddress, Target};
use extla_source::Symbol;
use extla_syntax::{Ident, ModuleId, Node, Reader, Sigil, Syntax};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Names {
    /// A part that is used twice has two meanings, which are met in this order.
    targets: FxHashMap<NodeAddress, VecDeque<Target>>,
    spellings: FxHashMap<Binder, Spelling>,
    /// For names in quotes, which are resolved only where the code lands.
    by_ident: FxHashMap<Ident, Symbol>,
    /// The variables of each file that no `VAR` declares.
    pub file_wide: Vec<(ModuleId, Symbol)>,

    taken: FxHashSet<Symbol>,
    /// The last number that each stem was given.
    numbers: FxHashMap<String, u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Spelling {
    pub name: Symbol,
    /// Whether it is an `@x` that nothing has declared yet.
    pub lacks_declaration: bool,
}

impl Names {
    /// `prefix` goes before each name that is made up for a template's.
    pub fn choose(index: Index, main: ModuleId, prefix: &str) -> Self {
        let mut names = Self {
            targets: FxHashMap::default(),
            spellings: FxHashMap::default(),
            by_ident: FxHashMap::default(),
            file_wide: Vec::new(),
            taken: index.occurrences.iter().map(|occurrence| occurrence.ident.name).collect(),
            numbers: FxHashMap::default(),
        };
        let mut claims = Claims::of(&index, main);
        let mut declarations: Vec<_> = index.declarations.iter().collect();
        declarations.sort_by_key(|(binder, declaration)| (declaration.module != main, **binder));
        for (&binder, declaration) in declarations {
            let ident = &declaration.ident;
            let name = match claims.grant(binder, declaration) {
                true => ident.name,
                false => names.fresh(
                    ident.name.as_str(),
                    if ident.mark.is_some() || ident.sigil() != Sigil::Plain { prefix } else { "" },
                ),
            };
            let lacks_declaration = declaration.kind == DeclarationKind::Implicit && prefix.is_empty();
            names.spellings.insert(binder, Spelling { name, lacks_declaration });
            if declaration.kind == DeclarationKind::FileWide {
                names.file_wide.push((declaration.module, name));
            }
            if ident.mark.is_some() {
                names.by_ident.entry(ident.clone()).or_insert(name);
            }
        }
        for occurrence in index.occurrences {
            names.targets.entry(occurrence.node).or_default().push_back(occurrence.target);
        }
        names
    }

    /// For code that may use names from elsewhere.
    pub fn of_fragment(code: &Node, is_expression: bool, syntax: &Syntax, prefix: &str) -> Self {
        let mut resolver = Resolver::default();
        resolver.keep_index();
        // Those names are errors to the resolver, which indexes the rest all the same.
        let _ = resolver.entry(syntax.module(), code, is_expression);
        Self::choose(resolver.take_index(), syntax.module(), prefix)
    }

    /// The spelling of the next occurrence of this name node, if it has a declaration here.
    pub fn next(&mut self, name: &Node) -> Option<Spelling> {
        let Target::Declared(binder) = self.targets.get_mut(&NodeAddress::of(name))?.pop_front()? else {
            return None;
        };
        let spelling = self.spellings.get_mut(&binder)?;
        Some(std::mem::replace(spelling, Spelling { lacks_declaration: false, ..*spelling }))
    }

    /// The spelling of a template's name that a quote mentions.
    pub fn quoted(&self, ident: &Ident) -> Option<Symbol> {
        self.by_ident.get(ident).copied()
    }

    /// A name that is nowhere else in the program.
    pub fn fresh(&mut self, like: &str, prefix: &str) -> Symbol {
        let letters = like
            .trim_start_matches('@')
            .chars()
            .map(|c| if c.is_ascii_alphanumeric() || c.is_alphabetic() { c } else { '_' });
        let mut stem: String = letters.collect();
        if !extla_syntax::is_name(&format!("{stem}_1")) {
            stem = format!("n{}", stem.replace(|c: char| !c.is_ascii(), "_"));
        }
        let number = self.numbers.entry(stem.clone()).or_default();
        loop {
            *number += 1;
            let name = Symbol::new(&format!("{prefix}{stem}_{number}"));
            if self.taken.insert(name) {
                return name;
            }
        }
    }
}

/// Decides which declarations keep their spelling.
struct Claims {
    /// The spellings that are reached from afar, past whatever is declared in between, each with
    /// the one thing that may have it.
    reserved: FxHashMap<Symbol, Target>,
    globals: FxHashSet<Symbol>,
    /// Each with the start of its function, or none at the outermost level, which all files share.
    labels: FxHashSet<(Symbol, Option<(ModuleId, u32)>)>,
}

impl Claims {
    fn of(index: &Index, main: ModuleId) -> Self {
        let mut reserved = FxHashMap::default();
        for occurrence in &index.occurrences {
            let name = occurrence.ident.name;
            match occurrence.target {
                Target::Builtin(_) if occurrence.ident.mark.is_some() || occurrence.module != main => {
                    _ = reserved.insert(name, occurrence.target)
                }
                Target::Declared(binder) => {
                    let is_far = index.declarations.get(&binder).is_some_and(|declaration| {
                        declaration.kind != DeclarationKind::Label
                            && declaration.ident.mark.is_none()
                            && occurrence.ident.mark.is_some()
                    });
                    if is_far {
                        reserved.entry(name).or_insert(occurrence.target);
                    }
                }
                _ => {}
            }
        }
        let builtins =
            index.occurrences.iter().filter(|occurrence| matches!(occurrence.target, Target::Builtin(_)));
        // A global would hide a built-in from every function, even those above it.
        let globals = builtins.map(|occurrence| occurrence.ident.name).collect();
        Self { reserved, globals, labels: FxHashSet::default() }
    }

    fn grant(&mut self, binder: Binder, declaration: &Declaration) -> bool {
        let Ident { name, mark } = &declaration.ident;
        if mark.is_some() || !Reader::is_core_name(name.as_str()) {
            return false;
        }
        if declaration.kind == DeclarationKind::Label {
            let function =
                (!declaration.is_outermost).then_some((declaration.module, declaration.scope.start));
            return self.labels.insert((*name, function));
        }
        let is_free = self.reserved.get(name).is_none_or(|holder| *holder == Target::Declared(binder));
        is_free && (!matches!(binder, Binder::Global(_)) || self.globals.insert(*name))
    }
}
