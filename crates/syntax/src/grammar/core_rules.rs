//! MINLA (Amaury Castro Jr., 2009) and the core, in Wirth notation: the automaton's first rules.

use std::cell::OnceCell;
use std::rc::Rc;

use extla_automata::{Machine, Notation, read_pattern};
use extla_source::{Context, Origin, RuleSite, SourceFile, Symbol};

use super::{ClassId, Grammar, Level, Placement};
use crate::Form;
use crate::define::bracket_notation;
use crate::rule::{Associativity, Atom, Binding, Category, Meaning, Precedence, Rule, Scan, Test, Yield};

/// How a phrase of a core rule becomes a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Build {
    /// This form, with the parts as its children.
    Form(Form),
    /// Its only part.
    Part,
    /// Its only part, or else a sequence of them.
    Sequence,
    Nil,
    Boolean(bool),
    /// Like `Form`, but a missing command becomes an empty one.
    Guarded(Form),
    /// A change of syntax. The words are kept among the children, to be read by `define`.
    Directive(Form),
}

/// The core's classes. The constants of [`ClassId`] are indexes into this.
const CLASSES: [(&str, Yield); 12] = [
    ("expr", Yield::Expression),
    ("command", Yield::Command),
    ("block", Yield::Command),
    ("place", Yield::Expression),
    ("programa", Yield::Command),
    ("head", Yield::Expression),
    ("chain", Yield::Expression),
    ("quoted", Yield::Command),
    ("splice", Yield::Expression),
    ("variable", Yield::Command),
    ("declaration", Yield::Command),
    ("parameters", Yield::Command),
];

/// Each rule's name, its production, and what it builds.
///
/// Words in upper case and quoted symbols are reserved. A quoted word is special only there.
/// `closing` and `called` read no text, and `word`, `level`, `text`, `regex`, `pattern` and
/// `template` are split into tokens without regard to the user's keywords.
const RULES: &[(&str, &str, Build)] = {
    use Build::{Boolean, Directive, Guarded, Nil, Part, Sequence};
    use Form as F;
    &[
        // MINLA, loosened: any expression may stand for its sums and comparisons.
        ("label", r#"command = name ":" [ command ]"#, Guarded(F::Label)),
        ("LET", r#"command = LET place ":=" expr"#, Build::Form(F::Let)),
        ("GOTO", "command = GOTO name", Build::Form(F::Goto)),
        ("READ", r#"command = READ ( place \ "," )"#, Build::Form(F::Read)),
        ("PRINT", r#"command = PRINT ( expr \ "," )"#, Build::Form(F::Print)),
        ("IF", "command = IF expr THEN ( command | closing )", Guarded(F::If)),
        ("name", "expr = name | number | string", Part),
        ("+", r#"expr = expr "+" expr"#, Build::Form(F::Add)),
        ("-", r#"expr = expr "-" expr"#, Build::Form(F::Subtract)),
        ("<", r#"expr = expr "<" expr"#, Build::Form(F::Less)),
        ("=", r#"expr = expr "=" expr"#, Build::Form(F::Equal)),
        (">", r#"expr = expr ">" expr"#, Build::Form(F::Greater)),
        ("program", "programa = block END", Part),
        // Commands.
        ("block", r#"block = { command | ";" }"#, Build::Form(F::Block)),
        ("VAR", r#"command = VAR ( variable \ "," )"#, Sequence),
        ("VAR", r#"variable = name [ ":=" expr ]"#, Build::Form(F::Var)),
        ("DECLARE", r#"command = DECLARE ( declaration \ "," )"#, Sequence),
        ("DECLARE", r#"declaration = name ":" VAR"#, Build::Form(F::DeclareVar)),
        ("DECLARE", r#"declaration = name ":" "LABEL""#, Build::Form(F::DeclareLabel)),
        ("BLOCK", "command = BLOCK block ENDBLOCK", Part),
        ("FUNCTION", "command = FUNCTION name parameters block ENDFUNCTION", Build::Form(F::Function)),
        ("parameter list", r#"parameters = "(" [ ( name \ "," ) [ "," ] ] ")""#, Build::Form(F::Parameters)),
        ("RETURN", "command = RETURN [ sameline expr ]", Build::Form(F::Return)),
        ("TRY", "command = TRY block CATCH name block ENDTRY", Build::Form(F::Try)),
        ("THROW", "command = THROW expr", Build::Form(F::Throw)),
        ("call", "command = chain called", Part),
        ("name", "chain = head", Part),
        ("call", r#"chain = chain sameline "(" [ ( expr \ "," ) [ "," ] ] ")""#, Build::Form(F::Call)),
        ("index", r#"chain = chain sameline "[" expr "]""#, Build::Form(F::Index)),
        ("field", r#"chain = chain "." name"#, Build::Form(F::Field)),
        ("name", "place = head", Part),
        ("index", r#"place = place sameline "[" expr "]""#, Build::Form(F::Index)),
        ("field", r#"place = place "." name"#, Build::Form(F::Field)),
        ("name", "head = name", Part),
        // Expressions.
        ("TRUE", "expr = TRUE", Boolean(true)),
        ("FALSE", "expr = FALSE", Boolean(false)),
        ("NIL", "expr = NIL", Nil),
        ("parenthesis", r#"expr = "(" expr ")""#, Part),
        ("list", r#"expr = "[" [ ( expr \ "," ) [ "," ] ] "]""#, Build::Form(F::List)),
        ("map", r#"expr = "{" [ ( expr ":" expr \ "," ) [ "," ] ] "}""#, Build::Form(F::Map)),
        ("call", r#"expr = expr sameline "(" [ ( expr \ "," ) [ "," ] ] ")""#, Build::Form(F::Call)),
        ("index", r#"expr = expr sameline "[" expr "]""#, Build::Form(F::Index)),
        ("field", r#"expr = expr "." name"#, Build::Form(F::Field)),
        ("IF", "expr = IF expr THEN expr ELSE expr", Build::Form(F::Choose)),
        ("BLOCK", "expr = BLOCK block RESULT expr ENDBLOCK", Build::Form(F::BlockValue)),
        ("FUNCTION", "expr = FUNCTION parameters block ENDFUNCTION", Build::Form(F::Lambda)),
        ("QUOTE", "expr = QUOTE quoted ENDQUOTE", Build::Form(F::Quote)),
        ("QUOTE", r#"quoted = expr | { command | ";" }"#, Sequence),
        ("splice", r#"splice = "$" ( head | "(" expr ")" )"#, Build::Form(F::Splice)),
        // Changes of syntax.
        (
            "DEFINE",
            r#"command = DEFINE word ":" "NEW" word "AS" pattern
                [ "PRECEDENCE" level [ "LEFT" | "RIGHT" | "NONE" ] ]
                [ "WHERE" ( word "IS" word \ "," ) ]
                ( "MEANING" template | "COMPUTE" block ) ENDDEFINE"#,
            Directive(F::Define),
        ),
        (
            "DEFINE LANGUAGE",
            r#"command = DEFINE "LANGUAGE" "START" word
                { "COMMENT" text [ "TO" text ] | "IGNORE" "CASE" | "KEEP" "LINES"
                | "UNRESERVED" ( text \ "," ) } ENDDEFINE"#,
            Directive(F::Language),
        ),
        ("UNDEFINE", r#"command = UNDEFINE ( word \ "," )"#, Directive(F::Undefine)),
        ("CLASS", r#"command = CLASS word "IS" word"#, Directive(F::Class)),
        ("TOKEN", r#"command = TOKEN word "AS" regex"#, Directive(F::Token)),
        ("USE", r#"command = USE ( word | text ) [ "ONLY" ( word \ "," ) ]"#, Directive(F::UseModule)),
    ]
};

impl ClassId {
    pub const EXPR: Self = Self(0);
    pub const COMMAND: Self = Self(1);
    pub const BLOCK: Self = Self(2);
    pub const PLACE: Self = Self(3);
    pub const PROGRAM: Self = Self(4);
    pub const HEAD: Self = Self(5);
    pub const CHAIN: Self = Self(6);
    pub const QUOTED: Self = Self(7);
    pub const SPLICE: Self = Self(8);

    pub fn is_core(self) -> bool {
        (self.0 as usize) < CLASSES.len()
    }
}

impl Category {
    /// What one of the class names that every pattern may use means.
    pub fn built_in(name: &str) -> Option<Self> {
        Some(match name {
            "expr" | "expcomp" => Self::Class(ClassId::EXPR, Binding::ANY),
            "exparit" => Self::Class(ClassId::EXPR, Binding::SUM),
            "command" | "comando" => Self::Class(ClassId::COMMAND, Binding::ANY),
            "block" => Self::Class(ClassId::BLOCK, Binding::ANY),
            "place" => Self::Class(ClassId::PLACE, Binding::ANY),
            "programa" => Self::Class(ClassId::PROGRAM, Binding::ANY),
            "name" | "identificador" => Self::Name,
            "number" | "numero" => Self::Number,
            "string" => Self::Text,
            "newline" => Self::Test(Test::NewLine),
            "sameline" => Self::Test(Test::SameLine),
            _ => return None,
        })
    }

    pub const BUILT_IN_NAMES: [&str; 9] =
        ["expr", "command", "block", "name", "number", "string", "place", "newline", "sameline"];
}

impl Form {
    /// How the core's operators bind.
    pub(crate) fn precedence(self) -> Option<Precedence> {
        let (level, associativity) = match self {
            Self::Choose => (0, Associativity::Left),
            Self::Less | Self::Equal | Self::Greater => (40, Associativity::None),
            Self::Add | Self::Subtract => (50, Associativity::Left),
            Self::Call | Self::Index | Self::Field => (90, Associativity::Left),
            _ => return None,
        };
        Some(Precedence { level, associativity })
    }
}

pub(super) fn install(grammar: &mut Grammar) {
    for (name, yields) in CLASSES {
        grammar.new_class(Symbol::new(name), yields);
    }
    let origin = Origin { context: Context::written(SourceFile::new("<core>", "")), start: 0, end: 0 };
    let placement = Placement::on(Level::Core);
    for &(name, production, build) in RULES {
        let mut words = production.split_ascii_whitespace();
        let class = words.next().and_then(class_named).expect("each production starts with its class");
        let pattern = read_pattern(words.skip(1).map(|word| notation(word, &origin)));
        let pattern = pattern.expect("the core's patterns are well formed");
        let rule = Rc::new(Rule {
            is_prelude: false,
            id: grammar.new_rule_id(),
            site: Rc::new(RuleSite { name: Symbol::new(name), span: origin.span(), is_noted: true }),
            class,
            yields: grammar.class(class).yields,
            machine: Machine::new(&pattern),
            pattern,
            precedence: if let Build::Form(form) = build { form.precedence() } else { None },
            meaning: Meaning::Core(build),
            own_class: OnceCell::new(),
        });
        grammar.join(&rule, class, &placement);
    }
}

pub(crate) fn is_core_keyword(word: &str) -> bool {
    word.starts_with(char::is_uppercase)
        && RULES
            .iter()
            .any(|(_, production, _)| production.split_ascii_whitespace().any(|known| known == word))
}

fn class_named(name: &str) -> Option<ClassId> {
    CLASSES.iter().position(|(known, _)| *known == name).map(|index| ClassId(index as u32))
}

fn notation(word: &str, origin: &Origin) -> Notation<Atom> {
    bracket_notation(word).unwrap_or_else(|| {
        Notation::Atom(Atom { matches: category(word), part: None, origin: origin.clone() })
    })
}

fn category(word: &str) -> Category {
    match (word, word.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'))) {
        (_, Some(text)) if text.starts_with(char::is_alphabetic) => {
            Category::ContextualWord(Symbol::new(text))
        }
        (_, Some(text)) => Category::Keyword(Symbol::new(text)),
        _ if word.starts_with(char::is_uppercase) => Category::Keyword(Symbol::new(word)),
        ("closing", _) => Category::Test(Test::Closing),
        ("called", _) => Category::Test(Test::Called),
        ("word", _) => Category::Scan(Scan::Word),
        ("level", _) => Category::Scan(Scan::Level),
        ("text", _) => Category::Scan(Scan::Text),
        ("regex", _) => Category::Scan(Scan::Regex),
        ("pattern", _) => Category::Scan(Scan::Pattern),
        ("template", _) => Category::Scan(Scan::Template),
        _ => Category::built_in(word)
            .or_else(|| Some(Category::Class(class_named(word)?, Binding::ANY)))
            .expect("the core's patterns name only its own classes"),
    }
}
