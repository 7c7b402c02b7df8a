//! Functions written in Rust: how they are listed, found and called.

use std::fmt;
use std::rc::Rc;

use crate::error::counted;
use crate::{Error, Result, Runtime, Value, library, operators};

/// A function of the library.
pub struct Builtin {
    pub name: &'static str,
    /// As the manual shows them: `"map, key, default"`.
    pub parameters: &'static str,
    /// Checked before it runs, so it may index its arguments.
    pub arity: Arity,
    pub summary: &'static str,
    pub run: Run,
}

#[derive(Clone, Copy)]
pub enum Run {
    /// Runs no code of the program, so no collection happens inside it.
    Plain(PlainFunction),
    /// May use [`Engine::call`], which may collect. Its arguments stay alive; any other value
    /// that it holds across a call must be reachable from one of them or from a
    /// [`Rooted`](crate::Rooted).
    Calling(fn(&mut dyn Engine, &[Value]) -> Result<Value>),
}

pub type PlainFunction = fn(&mut Runtime, &[Value]) -> Result<Value>;

/// A function that a host registers, under the rules of [`Run::Calling`].
pub type HostFunction = Rc<dyn Fn(&mut dyn Engine, &[Value]) -> Result<Value>>;

/// What a built-in sees of the engine that called it.
pub trait Engine {
    fn runtime(&mut self) -> &mut Runtime;

    /// Calls any function value, and keeps it and its arguments alive meanwhile.
    fn call(&mut self, function: Value, arguments: &[Value]) -> Result<Value>;
}

/// How many arguments a function takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arity {
    pub least: usize,
    pub most: usize,
}

/// A function of the library, the same in every runtime, or one that a host registered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BuiltinId(pub(crate) u32);

/// The functions that one runtime has.
#[derive(Default)]
pub struct Builtins {
    registered: Vec<Registered>,
}

struct Registered {
    name: Box<str>,
    arity: Arity,
    function: HostFunction,
}

/// An id is a group's number and a place in that group. The host's functions come after them all.
const GROUP_SIZE: u32 = 256;
const FIRST_REGISTERED: u32 = GROUP_SIZE * GROUP_SIZE;

macro_rules! primitives {
    ($($variant:ident $name:ident($($parameter:ident),*) $summary:literal)*) => {
        /// The built-ins behind the operators, which a compiler may turn into instructions.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Primitive {
            $(#[doc = $summary] $variant),*
        }

        const PRIMITIVES: &[Primitive] = &[$(Primitive::$variant),*];

        static PRIMITIVE_GROUP: &[Builtin] = &[$(Builtin {
            name: stringify!($name),
            parameters: stringify!($($parameter),*),
            arity: Arity::exactly([$(stringify!($parameter)),*].len()),
            summary: $summary,
            run: Run::Plain(|runtime, arguments| {
                let &[$($parameter),*] = arguments else { unreachable!("the count was checked") };
                operators::$name(runtime, $($parameter),*).map(Value::from)
            }),
        }),*];
    };
}

primitives! {
    Multiply multiply(a, b) "The product of two numbers: `a * b`."
    Divide divide(a, b) "The quotient of two numbers, as a float: `a / b`."
    FloorDivide floor_divide(a, b) "The quotient of two numbers, rounded down: `a DIV b`."
    Modulo modulo(a, b) "What `DIV` leaves over, with the sign of the divisor: `a MOD b`."
    Negate negate(a) "The number with the other sign: `-a`."
    Power power(a, b) "A number raised to a power: `a ** b`."
    AtMost at_most(a, b) "Whether `a` is less than or equal to `b`: `a <= b`."
    AtLeast at_least(a, b) "Whether `a` is greater than or equal to `b`: `a >= b`."
    IsIn is_in(item, container) "Whether a list has this item, a map this key or a string this piece."
    Sequence sequence(container) "What `FOR … IN` walks: a list or a string as it is, or a map's keys."
    Len len(container) "The number of a list's items, a map's keys or a string's characters."
    Push push(list, item) "Adds an item to the end of a list."
    Get get(container, key, default) "What a map has for a key, or a list or string at an index, or else the default."
    Str str(value) "A value as text, as `PRINT` writes it."
    Fail fail(code, message) "Raises an error like those of the language, which `CATCH` gets as a map."
}

#[inline]
fn group(number: u32) -> Option<&'static [Builtin]> {
    match number.checked_sub(1) {
        None => Some(PRIMITIVE_GROUP),
        Some(index) => library::GROUPS.get(index as usize).copied(),
    }
}

impl Builtin {
    /// Every function of the library.
    pub fn all() -> impl Iterator<Item = (BuiltinId, &'static Self)> {
        let groups = (0..).map_while(|number| Some((number * GROUP_SIZE, group(number)?)));
        groups.flat_map(|(first, group)| (first..).map(BuiltinId).zip(group))
    }

    pub fn find(name: &str) -> Option<BuiltinId> {
        Self::all().find(|(_, builtin)| builtin.name == name).map(|(id, _)| id)
    }
}

impl BuiltinId {
    /// Its entry in the library, unless a host registered it.
    #[inline]
    pub fn in_library(self) -> Option<&'static Builtin> {
        group(self.0 / GROUP_SIZE)?.get((self.0 % GROUP_SIZE) as usize)
    }

    /// The function to run for this many arguments, if that is all there is to a call.
    #[inline]
    pub fn plain(self, argument_count: usize) -> Option<PlainFunction> {
        match self.in_library()? {
            &Builtin { run: Run::Plain(run), arity, .. } if arity.accepts(argument_count) => Some(run),
            _ => None,
        }
    }

    pub fn primitive(self) -> Option<Primitive> {
        PRIMITIVES.get(self.0 as usize).copied()
    }

    /// Calls it. The engine must keep the arguments alive meanwhile.
    pub fn call(self, engine: &mut dyn Engine, arguments: &[Value]) -> Result<Value> {
        let builtins = &engine.runtime().builtins;
        let arity = builtins.arity(self);
        if !arity.accepts(arguments.len()) {
            return Err(Error::argument_count(Some(builtins.name(self)), arity, arguments.len()));
        }
        match self.in_library().map(|builtin| builtin.run) {
            Some(Run::Plain(run)) => run(engine.runtime(), arguments),
            Some(Run::Calling(run)) => nested_run(engine, |engine| run(engine, arguments)),
            None => {
                let run = builtins.registered(self).function.clone();
                nested_run(engine, |engine| run(engine, arguments))
            }
        }
    }
}

fn nested_run(engine: &mut dyn Engine, run: impl FnOnce(&mut dyn Engine) -> Result<Value>) -> Result<Value> {
    engine.runtime().enter_nested_run()?;
    let result = extla_source::deep(|| run(engine));
    engine.runtime().leave_nested_run();
    result
}

impl Builtins {
    /// Adds a function, which hides any earlier one of its name.
    pub fn register(&mut self, name: &str, arity: Arity, function: HostFunction) -> BuiltinId {
        self.registered.push(Registered { name: name.into(), arity, function });
        BuiltinId(FIRST_REGISTERED + self.registered.len() as u32 - 1)
    }

    /// Every function with its name. A later one hides an earlier one of the same name.
    pub fn names(&self) -> impl Iterator<Item = (BuiltinId, &str)> {
        let registered = self.registered.iter().map(|function| &*function.name);
        let library = Builtin::all().map(|(id, builtin)| (id, builtin.name));
        library.chain((FIRST_REGISTERED..).map(BuiltinId).zip(registered))
    }

    pub fn name(&self, id: BuiltinId) -> &str {
        id.in_library().map_or_else(|| &*self.registered(id).name, |builtin| builtin.name)
    }

    pub fn arity(&self, id: BuiltinId) -> Arity {
        id.in_library().map_or_else(|| self.registered(id).arity, |builtin| builtin.arity)
    }

    fn registered(&self, id: BuiltinId) -> &Registered {
        &self.registered[(id.0 - FIRST_REGISTERED) as usize]
    }
}

impl Arity {
    pub const fn exactly(count: usize) -> Self {
        Self::between(count, count)
    }

    pub const fn at_least(least: usize) -> Self {
        Self::between(least, usize::MAX)
    }

    pub const fn between(least: usize, most: usize) -> Self {
        Self { least, most }
    }

    #[inline]
    pub fn accepts(self, count: usize) -> bool {
        (self.least..=self.most).contains(&count)
    }
}

impl fmt::Display for Arity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { least, most } = *self;
        match most {
            0 => f.write_str("no arguments"),
            usize::MAX => write!(f, "at least {}", counted(least, "argument")),
            _ if most == least => f.write_str(&counted(least, "argument")),
            _ if most == least + 1 => write!(f, "{least} or {most} arguments"),
            _ => write!(f, "{least} to {most} arguments"),
        }
    }
}
