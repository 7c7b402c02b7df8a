//! Builds the sub-machines and tokens that the start rule leads to.

use extla_automata::{Element, GroupKind, Pattern};
use extla_source::Diagnostic;
use rustc_hash::FxHashMap;

use super::vocabulary::Vocabulary;
use super::{Guard, GuardId, Level, Machine, MachineId, Network, State, StateId, Step};
use crate::characters::CharacterSet;
use crate::machine::{SubMachine, group, pattern};
use crate::model::{Expr, Grammar, Role, RuleId, Symbol, TerminalId, TerminalKind};
use crate::parse::classes::Meaning;
use crate::parse::lexical::without_end_recursion;
use crate::parse::operators::{Bound, Operators};
use crate::parse::token::{Matcher, Opening, Token, TokenId};
use crate::wirth::quote;

/// What a machine is made from.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Source {
    Rule(RuleId, Bound),
    Piece(Expr),
}

pub(super) fn compile(vocabulary: &Vocabulary) -> Result<Network, Diagnostic> {
    let grammar = &vocabulary.grammar;
    let (network, sources, machines, tokens, fault) = Default::default();
    let mut compiler = Compiler { vocabulary, grammar, network, sources, machines, tokens, fault };
    compiler.machine(Source::Rule(grammar.start, Bound::Free), Level::Phrase);
    for id in grammar.rule_ids().filter(|&id| matches!(grammar.rule(id).role, Role::Skipped { .. })) {
        let token = compiler.spelt(id);
        compiler.network.skipped.push(token);
    }
    while let Some((source, level)) = compiler.sources.get(compiler.network.machines.len()).cloned() {
        compiler.build(&source, level);
    }
    compiler.fault.map_or(Ok(compiler.network), Err)
}

struct Compiler<'a> {
    vocabulary: &'a Vocabulary,
    grammar: &'a Grammar,
    network: Network,
    /// Of every machine asked for so far. They are built in this order.
    sources: Vec<(Source, Level)>,
    machines: FxHashMap<(Source, Level), MachineId>,
    tokens: FxHashMap<(Expr, Level), Vec<TokenId>>,
    fault: Option<Diagnostic>,
}

impl Compiler<'_> {
    fn machine(&mut self, source: Source, level: Level) -> MachineId {
        *self.machines.entry((source, level)).or_insert_with_key(|key| {
            self.sources.push(key.clone());
            MachineId::new(self.sources.len() - 1)
        })
    }

    fn build(&mut self, source: &Source, level: Level) {
        let (mut rule, mut excluded) = (None, None);
        let steps = match source {
            Source::Rule(id, _) if level == Level::Spelling => {
                self.steps(&without_end_recursion(self.grammar, *id), level)
            }
            Source::Rule(id, bound) => {
                rule = Some((*id, *bound));
                self.alternatives(*id, *bound)
            }
            Source::Piece(Expr::Except { base, excluded: unwanted }) => {
                excluded = Some(self.machine(Source::Piece((**unwanted).clone()), level));
                self.steps(base, level)
            }
            Source::Piece(expr) => self.steps(expr, level),
        };
        let minimal = SubMachine::from_pattern(&steps);
        let (machine, first) = (MachineId::new(self.network.machines.len()), self.network.states.len());
        self.network.machines.push(Machine { start: StateId::new(first), rule, excluded });
        self.network.states.extend(minimal.states().map(|state| {
            State {
                machine,
                is_final: minimal.is_final(state),
                moves: minimal
                    .moves(state)
                    .into_iter()
                    .map(|(to, step)| (step, StateId::new(first + to.index())))
                    .collect(),
                opening: Opening::default(),
            }
        }));
    }

    fn alternatives(&mut self, id: RuleId, bound: Bound) -> Pattern<Step> {
        let operators = Operators::of(self.grammar, id);
        let mut options = Vec::new();
        for alternative in self
            .grammar
            .rule(id)
            .alternatives
            .iter()
            .filter(|alternative| operators.allows(bound, alternative))
        {
            let mut steps = self.steps(&alternative.expr, Level::Phrase);
            let mut operand =
                |bound| Element::Atom(Step::Call(self.machine(Source::Rule(id, bound), Level::Phrase)));
            if operators.has_left_operand(alternative) {
                steps[0] = operand(bound);
            }
            if let Some(right) = operators.right_operand(alternative) {
                steps.pop();
                steps.push(operand(right));
                let tighter = operators.tighter_than(alternative);
                let signs: Vec<_> = tighter
                    .into_iter()
                    .flat_map(|sign| self.tokens(&Expr::Symbol(sign), Level::Phrase))
                    .flatten()
                    .collect();
                if !signs.is_empty() {
                    steps.push(Element::Atom(self.guard(Guard::NoOperator(signs))));
                }
            }
            options.push(steps);
        }
        group(GroupKind::Choice, options, Vec::new())
    }

    fn steps(&mut self, expr: &Expr, level: Level) -> Pattern<Step> {
        pattern(expr, &mut |piece| {
            if let Some(tokens) = self.tokens(piece, level) {
                let reads = tokens.into_iter().map(|token| vec![Element::Atom(Step::Read(token))]);
                return Some(group(GroupKind::Choice, reads.collect(), Vec::new()));
            }
            let step = match piece {
                Expr::Symbol(Symbol::Rule(id)) => {
                    Step::Call(self.machine(Source::Rule(*id, Bound::Free), level))
                }
                Expr::Except { .. } => Step::Call(self.machine(Source::Piece(piece.clone()), level)),
                Expr::Peek { ahead, wanted } => {
                    let machine = self.machine(Source::Piece((**ahead).clone()), level);
                    self.guard(Guard::Peek { machine, wanted: *wanted })
                }
                _ => return None,
            };
            Some(vec![Element::Atom(step)])
        })
    }

    fn guard(&mut self, guard: Guard) -> Step {
        self.network.guards.push(guard);
        Step::Check(GuardId::new(self.network.guards.len() - 1))
    }

    /// The tokens, any one of which the piece matches, if it is not a phrase.
    fn tokens(&mut self, piece: &Expr, level: Level) -> Option<Vec<TokenId>> {
        if !matches!(piece, Expr::Symbol(_) | Expr::Choice(_) | Expr::Except { .. }) {
            return None;
        }
        let key = (piece.clone(), level);
        if let Some(known) = self.tokens.get(&key) {
            return Some(known.clone());
        }
        let set = self.vocabulary.singles.of(piece).filter(|_| level == Level::Spelling);
        let tokens = match (piece, set) {
            (_, Some(set)) => {
                vec![self.add(Matcher::characters(set, self.vocabulary.any_case), None, String::new())]
            }
            (Expr::Symbol(Symbol::Terminal(id)), _) => self.terminal(*id, level),
            (Expr::Symbol(Symbol::Rule(id)), _) if level == Level::Phrase && self.grammar.is_token(*id) => {
                vec![self.spelt(*id)]
            }
            _ => return None,
        };
        if level == Level::Phrase {
            self.network.words.extend(&tokens);
        }
        self.tokens.insert(key, tokens.clone());
        Some(tokens)
    }

    fn spelt(&mut self, id: RuleId) -> TokenId {
        let rule = self.grammar.rule(id);
        let matcher = match self.grammar.only_literal(id) {
            Some(text) => Matcher::text(text, self.vocabulary.any_case),
            None => {
                let shortest = matches!(rule.role, Role::ShortestToken | Role::Skipped { shortest: true });
                let machine = self.machine(Source::Rule(id, Bound::Free), Level::Spelling);
                (
                    Matcher::Spelt { machine, shortest, inferred: self.vocabulary.inferred[id.index()] },
                    Opening::default(),
                )
            }
        };
        let description = self.grammar.only_literal(id).map_or_else(|| rule.name.clone(), quote);
        self.add(matcher, Some(rule.name.clone()), description)
    }

    fn terminal(&mut self, id: TerminalId, level: Level) -> Vec<TokenId> {
        let (terminal, class, any_case) =
            (self.grammar.terminal(id), &self.vocabulary.classes[id.index()], self.vocabulary.any_case);
        let mut matchers: Vec<_> =
            class.meanings.iter().filter_map(|meaning| self.matcher(meaning, id)).collect();
        let mut name = None;
        match &terminal.kind {
            TerminalKind::Literal(text) => matchers.push(Matcher::text(text, any_case)),
            TerminalKind::Characters(set) => matchers.push(Matcher::characters(set.clone(), any_case)),
            TerminalKind::Class(own) if class.is_guessed && level == Level::Phrase => {
                name = Some(own.clone());
                let spellings = self.spellings(id, own, &matchers);
                matchers.extend(
                    spellings.into_iter().map(|(text, loose)| Matcher::text(&text, any_case || loose)),
                );
            }
            TerminalKind::Class(own) => name = Some(own.clone()),
            _ => {}
        }
        let description = self.grammar.terminal_text(id);
        let guess =
            (class.is_guessed && terminal.alias.is_none()).then(|| guess_note(&description, &class.meanings));
        let tokens: Vec<_> = matchers
            .into_iter()
            .map(|matcher| self.add(matcher, name.clone(), description.clone()))
            .collect();
        tokens.iter().for_each(|token| self.network.tokens[token.index()].guess.clone_from(&guess));
        tokens
    }

    /// The fixed texts that a class with no definition stands for, and whether case is free in each.
    /// Its own name is one, so that `ID PLUS NUM` and `if x then` can both be tried.
    fn spellings(&self, id: TerminalId, own: &str, guessed: &[(Matcher, Opening)]) -> Vec<(String, bool)> {
        let shouts = !own.contains(char::is_lowercase);
        let has_quotes = self
            .grammar
            .terminals
            .iter()
            .any(|terminal| terminal.span.text().starts_with(['"', '\'', '“', '”']));
        let is_keyword = guessed.iter().all(|(matcher, _)| matches!(matcher, Matcher::Text { .. }));
        let mut spellings: Vec<(String, bool)> = Vec::new();
        let mut add = |text: &str, loose| {
            let is_guessed = guessed.iter().any(|(matcher, _)| matcher.end(text, 0) == Some(text.len()));
            let is_listed = spellings
                .iter()
                .any(|(known, loose)| known == text || (*loose && known.eq_ignore_ascii_case(text)));
            if !is_guessed && !is_listed && !text.is_empty() {
                spellings.push((text.to_owned(), loose));
            }
        };
        // Where other keywords go unquoted, the name of a type may be one too.
        let is_type =
            ["int", "float", "double", "char", "real"].iter().any(|name| name.eq_ignore_ascii_case(own));
        let has_bare_keywords =
            self.vocabulary.classes.iter().any(|class| class.is_guessed && class.meanings.is_empty());
        if (is_type && has_bare_keywords) || own == "DIV" {
            add(&own.to_lowercase(), false);
        }
        if shouts || is_keyword || !has_quotes {
            add(own, shouts && guessed.is_empty() && own.len() > 1);
        }
        if is_keyword {
            let bare = ["KW_", "TOK_", "TK_", "T_", "K_"].iter().find_map(|prefix| own.strip_prefix(prefix));
            bare.into_iter().for_each(|word| add(word, true));
            self.grammar.terminal(id).alias.iter().for_each(|alias| add(alias, false));
        }
        spellings
    }

    fn matcher(&mut self, meaning: &Meaning, id: TerminalId) -> Option<(Matcher, Opening)> {
        let any_case = self.vocabulary.any_case;
        match meaning {
            Meaning::Characters(set) => Some(Matcher::characters(set.clone(), any_case)),
            Meaning::AnyCharacter => {
                Some(Matcher::characters(CharacterSet::listing("\n").complement(), false))
            }
            Meaning::Text(text) => Some(Matcher::text(text, any_case)),
            Meaning::End => Some((Matcher::End, Opening::EMPTY)),
            Meaning::Pattern(pattern) => Matcher::pattern(pattern, any_case)
                .map_err(|error| {
                    self.fault = Some(error.at_span(self.grammar.terminal(id).span.clone(), "for this token"))
                })
                .ok(),
        }
    }

    fn add(
        &mut self,
        (matcher, opening): (Matcher, Opening),
        name: Option<String>,
        description: String,
    ) -> TokenId {
        let name = name.as_deref().map(extla_source::Symbol::new);
        self.network.tokens.push(Token { matcher, name, description, guess: None, opening });
        TokenId::new(self.network.tokens.len() - 1)
    }
}

fn guess_note(name: &str, meanings: &[Meaning]) -> String {
    let what = match meanings.first() {
        Some(Meaning::Pattern(pattern)) => format!("/{pattern}/"),
        Some(Meaning::Characters(set)) if set.ranges().count() > 8 => "any letter".to_owned(),
        Some(Meaning::Characters(set)) => set.to_string(),
        Some(Meaning::AnyCharacter) => "any character".to_owned(),
        Some(Meaning::Text(text)) => quote(text),
        Some(Meaning::End) => "the end of the text".to_owned(),
        None => "its own name".to_owned(),
    };
    format!("`{name}` has no rule, and was taken to match {what}")
}
