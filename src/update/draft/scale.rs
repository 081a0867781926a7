//! Chooses the scale that an edited graph has.

use super::Draft;
use crate::distance::{Distance, LONGEST_PATH, Scale, paths_fit};
use crate::error::Result;
use crate::graph::{Arcs, Change, Changes, Numbered};
use crate::update::edit::coarsening;

impl Draft<'_> {
    /// The store's scale if the new weights fit it, and otherwise the one a build would choose, unless
    /// that would round a weight that stays.
    pub(super) fn scale(&self, changes: &Changes) -> Result<Scale> {
        let (graph, stored, set) =
            (self.graph()?, self.store.meta().profile.scale, self.new_weights());
        let hops = graph.vertex_count() + self.added.names.len();
        let is_kept = |u, v| self.noted(u, v).is_none_or(|weights| weights.before == weights.after);
        let mut kept = graph
            .edges()
            .filter(|edge| is_kept(edge.u, edge.v))
            .map(|edge| stored.distance(edge.weight));
        let all = kept.clone().chain(set.clone());
        let heaviest =
            set.clone().map(|weight| stored.units(weight)).fold(graph.heaviest(), u64::max);
        if set.clone().all(|weight| weight.decimals() <= stored.decimals)
            && paths_fit(heaviest, all.clone().map(|weight| stored.units(weight)), hops)
        {
            return Ok(stored);
        }
        let scale = Scale::fit(all, hops)?;
        if scale.decimals < stored.decimals
            && let Some(kept) = kept.find(|weight| weight.decimals() > scale.decimals)
            && let Some(heaviest) = set.max()
        {
            let sets_it = |numbered: &&Numbered| matches!(numbered.change, Change::Set { weight: Some(weight), .. } if weight == heaviest);
            let line = changes.list.iter().rfind(sets_it).map_or(1, |numbered| numbered.line);
            return Err(changes.refuse(line, coarsening(heaviest, kept, scale)));
        }
        Ok(scale)
    }

    /// A scale that is found without a pass over the graph, if there is one. A view's paths may be half as
    /// long again as a store's, since it never adds two of them and an edge.
    pub(super) fn scale_of_view(&self) -> Result<Option<Scale>> {
        let meta = self.store.meta();
        let (stored, set) = (meta.profile.scale, self.new_weights());
        let finest = set.clone().map(Distance::decimals).fold(stored.decimals, u16::max);
        let has_room = |scale: &Scale| {
            set.clone().map(|weight| u128::from(scale.units(weight))).sum::<u128>()
                <= LONGEST_PATH / 2
        };
        if finest == stored.decimals {
            return Ok(Some(stored).filter(has_room));
        }
        let heaviest = stored.distance(self.graph()?.heaviest());
        let fits = |scale: &Scale| {
            u128::from(scale.units(heaviest)) * u128::from(meta.numbers) <= LONGEST_PATH
        };
        let scale = (stored.decimals..=finest)
            .rev()
            .map(|decimals| Scale { decimals })
            .find(|scale| fits(scale) && has_room(scale));
        Ok(scale.filter(|scale| scale.rounding_warning(set.clone()).is_none()))
    }
}
