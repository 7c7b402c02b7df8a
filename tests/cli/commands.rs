//! The command line itself: help, version, completions and wrong calls.

use crate::support::extla;

#[test]
fn version_names_the_release() {
    assert_eq!(extla(["--version"]).run().stdout, format!("extla {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn completions_know_the_subcommands() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(extla(["completions", shell]).run().stdout.contains("completions"), "{shell}");
    }
}

#[test]
fn a_wrong_call_exits_with_2() {
    assert_eq!(extla(["--no-such-flag"]).run().status, 2);
}
