//! The text of the standard modules, compiled into the binary. Internal to extla.
#![forbid(unsafe_code)]

macro_rules! modules {
    ($($name:literal,)*) => {
        /// Each standard module's name and text.
        pub const MODULES: &[(&str, &str)] = &[$(($name, include_str!(concat!($name, ".xl")))),*];
    };
}

modules! {
    "adapt",
    "basic",
    "code",
    "format",
    "match",
    "math",
    "minla",
    "pl0",
    "prelude",
}

/// The text of the standard module called `name`.
pub fn module(name: &str) -> Option<&'static str> {
    MODULES.iter().find(|(known, _)| *known == name).map(|(_, text)| *text)
}

/// The names of the modules that `--lang` takes.
pub fn languages() -> impl Iterator<Item = &'static str> {
    MODULES.iter().filter(|(_, text)| is_language(text)).map(|(name, _)| *name)
}

/// The name and text of each module that is not a language.
pub fn libraries() -> impl Iterator<Item = (&'static str, &'static str)> {
    MODULES.iter().copied().filter(|(_, text)| !is_language(text))
}

fn is_language(text: &str) -> bool {
    text.contains("DEFINE LANGUAGE")
}
