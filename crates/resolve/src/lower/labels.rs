//! Declares labels, each in the region where it is visible.

use std::cell::OnceCell;

use extla_syntax::{Ident, Node, Sigil};

use super::Lowering;
use super::declare::key;
use crate::ir::{FunctionId, Stmt};
use crate::scopes::{RegionId, RegionKind, Site, SiteId};

impl Lowering<'_> {
    pub(super) fn label(&mut self, node: &Node, name: &Node, command: &Node) {
        let Some(ident) = self.name(name) else { return self.command(command) };
        self.check_declared(name, ident, true);
        let (id, label) = (SiteId(self.scopes.sites.len() as u32), self.new_label());
        let is_shared = ident.sigil() == Sigil::Shared;
        let origin = self.origin(&name.origin);
        self.scopes.sites.push(Site {
            ident: key(ident),
            origin,
            label,
            function: self.cursor.function,
            position: self.cursor.at,
            entry_after: self.cursor.at.entry,
            end: id.0 + 1,
            imports: self.cursor.imports.clone(),
            node: (!is_shared).then(|| node.clone()),
            is_exposed: false,
            is_slot: false,
            slot: OnceCell::new(),
        });
        self.note_label(name, ident, id);
        self.emit(&node.origin, Stmt::Label(label));
        if is_shared {
            self.register_shared(ident, id);
            return self.command(command);
        }
        self.register_plain(ident, id);
        self.in_region(RegionKind::Labelled(id), |this| this.command(command));
        self.emit(&node.origin, Stmt::EndLabel(label));
        let end = self.scopes.sites.len() as u32;
        let site = &mut self.scopes.sites[id.0 as usize];
        (site.entry_after, site.end) = (self.cursor.at.entry, end);
    }

    /// It is visible in its whole function, or in its copy of a part.
    fn register_plain(&mut self, ident: &Ident, id: SiteId) {
        let region = self.nearest_region(|_, kind| kind == RegionKind::Copy);
        let earlier = self.register(region, id).map(|earlier| self.scopes.site(earlier).origin.clone());
        // The labels of a piece join those that its function has now.
        let is_function_wide =
            self.cursor.function == FunctionId::MAIN && self.scopes.region(region).kind != RegionKind::Copy;
        let elsewhere = || self.remaining_slot(ident).filter(|_| is_function_wide && ident.mark.is_none());
        if let Some(earlier) = earlier.or_else(|| elsewhere().map(|slot| slot.origin().clone())) {
            self.duplicate_label(id, &earlier);
        }
    }

    /// It is visible in its whole expansion, and beats any other in its own block.
    fn register_shared(&mut self, ident: &Ident, id: SiteId) {
        let expansion = self.expansion_of(ident);
        let nearest = self.nearest_region(|region, kind| {
            Some(region) == expansion || matches!(kind, RegionKind::Block | RegionKind::Copy)
        });
        if let Some(earlier) = self.register(nearest, id) {
            self.duplicate_label(id, &self.scopes.site(earlier).origin.clone());
        }
        if let Some(expansion) = expansion.filter(|&expansion| expansion != nearest) {
            self.register(expansion, id);
        }
    }

    /// The innermost region that is wanted, or else the function.
    fn nearest_region(&self, is_wanted: impl Fn(RegionId, RegionKind) -> bool) -> RegionId {
        let mut regions = self.scopes.regions_from(self.cursor.at.region);
        let found =
            regions.find(|(id, region)| region.kind == RegionKind::Function || is_wanted(*id, region.kind));
        found.map_or(self.cursor.at.region, |(id, _)| id)
    }

    /// Gives the label that has the name there already, which keeps it.
    fn register(&mut self, region: RegionId, id: SiteId) -> Option<SiteId> {
        self.scopes.regions[region.0 as usize].has_labels = true;
        let ident = self.scopes.site(id).ident.clone();
        Some(*self.scopes.labels.entry((region, ident)).or_insert(id)).filter(|&holder| holder != id)
    }
}
