//! Tests of the language through the embedding API.

mod agreement;
mod diagnostics;
mod embedding;
mod expand;
mod generator;
mod index;
mod scale;
mod support;
