//! A grammar as plain productions, with the shortest sentence of each nonterminal.

use extla_source::{Span, deep};
use rustc_hash::FxHashMap;

use crate::model::{Alternative, Expr, Grammar, Precedence, RuleId, Symbol, TerminalId};

index_type!(pub(super) NonterminalId);
index_type!(pub(super) ProductionId);

/// Options and choices are multiplied out, which adds no conflict of its own, up to this many
/// productions for one alternative. Past that a piece gets a nonterminal.
const MOST_VARIANTS: usize = 64;

/// What a token adds to the cost of a derivation. A production adds one.
pub(super) const TOKEN_COST: u32 = 16;
/// The cost of a nonterminal with no sentence, or with none short enough to show.
const OPAQUE: u32 = 200 * TOKEN_COST;

pub(super) struct Bnf {
    /// The first is the added `$accept = start $end`.
    pub productions: Vec<Production>,
    /// The grammar's rules, in their order, then those added here.
    pub nonterminals: Vec<Nonterminal>,
    pub terminals: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Word {
    Terminal(TerminalId),
    Nonterminal(NonterminalId),
}

pub(super) struct Production {
    pub head: NonterminalId,
    pub body: Vec<Word>,
    /// The rule and the alternative that it was written in.
    pub rule: RuleId,
    pub span: Span,
    pub precedence: Option<Precedence>,
    /// False if an exception or a lookahead was dropped, so that it matches more than was written.
    pub is_exact: bool,
    pub is_built_in: bool,
}

#[derive(Default)]
pub(super) struct Nonterminal {
    pub name: String,
    pub productions: Vec<ProductionId>,
    /// It stands for a repetition or another piece of a rule.
    pub is_piece: bool,
    pub is_nullable: bool,
    /// The cost of its cheapest derivation, and the production that this starts with.
    shortest: Option<(u32, ProductionId)>,
}

impl ProductionId {
    pub const ACCEPT: Self = Self(0);
}

impl Bnf {
    pub fn new(grammar: &Grammar) -> Self {
        let named = |name: &str| Nonterminal { name: name.to_owned(), ..Nonterminal::default() };
        let nonterminals =
            grammar.rules.iter().map(|rule| named(&rule.name)).chain([named("$accept")]).collect();
        let mut bnf = Self { productions: Vec::new(), nonterminals, terminals: grammar.terminals.len() };
        bnf.productions.push(Production {
            head: NonterminalId::new(grammar.rules.len()),
            body: vec![word(Symbol::Rule(grammar.start)), Word::Terminal(TerminalId::END)],
            rule: grammar.start,
            span: grammar.start().span.clone(),
            precedence: None,
            is_exact: true,
            is_built_in: true,
        });
        let mut pieces = FxHashMap::default();
        for rule in grammar.rule_ids() {
            for alternative in &grammar.rule(rule).alternatives {
                let mut lowering =
                    Lowering { grammar, bnf: &mut bnf, pieces: &mut pieces, rule, alternative };
                let bodies = lowering.variants(&alternative.expr);
                lowering.add(NonterminalId::new(rule.index()), bodies, alternative.precedence);
            }
        }
        bnf.find_shortest();
        // Like bison, leave out what matches nothing, unless that is everything.
        let keep_all = !bnf.is_productive(word(Symbol::Rule(grammar.start)));
        for index in 0..bnf.productions.len() {
            let production = &bnf.productions[index];
            if keep_all || production.body.iter().all(|&word| bnf.is_productive(word)) {
                bnf.nonterminals[production.head.index()].productions.push(ProductionId::new(index));
            }
        }
        bnf
    }

    fn find_shortest(&mut self) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, production) in self.productions.iter().enumerate().rev() {
                let cost = production
                    .body
                    .iter()
                    .try_fold(1u32, |sum, &word| Some(sum.saturating_add(self.exact_cost(word)?)));
                let is_nullable = production.body.iter().all(|&word| self.is_nullable(word));
                let head = &mut self.nonterminals[production.head.index()];
                if let Some(cost) = cost.filter(|&cost| head.shortest.is_none_or(|(known, _)| cost < known)) {
                    head.shortest = Some((cost, ProductionId::new(index)));
                    changed = true;
                }
                changed |= is_nullable && !std::mem::replace(&mut head.is_nullable, true);
            }
        }
    }

    pub fn production(&self, id: ProductionId) -> &Production {
        &self.productions[id.index()]
    }

    pub fn nonterminal(&self, id: NonterminalId) -> &Nonterminal {
        &self.nonterminals[id.index()]
    }

    pub fn is_nullable(&self, word: Word) -> bool {
        matches!(word, Word::Nonterminal(id) if self.nonterminal(id).is_nullable)
    }

    fn is_productive(&self, word: Word) -> bool {
        self.exact_cost(word).is_some()
    }

    fn exact_cost(&self, word: Word) -> Option<u32> {
        match word {
            Word::Terminal(_) => Some(TOKEN_COST),
            Word::Nonterminal(id) => self.nonterminal(id).shortest.map(|(cost, _)| cost),
        }
    }

    pub fn cost(&self, word: Word) -> u32 {
        self.exact_cost(word).map_or(OPAQUE, |cost| cost.min(OPAQUE))
    }

    /// The production that starts the shortest derivation, if that is short enough to show.
    pub fn shortest(&self, id: NonterminalId) -> Option<ProductionId> {
        self.nonterminal(id).shortest.filter(|&(cost, _)| cost < OPAQUE).map(|(_, production)| production)
    }

    pub fn word_text(&self, grammar: &Grammar, word: Word) -> String {
        match word {
            Word::Terminal(id) => grammar.terminal_text(id),
            Word::Nonterminal(id) => self.nonterminal(id).name.clone(),
        }
    }
}

fn word(symbol: Symbol) -> Word {
    match symbol {
        Symbol::Terminal(id) => Word::Terminal(id),
        Symbol::Rule(id) => Word::Nonterminal(NonterminalId::new(id.index())),
    }
}

/// Turns one alternative into productions.
struct Lowering<'a> {
    grammar: &'a Grammar,
    bnf: &'a mut Bnf,
    /// Equal pieces share a nonterminal, so that the parser need not tell them apart.
    pieces: &'a mut FxHashMap<Expr, NonterminalId>,
    rule: RuleId,
    alternative: &'a Alternative,
}

impl Lowering<'_> {
    fn variants(&mut self, expr: &Expr) -> Vec<Vec<Word>> {
        deep(|| match expr {
            Expr::Empty | Expr::Peek { .. } => vec![Vec::new()],
            Expr::Symbol(symbol) => vec![vec![word(*symbol)]],
            Expr::Except { base, .. } => self.variants(base),
            Expr::Optional(inner) => std::iter::once(Vec::new()).chain(self.variants(inner)).collect(),
            Expr::Choice(options) => options.iter().flat_map(|option| self.variants(option)).collect(),
            Expr::Sequence(items) => {
                items.iter().fold(vec![Vec::new()], |starts, item| self.followed_by(starts, item))
            }
            Expr::Action => {
                let head = self.new_piece("{action}".to_owned());
                self.add(head, vec![Vec::new()], None);
                vec![vec![Word::Nonterminal(head)]]
            }
            Expr::Repeat { item, separator } => {
                let piece = self.piece(expr, |this, itself| {
                    let again = this.followed_by(vec![vec![itself]], separator);
                    [this.variants(item), this.followed_by(again, item)].concat()
                });
                vec![vec![piece]]
            }
        })
    }

    fn followed_by(&mut self, mut starts: Vec<Vec<Word>>, item: &Expr) -> Vec<Vec<Word>> {
        let mut endings = self.variants(item);
        if endings.len() > 1 && starts.len() * endings.len() > MOST_VARIANTS {
            endings = vec![vec![self.piece(item, |_, _| endings.clone())]];
        }
        if let [only] = &endings[..] {
            starts.iter_mut().for_each(|start| start.extend(only));
            return starts;
        }
        starts
            .iter()
            .flat_map(|start| endings.iter().map(move |ending| [&start[..], ending].concat()))
            .collect()
    }

    fn piece(&mut self, expr: &Expr, bodies: impl FnOnce(&mut Self, Word) -> Vec<Vec<Word>>) -> Word {
        if let Some(&known) = self.pieces.get(expr) {
            return Word::Nonterminal(known);
        }
        let head = self.new_piece(match expr {
            Expr::Repeat { item, separator } if **separator == Expr::Empty => {
                format!("{{ {} }}", self.grammar.text(item))
            }
            _ => self.grammar.text(expr),
        });
        self.pieces.insert(expr.clone(), head);
        let bodies = bodies(self, Word::Nonterminal(head));
        self.add(head, bodies, None);
        Word::Nonterminal(head)
    }

    fn new_piece(&mut self, name: String) -> NonterminalId {
        self.bnf.nonterminals.push(Nonterminal { name, is_piece: true, ..Nonterminal::default() });
        NonterminalId::new(self.bnf.nonterminals.len() - 1)
    }

    fn add(&mut self, head: NonterminalId, bodies: Vec<Vec<Word>>, precedence: Option<Precedence>) {
        let (rule, span, is_exact) = (self.rule, &self.alternative.span, is_exact(&self.alternative.expr));
        let is_built_in = self.alternative.is_built_in;
        let production =
            |body| Production { head, body, rule, span: span.clone(), precedence, is_exact, is_built_in };
        self.bnf.productions.extend(bodies.into_iter().map(production));
    }
}

fn is_exact(expr: &Expr) -> bool {
    !matches!(expr, Expr::Except { .. } | Expr::Peek { .. }) && expr.children().all(is_exact)
}
