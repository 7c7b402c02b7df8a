//! Reads the pattern of a `DEFINE`: what each word in it stands for.

use extla_automata::{Bracket, Element, Notation, NotationError, Pattern, Tag, each_element, read_pattern};
use extla_source::{Diagnostic, Origin, Symbol, closest};

use super::name_of;
use crate::grammar::ClassId;
use crate::rule::{Atom, Binding, Category, PartName, Yield};
use crate::words::WORDS;
use crate::{Ident, Kind, Literal, Node, Reader, codes, limits};

/// What the words of one pattern may refer to.
pub(super) struct PatternScope<'a> {
    pub rule_name: &'a Node,
    pub yields: Yield,
    /// Each name after `WHERE`, and the name of its class.
    pub parts: Vec<(&'a Node, &'a Node)>,
    /// The class of the rule's own name, once the pattern has used it.
    pub own_class: Option<ClassId>,
    /// Whether the terminals are a foreign language's, which has comments and strings of its own.
    pub is_foreign: bool,
}

impl Reader {
    pub(super) fn read_pattern(
        &mut self,
        run: &Node,
        scope: &mut PatternScope<'_>,
    ) -> Result<Pattern<Atom>, Diagnostic> {
        let tokens = run.children().get(1..).unwrap_or_default();
        if tokens.len() > limits::LONGEST_PATTERN {
            let message =
                format!("this pattern is longer than the limit of {} tokens", limits::LONGEST_PATTERN);
            return Err(
                bad_pattern(message, &run.origin, "too long").with_help("make a `CLASS` with several rules")
            );
        }
        let mut notation: Vec<(Notation<Atom>, &Origin)> = Vec::with_capacity(tokens.len());
        let mut tokens = tokens.iter().peekable();
        while let Some(token) = tokens.next() {
            let number = tokens.next_if(|next| tag_number(next).is_some()).and_then(tag_number);
            let atom = |matches, part| {
                (Notation::Atom(Atom { matches, part, origin: token.origin.clone() }), &token.origin)
            };
            match (&token.kind, token.spelling().and_then(|word| bracket_notation(word.as_str()))) {
                (_, Some(Notation::Close(bracket, _))) => {
                    notation.push((Notation::Close(bracket, number.map(Tag)), &token.origin))
                }
                (_, Some(other)) => notation.push((other, &token.origin)),
                (Kind::Name(ident), _) => {
                    let matches = self.word_in_pattern(token, ident, scope)?;
                    notation.push(atom(
                        matches,
                        matches.is_part().then(|| PartName { ident: ident.clone(), number }),
                    ));
                }
                (Kind::Literal(Literal::Text(text)), _) => {
                    for word in terminals(text, &token.origin, scope.is_foreign)? {
                        match notation.last_mut() {
                            // The published patterns write `":" "="`, which the lexer reads as one token.
                            Some((Notation::Atom(Atom { matches: Category::Keyword(last), .. }), _))
                                if (last.as_str(), word.as_str()) == (":", "=") =>
                            {
                                *last = WORDS.assign
                            }
                            _ => notation.push(atom(Category::Keyword(word), None)),
                        }
                    }
                }
                _ => {
                    let text = crate::source_text(token);
                    return Err(bad_pattern(
                        format!("`{text}` is not a part of Wirth notation"),
                        &token.origin,
                        "not quoted",
                    )
                    .with_help(format!("to match this text, quote it: `\"{text}\"`")));
                }
            }
        }
        let origins: Vec<_> = notation.iter().map(|(_, origin)| *origin).collect();
        let pattern = read_pattern(notation.into_iter().map(|(piece, _)| piece)).map_err(|error| match error {
            NotationError::Unclosed(at) => bad_pattern("this bracket of the pattern is never closed", origins[at], "opens here")
                .with_help("to match a bracket in the text, quote it"),
            NotationError::Unexpected(at) => bad_pattern("this does not belong here in a pattern", origins[at], "unexpected")
                .with_help("brackets come in pairs, and `\\` stands once, directly inside `( )`; to match the text, quote it"),
            NotationError::TooDeep(at) => {
                let message = format!("brackets nest past the limit of {}", extla_automata::MOST_NESTED_GROUPS);
                bad_pattern(message, origins[at], "too deep")
            }
        })?;
        check_names(&pattern, scope, &run.origin)?;
        Ok(pattern)
    }

    fn word_in_pattern(
        &mut self,
        node: &Node,
        ident: &Ident,
        scope: &mut PatternScope<'_>,
    ) -> Result<Category, Diagnostic> {
        if let Some(&(_, class)) = scope.parts.iter().find(|(part, _)| part.as_name() == Some(ident)) {
            return self.class_named(class, Some(scope))?.ok_or_else(|| self.unknown_class(class));
        }
        let text = ident.name.as_str();
        let is_upper_case =
            text.contains(char::is_uppercase) && !text.contains(char::is_lowercase) && !text.starts_with('@');
        if is_upper_case && self.declared_class(ident.name).is_none() {
            return Ok(Category::Keyword(ident.name));
        }
        self.class_named(node, Some(scope))?.ok_or_else(|| {
            let parts = scope.parts.iter().filter_map(|(part, _)| Some(part.spelling()?.as_str()));
            let help = match closest(text, parts.chain(self.class_names())) {
                Some(similar) => format!("did you mean `{similar}`?"),
                None => {
                    format!("for a part, add `WHERE {text} IS expr`; for a keyword, quote it: `\"{text}\"`")
                }
            };
            bad_pattern(format!("`{text}` is not a part, a class or a keyword"), &node.origin, "unknown")
                .with_help(help)
        })
    }

    /// The core's classes come first, then those of `CLASS` and `TOKEN`, then the names of rules.
    pub(super) fn class_named(
        &mut self,
        node: &Node,
        scope: Option<&mut PatternScope<'_>>,
    ) -> Result<Option<Category>, Diagnostic> {
        let name = name_of(node)?;
        if let Some(category) = Category::built_in(name.as_str()).or_else(|| self.declared_class(name)) {
            return Ok(Some(category));
        }
        let class = match (
            scope.filter(|scope| scope.rule_name.spelling() == Some(name)),
            self.grammar.rules_named(name).last(),
        ) {
            (Some(scope), _) => {
                *scope.own_class.get_or_insert_with(|| self.grammar.new_class(name, scope.yields))
            }
            (None, Some(&member)) => {
                let member = self.grammar.member(member);
                let (rule, placement) = (member.rule.clone(), member.placement.clone());
                let class = self.grammar.own_class(&rule);
                self.grammar.join(&rule, class, &placement);
                class
            }
            (None, None) => return Ok(None),
        };
        Ok(Some(Category::Class(class, Binding::ANY)))
    }

    pub(super) fn unknown_class(&self, node: &Node) -> Diagnostic {
        let name = node.spelling().map_or("", Symbol::as_str);
        let similar = match name {
            "expression" => Some("expr"),
            "statement" | "stmt" => Some("command"),
            "identifier" | "ident" => Some("name"),
            _ => closest(name, self.class_names()),
        };
        Diagnostic::error(codes::UNKNOWN_CLASS, format!("there is no class called `{name}`"))
            .at(&node.origin, "unknown")
            .with_help(match similar {
                Some(similar) => format!("did you mean `{similar}`?"),
                None => format!(
                    "the core has {}; `CLASS` and `TOKEN` make more",
                    Category::BUILT_IN_NAMES.join(", ")
                ),
            })
    }

    fn class_names(&self) -> impl Iterator<Item = &'static str> {
        Category::BUILT_IN_NAMES.into_iter().chain(self.grammar.names().map(|(name, _)| name.as_str()))
    }
}

/// The piece of Wirth notation that `word` is, if it is no atom.
pub(crate) fn bracket_notation<A>(word: &str) -> Option<Notation<A>> {
    Some(match word {
        "(" => Notation::Open(Bracket::Round),
        "[" => Notation::Open(Bracket::Square),
        "{" => Notation::Open(Bracket::Curly),
        ")" => Notation::Close(Bracket::Round, None),
        "]" => Notation::Close(Bracket::Square, None),
        "}" => Notation::Close(Bracket::Curly, None),
        "|" => Notation::Bar,
        "\\" => Notation::Backslash,
        "ε" => Notation::Epsilon,
        _ => return None,
    })
}

/// The `n` of a token `#n`.
pub(crate) fn tag_number(node: &Node) -> Option<u32> {
    let Kind::Word(word) = node.kind else { return None };
    word.as_str().strip_prefix('#')?.parse().ok()
}

/// The terminals that quoted text stands for: one for each word in it.
fn terminals(text: &str, origin: &Origin, is_foreign: bool) -> Result<Vec<Symbol>, Diagnostic> {
    use unicode_normalization::UnicodeNormalization;
    let never = |why: &str| {
        Diagnostic::error(codes::UNMATCHABLE_RULE, "this terminal can never be read")
            .at(origin, why.to_owned())
    };
    if text == "\n" {
        let help = "the class `newline` matches where a line begins";
        return if is_foreign {
            Ok(vec![WORDS.line_break])
        } else {
            Err(never("a line break is white space").with_help(help))
        };
    }
    let word = |word: &str| match word {
        _ if !is_foreign && (word.starts_with("//") || word.starts_with("/*")) => {
            Err(never("it starts a comment"))
        }
        _ if !is_foreign && word.starts_with(['"', '“', '”', '„']) => Err(never("it starts a string")),
        "−" | "–" => Ok(WORDS.minus),
        _ if word.is_ascii() => Ok(Symbol::new(word)),
        _ => Ok(Symbol::new(&word.nfc().collect::<String>())),
    };
    let words = text.split_whitespace().map(word).collect::<Result<Vec<_>, _>>()?;
    if words.is_empty() {
        Err(never("it has no text").with_help("write `ε` for nothing"))
    } else {
        Ok(words)
    }
}

/// Every name after `WHERE` is used and is there once, and no two groups have one tag.
fn check_names(pattern: &Pattern<Atom>, scope: &PatternScope<'_>, origin: &Origin) -> Result<(), Diagnostic> {
    let (mut used, mut tags) = (Vec::new(), Vec::new());
    each_element(pattern, &mut |element| match element {
        Element::Atom(atom) => used.extend(atom.part.iter().map(|part| &part.ident)),
        Element::Group(group) => tags.extend(group.tag),
    });
    for (index, (part, _)) in scope.parts.iter().enumerate() {
        let name = name_of(part)?;
        if scope.parts[..index].iter().any(|(earlier, _)| earlier.as_name() == part.as_name()) {
            return Err(bad_pattern(format!("`{name}` is given a class twice"), &part.origin, "again here"));
        }
        if !used.iter().any(|&ident| part.as_name() == Some(ident)) {
            return Err(bad_pattern(
                format!("the pattern has no part called `{name}`"),
                &part.origin,
                "never used",
            )
            .with_label(origin.user_span(), "not in this pattern"));
        }
    }
    match (1..tags.len()).find(|&index| tags[..index].contains(&tags[index])) {
        Some(index) => {
            Err(bad_pattern(format!("two groups are tagged `#{}`", tags[index].0), origin, "in this pattern")
                .with_help("give each group a number of its own"))
        }
        None => Ok(()),
    }
}

fn bad_pattern(message: impl Into<String>, origin: &Origin, label: &str) -> Diagnostic {
    Diagnostic::error(codes::BAD_PATTERN, message).at(origin, label)
}
