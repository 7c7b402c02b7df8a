//! The program's only way to the world outside it.

use std::io;
use std::time::Duration;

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

    /// Takes text that is no part of the output, such as a complaint.
    fn write_error(&mut self, _text: &str) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// Whether someone types the input, so that a prompt makes sense.
    fn input_is_terminal(&self) -> bool {
        false
    }

    /// The value of an environment variable, if it is set.
    fn environment_variable(&mut self, _name: &str) -> io::Result<Option<String>> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// The files that the program may use.
    fn files(&mut self) -> Option<&mut dyn Files> {
        None
    }

    /// The clock that the program may use.
    fn clock(&mut self) -> Option<&mut dyn Clock> {
        None
    }

    /// Where random numbers start if the program gives no seed. By default, every run is the same.
    fn random_seed(&mut self) -> u64 {
        0
    }
}

/// A file system, real or not. Paths are as the program wrote them.
pub trait Files {
    /// Opens a file. It is read only as far as the memory limit allows.
    fn open(&mut self, path: &str) -> io::Result<Box<dyn io::Read + '_>>;
    /// Creates a file, or replaces what it holds.
    fn write(&mut self, path: &str, text: &str) -> io::Result<()>;
    /// Creates a file, or adds to its end.
    fn append(&mut self, path: &str, text: &str) -> io::Result<()>;
    /// What is at a path, if anything.
    fn kind(&mut self, path: &str) -> io::Result<Option<FileKind>>;
    /// The names in a folder, in any order.
    fn list(&mut self, path: &str) -> io::Result<Vec<String>>;
    /// Creates a folder and any missing ones above it.
    fn make_folder(&mut self, path: &str) -> io::Result<()>;
    /// Removes a file or an empty folder.
    fn remove(&mut self, path: &str) -> io::Result<()>;
    /// Moves a file or a folder.
    fn rename(&mut self, from: &str, to: &str) -> io::Result<()>;
}

/// What a path leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    /// Anything but a folder.
    File,
    /// A folder, or a link to one.
    Folder,
}

/// Time, real or not.
pub trait Clock {
    /// The time since the start of 1970, in UTC.
    fn now(&mut self) -> Duration;
    /// The time since some fixed moment. It never goes back.
    fn elapsed(&mut self) -> Duration;
    /// Waits. A long wait comes as many short ones, so that it can be interrupted.
    fn sleep(&mut self, duration: Duration);
}

/// The host that allows nothing.
pub struct NoHost;

impl Host for NoHost {
    /// With no buffering, the command that writes is the one that is refused.
    fn is_interactive(&self) -> bool {
        true
    }
}
