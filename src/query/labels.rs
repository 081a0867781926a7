//! Answers from two labels.

use super::view::Scene;
use super::{Asker, Bounds};
use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::Vertex;
use crate::index::{LabelRef, Stop, estimate, tree_path, unpacked_path};
use crate::options::Mode;
use crate::store::Encoding;

impl Asker {
    /// Starts loading the labels of a pair, if they are in memory.
    #[inline(always)]
    pub(crate) fn prefetch(&self, scene: Scene, [u, v]: [Vertex; 2]) {
        scene.prefetch_label(u, self.side);
        scene.prefetch_label(v, self.side.opposite());
    }

    #[inline(always)]
    pub(super) fn distance_by_labels(&self, scene: Scene, [u, v]: [Vertex; 2]) -> Result<u64> {
        let (store, from, to) = (scene.store, self.side, self.side.opposite());
        let warm = || match store.meta().profile.encoding {
            Encoding::Bunch => estimate(
                Encoding::Bunch,
                self.mode,
                store.warm_label(u, from)?,
                store.warm_label(v, to)?,
            ),
            Encoding::Hubs => {
                let (u, v) = (store.warm_hubs(u, from)?, store.warm_hubs(v, to)?);
                (!u.is_removed() & !v.is_removed()).then(|| u.distance_to(&v))
            }
            Encoding::Unlabelled => None,
            Encoding::Separators => {
                let (u, v) = (scene.warm_separators(u, from)?, scene.warm_separators(v, to)?);
                (!u.is_removed() & !v.is_removed()).then(|| u.distance_to(&v))
            }
        };
        warm().map_or_else(|| self.distance_by_cold_labels(scene, [u, v]), Ok)
    }

    #[inline(never)]
    fn distance_by_cold_labels(&self, scene: Scene, ends: [Vertex; 2]) -> Result<u64> {
        self.with_labels(scene, ends, |u, v| {
            let distance =
                estimate(scene.store.meta().profile.encoding, self.mode, u.bytes(), v.bytes());
            distance.ok_or_else(|| scene.store.damaged("a label is malformed"))
        })
    }

    pub(super) fn bounds_by_labels(&self, scene: Scene, ends: [Vertex; 2]) -> Result<Bounds> {
        self.with_labels(scene, ends, |u, v| {
            let route = u.route(v, self.mode);
            if ends[0] == ends[1] {
                return Ok(Bounds { lower: 0, upper: 0, center: None });
            }
            let center = (route.distance != INFINITY).then(|| scene.center(route.center));
            let lower = u.lower_bound(v, scene.store.meta().profile).min(route.distance);
            Ok(Bounds { lower, upper: route.distance, center: center.transpose()? })
        })
    }

    /// The center that a lookup goes through.
    pub(crate) fn tree_for(&self, scene: Scene, ends: [Vertex; 2]) -> Result<Option<Vertex>> {
        let route = self.with_labels(scene, ends, |u, v| Ok(u.route(v, Mode::Lookup)))?;
        (route.distance != INFINITY).then(|| scene.center(route.center)).transpose()
    }

    /// It is read off the next hops (Thorup-Zwick section 4.2), or unpacked from the shortcuts.
    pub(super) fn path_by_labels(
        &self,
        scene: Scene,
        ends: [Vertex; 2],
    ) -> Result<Option<Vec<Stop>>> {
        self.with_labels(scene, ends, |u, v| {
            if ends[0] == ends[1] {
                return Ok(Some(vec![Stop { vertex: ends[0], distance: 0 }]));
            }
            if let (LabelRef::Separators(u), LabelRef::Separators(v)) = (u, v) {
                return u
                    .meeting(v)
                    .map(|depth| unpacked_path(scene, ends, self.side, depth))
                    .transpose();
            }
            let route = u.route(v, self.mode);
            (route.distance != INFINITY)
                .then(|| tree_path(scene.store, [u, v], self.side, route.center))
                .transpose()
        })
    }

    #[inline]
    pub(super) fn with_labels<T>(
        &self,
        scene: Scene,
        [u, v]: [Vertex; 2],
        work: impl FnOnce(&LabelRef, &LabelRef) -> Result<T>,
    ) -> Result<T> {
        let labels = [scene.label(u, self.side)?, scene.label(v, self.side.opposite())?];
        let (ours, theirs) = (scene.parse(&labels[0])?, scene.parse(&labels[1])?);
        if (ours.vertex(), theirs.vertex()) != (u, v) {
            return Err(scene.store.damaged("a label is another vertex's"));
        }
        work(&ours, &theirs)
    }
}
