//! Tests that drive the real `extla` binary.
#![allow(dead_code)]

mod commands;
mod support;
