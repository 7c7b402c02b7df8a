//! Jumps into slots, whose way is found when they run.

use std::rc::Rc;

use extla_runtime::Error;
use extla_source::Origin;

use super::{ORIGINAL, Part, SlotTable, Visit};
use crate::ir::{LabelId, Place, Unit};
use crate::lower::bad_jump;
use crate::scopes::{Position, RegionKind, Scopes, SiteId};

/// A jump whose way depends on the edits so far.
pub struct Seek {
    pub(crate) origin: Origin,
    pub(crate) label: extla_syntax::Ident,
    pub(crate) scopes: Rc<Scopes>,
    pub(crate) from: Position,
    /// The label that it means in its own unit, for as long as that is there.
    pub(crate) nearby: Option<SiteId>,
    pub(crate) table: Rc<SlotTable>,
}

/// The way to a label: out to `via` in the running unit of `level`, without entering its slot,
/// then each of `steps`, then to `label` in the unit that they end in.
pub struct Route {
    pub level: u32,
    pub via: LabelId,
    pub steps: Vec<Step>,
    pub label: LabelId,
}

/// Its ids belong to the unit that the route has reached.
pub enum Step {
    /// Declare this with no value.
    Fresh(Place),
    /// Be inside the original command of this label's slot, with this visit to go on with.
    Original(LabelId, Option<Visit>),
    /// Start this piece of the label's slot, with this visit to go on with.
    Piece(LabelId, Visit, Rc<Unit>),
}

enum Obstacle {
    Removed,
    Closed(RegionKind),
}

impl Seek {
    pub fn route(&self) -> Result<Route, Error> {
        let mut route = self.nearby.map_or(Err(Obstacle::Removed), |site| self.route_to(&self.scopes, site));
        if let Err(Obstacle::Removed) = route
            && let Some(slot) = self.table.get(&self.label)
        {
            route = self.route_to(&slot.scopes, slot.site);
        }
        let name = self.label.name;
        route.map_err(|obstacle| match obstacle {
            Obstacle::Closed(kind) => bad_jump(name, kind, &self.origin).into(),
            Obstacle::Removed => Error::label_removed(name.as_str()).at(&self.origin),
        })
    }

    fn route_to(&self, scopes: &Scopes, site: SiteId) -> Result<Route, Obstacle> {
        // Climb from both ends to the innermost unit that holds them both.
        let (mut source, mut from) = (&*self.scopes, self.from);
        let (mut common, mut via) = (scopes, site);
        let mut descent = Vec::new();
        while !std::ptr::eq(source, common) {
            if source.nesting() > common.nesting() {
                let host = source.host.as_ref().ok_or(Obstacle::Removed)?;
                (source, from) = (&host.scopes, host.site().position);
            } else {
                let host = common.host.as_ref().ok_or(Obstacle::Removed)?;
                descent.push((host, common, via));
                (common, via) = (&host.scopes, host.site);
            }
        }
        let mut steps = Vec::new();
        approach(common, from, via, &mut steps)?;
        for (host, piece, next) in descent.into_iter().rev() {
            let slot = host.scopes.slot(host.site).ok_or(Obstacle::Removed)?;
            let mut visit = slot.visit().ok_or(Obstacle::Removed)?;
            let Some(Part::Piece(unit)) = visit.take_rank(host.rank) else { return Err(Obstacle::Removed) };
            steps.extend(slot.fresh.iter().cloned().map(Step::Fresh));
            steps.push(Step::Piece(host.site().label, visit, unit));
            approach(piece, Position::START, next, &mut steps)?;
        }
        let via = common.site(via);
        let level = common.functions[via.function.index()].level;
        Ok(Route { level, via: via.label, steps, label: scopes.site(site).label })
    }
}

/// Adds the steps of a jump within one unit.
fn approach(scopes: &Scopes, from: Position, to: SiteId, steps: &mut Vec<Step>) -> Result<(), Obstacle> {
    let to = scopes.site(to).position;
    for kind in scopes.entered(from.region, to.region) {
        match kind {
            RegionKind::Try | RegionKind::Expression => return Err(Obstacle::Closed(kind)),
            RegionKind::Labelled(site) => {
                let Some(slot) = scopes.slot(site) else { continue };
                let mut visit = slot.visit();
                if visit
                    .as_mut()
                    .is_some_and(|visit| !matches!(visit.take_rank(ORIGINAL), Some(Part::Original)))
                {
                    return Err(Obstacle::Removed);
                }
                steps.push(Step::Original(slot.site().label, visit));
            }
            _ => {}
        }
    }
    steps.extend(scopes.passed_over(from.entry, to.entry).into_iter().map(Step::Fresh));
    Ok(())
}
