//! Looking inside code: its kind and pieces for `COMPUTE`, and its expansions one at a time.

use extla_source::{Span, Symbol};

use super::indented_text;
use crate::{Form, Kind, Literal, Node};

/// One use of a rule, and what its template made of it. Uses inside that are still unexpanded.
pub struct ExpansionStep {
    pub rule: Symbol,
    /// The phrase that the user wrote, which is this one or led to it.
    pub span: Span,
    pub before: String,
    pub after: String,
}

/// Every expansion in the code, outermost first. Each is worked out only when it is asked for.
pub fn steps(code: &Node) -> impl Iterator<Item = ExpansionStep> {
    let mut unvisited = vec![code];
    std::iter::from_fn(move || {
        loop {
            let node = unvisited.pop()?;
            let Kind::Use(phrase) = &node.kind else {
                unvisited.extend(node.children().iter().rev());
                continue;
            };
            let Some(expansion) = &phrase.expansion else { continue };
            unvisited.push(expansion);
            let (rule, span) = (phrase.rule.name(), node.origin.user_span());
            return Some(ExpansionStep {
                rule,
                span,
                before: indented_text(node),
                after: indented_text(expansion),
            });
        }
    })
}

/// What kind of code this is: a rule's name for its phrases, and else a word of the core's.
pub fn kind_name(code: &Node) -> &'static str {
    match &uncopied(code).kind {
        Kind::Name(_) => "name",
        Kind::Literal(Literal::Nil) => "nil",
        Kind::Literal(Literal::Boolean(_)) => "boolean",
        Kind::Literal(Literal::Integer(_) | Literal::Big(_) | Literal::Float(_)) => "number",
        Kind::Literal(Literal::Text(_)) => "string",
        Kind::Form { form, .. } => form_name(*form),
        Kind::Use(phrase) => phrase.rule.name().as_str(),
        Kind::Constant(_) => "constant",
        Kind::Defined(_) | Kind::Import(_) | Kind::Part(_) | Kind::Word(_) | Kind::Syntax(_) => "directive",
    }
}

/// The phrases directly inside the code, in the order of writing.
pub fn pieces(code: &Node) -> Vec<Node> {
    let code = uncopied(code);
    let is_opaque = code.as_form().is_some_and(|(form, _)| form.changes_syntax() || form == Form::Quote);
    code.children().iter().filter(|_| !is_opaque).map(|piece| uncopied(piece).clone()).collect()
}

fn uncopied(mut code: &Node) -> &Node {
    while let Some((Form::Copy, [inner])) = code.as_form() {
        code = inner;
    }
    code
}

pub(super) fn form_name(form: Form) -> &'static str {
    match form {
        Form::Block => "block",
        Form::Sequence | Form::Copy => "sequence",
        Form::Label => "label",
        Form::Let => "let",
        Form::Var => "var",
        Form::Goto => "goto",
        Form::If => "if",
        Form::Read => "read",
        Form::Print => "print",
        Form::Function => "function",
        Form::Return => "return",
        Form::Try => "try",
        Form::Throw => "throw",
        Form::DeclareVar | Form::DeclareLabel => "declare",
        Form::Call => "call",
        Form::Index => "index",
        Form::Field => "field",
        Form::List => "list",
        Form::Map => "map",
        Form::Add => "+",
        Form::Subtract => "-",
        Form::Less => "<",
        Form::Equal => "=",
        Form::Greater => ">",
        Form::Choose => "choice",
        Form::BlockValue => "block_value",
        Form::Lambda => "lambda",
        Form::Parameters => "parameters",
        Form::Quote => "quote",
        Form::Splice => "splice",
        Form::Define
        | Form::Undefine
        | Form::Class
        | Form::Token
        | Form::UseModule
        | Form::Language
        | Form::Tokens => "directive",
    }
}
