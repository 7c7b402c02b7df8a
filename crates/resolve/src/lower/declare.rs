//! Scopes and the declarations in them.

use extla_source::{Origin, deep};
use extla_syntax::{Definition, Form, Ident, Node, Sigil};

use super::{Lowering, name_of};
use crate::index::DeclarationKind;
use crate::ir::{Expr, ExprId, FunctionId, Literal, Place, Stmt, Variable, VariableId};
use crate::scopes::{Binding, Bound, Entry, EntryId, EntryKind, RegionId, RegionKind, VariableFacts};

/// What a `DECLARE` said of a name.
pub(super) struct Declared {
    pub is_label: bool,
    pub origin: Origin,
    block: RegionId,
}

/// A `VAR` or `FUNCTION` that is found by looking ahead through a block.
pub(super) struct Ahead<'n> {
    pub name: &'n Node,
    pub is_function: bool,
    pub is_copy: bool,
}

impl Lowering<'_> {
    #[inline]
    pub(super) fn in_scope<T>(&mut self, block: &Origin, inside: impl FnOnce(&mut Self) -> T) -> T {
        let (entry, height, imports) =
            (self.cursor.at.entry, self.cursor.height, self.cursor.imports.clone());
        let outer_block = self.cursor.block.replace(block.clone());
        let result = self.in_region(RegionKind::Block, inside);
        let end = self.scopes.entries.len() as u32;
        while self.cursor.at.entry != entry {
            let leaving = &mut self.scopes.entries[self.cursor.at.entry.0 as usize];
            leaving.end = end;
            self.cursor.at.entry = leaving.parent;
            if let EntryKind::Name(binding) = &leaving.kind {
                match binding.shadowed {
                    Some(shadowed) => self.names.insert(binding.ident.clone(), shadowed),
                    None => self.names.remove(&binding.ident),
                };
            }
        }
        (self.cursor.height, self.cursor.imports, self.cursor.block) = (height, imports, outer_block);
        result
    }

    /// Declares the functions of a block, which are in scope in all of it.
    pub(super) fn declare_ahead(&mut self, commands: &[Node]) {
        if self.cursor.block.is_none() {
            return self.declare_outermost_ahead(commands);
        }
        let first = self.scopes.entries.len();
        look_ahead(commands, false, &mut |ahead| {
            let Some(ident) = name_of(ahead.name).filter(|_| ahead.is_function) else { return };
            if !ahead.is_copy {
                self.refuse_repeat(ahead.name, first, "function");
            }
            if self.declared_since(ident, first).is_none() {
                let variable = self.bind_variable(ahead.name, ident, DeclarationKind::Function);
                self.unit[variable].starts_unset = true;
                self.emit(&ahead.name.origin, Stmt::Declare(variable, None));
            }
        });
    }

    pub(super) fn function_command(&mut self, origin: &Origin, name: &Node, parameters: &Node, body: &Node) {
        let Some(ident) = self.name(name) else { return };
        if self.cursor.block.is_none() {
            return self.outermost_function(origin, name, ident, parameters, body);
        }
        // A `VAR` of the same name may have come between the start of the block and here.
        let mut bindings =
            std::iter::successors(self.names.get(&key(ident)).copied(), |&id| self.binding(id)?.shadowed);
        let variable = bindings.find_map(|id| match self.binding(id)?.bound {
            Bound::Variable(variable) => Some(variable).filter(|&variable| self.unit[variable].starts_unset),
            Bound::Global(_) => None,
        });
        let sites = self.scopes.sites.len();
        let function = self.function(Some(ident.name), origin, parameters, body);
        let Some(variable) = variable else { return };
        self.note_use(name, &Place::Variable(variable));
        let closure = self.add(origin, Expr::Function(function));
        let just_declared = matches!(self.open_statements.last().map(|last| &last.kind), Some(Stmt::Declare(last, None)) if *last == variable);
        let may_have_slot = self.scopes.sites[sites..]
            .iter()
            .any(|site| site.ident.mark.is_none() && site.node.is_some() || !self.quoted.is_empty());
        if just_declared && !self.unit[variable].is_captured && !may_have_slot {
            // Nothing can see it before it has its value, so it is an ordinary variable.
            self.open_statements.pop();
            self.unit[variable].starts_unset = false;
            return self.emit(origin, Stmt::Declare(variable, Some(closure)));
        }
        self.unit[variable].is_assigned = true;
        let place = self.use_variable(variable);
        self.emit(origin, Stmt::Assign(place, closure));
    }

    pub(super) fn declare_variable(&mut self, origin: &Origin, name: &Node, value: Option<ExprId>) {
        let Some(ident) = self.name(name) else { return };
        self.check_declared(name, ident, false);
        let (place, statement) = if self.cursor.block.is_none() {
            let place = Place::Global(self.outermost_variable(name, ident));
            let value = value.unwrap_or_else(|| self.add(origin, Expr::Literal(Literal::Nil)));
            (place.clone(), Stmt::Assign(place, value))
        } else {
            let variable = self.bind_variable(name, ident, DeclarationKind::Variable);
            (Place::Variable(variable), Stmt::Declare(variable, value))
        };
        self.note_use(name, &place);
        self.emit(origin, statement);
    }

    /// A function's parameter, or the name after `CATCH`.
    pub(super) fn declare_parameter(&mut self, name: &Node) -> Option<VariableId> {
        let ident = self.name(name)?;
        let variable = self.bind_variable(name, ident, DeclarationKind::Parameter);
        self.note_use(name, &Place::Variable(variable));
        Some(variable)
    }

    fn bind_variable(&mut self, name: &Node, ident: &Ident, kind: DeclarationKind) -> VariableId {
        let variable = self.new_local(ident);
        self.note_declaration(name, ident, &Place::Variable(variable), kind);
        self.bind(ident, Bound::Variable(variable), kind != DeclarationKind::Function);
        variable
    }

    /// A variable at the next free position of the function.
    pub(super) fn new_local(&mut self, ident: &Ident) -> VariableId {
        let (owner, position) = (self.cursor.function, self.cursor.height);
        self.cursor.height += 1;
        self.unit[owner].positions = self.unit[owner].positions.max(self.cursor.height);
        let level = self.facts().level;
        let variable = Variable {
            name: ident.name,
            level,
            position,
            is_captured: false,
            is_assigned: false,
            starts_unset: false,
        };
        self.new_variable(variable, owner)
    }

    pub(super) fn new_variable(&mut self, variable: Variable, owner: FunctionId) -> VariableId {
        let sites_before = self.scopes.sites.len() as u32;
        self.scopes.variables.push(VariableFacts {
            owner,
            host_capture: None,
            sites_before,
            is_jumpable: false,
            is_exposed: false,
        });
        self.unit.variables.push(variable);
        VariableId(self.unit.variables.len() as u32 - 1)
    }

    /// Puts a name in scope. If it is an `@@` name, `is_confined` ends that with its expansion.
    pub(super) fn bind(&mut self, ident: &Ident, bound: Bound, is_confined: bool) {
        let is_shared = is_confined && ident.sigil() == Sigil::Shared;
        let within = is_shared.then(|| self.expansion_of(ident)).flatten();
        let ident = key(ident);
        let shadowed = self.names.insert(ident.clone(), EntryId(self.scopes.entries.len() as u32));
        self.push_entry(EntryKind::Name(Binding { ident, bound, shadowed, within }));
    }

    pub(super) fn push_entry(&mut self, kind: EntryKind) -> EntryId {
        let (parent, id) = (self.cursor.at.entry, EntryId(self.scopes.entries.len() as u32));
        let above = self.scopes.entry(parent);
        let named_parent = if matches!(above.kind, EntryKind::Name(_)) { parent } else { above.named_parent };
        self.scopes.entries.push(Entry {
            parent,
            named_parent,
            nearest_jumpable: EntryId::ROOT,
            end: u32::MAX,
            kind,
        });
        self.cursor.at.entry = id;
        id
    }

    /// The region of the expansion that wrote an `@@` name, if that encloses the cursor.
    pub(super) fn expansion_of(&self, ident: &Ident) -> Option<RegionId> {
        let wanted = RegionKind::Use(ident.mark.as_ref()?.expansion());
        self.scopes
            .regions_from(self.cursor.at.region)
            .find(|(_, region)| region.kind == wanted)
            .map(|(id, _)| id)
    }

    /// Records the spot where a rule was defined.
    pub(super) fn define(&mut self, definition: Definition) {
        let imports = self.cursor.imports.clone();
        if self.cursor.block.is_none() {
            self.resolver.namespace(self.scopes.module).definitions.insert(definition.id, imports);
        } else {
            let entry = self.push_entry(EntryKind::Marker);
            self.scopes.definitions.insert(definition, (entry, imports));
        }
    }

    pub(super) fn binding(&self, id: EntryId) -> Option<&Binding> {
        match &self.scopes.entry(id).kind {
            EntryKind::Name(binding) => Some(binding),
            _ => None,
        }
    }

    fn declared_since(&self, ident: &Ident, first: usize) -> Option<EntryId> {
        self.names.get(&key(ident)).copied().filter(|entry| entry.0 as usize >= first)
    }

    /// Reports a name that one of the entries from `first` on has already.
    pub(super) fn refuse_repeat(&mut self, name: &Node, first: usize, noun: &str) {
        if let Some(ident) = name_of(name).filter(|ident| self.declared_since(ident, first).is_some()) {
            self.duplicate_name(name, ident, noun, None);
        }
    }

    pub(super) fn record_declare(&mut self, name: &Node, is_label: bool) {
        let Some(ident) = self.name(name) else { return };
        let is_block = |kind| matches!(kind, RegionKind::Block | RegionKind::Function);
        let block = self.scopes.regions_from(self.cursor.at.region).find(|(_, region)| is_block(region.kind));
        let block = block.map_or(self.cursor.at.region, |(id, _)| id);
        let earlier =
            self.declared.insert(ident.clone(), Declared { is_label, origin: name.origin.clone(), block });
        if let Some(earlier) = earlier.filter(|earlier| earlier.block == block) {
            self.duplicate_name(name, ident, "name", Some(&earlier.origin));
        }
    }

    /// Reports a use of a name that goes against its `DECLARE`.
    #[inline]
    pub(super) fn check_declared(&mut self, name: &Node, ident: &Ident, as_label: bool) -> bool {
        let is_against = |declared: &&Declared| {
            declared.is_label != as_label && self.scopes.encloses(declared.block, self.cursor.at.region)
        };
        let Some(declared) =
            (!self.declared.is_empty()).then(|| self.declared.get(ident)).flatten().filter(is_against)
        else {
            return true;
        };
        let origin = declared.origin.clone();
        self.misused_name(name, ident, as_label, &origin);
        false
    }
}

/// An `@@` name is found by its spelling alone.
#[inline]
pub(super) fn key(ident: &Ident) -> Ident {
    if ident.mark.is_some() && ident.sigil() == Sigil::Shared {
        Ident::plain(ident.name)
    } else {
        ident.clone()
    }
}

/// Visits the declarations that land in the block of these commands.
pub(super) fn look_ahead<'n>(commands: &'n [Node], is_copy: bool, visit: &mut dyn FnMut(Ahead<'n>)) {
    for command in commands {
        match command.meaning().as_form() {
            Some((Form::Function, [name, ..])) => visit(Ahead { name, is_function: true, is_copy }),
            Some((Form::Var | Form::DeclareVar, [name, ..])) => {
                visit(Ahead { name, is_function: false, is_copy })
            }
            Some((Form::Sequence, inner) | (Form::Label | Form::If, [_, inner @ ..])) => {
                deep(|| look_ahead(inner, is_copy, visit))
            }
            Some((Form::Copy, inner)) => deep(|| look_ahead(inner, true, visit)),
            _ => {}
        }
    }
}
