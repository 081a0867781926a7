//! What holds for all input edges of a graph.

use super::no_through::SplitVertices;
use super::side::Direction;
use crate::distance::{Distance, LONGEST_PATH, NEGLIGIBLE, Scale};
use crate::error::{Error, Result, excerpt};
use crate::monitor::{Notice, NoticeKind};

#[derive(Clone, Debug)]
pub(crate) struct Schema {
    /// As the user knows the graph. With no-through vertices, its labels are directed in any case.
    pub(crate) direction: Direction,
    pub(crate) has_ids: bool,
    pub(crate) measures: Vec<Measure>,
    /// The number of edges as a user counts them: one for each open direction of an input edge.
    pub(crate) edge_count: u64,
    pub(crate) splits: SplitVertices,
}

/// A further number that each input edge has. Input edges keep all its digits, and only sums have a scale. That follows
/// from these bounds on its values, so an edit never has to rewrite the others.
#[derive(Clone, Debug)]
pub(crate) struct Measure {
    pub(crate) name: String,
    pub(crate) decimals: u16,
    /// A lower bound on the values that are above zero.
    pub(crate) least: f64,
    /// The sum of all values, and so an upper bound for any path.
    pub(crate) total: f64,
}

impl Measure {
    pub(super) fn new(name: String) -> Self {
        Self { name, decimals: 0, least: f64::INFINITY, total: 0.0 }
    }

    pub(crate) fn count(&mut self, value: Distance) {
        let float = value.to_f64();
        self.decimals = self.decimals.max(value.decimals());
        self.least = if float > 0.0 { self.least.min(float) } else { self.least };
        self.total += float;
    }

    /// Takes away values that were counted. False if its bounds may now be so loose that sums would be rounded for
    /// nothing, as after an outlier. All values must then be counted again.
    pub(crate) fn discount(&mut self, values: impl Iterator<Item = Distance>) -> bool {
        let (before, mut loses_least) = (self.clone(), false);
        for value in values.map(Distance::to_f64) {
            // Rounding up keeps it a bound.
            self.total = (self.total - value).next_up().max(0.0);
            loses_least |= value == self.least;
        }
        self.scale() == before.scale()
            && self.total >= before.total / 2.0
            && !(loses_least && self.is_rounded_noticeably())
    }

    fn is_rounded_noticeably(&self) -> bool {
        let Scale { decimals } = self.scale();
        decimals < self.decimals && 0.1f64.powi(decimals.into()) > self.least * NEGLIGIBLE
    }

    fn fits(&self, decimals: u16) -> bool {
        self.total * 10f64.powi(decimals.into()) <= LONGEST_PATH as f64
    }

    /// The finest scale at which no sum overflows.
    pub(crate) fn scale(&self) -> Scale {
        Scale { decimals: (0..=self.decimals).rfind(|&it| self.fits(it)).unwrap_or(0) }
    }

    /// Refuses values that are too large to add up, and warns if sums are rounded noticeably.
    pub(crate) fn check(&self) -> Result<Option<Notice>> {
        let (name, Scale { decimals }) = (excerpt(&self.name), self.scale());
        if !self.fits(0) {
            let cause =
                format!("the measure {name} could add up to more than 2^62; use a larger unit");
            return Err(Error::InvalidWeight(cause));
        }
        Ok(self.is_rounded_noticeably().then(|| {
            NoticeKind::Rounded.saying(format!(
                "the measure {name} is rounded up to {decimals} decimals so that its sums fit 64 bits"
            ))
        }))
    }
}

impl Schema {
    pub(crate) fn new(
        direction: Direction,
        has_ids: bool,
        measures: impl IntoIterator<Item = String>,
    ) -> Self {
        let measures = measures.into_iter().map(Measure::new).collect();
        Self { direction, has_ids, measures, edge_count: 0, splits: SplitVertices::default() }
    }

    pub(crate) fn measure_names(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.measures.iter().map(|measure| &*measure.name)
    }

    /// Whether the input edges say more than the graph's edges do.
    pub(crate) fn has_details(&self) -> bool {
        self.has_ids || !self.measures.is_empty()
    }
}
