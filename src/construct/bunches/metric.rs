//! Bunches from a distance matrix that is read once and never held (Thorup-Zwick 3.1 and 3.8).
//!
//! A triangular file gives half of a vertex's distances in other vertices' rows, so no bunch is
//! final before the end. Each vertex keeps the centers that are nearer than the next level as far
//! as it has seen, and drops them as nearer ones turn up.

use super::spill::{Spill, Workspace};
use super::spool::{Bunches, Spool};
use super::triangles::TriangleSample;
use crate::distance::{Distance, Scale};
use crate::error::Result;
use crate::graph::{DistanceMatrix, Vertex};
use crate::label::Entry;
use crate::method::Hierarchy;
use crate::monitor::Monitor;

pub(crate) struct MetricBunches {
    pub(crate) bunches: Bunches,
    pub(crate) scale: Scale,
    /// False if the sample held a triangle that breaks the inequality.
    pub(crate) is_metric: bool,
}

pub(crate) fn metric_bunches(
    matrix: &DistanceMatrix,
    hierarchy: &Hierarchy,
    monitor: &Monitor,
) -> Result<MetricBunches> {
    let points = matrix.point_count();
    let mut open = Shortlists::new(hierarchy);
    let mut triangles = TriangleSample::new(points);
    (0..points as Vertex).for_each(|v| open.offer(v, v, Distance::ZERO));
    matrix.scan(monitor, |v, center, distance| {
        open.offer(v, center, distance);
        triangles.note(v, center, distance);
    })?;
    (0..points).for_each(|v| open.prune(v));

    let kept = || open.candidates.iter().flatten().map(|candidate| candidate.distance);
    let scale = Scale::fit(kept(), 1)?;
    let violation = triangles.warning(&matrix.names);
    let is_metric = violation.is_none();
    monitor.warn(scale.rounding_warning(kept()).into_iter().chain(violation));

    // The candidates that it replaces took more memory than it will.
    let spill = Spill::new(Workspace { folder: Default::default(), memory: u64::MAX }, 1);
    let mut spool = Spool::new(points, &spill.into());
    for (v, bunch) in (0..).zip(open.candidates) {
        for Candidate { center, distance } in bunch {
            spool.push(v, Entry { center, port: 0, distance: scale.units(distance) });
        }
    }
    Ok(MetricBunches { bunches: Bunches::new(points, [spool]), scale, is_metric })
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    center: Vertex,
    distance: Distance,
}

struct Shortlists<'a> {
    hierarchy: &'a Hierarchy,
    /// For each level and vertex, the least distance seen to a center above that level.
    limits: Vec<Vec<Option<Distance>>>,
    candidates: Vec<Vec<Candidate>>,
}

impl<'a> Shortlists<'a> {
    fn new(hierarchy: &'a Hierarchy) -> Self {
        let points = hierarchy.vertex_count();
        let limits = vec![vec![None; points]; hierarchy.levels().into()];
        Self { hierarchy, limits, candidates: vec![Vec::new(); points] }
    }

    #[inline]
    fn offer(&mut self, v: Vertex, center: Vertex, distance: Distance) {
        let (v, level) = (v as usize, usize::from(self.hierarchy.level(center)));
        if self.limits[level][v].is_some_and(|limit| distance >= limit) {
            return;
        }
        for limits in &mut self.limits[..level] {
            limits[v] = Some(limits[v].map_or(distance, |limit| limit.min(distance)));
        }
        if self.candidates[v].len() == self.candidates[v].capacity() {
            self.prune(v);
            let room = self.candidates[v].len() / 2 + 8;
            self.candidates[v].reserve_exact(room);
        }
        self.candidates[v].push(Candidate { center, distance });
    }

    /// Drops what the next level has overtaken, and the longer of two distances to one center.
    fn prune(&mut self, v: usize) {
        let candidates = &mut self.candidates[v];
        candidates.retain(|candidate| {
            let level = usize::from(self.hierarchy.level(candidate.center));
            self.limits[level][v].is_none_or(|limit| candidate.distance < limit)
        });
        candidates.sort_unstable();
        candidates.dedup_by_key(|candidate| candidate.center);
    }
}
