//! The largest strongly connected component, by Kosaraju's two searches. It takes linear time.

use super::adjacency::Adjacency;
use super::arcs::{Arcs, NO_VERTEX, Vertex};
use super::no_through::SplitVertices;
use super::side::Side;

impl Adjacency {
    /// The most vertices that all reach each other, ascending. A no-through vertex is among them if it has an arc
    /// to one and an arc from one. Those that are `removed` are not.
    pub(crate) fn largest_component(
        &self,
        removed: &[bool],
        splits: Option<&SplitVertices>,
    ) -> Vec<Vertex> {
        let (mut roots, mut waiting) = (vec![NO_VERTEX; self.vertex_count()], Vec::new());
        let is_plain = |v: Vertex| {
            removed.get(v as usize) != Some(&true)
                && splits.is_none_or(|all| !all.is_split(v) && all.of(v).is_none())
        };
        let (mut largest, mut most) = (None, 0);
        for root in self.finishing_order().into_iter().rev() {
            let mut size = 0;
            waiting.push(root);
            while let Some(v) = waiting.pop() {
                if roots[v as usize] == NO_VERTEX {
                    (roots[v as usize], size) = (root, size + 1);
                    waiting.extend(self.side(Side::In).arcs(v).iter().map(|arc| arc.head));
                }
            }
            if size > most && is_plain(root) {
                (largest, most) = (Some(root), size);
            }
        }
        let is_inside = |v: Vertex| Some(roots[v as usize]) == largest;
        let touches = |v, side| self.side(side).arcs(v).iter().any(|arc| is_inside(arc.head));
        let belongs = |&v: &Vertex| match splits.and_then(|all| all.of(v)) {
            Some(split) => touches(v, Side::Out) && touches(split, Side::In),
            None => is_inside(v),
        };
        self.vertices().filter(belongs).collect()
    }

    /// The vertices as a depth-first search leaves them.
    fn finishing_order(&self) -> Vec<Vertex> {
        let (mut order, mut way) = (Vec::with_capacity(self.vertex_count()), Vec::new());
        let mut is_seen = vec![false; self.vertex_count()];
        let mut is_new = |v: Vertex| !std::mem::replace(&mut is_seen[v as usize], true);
        for start in self.vertices() {
            way.extend(is_new(start).then(|| (start, self.arcs(start).iter())));
            while let Some((v, arcs)) = way.last_mut() {
                match arcs.find(|arc| is_new(arc.head)) {
                    Some(arc) => way.push((arc.head, self.arcs(arc.head).iter())),
                    None => {
                        order.push(*v);
                        way.pop();
                    }
                }
            }
        }
        order
    }
}
