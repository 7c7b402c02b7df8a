//! The grammar in force as plain data, for the commands that show and check grammars.

use std::rc::Rc;

use extla_automata::{Element, Group, Pattern};
use extla_source::Symbol;

use crate::grammar::{ClassId, Level};
use crate::rule::{Atom, Category, Rule};
use crate::{Reader, Syntax};

/// The grammar in force, as plain data.
pub struct GrammarView {
    /// The class of a whole program.
    pub start: Symbol,
    pub rules: Vec<GrammarRule>,
    /// Each `TOKEN` and its regex.
    pub tokens: Vec<(Symbol, Rc<str>)>,
}

pub struct GrammarRule {
    pub rule: Rc<Rule>,
    pub class: Symbol,
    pub pattern: Pattern<GrammarAtom>,
    /// The pattern in Wirth notation.
    pub text: String,
    pub is_from_prelude: bool,
    /// Whether it is a directive, such as `DEFINE`.
    pub changes_syntax: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum GrammarAtom {
    Terminal(Symbol),
    /// A class, and the lowest precedence that its phrase may have here.
    Class(Symbol, u32),
    /// `name`, `number`, `string`, a `TOKEN`, or a definition's `pattern` or `template`.
    Token(Symbol),
    /// `newline`, `sameline`, `closing` or `called`, which read no text.
    Test(Symbol),
}

impl Reader {
    /// The rules in force, oldest first. For a foreign program they are its language's.
    pub fn grammar_view(&mut self, syntax: &Syntax) -> GrammarView {
        let (version, start) = syntax.foreign.clone().unwrap_or((syntax.version.clone(), ClassId::BLOCK));
        self.grammar.go_to(&version);
        let describe = |id| {
            let member = self.grammar.member(id);
            GrammarRule {
                rule: member.rule.clone(),
                class: self.grammar.class(member.class).name,
                pattern: self.plain_pattern(&member.rule.pattern),
                text: self.grammar.describe_pattern(&member.rule),
                is_from_prelude: member.placement.level == Level::Prelude,
                changes_syntax: member.rule.is_directive(),
            }
        };
        GrammarView {
            start: self.grammar.class(start).name,
            rules: self.grammar.all_members().into_iter().map(describe).collect(),
            tokens: self
                .grammar
                .state
                .lexicon
                .classes()
                .iter()
                .map(|class| (class.name, class.regex.clone()))
                .collect(),
        }
    }

    fn plain_pattern(&self, pattern: &Pattern<Atom>) -> Pattern<GrammarAtom> {
        let all =
            |branches: &[Pattern<Atom>]| branches.iter().map(|branch| self.plain_pattern(branch)).collect();
        let plain = |element: &Element<Atom>| match element {
            Element::Group(Group { kind, alternatives, separators, tag }) => Element::Group(Group {
                kind: *kind,
                alternatives: all(alternatives),
                separators: all(separators),
                tag: *tag,
            }),
            Element::Atom(atom) => {
                Element::Atom(match (atom.matches, Symbol::new(&self.grammar.describe(atom.matches))) {
                    (Category::Keyword(word) | Category::ContextualWord(word), _) => {
                        GrammarAtom::Terminal(word)
                    }
                    (Category::Class(_, binding), name) => GrammarAtom::Class(name, binding.0),
                    (Category::Test(_), name) => GrammarAtom::Test(name),
                    (_, name) => GrammarAtom::Token(name),
                })
            }
        };
        pattern.iter().map(plain).collect()
    }

    /// One rule as a production in Wirth notation.
    pub fn production(&self, rule: &Rule) -> String {
        format!("{} = {} .", self.grammar.class(rule.class).name, self.grammar.describe_pattern(rule))
    }
}
