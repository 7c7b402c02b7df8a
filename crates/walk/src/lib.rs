//! Internal to extla, with no stable interface: the tree-walking engine.
