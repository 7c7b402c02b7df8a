//! The wording of the resolver's errors and warnings, and their hints.

use extla_source::{Code, Diagnostic, Origin, Symbol, closest};
use extla_syntax::{Ident, Module, Node, Sigil, Wanted};

use super::jumps::Goto;
use super::lookup::Outlook;
use super::{Lowering, name_of};
use crate::codes;
use crate::namespace::{Link, is_private};
use crate::scopes::{EntryId, RegionKind, SiteId};

/// More would only bury the first ones, and each hint costs a search.
pub(super) const MOST_DIAGNOSTICS: usize = 100;

impl Lowering<'_> {
    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        self.has_failed |= diagnostic.is_error();
        // Each copy of a part, and each use of a faulty template, has the same fault.
        let is_in_template = diagnostic.code() == codes::UNKNOWN_NAME && !diagnostic.secondary().is_empty();
        let repeats = |known: &Diagnostic| {
            known.message() == diagnostic.message()
                && (known.primary() == diagnostic.primary()
                    || is_in_template && known.secondary() == diagnostic.secondary())
        };
        let known = &mut self.resolver.diagnostics;
        let peers = known.iter().filter(|known| known.severity() == diagnostic.severity()).count();
        if peers < MOST_DIAGNOSTICS && !known.iter().any(repeats) {
            known.push(diagnostic);
        }
    }

    fn error(&mut self, code: Code, message: String, origin: &Origin, label: &str) -> Diagnostic {
        Diagnostic::error(code, message).at(&self.origin(origin), label)
    }

    pub(super) fn unknown_name(&mut self, node: &Node, name: Symbol, entry: EntryId, outlook: &Outlook) {
        let error = if Ident::plain(name).sigil() == Sigil::Shared {
            let message = format!("nothing around this declares `{name}`");
            self.error(
                codes::UNKNOWN_NAME,
                message,
                &node.origin,
                "only makes sense inside a construct that does",
            )
        } else {
            let error = self.error(
                codes::UNKNOWN_NAME,
                format!("unknown name `{name}`"),
                &node.origin,
                "nothing defines it here",
            );
            let in_template = node.origin.is_expanded().then(|| node.origin.span());
            let error = in_template
                .into_iter()
                .fold(error, |error, span| error.with_label(span, "the template names it here"));
            if self.resolver.diagnostics.len() >= MOST_DIAGNOSTICS {
                error
            } else {
                self.explain_absence(error, node, name, entry, outlook)
            }
        };
        self.report(error);
    }

    pub(super) fn undeclared_variable(
        &mut self,
        node: &Node,
        name: Symbol,
        entry: EntryId,
        outlook: &Outlook,
    ) {
        let message = format!("there is no variable `{name}` to assign");
        if self.is_foreign() {
            let error = self.error(codes::UNDECLARED_VARIABLE, message, &node.origin, "nothing declares it");
            return self.report(self.with_similar_name(error, name, entry, outlook));
        }
        let is_from_template = name_of(node).is_some_and(|ident| ident.mark.is_some());
        let (label, help) = if is_from_template {
            (
                "a template cannot create a variable by assigning it",
                format!("declare it in the template with `VAR {name}`, or write `@{name}`"),
            )
        } else {
            ("only `VAR` creates a variable inside a function", format!("declare it with `VAR {name}`"))
        };
        let error = self.error(codes::UNDECLARED_VARIABLE, message, &node.origin, label);
        let error = match self.similar_name(name, entry, outlook, false) {
            Some(similar) => error.with_help(format!("did you mean `{similar}`? If not, {help}")),
            None => error.with_help(help),
        };
        self.report(error);
    }

    pub(super) fn assign_to_import(&mut self, node: &Node, name: Symbol, link: &Link) {
        let message =
            format!("cannot assign `{name}`, which belongs to `{}`", link.import.module.file.name());
        let error =
            self.error(codes::ASSIGN_TO_IMPORT, message, &node.origin, "only its own module may assign it");
        let error = error.with_label(link.origin.user_span(), "it is brought here");
        self.report(
            error.with_help(format!(
                "to have a variable of your own by that name, declare it with `VAR {name}`"
            )),
        );
    }

    pub(super) fn ambiguous_name(&mut self, node: &Node, name: Symbol, links: [&Link; 2]) {
        let [first, second] = links.map(|link| link.import.module.file.name());
        let message = format!("both `{first}` and `{second}` have a `{name}`");
        let error = self.error(codes::AMBIGUOUS_NAME, message, &node.origin, "this could be either");
        let error = links
            .iter()
            .fold(error, |error, link| error.with_label(link.origin.user_span(), "one is brought here"));
        self.report(error.with_help("list what you need from one of them with `USE … ONLY`"));
    }

    pub(super) fn not_exported(&mut self, wanted: &Wanted, module: &Module) {
        let (name, file) = (wanted.name, module.file.name());
        let error = self.error(
            codes::NOT_EXPORTED,
            format!("`{file}` offers no `{name}`"),
            &wanted.origin,
            "neither a rule nor a name of that module",
        );
        let items = self.resolver.namespace(module.id).items.keys().filter(|ident| ident.mark.is_none());
        let error = match closest(name.as_str(), items.map(|ident| ident.name.as_str())) {
            _ if is_private(name) => error.with_help("a name that starts with `_` is private to its file"),
            Some(similar) => error.with_help(format!("did you mean `{similar}`?")),
            None => error,
        };
        self.report(error);
    }

    pub(super) fn duplicate_name(&mut self, node: &Node, ident: &Ident, noun: &str, first: Option<&Origin>) {
        let message = format!("the {noun} `{}` is declared twice", ident.name);
        let error = self.error(codes::DUPLICATE_NAME, message, &node.origin, "declared again here");
        self.report(
            first
                .into_iter()
                .fold(error, |error, first| error.with_label(first.user_span(), "first declared here")),
        );
    }

    pub(super) fn misused_name(&mut self, node: &Node, ident: &Ident, as_label: bool, declared: &Origin) {
        let (is, used_as) = if as_label { ("VAR", "label") } else { ("LABEL", "variable") };
        let message = format!("`{}` is declared as a `{is}`, but used as a {used_as}", ident.name);
        let error = self.error(codes::MISUSED_NAME, message, &node.origin, &format!("not a {used_as}"));
        self.report(error.with_label(declared.user_span(), "declared here"));
    }

    pub(super) fn private_outside_template(&mut self, node: &Node, ident: &Ident) {
        let message = format!("`{}` can only stand in a template or a quote", ident.name);
        let error = self.error(
            codes::PRIVATE_OUTSIDE_TEMPLATE,
            message,
            &node.origin,
            "`@` makes a name private to one expansion",
        );
        self.report(error.with_help("leave out the `@`"));
    }

    pub(super) fn run_time_variable(&mut self, node: &Node, name: Symbol, declared: &Origin) {
        let message = format!("`COMPUTE` cannot use the variable `{name}`");
        let error = self.error(
            codes::RUN_TIME_VARIABLE,
            message,
            &node.origin,
            "it has no value until the program runs",
        );
        let error = error.with_label(declared.user_span(), "declared here");
        self.report(
            error.with_help("make it a function, or put its name in a `QUOTE` to use it at run time"),
        );
    }

    pub(super) fn unknown_label(&mut self, goto: &Goto) {
        let name = goto.ident.name;
        let namesake = self.scopes.sites.iter().find(|site| site.ident.name == name);
        let is_in_other_function = namesake.is_some_and(|site| site.function != goto.function);
        let error = if goto.ident.sigil() == Sigil::Shared {
            let is_loops = matches!(name.as_str(), "@@break" | "@@continue");
            let message = match goto.origin.user_span().text() {
                written if is_loops && goto.origin.is_expanded() && !written.contains('\n') => {
                    format!("`{written}` is not inside a loop")
                }
                _ => format!("nothing around this declares the label `{name}`"),
            };
            Diagnostic::error(codes::UNKNOWN_LABEL, message)
                .at(&goto.origin, format!("there is no `{name}` to go to"))
        } else {
            Diagnostic::error(codes::UNKNOWN_LABEL, format!("unknown label `{name}`"))
                .at(&goto.origin, "no command here has this label")
        };
        let own = self
            .scopes
            .sites
            .iter()
            .filter(|site| site.function == goto.function && site.ident.mark.is_none());
        let is_worth_hinting =
            self.resolver.diagnostics.len() < MOST_DIAGNOSTICS && goto.ident.sigil() == Sigil::Plain;
        let error = match is_worth_hinting
            .then(|| closest(name.as_str(), own.map(|site| site.ident.name.as_str())))
            .flatten()
        {
            _ if is_in_other_function => error.with_help("a jump cannot leave its function or enter another"),
            Some(similar) => error.with_help(format!("did you mean `{similar}`?")),
            None if namesake.is_some_and(|site| site.ident.mark.is_some()) => {
                error.with_help("a label that a template declares is private to it")
            }
            None => error,
        };
        self.report(error);
    }

    pub(super) fn duplicate_label(&mut self, site: SiteId, first: &Origin) {
        let site = self.scopes.site(site);
        let error = Diagnostic::error(
            codes::DUPLICATE_LABEL,
            format!("the label `{}` is declared twice", site.ident.name),
        );
        let error = error
            .at(&site.origin, "declared again here")
            .with_label(first.user_span(), "first declared here");
        self.report(error.with_help("a label is visible in its whole function, so each needs its own name"));
    }

    pub(super) fn return_outside_function(&mut self, origin: &Origin) {
        let error = self.error(
            codes::RETURN_OUTSIDE_FUNCTION,
            "`RETURN` is not inside a function".into(),
            origin,
            "there is no call to end",
        );
        self.report(error.with_help("`exit(0)` ends the program"));
    }

    pub(super) fn misplaced(&mut self, node: &Node, message: &str) {
        let error = self.error(codes::MISPLACED_CODE, message.into(), &node.origin, "");
        self.report(error);
    }

    pub(super) fn warn_unreachable(&mut self, command: &Node, exit: &Node) {
        let warning = Diagnostic::warning(codes::UNREACHABLE_COMMAND, "this command can never run");
        let warning = warning
            .at(&command.origin, "unreachable")
            .with_label(exit.origin.user_span(), "the function ends here");
        let is_bare = exit.as_form().is_some_and(|(_, value)| value.is_empty());
        self.report(if is_bare {
            warning.with_help("a value to return must start on the same line as its `RETURN`")
        } else {
            warning
        });
    }
}

pub(crate) fn bad_jump(label: Symbol, wall: RegionKind, origin: &Origin) -> Diagnostic {
    let wall = if wall == RegionKind::Try { "a `TRY`" } else { "an expression" };
    let error =
        Diagnostic::error(codes::BAD_JUMP, format!("cannot jump to `{label}`, which is inside {wall}"));
    error.at(origin, format!("a jump may leave {wall}, but not enter one"))
}
