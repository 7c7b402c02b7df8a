//! One pass over a core tree that builds a [`Unit`]. What depends on text further down (file-wide
//! variables, jumps, slots) is noted on the way and settled at the end.

mod commands;
mod declare;
mod expose;
mod expressions;
mod hints;
mod imports;
mod jumps;
mod labels;
mod lookup;
mod names;
mod note;
mod outermost;
mod report;

use std::rc::Rc;

use extla_source::{Context, Origin, Span, Symbol};
use extla_syntax::{Form, Ident, Kind, ModuleId, Node};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use lookup::unmarkings;
pub(crate) use report::bad_jump;

use crate::Resolver;
use crate::ir::{
    Body, Edit, Expr, ExprId, Expression, Function, FunctionId, Operands, Slot, Statement, Stmt, StmtId,
    Unit, VariableId,
};
use crate::namespace::{Imports, Item};
use crate::scopes::{EntryId, FunctionFacts, Host, Position, Region, RegionId, RegionKind, Scopes};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// The file that is run.
    Program,
    /// A file that another uses.
    Module,
    Entry,
    Eval,
    Piece,
    Compute,
}

pub(crate) struct Lowered {
    pub unit: Rc<Unit>,
    /// Kept only if the unit has slots.
    pub scopes: Option<Rc<Scopes>>,
}

pub(crate) struct Lowering<'a> {
    resolver: &'a mut Resolver,
    purpose: Purpose,
    /// Tells this unit's variables from those of others in the index.
    number: u32,
    unit: Unit,
    scopes: Scopes,
    cursor: Cursor,
    /// The innermost binding of each name that is in scope, but not outermost.
    names: FxHashMap<Ident, EntryId>,
    implicit: FxHashMap<Ident, VariableId>,
    declared: FxHashMap<Ident, declare::Declared>,
    /// The statements and operands of the bodies and lists that are not finished yet.
    open_statements: Vec<Statement>,
    open_operands: Vec<ExprId>,
    /// The assignments of outermost functions, which go before all else.
    hoisted: Vec<Statement>,
    free_names: Vec<names::FreeName>,
    /// The free names in the templates of the unit's rules, which may never be used.
    template_names: Vec<names::FreeName>,
    gotos: Vec<jumps::Goto>,
    /// The templates' names that stand in a quote, and so may turn up in an edit.
    quoted: FxHashSet<Ident>,
    /// Whether the unit has an edit or an `eval`.
    is_reflective: bool,
    /// For a piece: the slots that its edit takes away.
    removed: &'a [Rc<Slot>],
    /// What the file's outermost names were before this unit changed them.
    undo: Vec<(Ident, Option<Item>)>,
    blame: Option<Blame>,
    has_failed: bool,
}

/// Where the pass stands.
#[derive(Clone)]
struct Cursor {
    at: Position,
    function: FunctionId,
    /// How many variables of the function are in scope.
    height: u32,
    /// The innermost block, or none in the outermost block of a file.
    block: Option<Origin>,
    imports: Imports,
}

/// The `eval` or edit that brought the code, which every error in it mentions.
struct Blame {
    remark: &'static str,
    at: Span,
    /// The latest context and its copy with the remark. Neighbours nearly always share one.
    latest: Option<(Rc<Context>, Rc<Context>)>,
}

impl<'a> Lowering<'a> {
    pub fn new(resolver: &'a mut Resolver, module: ModuleId, purpose: Purpose, origin: &Origin) -> Self {
        let imports = resolver.namespace(module).imports.clone();
        resolver.unit_count = resolver.unit_count.wrapping_add(1);
        let mut scopes = Scopes::new(module, None);
        scopes.functions.push(FunctionFacts { parent: None, is_function: false, level: 0, slots: None });
        Self {
            number: resolver.unit_count,
            resolver,
            purpose,
            unit: Unit { functions: vec![blank_function(None, origin.clone())], ..Unit::default() },
            scopes,
            cursor: Cursor {
                at: Position::START,
                function: FunctionId::MAIN,
                height: 0,
                block: None,
                imports,
            },
            names: FxHashMap::default(),
            implicit: FxHashMap::default(),
            declared: FxHashMap::default(),
            open_statements: Vec::new(),
            open_operands: Vec::new(),
            hoisted: Vec::new(),
            free_names: Vec::new(),
            template_names: Vec::new(),
            gotos: Vec::new(),
            quoted: FxHashSet::default(),
            is_reflective: false,
            removed: &[],
            undo: Vec::new(),
            blame: None,
            has_failed: false,
        }
    }

    pub fn for_piece(
        resolver: &'a mut Resolver,
        slot: &Slot,
        edit: Edit,
        removed: &'a [Rc<Slot>],
        origin: &Origin,
    ) -> Self {
        let mut lowering = Self::new(resolver, slot.module(), Purpose::Piece, origin);
        let around = &slot.scopes.functions[slot.site().function.index()];
        let level = around.level + 1;
        lowering.unit.level = level;
        lowering.scopes.functions[0] = FunctionFacts {
            parent: None,
            is_function: around.is_function,
            level,
            slots: around.slots.clone(),
        };
        lowering.scopes.host = Some(Host {
            scopes: slot.scopes.clone(),
            site: slot.site,
            rank: slot.next_rank(edit),
            nesting: slot.scopes.nesting() + 1,
        });
        lowering.cursor.block = Some(origin.clone());
        lowering.cursor.imports = slot.site().imports.clone();
        lowering.removed = removed;
        lowering
    }

    pub fn blame(&mut self, remark: &'static str, at: Span) {
        self.blame = Some(Blame { remark, at, latest: None });
    }

    /// Gives none if there was an error, which is among the resolver's diagnostics.
    pub fn lower(mut self, code: &Node, is_expression: bool) -> Option<Lowered> {
        let module = self.scopes.module;
        let imports_before = self.resolver.namespace(module).imports.clone();
        let slots_before = self.resolver.namespace(module).slots.clone();
        if self.purpose == Purpose::Entry {
            self.resolver.namespace(module).slots = None;
        }
        if is_expression {
            let value = self.expression(code);
            self.emit(&code.origin, Stmt::Return(Some(value)));
        } else {
            let is_file = matches!(self.purpose, Purpose::Program | Purpose::Module);
            let commands = code.as_form().filter(|(form, _)| is_file && *form == Form::Block);
            self.block_contents(commands.map_or(std::slice::from_ref(code), |(_, commands)| commands));
        }
        self.open_statements.splice(..0, std::mem::take(&mut self.hoisted));
        self.unit[FunctionId::MAIN].body = self.close_body(0);
        self.settle_free_names();
        self.settle_globals();
        let jumps = self.find_targets();
        if !self.has_failed {
            return Some(self.finish(jumps));
        }
        if !matches!(self.purpose, Purpose::Program | Purpose::Module) {
            self.undo_outermost();
            let namespace = self.resolver.namespace(module);
            (namespace.imports, namespace.slots) = (imports_before, slots_before);
        }
        None
    }

    /// The origin that the resolved code gets.
    #[inline]
    fn origin(&mut self, origin: &Origin) -> Origin {
        let Some(blame) = &mut self.blame else { return origin.clone() };
        let (_, context) = match &mut blame.latest {
            Some(latest) if Rc::ptr_eq(&latest.0, &origin.context) => latest,
            latest => latest
                .insert((origin.context.clone(), origin.placed_by(blame.remark, blame.at.clone()).context)),
        };
        Origin { context: context.clone(), ..*origin }
    }

    #[inline]
    fn emit(&mut self, origin: &Origin, kind: Stmt) {
        let origin = self.origin(origin);
        self.open_statements.push(Statement { origin, kind });
    }

    #[inline]
    fn add(&mut self, origin: &Origin, kind: Expr) -> ExprId {
        let origin = self.origin(origin);
        self.unit.expressions.push(Expression { origin, kind });
        ExprId(self.unit.expressions.len() as u32 - 1)
    }

    /// Makes a body of the open statements from `first` on.
    fn close_body(&mut self, first: usize) -> Body {
        let start = self.unit.statements.len() as u32;
        for (id, statement) in (start..).zip(&self.open_statements[first..]) {
            match statement.kind {
                Stmt::Label(label) => self.unit[label].statement = StmtId(id),
                Stmt::EndLabel(label) => self.unit[label].end = StmtId(id),
                _ => {}
            }
        }
        self.unit.statements.extend(self.open_statements.drain(first..));
        Body { start, end: self.unit.statements.len() as u32 }
    }

    fn close_operands(&mut self, first: usize) -> Operands {
        let start = self.unit.operands.len() as u32;
        self.unit.operands.extend(self.open_operands.drain(first..));
        Operands { start, end: self.unit.operands.len() as u32 }
    }

    #[inline]
    fn in_region<T>(&mut self, kind: RegionKind, inside: impl FnOnce(&mut Self) -> T) -> T {
        let (parent, id) = (self.cursor.at.region, self.scopes.regions.len());
        self.scopes.regions.push(Region { parent: Some(parent), end: u32::MAX, kind, has_labels: false });
        self.cursor.at.region = RegionId(id as u32);
        let result = inside(self);
        self.scopes.regions[id].end = self.scopes.regions.len() as u32;
        self.cursor.at.region = parent;
        result
    }

    fn facts(&self) -> &FunctionFacts {
        &self.scopes.functions[self.cursor.function.index()]
    }
}

fn blank_function(name: Option<Symbol>, origin: Origin) -> Function {
    let (parameters, implicit, captures) = Default::default();
    Function {
        name,
        origin,
        parameters,
        implicit,
        captures,
        positions: 0,
        slot_depth: 0,
        body: Body::default(),
    }
}

/// The name that a node is, or that a rule's use stands for.
pub(crate) fn name_of(node: &Node) -> Option<&Ident> {
    match &node.meaning().kind {
        Kind::Name(ident) => Some(ident),
        _ => None,
    }
}
