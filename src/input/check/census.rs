//! Statistics of a matrix's entries, gathered in passes that do not keep them.

use std::hash::{BuildHasher, Hash};

use crate::distance::Distance;
use crate::error::Result;
use crate::graph::{Stripe, Vertex, Visit};

fn hash(value: impl Hash) -> u64 {
    foldhash::quality::FixedState::default().hash_one(value)
}

#[derive(Default)]
pub(super) struct Census {
    entries: u64,
    pub(super) zeros: u64,
    /// Whether some pair has no path.
    pub(super) has_gaps: bool,
    /// Sums of hashes of the two triangles, which agree if the triangles do.
    pub(super) above: u64,
    pub(super) below: u64,
}

impl Census {
    pub(super) fn add(&mut self, stripe: &Stripe) {
        let from = stripe.from;
        for (to, distance) in stripe.others() {
            let triangle = if to > from { &mut self.above } else { &mut self.below };
            *triangle = triangle.wrapping_add(hash((to.min(from), to.max(from), distance)));
            self.entries += 1;
            self.zeros += u64::from(distance == Some(Distance::ZERO));
            self.has_gaps |= distance.is_none();
        }
    }

    pub(super) fn is_mostly_zero(&self) -> bool {
        4 * self.zeros > self.entries
    }
}

/// Looks for zeros and gaps that distances cannot have, and that the weights of edges can.
pub(super) struct Audit {
    /// For each point, one that it has a path to and that is no higher.
    parents: Vec<Vertex>,
    /// Two points without a distance, though others join them.
    pub(super) stray_gap: Option<[Vertex; 2]>,
    /// Two points at distance 0 that are not equally far from the others.
    pub(super) stray_zero: Option<[Vertex; 2]>,
}

impl Audit {
    pub(super) fn new(points: usize) -> Self {
        Self { parents: (0..points as Vertex).collect(), stray_gap: None, stray_zero: None }
    }

    pub(super) fn run(&mut self, scan: impl Fn(&mut Visit) -> Result<()>) -> Result<()> {
        let mut row_sums = vec![0u64; self.parents.len()];
        scan(&mut |stripe| {
            for (to, distance) in stripe.others() {
                for end in [stripe.from, to] {
                    row_sums[end as usize] = row_sums[end as usize].wrapping_add(hash(distance));
                }
                if distance.is_some() {
                    let (one, other) = (self.root(stripe.from), self.root(to));
                    self.parents[one.max(other) as usize] = one.min(other);
                }
            }
            Ok(())
        })?;
        scan(&mut |stripe| {
            for (to, distance) in stripe.others() {
                let (from, pair) = (stripe.from, Some([stripe.from, to]));
                if distance.is_none() && self.root(from) == self.root(to) {
                    self.stray_gap = self.stray_gap.or(pair);
                }
                if distance == Some(Distance::ZERO)
                    && row_sums[from as usize] != row_sums[to as usize]
                {
                    self.stray_zero = self.stray_zero.or(pair);
                }
            }
            Ok(())
        })
    }

    pub(super) fn components(&self) -> u64 {
        (0..).zip(&self.parents).filter(|&(v, &parent)| v == parent).count() as u64
    }

    fn root(&mut self, mut v: Vertex) -> Vertex {
        while self.parents[v as usize] != v {
            self.parents[v as usize] = self.parents[self.parents[v as usize] as usize];
            v = self.parents[v as usize];
        }
        v
    }
}
