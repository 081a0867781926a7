//! All labels of a generation, handed out as bytes a run of vertices at a time.

use super::encoder::Encoder;
use crate::error::Result;
use crate::graph::{Direction, Side, Vertex};
use crate::index::bunches::{Bunches, RUN};
use crate::index::entry::Encoded;
use crate::index::hubs::{HopFinder, HubLabels, ZeroWeightPorts};
use crate::index::separators::SeparatorLabels;
use crate::store::{Profile, StoredGraph};
use crate::system::parallel;

pub(crate) enum Computed {
    All(AllLabels),
    Separators(SeparatorLabels),
    Unlabelled,
}

/// Labels that are stored for every vertex, with next hops.
pub(crate) enum AllLabels {
    Bunches(Bunches),
    Hubs(HubLabels),
}

/// The labels and next hops of consecutive vertices.
#[derive(Default)]
pub(crate) struct EncodedRun {
    first: Vertex,
    direction: Direction,
    bytes: Vec<u8>,
    /// For each side of each vertex, where its label starts, where its hops start, and where they end.
    bounds: Vec<[usize; 3]>,
}

impl EncodedRun {
    /// The number of vertices.
    pub(crate) fn len(&self) -> usize {
        self.bounds.len() / self.direction.side_count()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = ((Vertex, Side), Encoded<'_>)> {
        let owners = (self.first..).flat_map(|v| self.direction.sides().map(move |side| (v, side)));
        owners.zip(self.bounds.iter().map(|&[start, middle, end]| Encoded {
            label: &self.bytes[start..middle],
            hops: &self.bytes[middle..end],
        }))
    }

    fn restart(&mut self, first: Vertex) {
        self.first = first;
        self.bytes.clear();
        self.bounds.clear();
    }

    fn push(&mut self, Encoded { label, hops }: Encoded) {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(label);
        self.bytes.extend_from_slice(hops);
        self.bounds.push([start, start + label.len(), self.bytes.len()]);
    }
}

impl Computed {
    /// A removed vertex counts as an isolated one.
    pub(crate) fn entries(&self) -> u64 {
        match self {
            Self::All(AllLabels::Bunches(bunches)) => bunches.entries(),
            Self::All(AllLabels::Hubs(labels)) => labels.entries(),
            Self::Separators(labels) => labels.entries(),
            Self::Unlabelled => 0,
        }
    }
}

impl AllLabels {
    /// Calls `work` in parallel on each run of [`RUN`] vertices, if asked nearly in order.
    pub(crate) fn for_each_run(
        self,
        profile: Profile,
        graph: &StoredGraph,
        in_order: bool,
        work: impl Fn(&EncodedRun) -> Result<()> + Sync,
    ) -> Result<()> {
        let new_state = || {
            (
                Encoder::new(profile, &graph.hierarchy),
                EncodedRun { direction: profile.direction, ..EncodedRun::default() },
            )
        };
        let is_live = |v: Vertex| !graph.removed[v as usize];
        match self {
            Self::Bunches(bunches) => {
                bunches.for_each_run(in_order, new_state, |(encoder, run), first, bunches| {
                    run.restart(first);
                    for (v, bunch) in (first..).zip(bunches) {
                        run.push(encoder.encode(v, is_live(v).then_some(bunch)));
                    }
                    work(run)
                })
            }
            Self::Hubs(labels) => {
                let zero_ports = ZeroWeightPorts::new(graph, &labels);
                parallel::for_each_with(
                    graph.adjacency.vertices().step_by(RUN).collect(),
                    in_order,
                    || (new_state(), HopFinder::new(&graph.adjacency, &labels)),
                    |((encoder, run), finder), first| {
                        run.restart(first);
                        for v in (first..graph.adjacency.vertices().end).take(RUN) {
                            for side in profile.direction.sides() {
                                run.push(if is_live(v) {
                                    finder.encode(v, side, &zero_ports)
                                } else {
                                    encoder.encode(v, None)
                                });
                            }
                        }
                        work(run)
                    },
                )
            }
        }
    }
}
