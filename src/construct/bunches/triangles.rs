//! Checks the triangle inequality, on which every bound rests, for a sample of a matrix's points.

use crate::distance::Distance;
use crate::error::{Remedy, message};
use crate::graph::{Names, Vertex};
use crate::monitor::{Notice, NoticeKind};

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
