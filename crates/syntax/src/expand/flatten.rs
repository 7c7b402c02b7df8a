//! Lays out a template's tokens for one shape of phrase: each group as often as the pattern's
//! group matched, and each part as the index of what it matched.

use extla_automata::{
    Choice, Element, GroupKind, Matched, MatchedGroup, Pattern, Tag, each_atom, each_element, replay,
};
use extla_source::{Diagnostic, Origin, deep};
use rustc_hash::FxHashMap;

use super::pieces::{Piece, TemplateGroup};
use super::template::{Template, bad_template};
use crate::recognize::{GroupStart, RunEntry, RunToken};
use crate::rule::{Atom, PartName};
use crate::{ExpansionId, Ident, Kind, Mark, Node, Sigil};

pub(super) struct Flattened {
    pub run: Vec<RunEntry>,
    pub groups: Vec<GroupInstance>,
}

pub(super) struct GroupInstance {
    /// The index of its start in the run, and of the group in the template.
    pub entry: usize,
    pub group: usize,
    pub is_empty: bool,
}

/// A stretch of the match that the template is inside: the whole, or one round of a group.
#[derive(Clone, Copy)]
struct Scope<'m, 'p> {
    pattern: &'p Pattern<Atom>,
    items: &'m [Matched<'p, Atom>],
}

struct Flattener<'m, 'p> {
    out: Flattened,
    /// The innermost is last.
    scopes: Vec<Scope<'m, 'p>>,
    /// For each matched atom, how many parts came before it.
    part_indexes: Vec<u32>,
    /// For each `@x`, the repeated groups that hold all its mentions, outermost first.
    private_to: FxHashMap<Ident, Vec<usize>>,
    /// For each of the template's groups, the marks of its present round.
    round_marks: Vec<FxHashMap<Option<Mark>, Mark>>,
    /// A group's line break passes to its first token.
    owes_line_break: bool,
    tokens_laid: usize,
}

impl Template {
    pub(super) fn flatten(&self, pattern: &Pattern<Atom>, shape: &[Choice]) -> Result<Flattened, Diagnostic> {
        let items = replay(pattern, shape);
        let mut flattener = Flattener {
            out: Flattened { run: Vec::with_capacity(self.pieces.len() + 2), groups: Vec::new() },
            scopes: vec![Scope { pattern, items: &items }],
            part_indexes: Vec::new(),
            private_to: FxHashMap::default(),
            round_marks: vec![FxHashMap::default(); self.group_count],
            owes_line_break: false,
            tokens_laid: 0,
        };
        let mut parts = 0;
        each_atom(&items, &mut |atom, _| {
            flattener.part_indexes.push(parts);
            parts += u32::from(atom.matches.is_part());
        });
        find_private_names(&self.pieces, &mut Vec::new(), &mut flattener.private_to);
        flattener.pieces(&self.pieces)?;
        let origin = Origin { start: self.origin.end, ..self.origin.clone() };
        let end = GroupStart { length: 0, may_be_operand: false, is_commands: false, origin };
        flattener.out.run.extend([RunEntry::GroupStart(end), RunEntry::GroupEnd]);
        Ok(flattener.out)
    }
}

impl<'m, 'p> Flattener<'m, 'p> {
    fn pieces(&mut self, pieces: &[Piece]) -> Result<(), Diagnostic> {
        for piece in pieces {
            let mut token = match piece {
                Piece::Group(group) => {
                    deep(|| self.group(group))?;
                    continue;
                }
                Piece::Part(name, written) => self.part(name, written)?,
                Piece::Token(token) => self.token(token),
            };
            token.starts_line |= std::mem::take(&mut self.owes_line_break);
            self.out.run.push(RunEntry::Token(token));
            self.tokens_laid += 1;
        }
        Ok(())
    }

    fn token(&mut self, token: &RunToken) -> RunToken {
        let mut token = token.clone();
        if let Kind::Name(ident) = &mut token.node.kind
            && let Some(&group) = self.private_to.get(ident).and_then(|groups| groups.last())
        {
            let fresh = || Mark::new(ExpansionId::fresh(), None, ident.mark.clone());
            ident.mark =
                Some(self.round_marks[group].entry(ident.mark.clone()).or_insert_with(fresh).clone());
        }
        token
    }

    fn part(&self, name: &PartName, written: &RunToken) -> Result<RunToken, Diagnostic> {
        let origin = &written.node.origin;
        for scope in self.scopes.iter().rev() {
            let mut found = Vec::new();
            find_parts(scope.items, name, &mut found);
            match found[..] {
                [] => {}
                [(atom, index)] => {
                    let node = Node { origin: origin.clone(), kind: Kind::Part(self.part_indexes[index]) };
                    return Ok(RunToken::phrase(atom.matches, node, written.starts_line));
                }
                _ => {
                    return Err(bad_template(
                        format!("the pattern has more than one `{name}`"),
                        origin,
                        "could be either",
                    )
                    .with_help(format!("tell them apart as `{name}#1` and `{name}#2`")));
                }
            }
        }
        let (kind, tag) = enclosing_group(self.scopes[0].pattern, name).unwrap_or((GroupKind::Choice, None));
        let number = tag.map_or(1, |tag| tag.0);
        let (problem, example) = match kind {
            GroupKind::List => ("is repeated", format!("( {name} \\ , )#{number}")),
            GroupKind::Repetition => ("is repeated", format!("{{ {name} }}#{number}")),
            GroupKind::Option | GroupKind::Choice => ("may be absent", format!("( {name} | … )#{number}")),
        };
        let first = if tag.is_some() { "" } else { "tag its group in the pattern, and " };
        Err(bad_template(
            format!("the part `{name}` {problem}"),
            origin,
            "is used as if there were always one",
        )
        .with_help(format!("{first}use it inside the group with that tag: `{example}`")))
    }

    fn group(&mut self, group: &TemplateGroup) -> Result<(), Diagnostic> {
        let (entry, tokens_before) = (self.out.run.len(), self.tokens_laid);
        self.out.run.push(RunEntry::GroupEnd);
        self.owes_line_break |= group.starts_line;

        let mut matches = Vec::new();
        if let Some(scope) = self.scopes.iter().rev().find(|scope| has_tag(scope.pattern, group.tag)) {
            find_groups(scope.items, group.tag, &mut matches);
        }
        let rounds =
            matches.iter().flat_map(|matched| (0..matched.rounds.len()).map(move |index| (*matched, index)));
        let mut earlier: Option<(&MatchedGroup<'p, Atom>, usize)> = None;
        for (matched, index) in
            rounds.take(if group.repeats() || group.kind.repeats() { usize::MAX } else { 1 })
        {
            if let Some((before, index)) = earlier {
                let (patterns, round) = match before.separators.get(index) {
                    Some(separator) => (&before.group.separators, separator),
                    None => (&before.group.alternatives, &before.rounds[index]),
                };
                let scope = Scope { pattern: &patterns[round.alternative], items: &round.items };
                self.round(&group.separators, round.alternative, Some(scope))?;
            }
            self.round_marks[group.index].clear();
            let round = &matched.rounds[index];
            let scope =
                Scope { pattern: &matched.group.alternatives[round.alternative], items: &round.items };
            // `[ … ]#n` after a repeated group only asks whether it matched.
            let is_inside = group.repeats() || !group.follows.repeats();
            self.round(&group.alternatives, round.alternative, is_inside.then_some(scope))?;
            earlier = Some((matched, index));
        }
        if earlier.is_none() && group.has_fallback {
            self.round(&group.alternatives, group.alternatives.len() - 1, None)?;
        }

        let length = self.out.run.len() - entry - 1;
        let may_be_operand = matches!(group.kind, GroupKind::Choice | GroupKind::List);
        self.out.run[entry] = RunEntry::GroupStart(GroupStart {
            length,
            may_be_operand,
            is_commands: false,
            origin: group.origin.clone(),
        });
        self.out.run.push(RunEntry::GroupEnd);
        self.out.groups.push(GroupInstance {
            entry,
            group: group.index,
            is_empty: self.tokens_laid == tokens_before,
        });
        Ok(())
    }

    /// One branch serves for every alternative of the pattern.
    fn round(
        &mut self,
        branches: &[Vec<Piece>],
        alternative: usize,
        scope: Option<Scope<'m, 'p>>,
    ) -> Result<(), Diagnostic> {
        let Some(pieces) = branches.get(alternative).or(branches.first()) else { return Ok(()) };
        let outside = self.scopes.len();
        self.scopes.extend(scope);
        self.pieces(pieces)?;
        self.scopes.truncate(outside);
        Ok(())
    }
}

/// The atoms called `name` that are not in a repeated group.
fn find_parts<'p>(items: &[Matched<'p, Atom>], name: &PartName, found: &mut Vec<(&'p Atom, usize)>) {
    for item in items {
        match item {
            Matched::Atom(atom, index) if atom.part.as_ref() == Some(name) => found.push((atom, *index)),
            Matched::Group(matched) if !matched.group.kind.repeats() => {
                matched.rounds.iter().for_each(|round| find_parts(&round.items, name, found));
            }
            _ => {}
        }
    }
}

fn find_groups<'m, 'p>(
    items: &'m [Matched<'p, Atom>],
    tag: Tag,
    found: &mut Vec<&'m MatchedGroup<'p, Atom>>,
) {
    for item in items {
        match item {
            Matched::Group(matched) if matched.group.tag == Some(tag) => found.push(matched),
            Matched::Group(matched) => {
                matched
                    .rounds
                    .iter()
                    .chain(&matched.separators)
                    .for_each(|round| find_groups(&round.items, tag, found));
            }
            Matched::Atom(..) => {}
        }
    }
}

fn has_tag(pattern: &Pattern<Atom>, tag: Tag) -> bool {
    let mut found = false;
    each_element(pattern, &mut |element| {
        found |= matches!(element, Element::Group(group) if group.tag == Some(tag))
    });
    found
}

/// The innermost group that can repeat the part or leave it out.
fn enclosing_group(pattern: &Pattern<Atom>, name: &PartName) -> Option<(GroupKind, Option<Tag>)> {
    let mut innermost = None;
    each_element(pattern, &mut |element| {
        let Element::Group(group) = element else { return };
        let is_it =
            |inner: &Element<Atom>| matches!(inner, Element::Atom(atom) if atom.part.as_ref() == Some(name));
        let mut holds_it = false;
        group.branches().for_each(|branch| each_element(branch, &mut |inner| holds_it |= is_it(inner)));
        if holds_it && (group.kind != GroupKind::Choice || group.alternatives.len() > 1) {
            innermost = Some((group.kind, group.tag));
        }
    });
    innermost
}

fn find_private_names(pieces: &[Piece], repeated: &mut Vec<usize>, found: &mut FxHashMap<Ident, Vec<usize>>) {
    for piece in pieces {
        match piece {
            Piece::Token(RunToken { node: Node { kind: Kind::Name(ident), .. }, .. })
                if ident.sigil() == Sigil::Private =>
            {
                let common = found.entry(ident.clone()).or_insert_with(|| repeated.clone());
                common
                    .truncate(common.iter().zip(&*repeated).take_while(|(one, other)| one == other).count());
            }
            Piece::Group(group) => {
                let outside = repeated.len();
                repeated.extend(group.repeats().then_some(group.index));
                for branch in group.alternatives.iter().chain(&group.separators) {
                    deep(|| find_private_names(branch, repeated, found));
                }
                repeated.truncate(outside);
            }
            _ => {}
        }
    }
}
