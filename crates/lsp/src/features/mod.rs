//! Each feature turns an [`Analysis`](crate::analysis::Analysis) into the protocol's types.

pub mod completion;
pub mod diagnostics;
mod excerpt;
pub mod highlight;
pub mod hover;
mod snippet;
pub mod symbols;
