//! Computes all hub labels.
//!
//! Low vertices are contracted away, and what is left is the *core*. The core is labelled by pruned
//! searches, and each vertex below it merges the labels of the neighbours it had when it left.

mod contraction;
pub(crate) mod hops;
mod merge;
mod order;
mod pruned;
mod time;
mod witness;

use rayon::prelude::*;

use super::forecast::HubForecast;
use super::label::{HubEncoder, RankingEncoder};
use crate::error::Result;
use crate::graph::{Direction, Side, Sided, Vertex};
use crate::index::entry::HubEntry;
use crate::index::hubs::label::HubRef;
use crate::index::label::prefetch_label;
use crate::index::plan::Job;
use crate::index::trees::{Encode, RUN, RunWriter};
use crate::monitor::Stage;
use crate::store::{Kind, LabelRecords, Meta, Records, StoredGraph};
use crate::system::parallel::{self, Pool};
use merge::Merger;
use time::TimeForecast;

pub(crate) use contraction::Contraction;
pub(crate) use hops::{HopFinder, ZeroWeightPorts};
pub(crate) use order::{contract_in_order, order};

impl HubLabels {
    /// Every vertex that `contraction` removed must rank below the neighbours it had then. With a
    /// `forecast`, a long build tells its time.
    pub(crate) fn new(
        contraction: Contraction,
        forecast: Option<HubForecast>,
        job: &Job,
    ) -> Result<Self> {
        let (order, profile, monitor) = (&job.graph.hierarchy, job.profile, job.monitor);
        const BATCH: usize = 128;
        let mut labels = Self::empty(profile.direction, order.vertex_count());
        let mut core = contraction.core();
        core.sort_unstable_by_key(|&v| order.rank(v));
        let time = TimeForecast::new(
            forecast.map(|label| label.entries),
            core.len(),
            order.vertex_count(),
            profile.direction,
        );
        let mut by_position = pruned::label(&contraction.graph_of(&core), time, monitor)?;
        for side in profile.direction.sides() {
            let batches = core.par_chunks(BATCH).zip(by_position[side].par_chunks_mut(BATCH)).map(
                |(vertices, labels)| {
                    let (mut encoder, mut batch) = (HubEncoder::new(profile), Batch::default());
                    for (&v, label) in vertices.iter().zip(labels) {
                        let ranked = |hub: HubEntry| HubEntry {
                            rank: order.rank(core[hub.rank as usize]),
                            ..hub
                        };
                        let hubs: Vec<HubEntry> =
                            std::mem::take(label).into_iter().map(ranked).collect();
                        batch.push(&mut encoder, v, side, &hubs);
                    }
                    batch.trimmed()
                },
            );
            labels.add(batches.collect());
        }

        let stage = monitor.stage("merging labels", order.vertex_count() - core.len());
        let workers = Pool::default();
        for round in contraction.into_rounds().into_iter().rev() {
            let merge = |first: usize| {
                let (mut batch, positions) =
                    (Batch::default(), first..round.len().min(first + BATCH));
                let new = || (Merger::new(order), HubEncoder::new(profile));
                workers.with(new, |(merger, encoder)| {
                    for (v, upward) in positions.clone().map(|at| round.get(at)) {
                        for side in profile.direction.sides() {
                            batch.push(encoder, v, side, merger.merge(v, side, &upward, &labels));
                        }
                    }
                });
                stage.advance(positions.len()).map(|()| batch.trimmed())
            };
            let batches = (0..round.len()).into_par_iter().step_by(BATCH).map(merge);
            labels.add(batches.collect::<Result<_>>()?);
        }
        Ok(labels)
    }
}

/// The labels that one task has made.
#[derive(Default)]
pub(super) struct Batch {
    bytes: Vec<u8>,
    /// Whose each label is, and where it ends.
    ends: Vec<(Vertex, Side, usize)>,
    entries: u64,
}

impl Batch {
    pub(super) fn push(
        &mut self,
        encoder: &mut HubEncoder,
        v: Vertex,
        side: Side,
        hubs: &[HubEntry],
    ) {
        encoder.append(v, Some(hubs), &mut self.bytes);
        self.ends.push((v, side, self.bytes.len()));
        self.entries += hubs.len() as u64;
    }

    /// The batch without spare capacity.
    pub(super) fn trimmed(self) -> Self {
        Self { bytes: self.bytes.as_slice().into(), ..self }
    }
}

#[derive(Clone, Copy, Default)]
struct Location {
    start: usize,
    len: u32,
    batch: u32,
}

pub(crate) struct HubLabels {
    batches: Vec<Vec<u8>>,
    positions: Sided<Vec<Location>>,
    entries: u64,
}

impl HubLabels {
    pub(super) fn empty(direction: Direction, vertices: usize) -> Self {
        Self {
            batches: Vec::new(),
            positions: Sided::new(direction, |_| vec![Location::default(); vertices]),
            entries: 0,
        }
    }

    pub(super) fn add(&mut self, batches: Vec<Batch>) {
        for Batch { bytes, ends, entries } in batches {
            let (mut start, batch) = (0, self.batches.len() as u32);
            for (v, side, end) in ends {
                self.positions[side][v as usize] =
                    Location { start, len: (end - start) as u32, batch };
                start = end;
            }
            self.batches.push(bytes);
            self.entries += entries;
        }
    }

    /// The label of `v`, which has been added.
    #[inline]
    pub(super) fn get(&self, v: Vertex, side: Side) -> HubRef<'_> {
        HubRef::new(self.bytes(v, side)).expect("the encoder's labels are valid")
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, v: Vertex, side: Side) {
        prefetch_label(Kind::Hubs, self.bytes(v, side));
    }

    #[inline(always)]
    fn bytes(&self, v: Vertex, side: Side) -> &[u8] {
        let Location { start, len, batch } = self.positions[side][v as usize];
        &self.batches[batch as usize][start..start + len as usize]
    }
}

impl LabelRecords for HubLabels {
    fn entries(&self) -> u64 {
        self.entries
    }

    fn write(
        self: Box<Self>,
        meta: &Meta,
        graph: &StoredGraph,
        out: &dyn Records,
        stage: &Stage,
    ) -> Result<()> {
        let zero_ports = ZeroWeightPorts::new(graph, &self);
        let firsts = graph.adjacency.vertices().step_by(RUN).collect();
        let new_state = || {
            (
                HopFinder::new(&graph.adjacency, &self),
                RankingEncoder::new(meta.profile, &graph.hierarchy),
            )
        };
        parallel::for_each_with(firsts, out.likes_order(), new_state, |(finder, encoder), first| {
            let (mut run, vertices) =
                (RunWriter::new(meta, graph, out), (first..meta.id_count).take(RUN));
            for v in vertices.clone() {
                for side in meta.profile.direction.sides() {
                    match graph.removed[v as usize] {
                        true => run.push(v, side, encoder.encode(v, None))?,
                        false => run.push(v, side, finder.encode(v, side, &zero_ports))?,
                    }
                }
            }
            stage.advance(vertices.len())
        })
    }
}
