//! The program's only way to the world outside it.

use std::io;

/// What a host lets a program do. Each ability is withheld unless the host supplies it.
pub trait Host {
    /// Takes output, in large pieces unless [`is_interactive`](Self::is_interactive).
    fn write_output(&mut self, _text: &str) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// Whether someone watches the output, so that each piece should appear at once.
    fn is_interactive(&self) -> bool {
        false
    }

    /// The next line of input, without its line break, or `None` at the end.
    fn read_line(&mut self) -> io::Result<Option<String>> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// What `args()` gives.
    fn arguments(&self) -> Vec<String> {
        Vec::new()
    }
}

/// The host that allows nothing.
pub struct NoHost;

impl Host for NoHost {
    /// With no buffering, the command that writes is the one that is refused.
    fn is_interactive(&self) -> bool {
        true
    }
}
