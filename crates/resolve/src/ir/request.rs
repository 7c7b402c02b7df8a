//! What running code asks of whoever runs the engine.

/// A `USE`, a `QUOTE`, an `eval` or an edit. An engine only passes it on.
pub struct Request {}
