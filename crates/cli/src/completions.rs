//! `extla completions`: the script that a shell needs to complete commands and flags.

use clap::CommandFactory;
use clap_complete::Shell;

use crate::console;
use crate::outcome::{Outcome, Status};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  extla completions bash > ~/.local/share/bash-completion/completions/extla
  extla completions zsh > ~/.zfunc/_extla
  extla completions fish > ~/.config/fish/completions/extla.fish")]
pub struct Args {
    /// The shell that will read the script
    shell: Shell,
}

pub fn run(args: &Args) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::Cli::command(), "extla", &mut script);
    console::print(String::from_utf8_lossy(&script))?;
    Ok(Status::SUCCESS)
}
