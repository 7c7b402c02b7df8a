//! Internal to extla, with no stable interface: the language server.
