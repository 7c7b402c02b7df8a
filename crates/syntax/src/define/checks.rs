//! The faults that are looked for when a rule is defined. Each costs about the rule's size.

use extla_automata::{Element, GroupKind, Pattern, StateId, sample_shapes};
use extla_source::{Diagnostic, Origin};

use super::ties::Sentence;
use crate::grammar::{ClassId, Does, MemberId, Placement};
use crate::recognize::{Position, Recognizer, RunEntry, RunToken};
use crate::rule::{Atom, Category, Rule, Test};
use crate::{Kind, Node, Reader, codes};

impl Reader {
    /// The checks that need the grammar without the rule. Gives phrases that may be ties.
    pub(super) fn check_before_joining(
        &mut self,
        rule: &Rule,
        placement: &Placement,
        pattern: &Node,
    ) -> Result<Vec<Sentence>, Diagnostic> {
        check_takes_text(rule, &pattern.origin)?;
        if let Some(&own) = rule.own_class.get()
            && always_holds(&rule.pattern, own)
        {
            return Err(never_matches(rule, &pattern.origin, "every phrase would hold another, without end")
                .with_help("add an alternative that does not mention the rule"));
        }
        if placement.reserves_words {
            self.warn_of_surprises(rule);
        }
        Ok(self.possible_ties(rule, placement.level))
    }

    pub(super) fn check_after_joining(
        &mut self,
        member: MemberId,
        possible_ties: &[Sentence],
        name: &Node,
        pattern: &Node,
    ) -> Result<(), Diagnostic> {
        let rule = self.grammar.member(member).rule.clone();
        self.check_left_recursion(&rule, &pattern.origin)?;
        self.confirm_ties(member, possible_ties, &name.origin)?;
        self.check_can_match(member, &rule, &pattern.origin)
    }

    /// Refuses a rule that, before it has read a token, can lead back to its own class.
    pub(super) fn check_left_recursion(&self, rule: &Rule, origin: &Origin) -> Result<(), Diagnostic> {
        let mut first = rule.machine.first_atoms().map(|atom| rule.machine.atoms[atom].matches);
        if first.all(|category| !matches!(category, Category::Class(..) | Category::Test(_))) {
            return Ok(());
        }
        for class in [rule.class].into_iter().chain(rule.own_class.get().copied()) {
            let mut cycle = vec![class];
            if self.leads_back(self.grammar.class(class).start, &mut cycle, &mut Vec::new()) {
                let names: Vec<_> =
                    cycle.iter().map(|&class| format!("`{}`", self.grammar.class(class).name)).collect();
                return Err(Diagnostic::error(
                    codes::LEFT_RECURSION,
                    format!("rule `{}` is left-recursive", rule.name()),
                )
                .at(origin, "can come back to its class before it reads a token")
                .with_note(format!("the cycle is {}", names.join(" → ")))
                .with_help(
                    "a pattern may begin with its own class only directly; else put a terminal first",
                ));
            }
        }
        Ok(())
    }

    fn leads_back(&self, state: StateId, path: &mut Vec<ClassId>, seen: &mut Vec<StateId>) -> bool {
        if seen.contains(&state) {
            return false;
        }
        seen.push(state);
        self.grammar.state.store.query(state, None).any(|edge| {
            extla_source::deep(|| match edge.label.does {
                Does::Test(_) => self.leads_back(edge.to, path, seen),
                Does::Call(class, _) => {
                    path.push(class);
                    if class == path[0] || self.leads_back(self.grammar.class(class).start, path, seen) {
                        return true;
                    }
                    path.pop();
                    class == ClassId::BLOCK && self.leads_back(edge.to, path, seen)
                }
                _ => false,
            })
        })
    }

    /// Tries the rule on phrases of its own pattern, in which each part is as closed as can be.
    /// If none gets through, some part always takes the text that should come after it.
    fn check_can_match(&mut self, member: MemberId, rule: &Rule, origin: &Origin) -> Result<(), Diagnostic> {
        let mut swallowed = None;
        for shape in sample_shapes(&rule.pattern) {
            let atoms = rule.matched_atoms(&shape);
            for breaks_lines in [false, true] {
                let Some(run) = sample_run(&atoms, breaks_lines) else { continue };
                let mut recognizer = Recognizer::of_run(self, &run, None);
                let class = recognizer.reader.grammar.member(member).class;
                if recognizer.whole(class).is_some_and(|phrase| phrase.member == Some(member)) {
                    return Ok(());
                }
                let watch = recognizer.watching(Position::of_index(run.len()), |it| it.whole(class));
                if watch.accepted.contains(&member) || !recognizer.reader.grammar.is_wired(member) {
                    return Ok(());
                }
            }
            swallowed = swallowed.or_else(|| self.swallowing_pair(&atoms));
        }
        let Some((part, next)) = swallowed else {
            return Err(never_matches(rule, origin, "no text gets through this pattern"));
        };
        let (part_class, next_text) =
            (self.grammar.describe(part.matches), self.grammar.describe(next.matches));
        Err(never_matches(rule, &next.origin, "is never left over")
            .with_label(
                part.origin.user_span(),
                format!("this `{part_class}` takes the {next_text} after it"),
            )
            .with_help(
                "a class takes its longest match: put a keyword between, or use `name`, `place` or `exparit`",
            ))
    }

    /// The first part that is followed by something that it could go on with.
    fn swallowing_pair<'r>(&self, atoms: &[&'r Atom]) -> Option<(&'r Atom, &'r Atom)> {
        let goes_on = |part: &Atom, next: &Atom| match (part.matches, next.matches) {
            (Category::Class(ClassId::BLOCK, _), Category::Keyword(word)) => {
                word.as_str() == ";" || self.begins_with(ClassId::COMMAND, word)
            }
            (Category::Class(ClassId::BLOCK, _), next) => next.is_part(),
            (Category::Class(class, _), Category::Keyword(word)) => {
                self.continues_with(class, word).is_some()
            }
            _ => false,
        };
        atoms.windows(2).find(|pair| goes_on(pair[0], pair[1])).map(|pair| (pair[0], pair[1]))
    }
}

/// The tokens of a phrase that matched these atoms. With none, its line tests contradict each other.
fn sample_run(atoms: &[&Atom], breaks_lines: bool) -> Option<Vec<RunEntry>> {
    let mut run = Vec::with_capacity(atoms.len());
    let mut demanded = None;
    for atom in atoms {
        if let Category::Test(test) = atom.matches {
            if demanded.replace(test == Test::NewLine) == Some(test != Test::NewLine) {
                return None;
            }
            continue;
        }
        run.push(sample_token(atom.matches, &atom.origin, demanded.take().unwrap_or(breaks_lines)));
    }
    Some(run)
}

/// A token that is of `category` and nothing else.
pub(super) fn sample_token(category: Category, origin: &Origin, starts_line: bool) -> RunEntry {
    let node = |kind| Node { origin: origin.clone(), kind };
    RunEntry::Token(match category {
        Category::Keyword(word) | Category::ContextualWord(word) => {
            RunToken::new(node(Kind::Word(word)), starts_line)
        }
        _ => RunToken::phrase(category, node(Kind::Part(0)), starts_line),
    })
}

/// A rule must read a token of its own, or it could be applied for ever in one place.
fn check_takes_text(rule: &Rule, origin: &Origin) -> Result<(), Diagnostic> {
    let machine = &rule.machine;
    let is_operand =
        |atom: usize| matches!(machine.atoms[atom].matches, Category::Class(class, _) if class == rule.class);
    let may_be_empty = |atom: usize| {
        matches!(machine.atoms[atom].matches, Category::Test(_) | Category::Class(ClassId::BLOCK, _))
    };
    let mut reached: Vec<_> =
        machine.first_atoms().filter(|&atom| may_be_empty(atom) || is_operand(atom)).collect();
    let mut index = 0;
    while let Some(&atom) = reached.get(index) {
        for next in machine.after[atom].iter().filter_map(|next| next.atom) {
            if may_be_empty(next) && !reached.contains(&next) {
                reached.push(next);
            }
        }
        index += 1;
    }
    if machine.first.iter().all(|first| first.atom.is_some())
        && !reached.iter().any(|&atom| machine.can_end_with(atom))
    {
        return Ok(());
    }
    let what =
        if reached.iter().any(|&atom| is_operand(atom)) { "nothing but its own class" } else { "nothing" };
    Err(Diagnostic::error(codes::EMPTY_PATTERN, format!("the pattern of `{}` can match {what}", rule.name()))
        .at(origin, "needs a token that cannot be left out"))
}

/// Whether every match of the pattern holds a phrase of `class`.
fn always_holds(pattern: &Pattern<Atom>, class: ClassId) -> bool {
    pattern.iter().any(|element| match element {
        Element::Atom(atom) => matches!(atom.matches, Category::Class(its, _) if its == class),
        Element::Group(group) => {
            matches!(group.kind, GroupKind::Choice | GroupKind::List)
                && group.alternatives.iter().all(|alternative| always_holds(alternative, class))
        }
    })
}

fn never_matches(rule: &Rule, origin: &Origin, label: &str) -> Diagnostic {
    let name = rule.name();
    Diagnostic::error(codes::UNMATCHABLE_RULE, format!("rule `{name}` can never match")).at(origin, label)
}
