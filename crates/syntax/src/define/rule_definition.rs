//! `DEFINE`: makes a rule from its heading and meaning, and puts it in force.

use std::cell::OnceCell;
use std::rc::Rc;

use extla_automata::Machine;
use extla_source::{Diagnostic, Origin, RuleSite};

use super::pattern::PatternScope;
use super::{is_word, misplaced, name_of};
use crate::expand::{ComputeBody, Template};
use crate::grammar::ClassId;
use crate::rule::{Associativity, Atom, Binding, Category, Meaning, Precedence, Rule};
use crate::{Defined, Definition, Form, Kind, Literal, Node, Reader, codes, limits};

/// The pieces of a `DEFINE`, as the core grammar has matched them.
struct Heading<'a> {
    name: &'a Node,
    class: &'a Node,
    pattern: &'a Node,
    precedence: Option<(&'a Node, Associativity)>,
    parts: Vec<(&'a Node, &'a Node)>,
    /// A run of tokens after `MEANING`, or a block after `COMPUTE`.
    meaning: &'a Node,
}

impl Reader {
    pub(super) fn define_rule(
        &mut self,
        origin: &Origin,
        pieces: &[Node],
        nearby: &[Node],
    ) -> Result<Node, Diagnostic> {
        let heading = Heading::new(pieces).expect("the core grammar has matched a whole DEFINE");
        let (name, class) = (name_of(heading.name)?, self.class_to_join(heading.class)?);
        let (yields, placement) = (self.grammar.class(class).yields, self.own_placement(class));
        let is_foreign = !placement.reserves_words;
        let mut scope = PatternScope {
            rule_name: heading.name,
            yields,
            parts: heading.parts.clone(),
            own_class: None,
            is_foreign,
        };
        let pattern = self.read_pattern(heading.pattern, &mut scope)?;
        let machine = Machine::new(&pattern);
        let precedence = precedence(&heading, class, &machine)?;

        let definition = self.new_definition();
        let meaning = if matches!(heading.meaning.as_form(), Some((Form::Tokens, _))) {
            let template = Template::new(self, heading.meaning, &pattern, yields);
            template.map(|template| Meaning::Template(definition, Box::new(template))).unwrap_or_else(
                |fault| {
                    self.report(fault);
                    Meaning::Faulty
                },
            )
        } else {
            Meaning::Compute(Rc::new(self.compute_body(definition, &machine, heading.meaning, nearby)))
        };
        let free_names =
            if let Meaning::Template(_, template) = &meaning { template.free_names() } else { Vec::new() };
        let rule = Rc::new(Rule {
            id: self.grammar.new_rule_id(),
            site: Rc::new(RuleSite {
                name,
                span: heading.name.origin.span(),
                is_noted: !self.is_in_standard_language(),
            }),
            class,
            yields,
            pattern,
            machine,
            precedence,
            meaning,
            is_prelude: self.file.is_prelude,
            own_class: scope.own_class.map_or_else(OnceCell::new, OnceCell::from),
        });

        let is_checked = self.checks_definitions();
        let rivalry = if is_checked {
            self.check_before_joining(&rule, &placement, heading.pattern)?
        } else {
            Vec::new()
        };
        let member = self.grammar.join(&rule, class, &placement);
        if let Some(own_class) = scope.own_class {
            self.grammar.join(&rule, own_class, &placement);
        }
        self.grammar.commit();
        if is_checked {
            self.check_after_joining(member, &rivalry, heading.name, heading.pattern)?;
        }
        Ok(Node { origin: origin.clone(), kind: Kind::Defined(Rc::new(Defined { definition, free_names })) })
    }

    fn class_to_join(&mut self, node: &Node) -> Result<ClassId, Diagnostic> {
        match self.class_named(node, None)?.ok_or_else(|| self.unknown_class(node))? {
            Category::Class(class, _)
                if matches!(class, ClassId::EXPR | ClassId::COMMAND) || !class.is_core() =>
            {
                Ok(class)
            }
            _ => Err(Diagnostic::error(
                codes::UNKNOWN_CLASS,
                format!("no rule can be added to `{}`", name_of(node)?),
            )
            .at(&node.origin, "this class is closed")
            .with_help("a rule joins `command`, `expr`, or a class that `CLASS` has made")),
        }
    }

    fn compute_body(
        &self,
        definition: Definition,
        machine: &Machine<Atom>,
        block: &Node,
        nearby: &[Node],
    ) -> ComputeBody {
        let mut parameters = Vec::new();
        for part in machine.atoms.iter().filter_map(|atom| atom.part.as_ref()) {
            if !parameters.contains(&part.ident) {
                parameters.push(part.ident.clone());
            }
        }
        let mut above = self.file.above.to_vec();
        nearby.iter().for_each(|node| crate::read::collect_declarations(node, &mut above));
        ComputeBody { definition, parameters, block: block.clone(), above }
    }
}

impl<'a> Heading<'a> {
    fn new(pieces: &'a [Node]) -> Option<Self> {
        let [_, name, _, _, class, _, pattern, clauses @ .., _, meaning, _] = pieces else { return None };
        let where_at = clauses.iter().position(|piece| is_word(piece, "WHERE")).unwrap_or(clauses.len());
        let (precedence, parts) = clauses.split_at(where_at);
        let associativity = match precedence.get(2) {
            Some(word) if is_word(word, "RIGHT") => Associativity::Right,
            Some(word) if is_word(word, "NONE") => Associativity::None,
            _ => Associativity::Left,
        };
        let precedence = precedence.get(1).map(|level| (level, associativity));
        let parts = parts.as_chunks().0.iter().map(|[_, part, _, class]| (part, class)).collect();
        Some(Self { name, class, pattern, precedence, parts, meaning })
    }
}

/// The precedence that is written, or that the class implies.
fn precedence(
    heading: &Heading<'_>,
    class: ClassId,
    machine: &Machine<Atom>,
) -> Result<Option<Precedence>, Diagnostic> {
    let fault = |message: String| Diagnostic::error(codes::BAD_PRECEDENCE, message);
    if let Some((node, associativity)) = heading.precedence {
        let level = match &node.kind {
            Kind::Literal(Literal::Integer(level)) => u32::try_from(*level).ok(),
            Kind::Literal(_) => None,
            _ => return Err(misplaced(node, "a number")),
        };
        let level = level.filter(|&level| level <= limits::HIGHEST_PRECEDENCE).ok_or_else(|| {
            fault(format!("a precedence is a whole number from 0 to {}", limits::HIGHEST_PRECEDENCE))
                .at(&node.origin, "not one")
        })?;
        return Ok(Some(Precedence { level, associativity }));
    }
    match name_of(heading.class)?.as_str() {
        "exparit" => return Ok(Form::Add.precedence()),
        "expcomp" => return Ok(Form::Less.precedence()),
        _ if class != ClassId::EXPR => return Ok(None),
        _ => {}
    }
    let is_operand = |&(index, atom): &(usize, &Atom)| match atom.matches {
        Category::Class(ClassId::EXPR, _) if machine.first_atoms().any(|first| first == index) => true,
        // A last `exparit` is bounded already.
        Category::Class(ClassId::EXPR, Binding::ANY) => machine.can_end_with(index),
        _ => false,
    };
    let Some((_, operand)) = machine.atoms.iter().enumerate().find(is_operand) else { return Ok(None) };
    let mut error = fault(format!("the operator `{}` needs a `PRECEDENCE`", name_of(heading.name)?));
    if heading.pattern.children().last().is_some_and(|last| is_word(last, ")")) {
        error =
            error.with_note(r#"bare brackets only group a pattern; to match them, write `"("` and `")"`"#);
    }
    Err(error.at(&operand.origin, "nothing says how far this operand reaches").with_help(
        "after the pattern write, say, `PRECEDENCE 50`: comparisons have 40, `+` 50 and `*` 60, \
             and at 0 the last operand runs as far right as it can",
    ))
}
