//! True distances: a search for anything shorter than the labels' best route.
//!
//! The labels' upper bound ends the search early, and where it meets their lower bound there is no
//! search at all. On graphs with long paths, such as roads, the top-level centers also serve as
//! landmarks that rule out most vertices. On small-world graphs they would rule out next to none,
//! at the price of a label each, so there the search is plainly bidirectional.

use super::climb::{Stop, measure};
use super::{Asker, Bounds};
use crate::assume::Scene;
use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{Adjacency, Arcs, Side, Vertex};
use crate::label::{LabelRef, Tail, estimate};
use crate::options::Mode;
use crate::search::{Bidirectional, Known};
use crate::store::Store;

/// Landmarks are used for routes of more than about this many edges.
const LONG_ROUTE: u128 = 32;

struct Found<T> {
    distance: u64,
    /// What was read off the search, if it beat the labels.
    shorter: Option<T>,
}

impl Asker {
    #[inline(never)]
    pub(super) fn distance_by_search(&self, scene: Scene, ends: [Vertex; 2]) -> Result<u64> {
        self.with_labels(scene, ends, |u, v| Ok(self.search(scene.store, u, v, |_| ())?.distance))
    }

    pub(super) fn bounds_by_search(&self, scene: Scene, ends: [Vertex; 2]) -> Result<Bounds> {
        let known = self.bounds_by_labels(scene, ends)?;
        let exact = if ends[0] == ends[1] { 0 } else { self.distance_by_search(scene, ends)? };
        Ok(Bounds {
            lower: exact,
            upper: exact,
            center: known.center.filter(|_| exact == known.upper),
        })
    }

    pub(super) fn path_by_search(
        &self,
        scene: Scene,
        ends: [Vertex; 2],
    ) -> Result<Option<Vec<Stop>>> {
        let found = self
            .with_labels(scene, ends, |u, v| self.search(scene.store, u, v, Bidirectional::path))?;
        match found.shorter {
            Some(vertices) => measure(scene, self.side, &vertices).map(Some),
            None => self.path_by_labels(scene, ends),
        }
    }

    fn search<T>(
        &self,
        store: &Store,
        u: &LabelRef,
        v: &LabelRef,
        read_off: impl FnOnce(&Bidirectional) -> T,
    ) -> Result<Found<T>> {
        store.require_graph("exact mode")?;
        let (profile, ends) = (store.meta().profile, [u.vertex(), v.vertex()]);
        let upper =
            estimate(profile.encoding, Mode::Tight, u.bytes(), v.bytes()).unwrap_or(INFINITY);
        let known = Known { lower: u.lower_bound(v, profile), upper };
        if upper == INFINITY || known.lower >= upper {
            return Ok(Found { distance: upper, shorter: None });
        }
        let graph = &store.graph()?.adjacency;
        let has_landmarks = profile.method.has_true_top() && is_long(graph, ends, known.lower);
        self.scratch.searches.with(Bidirectional::default, |search| {
            let mut failure = None;
            let shorter = if has_landmarks {
                let targets = [v, u].map(|target| Tail::new(target.bytes()));
                search.shorten(graph, ends, known, |side, near| {
                    match store.label(near, Side::Out) {
                        Ok(label) => Tail::new(&label)
                            .zip(targets[side])
                            .map_or(0, |(near, target)| near.landmark_bound(target)),
                        Err(error) => {
                            failure = Some(error);
                            INFINITY
                        }
                    }
                })
            } else {
                search.shorten(graph, ends, known, |_, _| 0)
            };
            match failure {
                Some(error) => Err(error),
                None => Ok(Found {
                    distance: shorter.unwrap_or(upper),
                    shorter: shorter.map(|_| read_off(search)),
                }),
            }
        })
    }
}

/// Judges a route's length in edges by the edges at its ends.
fn is_long(graph: &Adjacency, ends: [Vertex; 2], distance: u64) -> bool {
    let sample = ends.into_iter().flat_map(|end| graph.arcs(end).iter().take(4));
    let (count, total) =
        sample.fold((0, 0), |(count, total), arc| (count + 1, total + u128::from(arc.weight)));
    u128::from(distance) * count > LONG_ROUTE * total
}
