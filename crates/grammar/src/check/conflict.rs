//! What a check says about a choice that a parser cannot make.

use extla_source::Diagnostic;

#[derive(Debug)]
pub struct Conflict {
    pub kind: ConflictKind,
    pub rules: Vec<String>,
    /// The tokens, any one of which leaves the choice open.
    pub tokens: Vec<String>,
    /// Of the LR(0) automaton.
    pub state: Option<usize>,
    pub verdict: Verdict,
    pub repair: Repair,
    /// One for each way to go.
    pub examples: Vec<Example>,
    /// All of the above for people, with the places of the rules.
    pub diagnostic: Diagnostic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConflictKind {
    ShiftReduce,
    ReduceReduce,
    /// Two alternatives start alike.
    FirstFirst,
    /// A token can both start a piece that may be left out, and follow it.
    FirstFollow,
    LeftRecursion,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The examples are two trees of one sentence.
    Ambiguous,
    /// This many tokens settle it.
    NeedsLookahead(usize),
    /// It comes from the merging of states that LALR does.
    LalrOnly,
    Undecided,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repair {
    Precedence,
    DanglingElse,
    Overlap,
    Delimit,
    Lookahead,
    Separate,
    Postpone,
    Factor,
    Iterate,
}

#[derive(Debug)]
pub struct Example {
    /// What the parser does at the conflict.
    pub action: String,
    pub sentence: String,
    /// The sentence with `•` at the conflict and `name[ … ]` round the phrases involved.
    pub reading: String,
}

impl ConflictKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::ShiftReduce => "shift/reduce",
            Self::ReduceReduce => "reduce/reduce",
            Self::FirstFirst => "first/first",
            Self::FirstFollow => "first/follow",
            Self::LeftRecursion => "left-recursion",
        }
    }
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Ambiguous => "ambiguous",
            Self::NeedsLookahead(_) => "needs-lookahead",
            Self::LalrOnly => "lalr-only",
            Self::Undecided => "undecided",
        }
    }
}

impl Repair {
    pub fn name(self) -> &'static str {
        self.words().0
    }

    pub fn advice(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Precedence => (
                "precedence",
                "declare the operators' precedence and associativity, or give each level a rule of its own",
            ),
            Self::DanglingElse => (
                "dangling-else",
                "this is a dangling else: close the construct with a keyword, or split it into matched and unmatched forms",
            ),
            Self::Overlap => {
                ("overlap", "the rules overlap: merge them, or move what they share into a rule of its own")
            }
            Self::Delimit => (
                "delimit",
                "nothing shows where one phrase ends and the next starts: add a delimiter, or drop an empty alternative",
            ),
            Self::Lookahead => (
                "lookahead",
                "allow more lookahead, or write the rule out where it is used so that the choice comes later",
            ),
            Self::Separate => {
                ("separate", "merge the two rules, or give one of their contexts a copy of its own")
            }
            Self::Postpone => {
                ("postpone", "where the rules overlap, share one rule, and tell them apart after it")
            }
            Self::Factor => ("factor", "factor out the common start, so that the choice comes after it"),
            Self::Iterate => ("iterate", "write `a = a x | y` as `a = y { x }`"),
        }
    }
}
