//! Finishes a unit: chooses which labels are slots, and keeps all that they see within reach of
//! code that does not exist yet. A function that no edit can reach is left as it is.

use std::rc::Rc;

use super::jumps::{Destination, Goto, enters_slot};
use super::{Lowered, Lowering};
use crate::ir::{FunctionId, Place, Slot, Unit, VariableId};
use crate::scopes::{Bound, EntryId, EntryKind, Outsider, RegionKind, Scopes, SiteId};
use crate::slots::SlotTable;

impl Lowering<'_> {
    pub(super) fn finish(mut self, jumps: Vec<(Goto, Destination)>) -> Lowered {
        if self.is_reflective && self.scopes.host.is_none() {
            self.slot_table(FunctionId::MAIN);
        }
        let slots = self.choose_slots();
        if !slots.is_empty() {
            self.expose_variables(&slots);
            self.expose_labels(&slots, &jumps);
        }
        self.link_jumpable();
        if !slots.is_empty() {
            self.unsettle_jumpable();
        }
        let seeks = self.plan_jumps(jumps);
        let Self { mut unit, mut scopes, removed, .. } = self;
        place_implicit(&mut unit);
        for slot in removed {
            slot.table().inspect(|table| table.remove(slot));
        }
        if slots.is_empty() && seeks.is_empty() {
            return Lowered { unit: Rc::new(unit), scopes: None };
        }
        for site in &slots {
            for place in skipped_by(&scopes, *site) {
                if let Place::Variable(variable) = place {
                    unit[variable].is_assigned = true;
                }
            }
        }
        scopes.finished_variables = unit.variables.clone();
        let scopes = Rc::new(scopes);
        slots.into_iter().for_each(|site| make_slot(&mut unit, &scopes, site));
        for (id, jump) in seeks.into_iter().filter_map(|(goto, destination)| goto.seek(destination, &scopes))
        {
            unit[id] = jump;
        }
        Lowered { unit: Rc::new(unit), scopes: Some(scopes) }
    }

    /// The table of a function, whose labels are slots from now on.
    pub(super) fn slot_table(&mut self, function: FunctionId) -> Rc<SlotTable> {
        let shared = (function == FunctionId::MAIN && self.owns_outermost_labels())
            .then(|| self.outermost_slot_table());
        self.scopes.functions[function.index()]
            .slots
            .get_or_insert_with(|| shared.unwrap_or_default())
            .clone()
    }

    pub(super) fn outermost_slot_table(&mut self) -> Rc<SlotTable> {
        self.resolver.namespace(self.scopes.module).slots.get_or_insert_default().clone()
    }

    /// An edit can name a label that the user wrote, or a template's that the template quotes.
    fn choose_slots(&mut self) -> Vec<SiteId> {
        let Scopes { sites, functions, .. } = &mut self.scopes;
        let mut slots = Vec::new();
        for (id, site) in (0..).zip(sites) {
            if functions[site.function.index()].slots.is_some()
                && site.node.is_some()
                && (site.ident.mark.is_none() || self.quoted.contains(&site.ident))
            {
                site.is_slot = true;
                slots.push(SiteId(id));
            }
        }
        slots
    }

    fn expose_variables(&mut self, slots: &[SiteId]) {
        // `CODE OF` a command that a template wrote gives code with that template's names.
        let is_from_template = |site: &SiteId| {
            self.scopes.site(*site).node.as_ref().is_some_and(|node| node.origin.is_expanded())
        };
        let exposes_all = slots.iter().any(is_from_template);
        let mut seen_by = vec![None; self.scopes.entries.len()];
        let mut has_outsiders = vec![false; self.scopes.functions.len()];
        for &site in slots {
            let (function, entry) = (self.scopes.site(site).function, self.scopes.site(site).position.entry);
            let unseen = self
                .scopes
                .bindings_from(entry)
                .take_while(|(id, _)| seen_by[id.0 as usize].replace(function) != Some(function));
            let nameable = unseen.filter(|(_, binding)| {
                exposes_all || binding.ident.mark.is_none() || self.quoted.contains(&binding.ident)
            });
            let mut variables: Vec<_> =
                nameable.filter_map(|(_, binding)| variable_of(&binding.bound)).collect();
            if function != FunctionId::MAIN && !std::mem::replace(&mut has_outsiders[function.index()], true)
            {
                variables.extend(self.outsiders().into_iter().filter_map(|outsider| self.stand_in(outsider)));
            }
            for variable in variables {
                self.reach(function, variable);
                let facts = &mut self.scopes.variables[variable.index()];
                (facts.is_exposed, facts.is_jumpable) = (true, true);
                (self.unit[variable].is_captured, self.unit[variable].is_assigned) = (true, true);
            }
        }
    }

    /// The variables that a piece sees in the units around it.
    fn outsiders(&self) -> Vec<Outsider> {
        let of_host = |host: &crate::scopes::Host| {
            let variables = host
                .scopes
                .bindings_from(host.site().position.entry)
                .filter_map(|(_, binding)| variable_of(&binding.bound));
            variables.map(|variable| Outsider(host.scopes.nesting(), variable)).collect::<Vec<_>>()
        };
        self.scopes.hosts().flat_map(of_host).collect()
    }

    /// Exposes the slots, the `@@` labels that they see, and any label that a jump into a slot names.
    fn expose_labels(&mut self, slots: &[SiteId], jumps: &[(Goto, Destination)]) {
        let scopes = &self.scopes;
        let mut has_slot = vec![false; scopes.regions.len()];
        for &site in slots {
            let around = scopes.regions_from(scopes.site(site).position.region);
            around.map(|(id, _)| id.0 as usize).all(|index| !std::mem::replace(&mut has_slot[index], true));
        }
        let shared = scopes
            .labels
            .iter()
            .filter(|((region, _), site)| has_slot[region.0 as usize] && scopes.site(**site).node.is_none());
        let sought = jumps.iter().filter_map(|(goto, destination)| match destination {
            Destination::Own(site) if enters_slot(scopes, goto.from, *site) => Some(*site),
            _ => None,
        });
        let exposed: Vec<_> =
            shared.map(|(_, site)| *site).chain(sought).chain(slots.iter().copied()).collect();
        for site in exposed {
            let site = &mut self.scopes.sites[site.0 as usize];
            site.is_exposed = true;
            self.unit[site.label].is_exposed = true;
        }
    }

    /// A jump that an edit adds may pass over any declaration before an exposed label.
    fn unsettle_jumpable(&mut self) {
        let mut is_seen = vec![false; self.scopes.entries.len()];
        for site in self.scopes.sites.iter().filter(|site| site.is_exposed) {
            let mut entry = self.scopes.entry(site.position.entry).nearest_jumpable;
            while entry != EntryId::ROOT && !std::mem::replace(&mut is_seen[entry.0 as usize], true) {
                if let Some(Place::Variable(variable)) = self.scopes.entry(entry).place() {
                    self.unit[variable].is_assigned = true;
                }
                entry = self.scopes.entry(self.scopes.entry(entry).parent).nearest_jumpable;
            }
        }
    }
}

fn variable_of(bound: &Bound) -> Option<VariableId> {
    match bound {
        Bound::Variable(variable) => Some(*variable),
        Bound::Global(_) => None,
    }
}

fn place_implicit(unit: &mut Unit) {
    for function in &mut unit.functions {
        for variable in &function.implicit {
            unit.variables[variable.index()].position = function.positions;
            function.positions += 1;
        }
    }
}

/// What a slot's original command declares, and an edit may leave undeclared.
fn skipped_by(scopes: &Scopes, site: SiteId) -> Vec<Place> {
    let site = scopes.site(site);
    let declared = scopes.declared_between(site.position.entry, site.entry_after);
    declared
        .filter(|entry| !matches!(entry.kind, EntryKind::Outermost { is_first: false, .. }))
        .filter_map(|entry| entry.place())
        .collect()
}

/// The slots around this one must have been made already.
fn make_slot(unit: &mut Unit, scopes: &Rc<Scopes>, id: SiteId) {
    let site = scopes.site(id);
    let around = scopes.regions_from(site.position.region).find_map(|(_, region)| match region.kind {
        RegionKind::Labelled(outer) => scopes.slot(outer),
        _ => None,
    });
    let depth = around.map_or(0, |outer| outer.depth + 1);
    let slot = Rc::new(Slot::new(scopes.clone(), id, depth, skipped_by(scopes, id)));
    site.slot.get_or_init(|| Rc::downgrade(&slot));
    slot.table().inspect(|table| table.add(&slot));
    unit[site.function].slot_depth = unit[site.function].slot_depth.max(depth + 1);
    unit[site.label].slot = Some(slot);
}
