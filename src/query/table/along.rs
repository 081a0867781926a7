//! Tables of the sums of a measure along shortest paths. Each cell follows the very path of its pair.

use std::sync::{Arc, Mutex};

use rayon::prelude::*;

use super::rows::{Rows, Table, Work};
use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{Arcs, NO_VERTEX, Side, Vertex};
use crate::index::{Labels, MeasuredShortcuts, Sweep};
use crate::monitor::Monitor;
use crate::query::Context;
use crate::query::view::{MeasureRef, Snapshot};
use crate::search::Search;
use crate::store::StoredGraph;
use crate::system::MemoryBudget;
use crate::system::parallel::lock;

/// A path takes about as long as measuring the edges of so many vertices does.
const VERTICES_A_PATH: usize = 256;

/// With exact labels, so many paths are quicker than one whole search.
const FEW_COLUMNS: usize = 8;

/// Makes the tables along one measure, and keeps what they share for as long as its generation lasts.
#[derive(Clone)]
pub(crate) struct MeasureTables {
    pub(crate) context: Context,
    pub(crate) measure: String,
    latest: Arc<Mutex<Option<Arc<MeasuredGraph>>>>,
}

/// The whole graph of one generation, with the measure.
struct MeasuredGraph {
    /// The [serial](crate::query::Snapshot::serial) of the graph, and the side that paths start on.
    subject: (u64, Side),
    measured: Measured,
}

enum Measured {
    Shortcuts(MeasuredShortcuts),
    Arcs(MeasuredArcs),
}

impl MeasureTables {
    pub(crate) fn new(context: Context, measure: &str) -> Self {
        Self { context, measure: measure.into(), latest: Arc::default() }
    }

    /// `context` is a snapshot.
    pub(crate) fn rows(
        &self,
        context: &Context,
        sources: &[Vertex],
        targets: &[Vertex],
    ) -> Result<Rows> {
        let (from, to) = (
            context.ids_on(sources, context.side)?,
            context.ids_on(targets, context.side.opposite())?,
        );
        let (height, width) = (from.len(), to.len());
        MemoryBudget::require((height as u64).saturating_mul(8 * width as u64), "so many sums")?;
        let (measure, is_small) = context.read(|snapshot| {
            let mut listed = from.iter().chain(&*to).filter(|&&v| v != NO_VERTEX);
            listed.try_for_each(|&v| snapshot.require_live(v))?;
            let is_exact = context.labels(snapshot).is_some_and(Labels::are_exact);
            let is_small = match snapshot.tree().is_some() {
                true => height * width <= snapshot.id_count() as usize / VERTICES_A_PATH,
                false => height * width <= 1 || is_exact && width <= FEW_COLUMNS,
            };
            Ok((snapshot.measure(&self.measure)?, is_small))
        })?;
        let mut cells = vec![INFINITY; height * width];
        let single = |ends: [Vertex; 2]| match ends.contains(&NO_VERTEX) {
            true => Ok(INFINITY),
            false => context
                .read(|snapshot| context.along(snapshot, ends, snapshot.measure(&self.measure)?)),
        };
        let measured_graph = (!is_small).then(|| self.measured_graph(context)).transpose()?;
        let stage = context.monitor.stage("summing along paths", height);
        let rows = cells.par_chunks_mut(width.max(1)).zip(&*from).filter(|&(_, &u)| u != NO_VERTEX);
        match measured_graph.as_ref().map(|measured_graph| &measured_graph.measured) {
            None => rows.try_for_each(|(row, &u)| {
                row.par_iter_mut()
                    .zip(&*to)
                    .try_for_each(|(cell, &v)| single([u, v]).map(|sum| *cell = sum))?;
                stage.advance(1)
            }),
            Some(Measured::Arcs(arcs)) => {
                rows.try_for_each_init(Default::default, |scratch, (row, &u)| {
                    arcs.row(u, &to, scratch, row);
                    stage.advance(1)
                })
            }
            Some(Measured::Shortcuts(shortcuts)) => {
                let sweep = Sweep::new(shortcuts, context.side, &to);
                rows.try_for_each_init(Default::default, |scratch, (row, &u)| {
                    for ((cell, &v), sum) in row.iter_mut().zip(&*to).zip(sweep.row(u, scratch)) {
                        *cell = sum.map_or_else(|| single([u, v]), Ok)?;
                    }
                    stage.advance(1)
                })
            }
        }?;
        // A round trip of no length could tie with staying at a no-through vertex.
        for (row, &u) in
            cells.chunks_mut(width.max(1)).zip(sources).filter(|&(_, &u)| u != NO_VERTEX)
        {
            row.iter_mut().zip(targets).filter(|&(_, &v)| v == u).for_each(|(cell, _)| *cell = 0);
        }
        Ok(Rows::new(
            Table { height, width, scale: measure.scale, work: Work::Done(cells) },
            &context.monitor,
        ))
    }

    fn measured_graph(&self, context: &Context) -> Result<Arc<MeasuredGraph>> {
        let known = lock(&self.latest).clone();
        let measured_graph = context.read(|snapshot| {
            let subject = (snapshot.serial(), context.side);
            if let Some(known) = known.as_ref().filter(|known| known.subject == subject) {
                return Ok(known.clone());
            }
            let measure = snapshot.measure(&self.measure)?;
            let (monitor, mut scratch) = (&context.monitor, Vec::new());
            let value = |v, side, head| snapshot.value_on(measure, [v, head], side, &mut scratch);
            let measured = match snapshot.tree() {
                Some(tree) => Measured::Shortcuts(MeasuredShortcuts::new(tree, value, monitor)?),
                None => {
                    Measured::Arcs(MeasuredArcs::new(snapshot, context.side, measure, monitor)?)
                }
            };
            Ok(Arc::new(MeasuredGraph { subject, measured }))
        })?;
        *lock(&self.latest) = Some(measured_graph.clone());
        Ok(measured_graph)
    }
}

/// One side of a graph, with the measure of each arc.
pub(super) struct MeasuredArcs {
    graph: Arc<StoredGraph>,
    side: Side,
    /// Where each vertex's values start.
    firsts: Vec<usize>,
    values: Vec<u64>,
}

/// Reusable scratch space for rows.
#[derive(Default)]
pub(crate) struct Scratch {
    search: Search,
    sums: Vec<u64>,
}

impl MeasuredArcs {
    pub(super) fn new(
        snapshot: Snapshot,
        side: Side,
        measure: MeasureRef,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (graph, mut input_edges) = (snapshot.graph(monitor)?.clone(), Vec::new());
        let (mut firsts, mut values) = (Vec::new(), Vec::new());
        for v in graph.adjacency.vertices() {
            monitor.check()?;
            firsts.push(values.len());
            for arc in graph.adjacency.side(side).arcs(v) {
                values.push(snapshot.value_on(measure, [v, arc.head], side, &mut input_edges)?);
            }
        }
        Ok(Self { graph, side, firsts, values })
    }

    /// Writes the cells of the targets that are reached. The search stops at the last.
    pub(super) fn row(
        &self,
        source: Vertex,
        targets: &[Vertex],
        scratch: &mut Scratch,
        out: &mut [u64],
    ) {
        let (graph, Scratch { search, sums }) = (self.graph.adjacency.side(self.side), scratch);
        // Never breadth-first, which would break ties otherwise than the search for a single path.
        search.restart_for(graph.vertex_count());
        sums.clear();
        sums.resize(graph.vertex_count(), INFINITY);
        if (source as usize) < sums.len() {
            search.offer(source, 0, NO_VERTEX);
        }
        for (cell, &target) in out.iter_mut().zip(targets) {
            while sums.get(target as usize) == Some(&INFINITY)
                && let Some(next) = search.settle(graph, |_, _| true)
            {
                let (parent, port) =
                    (next.parent as usize, || graph.port(next.parent, next.vertex).unwrap_or(0));
                let onward =
                    |&sum: &u64| sum.saturating_add(self.values[self.firsts[parent] + port()]);
                sums[next.vertex as usize] = sums.get(parent).map_or(0, onward);
            }
            *cell = sums.get(target as usize).copied().unwrap_or(INFINITY);
        }
    }
}
