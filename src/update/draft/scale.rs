//! Chooses the scale that an edited graph has.

use super::Draft;
use crate::distance::{Distance, LONGEST_PATH, Scale, paths_fit};
use crate::error::Result;
use crate::graph::{Arcs, Changes, Numbered};
use crate::store::coarsening;

/// The decimals that are given up once weights must be rounded anyway. Their sum can then grow a thousandfold.
const HEADROOM: u16 = 3;

/// A coarser scale than the `finest` that fits, if that rounds some weights. It takes at most half of the decimals
/// that can go unnoticed, and leaves the rest for lighter weights to come.
fn with_headroom(finest: Scale, weights: impl Iterator<Item = Distance> + Clone) -> Scale {
    if weights.clone().all(|weight| weight.decimals() <= finest.decimals) {
        return finest;
    }
    let without = |digits: u16| Scale { decimals: finest.decimals.saturating_sub(digits) };
    let is_unnoticed =
        |&digits: &u16| without(2 * digits - 1).first_moved(weights.clone()).is_none();
    (1..=HEADROOM).rfind(is_unnoticed).map_or(finest, without)
}

impl Draft<'_> {
    /// The store's scale where that will do, since another rewrites every label. Otherwise the weights stay exact
    /// if they can, and are rounded with headroom if not. Only rounding a kept weight noticeably is refused.
    pub(super) fn scale(&self, changes: &Changes) -> Result<Scale> {
        let (graph, stored, set) =
            (self.graph()?, self.store.meta().profile.scale, self.new_weights());
        let hops = graph.vertex_count() + self.names.added.len();
        let is_kept = |u, v| self.noted(u, v).is_none_or(|weights| weights.before == weights.after);
        let kept = graph
            .edges()
            .filter(|edge| is_kept(edge.u, edge.v))
            .map(|edge| stored.distance(edge.weight));
        let all = kept.clone().chain(set.clone());
        let heaviest =
            set.clone().map(|weight| stored.units(weight)).fold(graph.heaviest(), u64::max);
        let finest = set.clone().map(Distance::decimals).max().unwrap_or(0);
        let is_worth_refining = || {
            let roomy = Scale { decimals: finest.saturating_add(HEADROOM) };
            stored.first_moved(set.clone()).is_some()
                || u128::from(roomy.units(stored.distance(heaviest))) * hops as u128 <= LONGEST_PATH
        };
        if (finest <= stored.decimals || !is_worth_refining())
            && paths_fit(heaviest, all.clone().map(|weight| stored.units(weight)), hops)
        {
            return Ok(stored);
        }
        let scale = Scale::fit(all.clone(), hops)?;
        if let Some((kept, heaviest)) = scale.first_moved(kept).zip(set.max()) {
            let sets_it = |numbered: &&Numbered| numbered.change.weight() == Some(heaviest);
            let line = changes.list.iter().rfind(sets_it).map_or(1, |numbered| numbered.line);
            return Err(changes.refuse(line, coarsening(heaviest, kept, scale)));
        }
        Ok(with_headroom(scale, all))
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
            u128::from(scale.units(heaviest)) * u128::from(meta.id_count) <= LONGEST_PATH
        };
        let scale = (stored.decimals..=finest)
            .rev()
            .map(|decimals| Scale { decimals })
            .find(|scale| fits(scale) && has_room(scale));
        Ok(scale.filter(|scale| scale.first_moved(set.clone()).is_none()))
    }
}
