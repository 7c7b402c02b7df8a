//! Embed extla, a scripting language whose programs define their own syntax.
