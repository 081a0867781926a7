//! The groups of vertices that are at no distance from each other, both ways: the strongly connected
//! components of the zero-weight arcs, found as Kosaraju does.

use foldhash::HashSet;

use crate::graph::{Adjacency, Arcs, Side, Vertex};

/// The vertices that zero-weight arcs on this side of `v` lead to.
pub(super) fn level_with(graph: &Adjacency, v: Vertex, side: Side) -> impl Iterator<Item = Vertex> {
    graph.side(side).arcs(v).iter().filter(|arc| arc.weight == 0).map(|arc| arc.head)
}

/// Each end of a zero-weight arc is in one group, if only by itself.
pub(super) fn groups(graph: &Adjacency) -> Vec<Vec<Vertex>> {
    let mut seen = HashSet::default();
    let group = |start| {
        let (mut group, mut next) = (seen.insert(start).then(|| vec![start])?, 0);
        while let Some(&v) = group.get(next) {
            group.extend(level_with(graph, v, Side::In).filter(|&tail| seen.insert(tail)));
            next += 1;
        }
        Some(group)
    };
    finishing_order(graph).into_iter().rev().filter_map(group).collect()
}

/// The order in which a depth-first search is done with them.
fn finishing_order(graph: &Adjacency) -> Vec<Vertex> {
    let (mut seen, mut finished, mut stack) = (HashSet::default(), Vec::new(), Vec::new());
    let onward = |v| (v, level_with(graph, v, Side::Out));
    for start in graph.vertices() {
        if onward(start).1.next().is_some() && seen.insert(start) {
            stack.push(onward(start));
        }
        while let Some((v, heads)) = stack.last_mut() {
            match heads.find(|&head| seen.insert(head)) {
                Some(head) => stack.push(onward(head)),
                None => {
                    finished.push(*v);
                    stack.pop();
                }
            }
        }
    }
    finished
}
