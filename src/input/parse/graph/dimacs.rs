//! DIMACS (`p sp` with `a` lines, `p edge` with `e` lines) and PACE (`p tw` with bare pairs).

use crate::distance::Distance;
use crate::error::{Remedy, excerpt};
use crate::graph::Way;
use crate::input::decode::text::{Head, Text, has_content, trim};
use crate::input::error::{Parsed, guess_warning, refuse};
use crate::input::parse::collector::{Collector, Declared};
use crate::input::parse::numbers::count;
use crate::monitor::NoticeKind;

/// The kinds of problem whose arcs carry something else than a length.
const NOT_LENGTHS: [&str; 4] = ["max", "min", "flow", "asn"];

fn is_remark(line: &str) -> bool {
    !has_content(line) || trim(line).starts_with('c')
}

/// Whether the text has a problem line, or without one, nothing but arcs.
pub(crate) fn recognises(head: Head, has_dimacs_ending: bool) -> bool {
    let is_count = |word: &str| word.parse::<u64>().is_ok();
    let mut lines = head
        .text
        .lines()
        .filter(|line| !is_remark(line))
        .map(|line| trim(line).split_ascii_whitespace().take(5).collect::<Vec<_>>());
    match lines.clone().next().as_deref() {
        Some(["p", kind, vertices, edges, ..]) => {
            !is_count(kind) && is_count(vertices) && is_count(edges)
        }
        Some(["a", u, v, _]) => {
            is_count(u) && is_count(v) && lines.all(|words| words.first() == Some(&"a"))
        }
        // Without the ending, these could be weighted edges at a vertex called "e".
        Some(["e", _, _]) => has_dimacs_ending && lines.all(|words| words.first() == Some(&"e")),
        _ => false,
    }
}

struct Problem {
    vertices: Declared,
    edges: u64,
}

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Parsed<()> {
    let (mut problem, mut edges, mut has_weights) = (None::<Problem>, 0, None);
    while let Some(line) = text.next_line()? {
        if is_remark(line) {
            continue;
        }
        let mut words = trim(line).split_ascii_whitespace().peekable();
        let tag = words.next_if(|word| !word.starts_with(|first: char| first.is_ascii_digit()));
        match tag {
            Some("p") if problem.is_some() || edges > 0 => {
                refuse!("a problem line must come once, before the edges")
            }
            Some("p") => {
                let kind = words.next().filter(|kind| NOT_LENGTHS.contains(kind));
                if let Some(kind) = kind.filter(|_| !graph.settings.unweighted) {
                    let guess = format!(
                        "`p {kind}` is no problem of shortest paths, but its capacities or costs were read as lengths"
                    );
                    let way = (Remedy::Unweighted, "counts arcs instead");
                    graph.warn(NoticeKind::GuessedWeight, guess_warning(guess, [way]));
                }
                let vertices = Declared::parse(words.next())?;
                problem =
                    Some(Problem { vertices, edges: count(words.next(), "the number of edges")? });
                continue;
            }
            // Vertex weights, coordinates and parameters.
            Some("n" | "v" | "d" | "x") => continue,
            Some("a" | "e") | None => graph.way = Way::stated(tag == Some("a")),
            Some(_) => {
                refuse!("{} is not a DIMACS line, which starts with c, p, a or e", excerpt(line))
            }
        }
        let mut vertex = || match &problem {
            Some(problem) => graph.numbered(words.next(), problem.vertices),
            None => count(words.next(), "a vertex")
                .map(|number| graph.builder.vertex(&number.to_string())),
        };
        let (u, v) = (vertex()?, vertex()?);
        let is_weighted = *has_weights.get_or_insert(tag == Some("a") || words.peek().is_some());
        let weight = if is_weighted { graph.weight(words.next())? } else { Some(Distance::ONE) };
        if words.next().is_some() && !graph.settings.unweighted {
            refuse!("{} has more fields than an edge in this file", excerpt(line));
        }
        graph.join(u, v, weight)?;
        edges += 1;
    }
    let Some(problem) = problem else { return Ok(()) };
    graph.expect(problem.edges, if graph.way == Way::OneWay { "arcs" } else { "edges" }, edges)?;
    graph.complete(problem.vertices)
}
