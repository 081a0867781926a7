//! A minimum vertex cut, by inertial flow: it separates the first quarter of a piece along an axis from the last
//! quarter.
//!
//! By Menger's theorem its size is the number of vertex-disjoint paths between the quarters, which augmenting paths
//! find.

use super::Piece;

pub(super) struct Cut {
    pub(super) vertices: Vec<u32>,
    /// The pairs of vertices that it separates.
    parted: u64,
}

impl Cut {
    /// A lower cost is a better cut.
    pub(super) fn cost(&self) -> f64 {
        self.vertices.len() as f64 / self.parted.max(1) as f64
    }
}

/// What comes before a vertex that is on no path, and before one that starts a path.
const UNUSED: u32 = u32::MAX;
const START: u32 = u32::MAX - 1;

#[derive(Clone, Copy)]
struct Node {
    /// Its position along the axis.
    position: u32,
    /// The vertex before it on its path.
    before: u32,
    /// The last pass whose search could leave this vertex.
    reached: u32,
}

/// How a search came to a vertex: it left `from` for `entered`. That is the vertex itself, or else the next one
/// on its path, whose place the search takes.
#[derive(Clone, Copy, Default)]
struct Step {
    from: u32,
    entered: u32,
}

struct Paths<'a> {
    piece: &'a Piece,
    nodes: Vec<Node>,
    steps: Vec<Step>,
    stack: Vec<u32>,
    quarter: u32,
    pass: u32,
}

/// `axis` has a small number for each vertex. `None` if the cut would have more than `most` vertices.
pub(super) fn cut(piece: &Piece, axis: &[i32], most: usize) -> Option<Cut> {
    let (count, quarter) = (piece.len() as u32, piece.len() as u32 / 4);
    let nodes =
        positions(axis).map(|position| Node { position, before: UNUSED, reached: 0 }).collect();
    let steps = vec![Step::default(); piece.len()];
    let mut paths = Paths { piece, nodes, steps, stack: Vec::new(), quarter, pass: 0 };
    let is_on_rim = |&v: &u32| {
        paths.is_source(v) && piece.neighbours(v).iter().any(|&head| !paths.is_source(head))
    };
    let (mut rim, mut found): (Vec<u32>, usize) = ((0..count).filter(is_on_rim).collect(), 0);
    loop {
        // A pass never looks at a vertex twice, however many paths it finds.
        paths.pass += 1;
        let before = found;
        rim.retain(|&source| {
            let has_path = found <= most && paths.add_from(source);
            found += usize::from(has_path);
            !has_path
        });
        if found > most {
            return None;
        } else if found == before {
            break;
        }
    }
    let is_reached = |v: u32| paths.nodes[v as usize].reached == paths.pass;
    let is_cut = |&v: &u32| {
        paths.nodes[v as usize].before != UNUSED
            && !is_reached(v)
            && (paths.is_source(v) || piece.neighbours(v).iter().any(|&head| is_reached(head)))
    };
    let vertices: Vec<_> = (0..count).filter(is_cut).collect();
    let near = (0..count).filter(|v| (is_reached(*v) || paths.is_source(*v)) && !is_cut(v)).count();
    Some(Cut { parted: near as u64 * (piece.len() - near - vertices.len()) as u64, vertices })
}

/// Where each vertex comes when they are sorted along the axis.
fn positions(axis: &[i32]) -> impl Iterator<Item = u32> {
    let (least, most) =
        axis.iter().fold((0, 0), |(least, most), &at| (at.min(least), at.max(most)));
    let mut next = vec![0u32; (most - least) as usize + 1];
    axis.iter().for_each(|&at| next[(at - least) as usize] += 1);
    next.iter_mut().fold(0, |sum, count| sum + std::mem::replace(count, sum));
    axis.iter().map(move |&at| {
        let next = &mut next[(at - least) as usize];
        std::mem::replace(next, *next + 1)
    })
}

impl Paths<'_> {
    #[inline(always)]
    fn is_source(&self, v: u32) -> bool {
        self.nodes[v as usize].position < self.quarter
    }

    /// Searches depth-first, always toward the far quarter. True if that gave one more path.
    fn add_from(&mut self, source: u32) -> bool {
        let (pass, far) = (self.pass, self.piece.len() as u32 - self.quarter);
        self.nodes[source as usize].reached = pass;
        self.stack.clear();
        self.stack.push(source);
        while let Some(from) = self.stack.pop() {
            let mut farthest = 0;
            // A vertex on a path can also give up its own place.
            for &entered in self.piece.neighbours(from).iter().chain([&from]) {
                let Node { position, before, .. } = self.nodes[entered as usize];
                if position < self.quarter {
                    continue;
                }
                let v = if before == UNUSED { entered } else { before };
                let node = &mut self.nodes[v as usize];
                if std::mem::replace(&mut node.reached, pass) == pass {
                    continue;
                }
                self.steps[v as usize] = Step { from, entered };
                if node.position >= far {
                    self.reroute(source, v);
                    return true;
                }
                self.stack.push(v);
                if node.position < farthest {
                    let top = self.stack.len() - 1;
                    self.stack.swap(top, top - 1);
                }
                farthest = farthest.max(node.position);
            }
        }
        false
    }

    fn reroute(&mut self, source: u32, mut v: u32) {
        while v != source {
            let Step { from, entered } = self.steps[v as usize];
            self.nodes[entered as usize].before = if entered == from { UNUSED } else { from };
            v = from;
        }
        self.nodes[source as usize].before = START;
    }
}
