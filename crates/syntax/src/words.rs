//! The core's words that the reader itself has to know, interned once.

use std::sync::LazyLock;

use extla_source::Symbol;

macro_rules! words {
    ($($field:ident = $text:literal,)*) => {
        pub(crate) struct Words { $(pub $field: Symbol,)* }

        pub(crate) static WORDS: LazyLock<Words> = LazyLock::new(|| Words { $($field: Symbol::new($text),)* });
    };
}

words! {
    assign = ":=",
    begin = "BEGIN",
    dollar = "$",
    else_ = "ELSE",
    end = "END",
    line_break = "\n",
    minus = "-",
    semicolon = ";",
    start = "START",
}

/// The keywords of the commands that change the syntax.
pub(crate) const DIRECTIVES: [&str; 5] = ["DEFINE", "UNDEFINE", "CLASS", "TOKEN", "USE"];
