//! Tests of values, the heap and the operators.

mod heap;
mod numbers;
mod text;

use extla_runtime::{Runtime, Style, Value, operators};

fn number(runtime: &mut Runtime, text: &str) -> Value {
    operators::parse_number(runtime, text).unwrap().unwrap()
}

fn shown(runtime: &mut Runtime, value: Value) -> String {
    runtime.display(value, Style::Quoted).unwrap()
}
