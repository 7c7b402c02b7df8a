//! The commands that change the syntax. Each ends in actions on the [`Grammar`](crate::grammar::Grammar).

mod checks;
mod import;
mod language;
mod pattern;
mod rule_definition;
mod ties;
mod warnings;

use extla_automata::{Action, CounterAutomaton};
use extla_source::{Diagnostic, Origin, Span, Symbol, closest};

pub(crate) use self::import::Exports;
pub(crate) use self::language::LanguageDeclaration;
pub(crate) use self::pattern::{bracket_notation, tag_number};
use crate::grammar::{ClassId, Item, Level, Named, Placement, Version};
use crate::lex::TokenClass;
use crate::rule::{Category, Yield};
use crate::{Form, Node, Reader, codes};

impl Reader {
    /// Makes a directive take effect, and gives what stays of it in the tree. `nearby` are the
    /// phrases above it in the blocks that are open.
    ///
    /// A directive that fails changes nothing. Its error is certain, so it is reported at once.
    pub(crate) fn enact(&mut self, directive: &Node, nearby: &[Node]) -> Node {
        let before = self.grammar.version().clone();
        let nothing = || Node::stand_in(directive.origin.clone(), Yield::Command);
        let outer_log = self.start_log();
        let outcome = match directive.as_form() {
            Some((Form::Define, pieces)) => self.define_rule(&directive.origin, pieces, nearby),
            Some((Form::UseModule, pieces)) => self.use_module(&directive.origin, pieces),
            Some((Form::Undefine, [_, names @ ..])) => {
                names.iter().step_by(2).try_for_each(|name| self.undefine(name)).map(|()| nothing())
            }
            Some((Form::Class, [_, name, _, kind])) => self.define_class(name, kind).map(|()| nothing()),
            Some((Form::Token, [_, name, _, regex])) => self.define_token(name, regex).map(|()| nothing()),
            Some((Form::Language, pieces)) => {
                self.declare_language(&directive.origin, pieces).map(|()| nothing())
            }
            _ => Ok(nothing()),
        };
        self.grammar.commit();
        let node = outcome.unwrap_or_else(|error| {
            self.grammar.log_path_to(&before);
            self.grammar.go_to(&before);
            self.report(error);
            let lost = terminals_of(directive);
            self.file.is_derailed |= lost.is_empty();
            self.file.lost_terminals.extend(lost);
            nothing()
        });
        self.finish_log(&directive.origin, outer_log);
        node
    }

    /// Undoes what a block has defined.
    pub(crate) fn end_block(&mut self, before: &Version, closer: &Origin) {
        let outer_log = self.start_log();
        self.grammar.log_path_to(before);
        self.grammar.go_to(before);
        self.finish_log(closer, outer_log);
    }

    fn start_log(&mut self) -> Option<Vec<String>> {
        let is_traced = self.trace.is_some() && !self.file.is_standard;
        std::mem::replace(&mut self.grammar.log, is_traced.then(Vec::new))
    }

    fn finish_log(&mut self, cause: &Origin, outer_log: Option<Vec<String>>) {
        let log = std::mem::replace(&mut self.grammar.log, outer_log);
        if let (Some(log), Some(trace)) = (log, &mut self.trace) {
            let span = cause.user_span();
            let (file, line) = (span.file.name(), span.line_column().line);
            log.iter().for_each(|action| trace(&format!("{file}:{line}: {action}")));
        }
    }

    /// How a rule that is defined here joins `class`.
    fn own_placement(&self, class: ClassId) -> Placement {
        let own = Level::Own { entry: self.file.entry, depth: self.file.depth };
        let level = if self.file.is_prelude { Level::Prelude } else { own };
        Placement { reserves_words: self.file.language.is_none() || class.is_core(), ..Placement::on(level) }
    }

    fn undefine(&mut self, node: &Node) -> Result<(), Diagnostic> {
        let name = name_of(node)?;
        let members = self.grammar.rules_named(name);
        for &member in &members {
            self.grammar.withdraw(&self.grammar.member(member).rule.clone());
        }
        if !members.is_empty() {
            return Ok(());
        }
        if let Some(named @ Category::Token(id)) = self.declared_class(name) {
            let token = self.grammar.token_class(id).clone();
            self.grammar.act(Action::Remove(Item::Name(name, Named::Class(named))));
            if self.grammar.state.lexicon.classes().iter().any(|known| known.id == id) {
                self.grammar.act(Action::Remove(Item::Token(token)));
            }
            return Ok(());
        }
        let error = Diagnostic::error(codes::UNKNOWN_RULE, format!("no rule called `{name}` is in force"))
            .at(&node.origin, "cannot be withdrawn");
        let holder =
            self.grammar.state.lexicon.holders(name).first().map(|&id| &self.grammar.member(id).rule);
        let rules = self.grammar.names().filter(|(_, named)| matches!(named, Named::Rule(_)));
        Err(match (holder, closest(name.as_str(), rules.map(|(name, _)| name.as_str()))) {
            (Some(rule), _) if rule.is_core() => {
                error.with_help("the core's syntax cannot be withdrawn, only hidden")
            }
            (Some(rule), _) => {
                error.with_help(format!("`{name}` is a keyword of the rule `{}`", rule.name()))
            }
            (None, Some(similar)) => error.with_help(format!("did you mean `{similar}`?")),
            (None, None) => error,
        })
    }

    fn define_class(&mut self, node: &Node, kind: &Node) -> Result<(), Diagnostic> {
        let name = new_class_name(node)?;
        let yields = match Category::built_in(name_of(kind)?.as_str()) {
            Some(Category::Class(ClassId::EXPR, _)) => Yield::Expression,
            Some(Category::Class(ClassId::COMMAND, _)) => Yield::Command,
            _ => {
                return Err(Diagnostic::error(codes::UNKNOWN_CLASS, "a class is `expr` or `command`")
                    .at(&kind.origin, "says what the phrases of the class mean"));
            }
        };
        let class = self.grammar.new_class(name, yields);
        self.declare_class(name, Category::Class(class, crate::rule::Binding::ANY));
        Ok(())
    }

    fn define_token(&mut self, node: &Node, regex: &Node) -> Result<(), Diagnostic> {
        let name = new_class_name(node)?;
        let text = regex.as_text().ok_or_else(|| misplaced(regex, "a string"))?;
        let ignores_case = self.file.language.as_ref().is_some_and(|language| language.dialect.ignores_case);
        let fault =
            |message: &str| Diagnostic::error(codes::BAD_TOKEN, format!("the token `{name}` {message}"));
        let automaton = CounterAutomaton::new(text, ignores_case).map_err(|error| {
            let span = regex.origin.user_span();
            let inside = span.text().find(&**text).map(|quote| span.start as usize + quote);
            let span = inside.map_or(span.clone(), |at| {
                Span::new(&span.file, at + error.range.start..at + error.range.end)
            });
            fault("has a faulty regular expression").at_span(span, error.message)
        })?;
        if automaton.matches_empty() {
            return Err(fault("can match no text at all")
                .at(&regex.origin, "matches the empty string")
                .with_help("a token needs a character: write `+` for `*`, or leave out a `?`"));
        }
        let span = node.origin.user_span();
        let class =
            self.grammar.new_token_class(|id| TokenClass { id, name, regex: text.clone(), automaton, span });
        self.declare_class(name, Category::Token(class.id));
        if self.file.language.is_none() {
            self.grammar.enable_token(&class);
        }
        Ok(())
    }

    fn declare_class(&mut self, name: Symbol, category: Category) {
        self.grammar.declare(name, category);
        self.file.declared.push((name, category));
    }

    /// The latest `CLASS` or `TOKEN` called `name`.
    fn declared_class(&self, name: Symbol) -> Option<Category> {
        let mut all = self.grammar.named(name).iter().rev();
        all.find_map(|named| if let Named::Class(category) = named { Some(*category) } else { None })
    }
}

/// The keywords and quoted terminals in the pattern of a `DEFINE`.
fn terminals_of(directive: &Node) -> Vec<String> {
    let pattern =
        directive.children().iter().find(|piece| matches!(piece.as_form(), Some((Form::Tokens, _))));
    let terminal = |token: &Node| {
        let keyword =
            token.as_name().map(|ident| ident.name.as_str()).filter(|it| it.starts_with(char::is_uppercase));
        keyword.or(token.as_text().map(|text| &**text)).map(str::to_owned)
    };
    pattern.into_iter().flat_map(Node::children).filter_map(terminal).collect()
}

fn new_class_name(node: &Node) -> Result<Symbol, Diagnostic> {
    let name = name_of(node)?;
    match Category::built_in(name.as_str()) {
        None => Ok(name),
        Some(_) => {
            Err(Diagnostic::error(codes::UNKNOWN_CLASS, format!("`{name}` is one of the core's classes"))
                .at(&node.origin, "choose another name"))
        }
    }
}

/// The grammar has seen to it that a name stands here, unless a splice put something else.
fn name_of(node: &Node) -> Result<Symbol, Diagnostic> {
    node.as_name().map(|ident| ident.name).ok_or_else(|| misplaced(node, "a name"))
}

fn misplaced(node: &Node, wanted: &str) -> Diagnostic {
    Diagnostic::error(codes::MISPLACED_CODE, format!("this definition needs {wanted} here"))
        .at(&node.origin, format!("not {wanted}"))
}

/// Whether a child of a directive is this word of the core.
fn is_word(node: &Node, word: &str) -> bool {
    matches!(node.kind, crate::Kind::Word(found) if found.as_str() == word)
}
