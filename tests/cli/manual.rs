//! The code blocks of the README and the manual, run as tests.
//!
//! | a block marked | is |
//! |---|---|
//! | `extla` | a case for `extla test` |
//! | `extla fragment` | not run |
//! | `ANY lang=LANGUAGE` | a case, run with `--lang` |
//! | `ANY file=NAME` | a file that the page's later blocks can use |
//! | `ANY append=NAME` | more text for the end of such a file |
//! | `input`, `output` | the input and the whole result of the case before it |

use std::path::{Path, PathBuf};

use crate::support::{ENGINES, Scratch, entries, extla};

#[test]
fn every_example_does_what_it_says() {
    let mut pages = entries("docs");
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages.extend(Some(PathBuf::from("README.md")).filter(|page| page.exists()));
    let failures: Vec<_> = pages.iter().flat_map(|page| check_page(page)).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn check_page(page: &Path) -> Vec<String> {
    let text = std::fs::read_to_string(page).unwrap();
    let blocks = blocks(&text);
    let (mut folder, mut failures) = (Scratch::new(), Vec::new());
    for (index, block) in blocks.iter().enumerate() {
        if let Some(name) = block.option("file=") {
            folder = folder.with(name, &block.text);
        } else if let Some(name) = block.option("append=") {
            let start = std::fs::read_to_string(folder.as_ref().join(name)).unwrap();
            folder = folder.with(name, start + &block.text);
        } else if block.words == ["extla"] || block.option("lang=").is_some() {
            let companions: Vec<_> = blocks[index + 1..]
                .iter()
                .take_while(|next| next.words == ["input"] || next.words == ["output"])
                .collect();
            let companion =
                |kind| companions.iter().find(|next| next.words == [kind]).map(|next| next.text.as_str());
            let name = if block.option("lang=").is_some() { "example.txt" } else { "example.xl" };
            folder =
                folder.with(name, &block.text).with("example.input", companion("input").unwrap_or_default());
            let language: Vec<_> =
                block.option("lang=").into_iter().flat_map(|language| ["--lang", language]).collect();
            for engine in ENGINES {
                let call = |subcommand: &[&str]| {
                    extla([subcommand, &["--engine", engine], &language, &[name]].concat()).within(&folder)
                };
                let problem = if let Some(expected) = companion("output") {
                    let run = call(&["run"]).input(companion("input").unwrap_or_default()).run();
                    Some(run.stdout + &run.stderr).filter(|actual| actual.trim_end() != expected.trim_end())
                } else {
                    Some(call(&["test", "--timeout", "120"]).run())
                        .filter(|run| run.status != 0)
                        .map(|run| run.transcript())
                };
                failures.extend(
                    problem.map(|text| format!("{}:{} on {engine}:\n{text}", page.display(), block.line)),
                );
            }
        }
    }
    failures
}

/// A fenced block of a Markdown page.
struct Block<'a> {
    line: usize,
    /// What follows the opening fence.
    words: Vec<&'a str>,
    text: String,
}

impl Block<'_> {
    fn option(&self, key: &str) -> Option<&str> {
        self.words.iter().find_map(|word| word.strip_prefix(key))
    }
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let mut lines = page.lines().enumerate();
    let mut found = Vec::new();
    while let Some((index, line)) = lines.next() {
        let info = line.trim_start().trim_start_matches('`');
        let (indent, fence) = line[..line.len() - info.len()].split_at(line.len() - line.trim_start().len());
        if fence.len() >= 3 && !info.contains('`') {
            let body = lines.by_ref().map(|(_, line)| line).take_while(|line| line.trim() != fence);
            let text = body.flat_map(|line| [line.strip_prefix(indent).unwrap_or(line), "\n"]).collect();
            found.push(Block { line: index + 1, words: info.split_whitespace().collect(), text });
        }
    }
    found
}
