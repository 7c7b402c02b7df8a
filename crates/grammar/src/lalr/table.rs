//! The parser's table, plain and packed.
//!
//! Most cells of a column hold the same shift or goto, and most reductions of a row are the same.
//! So the packed table keeps those two defaults, a mask for each that says where it applies, and a
//! short list of the other cells. Rows share masks. Unlike a table with default reductions, it
//! keeps every error cell, and so gives exactly what the plain one does.

use extla_source::Diagnostic;
use rustc_hash::FxHashMap;

use super::Cell;
use super::automaton::{Action, Automaton, StateId};
use super::bnf::{Bnf, NonterminalId, Word};
use super::deepen::{Decision, Deepened};
use crate::codes;
use crate::model::TerminalId;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TableSizes {
    /// One for each state, and one for each place where a further token is looked at.
    pub rows: usize,
    pub terminals: usize,
    pub nonterminals: usize,
    pub plain_bytes: usize,
    pub packed_bytes: usize,
}

/// An error, then a number for each state to enter, each reduction and each row to look further in.
type Entry = u16;
const ERROR: Entry = 0;
/// In cells.
const LARGEST_TABLE: usize = 200_000_000;

/// Builds both tables, and checks that they agree in every cell. A conflict is settled as yacc would.
pub(super) fn measure<'a>(
    bnf: &Bnf,
    automaton: &Automaton,
    cells: impl Iterator<Item = (&'a Cell, &'a Deepened)>,
) -> Result<TableSizes, Diagnostic> {
    let too_large = || {
        Diagnostic::error(codes::GRAMMAR_TOO_LARGE, "the grammar is too large for a table of two-byte cells")
    };
    let plain = Plain::new(bnf, automaton, cells).ok_or_else(too_large)?;
    let packed = Packed::new(&plain).ok_or_else(too_large)?;
    for (row, entries) in plain.rows.iter().enumerate() {
        for (column, &entry) in entries.iter().enumerate() {
            assert_eq!(packed.get(row, column), entry, "packing changed the cell ({row}, {column})");
        }
    }
    Ok(TableSizes {
        rows: plain.rows.len(),
        terminals: plain.terminals,
        nonterminals: plain.columns.len() - plain.terminals,
        plain_bytes: plain.rows.iter().map(|row| size_of_val(&row[..])).sum(),
        packed_bytes: packed.bytes(),
    })
}

struct Plain<'a> {
    automaton: &'a Automaton,
    /// The words that some state uses, terminals first.
    columns: Vec<Word>,
    terminals: usize,
    productions: usize,
    /// A row for further lookahead has only the terminals' columns.
    rows: Vec<Vec<Entry>>,
}

impl<'a> Plain<'a> {
    fn new<'c>(
        bnf: &Bnf,
        automaton: &'a Automaton,
        cells: impl Iterator<Item = (&'c Cell, &'c Deepened)>,
    ) -> Option<Self> {
        let mut columns: Vec<_> =
            automaton.states.iter().flat_map(|state| &state.transitions).map(|&(word, _)| word).collect();
        columns.sort_unstable();
        columns.dedup();
        let terminals = columns.partition_point(|&word| word < Word::Nonterminal(NonterminalId::new(0)));
        (columns.len() * automaton.states.len() <= LARGEST_TABLE).then_some(())?;
        let mut table =
            Self { automaton, columns, terminals, productions: bnf.productions.len(), rows: Vec::new() };
        for state in automaton.state_ids() {
            let entry = |&word: &Word| match word {
                Word::Terminal(token) => automaton
                    .actions(state, token)
                    .next()
                    .map_or(Some(ERROR), |action| table.encode(state, token, action)),
                Word::Nonterminal(_) => {
                    automaton.goto(state, word).map_or(Some(ERROR), |to| Entry::try_from(1 + to.index()).ok())
                }
            };
            let row = table.columns.iter().map(entry).collect::<Option<_>>()?;
            table.rows.push(row);
        }
        for (cell, decision) in cells.filter_map(|(cell, deepened)| Some((cell, deepened.decision.as_ref()?)))
        {
            let (column, entry) = (table.column(cell.token)?, table.add_decision(cell, decision)?);
            table.rows[cell.state.index()][column] = entry;
        }
        Some(table)
    }

    fn column(&self, token: TerminalId) -> Option<usize> {
        self.columns.binary_search(&Word::Terminal(token)).ok()
    }

    fn encode(&self, state: StateId, token: TerminalId, action: Action) -> Option<Entry> {
        let number = match action {
            Action::Shift => self.automaton.goto(state, Word::Terminal(token))?.index(),
            Action::Reduce(production) => self.automaton.states.len() + production.index(),
        };
        Entry::try_from(1 + number).ok()
    }

    fn add_decision(&mut self, cell: &Cell, decision: &Decision) -> Option<Entry> {
        let choices = match decision {
            Decision::Take(action) => return self.encode(cell.state, cell.token, *action),
            Decision::Peek(choices) => choices,
        };
        let mut row = vec![ERROR; self.terminals];
        for (token, next) in choices {
            row[self.column(*token)?] = self.add_decision(cell, next)?;
        }
        self.rows.push(row);
        Entry::try_from(self.productions + self.rows.len()).ok()
    }
}

#[derive(Default)]
struct Packed {
    terminals: usize,
    column_defaults: Vec<Entry>,
    rows: Vec<PackedRow>,
    /// A bit for each terminal.
    action_masks: Masks,
    /// A bit for each nonterminal.
    goto_masks: Masks,
    /// The column and the entry of each cell that neither default gives, row after row.
    exceptions: Vec<(u16, Entry)>,
}

struct PackedRow {
    default: Entry,
    /// Where the row's default applies, and where the columns' do.
    default_mask: u16,
    shift_mask: u16,
    goto_mask: u16,
    exceptions_end: u32,
}

/// Strings of bits, all of one length, each kept once.
#[derive(Default)]
struct Masks {
    bytes: Vec<u8>,
    width: usize,
}

impl Packed {
    fn new(plain: &Plain) -> Option<Self> {
        let is_state = |entry: &Entry| usize::from(*entry) <= plain.automaton.states.len();
        let column = |column: usize| {
            commonest(plain.rows.iter().filter_map(|row| row.get(column).copied()).filter(is_state))
        };
        let column_defaults: Vec<_> = (0..plain.columns.len()).map(column).collect();
        let mut packed = Self { terminals: plain.terminals, ..Self::default() };
        let (mut known_actions, mut known_gotos) = (FxHashMap::default(), FxHashMap::default());
        for row in &plain.rows {
            let entry = |column: usize| row.get(column).copied().unwrap_or(ERROR);
            let as_column = |column| entry(column) != ERROR && entry(column) == column_defaults[column];
            let default = commonest((0..plain.terminals).filter(|&column| !as_column(column)).map(entry));
            let as_row =
                |column| column < plain.terminals && entry(column) != ERROR && entry(column) == default;
            for column in (0..row.len())
                .filter(|&column| entry(column) != ERROR && !as_column(column) && !as_row(column))
            {
                packed.exceptions.push((column.try_into().ok()?, entry(column)));
            }
            packed.rows.push(PackedRow {
                default,
                default_mask: packed
                    .action_masks
                    .add((0..plain.terminals).map(as_row), &mut known_actions)?,
                shift_mask: packed
                    .action_masks
                    .add((0..plain.terminals).map(as_column), &mut known_actions)?,
                goto_mask: packed
                    .goto_masks
                    .add((plain.terminals..plain.columns.len()).map(as_column), &mut known_gotos)?,
                exceptions_end: packed.exceptions.len().try_into().ok()?,
            });
        }
        Some(Self { column_defaults, ..packed })
    }

    fn get(&self, index: usize, column: usize) -> Entry {
        let row = &self.rows[index];
        match column.checked_sub(self.terminals) {
            None if self.action_masks.get(row.default_mask, column) => row.default,
            None if self.action_masks.get(row.shift_mask, column) => self.column_defaults[column],
            Some(nonterminal) if self.goto_masks.get(row.goto_mask, nonterminal) => {
                self.column_defaults[column]
            }
            _ => {
                let start = index.checked_sub(1).map_or(0, |previous| self.rows[previous].exceptions_end);
                let exceptions = &self.exceptions[start as usize..row.exceptions_end as usize];
                exceptions
                    .binary_search_by_key(&column, |&(at, _)| at.into())
                    .map_or(ERROR, |found| exceptions[found].1)
            }
        }
    }

    fn bytes(&self) -> usize {
        let masks = self.action_masks.bytes.len() + self.goto_masks.bytes.len();
        size_of_val(&self.column_defaults[..])
            + size_of_val(&self.rows[..])
            + size_of_val(&self.exceptions[..])
            + masks
    }
}

impl Masks {
    fn add(
        &mut self,
        bits: impl ExactSizeIterator<Item = bool>,
        known: &mut FxHashMap<Vec<u8>, usize>,
    ) -> Option<u16> {
        self.width = bits.len().div_ceil(8);
        let mut mask = vec![0; self.width];
        bits.enumerate().for_each(|(index, bit)| mask[index / 8] |= u8::from(bit) << (index % 8));
        let next = known.len();
        let number = known.entry(mask).or_insert_with_key(|mask| {
            self.bytes.extend(mask);
            next
        });
        (*number).try_into().ok()
    }

    fn get(&self, mask: u16, index: usize) -> bool {
        self.bytes[usize::from(mask) * self.width + index / 8] >> (index % 8) & 1 == 1
    }
}

fn commonest(entries: impl Iterator<Item = Entry>) -> Entry {
    let mut entries: Vec<_> = entries.filter(|&entry| entry != ERROR).collect();
    entries.sort_unstable();
    entries.chunk_by(Entry::eq).max_by_key(|run| run.len()).map_or(ERROR, |run| run[0])
}
