//! Leaves out the functions of modules that the program never comes to, such as those that only a
//! `COMPUTE` block calls.

use std::sync::Arc;

use extla_resolve::ir::Service;
use extla_source::{SourceFile, Symbol};
use extla_syntax::{Form, Node};
use rustc_hash::{FxHashMap, FxHashSet};

/// Names have their final spellings by now, so a function that nothing spells is never called.
pub(super) fn unused_functions(commands: &mut Vec<Node>, program: &Arc<SourceFile>) {
    let imported_function = |command: &Node| match command.as_form()? {
        (Form::Function, [name, ..]) if !Arc::ptr_eq(&command.origin.user_span().file, program) => {
            Some(name.as_name()?.name)
        }
        _ => None,
    };
    let mut unused = FxHashMap::<Symbol, &Node>::default();
    let mut unvisited = Vec::new();
    for command in commands.iter() {
        match imported_function(command) {
            Some(name) => unvisited.extend(unused.insert(name, command)),
            None => unvisited.push(command),
        }
    }
    while let Some(node) = unvisited.pop() {
        unvisited.extend(node.children());
        let Some(ident) = node.as_name() else { continue };
        if runs_new_code(ident.name) {
            return;
        }
        unvisited.extend(unused.remove(&ident.name));
    }
    let unused: FxHashSet<_> = unused.into_keys().collect();
    commands.retain(|command| imported_function(command).is_none_or(|name| !unused.contains(&name)));
}

/// Code that arrives at run time could name any function.
fn runs_new_code(builtin: Symbol) -> bool {
    let service = Service::ALL.iter().find(|service| service.name() == builtin.as_str());
    service.is_some_and(|service| matches!(service, Service::Eval) || service.works_on_slots())
}
