//! Answers from two labels.

use super::view::Snapshot;
use super::{Bounds, Context};
use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::Vertex;
use crate::index::{LabelRef, Stop, estimate, tree_path, unpacked_path};
use crate::options::Mode;
use crate::store::Kind;

impl Context {
    /// Starts loading the labels of a pair, if they are in memory.
    #[inline(always)]
    pub(crate) fn prefetch(&self, snapshot: Snapshot, [u, v]: [Vertex; 2]) {
        snapshot.prefetch_label(u, self.side);
        snapshot.prefetch_label(v, self.side.opposite());
    }

    #[inline(always)]
    pub(super) fn distance_by_labels(
        &self,
        snapshot: Snapshot,
        [u, v]: [Vertex; 2],
    ) -> Result<u64> {
        let (store, from, to) = (snapshot.store, self.side, self.side.opposite());
        let warm = || match store.meta().profile.kind {
            Kind::Bunches => estimate(
                Kind::Bunches,
                self.mode,
                store.warm_label(u, from)?,
                store.warm_label(v, to)?,
            ),
            Kind::Hubs => {
                let (u, v) = (store.warm_hubs(u, from)?, store.warm_hubs(v, to)?);
                (!u.is_removed() & !v.is_removed()).then(|| u.distance_to(&v))
            }
            Kind::Unlabelled => None,
            Kind::Separators => {
                let (u, v) = (snapshot.warm_separators(u, from)?, snapshot.warm_separators(v, to)?);
                (!u.is_removed() & !v.is_removed()).then(|| u.distance_to(&v))
            }
        };
        warm().map_or_else(|| self.distance_by_cold_labels(snapshot, [u, v]), Ok)
    }

    #[inline(never)]
    fn distance_by_cold_labels(&self, snapshot: Snapshot, ends: [Vertex; 2]) -> Result<u64> {
        self.with_labels(snapshot, ends, |u, v| {
            let distance =
                estimate(snapshot.store.meta().profile.kind, self.mode, u.bytes(), v.bytes());
            distance.ok_or_else(|| snapshot.store.damaged("a label is malformed"))
        })
    }

    pub(super) fn bounds_by_labels(&self, snapshot: Snapshot, ends: [Vertex; 2]) -> Result<Bounds> {
        self.with_labels(snapshot, ends, |u, v| {
            let route = u.route(v, self.mode);
            if ends[0] == ends[1] {
                return Ok(Bounds { lower: 0, upper: 0, center: None });
            }
            let center = (route.distance != INFINITY).then(|| snapshot.center(route.center));
            let lower = u.lower_bound(v, snapshot.store.meta().profile).min(route.distance);
            Ok(Bounds { lower, upper: route.distance, center: center.transpose()? })
        })
    }

    /// The center that a lookup goes through.
    pub(crate) fn tree_for(&self, snapshot: Snapshot, ends: [Vertex; 2]) -> Result<Option<Vertex>> {
        let route = self.with_labels(snapshot, ends, |u, v| Ok(u.route(v, Mode::Lookup)))?;
        (route.distance != INFINITY).then(|| snapshot.center(route.center)).transpose()
    }

    /// It is read off the next hops (Thorup-Zwick section 4.2), or unpacked from the shortcuts.
    pub(super) fn path_by_labels(
        &self,
        snapshot: Snapshot,
        ends: [Vertex; 2],
    ) -> Result<Option<Vec<Stop>>> {
        self.with_labels(snapshot, ends, |u, v| {
            if ends[0] == ends[1] {
                return Ok(Some(vec![Stop { vertex: ends[0], distance: 0 }]));
            }
            if let (LabelRef::Separators(u), LabelRef::Separators(v)) = (u, v) {
                return u
                    .meeting(v)
                    .map(|depth| unpacked_path(snapshot, ends, self.side, depth))
                    .transpose();
            }
            let route = u.route(v, self.mode);
            (route.distance != INFINITY)
                .then(|| tree_path(snapshot.store, [u, v], self.side, route.center))
                .transpose()
        })
    }

    #[inline]
    pub(super) fn with_labels<T>(
        &self,
        snapshot: Snapshot,
        [u, v]: [Vertex; 2],
        work: impl FnOnce(&LabelRef, &LabelRef) -> Result<T>,
    ) -> Result<T> {
        let labels = [snapshot.label(u, self.side)?, snapshot.label(v, self.side.opposite())?];
        let (ours, theirs) = (snapshot.parse(&labels[0])?, snapshot.parse(&labels[1])?);
        if (ours.vertex(), theirs.vertex()) != (u, v) {
            return Err(snapshot.store.damaged("a label is another vertex's"));
        }
        work(&ours, &theirs)
    }
}
