//! The trait that each kind of label implements, and what goes in and out of it.

use std::path::PathBuf;

use rand::SeedableRng;

use crate::error::Result;
use crate::graph::{Adjacency, Arcs, Direction, Vertex};
use crate::monitor::Monitor;
use crate::options::{Method, Parameters};
use crate::search::Search;
use crate::store::{Edit, Hierarchy, Kind, LabelRecords, Meta, Patch, Profile, Store, StoredGraph};

/// All that builds, updates and `verify` need of a kind of label. Queries do not go through it, since a virtual call
/// would cost them their speed: see [`Labels`](super::Labels).
pub(crate) trait Index: Sync {
    /// The bytes of memory that [`plan`](Self::plan) takes.
    fn planning_memory(&self, parameters: Parameters, shape: Shape) -> f64;

    /// Chooses the centers or the order for a graph, and forecasts the labels.
    fn plan(&self, input: &PlanInput) -> Result<Plan>;

    /// Plans for the graph that an edit leaves, with the centers or the order that `store` has. `None` if the edit has
    /// made those useless.
    fn replan(&self, store: &Store, edit: &Edit, input: &PlanInput) -> Result<Option<Plan>>;

    /// Checks the labels of `store` against its graph, and returns the number of their entries.
    fn verify(&self, store: &Store, job: &Job) -> Result<u64>;

    /// The records that an edit changes. `None` if it exceeds the `limits`, or reaches so far that a rebuild is quicker.
    fn repair(
        &self,
        store: &Store,
        edit: &Edit,
        limits: RepairLimits,
        monitor: &Monitor,
    ) -> Result<Option<Patch>>;

    /// Why a store that has grown to these counts needs a new plan, if it does.
    fn outgrown(&self, meta: &Meta) -> Option<RebuildReason>;
}

/// What a repair may take.
#[derive(Clone, Copy)]
pub(crate) struct RepairLimits {
    pub(crate) max_memory: Option<u64>,
    /// Whether it must be over in a few milliseconds. That is judged by its work and not by the clock, so that the same
    /// edits always leave the same store.
    pub(crate) is_quick: bool,
}

/// A generator whose output is fixed by its name, unlike that of rand's default one.
pub(crate) type Rng = rand::rngs::Xoshiro256PlusPlus;

impl Parameters {
    pub(crate) fn rng(self) -> Rng {
        Rng::seed_from_u64(self.seed)
    }
}

/// What a plan is made for.
#[derive(Clone, Copy)]
pub(crate) struct PlanInput<'a> {
    pub(crate) parameters: Parameters,
    pub(crate) graph: &'a Adjacency,
    pub(crate) shape: Shape,
    /// For an update, which vertices are removed; all vertices then keep their ids. A new store has `None`.
    pub(crate) removed: Option<&'a [bool]>,
    /// The entries a vertex above which the caller will drop the plan. A forecast near that is worth more samples.
    pub(crate) most_entries: Option<f64>,
    pub(crate) monitor: &'a Monitor,
}

/// All that is settled before any label is computed.
pub(crate) struct Plan {
    pub(crate) kind: Option<Kind>,
    /// The vertices in the order of the ids that they should get. `hierarchy` has those ids already.
    pub(crate) renumbering: Option<Vec<Vertex>>,
    pub(crate) hierarchy: Hierarchy,
    pub(crate) cost: Cost,
    pub(crate) build: Box<BuildLabels>,
}

/// Computes the labels of a plan. It owns whatever planning has left for it, such as a contraction or a tree.
type BuildLabels = dyn FnOnce(&Job) -> Result<Box<dyn LabelRecords>> + Send;

impl Plan {
    pub(crate) fn new(
        kind: Option<Kind>,
        hierarchy: Hierarchy,
        cost: Cost,
        build: impl FnOnce(&Job) -> Result<Box<dyn LabelRecords>> + Send + 'static,
    ) -> Self {
        Self { kind, renumbering: None, hierarchy, cost, build: Box::new(build) }
    }
}

/// What labels are computed from. They depend on nothing but the graph and its hierarchy.
pub(crate) struct Job<'a> {
    pub(crate) profile: Profile,
    pub(crate) graph: &'a StoredGraph,
    pub(crate) workspace: Workspace,
    pub(crate) monitor: &'a Monitor,
}

/// Where the entries of a build may wait.
#[derive(Clone, Debug)]
pub(crate) struct Workspace {
    /// The folder for a temporary file.
    pub(crate) folder: PathBuf,
    /// The bytes of entries that may be in memory.
    pub(crate) memory: u64,
}

/// A forecast of labels, and of what it takes to build them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cost {
    /// The entries of the average vertex, on both of its sides.
    pub(crate) entries: f64,
    /// Where most entries are derived, the distances that are stored for it instead.
    pub(crate) stored_distances: Option<f64>,
    /// The bytes of its label records, and of its next hops.
    pub(crate) label_bytes: f64,
    pub(crate) hop_bytes: f64,
    /// The bytes of memory that are held while the labels are computed, and while they are written.
    pub(crate) computing: f64,
    pub(crate) writing: f64,
    /// The further bytes of entries, which can wait in a file if memory is short.
    pub(crate) spillable: f64,
}

impl Cost {
    /// The disk space of labels that have a record for each side of each vertex, and next hops.
    pub(super) fn of_trees(shape: Shape, entries: f64, bytes: f64) -> Self {
        let degree = 2.0 * shape.edges as f64 / shape.vertices.max(1) as f64;
        let hop_bytes = entries * (degree + 1.0).log2() / 8.0;
        Self { entries, label_bytes: bytes + 16.0 * shape.sides(), hop_bytes, ..Self::default() }
    }
}

/// The facts about a graph or a matrix that a cost follows from.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) vertices: usize,
    pub(crate) edges: usize,
    pub(crate) direction: Direction,
    pub(crate) is_matrix: bool,
    /// About the longest distance, in units.
    pub(crate) farthest: u64,
    /// The share of all vertices that the average one can reach.
    pub(crate) connectedness: f64,
    pub(crate) has_high_degrees: bool,
}

impl Shape {
    pub(crate) fn of(graph: &Adjacency, method: Method) -> Self {
        let (vertices, edges, direction) =
            (graph.vertex_count(), graph.edge_count(), graph.direction());
        let counted = Self { edges, direction, is_matrix: false, ..Self::of_matrix(vertices) };
        // The rest takes a search, and only the forecast of bunches needs it.
        if !method.has_bunches() {
            return counted;
        }
        let mut sizes = vec![0u32; vertices];
        graph.components().iter().for_each(|&lowest| sizes[lowest as usize] += 1);
        let connectedness =
            sizes.iter().map(|&size| (f64::from(size) / vertices as f64).powi(2)).sum();
        let (mut farthest, largest) = (0, graph.vertices().max_by_key(|&v| sizes[v as usize]));
        Search::default().explore(graph, largest, |v| farthest = v.distance);
        Self { farthest, connectedness, has_high_degrees: graph.has_high_degrees(), ..counted }
    }

    /// The distances are not known yet, so they are taken to need four bytes.
    pub(crate) fn of_matrix(points: usize) -> Self {
        Self {
            vertices: points,
            edges: 0,
            direction: Direction::Undirected,
            is_matrix: true,
            farthest: 1 << 30,
            connectedness: 1.0,
            has_high_degrees: false,
        }
    }

    pub(crate) fn sides(self) -> f64 {
        self.direction.side_count() as f64
    }
}

/// Why an update rebuilt the store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum RebuildReason {
    /// The change reaches so many labels that a rebuild is quicker. The centers or the order were kept.
    Widespread,
    /// The weights need another number of decimals, which is in every label. The centers were kept.
    Rescaled,
    /// The graph had outgrown its centers, and new ones were chosen.
    NewCenters,
    /// Only Thorup-Zwick and hub labels are repaired in place.
    Method,
    /// The vertices were ordered again. Edits had doubled the hub labels, or new edges reached much of an order by
    /// importance.
    NewOrder,
    /// The graph had outgrown its store, or the method or the k that was chosen for it, and all was planned again.
    Grown,
    /// The store had reached its [size limit](crate::Builder::max_size), and now has smaller labels.
    Oversized,
    /// The store got its first [no-through vertices](crate::Graph::with_no_through), which need other labels.
    NoThrough,
    /// Its labels were pending, and it no longer [defers](crate::Builder::defer_labels) them.
    Pending,
}

impl RebuildReason {
    /// Whether the centers or the order are chosen anew.
    pub(crate) fn renews(self) -> bool {
        !matches!(self, Self::Widespread | Self::Rescaled | Self::Method)
    }
}
