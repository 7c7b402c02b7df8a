//! Internal to extla, with no stable interface: adaptive automata as a subject of study.
