//! From a graph or a distance matrix to a store.

use std::path::Path;
use std::sync::Arc;

use crate::construct::bunches::{MetricBunches, graph_bunches, metric_bunches};
use crate::construct::centers::{Choice, Recipe};
use crate::error::{Error, Refusal, Result};
use crate::graph::{Adjacency, DistanceMatrix, Graph};
use crate::method::{MAX_LEVELS, Selection, levels_for};
use crate::monitor::{Monitor, NoticeKind};
use crate::options::{Centers, Method};
use crate::oracle::Oracle;
use crate::plan::{Budget, Description, Subject};
use crate::store::{Access, Handle, StoredGraph, Target};
use crate::system::parallel;

const DEFAULT_K: u32 = 3;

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
    k: Option<u32>,
    method: Method,
    centers: Centers,
    max_size: Option<u64>,
    seed: u64,
    threads: Option<usize>,
    force: bool,
    access: Access,
}

impl Builder {
    /// Thorup-Zwick with k = 3, [`Centers::Auto`] and seed 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// Answers are at most 2k-1 times too long, from about k·n^(1/k) entries a vertex. 1 is exact.
    pub fn k(self, k: u32) -> Self {
        Self { k: Some(k), ..self }
    }

    /// The construction to use.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// How to choose centers. The stretch-2 methods choose their own.
    pub fn centers(self, centers: Centers) -> Self {
        Self { centers, ..self }
    }

    /// Uses the smallest k whose store fits in this many bytes, starting from [`k`](Self::k) if
    /// that is set.
    ///
    #[doc = with_town!()]
    /// let oracle = Builder::new().max_size(50_000_000).build(&graph, folder.join("small.store"))?;
    /// assert_eq!(oracle.info().k, 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn max_size(self, bytes: u64) -> Self {
        Self { max_size: Some(bytes), ..self }
    }

    /// One seed gives the same labels at any number of threads.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The number of threads. By default, and for 0, there is one a core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Allows replacing a store. The old one stays whole until the new one is, and must not be
    /// open meanwhile; [`Oracle::update_to`] changes a store that is in use.
    pub fn force(self, force: bool) -> Self {
        Self { force, ..self }
    }

    /// How long to wait for another process to let go of the store being replaced. The default is
    /// 10 seconds.
    pub fn wait(mut self, patience: std::time::Duration) -> Self {
        self.access.patience = patience;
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
        if self.k.is_some_and(|k| k < self.least_k()) {
            let (method, least) = (self.method, self.least_k());
            return Err(Error::invalid_option(format!("k must be {least} or more for {method}")));
        }
        if !self.method.has_levels() && self.centers != Centers::Auto {
            let subject = format!("{} chooses its own landmarks", self.method);
            return Err(Error::refusal(subject, Refusal::OwnCenters));
        }
        Target::check(path.as_ref(), self.force).map(drop)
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
    /// [`DiskTooSmall`](crate::ErrorKind::DiskTooSmall),
    /// [`MemoryTooSmall`](crate::ErrorKind::MemoryTooSmall) or
    /// [`OverLimit`](crate::ErrorKind::OverLimit), with the k that would fit;
    /// [`Locked`](crate::ErrorKind::Locked); and [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn build(&self, graph: &Graph, path: impl AsRef<Path>) -> Result<Oracle> {
        if !self.method.traits().takes_weights {
            graph.require_unweighted(self.method)?;
        }
        self.check(&path)?;
        let monitor = &self.access.monitor;
        monitor.warn(graph.rounding.clone());
        self.run(path.as_ref(), |target, first_k| {
            let Graph { names, adjacency, scale, .. } = graph.in_locality_order();
            let subject = Subject::graph(&names, &adjacency);
            let (k, Choice { hierarchy, .. }) = self
                .plan(&target, subject, first_k, |recipe| recipe.for_graph(&adjacency, monitor))?;
            let bunches = graph_bunches(&adjacency, &hierarchy, self.method, monitor)?;
            let graph = StoredGraph { adjacency, hierarchy, removed: vec![false; names.len()] };
            let about = Description {
                version: self.method.traits().version,
                k,
                recipe: self.recipe(k),
                scale,
                has_graph: true,
                is_metric: true,
            };
            target.fill(about.contents(&names, &graph, bunches), self.max_size, &self.access)
        })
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
        if !self.method.traits().takes_matrix {
            return Err(Error::refusal(self.method, Refusal::MatrixInput));
        }
        self.check(&path)?;
        let (names, monitor) = (&matrix.names, &self.access.monitor);
        self.run(path.as_ref(), |target, first_k| {
            let subject = Subject::matrix(names);
            let (k, Choice { hierarchy, .. }) = self.plan(&target, subject, first_k, |recipe| {
                Ok(Choice {
                    hierarchy: recipe.for_matrix(matrix, monitor)?,
                    forecast: subject.expected(recipe),
                })
            })?;
            let MetricBunches { bunches, scale, is_metric } =
                metric_bunches(matrix, &hierarchy, monitor)?;
            let adjacency = Adjacency::from_edges(names.len(), std::iter::empty());
            let graph = StoredGraph { adjacency, hierarchy, removed: vec![false; names.len()] };
            let about = Description {
                version: self.method.traits().version,
                k,
                recipe: self.recipe(k),
                scale,
                has_graph: false,
                is_metric,
            };
            target.fill(about.contents(names, &graph, bunches), self.max_size, &self.access)
        })
    }

    /// Builds from the first k on. A store predicted to fit a size limit may still come out above it.
    fn run(
        &self,
        path: &Path,
        build: impl Fn(Target, u32) -> Result<Arc<Handle>> + Sync,
    ) -> Result<Oracle> {
        let mut first_k = self.first_k();
        loop {
            let target = Target::claim(path, self.force, &self.access)?;
            match parallel::isolated(self.threads, || build(target, first_k)) {
                Err(Error::TooLarge { cause, k: Some(next), kind }) if self.max_size.is_some() => {
                    if !self.method.has_levels() || next > MAX_LEVELS.into() {
                        return Err(Error::TooLarge { cause, k: None, kind });
                    }
                    let news = format!("{cause}; starting again from k = {next}");
                    self.access.monitor.tell(NoticeKind::Restarted.saying(news));
                    first_k = next;
                }
                built => return built.map(Oracle::new),
            }
        }
    }

    fn plan(
        &self,
        target: &Target,
        subject: Subject,
        first_k: u32,
        choose: impl Fn(Recipe) -> Result<Choice>,
    ) -> Result<(u32, Choice)> {
        let budget = Budget::new(subject, target.volume(), self.max_size, &self.access.monitor);
        budget.first_fit(first_k, |k| self.recipe(k), choose)
    }

    fn least_k(&self) -> u32 {
        match self.method.traits().selection {
            Selection::Levels { least_k } => least_k,
            Selection::Landmarks { .. } => 1,
        }
    }

    fn first_k(&self) -> u32 {
        match self.k {
            _ if !self.method.has_levels() => 2,
            Some(k) => k,
            None if self.max_size.is_some() => self.least_k(),
            None => DEFAULT_K,
        }
    }

    fn recipe(&self, k: u32) -> Recipe {
        Recipe {
            method: self.method,
            centers: self.centers,
            levels: levels_for(k),
            seed: self.seed,
        }
    }
}
