//! Questions whose answers are numbers.

use std::mem::MaybeUninit;

use distoracle::{Distance, ToVertex, VertexId};

use crate::arguments::{Cells, Ids, Text, Texts};
use crate::oracle::Oracle;
use crate::status::{Outcome, Status, answer, call, required};

#[inline]
fn or_infinity(distance: Option<Distance>) -> f64 {
    distance.map_or(f64::INFINITY, Distance::to_f64)
}

#[inline]
fn vertex(id: u32) -> VertexId {
    VertexId::from_index(id as usize)
}

fn vertices(ids: &Ids, count: usize, name: &str) -> Outcome<Vec<VertexId>> {
    Ok(ids.get(count, name)?.iter().copied().map(vertex).collect())
}

impl Oracle {
    #[inline]
    fn distance<V: ToVertex>(&self, from: V, to: V) -> Outcome<f64> {
        Ok(or_infinity(match &self.along {
            None => self.inner.distance(from, to)?,
            Some(along) => along.distance(from, to)?,
        }))
    }

    fn distances<V: ToVertex + Sync>(&self, from: Vec<V>, to: Vec<V>, mut out: Cells) -> Outcome {
        let (out, pairs) = (out.get(from.len())?, from.into_iter().zip(to).collect::<Vec<_>>());
        let found = match &self.along {
            None => self.inner.distances(&pairs)?,
            Some(along) => along.distances(&pairs)?,
        };
        out.iter_mut().zip(found).for_each(|(out, distance)| *out = or_infinity(distance));
        Ok(())
    }

    fn matrix<V: ToVertex>(&self, from: &[V], to: &[V], mut out: Cells) -> Outcome {
        let out = out.get(from.len().saturating_mul(to.len()))?;
        let mut rows = match &self.along {
            None => self.inner.matrix(from, to)?,
            Some(along) => along.matrix(from, to)?,
        };
        Ok(rows.fill(out).map(drop)?)
    }
}

/// The distance between two vertices, within the store's guarantee. It is INFINITY if no path exists.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_distance(
    oracle: Option<&Oracle>,
    from: Text,
    to: Text,
    out: Option<&mut MaybeUninit<f64>>,
) -> Status {
    answer(out, || required(oracle, "oracle")?.distance(from.get("from")?, to.get("to")?))
        .told_to(oracle)
}

/// The distance from each of `from` to the vertex at the same position in `to`, on all threads.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_distances(
    oracle: Option<&Oracle>,
    from: Texts,
    to: Texts,
    count: usize,
    out: Cells,
) -> Status {
    call(|| {
        required(oracle, "oracle")?.distances(
            from.texts(count, "from")?,
            to.texts(count, "to")?,
            out,
        )
    })
    .told_to(oracle)
}

/// The distance from each of `from` to each of `to`, row by row. `out` has room for `rows * columns`.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_matrix(
    oracle: Option<&Oracle>,
    from: Texts,
    rows: usize,
    to: Texts,
    columns: usize,
    out: Cells,
) -> Status {
    call(|| {
        let (from, to) = (from.texts(rows, "from")?, to.texts(columns, "to")?);
        required(oracle, "oracle")?.matrix(&from, &to, out)
    })
    .told_to(oracle)
}

/// The id of a vertex, which saves looking its name up in a hot loop. It stays valid through updates and in later
/// processes, but not through a rebuild.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_vertex(
    oracle: Option<&Oracle>,
    name: Text,
    out: Option<&mut MaybeUninit<u32>>,
) -> Status {
    answer(out, || Ok(required(oracle, "oracle")?.inner.vertex(name.get("name")?)?.index() as u32))
        .told_to(oracle)
}

/// As distoracle_distance.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_distance_by_id(
    oracle: Option<&Oracle>,
    from: u32,
    to: u32,
    out: Option<&mut MaybeUninit<f64>>,
) -> Status {
    answer(out, || required(oracle, "oracle")?.distance(vertex(from), vertex(to))).told_to(oracle)
}

/// As distoracle_distances.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_distances_by_id(
    oracle: Option<&Oracle>,
    from: Ids,
    to: Ids,
    count: usize,
    out: Cells,
) -> Status {
    call(|| {
        let (from, to) = (vertices(&from, count, "from")?, vertices(&to, count, "to")?);
        required(oracle, "oracle")?.distances(from, to, out)
    })
    .told_to(oracle)
}

/// As distoracle_matrix.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_matrix_by_id(
    oracle: Option<&Oracle>,
    from: Ids,
    rows: usize,
    to: Ids,
    columns: usize,
    out: Cells,
) -> Status {
    call(|| {
        let (from, to) = (vertices(&from, rows, "from")?, vertices(&to, columns, "to")?);
        required(oracle, "oracle")?.matrix(&from, &to, out)
    })
    .told_to(oracle)
}

/// The distance as `upper`, and what the true one is proven to be at least. Both are INFINITY if no path exists.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_bounds(
    oracle: Option<&Oracle>,
    from: Text,
    to: Text,
    lower: Option<&mut MaybeUninit<f64>>,
    upper: Option<&mut MaybeUninit<f64>>,
) -> Status {
    call(|| {
        let (lower, upper) = (required(lower, "lower")?, required(upper, "upper")?);
        let both =
            required(oracle, "oracle")?.by_weight()?.answer(from.get("from")?, to.get("to")?)?;
        lower.write(or_infinity(both.map(|it| it.lower_bound)));
        upper.write(or_infinity(both.map(|it| it.distance)));
        Ok(())
    })
    .told_to(oracle)
}

/// The weight of the edge from one vertex to another. It is INFINITY if there is no such edge.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_weight(
    oracle: Option<&Oracle>,
    from: Text,
    to: Text,
    out: Option<&mut MaybeUninit<f64>>,
) -> Status {
    answer(out, || {
        let oracle = required(oracle, "oracle")?.by_weight()?;
        Ok(or_infinity(oracle.weight(from.get("from")?, to.get("to")?)?))
    })
    .told_to(oracle)
}
