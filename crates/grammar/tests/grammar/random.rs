//! Random grammars against a count of trees by brute force.

use extla_grammar::{ParseOptions, Parser, Verdict};
use extla_source::SourceFile;

use crate::{check, grammar};

const RULES: [u8; 3] = *b"ABC";

/// For each rule, its alternatives as strings of `ABC` and `xy`.
struct Sample(Vec<Vec<Vec<u8>>>);

impl Sample {
    fn new(random: &mut fastrand::Rng) -> Self {
        let mut alternative = || (0..random.usize(..4)).map(|_| b"ABCxyxy"[random.usize(..7)]).collect();
        Self([3, 2, 2].map(|count| (0..count).map(|_| alternative()).collect()).into())
    }

    fn text(&self) -> String {
        let word = |&letter: &u8| {
            if RULES.contains(&letter) {
                format!("{} ", letter as char)
            } else {
                format!("'{}' ", letter as char)
            }
        };
        let rule = |(name, alternatives): (&u8, &Vec<Vec<u8>>)| {
            let bodies: Vec<String> =
                alternatives.iter().map(|body| body.iter().map(word).collect()).collect();
            format!("{}: {};\n", *name as char, bodies.join("| "))
        };
        format!("%%\n{}", RULES.iter().zip(&self.0).map(rule).collect::<String>())
    }

    /// How many trees the input has: 0, 1, or 2 for more.
    fn trees(&self, input: &[u8]) -> usize {
        let places = input.len() + 1;
        let mut counts = vec![[0; 3]; places * places];
        for (start, end) in
            (0..places).flat_map(|length| (0..places - length).map(move |start| (start, start + length)))
        {
            loop {
                let count = |rule: usize| {
                    self.0[rule]
                        .iter()
                        .map(|body| ways(body, input, (start, end), &counts))
                        .sum::<usize>()
                        .min(2)
                };
                let now = [0, 1, 2].map(count);
                if std::mem::replace(&mut counts[start * places + end], now) == now {
                    break;
                }
            }
        }
        counts[input.len()][0]
    }
}

fn ways(body: &[u8], input: &[u8], (start, end): (usize, usize), counts: &[[usize; 3]]) -> usize {
    let Some((first, rest)) = body.split_first() else { return usize::from(start == end) };
    let first_ways = |middle: usize| match RULES.iter().position(|rule| rule == first) {
        Some(rule) => counts[start * (input.len() + 1) + middle][rule],
        None => usize::from(middle == start + 1 && input[start] == *first),
    };
    (start..=end)
        .filter(|&middle| first_ways(middle) > 0)
        .map(|middle| first_ways(middle) * ways(rest, input, (middle, end), counts))
        .sum()
}

fn short_inputs() -> impl Iterator<Item = String> {
    (0..=4).flat_map(|length| {
        (0..1 << length).map(move |bits| (0..length).map(|bit| ['x', 'y'][bits >> bit & 1]).collect())
    })
}

#[test]
fn parsing_and_checking_agree_with_brute_force() {
    let mut random = fastrand::Rng::with_seed(7);
    let (mut proofs, mut witnesses) = (0, 0);
    for _ in 0..150 {
        let sample = Sample::new(&mut random);
        let text = sample.text();
        let parser = Parser::new(&grammar(&text), &ParseOptions::default()).unwrap();
        let conflicts = check(&text, Some(3)).conflicts;
        let is_proved = conflicts.is_empty() || check(&text, None).conflicts.is_empty();
        proofs += usize::from(is_proved);
        for input in short_inputs() {
            let (trees, parsed) =
                (sample.trees(input.as_bytes()), parser.parse(&SourceFile::new("input", &input)));
            assert!(trees < 2 || !is_proved, "{text}{input}");
            assert_eq!(parsed.is_ok(), trees > 0, "{text}{input}");
            if let Ok(parsed) = parsed {
                assert_eq!(
                    parsed.tree.nodes().filter_map(|node| node.text).collect::<String>(),
                    input,
                    "{text}"
                );
                assert!(parsed.warnings.is_empty() || trees == 2, "{text}{input}");
            }
        }
        for conflict in conflicts.iter().filter(|conflict| conflict.verdict == Verdict::Ambiguous).take(3) {
            witnesses += 1;
            assert_eq!(conflict.examples[0].sentence, conflict.examples[1].sentence);
            assert_eq!(sample.trees(conflict.examples[0].sentence.replace(' ', "").as_bytes()), 2, "{text}");
        }
    }
    assert!(proofs > 10 && witnesses > 100, "{proofs} proofs, {witnesses} witnesses");
}
