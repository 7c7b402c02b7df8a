//! `extla grammar check`: useless rules and conflicts, for people or as JSON.

use std::io;
use std::time::{Duration, Instant};

use extla_grammar::{CheckOptions, Conflict, Findings, Progress, TableSizes, Verdict};
use serde_json::{Value, json};

use super::Format;
use super::source::{GrammarArgs, Loaded, Origin};
use crate::outcome::{Outcome, Status};
use crate::report::json::Entry;
use crate::{console, report};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// Check for LALR with up to K tokens of lookahead, instead of LL(1)
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u8).range(1..=100))]
    lalr: Option<u8>,
    /// Limit the work of looking further ahead, and that of finding examples
    #[arg(long, value_name = "STEPS", default_value_t = CheckOptions::DEFAULT_BUDGET)]
    budget: u64,
    /// Give the size of the LALR table, plain and packed (implies --lalr 1)
    #[arg(long)]
    stats: bool,
    /// How to print the findings
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

pub fn run(args: &Args) -> Outcome {
    let mut loaded = args.grammar.load()?;
    // With a pattern in its place, a rule is one token whatever it says.
    for (name, _) in args.grammar.classes() {
        let _ = loaded.grammar.make_token(&name);
    }
    let lalr = args.lalr.map(usize::from).or(args.stats.then_some(1));
    if args.format == Format::Text {
        loaded.announce();
    }
    let options = CheckOptions { lalr, budget: args.budget, table_sizes: args.stats };
    let findings = extla_grammar::check(&loaded.grammar, &options, &mut progress_reporter())?;
    let is_empty = findings.unproductive.contains(&loaded.grammar.start().name);
    match args.format {
        Format::Text => console::print(text(&findings, lalr))?,
        Format::Json => console::print(format_args!("{:#}\n", json(&loaded, &findings, lalr)))?,
    }
    if args.format == Format::Text
        && matches!(loaded.origin, Origin::Extla(_))
        && !findings.conflicts.is_empty()
    {
        console::print(
            "EXTLA's recognizer settles a conflict by trying each way and taking the longest match.\n",
        )?;
    }
    Ok(Status::from_success(findings.conflicts.is_empty() && !is_empty))
}

/// Says nothing on a short run, and then a line every so often.
fn progress_reporter() -> impl FnMut(Progress) {
    const INTERVAL: Duration = Duration::from_secs(2);
    let mut last = Instant::now();
    move |Progress { task, done, total }| {
        if last.elapsed() >= INTERVAL {
            console::remark(format!("{task}: {done} of {total} conflicts"));
            last = Instant::now();
        }
    }
}

fn text(findings: &Findings, lalr: Option<usize>) -> String {
    let colour = console::wants_colour(&io::stdout());
    let diagnostics =
        findings.warnings.iter().chain(findings.conflicts.iter().map(|conflict| &conflict.diagnostic));
    let mut text: String = diagnostics.map(|diagnostic| report::render(diagnostic, colour) + "\n").collect();
    let count = match findings.conflicts.len() {
        0 => "no conflicts".to_owned(),
        1 => "1 conflict".to_owned(),
        many => format!("{many} conflicts"),
    };
    text += &match lalr {
        Some(tokens) => format!("LALR({tokens}): {} states, {count}", findings.states),
        None => format!("LL(1): {count}"),
    };
    for (settled, means) in [
        (findings.settled_by_precedence, "precedence"),
        (findings.settled_by_lookahead, "more than one token"),
    ] {
        if settled > 0 {
            text += &format!("; {settled} settled by {means}");
        }
    }
    if findings.built_in > 0 {
        text += &format!(
            "; {} among the core's and the prelude's rules, settled by the longest match",
            findings.built_in
        );
    }
    text += match (findings.conflicts.is_empty(), lalr) {
        (true, _) if findings.built_in > 0 => "\n",
        (true, _) if findings.settled_by_precedence > 0 => {
            "\nWith its declared precedence, the grammar is unambiguous.\n"
        }
        (true, _) => "\nThe grammar is unambiguous.\n",
        (false, None) => "\n`--lalr K` tries a stronger test, and gives examples.\n",
        (false, Some(_)) => "\n",
    };
    if let Some(sizes) = findings.table_sizes {
        let TableSizes { rows, terminals, nonterminals, plain_bytes, packed_bytes } = sizes;
        text += &format!("table: {rows} rows, {terminals} terminals, {nonterminals} nonterminals\n");
        let saving = saving(sizes);
        let change = format!("{:.1}% {}", saving.abs(), if saving < 0.0 { "larger" } else { "smaller" });
        text += &format!(
            "plain: {plain_bytes} bytes; packed: {packed_bytes} bytes, {change}, equal in every cell\n"
        );
    }
    text
}

/// As a percentage, to one decimal place.
fn saving(sizes: TableSizes) -> f64 {
    (1000.0 * (1.0 - sizes.packed_bytes as f64 / sizes.plain_bytes as f64)).floor() / 10.0
}

fn json(loaded: &Loaded, findings: &Findings, lalr: Option<usize>) -> Value {
    let stats = findings.table_sizes.map(|sizes| {
        json!({
            "rows": sizes.rows,
            "terminals": sizes.terminals,
            "nonterminals": sizes.nonterminals,
            "plain_bytes": sizes.plain_bytes,
            "packed_bytes": sizes.packed_bytes,
            "saving_percent": saving(sizes),
        })
    });
    json!({
        "version": 1,
        "dialect": loaded.dialect().0,
        "start": loaded.grammar.start().name,
        "method": if lalr.is_some() { "lalr" } else { "ll" },
        "lookahead": lalr.unwrap_or(1),
        "states": findings.states,
        "conflicts": findings.conflicts.iter().map(conflict_json).collect::<Value>(),
        "settled_by_precedence": findings.settled_by_precedence,
        "settled_by_lookahead": findings.settled_by_lookahead,
        "built_in_conflicts": findings.built_in,
        "unreachable": findings.unreachable,
        "unproductive": findings.unproductive,
        "diagnostics": loaded.warnings.iter().chain(&findings.warnings).map(Entry::new).collect::<Vec<_>>(),
        "stats": stats,
    })
}

fn conflict_json(conflict: &Conflict) -> Value {
    let examples = conflict.examples.iter();
    json!({
        "kind": conflict.kind.name(),
        "rules": conflict.rules,
        "tokens": conflict.tokens,
        "state": conflict.state,
        "verdict": conflict.verdict.name(),
        "lookahead_needed": if let Verdict::NeedsLookahead(tokens) = conflict.verdict { Some(tokens) } else { None },
        "repair": conflict.repair.name(),
        "examples": examples.map(|way| json!({ "action": way.action, "sentence": way.sentence, "reading": way.reading })).collect::<Value>(),
        "diagnostic": Entry::new(&conflict.diagnostic),
    })
}
