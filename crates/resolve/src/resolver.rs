//! What lasts from one unit to the next, and the ways into the resolver.

use std::cell::Cell;
use std::rc::Rc;

use extla_runtime::BuiltinId;
use extla_source::{Diagnostic, Origin, Span, Symbol};
use extla_syntax::{Ident, Module, ModuleId, Node};
use rustc_hash::FxHashMap;

use crate::index::Index;
use crate::ir::{Edit, Global, Slot, Unit};
use crate::lower::{Lowered, Lowering, Purpose};
use crate::namespace::{Item, ItemKind, Namespace};
use crate::predefined::Library;
use crate::slots::Piece;

/// Resolves the units of one running program. A unit that has an error leaves nothing behind.
#[derive(Default)]
pub struct Resolver {
    pub(crate) namespaces: FxHashMap<ModuleId, Namespace>,
    pub(crate) library: Library,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) index: Option<Index>,
    /// For `COMPUTE`: the functions that have turned out to be needed.
    pub(crate) awakened: Vec<(ModuleId, Node)>,
    pub(crate) unit_count: u32,
    /// Whether code may still come, which could use or assign any global.
    is_open: bool,
    /// The globals that are constant for as long as it is not open.
    constants: Vec<Rc<Global>>,
    global_count: u32,
    /// The modules that had an error, and are read again by the next unit that uses them.
    failed: Vec<ModuleId>,
    warnings: Vec<Diagnostic>,
}

/// Why a unit was refused: at least one error, and any warnings, in the order of the text.
pub type Failure = Vec<Diagnostic>;

impl Resolver {
    /// Makes it fill an [`Index`], for [`take_index`](Self::take_index).
    pub fn keep_index(&mut self) {
        self.index.get_or_insert_default();
    }

    pub fn take_index(&mut self) -> Index {
        self.index.take().unwrap_or_default()
    }

    /// Says that entries will follow, or that a host will read and set globals.
    pub fn open(&mut self) {
        self.is_open = true;
        self.constants.drain(..).for_each(|global| global.is_constant.set(false));
    }

    pub fn register_builtin(&mut self, name: &str, id: BuiltinId) {
        self.library.register(Symbol::new(name), id);
    }

    /// The names of all built-ins.
    pub fn builtin_names(&self) -> impl Iterator<Item = &'static str> {
        self.library.names()
    }

    /// Resolves a program and the modules that it uses.
    pub fn program(&mut self, module: &Module) -> Result<Rc<Unit>, Failure> {
        self.file(module, Purpose::Program);
        let unit = self.module_unit(module.id);
        self.conclude(unit)
    }

    /// Resolves an entry of a session, whose outermost names and labels take the place of earlier ones.
    /// The unit returns the value of an expression.
    pub fn entry(&mut self, module: ModuleId, code: &Node, is_expression: bool) -> Result<Rc<Unit>, Failure> {
        self.open();
        let lowered = Lowering::new(self, module, Purpose::Entry, &code.origin).lower(code, is_expression);
        self.conclude(lowered.map(|lowered| lowered.unit))
    }

    /// Resolves code for `eval`, at the outermost level of the module.
    pub fn evaluated(
        &mut self,
        module: ModuleId,
        code: &Node,
        is_expression: bool,
        call: Span,
    ) -> Result<Rc<Unit>, Failure> {
        let mut lowering = Lowering::new(self, module, Purpose::Eval, &code.origin);
        lowering.blame("in code that was evaluated", call);
        let lowered = lowering.lower(code, is_expression);
        self.conclude(lowered.map(|lowered| lowered.unit))
    }

    /// Makes an edit, or leaves the slot as it is if the code is not valid there.
    pub fn edit(&mut self, slot: &Rc<Slot>, edit: Edit, code: &Node, at: Span) -> Result<(), Failure> {
        let removed = if edit == Edit::Replace { slot.inner_slots() } else { Vec::new() };
        let mut lowering = Lowering::for_piece(self, slot, edit, &removed, &code.origin);
        lowering.blame("in code that was put in by the edit", at);
        let lowered = lowering.lower(code, false);
        let Lowered { unit, scopes } = self.conclude(lowered)?;
        let is_empty = unit.statements.is_empty();
        slot.apply(edit, (!is_empty).then(|| Piece { unit, code: code.clone(), scopes }));
        Ok(())
    }

    /// The code of a module that a resolved unit uses.
    pub fn module_unit(&self, module: ModuleId) -> Option<Rc<Unit>> {
        self.namespaces.get(&module)?.unit.clone()
    }

    /// The warnings of the units that were accepted since this was last called.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings)
    }

    /// The outermost name of a module, or one that it has imported.
    pub fn global(&self, module: ModuleId, name: &str) -> Option<Rc<Global>> {
        let (namespace, name) = (self.namespaces.get(&module)?, Symbol::new(name));
        let admitting = namespace.imports.iter().filter(|link| link.admits(name));
        let mut imported =
            admitting.filter_map(|link| self.namespaces.get(&link.import.module.id)?.exported(name));
        namespace.items.get(&Ident::plain(name)).or_else(|| imported.next()).map(|item| item.global.clone())
    }

    /// Adds an outermost name for a host, unless the module has it.
    pub fn declare_global(
        &mut self,
        module: ModuleId,
        name: &str,
        origin: impl FnOnce() -> Origin,
    ) -> Rc<Global> {
        self.open();
        let ident = Ident::plain(Symbol::new(name));
        if let Some(item) = self.namespace(module).items.get(&ident) {
            return item.global.clone();
        }
        let global = self.new_global(ident.name);
        global.is_shared.set(true);
        self.namespace(module)
            .items
            .insert(ident, Item { global: global.clone(), kind: ItemKind::Declared, origin: origin() });
        global
    }

    /// The outermost names of a module and those that it has imported, in no order.
    pub fn global_names(&self, module: ModuleId) -> Vec<Symbol> {
        let Some(namespace) = self.namespaces.get(&module) else { return Vec::new() };
        let own = namespace.items.keys().filter(|ident| ident.mark.is_none()).map(|ident| ident.name);
        own.chain(
            namespace.imports.iter().flat_map(|link| self.brought_by(link).map(|item| item.global.name)),
        )
        .collect()
    }

    /// Resolves a file, unless that has been done.
    pub(crate) fn file(&mut self, module: &Module, purpose: Purpose) {
        if self.namespaces.contains_key(&module.id) {
            return;
        }
        let namespace = self.namespace(module.id);
        (namespace.is_standard, namespace.is_foreign) = (module.is_standard, module.is_foreign);
        match Lowering::new(self, module.id, purpose, &module.body.origin).lower(&module.body, false) {
            Some(lowered) => self.namespace(module.id).unit = Some(lowered.unit),
            None => self.failed.push(module.id),
        }
    }

    pub(crate) fn conclude<T>(&mut self, result: Option<T>) -> Result<T, Failure> {
        for module in self.failed.drain(..) {
            self.namespaces.remove(&module);
        }
        let mut diagnostics = std::mem::take(&mut self.diagnostics);
        diagnostics.sort_by_cached_key(|diagnostic| {
            diagnostic.primary().map(|label| (label.span.file.name().to_owned(), label.span.start))
        });
        match result {
            Some(result) if !diagnostics.iter().any(Diagnostic::is_error) => {
                self.warnings.extend(diagnostics);
                Ok(result)
            }
            _ => Err(diagnostics),
        }
    }

    pub(crate) fn namespace(&mut self, module: ModuleId) -> &mut Namespace {
        self.namespaces.entry(module).or_default()
    }

    pub(crate) fn is_open(&self) -> bool {
        self.is_open
    }

    pub(crate) fn new_global(&mut self, name: Symbol) -> Rc<Global> {
        let index = self.global_count;
        self.global_count += 1;
        Rc::new(Global {
            name,
            index,
            is_shared: Cell::new(false),
            is_constant: Cell::new(false),
            sites_before: Cell::new(None),
        })
    }

    /// Calls a new global constant until something assigns it.
    pub(crate) fn presume_constant(&mut self, global: &Rc<Global>) {
        if !self.is_open {
            global.is_constant.set(true);
            self.constants.push(global.clone());
        }
    }
}
