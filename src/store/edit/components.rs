//! Counts how an edit changes the number of components, with directions ignored.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::Edit;
use super::arcs::EditedArcs;
use crate::graph::{Adjacency, Arcs, Sided, Vertex};

/// The components after an edit, of a graph that had `count` before. Only those can have changed that
/// hold an end of an edge that comes or goes.
pub(crate) fn components_after(
    count: u64,
    before: &Adjacency,
    after: &Sided<EditedArcs>,
    edit: &Edit,
) -> u64 {
    let first_new = before.vertices().end;
    let edges = edit.edges.iter().filter(|edge| edge.before.is_some() != edge.after.is_some());
    let added = (first_new..).take(edit.names.added.len());
    let touched =
        edges.flat_map(|edge| [edge.u, edge.v]).chain(added).chain(edit.removed.iter().copied());
    let old =
        components_among(touched.clone().filter(|&v| v < first_new), |v| before.neighbours(v));
    let new = components_among(touched.filter(|v| !edit.removed.contains(v)), |v| {
        after.iter().flat_map(move |side| side.arcs(v)).map(|arc| arc.head)
    });
    count + new - old
}

/// A search from one seed, or from several that have met.
struct Group {
    /// The group that it has joined, or itself.
    leader: usize,
    /// Its vertices in the queue.
    waiting: usize,
}

/// The components that hold a seed. All grow at once, until at most one can still grow, so a street
/// that is closed costs only the way around it.
fn components_among<I: Iterator<Item = Vertex>>(
    seeds: impl Iterator<Item = Vertex>,
    neighbours: impl Fn(Vertex) -> I,
) -> u64 {
    let (mut found_by, mut groups, mut queue) = (HashMap::default(), Vec::new(), VecDeque::new());
    for seed in seeds {
        if let Entry::Vacant(new) = found_by.entry(seed) {
            groups.push(Group { leader: *new.insert(groups.len()), waiting: 1 });
            queue.push_back(seed);
        }
    }
    let (mut growing, mut finished) = (groups.len() as u64, 0);
    while growing > 1
        && let Some(v) = queue.pop_front()
    {
        let ours = leader(&mut groups, found_by[&v]);
        for head in neighbours(v) {
            let theirs = *found_by.entry(head).or_insert_with(|| {
                queue.push_back(head);
                groups[ours].waiting += 1;
                ours
            });
            let theirs = leader(&mut groups, theirs);
            if theirs != ours {
                groups[ours].waiting += groups[theirs].waiting;
                groups[theirs].leader = ours;
                growing -= 1;
            }
        }
        groups[ours].waiting -= 1;
        if groups[ours].waiting == 0 {
            (growing, finished) = (growing - 1, finished + 1);
        }
    }
    growing + finished
}

fn leader(groups: &mut [Group], mut at: usize) -> usize {
    while groups[at].leader != at {
        groups[at].leader = groups[groups[at].leader].leader;
        at = groups[at].leader;
    }
    at
}
