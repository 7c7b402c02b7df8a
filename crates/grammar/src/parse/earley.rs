//! Jay Earley's algorithm (1970), over sub-machines instead of productions.
//!
//! Columns stand at byte offsets, so tokens of different lengths can start at one place. The same
//! algorithm, in a run of its own, matches a token that a rule spells and tests an exception.

use std::ops::Range;
use std::rc::Rc;

use extla_source::deep;
use rustc_hash::FxHashMap;

use super::chart::{Cause, Chart, ColumnId, Item, ItemId, Leaf, LeafId};
use super::network::{Guard, Level, MachineId, Network, StateId, Step};
use super::scanner::{Cutting, Ends, Keywords};
use super::token::TokenId;

/// The work or the memory that a parse may use has run out.
pub(super) struct Exhausted;

/// About two gigabytes.
const MOST_ITEMS: usize = 60_000_000;

pub(super) struct Recognizer<'a> {
    pub network: &'a Network,
    pub text: &'a str,
    pub cutting: Cutting,
    pub keywords: Keywords,
    budget: u64,
    spare_charts: Vec<Chart>,
    /// Where each exception or lookahead that has been tried from a place can end.
    tried: FxHashMap<(MachineId, usize), Rc<[usize]>>,
    /// A place at which to list what the machines ask for, and that list.
    watched: Option<(usize, Vec<TokenId>)>,
}

/// The column that is being filled.
#[derive(Clone, Copy)]
struct Place {
    position: usize,
    next_byte: Option<u8>,
    level: Level,
    is_watched: bool,
}

impl<'a> Recognizer<'a> {
    pub fn new(network: &'a Network, text: &'a str, cutting: Cutting, budget: u64) -> Self {
        let (spare_charts, tried, watched) = Default::default();
        Self { network, text, cutting, keywords: Keywords::of(network), budget, spare_charts, tried, watched }
    }

    pub fn recognize(mut self) -> Result<Chart, Exhausted> {
        let mut chart = self.run_from_start();
        // Even where blanks count, a file's last line break is not meant as part of the sentence.
        let last = chart.ends.last().filter(|&&(end, _)| self.text[end..].bytes().all(|byte| byte == b'\n'));
        chart.accepted = last.map(|&(_, item)| item);
        if self.budget == 0 { Err(Exhausted) } else { Ok(chart) }
    }

    /// The tokens that could come at a place, and whether the text could end there.
    pub fn expected_at(mut self, position: usize) -> (Vec<TokenId>, bool) {
        self.watched = Some((position, Vec::new()));
        let may_end = self.run_from_start().ends.iter().any(|&(end, _)| end == position);
        let mut tokens = self.watched.unwrap_or_default().1;
        tokens.sort();
        (tokens, may_end)
    }

    fn run_from_start(&mut self) -> Chart {
        let (mut chart, start) = (Chart::default(), self.skip(0));
        self.run(&mut chart, MachineId::START, start, Level::Phrase, false);
        chart
    }

    /// Where a machine that starts at `position` can end, in order.
    pub fn ends_of(&mut self, machine: MachineId, position: usize, level: Level, only_first: bool) -> Ends {
        let mut chart = self.spare_charts.pop().unwrap_or_default();
        let watched = self.watched.take();
        deep(|| self.run(&mut chart, machine, position, level, only_first));
        self.watched = watched;
        let ends = chart.ends.iter().map(|&(end, _)| end).collect();
        self.spare_charts.push(chart);
        ends
    }

    /// As [`Self::ends_of`], but remembered. A test that depends on itself finds no match.
    fn try_machine(&mut self, machine: MachineId, position: usize, level: Level) -> Rc<[usize]> {
        if let Some(known) = self.tried.get(&(machine, position)) {
            return known.clone();
        }
        self.tried.insert((machine, position), Rc::new([]));
        let ends: Rc<[usize]> = self.ends_of(machine, position, level, false)[..].into();
        self.tried.insert((machine, position), ends.clone());
        ends
    }

    fn run(&mut self, chart: &mut Chart, goal: MachineId, start: usize, level: Level, only_first: bool) {
        chart.restart(start, self.network.machine(goal).start);
        while let Some(position) = chart.advance() {
            let is_watched = self.watched.as_ref().is_some_and(|(watched, _)| *watched == position);
            let place =
                Place { position, next_byte: self.text.as_bytes().get(position).copied(), level, is_watched };
            while let Some(id) = chart.next_item() {
                self.step(chart, id, place, goal);
            }
            if chart.items.len() > MOST_ITEMS {
                self.budget = 0;
            }
            if self.budget == 0 || (only_first && !chart.ends.is_empty()) {
                return;
            }
        }
    }

    fn step(&mut self, chart: &mut Chart, id: ItemId, place: Place, goal: MachineId) {
        let (network, item) = (self.network, chart.item(id));
        let state = network.state(item.state);
        self.spend(1);
        if state.is_final && !self.is_excluded(chart, item, place) && chart.complete(state.machine, id) {
            if state.machine == goal && item.origin == ColumnId::FIRST {
                chart.ends.push((place.position, id));
            }
            self.resume_callers(chart, id, state.machine, place);
        }
        for &(step, to) in &state.moves {
            match step {
                Step::Read(token) => self.read(chart, id, token, to, place),
                Step::Call(callee) => {
                    let start = network.machine(callee).start;
                    if self.is_viable(start, place) {
                        chart.add(Item::new(start, chart.current(), Cause::Start));
                        if let Some(empty) = chart.wait(id, callee, to) {
                            chart.add(Item::new(to, item.origin, Cause::Returned(id, empty)));
                        }
                    }
                }
                Step::Check(guard) if self.passes(&network.guards[guard.index()], place) => {
                    chart.add(Item::new(to, item.origin, Cause::Checked(id)));
                }
                Step::Check(_) => {}
            }
        }
    }

    /// One byte of lookahead keeps most hopeless items out of the chart.
    fn is_viable(&self, state: StateId, place: Place) -> bool {
        self.network.state(state).opening.admits(place.next_byte) || place.is_watched
    }

    fn resume_callers(&mut self, chart: &mut Chart, ended: ItemId, machine: MachineId, place: Place) {
        let origin = chart.item(ended).origin;
        if let Some(innermost) = chart.tail_caller(self.network, origin, machine) {
            let outermost = chart.outermost_tail_caller(self.network, innermost);
            let waiter = chart.waiter(outermost);
            let cause = if outermost == innermost { Cause::Returned } else { Cause::Unwound };
            return chart.add(Item::new(
                waiter.resumes,
                chart.item(waiter.item).origin,
                cause(waiter.item, ended),
            ));
        }
        let callers = chart.callers(origin, machine);
        self.spend(callers.len());
        for index in callers {
            let waiter = chart.waiter(index);
            if waiter.callee == machine && self.is_viable(waiter.resumes, place) {
                chart.add(Item::new(
                    waiter.resumes,
                    chart.item(waiter.item).origin,
                    Cause::Returned(waiter.item, ended),
                ));
            }
        }
    }

    fn read(&mut self, chart: &mut Chart, id: ItemId, token: TokenId, to: StateId, place: Place) {
        if let Some((_, wanted)) = self.watched.as_mut().filter(|_| place.is_watched) {
            wanted.push(token);
        }
        if !self.network.tokens[token.index()].opening.admits(place.next_byte) {
            return;
        }
        for leaf in self.leaves(chart, token, place) {
            let next = Item::new(to, chart.item(id).origin, Cause::Read(id, LeafId::new(leaf)));
            match (chart.leaves[leaf].end as usize, place.level) {
                (end, _) if end == place.position => chart.add(next),
                (end, Level::Phrase) => chart.arrive(self.skip(end), next),
                (end, Level::Spelling) => chart.arrive(end, next),
            }
        }
    }

    /// The indexes of the token's matches at this place.
    fn leaves(&mut self, chart: &mut Chart, token: TokenId, place: Place) -> Range<usize> {
        if let Some(known) = chart.scanned.get(&token) {
            return known.clone();
        }
        let first = chart.leaves.len();
        let ends = self.scan(token, place.position, place.level);
        self.spend(ends.len());
        chart.leaves.extend(ends.into_iter().map(|end| Leaf {
            token,
            start: place.position as u32,
            end: end as u32,
        }));
        chart.scanned.insert(token, first..chart.leaves.len());
        first..chart.leaves.len()
    }

    fn is_excluded(&mut self, chart: &Chart, item: Item, place: Place) -> bool {
        let excluded = self.network.machine(self.network.state(item.state).machine).excluded;
        excluded.is_some_and(|excluded| {
            self.try_machine(excluded, chart.position(item.origin), place.level)
                .binary_search(&place.position)
                .is_ok()
        })
    }

    fn passes(&mut self, guard: &Guard, place: Place) -> bool {
        match guard {
            Guard::Peek { machine, wanted } => {
                self.try_machine(*machine, place.position, place.level).is_empty() != *wanted
            }
            Guard::NoOperator(_) if self.cutting != Cutting::Longest && !self.network.forbids_chains => true,
            Guard::NoOperator(signs) => !signs.iter().any(|&sign| self.is_next_token(sign, place.position)),
        }
    }

    fn spend(&mut self, steps: usize) {
        self.budget = self.budget.saturating_sub(steps as u64);
    }
}
