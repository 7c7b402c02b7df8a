//! Code as a value, and values as code.

use std::any::Any;
use std::rc::Rc;

use extla_resolve::engine::Spliced;
use extla_runtime::{CodeBody, Error, Heap, Result, Runtime, Style, Value, View};
use extla_source::{Origin, deep};
use extla_syntax::{Form, Kind, Literal, Node};

use crate::value::{check_copy, untransferable};

struct Code(Node);

impl CodeBody for Code {
    fn source_text(&self) -> String {
        extla_syntax::source_text(&self.0)
    }

    /// Subtrees are shared between code values, so a large one is charged for its top alone.
    fn bytes(&self) -> usize {
        const MOST_NODES_CHARGED: u32 = 64;
        size_of::<Node>() * 2 * self.0.weight().min(MOST_NODES_CHARGED) as usize
    }
}

pub(crate) fn new_code(heap: &mut Heap, node: Node) -> Value {
    heap.new_code(Rc::new(Code(node)))
}

pub(crate) fn code_of(heap: &Heap, value: Value) -> Option<&Node> {
    Some(&heap.code::<Code>(value.as_code()?)?.0)
}

/// The argument of a built-in that must be code.
pub(crate) fn code_argument(heap: &Heap, function: &str, value: Value) -> Result<Node> {
    code_of(heap, value).cloned().ok_or_else(|| Error::wrong_type(function, "code", value))
}

pub(crate) fn literal_value(heap: &mut Heap, literal: &Literal) -> Value {
    match literal {
        Literal::Nil => Value::NIL,
        Literal::Boolean(truth) => (*truth).into(),
        Literal::Integer(number) => (*number).into(),
        Literal::Big(number) => heap.new_integer((**number).clone()),
        Literal::Float(number) => (*number).into(),
        Literal::Text(text) => heap.new_text(text),
    }
}

/// The value of code that is a literal or a constant.
pub(crate) fn constant_value(heap: &mut Heap, node: &Node) -> Option<Value> {
    match &node.kind {
        Kind::Literal(literal) => Some(literal_value(heap, literal)),
        Kind::Constant(constant) => Some((&**constant as &dyn Any).downcast_ref::<Spliced>()?.value.get()),
        _ => None,
    }
}

/// A value as a running program splices it: a list, map or function stays that very one.
pub(crate) fn spliced(heap: &mut Heap, value: Value, origin: &Origin) -> Node {
    const LONGEST_SHOWN: usize = 1000;
    code_or_literal(heap, value, origin).unwrap_or_else(|| {
        let constant =
            Spliced { text: heap.abridged(value, Style::Quoted, LONGEST_SHOWN), value: heap.root(value) };
        Node { origin: origin.clone(), kind: Kind::Constant(Rc::new(constant)) }
    })
}

/// A value of a `COMPUTE` block, as code that builds it in the program.
pub(crate) fn rebuilt(runtime: &mut Runtime, value: Value, origin: &Origin) -> Result<Node> {
    rebuild(runtime, value, origin, 0, &mut 0)
}

fn rebuild(
    runtime: &mut Runtime,
    value: Value,
    origin: &Origin,
    depth: usize,
    bytes: &mut usize,
) -> Result<Node> {
    check_copy(runtime, value, depth, bytes)?;
    if let Some(node) = code_or_literal(&runtime.heap, value, origin) {
        return Ok(node);
    }
    let (form, values) = match value.view() {
        View::List(list) => (Form::List, runtime.heap.list(list).to_vec()),
        View::Map(map) => (Form::Map, runtime.heap.map(map).iter().flat_map(<[Value; 2]>::from).collect()),
        _ => {
            let error = untransferable("a function of a `COMPUTE` block cannot become part of the program");
            return Err(error.with_help("put its name or its text in a `QUOTE`"));
        }
    };
    let children = values.into_iter().map(|value| deep(|| rebuild(runtime, value, origin, depth + 1, bytes)));
    Ok(Node::form(origin.clone(), form, children.collect::<Result<Vec<_>>>()?))
}

fn code_or_literal(heap: &Heap, value: Value, origin: &Origin) -> Option<Node> {
    let literal = match value.view() {
        View::Nil => Literal::Nil,
        View::Boolean(truth) => Literal::Boolean(truth),
        View::Integer(number) => Literal::Integer(number),
        View::Big(big) => Literal::Big(Rc::new(heap.big(big).clone())),
        View::Float(number) => Literal::Float(number),
        View::Text(text) => Literal::Text((*heap.text(text)).into()),
        _ => return code_of(heap, value).cloned(),
    };
    Some(Node::literal(origin.clone(), literal))
}
