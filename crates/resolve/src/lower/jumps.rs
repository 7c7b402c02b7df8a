//! Matches each `GOTO` with its label, and works out what it passes over.

use std::rc::Rc;

use extla_source::Origin;
use extla_syntax::{Ident, Node};

use super::declare::key;
use super::{Lowering, bad_jump, unmarkings};
use crate::index::Target;
use crate::ir::{FunctionId, Jump, JumpId, LabelId, Place, Seek, Slot, Stmt};
use crate::scopes::{Bound, EntryId, EntryKind, Host, Outsider, Position, RegionKind, Scopes, SiteId};

pub(super) struct Goto {
    pub ident: Ident,
    /// The label's name in the `GOTO`.
    pub origin: Origin,
    pub from: Position,
    pub function: FunctionId,
    jump: JumpId,
    occurrence: Option<usize>,
}

pub(super) enum Destination {
    Own(SiteId),
    /// In a piece: a label of the unit around this host.
    Around(Host, SiteId),
    /// In a piece: a label that is elsewhere in the function.
    Named(Ident),
}

impl Lowering<'_> {
    pub(super) fn goto(&mut self, origin: &Origin, name: &Node) {
        let Some(ident) = self.name(name) else { return };
        if !self.check_declared(name, ident, true) {
            return;
        }
        let jump = self.new_jump(Jump::Near { label: LabelId(0), fresh: Vec::new() });
        self.emit(origin, Stmt::Goto(jump));
        let (origin, occurrence) = (self.origin(&name.origin), self.note(name, Target::Unknown));
        self.gotos.push(Goto {
            ident: key(ident),
            origin,
            from: self.cursor.at,
            function: self.cursor.function,
            jump,
            occurrence,
        });
    }

    pub(super) fn find_targets(&mut self) -> Vec<(Goto, Destination)> {
        let gotos = std::mem::take(&mut self.gotos);
        gotos
            .into_iter()
            .filter_map(|goto| self.find_target(&goto).map(|destination| (goto, destination)))
            .collect()
    }

    fn find_target(&mut self, goto: &Goto) -> Option<Destination> {
        let Some(destination) = unmarkings(&goto.ident).find_map(|ident| self.destination(goto, ident))
        else {
            self.unknown_label(goto);
            return None;
        };
        let wall = match &destination {
            Destination::Own(site) => {
                self.amend(goto.occurrence, Target::Declared(self.label_binder(*site)));
                wall_between(&self.scopes, goto.from, *site)
            }
            Destination::Around(host, site) => wall_between(&host.scopes, host.site().position, *site),
            Destination::Named(_) => None,
        };
        if let Some(wall) = wall {
            self.report(bad_jump(goto.ident.name, wall, &goto.origin));
        }
        Some(destination)
    }

    fn destination(&self, goto: &Goto, ident: Ident) -> Option<Destination> {
        if let Some(site) = self.scopes.label(&ident, goto.from.region) {
            return Some(Destination::Own(site));
        }
        if goto.function != FunctionId::MAIN {
            return None;
        }
        for host in self.scopes.hosts() {
            let (scopes, from) = (&host.scopes, host.site().position);
            let is_plain_jump =
                |&site: &SiteId| scopes.site(site).is_exposed && !enters_slot(scopes, from, site);
            if let Some(site) = scopes.label(&ident, from.region).filter(is_plain_jump) {
                return Some(Destination::Around(host.clone(), site));
            }
            if host.site().function != FunctionId::MAIN {
                break;
            }
        }
        self.remaining_slot(&ident).map(|_| Destination::Named(ident))
    }

    /// In a piece: the slot of this name that its function has, unless the edit takes it away.
    pub(super) fn remaining_slot(&self, ident: &Ident) -> Option<Rc<Slot>> {
        self.scopes.host.as_ref()?;
        let slot = self.scopes.functions[0].slots.as_ref()?.get(ident)?;
        (!self.removed.iter().any(|removed| Rc::ptr_eq(removed, &slot))).then_some(slot)
    }

    /// Links each entry to the nearest that a jump over it must declare.
    pub(super) fn link_jumpable(&mut self) {
        let Scopes { entries, variables, .. } = &mut self.scopes;
        for index in 1..entries.len() {
            let is_jumpable = match &entries[index].kind {
                EntryKind::Marker => false,
                EntryKind::Name(binding) => match binding.bound {
                    Bound::Variable(variable) => variables[variable.index()].is_jumpable,
                    Bound::Global(_) => true,
                },
                EntryKind::Outermost { global, .. } => {
                    global.is_shared() || global.sites_before.get().is_none()
                }
            };
            let above = entries[entries[index].parent.0 as usize].nearest_jumpable;
            entries[index].nearest_jumpable = if is_jumpable { EntryId(index as u32) } else { above };
        }
    }

    /// Fills in the jumps whose way is known now, and gives back the others.
    pub(super) fn plan_jumps(&mut self, mut jumps: Vec<(Goto, Destination)>) -> Vec<(Goto, Destination)> {
        jumps.retain(|(goto, destination)| {
            self.unit[goto.jump] = match destination {
                Destination::Own(site) if !enters_slot(&self.scopes, goto.from, *site) => {
                    let site = self.scopes.site(*site);
                    let (label, fresh) =
                        (site.label, self.scopes.passed_over(goto.from.entry, site.position.entry));
                    for place in &fresh {
                        if let Place::Variable(variable) = place {
                            self.unit[*variable].is_assigned = true;
                        }
                    }
                    Jump::Near { label, fresh }
                }
                Destination::Around(host, site) => self.jump_out(host, *site),
                _ => return true,
            };
            false
        });
        jumps
    }

    fn jump_out(&mut self, host: &Host, site: SiteId) -> Jump {
        let (scopes, site) = (&host.scopes, host.scopes.site(site));
        let mut fresh = scopes.passed_over(host.site().position.entry, site.position.entry);
        for place in &mut fresh {
            if let Place::Variable(variable) = place {
                let known = self.scopes.stand_ins.get(&Outsider(scopes.nesting(), *variable)).copied();
                *variable = known.unwrap_or_else(|| {
                    self.new_variable(scopes.finished_variables[variable.index()], FunctionId::MAIN)
                });
            }
        }
        Jump::Out { level: scopes.functions[site.function.index()].level, label: site.label, fresh }
    }
}

impl Goto {
    /// The jump for a destination that edits may move.
    pub fn seek(self, destination: Destination, scopes: &Rc<Scopes>) -> Option<(JumpId, Jump)> {
        let (label, nearby) = match destination {
            Destination::Own(site) => (scopes.site(site).ident.clone(), Some(site)),
            Destination::Named(ident) => (ident, None),
            Destination::Around(..) => return None,
        };
        let table = scopes.functions[self.function.index()].slots.clone()?;
        let seek =
            Seek { origin: self.origin, label, scopes: scopes.clone(), from: self.from, nearby, table };
        Some((self.jump, Jump::Seek(Rc::new(seek))))
    }
}

fn wall_between(scopes: &Scopes, from: Position, to: SiteId) -> Option<RegionKind> {
    let mut entered = scopes.entered(from.region, scopes.site(to).position.region);
    entered.find(|kind| matches!(kind, RegionKind::Try | RegionKind::Expression))
}

pub(super) fn enters_slot(scopes: &Scopes, from: Position, to: SiteId) -> bool {
    let mut entered = scopes.entered(from.region, scopes.site(to).position.region);
    entered.any(|kind| matches!(kind, RegionKind::Labelled(site) if scopes.site(site).is_slot))
}
