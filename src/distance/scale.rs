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
pub(crate) const NEGLIGIBLE: f64 = 1e-9;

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

    /// The most units that are no more than `distance`, and no infinity.
    pub(crate) fn units_within(self, distance: Distance) -> u64 {
        let units = self.units(distance).min(INFINITY - 1);
        units - u64::from(self.distance(units) > distance)
    }

    /// The distance, unless it is infinite.
    #[inline(always)]
    pub(crate) fn finite(self, units: u64) -> Option<Distance> {
        (units != INFINITY).then(|| self.distance(units))
    }

    /// Writes what [`Distance::to_f64`] gives for each.
    #[inline(always)]
    pub(crate) fn write_floats(self, units: &[u64], out: &mut [f64]) {
        /// Adding 2^52 to a smaller integer puts its bits in the fraction of a float. Vector instructions can convert
        /// numbers that way, though they cannot convert 64-bit integers directly.
        const SMALL: f64 = (1u64 << 52) as f64;
        let is_small =
            units.iter().fold(0, |bits, units| bits | units.wrapping_add(1)) < SMALL as u64;
        let pairs = out.iter_mut().zip(units);
        match 10u64.checked_pow(self.decimals.into()).filter(|_| is_small) {
            // All of infinity's bits are set, which makes a NaN.
            Some(power) => {
                for (out, &units) in pairs {
                    let value = (f64::from_bits(units | SMALL.to_bits()) - SMALL) / power as f64;
                    *out = if value < f64::INFINITY { value } else { f64::INFINITY };
                }
            }
            None => pairs.for_each(|(out, &units)| {
                *out = self.finite(units).map_or(f64::INFINITY, Distance::to_f64)
            }),
        }
    }

    /// The first of the weights that this scale moves noticeably.
    pub(crate) fn first_moved(
        self,
        weights: impl IntoIterator<Item = Distance>,
    ) -> Option<Distance> {
        weights.into_iter().filter(|weight| weight.decimals() > self.decimals).find(|&weight| {
            self.distance(self.units(weight)).to_f64() > weight.to_f64() * (1.0 + NEGLIGIBLE)
        })
    }

    /// A warning, if there is such a weight.
    pub(crate) fn rounding_warning(
        self,
        weights: impl Iterator<Item = Distance>,
    ) -> Option<Notice> {
        self.first_moved(weights).map(|weight| {
            NoticeKind::Rounded.saying(format!(
                "weights were rounded up to {} decimals so that their sums fit 64 bits: {weight} became {}",
                self.decimals,
                self.distance(self.units(weight))
            ))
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
