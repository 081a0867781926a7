//! Exact hub labels (Abraham, Delling, Goldberg and Werneck; Akiba, Iwata and Yoshida).
//!
//! All vertices are ranked. The label of `v` holds `h` unless a higher vertex `w` has
//! `d(v,w) + d(w,h) = d(v,h)`. So the highest vertex on the shortest paths between two others is in
//! both their labels, and the labels depend on nothing but the graph and the order.
//!
//! In a directed graph each vertex has two labels: its distances to hubs, and from them. A query meets
//! the outgoing label of its start with the incoming label of its end.
//!
//! Low vertices are contracted away, and what is left is the *core*. The core is labelled by pruned
//! searches, and each vertex below it merges the labels of the neighbours it had when it left.

mod contraction;
mod forecast;
mod hops;
mod labels;
mod merge;
mod order;
mod pace;
mod pruned;
mod witness;
mod zero_groups;

pub(crate) use contraction::Contraction;
pub(crate) use forecast::HubForecast;
pub(super) use hops::{HopFinder, ZeroWeightPorts};
pub(crate) use labels::HubLabels;
pub(super) use order::{contract_in_order, order};
use rayon::prelude::*;

use crate::error::Result;
use crate::label::{HubEncoder, HubEntry, Profile};
use crate::method::Hierarchy;
use crate::monitor::Monitor;
use crate::system::parallel::Pool;
use labels::Batch;
use merge::Merger;
use pace::Pace;

impl HubLabels {
    /// Every vertex that `contraction` removed must rank below the neighbours it had then. With a
    /// `forecast`, a long build tells its time.
    pub(super) fn new(
        contraction: Contraction,
        order: &Hierarchy,
        profile: Profile,
        forecast: Option<HubForecast>,
        monitor: &Monitor,
    ) -> Result<Self> {
        const BATCH: usize = 128;
        let mut labels = Self::empty(profile.direction, order.vertex_count());
        let mut core = contraction.core();
        core.sort_unstable_by_key(|&v| order.rank(v));
        let pace = Pace::new(
            forecast.map(|label| label.entries),
            core.len(),
            order.vertex_count(),
            profile.direction,
        );
        let mut by_position = pruned::label(&contraction.graph_of(&core), pace, monitor)?;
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
