//! The named choices a user makes: how to read, to build and to answer.

mod build;

pub(crate) use build::{MAX_LEVELS, Parameters, Request};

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

/// A column of a table. Text that is a number parses as a position, and any other as a name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Column {
    /// Its position, from 1.
    Position(usize),
    /// Its heading, in any letter case; or the name of an edge attribute.
    Name(String),
}

impl From<usize> for Column {
    fn from(position: usize) -> Self {
        Self::Position(position)
    }
}

impl std::fmt::Display for Column {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Position(position) => position.fmt(f),
            Self::Name(name) => name.fmt(f),
        }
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

/// What the values of a [one-way column](crate::Reader::one_way) mean. It parses from, and prints as,
/// `VALUE=FLOW` with commas between. The value may be empty.
///
/// ```
/// # use distoracle::input::{Flow, OneWayCodes};
/// let codes: OneWayCodes = [("F", Flow::Forward), ("T", Flow::Backward)].into_iter().collect();
/// assert_eq!(codes, "F=forward,T=backward".parse()?);
/// # Ok::<(), distoracle::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct OneWayCodes(Vec<(String, Flow)>);

impl OneWayCodes {
    /// Each value with its meaning, in the order they were given.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Flow)> + Clone {
        self.0.iter().map(|(value, flow)| (value.as_str(), *flow))
    }
}

/// Of two meanings for one value, the later counts.
impl<S: AsRef<str>> FromIterator<(S, Flow)> for OneWayCodes {
    fn from_iter<I: IntoIterator<Item = (S, Flow)>>(codes: I) -> Self {
        let mut all: Vec<(String, Flow)> = Vec::new();
        for (value, flow) in codes {
            let value = value.as_ref().trim();
            all.retain(|(other, _)| other != value);
            all.push((value.to_owned(), flow));
        }
        Self(all)
    }
}

impl std::fmt::Display for OneWayCodes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let codes: Vec<_> = self.iter().map(|(value, flow)| format!("{value}={flow}")).collect();
        f.pad(&codes.join(","))
    }
}

/// One option of a [`Reader`](crate::Reader), as data. Each stands for the call of that name. A store keeps those
/// that its graph was read with.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the reader's calls document them")]
pub enum ReadOption {
    Format(Format),
    Columns(Vec<Column>),
    Weight(Column),
    Unweighted,
    Directed(bool),
    OneWay(Column),
    OneWayCodes(OneWayCodes),
    ReverseWeight(Column),
    Delimiter(char),
    Header(bool),
    Encoding(String),
    SkipInvalid,
    Names(String),
    Sheet(String),
    NumericIds,
    LooseNames,
    Missing(Vec<String>),
    HashNames,
    EdgeIds(Vec<Column>),
    Measure(Column),
}
