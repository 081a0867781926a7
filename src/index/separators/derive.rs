//! Derives a vertex's label from the stored labels above it.

use super::TreeNodes;
use super::label::{Entries, HeavyPath, NO_PATH, SeparatorRef};
use crate::error::Result;
use crate::graph::{Side, Vertex};
use crate::store::Profile;

/// Climbs the shortcuts up to the first ancestor with a stored label. Every path onward starts with a shortcut of the
/// last vertex of that climb, and the labels of their heads have the rest.
pub(crate) fn derive(nodes: &impl TreeNodes, v: Vertex, side: Side) -> Result<Vec<u8>> {
    let mut last = nodes.node(v)?;
    let (own, mut heavy_paths) = (last.tree_position(), Vec::with_capacity(8));
    let mut climbed = vec![NO_PATH; own.depth as usize + 1];
    climbed[own.depth as usize] = 0;
    loop {
        let (here, so_far) = (last.tree_position(), climbed[last.depth() as usize]);
        for up in last.shortcuts(side).iter() {
            let best = &mut climbed[up.depth as usize];
            *best = (*best).min(so_far + up.weight);
        }
        let parent =
            last.parent().map(|parent| nodes.node_at(parent, here.depth - 1)).transpose()?;
        if parent
            .as_ref()
            .is_none_or(|parent| parent.tree_position().rank.wrapping_add(1) != here.rank)
        {
            heavy_paths.push(HeavyPath { depth: here.depth, rank: here.rank });
        }
        match parent {
            Some(parent) if !parent.is_stored() => last = parent,
            _ => break,
        }
    }

    let higher = last.depth() as usize;
    let mut entries = Entries::new(higher, &climbed[higher..]);
    for (at, up) in last.shortcuts(side).iter().enumerate() {
        // Skips a head if a lower head already leads to it as quickly.
        let distance = climbed[up.depth as usize];
        if at == 0 || distance < entries.get(up.depth as usize) {
            let label = nodes.stored_label(up.head, side)?;
            let label = nodes.separator_label(&label)?;
            entries.lower(distance, &label);
            if at == 0 {
                heavy_paths.extend(label.heavy_paths().rev());
            }
        }
    }
    Ok(entries.encode(nodes.profile(), v, own.is_removed, heavy_paths.into_iter().rev()))
}

/// A label in the units of `profile`, which are `factor` times smaller.
pub(crate) fn rescaled(label: &SeparatorRef, factor: u64, profile: Profile) -> Vec<u8> {
    let entry = |depth| label.entry(depth).saturating_mul(factor).min(NO_PATH);
    let entries: Vec<_> = (0..label.len()).map(entry).collect();
    Entries::new(0, &entries).encode(
        profile,
        label.vertex(),
        label.is_removed(),
        label.heavy_paths(),
    )
}
