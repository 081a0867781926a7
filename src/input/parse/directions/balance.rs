//! How the weights of the way back compare with those of the way there.

use crate::distance::Distance;

/// The two ways of one edge.
#[derive(Clone, Copy)]
pub(crate) struct BothWays {
    pub(crate) forth: Distance,
    pub(crate) back: Distance,
}

impl BothWays {
    fn heavier(self) -> Distance {
        self.forth.max(self.back)
    }

    fn ratio(self) -> f64 {
        self.heavier().to_f64() / self.forth.min(self.back).to_f64()
    }
}

#[derive(Default)]
pub(crate) struct Balance {
    /// Whether some edge lacks the way back, or has nothing else.
    pub(crate) has_one_way: bool,
    /// The edges with a length both ways.
    compared: u64,
    /// Those of them whose ways differ more than a hill or a jam explains.
    lopsided: u64,
    /// The heaviest of those whose weight looks like a stand-in for "closed".
    stand_in: Option<BothWays>,
    worst: Option<BothWays>,
}

impl Balance {
    pub(super) fn add(&mut self, forth: Option<Distance>, back: Option<Distance>) {
        self.has_one_way |= forth.is_some() != back.is_some();
        let Some((forth, back)) = forth.zip(back).filter(|&(a, b)| a.min(b) > Distance::ZERO)
        else {
            return;
        };
        let ways = BothWays { forth, back };
        self.compared += 1;
        if forth == back || ways.ratio() < 10.0 {
            return;
        }
        self.lopsided += u64::from(ways.ratio() >= 50.0);
        if self.worst.is_none_or(|worst| worst.ratio() < ways.ratio()) {
            self.worst = Some(ways);
        }
        if self.stand_in.is_none_or(|other| other.heavier() < ways.heavier())
            && is_stand_in(ways.heavier())
        {
            self.stand_in = Some(ways);
        }
    }

    /// A weight that probably means "closed".
    pub(crate) fn stand_in(&self) -> Option<Distance> {
        self.stand_in.map(BothWays::heavier)
    }

    /// An example, if the two columns seem not to hold the same measure.
    pub(crate) fn mismatch(&self) -> Option<BothWays> {
        self.worst.filter(|worst| 2 * self.lopsided > self.compared || worst.ratio() >= 1000.0)
    }
}

/// Whether it is a number such as 1000000, 99999 or the largest 32-bit integer.
fn is_stand_in(weight: Distance) -> bool {
    let is_round = |number: u64| number >= 1000 && 10u64.pow(number.ilog10()) == number;
    weight.to_u64().is_some_and(|whole| {
        let next = whole.saturating_add(1);
        is_round(whole) || is_round(next) || whole > 30_000 && next.is_power_of_two()
    })
}
