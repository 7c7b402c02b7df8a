//! The built-ins that take code apart and make it from text. They work in `COMPUTE` and at run time.

use extla_resolve::ir::Service;
use extla_runtime::{Error, Heap, Result, Runtime, Style, Value, codes::BAD_VALUE};
use extla_source::{Origin, Symbol};
use extla_syntax::{Ident, Kind, Node, Reader};

use crate::code::{code_argument, constant_value, new_code};
use crate::codes;

/// The number of arguments has been checked.
pub(crate) fn perform(
    runtime: &mut Runtime,
    reader: &mut Reader,
    service: Service,
    arguments: &[Value],
    call: &Origin,
) -> Result<Value> {
    let name = service.name();
    if let Service::CodeRead | Service::CodeName = service {
        let text = text_argument(&runtime.heap, name, arguments[0])?;
        let like = arguments
            .get(1)
            .filter(|like| !like.is_nil())
            .map(|&like| code_argument(&runtime.heap, name, like))
            .transpose()?;
        runtime.meter.spend(text.len())?;
        let code = if service == Service::CodeRead {
            reader.read_like(&text, like.as_ref())?
        } else {
            name_like(reader, &text, like.as_ref(), call)?
        };
        return Ok(new_code(&mut runtime.heap, code));
    }
    let code = code_argument(&runtime.heap, name, arguments[0])?;
    match service {
        Service::CodeKind => Ok(runtime.heap.new_text(extla_syntax::kind_name(&code))),
        Service::CodePieces => {
            let pieces = extla_syntax::pieces(&code);
            runtime.meter.spend(pieces.len())?;
            let pieces = pieces.into_iter().map(|piece| new_code(&mut runtime.heap, piece)).collect();
            Ok(runtime.heap.new_list(pieces))
        }
        Service::CodeValue => constant_value(&mut runtime.heap, &code).ok_or_else(|| {
            let kind = extla_syntax::kind_name(&code);
            Error::new(BAD_VALUE, format!("`{name}` takes a literal, not code of the kind `{kind}`"))
        }),
        _ => {
            Err(Error::new(codes::PHRASE_REFUSED, runtime.display(arguments[1], Style::Plain)?)
                .at(&code.origin))
        }
    }
}

/// A name of any spelling, even a keyword's, with the scope that a name in `like` would have.
fn name_like(reader: &mut Reader, text: &str, like: Option<&Node>, call: &Origin) -> Result<Node> {
    if text.is_empty() || text.starts_with('@') {
        return Err(Error::new(BAD_VALUE, "the text of a name cannot be empty or start with `@`"));
    }
    let (origin, mark) = reader.scope_like(like).unwrap_or_else(|| (call.clone(), None));
    Ok(Node { origin, kind: Kind::Name(Ident { name: Symbol::new(text), mark }) })
}

fn text_argument(heap: &Heap, function: &str, value: Value) -> Result<String> {
    heap.text_of(value)
        .map(|text| text.to_string())
        .ok_or_else(|| Error::wrong_type(function, "a string", value))
}
