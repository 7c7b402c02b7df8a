//! Any text, as a program.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| extla_fuzz::analyse_and_run(text));
