//! Text formats that are not read. Each is refused by name, with what to export instead.

use foldhash::HashSet;

use crate::error::{Remedy, message};
use crate::input::decode::text::{has_content, trim};
use crate::input::error::{ParseError, Parsed};
use crate::input::parse::numbers::looks_numeric;
use crate::options::Format;

/// Refuses formats whose lines could pass for edges. `first` is the first with content, in lower case.
pub(crate) fn refuse_text(head: &str, first: &str, ending: &str) -> Parsed<()> {
    let name = match first.split_whitespace().next() {
        Some("digraph") => "Graphviz DOT",
        Some("strict" | "graph") if first.contains('{') => "Graphviz DOT",
        _ if first.starts_with("nodedef>") => "GDF",
        _ if ending == "lgl" && head.starts_with("# ") || is_lgl(head) => "LGL",
        _ if ending == "tgf" || is_tgf(head) => "TGF",
        _ => return Ok(()),
    };
    Err(ParseError::whole(message![
        format!("this looks like {name}, which is not supported"),
        "; export an edge list or GraphML (if it is an edge list, set ",
        Remedy::Format(Some(Format::EdgeList)),
        ")"
    ]))
}

/// LGL names a vertex after a `#`, and lists its neighbours below, each with or without a weight.
fn is_lgl(head: &str) -> bool {
    let (mut owners, mut neighbours, mut has_lone) = (HashSet::default(), Vec::new(), false);
    for line in head.lines() {
        match trim(line).split_ascii_whitespace().take(3).collect::<Vec<_>>()[..] {
            [] => {}
            ["#", owner] => _ = owners.insert(owner),
            _ if owners.is_empty() || !has_content(line) => return false,
            [neighbour] if !neighbour.contains([',', ';', '|']) => {
                neighbours.push(neighbour);
                has_lone = true;
            }
            [neighbour, weight] if looks_numeric(weight) => neighbours.push(neighbour),
            _ => return false,
        }
    }
    owners.len() > 1 && (has_lone || neighbours.iter().any(|name| owners.contains(name)))
}

/// TGF lists ids with their labels, then a lone `#`, then edges between those ids.
fn is_tgf(head: &str) -> bool {
    let Some((vertices, edges)) = head.split_once("\n#\n") else { return false };
    let ends = |text| {
        str::lines(text).filter(|line| has_content(line)).map(|line| {
            let mut words = line.split_ascii_whitespace();
            [words.next(), words.next()].map(Option::unwrap_or_default)
        })
    };
    let ids: HashSet<&str> = ends(vertices).map(|[id, _]| id).collect();
    let numbers = ids.iter().filter(|id| looks_numeric(id)).count();
    ids.len() == ends(vertices).count()
        // One word among numbers is a header.
        && (numbers == 0 || numbers == ids.len())
        && ends(vertices).all(|[id, label]| label == id || !ids.contains(label))
        && ends(edges).next().is_some()
        && ends(edges).flatten().all(|end| ids.contains(end))
}
