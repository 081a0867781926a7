//! True distances, by a search of the stored graph from both ends.
//!
//! Where all edges are equally long, a few layers of breadth-first search come first, and in a small-world graph
//! nothing else is needed. Otherwise the search is for anything shorter than the labels' best route, if there
//! are labels.
//!
//! The labels' upper bound ends the search early, and where it meets their lower bound there is no
//! search at all. On graphs with long paths, such as roads, the top-level centers also serve as
//! landmarks that rule out most vertices. On small-world graphs they would rule out next to none,
//! at the price of a label each, so there the search is plainly bidirectional.

use super::{Context, Searched};
use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{Adjacency, Arcs, Side, Vertex};
use crate::index::{LabelRef, Labels, landmark_bound};
use crate::options::Mode;
use crate::search::{Bidirectional, BidirectionalBfs, Known, Meeting};
use crate::store::{Store, StoredGraph};

/// Landmarks are used for routes of more than about this many edges.
const LONG_ROUTE: u64 = 32;

impl Context {
    pub(super) fn exact_search(
        &self,
        store: &Store,
        ends: [Vertex; 2],
        wants_path: bool,
    ) -> Result<Searched> {
        let labels = Labels::of(store);
        store.require_graph("exact mode")?;
        if store.meta().pending.is_some() {
            self.worker.remind();
        }
        let StoredGraph { adjacency: graph, removed, .. } = &**store.graph()?;
        if let Some(&stranger) = ends.iter().find(|&&v| removed.get(v as usize) != Some(&false)) {
            return Err(store.gone(stranger));
        } else if ends[0] == ends[1] {
            return Ok(Searched { distance: 0, path: wants_path.then(|| vec![ends[0]]) });
        }
        if let Some(weight) = graph.common_weight() {
            let most = if labels.is_some() { LONG_ROUTE } else { u64::MAX };
            let found = self.scratch.bfs.with(BidirectionalBfs::default, |search| {
                match search.meet(graph, self.side, ends, most) {
                    Meeting::After(edges) => Some(Searched {
                        distance: edges * weight,
                        path: wants_path.then(|| search.path()),
                    }),
                    Meeting::Never => Some(Searched { distance: INFINITY, path: None }),
                    Meeting::NotYet => None,
                }
            });
            if let Some(found) = found {
                return Ok(found);
            }
        }
        let shorten = |known: Known, remaining: Remaining| {
            self.scratch.searches.with(Bidirectional::default, |search| {
                let shorter = match remaining {
                    Some(remaining) => search.shorten(graph, self.side, ends, known, remaining),
                    None => search.shorten(graph, self.side, ends, known, |_, _| 0),
                };
                let path = (wants_path && shorter.is_some()).then(|| search.path());
                Searched { distance: shorter.unwrap_or(known.upper), path }
            })
        };
        let Some(labels) = labels else {
            return Ok(shorten(Known { lower: 0, upper: INFINITY }, None));
        };
        labels.with_pair(ends, self.side, |u, v| {
            let (profile, upper) = (store.meta().profile, u.estimate(v, Mode::Tight));
            let known = Known { lower: u.lower_bound(v, profile), upper };
            if upper == INFINITY || known.lower >= upper {
                return Ok(Searched { distance: upper, path: None });
            } else if !profile.method.has_true_top() || !is_long(graph, ends, known.lower) {
                return Ok(shorten(known, None));
            }
            let (targets, mut failure) = ([v, u].map(LabelRef::bytes), None);
            let mut remaining = |at: usize, near| {
                let label = labels.bytes(near, Side::Out).map_err(|error| failure = Some(error));
                label.map_or(INFINITY, |label| landmark_bound(&label, targets[at]))
            };
            let found = shorten(known, Some(&mut remaining));
            failure.map_or(Ok(found), Err)
        })
    }
}

/// Lower bounds from landmarks, as [`Bidirectional::shorten`] takes them.
type Remaining<'a> = Option<&'a mut dyn FnMut(usize, Vertex) -> u64>;

/// Judges a route's length in edges by the edges at its ends.
fn is_long(graph: &Adjacency, ends: [Vertex; 2], distance: u64) -> bool {
    let sample = ends.into_iter().flat_map(|end| graph.arcs(end).iter().take(4));
    let (count, total) =
        sample.fold((0, 0), |(count, total), arc| (count + 1, total + u128::from(arc.weight)));
    u128::from(distance) * count > u128::from(LONG_ROUTE) * total
}
