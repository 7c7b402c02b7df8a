//! What a test file says about itself in its comments.

/// The comments of one test, in the order in which they stand.
#[derive(Debug, Default, PartialEq)]
pub struct Expectation {
    /// `None` if there is no `// expect:` comment.
    pub output: Option<String>,
    pub input: String,
    pub arguments: Vec<String>,
    pub errors: Vec<ExpectedError>,
}

#[derive(Debug, PartialEq)]
pub struct ExpectedError {
    pub phase: Phase,
    pub line: usize,
    pub words: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
    Static,
    Runtime,
}

impl Phase {
    fn marker(self) -> &'static str {
        match self {
            Self::Static => "// static error:",
            Self::Runtime => "// runtime error:",
        }
    }
}

impl Expectation {
    pub fn parse(text: &str) -> Self {
        let mut found = Self::default();
        for (index, line) in text.lines().enumerate() {
            let after = |marker: &str| {
                line.split_once(marker).map(|(_, rest)| rest.strip_prefix(' ').unwrap_or(rest))
            };
            if let Some(text) = after("// expect:") {
                found.output.get_or_insert_default().extend([text, "\n"]);
            }
            if let Some(text) = after("// input:") {
                found.input.extend([text, "\n"]);
            }
            if let Some(text) = after("// args:") {
                found.arguments.extend(text.split_whitespace().map(str::to_owned));
            }
            for phase in [Phase::Static, Phase::Runtime] {
                if let Some(words) = after(phase.marker()) {
                    found.errors.push(ExpectedError { phase, line: index + 1, words: words.to_owned() });
                }
            }
        }
        found
    }

    pub fn states_a_result(&self) -> bool {
        self.output.is_some() || !self.errors.is_empty()
    }
}

impl ExpectedError {
    /// The first thing that `report` should say of this error in `file_name`, and does not.
    pub fn missing_from(&self, report: &str, file_name: &str) -> Option<String> {
        // A report quotes the faulty line, comment and all, which would match any words at all.
        let without_comment = |line| str::split(line, self.phase.marker()).next().unwrap_or_default();
        let said: Vec<_> = report.lines().map(without_comment).collect();
        let place = format!("{file_name}:{}:", self.line);
        let mut wanted = std::iter::once(place.as_str()).chain(self.words.split_whitespace());
        wanted.find(|word| !said.iter().any(|line| line.contains(word))).map(str::to_owned)
    }
}
