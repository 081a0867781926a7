//! The named choices a user makes: how to read, to build and to answer.

mod build;
mod parse;
mod read;

pub(crate) use build::{MAX_LEVELS, Parameters, Request};

pub use read::{Column, OneWayCodes, ReadOption};

/// Defines a public enum whose variants print and parse as the command line spells them.
macro_rules! named_enum {
    ($(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $text:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$doc])* #[cfg_attr(feature = "serde", serde(rename = $text))] $variant,)*
        }

        impl $name {
            /// Every choice.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            /// The name that the command line uses.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $text,)* }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }
    };
}

named_enum! {
    /// The construction that fills the labels.
    #[derive(Default)]
    Method {
        /// Approximate answers on any graph or distance matrix: at most 2k-1 times the true distance,
        /// for the [`k`](crate::Builder::k) of the build. That factor is called the *stretch*.
        #[default]
        ThorupZwick = "thorup-zwick",
        /// Stretch 2k-1 for k of 2 or more, built faster on dense unweighted graphs.
        BaswanaSen = "baswana-sen",
        /// Stretch 2 on sparse graphs (Agarwal and Godfrey). Large; ignores k.
        Stretch2 = "stretch-2",
        /// At most 2d+1 for a true distance d, on unweighted graphs (Agarwal and Godfrey). Large; ignores k.
        Stretch21 = "stretch-2-1",
        /// Exact answers from two labels. Small on roads, meshes and many social graphs, and far
        /// too large on some others. Ignores k.
        HubLabels = "hub-labels",
        /// Hub labels where they are small enough, and otherwise Thorup-Zwick, or for a directed graph
        /// [`Search`](Self::Search). A store says which it has, never this, and chooses again as it grows.
        Auto = "auto",
        /// No labels: each answer is an exact search of the stored graph from both ends. The store is as small
        /// as the graph, and edits take constant time. Ignores k.
        Search = "search",
    }
}

named_enum! {
    /// How an approximate method chooses its *centers*: the vertices that labels store distances to.
    /// The bound on answers holds for every choice.
    #[derive(Default)]
    Centers {
        /// Vertices that many shortest paths cross, within the paper's expected size.
        #[default]
        Auto = "auto",
        /// The paper's uniform sample.
        Uniform = "uniform",
        /// A denser sample that bounds the largest label with high probability.
        Whp = "whp",
        /// Hitting sets, which bound the largest label for certain and ignore the seed.
        Deterministic = "deterministic",
    }
}

named_enum! {
    /// How [`Method::HubLabels`] chooses each vertex's hubs. Answers are exact either way.
    #[derive(Default)]
    Order {
        /// By separators where the graph has small ones, and otherwise by importance. A store says which
        /// it was built with, never this.
        #[default]
        Auto = "auto",
        /// The few vertices that cut the graph in two, and so on in each half. No weight affects them,
        /// so new weights are quick to take, and the store is small. It suits roads, railways and meshes.
        Separators = "separators",
        /// The vertices that many shortest paths cross. It suits social and web graphs.
        Importance = "importance",
    }
}

named_enum! {
    /// How much work a query does. With [`Method::HubLabels`] every mode is exact, without a search.
    #[derive(Default)]
    Mode {
        /// The O(k) alternating lookup in two labels.
        #[default]
        Lookup = "lookup",
        /// The best center that the two labels share.
        Tight = "tight",
        /// The true distance, by a search of the stored graph that the labels cut short.
        Exact = "exact",
    }
}

named_enum! {
    /// A file format. A reader tells it from the content unless it is given one.
    Format {
        /// An edge a line: SNAP, KONECT and networkx lists, CSV and TSV.
        EdgeList = "edge-list",
        /// DIMACS `.gr` and `.col`, and PACE.
        Dimacs = "dimacs",
        /// METIS adjacency lists.
        Metis = "metis",
        /// Matrix Market, sparse or dense.
        MatrixMarket = "matrix-market",
        /// GraphML. It needs the `graphml` feature.
        GraphMl = "graphml",
        /// GML.
        Gml = "gml",
        /// Pajek.
        Pajek = "pajek",
        /// A distance matrix as CSV or TSV, square or triangular.
        Matrix = "matrix",
        /// A PHYLIP distance matrix.
        Phylip = "phylip",
        /// A TSPLIB file with explicit distances.
        Tsplib = "tsplib",
        /// A table of edge weights, in which 0 or a blank means no edge.
        Adjacency = "adjacency",
        /// Node-link or Cytoscape JSON. It needs the `json` feature.
        Json = "json",
        /// GEXF. It needs the `graphml` feature.
        Gexf = "gexf",
    }
}

named_enum! {
    /// How a spanner picks its edges.
    #[derive(Default)]
    SpannerMethod {
        /// The trees of all clusters (Thorup-Zwick corollary 4.3): stretch 2k-1 on any graph, and
        /// an error sublinear in the distance on an unweighted one.
        #[default]
        Clusters = "clusters",
        /// The trees of all balls (Thorup and Zwick's first spanner with sublinear error).
        /// Unweighted graphs only.
        Balls = "balls",
        /// At most 2d+1, in linear time (Baswana and Sen). Unweighted graphs only; ignores k.
        TwoOne = "two-one",
    }
}

named_enum! {
    /// Which ways an edge leads.
    Flow {
        /// Only as it is written.
        Forward = "forward",
        /// Only from its second vertex to its first.
        Backward = "backward",
        /// Both ways.
        Both = "both",
        /// Neither way.
        Closed = "closed",
    }
}

named_enum! {
    /// How far the labels of a store are. Until they are ready, each answer is an exact search.
    #[derive(Default)]
    LabelState {
        /// They fit the graph, or its method needs none.
        #[default]
        Ready = "ready",
        /// They were [deferred](crate::Builder::defer_labels), and nobody is making them just now.
        Pending = "pending",
        /// This process or another is making them.
        Building = "building",
        /// The last try to make them has failed. An open oracle tries again later.
        Failed = "failed",
    }
}
