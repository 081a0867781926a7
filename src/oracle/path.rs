//! Paths, and the cluster trees they run in (Thorup-Zwick sections 4.2 and 4.4).

use foldhash::{HashMap, HashMapExt};

use super::{Oracle, Resolve, ToVertex, VertexId};
use crate::distance::{Distance, INFINITY};
use crate::error::Result;
use crate::graph::{Arcs, HalfEdge, Side, Vertex};
use crate::label::{CenterKey, Hops, StoredEntry};
use crate::options::Mode;
use crate::store::Store;

/// A vertex on a path.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Step {
    /// Its id.
    pub vertex: VertexId,
    /// Its name.
    pub name: String,
    /// The length of the path up to it.
    pub distance: Distance,
}

/// A vertex in one tree of the tree cover.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct TreeLink {
    /// The root of the tree, which names it.
    pub center: VertexId,
    /// The next vertex toward the root; `None` at the root.
    pub parent: Option<VertexId>,
    /// The weight of the edge to the parent; zero at the root.
    pub weight: Distance,
    /// The length of the tree's path to the root.
    pub depth: Distance,
}

/// A vertex, and the length of a walk up to it.
#[derive(Clone, Copy)]
struct Stop {
    vertex: Vertex,
    distance: u64,
}

impl Oracle {
    /// A path from `u` to `v`, both included, over real edges and with no vertex twice.
    ///
    /// It is no longer than [`distance`](Self::distance) says, and can be shorter: it turns where
    /// the paths from both ends to their center meet.
    ///
    #[doc = with_town!()]
    /// let steps = oracle.path("Mill", "Fort")?.unwrap();
    /// let names: Vec<&str> = steps.iter().map(|step| step.name.as_str()).collect();
    /// assert_eq!(names, ["Mill", "Quay", "Fort"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex), or
    /// [`OtherStore`](crate::ErrorKind::OtherStore) for an id that this store never gave out.
    /// [`NeedsGraph`](crate::ErrorKind::NeedsGraph) if the store was built from a distance matrix.
    pub fn path(&self, u: impl ToVertex, v: impl ToVertex) -> Result<Option<Vec<Step>>> {
        let store = &*self.handle.read();
        store.require_graph("a path")?;
        let ends = [u.resolve(store)?, v.resolve(store)?];
        let stops = self.with_labels(store, ends[0], ends[1], |u, v| {
            if ends[0] == ends[1] {
                return Ok(Some(vec![Stop { vertex: ends[0], distance: 0 }]));
            }
            if self.mode == Mode::Exact
                && let Some(vertices) = self.search(store, u, v, |search| search.path())?.shortcut
            {
                return measure(store, &vertices).map(Some);
            }
            let route = u.route(v, self.mode);
            (route.distance != INFINITY)
                .then(|| tree_path(store, ends, self.side, u.get(route.center)))
                .transpose()
        })?;
        let step = |Stop { vertex, distance }| {
            let distance = store.meta().profile.scale.distance(distance);
            Ok(Step { vertex: VertexId(vertex), name: store.name(vertex)?.into_owned(), distance })
        };
        stops.map(|stops| stops.into_iter().map(step).collect()).transpose()
    }

    /// The root of a tree that holds a path from `u` to `v` within the guarantee, found in O(k).
    ///
    #[doc = with_town!()]
    /// let root = oracle.tree_for("Mill", "Fort")?.unwrap();
    /// assert!(oracle.trees_of("Fort")?.iter().any(|link| link.center == root));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex), or
    /// [`OtherStore`](crate::ErrorKind::OtherStore) for an id that this store never gave out.
    /// [`NeedsGraph`](crate::ErrorKind::NeedsGraph) if the store was built from a distance matrix.
    pub fn tree_for(&self, u: impl ToVertex, v: impl ToVertex) -> Result<Option<VertexId>> {
        let store = &*self.handle.read();
        store.require_graph("the tree cover")?;
        let route = self.with_labels(store, u.resolve(store)?, v.resolve(store)?, |u, v| {
            Ok(u.route(v, Mode::Lookup))
        })?;
        (route.distance != INFINITY).then(|| store.center(route.center).map(VertexId)).transpose()
    }

    /// The trees that hold a vertex: one for each center in its bunch, in the order of their ids. In a
    /// directed graph these lead toward their centers, and those of [`reversed`](Self::reversed) away.
    ///
    #[doc = with_town!()]
    /// for link in oracle.trees_of("Mill")? {
    ///     assert_eq!(Some(link.depth), oracle.distance("Mill", link.center)?);
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex), or
    /// [`OtherStore`](crate::ErrorKind::OtherStore) for an id that this store never gave out.
    /// [`NeedsGraph`](crate::ErrorKind::NeedsGraph) if the store was built from a distance matrix.
    pub fn trees_of(&self, vertex: impl ToVertex) -> Result<Vec<TreeLink>> {
        let store = &*self.handle.read();
        store.require_graph("the tree cover")?;
        let scale = store.meta().profile.scale;
        let v = vertex.resolve(store)?;
        let graph = store.graph()?;
        let mut entries = store.tree_entries(v, self.side, graph)?;
        entries.sort_unstable_by_key(|entry| entry.center);
        let links = entries.into_iter().map(|entry| TreeLink {
            center: VertexId(entry.center),
            parent: (entry.center != v).then_some(VertexId(entry.parent)),
            weight: scale
                .distance(graph.adjacency.side(self.side).weight(v, entry.parent).unwrap_or(0)),
            depth: scale.distance(entry.distance),
        });
        Ok(links.collect())
    }
}

/// Climbs from both ends in turn until one reaches a vertex that the other has passed: their
/// lowest common ancestor in the center's tree.
fn tree_path(
    store: &Store,
    ends: [Vertex; 2],
    start: Side,
    entry: Option<StoredEntry>,
) -> Result<Vec<Stop>> {
    let entry = entry.ok_or_else(|| store.damaged("a pivot is not in its bunch"))?;
    let center = store.center(entry.center)?;
    let mut climbs = ends.map(|vertex| vec![Stop { vertex, distance: 0 }]);
    let mut climbed_by = HashMap::with_capacity(1024);
    climbed_by.extend(ends.into_iter().zip(0..));
    let mut side = 0;
    let meeting = loop {
        let top = |side: usize| climbs[side][climbs[side].len() - 1];
        side = if top(1 - side).vertex == center { side } else { 1 - side };
        let labels = [start, start.opposite()][side];
        let HalfEdge { head, weight } = next_hop(store, top(side).vertex, labels, entry)?;
        if !matches!(entry.center, CenterKey::Top(_)) {
            // It loads while the other side takes its turn.
            store.prefetch_label(head, labels);
        }
        let stop = Stop { vertex: head, distance: top(side).distance.saturating_add(weight) };
        climbs[side].push(stop);
        match climbed_by.insert(head, side) {
            None => {}
            Some(other) if other != side => break head,
            Some(_) => return Err(store.damaged("its next hops run in a circle")),
        }
    };
    let [mut path, mut back] = climbs.map(|mut climb| {
        climb.truncate(climb.iter().take_while(|stop| stop.vertex != meeting).count() + 1);
        climb
    });
    let total =
        back.pop().map_or(0, |stop| stop.distance).saturating_add(path[path.len() - 1].distance);
    path.extend(back.iter().rev().map(|stop| Stop { distance: total - stop.distance, ..*stop }));
    Ok(path)
}

/// `entry` is the center's in some label of the same component.
fn next_hop(store: &Store, v: Vertex, side: Side, entry: StoredEntry) -> Result<HalfEdge> {
    let position = match entry.center {
        // These have the same position in all labels of a component, so the label is not read.
        CenterKey::Top(_) => Some(entry.position),
        CenterKey::Lower(_) | CenterKey::Hub(_) => {
            store.view(&store.label(v, side)?)?.get(entry.center).map(|stored| stored.position)
        }
    };
    let hops = store.hops(v, side)?;
    let port = position.and_then(|position| Hops(&hops).port(position));
    store.arc(v, side, port.ok_or_else(|| store.damaged("a next hop is missing"))?)
}

fn measure(store: &Store, vertices: &[Vertex]) -> Result<Vec<Stop>> {
    let graph = &store.graph()?.adjacency;
    let mut stops = vec![Stop { vertex: vertices[0], distance: 0 }];
    let mut distance = 0;
    for pair in vertices.windows(2) {
        distance +=
            graph.weight(pair[0], pair[1]).ok_or_else(|| store.damaged("an edge has one end"))?;
        stops.push(Stop { vertex: pair[1], distance });
    }
    Ok(stops)
}
