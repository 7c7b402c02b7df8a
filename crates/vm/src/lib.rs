//! Internal to extla, with no stable interface: the bytecode compiler and virtual machine.
