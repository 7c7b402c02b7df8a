//! The flags that several subcommands share, and the session that they describe.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use extla::{Builder, Limits, Session};

use crate::console;

// How a program's text is read. A doc comment here would replace each command's summary.
#[derive(clap::Args, Default)]
pub struct SyntaxFlags {
    /// Start with the core alone, without the prelude's operators and loops
    #[arg(long)]
    pub no_prelude: bool,
    /// Read the program in another language: a standard one (minla, pl0, basic) or a module's file
    #[arg(long, value_name = "NAME|FILE")]
    pub lang: Option<String>,
}

// How a program runs.
#[derive(clap::Args, Default)]
pub struct EngineFlags {
    /// What runs the program
    #[arg(long, value_enum, default_value_t)]
    pub engine: Engine,
    /// Stop after this many steps: calls, rounds of loops and work in built-ins [default: no limit]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Stop if live values need more than this, in bytes or with K, M or G [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<usize>,
    /// Raise an error if more calls than this are unfinished at once [default: 200000]
    #[arg(long, value_name = "N")]
    max_depth: Option<usize>,
    /// Collect garbage at every chance, to test the engines
    #[arg(long, hide = true)]
    stress_collector: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    /// The bytecode virtual machine
    #[default]
    Vm,
    /// The tree-walker: slow and simple, with the same results
    Tree,
    /// Adaptive actions on an automaton: for study, and only for what expands to MINLA
    Automaton,
}

impl SyntaxFlags {
    /// A session that can read programs and their modules, and nothing else so far.
    pub fn builder(&self) -> Builder {
        Session::builder().modules_from_disk().prelude(!self.no_prelude)
    }

    pub fn language(&self) -> Option<&str> {
        self.lang.as_deref()
    }

    /// The module that `--lang` names, if it is not a standard one.
    pub fn language_file(&self) -> Option<PathBuf> {
        let language = self.language().filter(|name| extla_stdlib::module(name).is_none())?;
        Path::new(language).canonicalize().ok()
    }

    /// The same flags for a process that starts in another folder.
    pub fn to_arguments(&self) -> Vec<String> {
        let language =
            self.language_file().map(|file| file.display().to_string()).or_else(|| self.lang.clone());
        let no_prelude = self.no_prelude.then(|| "--no-prelude".to_owned());
        language.map(|language| format!("--lang={language}")).into_iter().chain(no_prelude).collect()
    }
}

impl EngineFlags {
    pub fn limits(&self) -> Limits {
        let usual = Limits::default();
        Limits {
            steps: self.max_steps,
            memory: self.max_memory.unwrap_or(usual.memory),
            call_depth: self.max_depth.unwrap_or(usual.call_depth),
        }
    }

    pub fn configure(&self, builder: Builder) -> Builder {
        let engine = match self.engine {
            // The automaton takes over once the program has been read.
            Engine::Vm | Engine::Automaton => extla::Engine::Vm,
            Engine::Tree => extla::Engine::Tree,
        };
        builder.engine(engine).limits(self.limits()).stress_collector(self.stress_collector)
    }

    /// The same flags for another process.
    pub fn to_arguments(&self) -> Vec<String> {
        let flags = [
            self.engine.to_possible_value().map(|engine| format!("--engine={}", engine.get_name())),
            self.max_steps.map(|steps| format!("--max-steps={steps}")),
            self.max_memory.map(|bytes| format!("--max-memory={bytes}")),
            self.max_depth.map(|calls| format!("--max-depth={calls}")),
            self.stress_collector.then(|| "--stress-collector".to_owned()),
        ];
        flags.into_iter().flatten().collect()
    }
}

#[derive(clap::Args, Default)]
pub struct TraceFlag {
    /// Show on standard error each change that the program makes to its syntax or its code
    #[arg(long)]
    trace_adapt: bool,
}

impl TraceFlag {
    pub fn configure(&self, builder: Builder) -> Builder {
        if self.trace_adapt { builder.trace(|line| console::remark(line)) } else { builder }
    }
}

fn parse_size(text: &str) -> Result<usize, &'static str> {
    let (count, unit) = text.split_at(text.find(|sign: char| !sign.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.trim_start().to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        _ => None,
    };
    let bytes = shift.and_then(|shift| count.parse::<usize>().ok()?.checked_mul(1 << shift));
    bytes.ok_or("expected a size such as 500000, 64M or 2G")
}
