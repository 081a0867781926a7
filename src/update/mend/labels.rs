//! Derives the stored labels that changed stars reach, the highest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashSet;

use super::Mend;
use crate::error::Result;
use crate::graph::Side;
use crate::monitor::Monitor;
use crate::shortcuts::{Stars, StoredLabels, derive};
use crate::store::Store;

impl Mend {
    pub(super) fn make_labels(&mut self, store: &Store, monitor: &Monitor) -> Result<()> {
        let mut listed: HashSet<_> = self.stars.keys().copied().collect();
        let mut waiting: BinaryHeap<_> =
            self.stars.iter().map(|(&v, star)| Reverse((star.depth(), v))).collect();
        let (mut relabelled, mut children) = (HashSet::default(), Vec::new());
        while let Some(Reverse((depth, v))) = waiting.pop() {
            monitor.check()?;
            if !self.over(store).star(v)?.is_stored() {
                self.stale.push(v);
                continue;
            }
            let was_stored = v < store.meta().numbers && store.star(v)?.is_stored();
            for side in self.profile.direction.sides() {
                let stars = self.over(store);
                let label = derive(&stars, v, side)?;
                if !was_stored || *stars.stored_label(v, side)? != *label {
                    self.labels.insert(self.profile.position(v, side), label);
                    relabelled.insert(v);
                }
            }
            // A label depends on those of its heads. A vertex below has only heads that this one has too.
            let stars = self.over(store);
            children.extend(stars.star(v)?.children());
            for child in children.drain(..) {
                let star = stars.star(child)?;
                let mut heads = star.shortcuts(Side::Out).iter();
                if heads.any(|up| relabelled.contains(&up.head)) && listed.insert(child) {
                    waiting.push(Reverse((depth + 1, child)));
                }
            }
        }
        Ok(())
    }
}
