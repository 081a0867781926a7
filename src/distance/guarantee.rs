//! The proven upper bounds on an answer.

use std::fmt;

use crate::options::Method;

/// How far above the true distance `d` an answer can be. It prints as a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Guarantee(pub(crate) Bound);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bound {
    /// `factor * d + plus`
    Linear { factor: u32, plus: u32 },
    /// `d + 4(2 + D)^(k-2)`, where `D = ceil(d^(1/(k-1)))`
    Balls { k: u32 },
    /// `d + 4(1 + D)^(k-2)`, and `(2k-1)d`
    Clusters { k: u32 },
    /// `d + (D + 4)^(k-1) - D^(k-1)`
    Emulator { k: u32 },
}

impl Guarantee {
    pub(crate) const TWO_ONE: Self = Self(Bound::Linear { factor: 2, plus: 1 });

    pub(crate) const fn stretch(factor: u32) -> Self {
        Self(Bound::Linear { factor, plus: 0 })
    }

    /// The largest answer allowed for a pair whose true distance is `d`.
    ///
    #[doc = with_town!()]
    /// assert_eq!(oracle.info().guarantee.unwrap().upper_bound(10.0), 50.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn upper_bound(self, d: f64) -> f64 {
        let root = |k: u32| {
            let near = d.powf(1.0 / f64::from(k - 1)).round();
            if near.powi(k as i32 - 1) >= d { near } else { near + 1.0 }
        };
        match self.0 {
            Bound::Linear { factor, plus } => f64::from(factor) * d + f64::from(plus),
            Bound::Balls { k } => d + 4.0 * (2.0 + root(k)).powi(k as i32 - 2),
            Bound::Clusters { k } => {
                (d + 4.0 * (1.0 + root(k)).powi(k as i32 - 2)).min(f64::from(2 * k - 1) * d)
            }
            Bound::Emulator { k } => {
                d + (root(k) + 4.0).powi(k as i32 - 1) - root(k).powi(k as i32 - 1)
            }
        }
    }

    /// The shortest true distance, in units, that could have produced this estimate.
    pub(crate) fn least_behind(self, estimate: u64) -> u64 {
        match self.0 {
            Bound::Linear { factor, plus } => {
                estimate.saturating_sub(plus.into()).div_ceil(factor.into())
            }
            _ => 0,
        }
    }
}

impl fmt::Display for Guarantee {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let root = |k: u32| format!("where D = ceil(d^(1/{}))", k - 1);
        match self.0 {
            Bound::Linear { factor: 1, plus: 0 } => write!(f, "d"),
            Bound::Linear { factor, plus: 0 } => write!(f, "{factor}d"),
            Bound::Linear { factor, plus } => write!(f, "{factor}d+{plus}"),
            Bound::Balls { k: 2 } | Bound::Emulator { k: 2 } => write!(f, "d+4"),
            Bound::Clusters { k: 2 } => write!(f, "min(3d, d+4)"),
            Bound::Balls { k } => write!(f, "d+4(2+D)^{}, {}", k - 2, root(k)),
            Bound::Clusters { k } => {
                write!(f, "min({}d, d+4(1+D)^{}), {}", 2 * k - 1, k - 2, root(k))
            }
            Bound::Emulator { k } => write!(f, "d+(D+4)^{0}-D^{0}, {1}", k - 1, root(k)),
        }
    }
}

impl Method {
    pub(crate) fn guarantee(self, levels: u8) -> Guarantee {
        match self {
            Self::ThorupZwick | Self::BaswanaSen | Self::Auto => {
                Guarantee::stretch(2 * u32::from(levels) - 1)
            }
            Self::Stretch2 => Guarantee::stretch(2),
            Self::Stretch21 => Guarantee::TWO_ONE,
            Self::HubLabels | Self::Search => Guarantee::stretch(1),
        }
    }
}
