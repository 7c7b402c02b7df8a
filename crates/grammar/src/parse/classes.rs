//! What a token class matches when the grammar only names it, or describes it in words.

use crate::characters::{CharacterSet, only_character};

#[derive(Clone, Debug)]
pub(super) enum Meaning {
    Characters(CharacterSet),
    /// "Any character", which cannot be meant to run past a closing quote.
    AnyCharacter,
    Pattern(String),
    Text(&'static str),
    End,
}

const NAME: &str = r"[\p{L}_][\p{L}\p{N}_]*";
const STRING: &str = r#""(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'"#;

/// The names that grammars give to common tokens, in lower case and without `_` or `-`.
const PATTERNS: &[(&str, &str)] = &[
    ("id ident identifier identificador name cname nome variable varname word symbol atom", NAME),
    ("int integer inteiro numero número digits natural nat unsignedinteger", "[0-9]+"),
    ("num number numeral numeric constant", r"[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?"),
    ("float real double decimal floating", r"[0-9]+\.[0-9]+(?:[eE][+-]?[0-9]+)?|[0-9]+[eE][+-]?[0-9]+"),
    ("string str cadeia quotedstring escapedstring", STRING),
    ("signednumber", r"[+-]?[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?"),
    ("newline nl eol crlf lf", r"\n"),
    ("letter letra alpha unicodeletter", r"\p{L}"),
    ("lower lowercase lowercaseletter", r"\p{Ll}"),
    ("upper uppercase uppercaseletter", r"\p{Lu}"),
    ("digit digito dígito decimaldigit unicodedigit", "[0-9]"),
    ("hexdigit hexdig hexadecimaldigit xdigit", "[0-9a-fA-F]"),
    ("octaldigit octdigit", "[0-7]"),
    ("space sp", " "),
    ("wsp blank", r"[ \t]"),
    ("ws whitespace", r"[ \t\n]+"),
    ("htab tab", r"\t"),
    ("cr", r"\r"),
    ("vchar", "[!-~]"),
    ("dquote", "\""),
];

const SIGNS: &[(&str, &str)] = &[
    ("lpar lparen lp leftparen openparen", "("),
    ("rpar rparen rp rightparen closeparen", ")"),
    ("lbrace lcurly leftbrace openbrace", "{"),
    ("rbrace rcurly rightbrace closebrace", "}"),
    ("lbrack lbracket lsquare leftbracket", "["),
    ("rbrack rbracket rsquare rightbracket", "]"),
    ("plus add", "+"),
    ("minus sub dash", "-"),
    ("times star mul mult multiply asterisk", "*"),
    ("slash divide div", "/"),
    ("percent perc", "%"),
    ("caret pow power", "^"),
    ("comma", ","),
    ("semi semicolon", ";"),
    ("colon", ":"),
    ("dot period", "."),
    ("dotdot", ".."),
    ("eq equal equals assign", "="),
    ("eq eqeq eqop", "=="),
    ("assign becomes", ":="),
    ("ne neq nequals notequal neop", "!="),
    ("lt less", "<"),
    ("gt greater", ">"),
    ("le lte leq leop", "<="),
    ("ge gte geq geop", ">="),
    ("bar pipe", "|"),
    ("arrow", "->"),
    ("question questionmark", "?"),
    ("bang", "!"),
    ("amp ampersand", "&"),
];

/// What a class of this name usually matches. There may be several ways, or none.
pub(super) fn by_name(name: &str) -> Vec<Meaning> {
    let key = name.to_lowercase();
    let key =
        ["tok_", "token_", "tk_", "t_"].iter().find_map(|prefix| key.strip_prefix(prefix)).unwrap_or(&key);
    let key = key.replace(['_', '-', ' '], "");
    let stem = ["literal", "lit", "constant", "const", "token"]
        .iter()
        .find_map(|suffix| key.strip_suffix(suffix))
        .or(key.strip_prefix("literal"));
    let is_named = |names: &str| names.split(' ').any(|known| known == key || Some(known) == stem);
    if is_named("eof endoffile endofinput endmarker yyeof") {
        return vec![Meaning::End];
    }
    if is_named("char character caractere anychar anycharacter unicodechar") {
        let is_quoted = stem.is_some() || name == "CHAR" || name == "CHARACTER";
        return vec![if is_quoted {
            Meaning::Pattern(r"'(?:[^'\\\n]|\\.)'".to_owned())
        } else {
            Meaning::AnyCharacter
        }];
    }
    let patterns =
        PATTERNS.iter().filter(|(names, _)| is_named(names)).map(|(_, pattern)| from_regex(pattern));
    let signs = SIGNS.iter().filter(|(names, _)| is_named(names)).map(|(_, sign)| Meaning::Text(sign));
    let found: Vec<_> = patterns.chain(signs).collect();
    if found.is_empty() && name.contains(' ') { by_description(name).into_iter().collect() } else { found }
}

pub(super) fn from_regex(pattern: &str) -> Meaning {
    CharacterSet::from_regex(pattern)
        .map_or_else(|| Meaning::Pattern(pattern.to_owned()), Meaning::Characters)
}

/// Makes what it can of words such as `any character except " or \`.
pub(super) fn by_description(words: &str) -> Option<Meaning> {
    let exception = [" except ", " but ", " other than ", " excluding ", " not ", " - "]
        .iter()
        .find_map(|word| words.split_once(word));
    let (wanted, unwanted) = exception.map_or((words, None), |(wanted, unwanted)| (wanted, Some(unwanted)));
    let is_vague =
        ["char", "any", "all ", "code point"].iter().any(|word| wanted.to_lowercase().contains(word));
    let set = Some(mentioned(wanted)).filter(|set| set.len() > 0);
    match (set, unwanted.map(mentioned)) {
        (Some(set), None) => Some(Meaning::Characters(set)),
        (Some(set), Some(unwanted)) => Some(Meaning::Characters(set.without(&unwanted))),
        (None, _) if !is_vague => None,
        (None, Some(unwanted)) if unwanted.len() > usize::from(unwanted.contains('\n')) => {
            Some(Meaning::Characters(unwanted.complement()))
        }
        (None, _) => Some(Meaning::AnyCharacter),
    }
}

/// The characters that some words name or quote.
fn mentioned(words: &str) -> CharacterSet {
    const KINDS: &[(&str, &str)] = &[
        ("hex", "[0-9a-fA-F]"),
        ("digit", "[0-9]"),
        ("letter", r"\p{L}"),
        ("control", r"[\x00-\x1f]"),
        ("space", r"[ \t\n]"),
        ("tab ", r"\t"),
        ("newline", r"\n"),
        ("line break", r"\n"),
        ("line feed", r"\n"),
        ("backslash", r"\\"),
        ("single quot", "'"),
        ("apostrophe", "'"),
        ("double quot", "\""),
        ("quotation mark", "\""),
    ];
    let lower = words.to_lowercase() + " ";
    let kinds = KINDS
        .iter()
        .filter(|(word, _)| lower.contains(word))
        .filter_map(|(_, set)| CharacterSet::from_regex(set));
    let quoted = words.split_whitespace().filter_map(|word| {
        let word = word.strip_suffix(',').filter(|rest| !rest.is_empty()).unwrap_or(word);
        let inside = ['"', '\'', '`'].iter().find_map(|&quote| word.strip_prefix(quote)?.strip_suffix(quote));
        let coded =
            word.strip_prefix("U+").and_then(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?));
        coded.or_else(|| {
            only_character(inside.unwrap_or(word)).filter(|c| inside.is_some() || !c.is_alphanumeric())
        })
    });
    kinds.fold(CharacterSet::of(quoted.map(|character| (character, character))), |all, set| all.union(&set))
}

/// Text that a class of this name matches, where the name itself would not do.
pub(crate) fn sample_of_class(name: &str) -> Option<&'static str> {
    match by_name(name).first().filter(|_| name.contains(char::is_lowercase))? {
        Meaning::Pattern(pattern) if pattern == STRING => Some("\"s\""),
        Meaning::Pattern(pattern) if pattern.starts_with(r"[0-9]+\.") => Some("1.0"),
        Meaning::Pattern(pattern) if pattern.contains("[0-9]") => Some("1"),
        Meaning::Characters(set) => ["a", "1"].into_iter().find(|text| text.chars().all(|c| set.contains(c))),
        _ => None,
    }
}
