//! Groups items by their hubs, with a counting sort.

use std::ops::Range;

use crate::label::Rank;

/// Where each hub's items lie in an array.
pub(crate) struct ByHub {
    /// By rank. The group 0 is empty.
    groups: Vec<u32>,
    /// Where each group starts, and where the last ends.
    bounds: Vec<usize>,
}

impl ByHub {
    /// `ranks` has the hub of each item. Returns where each item goes, too. Those of a hub keep their order.
    pub(crate) fn new(ranks: &[Rank]) -> (Self, Vec<usize>) {
        let mut groups = vec![0; ranks.iter().max().map_or(0, |&last| last as usize + 1)];
        let mut sizes = vec![0];
        let mut positions = Vec::with_capacity(ranks.len());
        for &rank in ranks {
            let group = &mut groups[rank as usize];
            if *group == 0 {
                *group = sizes.len() as u32;
                sizes.push(0);
            }
            positions.push(sizes[*group as usize]);
            sizes[*group as usize] += 1;
        }
        let mut bounds = vec![0];
        sizes.into_iter().for_each(|size| bounds.push(bounds[bounds.len() - 1] + size));
        for (position, &rank) in positions.iter_mut().zip(ranks) {
            *position += bounds[groups[rank as usize] as usize];
        }
        (Self { groups, bounds }, positions)
    }

    #[inline(always)]
    pub(crate) fn range(&self, rank: Rank) -> Range<usize> {
        let group = self.groups.get(rank as usize).map_or(0, |&group| group as usize);
        self.bounds[group]..self.bounds[group + 1]
    }

    pub(crate) fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.bounds.windows(2).map(|pair| pair[0]..pair[1])
    }
}
