//! `extla expand`: one readable core program that needs no prelude, rule or module.

mod core;
mod inline;
mod naming;
mod prune;

use extla_resolve::{Failure, Resolver};
use extla_syntax::{Form, Module, Node, Piece, Reader, Syntax};

use self::core::Simplifier;
use self::naming::Names;

pub(crate) fn program(reader: &mut Reader, module: &Module, syntax: &Syntax) -> Result<String, Failure> {
    let mut resolver = Resolver::default();
    resolver.keep_index();
    resolver.program(module)?;
    let names = Names::choose(resolver.take_index(), module.id, "");
    let mut commands = Simplifier::new(reader, syntax, names).program(module);
    prune::unused_functions(&mut commands, &module.file);
    Ok(text_of(&Node::form(module.body.origin.clone(), Form::Sequence, commands)))
}

/// Code on its own. Names that it does not declare are left as they are, and modules are left out.
pub(crate) fn fragment(reader: &mut Reader, piece: &Piece) -> String {
    let names = Names::of_fragment(&piece.code, piece.is_expression, &piece.syntax, "");
    let code = Simplifier::new(reader, &piece.syntax, names).fragment(&piece.code, piece.is_expression);
    text_of(&code)
}

fn text_of(code: &Node) -> String {
    let text = extla_syntax::core_text(code, &mut |name| {
        name.as_name().map(|ident| ident.name.to_string()).unwrap_or_default()
    });
    format!("{}\n", text.trim_end())
}
