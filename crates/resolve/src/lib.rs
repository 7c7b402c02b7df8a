//! Internal to extla, with no stable interface: name resolution.
