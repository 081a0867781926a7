//! What the opening comments of a SNAP, KONECT or TNTP file say.

use crate::graph::Way;

pub(super) struct Preamble {
    pub(super) is_konect: bool,
    pub(super) way: Way,
    pub(super) is_bipartite: bool,
    pub(super) edges: Option<u64>,
    /// The vertices up to this one are a TNTP file's zones.
    pub(super) last_zone: Option<u64>,
}

impl Preamble {
    pub(super) fn new(comments: &[String]) -> Self {
        let first_word =
            |at: usize| comments.get(at).and_then(|comment| comment.split_whitespace().next());
        let kind = first_word(0).filter(|kind| matches!(*kind, "sym" | "asym" | "bip"));
        let snap_edges = |comment: &String| {
            comment.strip_prefix("Nodes:")?.split_once("Edges:")?.1.trim().parse().ok()
        };
        let number = |tag| {
            comments.iter().find_map(|line| line.strip_prefix(tag)?.trim().parse::<u64>().ok())
        };
        let links = number("<NUMBER OF LINKS>");
        let says = |word| comments.iter().any(|comment| comment.to_lowercase().starts_with(word));
        Self {
            is_konect: kind.is_some(),
            way: match kind {
                Some(kind) => Way::stated(kind == "asym"),
                None if links.is_some() || says("directed") => Way::OneWay,
                None if says("undirected") => Way::TwoWay,
                None => Way::Unstated,
            },
            is_bipartite: kind == Some("bip"),
            edges: kind
                .and(first_word(1))
                .and_then(|word| word.parse().ok())
                .or_else(|| comments.iter().find_map(snap_edges))
                .or(links),
            last_zone: number("<FIRST THRU NODE>")
                .filter(|&first| first > 1)
                .map(|first| first - 1),
        }
    }
}
