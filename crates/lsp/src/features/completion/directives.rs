//! Completion in a directive. To the recognizer, any word will do there for a module, a rule or a class.

use std::path::Path;

use extla_source::SourceFile;
use extla_syntax::{TokenRole, is_name};
use lsp_types::CompletionItemKind as Kind;

use super::Menu;
use crate::analysis::{Directive, DirectiveKind, Directives};

/// The core's classes that take new rules, and the others.
const OPEN_CLASSES: [&str; 2] = ["expr", "command"];
const CLOSED_CLASSES: [&str; 7] = ["block", "name", "number", "string", "place", "newline", "sameline"];

impl Menu<'_> {
    /// Says whether the cursor is in a directive, and before its template if it has one.
    pub(super) fn fill_directive(&mut self, tokens_before: usize) -> bool {
        let analysis = self.analysis;
        let previous = analysis.spelling_before(tokens_before);
        let directive = analysis.tokens()[..tokens_before]
            .last()
            .and_then(|token| analysis.directives().heading_at(token.range.start));
        match (directive.map(|it| (it.kind, it)), previous) {
            (_, "MEANING" | "COMPUTE" | "ENDDEFINE") => return false,
            (_, "USE") => self.add_modules(),
            (_, "UNDEFINE") | (Some((DirectiveKind::Undefine, _)), ",") => self.add_rules(),
            (Some((DirectiveKind::Use, directive)), "ONLY" | ",") => self.add_exports(directive),
            (Some((DirectiveKind::Class, _)), "IS") => self.add_core_classes(&OPEN_CLASSES),
            (_, "DEFINE") => self.add_accepted(),
            (Some((DirectiveKind::Rule, directive)), _) => self.fill_heading(directive, previous),
            _ => return false,
        }
        true
    }

    fn fill_heading(&mut self, directive: &Directive, previous: &str) {
        match previous {
            "NEW" | "START" => {
                self.add_declared_classes(&[DirectiveKind::Class]);
                self.add_core_classes(&OPEN_CLASSES);
            }
            "IS" => self.add_classes(),
            "WHERE" | "," => self.add_pattern_words(directive),
            ":" => self.add_accepted(),
            _ => {
                self.add_accepted();
                self.add_classes();
            }
        }
    }

    fn add_accepted(&mut self) {
        let before = &self.analysis.file().text()[..self.start];
        self.add_terminals(self.analysis.expected_after(before).terminals);
    }

    fn add_modules(&mut self) {
        let own = self.analysis.file().path();
        let beside =
            own.and_then(Path::parent).and_then(|folder| folder.read_dir().ok()).into_iter().flatten();
        let paths = beside.flatten().map(|entry| entry.path());
        let mut modules: Vec<_> =
            paths.filter(|it| it.extension().is_some_and(|it| it == "xl") && Some(&**it) != own).collect();
        modules.sort();
        let names = modules.iter().filter_map(|path| path.file_stem()?.to_str()).filter(|name| is_name(name));
        for name in names.chain(extla_stdlib::MODULES.iter().map(|(name, _)| *name)) {
            self.add(name, Kind::MODULE);
        }
    }

    fn add_rules(&mut self) {
        let rules = self.analysis.with_reader(|reader, syntax| reader.grammar_view(syntax).rules);
        for rule in rules.into_iter().rev().filter(|it| !it.rule.is_core()) {
            self.add(rule.rule.name().as_str(), Kind::OPERATOR).detail = Some(rule.text);
        }
    }

    /// The rules and names that may follow `ONLY`.
    fn add_exports(&mut self, directive: &Directive) {
        // The unfinished `USE` may have brought nothing, so its module is asked for whole.
        let whole = format!("USE {}", self.analysis.text(&directive.name));
        let Some(probe) = self.analysis.of_other_text(&whole) else { return };
        let Some(module) = probe.directives().iter().next().and_then(|it| probe.module_of(it)) else {
            return;
        };
        self.add_declared(&module.file, usize::MAX, &[DirectiveKind::Rule], Kind::OPERATOR);
        for name in probe.exported_by(module) {
            self.add_name(&name);
        }
    }

    /// The words of a pattern that `WHERE` has still to explain.
    fn add_pattern_words(&mut self, directive: &Directive) {
        let analysis = self.analysis;
        let heading = analysis.tokens().iter().filter(|it| directive.holds(it.range.start));
        let words = heading.map(|token| (token.role, analysis.text(&token.range)));
        let pattern = words.skip_while(|&(_, word)| word != "AS").take_while(|&(_, word)| word != "WHERE");
        for (_, word) in pattern.filter(|&(role, _)| role == TokenRole::Name) {
            let is_core_class = OPEN_CLASSES.contains(&word) || CLOSED_CLASSES.contains(&word);
            if !is_core_class
                && !directive.parts.iter().any(|it| it.start != self.start && analysis.text(it) == word)
            {
                self.add(word, Kind::VARIABLE);
            }
        }
    }

    fn add_classes(&mut self) {
        self.add_declared_classes(&[DirectiveKind::Class, DirectiveKind::Token]);
        self.add_core_classes(&OPEN_CLASSES);
        self.add_core_classes(&CLOSED_CLASSES);
    }

    fn add_core_classes(&mut self, classes: &[&str]) {
        for class in classes {
            self.add(class, Kind::CLASS);
        }
    }

    fn add_declared_classes(&mut self, kinds: &[DirectiveKind]) {
        let analysis = self.analysis;
        self.add_declared(analysis.file(), self.start, kinds, Kind::CLASS);
        for (_, module) in analysis.modules_at(self.start) {
            self.add_declared(&module.file, usize::MAX, kinds, Kind::CLASS);
        }
    }

    /// The names that a file's directives of some kinds declare before `end`.
    fn add_declared(&mut self, file: &SourceFile, end: usize, kinds: &[DirectiveKind], shown_as: Kind) {
        for directive in Directives::in_text(file.text()).iter() {
            if kinds.contains(&directive.kind) && directive.name.end < end {
                self.add(&file.text()[directive.name.clone()], shown_as);
            }
        }
    }
}
