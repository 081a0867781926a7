//! The one decimal scale that makes all of a graph's weights integers.
//!
//! Integers keep `0.1 + 0.2 + 0.3` the same from both ends, so the strict comparisons that define
//! a bunch cannot flip.

use super::Distance;
use crate::error::{Error, Result};
use crate::monitor::{Notice, NoticeKind};

/// The distance, in units, to what cannot be reached.
pub(crate) const INFINITY: u64 = u64::MAX;

/// No shortest path is longer, so two distances and an edge add up without overflow.
pub(crate) const LONGEST_PATH: u128 = 1 << 62;

/// Rounding that moves no weight by more than this share is not worth a warning.
const NEGLIGIBLE: f64 = 1e-9;

/// Distances are integers in units of `10^-decimals`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Scale {
    pub(crate) decimals: u16,
}

impl Scale {
    /// The finest scale the weights call for at which no path of `hops` edges can overflow.
    pub(crate) fn fit(
        weights: impl Iterator<Item = Distance> + Clone,
        hops: usize,
    ) -> Result<Self> {
        let (finest, heaviest) = weights.clone().fold((0, Distance::ZERO), |so_far, weight| {
            (weight.decimals().max(so_far.0), weight.max(so_far.1))
        });
        let fits = |&decimals: &u16| {
            let scale = Self { decimals };
            paths_fit(
                scale.units(heaviest),
                weights.clone().map(|weight| scale.units(weight)),
                hops,
            )
        };
        (0..=finest).rev().find(fits).map(|decimals| Self { decimals }).ok_or_else(|| {
            Error::InvalidWeight(format!(
                "weights as large as {heaviest} could add up to more than 2^62; use a larger unit"
            ))
        })
    }

    /// The weight in units, rounded up so that no answer is too low.
    #[inline]
    pub(crate) fn units(self, weight: Distance) -> u64 {
        weight.units_at(self.decimals).unwrap_or(INFINITY)
    }

    #[inline]
    pub(crate) fn distance(self, units: u64) -> Distance {
        Distance::new(units, self.decimals)
    }

    /// A warning, if this scale moves one of the weights noticeably.
    pub(crate) fn rounding_warning(
        self,
        weights: impl Iterator<Item = Distance>,
    ) -> Option<Notice> {
        weights.filter(|weight| weight.decimals() > self.decimals).find_map(|weight| {
            let rounded = self.distance(self.units(weight));
            (rounded.to_f64() > weight.to_f64() * (1.0 + NEGLIGIBLE)).then(|| {
                NoticeKind::Rounded.saying(format!(
                    "weights were rounded up to {} decimals so that their sums fit 64 bits: \
                     {weight} became {rounded}",
                    self.decimals
                ))
            })
        })
    }
}

/// Whether no simple path of up to `hops` of these edges can overflow. The weights are only added
/// up if the heaviest alone does not settle it.
pub(crate) fn paths_fit(heaviest: u64, weights: impl Iterator<Item = u64>, hops: usize) -> bool {
    u128::from(heaviest) * hops.max(1) as u128 <= LONGEST_PATH
        || u128::from(heaviest) <= LONGEST_PATH
            && weights.map(u128::from).sum::<u128>() <= LONGEST_PATH
}
