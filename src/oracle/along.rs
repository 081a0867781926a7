//! Sums of a measure along shortest paths.

use super::Oracle;
use crate::distance::Distance;
use crate::error::Result;
use crate::graph::{Reference, Schema, ToVertex};
use crate::monitor::Monitor;
use crate::query::{Context, MeasureTables, Rows, in_chunks, references};

/// Sums one [measure](crate::Reader::measure) along the very paths that [`Oracle::path`] gives: the metres along the
/// fastest route. From [`Oracle::along`].
///
/// It follows its oracle's updates. Clones are cheap, and share what tables have prepared. `None` means that no path
/// exists.
///
/// ```
/// # use distoracle::{Builder, Reader, input::Source};
/// let roads = "from,to,minutes,km\na,b,5,9\nb,c,5,8\na,c,20,11\n";
/// let graph = Reader::new().measure("km".parse()?).graph(Source::stream("roads", roads.as_bytes()))?;
/// let km = Builder::new().build_in_memory(&graph)?.along("km")?;
/// assert_eq!(km.distance("a", "c")?, Some(17.into()));
/// # Ok::<(), distoracle::Error>(())
/// ```
///
/// # Errors
///
/// Each call can give those of [`Oracle::matrix`].
#[derive(Clone)]
pub struct Along(MeasureTables);

impl Oracle {
    /// The names of the [further numbers](crate::Reader::measure) that each edge has.
    pub fn measures(&self) -> Vec<String> {
        self.0.read_or_last_seen(|snapshot| {
            snapshot.schema().into_iter().flat_map(Schema::measure_names).map(Into::into).collect()
        })
    }

    /// Asks for the sums of a measure in the place of distances.
    ///
    /// # Errors
    ///
    /// [`InvalidOption`](crate::ErrorKind::InvalidOption) if the store has no such measure.
    pub fn along(&self, measure: &str) -> Result<Along> {
        self.0.read(|snapshot| snapshot.measure(measure))?;
        Ok(Along(MeasureTables::new(self.0.clone(), measure)))
    }
}

impl Along {
    /// A clone whose batches and tables report to `monitor`, and can be cancelled by it.
    #[must_use]
    pub fn with_monitor(&self, monitor: Monitor) -> Self {
        let mut clone = self.clone();
        clone.0.context.monitor = monitor;
        clone
    }

    /// A clone that asks `oracle`, such as a [snapshot](Oracle::with_snapshot) of its own. Unlike a new one from
    /// [`Oracle::along`], it shares what tables have prepared.
    #[must_use]
    pub fn with_oracle(&self, oracle: &Oracle) -> Self {
        let mut clone = self.clone();
        clone.0.context = oracle.0.clone();
        clone
    }

    /// The sum from `u` to `v`. It takes about as long as [`Oracle::path_edges`].
    pub fn distance(&self, u: impl ToVertex, v: impl ToVertex) -> Result<Option<Distance>> {
        self.sum(&self.0.context, u.reference(), v.reference())
    }

    fn sum(&self, context: &Context, u: Reference, v: Reference) -> Result<Option<Distance>> {
        context.read(|snapshot| {
            let measure = snapshot.measure(&self.0.measure)?;
            Ok(measure.scale.finite(context.along(
                snapshot,
                context.ends(snapshot, u, v)?,
                measure,
            )?))
        })
    }

    /// The sum of each pair, in order, all from one generation. It runs on the current rayon pool.
    pub fn distances<V: ToVertex + Sync>(&self, pairs: &[(V, V)]) -> Result<Vec<Option<Distance>>> {
        self.0.context.with_snapshot_on_pool(|context| {
            in_chunks(pairs, 1, |pairs, out| {
                context.monitor.check()?;
                let (u, v) = &pairs[0];
                self.sum(context, u.reference(), v.reference()).map(|sum| out[0] = sum)
            })
        })
    }

    /// One row for each of `from`, with its sum to each of `to`. All cells are computed at once, on the current rayon
    /// pool, and take eight bytes each.
    ///
    /// The first large table of a generation reads the measure of every edge. A row then takes one search of the
    /// graph, or with separator labels a small part of that.
    pub fn matrix(&self, from: &[impl ToVertex], to: &[impl ToVertex]) -> Result<Rows> {
        let (from, to) = (references(from), references(to));
        self.0.context.with_snapshot_on_pool(|context| {
            self.0.rows(context, &context.resolve_all(&from)?, &context.resolve_all(&to)?)
        })
    }
}

impl std::fmt::Debug for Along {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Along").field(&self.0.measure).finish()
    }
}
