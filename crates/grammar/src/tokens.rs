//! A grammar as a parser sees it: over tokens, no two of which overlap.

use rustc_hash::FxHashMap;

use crate::characters::{CharacterSet, SingleCharacters, only_character};
use crate::model::{Expr, Grammar, Role, RuleId, Symbol, Terminal, TerminalId, TerminalKind};

impl Grammar {
    /// The same rules, but a rule that is declared a token is one terminal wherever it is used, and
    /// character sets are cut into pieces that are equal or disjoint. Without that, `[a-z]` and
    /// `"e"` would pass for different tokens, and a conflict between them would go unseen.
    pub(crate) fn over_tokens(&self) -> Self {
        let mut result = self.clone();
        let mut ids: FxHashMap<_, _> = self
            .terminals
            .iter()
            .enumerate()
            .map(|(index, terminal)| (terminal.kind.clone(), TerminalId::new(index)))
            .collect();
        let mut intern = |terminals: &mut Vec<Terminal>, kind: TerminalKind, like: &extla_source::Span| {
            Expr::terminal(*ids.entry(kind).or_insert_with_key(|kind| {
                terminals.push(Terminal {
                    kind: kind.clone(),
                    span: like.clone(),
                    precedence: None,
                    alias: None,
                });
                TerminalId::new(terminals.len() - 1)
            }))
        };

        let singles = SingleCharacters::new(self, |_| None);
        let is_set = |expr: &Expr| match expr {
            Expr::Symbol(Symbol::Terminal(id)) => {
                matches!(self.terminal(*id).kind, TerminalKind::Characters(_))
            }
            _ => matches!(expr, Expr::Except { .. }),
        };
        let phrases: Vec<_> = self.rule_ids().filter(|&id| !self.is_token(id)).collect();
        let mut sets = Vec::new();
        for expr in phrases.iter().flat_map(|&id| self.rule(id).exprs()) {
            expr.rewrite(&mut |piece| {
                let is_leaf = matches!(piece, Expr::Symbol(Symbol::Terminal(_)) | Expr::Except { .. });
                sets.extend(is_leaf.then(|| singles.of(piece)).flatten());
                None
            });
        }
        let pieces = disjoint_pieces(sets);

        for id in self.rule_ids() {
            let Self { rules, terminals, .. } = &mut result;
            if self.is_token(id) {
                rules[id.index()].alternatives.clear();
            }
            for alternative in &mut rules[id.index()].alternatives {
                alternative.expr = alternative.expr.rewrite(&mut |piece| match piece {
                    Expr::Symbol(Symbol::Rule(used)) if self.is_token(*used) => {
                        let token = self.rule(*used);
                        let kind = self.only_literal(*used).map_or_else(
                            || TerminalKind::Class(token.name.clone()),
                            |text| TerminalKind::Literal(text.to_owned()),
                        );
                        Some(intern(terminals, kind, &token.span))
                    }
                    _ if is_set(piece) => {
                        let set = singles.of(piece)?;
                        let inside = pieces
                            .iter()
                            .filter(|piece| piece.sample().is_some_and(|member| set.contains(member)));
                        Some(Expr::choice(
                            inside
                                .map(|piece| intern(terminals, kind_of(piece), &alternative.span))
                                .collect(),
                        ))
                    }
                    _ => None,
                });
            }
        }
        result
    }

    /// Whether the rule is declared to be a token or a part of one. The start rule never is.
    pub(crate) fn is_token(&self, id: RuleId) -> bool {
        self.rule(id).role != Role::Phrase && self.start().role == Role::Phrase
    }

    /// The text of a rule such as `IF : 'if' ;`.
    pub(crate) fn only_literal(&self, id: RuleId) -> Option<&str> {
        let [only] = &self.rule(id).alternatives[..] else { return None };
        let Expr::Symbol(Symbol::Terminal(terminal)) = only.expr else { return None };
        if let TerminalKind::Literal(text) = &self.terminal(terminal).kind { Some(text) } else { None }
    }
}

fn kind_of(piece: &CharacterSet) -> TerminalKind {
    let text: String = piece.sample().into_iter().collect();
    match only_character(&text) {
        Some(_) if piece.len() == 1 => TerminalKind::Literal(text),
        _ => TerminalKind::Characters(piece.clone()),
    }
}

/// The fewest sets that do not overlap, and of which each given set is a union.
fn disjoint_pieces(mut sets: Vec<CharacterSet>) -> Vec<CharacterSet> {
    if sets.iter().all(|set| set.len() == 1) {
        sets.sort_by_key(CharacterSet::sample);
        sets.dedup();
        return sets;
    }
    let mut seen = rustc_hash::FxHashSet::default();
    let mut pieces = vec![CharacterSet::any()];
    for set in sets.iter().filter(|set| seen.insert(*set)) {
        let halves = pieces.into_iter().flat_map(|piece| [piece.clone().within(set), piece.without(set)]);
        pieces = halves.filter(|half| half.len() > 0).collect();
    }
    pieces
}
