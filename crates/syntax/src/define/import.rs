//! `USE`: puts a module's own rules in force, with the classes and tokens that they need.

use std::rc::Rc;

use extla_source::{Diagnostic, Origin, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{LanguageDeclaration, is_word, name_of};
use crate::grammar::{ClassId, Level, Placement, Version};
use crate::rule::{Category, Rule};
use crate::{Import, Kind, Module, Node, Reader, Wanted};

/// A module that has been read, and the syntax in force at its end.
pub(crate) struct Exports {
    pub module: Rc<Module>,
    pub diagnostics: Vec<Diagnostic>,
    pub version: Version,
    pub language: Option<LanguageDeclaration>,
    /// Each class's rules, whoever defined them.
    members: FxHashMap<ClassId, Vec<(Rc<Rule>, Level)>>,
    own_rules: Vec<Rc<Rule>>,
    own_classes: Vec<(Symbol, Category)>,
}

/// What some classes and rules need in order to match.
#[derive(Default)]
pub(super) struct Needs {
    pub members: Vec<(Rc<Rule>, ClassId, Level)>,
    /// Every class, token and terminal that is mentioned.
    pub categories: Vec<Category>,
}

impl Reader {
    /// Takes stock at the end of the file that is being read.
    pub(crate) fn exports(&self, module: Rc<Module>, diagnostics: Vec<Diagnostic>) -> Exports {
        let (mut members, mut own_rules) = (FxHashMap::<_, Vec<_>>::default(), Vec::new());
        for member in self.grammar.all_members().into_iter().map(|id| self.grammar.member(id)) {
            members.entry(member.class).or_default().push((member.rule.clone(), member.placement.level));
            let is_own = match member.placement.level {
                Level::Own { .. } => true,
                level => level == Level::Prelude && self.file.is_prelude,
            };
            if is_own && member.class == member.rule.class {
                own_rules.push(member.rule.clone());
            }
        }
        let own_classes =
            self.file.declared.iter().filter(|(name, it)| self.declared_class(*name) == Some(*it));
        Exports {
            module,
            diagnostics,
            version: self.grammar.version().clone(),
            language: self.file.language.clone(),
            members,
            own_rules,
            own_classes: own_classes.copied().collect(),
        }
    }

    pub(super) fn use_module(&mut self, origin: &Origin, pieces: &[Node]) -> Result<Node, Diagnostic> {
        let [_, target, rest @ ..] = pieces else { unreachable!("the core grammar has matched a whole USE") };
        let (version, log) = (self.grammar.version().clone(), self.grammar.log.take());
        let exports = self.load_module(target);
        self.grammar.go_to(&version);
        self.grammar.log = log;
        let exports = exports?;
        exports.diagnostics.iter().for_each(|diagnostic| self.report(diagnostic.clone()));
        self.file.is_derailed |= exports.diagnostics.iter().any(Diagnostic::is_error);

        let mut only = None;
        for node in rest.iter().filter(|node| !is_word(node, "ONLY") && !is_word(node, ",")) {
            let name = name_of(node)?;
            let is_syntax = exports.own_rules.iter().any(|rule| rule.name() == name)
                || exports.own_classes.iter().any(|(own, _)| *own == name);
            only.get_or_insert_with(Vec::new).push(Wanted { name, origin: node.origin.clone(), is_syntax });
        }
        let is_wanted =
            |name: Symbol| only.as_ref().is_none_or(|only| only.iter().any(|wanted| wanted.name == name));
        let rules = exports.own_rules.iter().filter(|rule| is_wanted(rule.name()));
        let classes =
            exports.own_classes.iter().filter(|(name, _)| is_wanted(*name)).map(|(_, category)| *category);
        let needs = exports.needs(rules, classes, |class| !class.is_core());

        let is_prelude =
            exports.module.is_standard && target.spelling().is_some_and(|name| name.as_str() == "prelude");
        let level = if is_prelude { Level::Prelude } else { Level::Imported };
        self.bring(
            &needs,
            &Placement { imported_at: Some(origin.user_span()), ..Placement::on(level) },
            origin,
        )?;
        Ok(Node {
            origin: origin.clone(),
            kind: Kind::Import(Rc::new(Import { module: exports.module.clone(), only })),
        })
    }

    fn bring(&mut self, needs: &Needs, placement: &Placement, origin: &Origin) -> Result<(), Diagnostic> {
        let is_for_scripts = self.file.language.is_none();
        for &category in &needs.categories {
            match category {
                Category::Token(id) => {
                    let token = self.grammar.token_class(id).clone();
                    self.grammar.declare(token.name, category);
                    if is_for_scripts {
                        self.grammar.enable_token(&token);
                    }
                }
                // The class of a rule's name is found through the rule.
                Category::Class(class, _) if !class.is_core() && needs.is_declared_class(class) => {
                    self.grammar.declare(self.grammar.class(class).name, category);
                }
                _ => {}
            }
        }
        for (rule, class, _) in &needs.members {
            let reserves_words = is_for_scripts || class.is_core();
            self.grammar.join(rule, *class, &Placement { reserves_words, ..placement.clone() });
        }
        needs.members.iter().try_for_each(|(rule, ..)| self.check_left_recursion(rule, origin))
    }
}

impl Needs {
    fn is_declared_class(&self, class: ClassId) -> bool {
        self.members.iter().all(|(rule, ..)| rule.own_class.get() != Some(&class))
    }
}

impl Exports {
    /// The given rules and classes, and through their patterns every class that `follows` allows.
    pub(super) fn needs<'a>(
        &self,
        rules: impl Iterator<Item = &'a Rc<Rule>>,
        classes: impl Iterator<Item = Category>,
        follows: impl Fn(ClassId) -> bool,
    ) -> Needs {
        let mut needs = Needs::default();
        let mut unvisited: Vec<_> = classes.collect();
        let (mut seen_categories, mut seen_members) = (FxHashSet::default(), FxHashSet::default());
        let mut add = |rule: &Rc<Rule>, class, level, unvisited: &mut Vec<Category>| {
            if !rule.is_directive() && seen_members.insert((rule.id, class)) {
                needs.members.push((rule.clone(), class, level));
                unvisited.extend(rule.machine.atoms.iter().map(|atom| atom.matches));
            }
        };
        rules.for_each(|rule| add(rule, rule.class, Level::Imported, &mut unvisited));
        while let Some(category) = unvisited.pop() {
            if !seen_categories.insert(category) {
                continue;
            }
            needs.categories.push(category);
            if let Category::Class(class, _) = category
                && follows(class)
            {
                let members = self.members.get(&class).into_iter().flatten();
                members.for_each(|(rule, level)| add(rule, class, *level, &mut unvisited));
            }
        }
        needs
    }
}
