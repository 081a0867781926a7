//! Indexing a graph or a distance matrix: the [`Builder`] and its choices.

mod packed;

use std::path::Path;

use sealed::BuildInput;

use crate::build::{Build, Destination};
use crate::error::{Error, ErrorKind, Remedy, Result, Unsupported, message};
use crate::graph::{DistanceMatrix, Graph};
use crate::monitor::Monitor;
use crate::options::{Mode, Request};
use crate::oracle::Oracle;
use crate::store::{Access, Contents, PackFile, Properties, Target};
use crate::system::parallel;
use crate::update::WorkerOptions;

pub use crate::options::{Centers, Method, Order};

/// The options of a build.
///
/// ```
/// # use distoracle::{Builder, Graph};
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("town.store");
/// let graph = Graph::from_edges([("Mill", "Quay", 2.5), ("Quay", "Fort", 1.0)])?;
/// let oracle = Builder::new().k(2).seed(7).build(&graph, &path)?;
/// assert!(oracle.distance("Mill", "Fort")?.is_some());
/// # Ok::<(), distoracle::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Builder {
    request: Request,
    properties: Properties,
    threads: Option<usize>,
    force: bool,
    packed: bool,
    access: Access,
    is_on_demand: bool,
}

impl Builder {
    /// Thorup-Zwick with k = 3, [`Centers::Auto`] and seed 0. A directed graph gets hub labels, the one
    /// method that can take it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Trades accuracy for size, in the approximate methods. An answer is at most 2k-1 times the true
    /// distance, and each of n vertices stores about k·n^(1/k) entries. 1 is exact, and very large.
    pub fn k(mut self, k: u32) -> Self {
        self.request.k = Some(k);
        self
    }

    /// The construction to use.
    ///
    #[doc = with_town!()]
    /// let oracle = Builder::new().method(Method::Auto).build(&graph, folder.join("auto.store"))?;
    /// assert_eq!(oracle.info().method, Method::HubLabels);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn method(mut self, method: Method) -> Self {
        self.request.method = Some(method);
        self
    }

    /// How to choose centers. The stretch-2 methods and hub labels choose their own.
    pub fn centers(mut self, centers: Centers) -> Self {
        self.request.centers = Some(centers);
        self
    }

    /// Forces how hub labels order their hubs. Without a [`method`](Self::method), it asks for hub labels.
    ///
    #[doc = with_town!()]
    /// let exact = Builder::new().order(builder::Order::Importance).build_in_memory(&graph)?;
    /// assert_eq!(exact.info().order, Some(builder::Order::Importance));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn order(mut self, order: Order) -> Self {
        self.request.order = Some(order);
        self
    }

    /// Uses the smallest k whose store fits in this many bytes, starting from [`k`](Self::k) if
    /// that is set.
    ///
    /// The store keeps the limit. An update that takes it beyond compacts it, or else makes smaller labels, with a
    /// larger k or by [`Method::Auto`]'s other choice. If none fit, the update stands, with a warning.
    ///
    #[doc = with_town!()]
    /// let oracle = Builder::new().max_size(50_000_000).build(&graph, folder.join("small.store"))?;
    /// assert_eq!(oracle.info().k, 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn max_size(mut self, bytes: u64) -> Self {
        self.request.max_size = Some(bytes);
        self
    }

    /// The most memory that the build may take, the graph included. Entries that do not fit wait in
    /// a file beside the store, and the labels come out the same.
    ///
    /// By default a build takes up to a quarter of the free memory for entries. Hub labels and the
    /// labels of a matrix cannot wait in a file, and are refused if they do not fit.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.request.max_memory = Some(bytes);
        self
    }

    /// One seed gives the same labels at any number of threads.
    pub fn seed(mut self, seed: u64) -> Self {
        self.request.seed = Some(seed);
        self
    }

    /// Commits this text with the store, as its [tag](Oracle::with_tag).
    pub fn tag(mut self, tag: &str) -> Self {
        self.properties.tag = Some(tag.into());
        self
    }

    /// The mode of questions that [name](Oracle::with_mode) none, which the store remembers.
    ///
    /// By default it is [`Mode::Lookup`]. But where [`Method::Auto`] finds hub labels too large and searches short, it is
    /// [`Mode::Exact`].
    ///
    #[doc = with_town!()]
    /// let exact = Builder::new().mode(Mode::Exact).build_in_memory(&graph)?;
    /// assert!(exact.answer("Mill", "Fort")?.unwrap().is_exact());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn mode(mut self, mode: Mode) -> Self {
        self.properties.mode = Some(mode);
        self
    }

    /// Returns as soon as the graph is durable, and leaves the labels *pending*. The store remembers this: its updates
    /// and rebuilds then do the same, unless a repair is quick.
    ///
    /// While labels are pending, each answer is an exact search, as with [`Method::Search`]. An open oracle makes them on
    /// a background thread, which leaves one core to the app, and stops when the oracle is closed.
    ///
    #[doc = with_town!()]
    /// let notes = Builder::new().defer_labels(true).build(&graph, folder.join("notes.store"))?;
    /// assert_eq!(notes.distance("Mill", "Fort")?, Some("3.5".parse()?));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn defer_labels(mut self, defers: bool) -> Self {
        self.properties.defers_labels = Some(defers);
        self
    }

    /// Whether the oracle that a build returns [makes pending labels unasked](crate::oracle::OpenOptions::auto_catch_up).
    pub fn auto_catch_up(self, catches_up: bool) -> Self {
        Self { is_on_demand: !catches_up, ..self }
    }

    /// The number of threads, at most 1,024. By default, and for 0, there is one a core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Allows replacing a store. The old one stays whole until the new one is, and must not be
    /// open meanwhile; [`Oracle::apply`] changes a store that is in use.
    pub fn force(self, force: bool) -> Self {
        Self { force, ..self }
    }

    /// Makes [`build`](Self::build) and [`build_matrix`](Self::build_matrix) write a packed file, as
    /// [`Oracle::pack`] would, with no store in between. That is quicker, but cannot be updated.
    pub fn packed(self, packed: bool) -> Self {
        Self { packed, ..self }
    }

    /// Opens the finished store as [shared](crate::oracle::OpenOptions::shared).
    pub fn shared(mut self, is_shared: bool) -> Self {
        self.access.is_shared = is_shared;
        self
    }

    /// How long to wait for another process to let go of the store being replaced. The default is
    /// 10 seconds.
    pub fn wait(mut self, timeout: std::time::Duration) -> Self {
        self.access.timeout = timeout;
        self
    }

    /// Where to report progress, and how to cancel.
    pub fn monitor(mut self, monitor: Monitor) -> Self {
        self.access.monitor = monitor;
        self
    }

    /// Fails as a build would if these options contradict each other or `path` is taken, so that a
    /// program can find out before it reads a large graph. Nothing is written.
    ///
    #[doc = with_town!()]
    /// let error = Builder::new().check(folder.join("town.store")).unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::AlreadyExists);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`InvalidOption`](crate::ErrorKind::InvalidOption),
    /// [`AlreadyExists`](crate::ErrorKind::AlreadyExists),
    /// [`NotAStore`](crate::ErrorKind::NotAStore) or [`Io`](crate::ErrorKind::Io).
    pub fn check(&self, path: impl AsRef<Path>) -> Result<()> {
        self.request.check().and(self.threads_to_use())?;
        let path = path.as_ref();
        if !self.packed {
            Target::check(path, self.force).map(drop)
        } else if self.defers() {
            Err(cannot_defer("a packed file is written once, with its labels"))
        } else if PackFile::check(path)? && !self.force {
            Err(Error::AlreadyExists { path: path.to_owned() })
        } else {
            Ok(())
        }
    }

    /// Indexes a graph into a new store at `path`, and opens it.
    ///
    /// On an error, or if the process is killed, `path` stays as it was.
    ///
    #[doc = with_town!()]
    /// let exact = Builder::new().k(1).build(&graph, folder.join("exact.store"))?;
    /// assert_eq!(exact.info().guarantee.unwrap().to_string(), "d");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`check`](Self::check); [`NeedsUnweighted`](crate::ErrorKind::NeedsUnweighted);
    /// [`NeedsUndirected`](crate::ErrorKind::NeedsUndirected);
    /// [`DiskTooSmall`](crate::ErrorKind::DiskTooSmall),
    /// [`MemoryTooSmall`](crate::ErrorKind::MemoryTooSmall) or
    /// [`OverLimit`](crate::ErrorKind::OverLimit), with the k that would fit;
    /// [`Locked`](crate::ErrorKind::Locked); and [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn build(&self, graph: &Graph, path: impl AsRef<Path>) -> Result<Oracle> {
        self.build_at(BuildInput::Graph(graph), path.as_ref())
    }

    /// Indexes a distance matrix, in about the memory of its labels (Thorup-Zwick section 3).
    ///
    /// The stretch bound needs the triangle inequality. A sample is checked, and the
    /// [`monitor`](Self::monitor) is warned if it fails. The store has no edges, so it refuses
    /// paths, exact mode, evaluation and updates.
    ///
    #[doc = with_town!()]
    /// let km = [0u32, 4, 9];
    /// let matrix = DistanceMatrix::from_fn(["a", "b", "c"], |i, j| km[i].abs_diff(km[j]))?;
    /// let line = Builder::new().k(1).build_matrix(&matrix, folder.join("line.store"))?;
    /// assert_eq!(line.distance("b", "c")?, Some(5.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`build`](Self::build) and of reading the matrix, and
    /// [`NeedsGraph`](crate::ErrorKind::NeedsGraph) for a method that cannot take one.
    pub fn build_matrix(&self, matrix: &DistanceMatrix, path: impl AsRef<Path>) -> Result<Oracle> {
        self.build_at(BuildInput::Matrix(matrix), path.as_ref())
    }

    /// Makes an open store anew from its own graph, as if that were read and built again.
    ///
    /// Options that are not set here stay as the store has them, but a method or a k lifts its size limit.
    /// Removed vertices are dropped with
    /// their names, and decimals and centers are picked afresh. Queries go on meanwhile, and on an
    /// error or a kill the store stays as it was.
    ///
    /// **Ids change.** A [`VertexId`](crate::VertexId) from before may now be another vertex's, so
    /// look names up again.
    ///
    #[doc = with_town!()]
    /// Builder::new().method(Method::HubLabels).rebuild(&oracle)?;
    /// assert!(oracle.answer("Mill", "Fort")?.unwrap().is_exact());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ReadOnly`](crate::ErrorKind::ReadOnly) for a packed file,
    /// [`NeedsGraph`](crate::ErrorKind::NeedsGraph) for a distance matrix, and those of
    /// [`build`](Self::build).
    pub fn rebuild(&self, oracle: &Oracle) -> Result<()> {
        let monitor = &self.access.monitor;
        oracle.write(monitor, |writer| {
            writer.detach()?;
            let store = writer.store();
            store.require_graph("a rebuild")?;
            let (request, volume) = (self.request.or_as_in(store.meta()), store.path().to_owned());
            request.check()?;
            let (properties, read_options) =
                (self.properties.or_as_in(&store), store.read_options()?);
            drop(store);
            let graph = oracle.graph()?.with_fewest_decimals().with_read_options(read_options);
            let request = request.for_graph(&graph)?;
            let build = Build { request, destination: Destination::Sled, volume: &volume, monitor };
            let replace = |contents: Contents| {
                let max_size = size_limit(&contents, request);
                writer.replace(contents.with(&properties), true, max_size)
            };
            let defers = properties.defers_labels == Some(true);
            parallel::isolated(self.threads_to_use()?, || build.graph(&graph, defers, replace))
        })
    }

    fn threads_to_use(&self) -> Result<Option<usize>> {
        const MOST: usize = 1024;
        let Some(count) = self.threads.filter(|&count| count > MOST) else {
            return Ok(self.threads);
        };
        let cause =
            format!("{count} threads are more than the {MOST} that a build can use; lower ");
        Err(Error::refused(ErrorKind::InvalidOption, message![cause, Remedy::Threads]))
    }

    fn build_at(&self, input: BuildInput, path: &Path) -> Result<Oracle> {
        input.check(self.request)?;
        self.check(path)?;
        if self.packed {
            return self.build_packed(input, path);
        }
        let target = Target::claim(path, self.force, &self.access)?;
        let fill = |contents: Contents| {
            let max_size = size_limit(&contents, self.request);
            target.fill(contents, max_size, &self.access.monitor)
        };
        let filled = self.run(input, Destination::Sled, target.volume(), fill)?;
        let (is_on_demand, threads, max_memory) =
            (self.is_on_demand, self.threads, self.request.max_memory);
        Ok(Oracle::new(
            target.open(filled, &self.access)?,
            WorkerOptions { is_on_demand, threads, max_memory },
        ))
    }

    fn defers(&self) -> bool {
        self.properties.defers_labels == Some(true)
    }

    fn run<T: Send>(
        &self,
        input: BuildInput,
        destination: Destination,
        volume: &Path,
        mut sink: impl FnMut(Contents) -> Result<T> + Send,
    ) -> Result<T> {
        let request = input.check(self.request)?;
        let build = Build { request, destination, volume, monitor: &self.access.monitor };
        let sink = |contents: Contents| sink(contents.with(&self.properties));
        parallel::isolated(self.threads_to_use()?, || match input {
            BuildInput::Matrix(_) if self.defers() => {
                Err(cannot_defer("a distance matrix has no graph to search meanwhile"))
            }
            _ if self.defers() && destination != Destination::Sled => {
                Err(cannot_defer("only a store can get its labels later"))
            }
            BuildInput::Matrix(_) if self.properties.mode == Some(Mode::Exact) => {
                let cause = "exact mode searches a graph, and a distance matrix has none; for exact answers use ";
                Err(Error::refused(ErrorKind::NeedsGraph, message![cause, Remedy::K(1)]))
            }
            BuildInput::Matrix(matrix) => build.matrix(matrix, sink),
            BuildInput::Graph(graph) => {
                build.monitor.warn(graph.rounding.clone());
                build.graph(graph, self.defers(), sink)
            }
        })
    }
}

/// The limit is for labels to keep. A graph that is above it without them is stored all the same.
fn size_limit(contents: &Contents, request: Request) -> Option<u64> {
    request.max_size.filter(|_| contents.meta.pending.is_none())
}

fn cannot_defer(cause: &str) -> Error {
    Error::refused(
        ErrorKind::InvalidOption,
        message![format!("{cause}; leave out "), Remedy::DeferLabels],
    )
}

/// A [`Graph`] or a [`DistanceMatrix`].
pub trait Indexable: sealed::Sealed {}

#[allow(unreachable_pub, reason = "a sealed trait is public only in name")]
mod sealed {
    #[derive(Clone, Copy)]
    pub enum BuildInput<'a> {
        Graph(&'a super::Graph),
        Matrix(&'a super::DistanceMatrix<'a>),
    }

    pub trait Sealed {
        fn input(&self) -> BuildInput<'_>;
    }
}

impl Indexable for Graph {}

impl sealed::Sealed for Graph {
    fn input(&self) -> BuildInput<'_> {
        BuildInput::Graph(self)
    }
}

impl Indexable for DistanceMatrix<'_> {}

impl sealed::Sealed for DistanceMatrix<'_> {
    fn input(&self) -> BuildInput<'_> {
        BuildInput::Matrix(self)
    }
}

impl BuildInput<'_> {
    /// The request as it applies to this. It fails if the method cannot take it.
    pub(super) fn check(self, request: Request) -> Result<Request> {
        match self {
            Self::Graph(graph) => request.for_graph(graph),
            Self::Matrix(_) if request.method().takes_matrix() => Ok(request),
            Self::Matrix(_) => Err(Error::unsupported(request.method(), Unsupported::MatrixInput)),
        }
    }
}
