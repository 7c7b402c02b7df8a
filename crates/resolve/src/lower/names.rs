//! Reading and assigning names. One that no declaration binds is, in this order: imported from a
//! user's module, file-wide, imported from a standard module, or built in.

use std::rc::Rc;

use extla_source::Symbol;
use extla_syntax::{Defined, ExpansionId, Ident, Mark, Node, Sigil};
use rustc_hash::FxHashSet;

use super::lookup::{Found, Outlook};
use super::{Lowering, Purpose, name_of};
use crate::index::{DeclarationKind, Target};
use crate::ir::{
    Action, Expr, ExprId, FunctionId, Global, Literal, Place, Reach, Request, Service, Stmt, Variable,
};
use crate::namespace::{Item, ItemKind};
use crate::predefined::Predefined;
use crate::scopes::{Bound, EntryId};

/// A name that is settled at the end, since a `LET` further down may make it file-wide.
pub(super) struct FreeName {
    node: Node,
    name: Symbol,
    outlook: Outlook,
    function: FunctionId,
    /// What was in scope, for hints.
    entry: EntryId,
    /// The expression that reads it, or none if it is assigned.
    reader: Option<ExprId>,
    /// The call whose function it is.
    pub call: Option<ExprId>,
    occurrence: Option<usize>,
}

impl FreeName {
    pub fn is_read_by(&self, expression: ExprId) -> bool {
        self.reader == Some(expression)
    }
}

impl Lowering<'_> {
    /// The name that must stand here.
    #[inline]
    pub(super) fn name<'n>(&mut self, node: &'n Node) -> Option<&'n Ident> {
        let ident = name_of(node);
        match ident {
            None => self.misplaced(node, "this code stands where a name is needed"),
            Some(ident) if ident.mark.is_none() && ident.sigil() == Sigil::Private => {
                self.private_outside_template(node, ident)
            }
            Some(_) => {}
        }
        ident
    }

    pub(super) fn read(&mut self, node: &Node, ident: &Ident) -> ExprId {
        let outlook = match self.find_place(node, ident) {
            Ok(place) => return self.add(&node.origin, Expr::Get(place)),
            Err(outlook) => outlook,
        };
        let reader = self.add(&node.origin, Expr::Literal(Literal::Nil));
        let Some(outlook) = outlook else { return reader };
        // Most free names are the built-ins in the prelude's templates, which need not wait.
        if !self.resolver.namespaces.contains_key(&outlook.module)
            && let Some(Predefined::Builtin(builtin)) = self.resolver.library.find(ident.name, true)
        {
            self.note(node, Target::Builtin(ident.name));
            self.unit[reader].kind = Expr::Builtin(builtin);
        } else {
            self.postpone(node, ident.name, outlook, Some(reader));
        }
        reader
    }

    /// What a `LET` or `READ` assigns.
    pub(super) fn target(&mut self, node: &Node) -> Option<Place> {
        let ident = self.name(node)?;
        let place = match self.find_place(node, ident) {
            Ok(place) => place,
            Err(outlook) => Place::Global(self.free_target(node, ident, outlook?)?),
        };
        match &place {
            Place::Variable(variable) | Place::Capture(_, variable) => {
                self.unit[*variable].is_assigned = true
            }
            Place::Global(global) => global.is_constant.set(false),
        }
        Some(place)
    }

    /// Fails with an outlook if the name is free, and with none if it has been reported.
    #[inline]
    fn find_place(&mut self, node: &Node, ident: &Ident) -> Result<Place, Option<Outlook>> {
        let place = match self.find(node, ident) {
            Found::Bound(Bound::Variable(variable)) => self.use_variable(variable),
            Found::Bound(Bound::Global(global)) => self.use_global(global, self.cursor.function),
            Found::Free(_) if ident.sigil() == Sigil::Private => self.implicit(node, ident),
            Found::Free(_) if !self.check_declared(node, ident, false) => return Err(None),
            Found::Free(outlook) => return Err(Some(outlook)),
        };
        self.note_use(node, &place);
        Ok(place)
    }

    fn use_global(&mut self, global: Rc<Global>, from: FunctionId) -> Place {
        if from != FunctionId::MAIN {
            global.is_shared.set(true);
        }
        if global.sites_before.get().is_some_and(|before| before as usize != self.scopes.sites.len()) {
            global.sites_before.set(None);
        }
        Place::Global(global)
    }

    fn implicit(&mut self, node: &Node, ident: &Ident) -> Place {
        if ident.mark.is_none() {
            self.private_outside_template(node, ident);
        }
        let variable = self.find_implicit(ident).unwrap_or_else(|| {
            let (owner, level) = (self.cursor.function, self.facts().level);
            // Its position comes after all the others, once those are known.
            let variable = Variable {
                name: ident.name,
                level,
                position: 0,
                is_captured: false,
                is_assigned: true,
                starts_unset: true,
            };
            let variable = self.new_variable(variable, owner);
            self.unit[owner].implicit.push(variable);
            self.implicit.insert(ident.clone(), variable);
            self.note_declaration(node, ident, &Place::Variable(variable), DeclarationKind::Implicit);
            variable
        });
        self.use_variable(variable)
    }

    fn free_target(&mut self, node: &Node, ident: &Ident, outlook: Outlook) -> Option<Rc<Global>> {
        let plain = Ident::plain(ident.name);
        if let Some(brought) = self.resolver.brought(&outlook.imports, ident.name, false) {
            self.assign_to_import(node, ident.name, brought.link);
            return None;
        }
        let global = if outlook.module != self.scopes.module || ident.sigil() == Sigil::Shared {
            let Some(global) = self.imported(node, outlook.module, &plain) else {
                self.undeclared_variable(node, ident.name, self.cursor.at.entry, &outlook);
                return None;
            };
            global
        } else {
            let may_create = !self.facts().is_function && ident.mark.is_none();
            let kind = match (self.item(&plain).map(|item| &item.kind), may_create) {
                (None | Some(ItemKind::Awaited), true) => Some(ItemKind::FileWide),
                (Some(ItemKind::Ahead { is_also_file_wide: false }), true) => {
                    Some(ItemKind::Ahead { is_also_file_wide: true })
                }
                (None, false) => Some(ItemKind::Awaited),
                _ => None,
            };
            if let Some(kind) = kind {
                self.set_item(node, &plain, kind, DeclarationKind::FileWide);
            }
            let item = self.item(&plain)?;
            let (global, is_awaited) = (item.global.clone(), matches!(item.kind, ItemKind::Awaited));
            if is_awaited {
                self.postpone(node, ident.name, outlook, None);
                self.use_global(global.clone(), self.cursor.function);
                return Some(global);
            }
            global
        };
        let place = self.use_global(global.clone(), self.cursor.function);
        self.note_use(node, &place);
        Some(global)
    }

    fn postpone(&mut self, node: &Node, name: Symbol, outlook: Outlook, reader: Option<ExprId>) {
        let occurrence = self.note(node, Target::Unknown);
        self.free_names.push(FreeName { reader, occurrence, ..self.free_name(node, name, outlook) });
    }

    fn free_name(&self, node: &Node, name: Symbol, outlook: Outlook) -> FreeName {
        let (node, function, entry) = (node.clone(), self.cursor.function, self.cursor.at.entry);
        FreeName { node, name, outlook, function, entry, reader: None, call: None, occurrence: None }
    }

    /// Looks up a template's names as a use of its rule would. Only a file is known to its end.
    pub(super) fn note_template_names(&mut self, defined: &Defined) {
        if defined.free_names.is_empty() || !matches!(self.purpose, Purpose::Program | Purpose::Module) {
            return;
        }
        let mark = Mark::new(ExpansionId::fresh(), Some(defined.definition), None);
        for (node, name) in defined.free_names.iter().filter_map(|node| Some((node, node.as_name()?.name))) {
            if let Found::Free(outlook) = self.find(node, &Ident { name, mark: Some(mark.clone()) }) {
                self.template_names.push(self.free_name(node, name, outlook));
            }
        }
    }

    /// A use of the rule reports the same fault better, and `eval` may yet declare any name.
    fn check_template_names(&mut self, assigned_early: &FxHashSet<Symbol>) {
        if self.has_failed || self.is_reflective {
            return;
        }
        for free in std::mem::take(&mut self.template_names) {
            let is_imported =
                |is_standard| self.resolver.brought(&free.outlook.imports, free.name, is_standard).is_some();
            let is_known = is_imported(false)
                || is_imported(true)
                || self.free_global(&free, assigned_early.contains(&free.name)).is_some()
                || self.resolver.library.find(free.name, false).is_some();
            if !is_known {
                self.unknown_name(&free.node, free.name, free.entry, &free.outlook);
            }
        }
    }

    pub(super) fn settle_free_names(&mut self) {
        // Which outermost variables a `LET` made before their `VAR` is known only to the undo log.
        let early = |(ident, item): &(Ident, Option<Item>)| {
            matches!(item.as_ref()?.kind, ItemKind::FileWide | ItemKind::Ahead { is_also_file_wide: true })
                .then_some(ident.name)
        };
        let assigned_early: FxHashSet<_> = self.undo.iter().filter_map(early).collect();
        for free in std::mem::take(&mut self.free_names) {
            let target = match self.free_global(
                &free,
                free.outlook.module == self.scopes.module && assigned_early.contains(&free.name),
            ) {
                Some(global) => {
                    let place = self.use_global(global, free.function);
                    let target = Target::Declared(self.binder(&place));
                    if let Some(reader) = free.reader {
                        self.unit[reader].kind = Expr::Get(place);
                    }
                    target
                }
                None => self.settle_predefined(&free),
            };
            self.amend(free.occurrence, target);
        }
        self.check_template_names(&assigned_early);
    }

    fn free_global(&mut self, free: &FreeName, is_assigned_early: bool) -> Option<Rc<Global>> {
        let file_wide = |this: &Self| {
            let item =
                this.resolver.namespaces.get(&free.outlook.module)?.items.get(&Ident::plain(free.name))?;
            (is_assigned_early || matches!(item.kind, ItemKind::FileWide)).then(|| item.global.clone())
        };
        if free.reader.is_none() {
            return file_wide(self);
        }
        self.settle_import(free, false).or_else(|| file_wide(self)).or_else(|| self.settle_import(free, true))
    }

    fn settle_import(&mut self, free: &FreeName, is_standard: bool) -> Option<Rc<Global>> {
        let brought = self.resolver.brought(&free.outlook.imports, free.name, is_standard)?;
        if let Some(rival) = brought.rival {
            self.ambiguous_name(&free.node, free.name, [rival, brought.link]);
        }
        self.imported(&free.node, brought.link.import.module.id, &Ident::plain(free.name))
    }

    fn settle_predefined(&mut self, free: &FreeName) -> Target {
        let Some(reader) = free.reader else {
            self.undeclared_variable(&free.node, free.name, free.entry, &free.outlook);
            return Target::Unknown;
        };
        let is_standard =
            self.resolver.namespaces.get(&free.outlook.module).is_none_or(|namespace| namespace.is_standard);
        match self.resolver.library.find(free.name, is_standard) {
            Some(Predefined::Builtin(builtin)) => self.unit[reader].kind = Expr::Builtin(builtin),
            Some(Predefined::Service(service)) => self.settle_service(free, reader, service),
            None => {
                self.unknown_name(&free.node, free.name, free.entry, &free.outlook);
                return Target::Unknown;
            }
        }
        Target::Builtin(free.name)
    }

    /// A call of a service becomes a request. As a value, it is a function that makes the request.
    fn settle_service(&mut self, free: &FreeName, reader: ExprId, service: Service) {
        self.is_reflective |= service == Service::Eval || service.works_on_slots();
        let action = if service.works_on_slots() {
            Action::Edit(
                service,
                Rc::new(Reach { tables: [self.slot_table(free.function), self.outermost_slot_table()] }),
            )
        } else {
            Action::Call(service)
        };
        if let Some(call) = free.call
            && let Expr::Call(_, arguments) = self.unit[call].kind
        {
            let (origin, module) = (self.unit[call].origin.clone(), self.scopes.module);
            self.unit[call].kind = Expr::Request(Rc::new(Request { action, origin, module }), arguments);
            return;
        }
        let origin = &free.node.origin;
        self.cursor.function = free.function;
        let function = self.in_function(Some(free.name), origin, |this| {
            let id = this.cursor.function;
            for _ in 0..*service.arity().end() {
                let parameter = this.new_local(&Ident::plain(free.name));
                this.unit[id].parameters.push(parameter);
                let argument = this.add(origin, Expr::Get(Place::Variable(parameter)));
                this.open_operands.push(argument);
            }
            let request = Expr::Request(this.request(origin, action), this.close_operands(0));
            let request = this.add(origin, request);
            this.emit(origin, Stmt::Return(Some(request)));
        });
        self.cursor.function = FunctionId::MAIN;
        self.unit[reader].kind = Expr::Function(function);
    }

    pub(super) fn owns_outermost_labels(&self) -> bool {
        matches!(self.purpose, Purpose::Program | Purpose::Module | Purpose::Entry)
    }
}
