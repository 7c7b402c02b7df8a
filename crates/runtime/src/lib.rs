//! Internal to extla, with no stable interface: values, the heap and built-ins.
