//! Distances between all pairs of points, streamed and never held.

use std::fmt::{self, Display};

use rayon::prelude::*;

use super::arcs::Vertex;
use super::names::{Interner, Names};
use crate::distance::{Distance, Weight};
use crate::error::{Error, Result, Unsupported};
use crate::monitor::Monitor;

/// The distances from one point to consecutive others. They may include its own zero, and
/// are `None` where there is no path.
pub(crate) struct Stripe<'a> {
    pub(crate) from: Vertex,
    pub(crate) first: Vertex,
    pub(crate) distances: &'a [Option<Distance>],
}

impl Stripe<'_> {
    /// Each other point, with its distance.
    pub(crate) fn others(&self) -> impl Iterator<Item = (Vertex, Option<Distance>)> {
        (self.first..).zip(self.distances.iter().copied()).filter(|&(to, _)| to != self.from)
    }
}

pub(crate) type Visit<'v> = dyn FnMut(Stripe) -> Result<()> + 'v;

/// Gives each unordered pair once or twice, a row at a time, each time it is called.
type ReadStripes<'a> = dyn Fn(&mut Visit) -> Result<()> + Send + Sync + 'a;

/// A distance matrix, as input to [`Builder::build_matrix`](crate::Builder::build_matrix).
///
/// It holds the points' names and a way to read the distances, but not the distances. Get one from
/// [`Reader::read`](crate::Reader::read) or [`DistanceMatrix::from_fn`].
pub struct DistanceMatrix<'a> {
    pub(crate) names: Names,
    /// The groups of points that have paths between them.
    pub(crate) components: u64,
    read: Box<ReadStripes<'a>>,
}

impl<'a> DistanceMatrix<'a> {
    /// A matrix whose entries come from `distance(i, j)`, where `j < i` are positions in `names`.
    ///
    /// A build calls it once for each pair, from several threads; with
    /// [`Centers::Deterministic`](crate::builder::Centers::Deterministic), k times.
    ///
    /// ```
    /// let matrix = distoracle::graph::DistanceMatrix::from_fn(0..100, |i, j| i - j)?;
    /// assert_eq!(matrix.point_count(), 100);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`DuplicateName`](crate::ErrorKind::DuplicateName).
    pub fn from_fn<W: Weight>(
        names: impl IntoIterator<Item = impl Display>,
        distance: impl Fn(usize, usize) -> W + Send + Sync + 'a,
    ) -> Result<Self> {
        let mut interner = Interner::default();
        for name in names.into_iter().map(|name| name.to_string()) {
            interner.intern_new(&name).ok_or_else(|| {
                Error::unsupported(format!("two points are named {name:?}"), Unsupported::SameName)
            })?;
        }
        let points = interner.names.len();
        Ok(Self::new(interner.names, move |visit| {
            (1..points).try_for_each(|i| {
                let row = (0..i)
                    .into_par_iter()
                    .with_min_len(512)
                    .map(|j| distance(i, j).to_distance().map(Some));
                let distances = row.collect::<Result<Vec<_>>>()?;
                visit(Stripe { from: i as Vertex, first: 0, distances: &distances })
            })
        }))
    }

    pub(crate) fn new(
        names: Names,
        read: impl Fn(&mut Visit) -> Result<()> + Send + Sync + 'a,
    ) -> Self {
        Self { components: names.len().min(1) as u64, names, read: Box::new(read) }
    }

    /// The number of points.
    pub fn point_count(&self) -> usize {
        self.names.len()
    }

    /// Reads the whole matrix, and visits each distance between two points from both of its ends.
    pub(crate) fn scan(
        &self,
        monitor: &Monitor,
        mut visit: impl FnMut(Vertex, Vertex, Distance),
    ) -> Result<()> {
        let stage = monitor.stage("reading distances", self.point_count());
        (self.read)(&mut |stripe| {
            for (to, distance) in stripe.others().filter_map(|(to, distance)| Some((to, distance?)))
            {
                visit(stripe.from, to, distance);
                visit(to, stripe.from, distance);
            }
            stage.advance(1)
        })
    }
}

impl fmt::Debug for DistanceMatrix<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DistanceMatrix")
            .field("points", &self.point_count())
            .finish_non_exhaustive()
    }
}
