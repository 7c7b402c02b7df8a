//! The grammar in words: for messages, and for `--trace-adapt`.

use extla_automata::{Action, StateId, write_pattern};

use super::{Does, Grammar, Item, Named, Step, Terminal, Version};
use crate::lex::literal::quote;
use crate::rule::{Binding, Category, Rule, Scan, Test};

impl Grammar {
    /// An element of a pattern, in Wirth notation.
    pub fn describe(&self, category: Category) -> String {
        match category {
            Category::Keyword(word) | Category::ContextualWord(word) => quote(word.as_str()),
            Category::Name | Category::Scan(Scan::Word) => "name".into(),
            Category::Number | Category::Scan(Scan::Level) => "number".into(),
            Category::Text | Category::Scan(Scan::Text | Scan::Regex) => "string".into(),
            Category::Token(id) => self.token_class(id).name.to_string(),
            Category::Class(class, _) => self.class(class).name.to_string(),
            Category::Test(Test::NewLine) => "newline".into(),
            Category::Test(Test::SameLine) => "sameline".into(),
            Category::Test(Test::Closing) => "closing".into(),
            Category::Test(Test::Called) => "called".into(),
            Category::Scan(Scan::Pattern) => "pattern".into(),
            Category::Scan(Scan::Template) => "template".into(),
        }
    }

    pub fn describe_pattern(&self, rule: &Rule) -> String {
        write_pattern(&rule.pattern, &|atom| self.describe(atom.matches))
    }

    /// Logs the actions that going to `version` will perform.
    pub fn log_path_to(&mut self, version: &Version) {
        for action in self.version().clone().path_to(version) {
            self.log_action(action);
        }
    }

    pub(super) fn log_action(&mut self, action: Action<&Item>) {
        let (verb, item) = match action {
            Action::Insert(item) => ("insert", item),
            Action::Remove(item) => ("remove", item),
        };
        let what = match item {
            Item::Edge(edge) => self.describe_edge(edge.from, edge.on, edge.label, Some(edge.to)),
            Item::Keyword(word, _) => format!("keyword {}", quote(word.as_str())),
            Item::Token(class) => format!("token {} = \"{}\"", class.name, class.regex),
            Item::Name(name, Named::Class(_)) => format!("class {name}"),
            Item::Member(_, id) => {
                let member = self.member(*id);
                let (name, class) = (member.rule.name(), self.class(member.class).name);
                format!("rule {name}: {class} = {}", self.describe_pattern(&member.rule))
            }
            Item::Name(_, Named::Rule(_)) | Item::Wired(..) => return,
        };
        self.log.iter_mut().for_each(|log| log.push(format!("{verb} {what}")));
    }

    pub(super) fn log_query(
        &mut self,
        from: StateId,
        on: Option<Terminal>,
        step: Step,
        found: Option<StateId>,
    ) {
        let answer = found.map_or_else(|| "none".into(), |state| self.describe_state(state));
        let line = format!("query  {}: {answer}", self.describe_edge(from, on, step, None));
        self.log.iter_mut().for_each(|log| log.push(line.clone()));
    }

    fn describe_edge(&self, from: StateId, on: Option<Terminal>, step: Step, to: Option<StateId>) -> String {
        let reads = match (step.does, on) {
            (Does::Accept(member, _), _) => {
                return format!(
                    "{} --> accept {}",
                    self.describe_state(from),
                    self.member(member).rule.name()
                );
            }
            (Does::Call(class, Binding::ANY), _) => format!("call {}", self.class(class).name),
            (Does::Call(class, Binding(level)), _) => format!("call {} from {level}", self.class(class).name),
            (does, on) => does.category(on).map(|category| self.describe(category)).unwrap_or_default(),
        };
        let to = to.map_or_else(|| "?".into(), |state| self.describe_state(state));
        format!("{} --{reads}--> {to}", self.describe_state(from))
    }

    fn describe_state(&self, state: StateId) -> String {
        match self.classes.iter().find(|class| class.start == state || class.tail == state) {
            Some(class) if class.start == state => format!("{}.start", class.name),
            Some(class) => format!("{}.tail", class.name),
            None => format!("q{}", state.index()),
        }
    }
}

#[cfg(test)]
impl Grammar {
    /// Everything that is in force, in a fixed order.
    pub fn inventory(&self) -> Vec<String> {
        let super::InForce { store, lexicon, names, lookalikes, wired, consulted: _ } = &self.state;
        let edges = store.states().flat_map(|state| store.leaving(state)).map(|edge| format!("{edge:?}"));
        let mut lines: Vec<_> = edges
            .chain(lexicon.words().map(|word| format!("keyword {word} of {}", lexicon.holders(word).len())))
            .chain(lexicon.classes().iter().map(|class| format!("token {}", class.name)))
            .chain(names.iter().map(|(name, meanings)| format!("name {name} of {}", meanings.len())))
            .chain(lookalikes.values().flatten().map(|member| format!("member {member:?}")))
            .chain(wired.keys().map(|member| format!("wired {member:?}")))
            .collect();
        lines.sort();
        lines
    }
}

impl Does {
    /// What a transition that does this on that terminal matches. Accepting matches nothing.
    pub fn category(self, on: Option<Terminal>) -> Option<Category> {
        Some(match (self, on) {
            (Self::ReadToken(class), _) => Category::Token(class),
            (Self::Call(class, binding), _) => Category::Class(class, binding),
            (Self::Test(test), _) => Category::Test(test),
            (Self::Scan(scan), _) => Category::Scan(scan),
            (Self::Read | Self::KeepWord, Some(Terminal::Word(word))) => Category::Keyword(word),
            (Self::Read, Some(Terminal::Name)) => Category::Name,
            (Self::Read, Some(Terminal::Number)) => Category::Number,
            (Self::Read, Some(Terminal::Text)) => Category::Text,
            (Self::Read | Self::KeepWord | Self::Accept(..), _) => return None,
        })
    }
}
