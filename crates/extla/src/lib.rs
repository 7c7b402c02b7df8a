//! Embed extla, a scripting language whose programs define their own syntax.
//!
//! A [`Session`] runs text. Its variables, functions and syntax last from one run to the next.
//!
//! ```
//! use extla::{Session, Value};
//!
//! let mut session = Session::new();
//! session.register("twice", 1, |arguments| Ok(Value::List(vec![arguments[0].clone(); 2])));
//! session.set("price", 80)?;
//! session.run(
//!     r#"DEFINE percent: NEW expr AS x "%" PRECEDENCE 85 WHERE x IS expr MEANING x / 100 ENDDEFINE"#,
//! )?;
//! assert_eq!(session.run("twice(price * 25%)")?, Value::from(vec![20.0, 20.0]));
//! # Ok::<(), extla::Error>(())
//! ```
//!
//! A script reaches no input, output, file, environment or clock until a [`Builder`] allows it.
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod builder;
mod code;
pub mod codes;
mod compute;
mod engine;
mod error;
mod expand;
mod modules;
mod reflect;
mod session;
#[doc(hidden)]
pub mod tools;
mod value;

pub use builder::Builder;
pub use engine::Engine;
pub use error::{Error, ErrorKind, Location};
pub use extla_runtime::{Clock, FileKind, Files, Host, Interrupt, Limits};
pub use extla_source::Diagnostic;
pub use session::{Script, Session};
pub use value::{Handle, Value};
