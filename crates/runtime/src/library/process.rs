//! Built-ins for a script's input, output, arguments, environment and exit status.

use super::{bad_value, text};
use crate::console::failure;
use crate::{Builtin, Error, Result, Runtime, Style, Text, Value};

pub static GROUP: &[Builtin] = &[
    builtin!(write(..values), 0, "Prints the values with nothing between them and no line break."),
    builtin!(write_error(..values), 0, "Like `write`, to standard error."),
    builtin!(input(; prompt), "Writes the prompt, and gives the next line of input, or `NIL` at its end."),
    builtin!(input_lines(), "A list of all the lines of input that are left."),
    builtin!(input_is_terminal(), "Whether someone types the input, so that a prompt makes sense."),
    builtin!(args(), "A list of the script's arguments, as strings."),
    builtin!(env(name; default), "The value of an environment variable, or else the default, or else `NIL`."),
    builtin!(exit(; status), "Ends the program with a status from 0 to 255, or 0. `TRY` does not catch it."),
];

fn run_together(runtime: &mut Runtime, values: &[Value], out: &mut String) -> Result<()> {
    values.iter().try_for_each(|&value| runtime.write_value(out, value, Style::Plain))
}

fn write(runtime: &mut Runtime, values: &[Value]) -> Result<Value> {
    runtime.with_scratch(|runtime, text| {
        run_together(runtime, values, text)?;
        runtime.console.write(text).map(Value::from)
    })
}

fn write_error(runtime: &mut Runtime, values: &[Value]) -> Result<Value> {
    let mut text = String::new();
    run_together(runtime, values, &mut text)?;
    runtime.console.flush()?;
    runtime
        .console
        .host()
        .write_error(&text)
        .map(Value::from)
        .map_err(|error| failure("write errors", &error))
}

fn input(runtime: &mut Runtime, prompt: Option<Text>) -> Result<Value> {
    if let Some(prompt) = prompt {
        write(runtime, &[prompt.into()])?;
    }
    let Some(line) = runtime.console.read_line()? else { return Ok(Value::NIL) };
    runtime.reserve(line.len())?;
    Ok(runtime.heap.new_string(line))
}

fn input_lines(runtime: &mut Runtime) -> Result<Value> {
    let mut all = String::new();
    while let Some(line) = runtime.console.read_line()? {
        runtime.meter.spend(1)?;
        runtime.check_memory(all.len() + line.len())?;
        all.extend([&line, "\n"]);
    }
    text::list_of_texts(runtime, all.split_terminator('\n'))
}

fn input_is_terminal(runtime: &mut Runtime) -> Result<bool> {
    Ok(runtime.console.host().input_is_terminal())
}

fn args(runtime: &mut Runtime) -> Result<Value> {
    let arguments = runtime.console.host().arguments();
    text::list_of_texts(runtime, arguments.iter().map(String::as_str))
}

fn env(runtime: &mut Runtime, name: Text, default: Value) -> Result<Value> {
    let value = runtime.console.host().environment_variable(&runtime.heap.text(name));
    let value = value.map_err(|error| failure("read the environment", &error))?;
    Ok(value.map_or(default, |value| runtime.heap.new_string(value)))
}

fn exit(_: &mut Runtime, status: Option<i64>) -> Result<Value> {
    Err(match status.unwrap_or(0) {
        status @ 0..=255 => Error::exit(status as i32),
        status => bad_value(format!("`exit` takes a status from 0 to 255, not {status}")),
    })
}
