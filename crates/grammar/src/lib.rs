//! Internal to extla, with no stable interface: grammar analysis.
