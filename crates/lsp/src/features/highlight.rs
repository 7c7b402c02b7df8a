//! Semantic tokens. They cover comments and literals too, so an editor needs no grammar of its own.

use extla_syntax::{TokenRole, is_name};
use lsp_types::{
    Range, SemanticToken, SemanticTokenModifier, SemanticTokenType, SemanticTokens, SemanticTokensLegend,
};

use crate::analysis::{Analysis, Directive, DirectiveKind, NameKind, Subject};
use crate::position::{self, Bytes};

macro_rules! colours {
    ($($colour:ident $name:literal,)*) => {
        /// A type of token. Its number is its place in the legend.
        #[derive(Clone, Copy)]
        enum Colour {
            $($colour,)*
        }

        const COLOUR_NAMES: &[&str] = &[$($name),*];
    };
}

colours! {
    Keyword "keyword",
    Operator "operator",
    Number "number",
    Text "string",
    Comment "comment",
    Custom "regexp",
    Rule "macro",
    Class "type",
    Module "namespace",
    Function "function",
    Variable "variable",
    Parameter "parameter",
    Field "property",
    Label "label",
}

/// A set of modifiers, with a bit for each place in the legend.
#[derive(Clone, Copy)]
enum Shade {
    Plain = 0,
    Declaration = 1,
    /// Of the core or the standard library.
    Standard = 2,
}

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: COLOUR_NAMES.iter().map(|name| SemanticTokenType::new(name)).collect(),
        token_modifiers: vec![SemanticTokenModifier::DECLARATION, SemanticTokenModifier::DEFAULT_LIBRARY],
    }
}

/// The tokens of the whole document, or those that touch a range.
pub fn of(analysis: &Analysis, range: Option<Range>) -> SemanticTokens {
    let (text, tokens) = (analysis.file().text(), analysis.tokens());
    let wanted = range.map_or(0..text.len(), |range| position::bytes(analysis.file(), range));
    let first = tokens.partition_point(|token| token.range.end <= wanted.start);
    let mut painter = Painter { text, data: Vec::new(), offset: 0 };
    let mut end = tokens[..first].last().map_or(0, |token| token.range.end);
    for (index, token) in tokens.iter().enumerate().skip(first) {
        // Between tokens, whatever is not white space is a comment.
        painter.paint(end..token.range.start, Colour::Comment, Shade::Plain);
        if token.range.start >= wanted.end {
            return painter.finish();
        }
        if let Some((colour, shade)) = style(analysis, index) {
            painter.paint(token.range.clone(), colour, shade);
        }
        end = token.range.end;
    }
    painter.paint(end..text.len(), Colour::Comment, Shade::Plain);
    painter.finish()
}

fn style(analysis: &Analysis, index: usize) -> Option<(Colour, Shade)> {
    let token = &analysis.tokens()[index];
    let start = token.range.start;
    let heading = analysis.directives().heading_at(start);
    if let Some(style) = heading.and_then(|directive| heading_style(analysis, directive, index)) {
        return Some(style);
    }
    let is_standard = token
        .defined_at
        .as_ref()
        .map_or(heading.is_none() || !is_pattern_word(analysis.spelling(index)), |rule| {
            rule.file.path().is_none() && !analysis.holds(rule)
        });
    let shade = if is_standard { Shade::Standard } else { Shade::Plain };
    let is_punctuation =
        || matches!(analysis.spelling(index), "(" | ")" | "[" | "]" | "{" | "}" | "," | ";" | ":" | ".");
    match token.role {
        TokenRole::Keyword => Some((Colour::Keyword, shade)),
        TokenRole::Operator if !is_punctuation() => Some((Colour::Operator, shade)),
        TokenRole::Number => Some((Colour::Number, Shade::Plain)),
        TokenRole::Text => Some((Colour::Text, Shade::Plain)),
        TokenRole::Custom => known_name_style(analysis, index)
            .or_else(|| Some((colour_by_looks(analysis.spelling(index)), Shade::Plain))),
        TokenRole::Name => known_name_style(analysis, index).or_else(|| {
            let colour = match (analysis.spelling_before(index), analysis.spelling(index + 1)) {
                (".", _) if !analysis.is_foreign() => Colour::Field,
                ("GOTO", _) => Colour::Label,
                (_, "(") => Colour::Function,
                _ => Colour::Variable,
            };
            Some((colour, Shade::Plain))
        }),
        TokenRole::Operator | TokenRole::Unknown => None,
    }
}

/// A language defines its own numbers, strings and names with `TOKEN`, and they should look the part.
fn colour_by_looks(token: &str) -> Colour {
    match token.as_bytes() {
        [b'0'..=b'9', ..] if token.parse::<f64>().is_ok() => Colour::Number,
        [first @ (b'"' | b'\''), .., last] if first == last => Colour::Text,
        _ if is_name(token) => Colour::Variable,
        _ => Colour::Custom,
    }
}

/// Whether a word of a heading is the user's, rather than one of the directive's own.
fn is_pattern_word(word: &str) -> bool {
    const OWN: &str = "DEFINE NEW AS PRECEDENCE LEFT RIGHT NONE WHERE IS MEANING COMPUTE ENDDEFINE \
                       UNDEFINE CLASS TOKEN USE ONLY LANGUAGE START COMMENT IGNORE CASE KEEP LINES";
    !OWN.split(' ').any(|own| own == word)
}

fn heading_style(analysis: &Analysis, directive: &Directive, index: usize) -> Option<(Colour, Shade)> {
    let token = &analysis.tokens()[index];
    let (is_its_name, is_mention) =
        (token.range == directive.name, directive.mentions.contains(&token.range));
    Some(match directive.kind {
        _ if !is_name(analysis.spelling(index)) || analysis.spelling(index) == "LANGUAGE" => return None,
        DirectiveKind::Rule if is_its_name => (Colour::Rule, Shade::Declaration),
        DirectiveKind::Class | DirectiveKind::Token if is_its_name => (Colour::Class, Shade::Declaration),
        DirectiveKind::Use if is_its_name => (Colour::Module, Shade::Plain),
        DirectiveKind::Undefine if is_mention => (Colour::Rule, Shade::Plain),
        DirectiveKind::Use | DirectiveKind::Undefine => return None,
        _ if is_mention => (Colour::Class, Shade::Plain),
        _ if token.role == TokenRole::Name => {
            known_name_style(analysis, index).unwrap_or((Colour::Class, Shade::Plain))
        }
        _ => return known_name_style(analysis, index),
    })
}

fn known_name_style(analysis: &Analysis, index: usize) -> Option<(Colour, Shade)> {
    let Subject::Name(name) = analysis.known_name(index)? else {
        return Some((Colour::Function, Shade::Standard));
    };
    let colour = match name.kind {
        NameKind::Variable => Colour::Variable,
        NameKind::Parameter | NameKind::Part => Colour::Parameter,
        NameKind::Function => Colour::Function,
        NameKind::Label => Colour::Label,
    };
    let is_declaration =
        analysis.holds(&name.declared_at) && name.declared_at.range() == analysis.tokens()[index].range;
    Some((colour, if is_declaration { Shade::Declaration } else { Shade::Plain }))
}

/// Encodes each token relative to the one before, in a single pass over the text.
struct Painter<'a> {
    text: &'a str,
    data: Vec<SemanticToken>,
    /// Where the latest token starts.
    offset: usize,
}

impl Painter<'_> {
    /// A token may not span lines, so each line gets its own, without the white space at its ends.
    fn paint(&mut self, bytes: Bytes, colour: Colour, shade: Shade) {
        let mut line_start = bytes.start;
        for line in self.text[bytes].split_inclusive('\n') {
            let start = line_start + line.len() - line.trim_start().len();
            line_start += line.len();
            if line.trim().is_empty() {
                continue;
            }
            let passed = &self.text[self.offset..start];
            let delta_line = passed.bytes().filter(|&byte| byte == b'\n').count() as u32;
            let delta_start = position::width(passed.rsplit('\n').next().unwrap_or(passed));
            self.offset = start;
            self.data.push(SemanticToken {
                delta_line,
                delta_start,
                length: position::width(line.trim()),
                token_type: colour as u32,
                token_modifiers_bitset: shade as u32,
            });
        }
    }

    fn finish(self) -> SemanticTokens {
        SemanticTokens { result_id: None, data: self.data }
    }
}
