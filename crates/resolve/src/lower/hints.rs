//! Guesses at why a name is unknown, from the likeliest reason to the least.

use extla_source::{Diagnostic, Origin, Symbol, closest};
use extla_syntax::{Ident, Node};

use super::lookup::Outlook;
use super::report::MOST_DIAGNOSTICS;
use super::{Lowering, Purpose, name_of};
use crate::namespace::{ItemKind, is_private};
use crate::scopes::{Entry, EntryId, EntryKind};

impl Lowering<'_> {
    pub(super) fn explain_absence(
        &self,
        error: Diagnostic,
        node: &Node,
        name: Symbol,
        entry: EntryId,
        outlook: &Outlook,
    ) -> Diagnostic {
        if self.is_foreign() {
            return self.with_similar_name(error, name, entry, outlook);
        }
        let item_of = |module| {
            let item = self.resolver.namespaces.get(&module)?.items.get(&Ident::plain(name));
            item.filter(|item| !matches!(item.kind, ItemKind::Awaited))
        };
        if let Some(item) = item_of(outlook.module) {
            let error = error.with_label(item.origin.user_span(), "it is declared here");
            return error.with_help("a variable is visible only after its `VAR`");
        }
        let withheld =
            outlook.imports.iter().find(|link| item_of(link.import.module.id).is_some()).map(|link| {
                let file = link.import.module.file.name();
                match is_private(name) {
                    true => {
                        format!("`{file}` has it, but a name that starts with `_` is private to its file")
                    }
                    false => format!("`{file}` has it: add it to the list after `ONLY`"),
                }
            });
        let help = withheld
            .or_else(|| slip_in_text(name, &node.origin, outlook))
            .or_else(|| self.hidden_by_hygiene(node, name, entry))
            .or_else(|| Some(format!("did you mean `{}`?", self.similar_name(name, entry, outlook, true)?)))
            .or_else(|| habit(name.as_str()).map(Into::into))
            .or_else(|| Some(format!("`USE {}` brings it", standard_module_with(name.as_str())?)));
        error.with_help(help.unwrap_or_else(|| self.rule_of_scope(name)))
    }

    pub(super) fn is_foreign(&self) -> bool {
        self.resolver.namespaces.get(&self.scopes.module).is_some_and(|namespace| namespace.is_foreign)
    }

    pub(super) fn with_similar_name(
        &self,
        error: Diagnostic,
        name: Symbol,
        entry: EntryId,
        outlook: &Outlook,
    ) -> Diagnostic {
        let similar = self.similar_name(name, entry, outlook, false);
        similar
            .into_iter()
            .fold(error, |error, similar| error.with_help(format!("did you mean `{similar}`?")))
    }

    fn hidden_by_hygiene(&self, node: &Node, name: Symbol, entry: EntryId) -> Option<String> {
        let outermost =
            self.resolver.namespaces.get(&self.scopes.module).into_iter().flat_map(|own| own.items.keys());
        let mut nearby = self.scopes.bindings_from(entry).map(|(_, binding)| &binding.ident).chain(outermost);
        let ident = name_of(node)?;
        nearby.find(|other| other.name == name && other.mark != ident.mark)?;
        Some(match ident.mark {
            Some(_) => {
                "a name in a template means what it meant where the rule was defined; pass it in as a part"
                    .into()
            }
            None => format!(
                "the `{name}` that a rule declares here is private to its template; the rule could take a `name` part, or share `@@{name}`"
            ),
        })
    }

    fn rule_of_scope(&self, name: Symbol) -> String {
        let has_ended = |entry: &Entry| matches!(&entry.kind, EntryKind::Name(binding) if binding.ident == Ident::plain(name));
        match self.purpose {
            _ if self.scopes.entries.iter().any(has_ended) => {
                "a variable is visible only from its `VAR` to the end of that block".into()
            }
            Purpose::Entry if ["help", "quit"].contains(&name.as_str()) => {
                format!("at the REPL, write `:{name}`")
            }
            Purpose::Compute => {
                "`COMPUTE` sees its parts, built-ins, and the functions above it or imported".into()
            }
            Purpose::Eval => format!(
                "`eval` sees only the file's outermost names; put a local one in a `QUOTE` as `${name}`"
            ),
            Purpose::Piece => {
                format!("new code sees the variables of its slot; put any other in a `QUOTE` as `${name}`")
            }
            _ => format!("declare it with `VAR {name}`"),
        }
    }

    pub(super) fn similar_name(
        &self,
        name: Symbol,
        entry: EntryId,
        outlook: &Outlook,
        with_others: bool,
    ) -> Option<&'static str> {
        if self.resolver.diagnostics.len() >= MOST_DIAGNOSTICS {
            return None;
        }
        let hosts = self.surroundings().skip(1);
        let bindings = [(&self.scopes, entry)]
            .into_iter()
            .chain(hosts)
            .flat_map(|(scopes, entry)| scopes.bindings_from(entry));
        let items =
            self.resolver.namespaces.get(&outlook.module).into_iter().flat_map(|namespace| &namespace.items);
        let items = items.filter(|(_, item)| !matches!(item.kind, ItemKind::Awaited)).map(|(ident, _)| ident);
        let own =
            bindings.map(|(_, binding)| &binding.ident).chain(items).filter(|ident| ident.mark.is_none());
        closest(name.as_str(), own.map(|ident| ident.name.as_str())).or_else(|| {
            let imported = outlook.imports.iter().flat_map(|link| self.resolver.brought_by(link));
            let others = imported.map(|item| item.global.name.as_str()).chain(self.resolver.library.names());
            closest(name.as_str(), others.filter(|_| with_others))
        })
    }
}

/// The slips that show in the text around a name.
fn slip_in_text(name: Symbol, origin: &Origin, outlook: &Outlook) -> Option<String> {
    let text = origin.context.file().text();
    let after = text.get(origin.end as usize..)?.trim_start();
    let is_module = |file: &str| {
        file.rsplit(['/', '\\']).next().and_then(|file| file.strip_suffix(".xl")) == Some(name.as_str())
    };
    // A template would have put the part in, so a part that is left over is in a `COMPUTE` block's quote.
    let definition =
        origin.rules().next().and_then(|(rule, _)| text.get(rule.span.range().end..origin.start as usize));
    let words: Vec<_> =
        definition.unwrap_or_default().split([' ', '\n', ',']).filter(|word| !word.is_empty()).collect();
    if words.windows(2).any(|pair| pair == [name.as_str(), "IS"]) {
        Some(format!("write `${name}` to put the part in the quote"))
    } else if after.starts_with(':') && !after.starts_with(":=") {
        Some(format!("a map's key is an expression: write `\"{name}\"` for the string"))
    } else if after.starts_with('.')
        && outlook.imports.iter().any(|link| is_module(link.import.module.file.name()))
    {
        Some(format!("the names that `USE` brings need no `{name}.` before them"))
    } else {
        None
    }
}

fn standard_module_with(name: &str) -> Option<&'static str> {
    let declares = |line: &str| {
        let rest = line.strip_prefix("VAR ").or_else(|| line.strip_prefix("FUNCTION "));
        rest.and_then(|rest| rest.split([' ', '(']).next()) == Some(name)
    };
    if name.starts_with('_') {
        return None;
    }
    extla_stdlib::libraries().find(|(_, text)| text.lines().any(declares)).map(|(module, _)| module)
}

/// A hint for a word that another language has.
fn habit(word: &str) -> Option<&'static str> {
    Some(match word {
        "true" | "True" => "write `TRUE`",
        "false" | "False" => "write `FALSE`",
        "nil" | "null" | "None" | "undefined" => "write `NIL`",
        "tostring" | "toString" | "String" => "`str(x)` gives the text of a value",
        "tonumber" | "parseInt" | "parseFloat" | "Number" => "`int(x)` and `float(x)` read a number",
        "print" | "println" | "printf" | "puts" | "echo" | "console" => {
            "write `PRINT`, which is a command: `PRINT x, y`"
        }
        "length" | "size" => "`len(x)` gives a length",
        "append" => "`push(list, item)` adds to a list",
        _ => return None,
    })
}
