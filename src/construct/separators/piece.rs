//! A part of the graph, without weights or directions, numbered on its own.

use crate::graph::{NO_VERTEX, Vertex};

#[derive(Default)]
pub(super) struct Piece {
    /// The number that each of its vertices has in the whole graph.
    pub(super) vertices: Vec<Vertex>,
    /// Where each vertex's neighbours start, and where the last one's end.
    bounds: Vec<u32>,
    heads: Vec<u32>,
}

impl Piece {
    pub(super) fn len(&self) -> usize {
        self.vertices.len()
    }

    #[inline(always)]
    pub(super) fn neighbours(&self, v: u32) -> &[u32] {
        &self.heads[self.bounds[v as usize] as usize..self.bounds[v as usize + 1] as usize]
    }

    /// The connected pieces that are left of `count` vertices without those that are `gone`. Each is numbered
    /// breadth-first, so its last vertex is far from its first.
    pub(super) fn components<'a>(
        count: usize,
        gone: &[u32],
        neighbours: impl Fn(u32) -> &'a [u32],
        name: impl Fn(u32) -> Vertex,
    ) -> Vec<Self> {
        const GONE: u32 = NO_VERTEX - 1;
        let (mut numbers, mut pieces) = (vec![NO_VERTEX; count], Vec::new());
        gone.iter().for_each(|&v| numbers[v as usize] = GONE);
        let mut next = Self::default();
        for start in 0..count as u32 {
            if numbers[start as usize] != NO_VERTEX {
                continue;
            }
            let Self { vertices, bounds, heads } = &mut next;
            numbers[start as usize] = 0;
            vertices.push(start);
            bounds.push(0);
            while let Some(&v) = vertices.get(bounds.len() - 1) {
                for &head in neighbours(v) {
                    let number = &mut numbers[head as usize];
                    if *number == NO_VERTEX {
                        *number = vertices.len() as u32;
                        vertices.push(head);
                    }
                    if *number != GONE {
                        heads.push(*number);
                    }
                }
                bounds.push(heads.len() as u32);
            }
            pieces.push(Self {
                vertices: vertices.drain(..).map(&name).collect(),
                bounds: bounds.clone(),
                heads: heads.clone(),
            });
            bounds.clear();
            heads.clear();
        }
        pieces
    }

    /// The number of edges from `start` to each vertex, and a farthest vertex.
    pub(super) fn hops_from(&self, start: u32) -> (Vec<i32>, u32) {
        let (mut hops, mut queue) = (vec![-1; self.len()], vec![start; self.len() + 1]);
        hops[start as usize] = 0;
        let mut end = 1;
        for at in 0..self.len() {
            let onward = hops[queue[at] as usize] + 1;
            // A branch here would be mispredicted half the time.
            for &head in self.neighbours(queue[at]) {
                let known = hops[head as usize];
                queue[end] = head;
                end += usize::from(known < 0);
                hops[head as usize] = (known as u32).min(onward as u32) as i32;
            }
        }
        (hops, queue[self.len() - 1])
    }
}
