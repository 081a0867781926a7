//! What a store says about itself.

use super::Oracle;
use crate::distance::Guarantee;
use crate::error::Result;
use crate::graph::Graph;
use crate::options::{Centers, LabelState, Method, Mode, Order, ReadOption};
use crate::query::Snapshot;
use crate::store::Kind;

/// The options and counts of a store.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Info {
    /// The number of vertices.
    pub vertices: u64,
    /// The number of edges; 0 for a distance matrix.
    pub edges: u64,
    /// The number of connected components, with directions ignored.
    pub components: u64,
    /// The construction. It is never [`Method::Auto`].
    pub method: Method,
    /// The number of levels asked for; 2 for the stretch-2 methods, and 1 for hub labels.
    pub k: u32,
    /// How the centers were chosen.
    pub centers: Centers,
    /// The seed of the build.
    pub seed: u64,
    /// The bound on every answer; `None` for a matrix that breaks the triangle inequality.
    pub guarantee: Option<Guarantee>,
    /// The entries in all labels.
    pub label_entries: u64,
    /// The size on disk.
    pub bytes: u64,
    /// The version of the storage format that it was written in.
    pub format_version: u32,
    /// Starts at 1, and rises with each update that changes something and each forced build.
    pub generation: u64,
    /// False if it was built from a distance matrix.
    pub has_graph: bool,
    /// Whether it is a packed file, which cannot be changed.
    pub is_packed: bool,
    /// Whether its edges lead one way.
    #[cfg_attr(feature = "serde", serde(default))]
    pub is_directed: bool,
    /// How the hubs of hub labels are ordered; `None` for the other methods.
    #[cfg_attr(feature = "serde", serde(default))]
    pub order: Option<Order>,
    /// Whether [`Method::Auto`] chose the method, and so chooses again as the graph grows.
    #[cfg_attr(feature = "serde", serde(default))]
    pub is_auto: bool,
    /// The [size limit](crate::Builder::max_size) that updates keep to.
    #[cfg_attr(feature = "serde", serde(default))]
    pub max_size: Option<u64>,
    /// Whether its edges have [ids](crate::Reader::edge_ids). Then `edges` counts parallel ones too.
    #[cfg_attr(feature = "serde", serde(default))]
    pub has_edge_ids: bool,
    /// The number of [no-through vertices](Graph::with_no_through).
    #[cfg_attr(feature = "serde", serde(default))]
    pub no_through: u64,
    /// The text that was last [given](Oracle::with_tag) with a build or an update.
    #[cfg_attr(feature = "serde", serde(default))]
    pub tag: Option<String>,
    /// Whether its updates [defer labels](crate::Builder::defer_labels).
    #[cfg_attr(feature = "serde", serde(default))]
    pub defers_labels: bool,
    /// How far its labels are. Until they are ready there are no `label_entries`, and what
    /// [`Method::Auto`] or a size limit chooses is not final.
    #[cfg_attr(feature = "serde", serde(default))]
    pub label_state: LabelState,
    /// Why the last try to make the pending labels has failed, if it has.
    #[cfg_attr(feature = "serde", serde(default))]
    pub label_failure: Option<String>,
    /// The [mode](crate::Builder::mode) of questions that name none. In [`Mode::Exact`] their answers are exact, whatever
    /// the `guarantee` of the labels is.
    #[cfg_attr(feature = "serde", serde(default))]
    pub mode: Mode,
}

impl Oracle {
    /// The options and counts of the current generation. A [view](Self::assuming) has its own vertices, edges
    /// and guarantee here, and the rest is that of its store.
    ///
    /// It cannot fail, so where the newest generation is out of reach it describes the last that was seen. Within
    /// [`with_snapshot`](Self::with_snapshot) that is an error instead.
    ///
    #[doc = with_town!()]
    /// let info = oracle.info();
    /// assert_eq!((info.vertices, info.edges, info.components), (5, 3, 2));
    /// assert_eq!(info.guarantee.unwrap().to_string(), "5d");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn info(&self) -> Info {
        self.0.read_or_last_seen(Self::describe)
    }

    fn describe(snapshot @ Snapshot { store, overlay }: Snapshot) -> Info {
        let meta = store.meta();
        let (profile, counts) =
            (meta.profile, overlay.map_or(meta.counts, |overlay| overlay.counts));
        let stored = (profile.is_metric || profile.levels == 1)
            .then(|| profile.method.guarantee(profile.levels));
        let schema = snapshot.schema();
        let no_through = schema.map_or(0, |schema| schema.splits.len() as u64);
        Info {
            vertices: counts.vertices.saturating_sub(no_through),
            edges: schema.map_or(counts.edges, |schema| schema.edge_count),
            has_edge_ids: schema.is_some_and(|schema| schema.has_ids),
            no_through,
            tag: store.tag.as_deref().map(String::from),
            defers_labels: meta.defers_labels,
            mode: meta.usual_mode(),
            label_state: store.label_state(),
            label_failure: store.label_failure(),
            components: counts.components,
            method: profile.method,
            k: meta.parameters.k,
            centers: meta.parameters.centers,
            seed: meta.parameters.seed,
            guarantee: if overlay.is_some() { Some(Guarantee::stretch(1)) } else { stored },
            label_entries: counts.entries,
            bytes: store.size_on_disk(),
            format_version: meta.version.number(),
            generation: meta.graph_generation(),
            has_graph: meta.has_graph,
            is_auto: meta.request.is_auto(),
            max_size: meta.request.max_size,
            is_packed: store.is_packed(),
            is_directed: schema.map_or(profile.direction, |schema| schema.direction).is_directed(),
            order: match meta.stored_kind() {
                Some(Kind::Bunches) | None => None,
                Some(Kind::Hubs) => Some(Order::Importance),
                Some(Kind::Separators) => Some(Order::Separators),
            },
        }
    }

    /// The [generation](Info::generation) alone, which takes nanoseconds. An app can poll it to learn that another
    /// process has changed a [shared](super::OpenOptions::shared) store.
    pub fn generation(&self) -> Result<u64> {
        self.0.connection.read(&self.0.monitor, |store| Ok(store.meta().graph_generation()))
    }

    /// The options that the graph of its build was read with. [`Reader::or`](crate::Reader::or) reads a newer one
    /// the same way. A store of an older format than version 4 has none.
    pub fn read_options(&self) -> Result<Vec<ReadOption>> {
        self.0.connection.read(&self.0.monitor, |store| store.read_options())
    }

    /// A copy of the stored graph, as updates have left it.
    ///
    #[doc = with_town!()]
    /// oracle.apply(Changes::new().remove_vertex("Rock"))?;
    /// assert_eq!(oracle.graph()?.edge_count(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`NeedsGraph`](crate::ErrorKind::NeedsGraph) if the store was built from a distance matrix.
    pub fn graph(&self) -> Result<Graph> {
        self.0.with_snapshot(|context| context.copy_graph())
    }
}
