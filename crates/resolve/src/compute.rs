//! Resolves `COMPUTE` blocks. Such a block runs before its program, so no file's commands are run
//! for it: only the functions that it can reach are resolved, and variables are out of bounds.

use std::rc::Rc;

use extla_source::deep;
use extla_syntax::{Form, Ident, Kind, Module, ModuleId, Node};

use crate::ir::Unit;
use crate::lower::{Lowering, Purpose};
use crate::namespace::{Item, ItemKind};
use crate::{Failure, Resolver};

impl Resolver {
    /// Resolves a `COMPUTE` block of `module`, where `above` holds the declarations before it. Run
    /// the units in order: the last returns the block as a function. After a failure, make a new resolver.
    pub fn computation(
        &mut self,
        module: ModuleId,
        above: &[Node],
        parameters: &[Ident],
        block: &Node,
    ) -> Result<Vec<Rc<Unit>>, Failure> {
        self.open();
        // The block sees only what is above it, even if its whole module is known by now.
        let whole = self.namespaces.remove(&module);
        self.namespace(module);
        above.iter().for_each(|node| self.survey(module, node));
        let name = |ident: &Ident| Node { origin: block.origin.clone(), kind: Kind::Name(ident.clone()) };
        let parameters = Node::form(
            block.origin.clone(),
            Form::Parameters,
            parameters.iter().map(name).collect::<Vec<_>>(),
        );
        let function = Node::form(block.origin.clone(), Form::Lambda, [parameters, block.clone()]);
        let mut units =
            vec![Lowering::new(self, module, Purpose::Compute, &block.origin).lower(&function, true)];
        while let Some((module, function)) = self.awakened.pop() {
            units.push(
                Lowering::new(self, module, Purpose::Compute, &function.origin).lower(&function, false),
            );
        }
        match whole {
            Some(whole) => self.namespaces.insert(module, whole),
            None => self.namespaces.remove(&module),
        };
        self.conclude(units.into_iter().rev().map(|lowered| Some(lowered?.unit)).collect())
    }

    pub(crate) fn survey_module(&mut self, module: &Module) {
        if !self.namespaces.contains_key(&module.id) {
            self.namespace(module.id).is_standard = module.is_standard;
            let commands = module.body.as_form().map_or(&[][..], |(_, commands)| commands);
            commands.iter().for_each(|command| self.survey(module.id, command));
        }
    }

    /// Lists what a command of the outermost block declares.
    fn survey(&mut self, module: ModuleId, node: &Node) {
        let node = node.meaning();
        match &node.kind {
            Kind::Import(import) => {
                deep(|| self.survey_module(&import.module));
                let namespace = self.namespace(module);
                namespace.imports = namespace.imports.with(import, &node.origin);
            }
            Kind::Defined(defined) => {
                let namespace = self.namespace(module);
                namespace.definitions.insert(defined.definition.id, namespace.imports.clone());
            }
            Kind::Form { form: Form::Function, children, .. } => {
                self.list(module, &children[0], ItemKind::Dormant(node.clone()))
            }
            Kind::Form { form: Form::Var | Form::DeclareVar, children, .. } => {
                self.list(module, &children[0], ItemKind::RunTime)
            }
            Kind::Form { form: Form::Sequence | Form::Label | Form::If | Form::Copy, children, .. } => {
                children.iter().for_each(|child| deep(|| self.survey(module, child)));
            }
            _ => {}
        }
    }

    fn list(&mut self, module: ModuleId, name: &Node, kind: ItemKind) {
        if let Some(ident) = crate::lower::name_of(name) {
            let item = Item { global: self.new_global(ident.name), kind, origin: name.origin.clone() };
            item.global.is_shared.set(true);
            self.namespace(module).items.insert(ident.clone(), item);
        }
    }
}
