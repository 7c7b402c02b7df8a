//! The real world as a script sees it: the standard streams, files, the environment and the clock.

mod input;

use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant, SystemTime};

use extla::{Clock, FileKind, Files, Host};

pub use self::input::{Lines, StandardInput};

/// The host that allows everything.
pub struct Machine {
    arguments: Vec<String>,
    input: Box<dyn Lines>,
    started: Instant,
}

impl Machine {
    pub fn new(arguments: Vec<String>, input: impl Lines + 'static) -> Self {
        Self { arguments, input: Box::new(input), started: Instant::now() }
    }
}

impl Host for Machine {
    fn write_output(&mut self, text: &str) -> io::Result<()> {
        self.input.after_output(text);
        let mut output = io::stdout().lock();
        output.write_all(text.as_bytes())?;
        output.flush()
    }

    fn is_interactive(&self) -> bool {
        io::stdout().is_terminal()
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        self.input.next_line()
    }

    fn arguments(&self) -> Vec<String> {
        self.arguments.clone()
    }

    fn write_error(&mut self, text: &str) -> io::Result<()> {
        io::stderr().write_all(text.as_bytes())
    }

    fn input_is_terminal(&self) -> bool {
        io::stdin().is_terminal()
    }

    fn environment_variable(&mut self, name: &str) -> io::Result<Option<String>> {
        Ok(std::env::var_os(name).map(|value| value.to_string_lossy().into_owned()))
    }

    fn files(&mut self) -> Option<&mut dyn Files> {
        Some(self)
    }

    fn clock(&mut self) -> Option<&mut dyn Clock> {
        Some(self)
    }

    /// The standard library keys each hasher from the system's randomness.
    fn random_seed(&mut self) -> u64 {
        RandomState::new().hash_one(())
    }
}

impl Files for Machine {
    fn open(&mut self, path: &str) -> io::Result<Box<dyn io::Read + '_>> {
        Ok(Box::new(fs::File::open(path)?))
    }

    fn write(&mut self, path: &str, text: &str) -> io::Result<()> {
        fs::write(path, text)
    }

    fn append(&mut self, path: &str, text: &str) -> io::Result<()> {
        fs::File::options().append(true).create(true).open(path)?.write_all(text.as_bytes())
    }

    fn kind(&mut self, path: &str) -> io::Result<Option<FileKind>> {
        match fs::metadata(path) {
            Ok(found) => Ok(Some(if found.is_dir() { FileKind::Folder } else { FileKind::File })),
            Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => {
                Ok(None)
            }
            Err(error) => Err(error),
        }
    }

    fn list(&mut self, path: &str) -> io::Result<Vec<String>> {
        fs::read_dir(path)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
    }

    fn make_folder(&mut self, path: &str) -> io::Result<()> {
        fs::create_dir_all(path)
    }

    fn remove(&mut self, path: &str) -> io::Result<()> {
        if fs::symlink_metadata(path)?.is_dir() { fs::remove_dir(path) } else { fs::remove_file(path) }
    }

    fn rename(&mut self, from: &str, to: &str) -> io::Result<()> {
        fs::rename(from, to)
    }
}

impl Clock for Machine {
    fn now(&mut self) -> Duration {
        SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
    }

    fn elapsed(&mut self) -> Duration {
        self.started.elapsed()
    }

    fn sleep(&mut self, duration: Duration) {
        std::thread::sleep(duration);
    }
}
