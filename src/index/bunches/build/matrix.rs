//! Bunches from a distance matrix that is read once and never held (Thorup-Zwick 3.1 and 3.8).
//!
//! A triangular file gives half of a vertex's distances in other vertices' rows, so no bunch is
//! final before the end. Each vertex keeps the centers that are nearer than the next level as far
//! as it has seen, and drops them as nearer ones turn up.

use super::spill::Spill;
use super::transpose::{Bunches, TransposeBuffer};
use crate::distance::{Distance, Scale};
use crate::error::{Remedy, Result, message};
use crate::graph::{DistanceMatrix, Names, Vertex};
use crate::index::entry::Entry;
use crate::index::plan::Workspace;
use crate::monitor::{Monitor, Notice, NoticeKind};
use crate::store::Hierarchy;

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

    // No limit on memory is needed: the buffer is smaller than the candidates that it replaces.
    let spill = Spill::new(Workspace { folder: Default::default(), memory: u64::MAX }, 1);
    let mut transposed = TransposeBuffer::new(points, &spill.into());
    for (v, bunch) in (0..).zip(open.candidates) {
        for Candidate { center, distance } in bunch {
            transposed.push(v, Entry { center, port: 0, distance: scale.units(distance) });
        }
    }
    Ok(MetricBunches { bunches: Bunches::new(points, [transposed]), scale, is_metric })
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

/// All triangles among this many points are checked.
const SAMPLE: usize = 200;

/// The share by which a side may be too long before it counts: floats are not exact.
const TOLERANCE: f64 = 1e-12;

/// The distances among evenly spaced points.
pub(super) struct TriangleSample {
    points: Vec<Vertex>,
    position: Vec<Option<u8>>,
    distances: Vec<Vec<Option<Distance>>>,
}

impl TriangleSample {
    pub(super) fn new(point_count: usize) -> Self {
        let size = point_count.min(SAMPLE);
        let points: Vec<_> = (0..size).map(|at| (at * point_count / size) as Vertex).collect();
        let mut position = vec![None; point_count];
        for (at, &point) in points.iter().enumerate() {
            position[point as usize] = Some(at as u8);
        }
        Self { points, position, distances: vec![vec![None; size]; size] }
    }

    #[inline]
    pub(super) fn note(&mut self, u: Vertex, v: Vertex, distance: Distance) {
        if let (Some(u), Some(v)) = (self.position[u as usize], self.position[v as usize]) {
            let known = &mut self.distances[usize::from(u)][usize::from(v)];
            *known = Some(known.map_or(distance, |known| known.min(distance)));
        }
    }

    /// Describes the worst broken triangle, if there is one.
    pub(super) fn warning(&self, names: &Names) -> Option<Notice> {
        let exact = |a: usize, b: usize| self.distances[a][b].unwrap_or(Distance::ZERO);
        let size = self.points.len();
        // A side that is missing, between components or on the diagonal, breaks no triangle.
        let lengths = |row: &Vec<Option<Distance>>| {
            row.iter().map(|side| side.map_or(f64::NAN, Distance::to_f64)).collect()
        };
        let rows: Vec<Vec<f64>> = self.distances.iter().map(lengths).collect();
        let (mut worst, mut least_share) = (None, 1.0 - TOLERANCE);
        for (a, c) in (0..size).flat_map(|c| (0..c).map(move |a| (a, c))) {
            for b in 0..size {
                if rows[a][b] + rows[c][b] < least_share * rows[a][c] {
                    (worst, least_share) =
                        (Some([a, b, c]), (rows[a][b] + rows[c][b]) / rows[a][c]);
                }
            }
        }
        let [a, b, c] = worst?;
        let side = |from: usize, to: usize| {
            let [u, v] = [from, to].map(|at| names.get(self.points[at]).escape_debug());
            format!("d({u}, {v}) = {}", exact(from, to))
        };
        let [long, first, second] = [side(a, c), side(a, b), side(b, c)];
        Some(NoticeKind::NotMetric.saying(message![
            format!("the matrix breaks the triangle inequality: {long}, but {first} and {second}."),
            " The stretch bound does not hold, and an answer can be below the matrix's entry; ",
            Remedy::K(1),
            " keeps every entry"
        ]))
    }
}
