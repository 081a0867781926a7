//! METIS: a header, then each vertex's neighbours on a line of its own.

use foldhash::HashSet;

use crate::distance::Distance;
use crate::error::{Remedy, excerpt, message};
use crate::graph::Way;
use crate::input::decode::text::{Head, Text, has_content, is_comment, trim};
use crate::input::error::{ParseError, Parsed, refuse};
use crate::input::parse::collector::{Collector, Declared};
use crate::input::parse::numbers::count;

struct Header {
    vertices: Declared,
    edges: u64,
    /// The numbers that describe a vertex before its neighbours.
    leading: usize,
    has_weights: bool,
}

impl Header {
    fn parse(line: &str) -> Parsed<Self> {
        let mut words = trim(line).split_ascii_whitespace();
        let (vertices, edges) =
            (Declared::parse(words.next())?, count(words.next(), "the number of edges")?);
        // Its digits say whether there are vertex sizes, vertex weights and edge weights.
        let flags = match u8::from_str_radix(words.next().unwrap_or("0"), 2) {
            Ok(flags @ 0..8) => flags,
            _ => refuse!("the third number of a METIS header is up to three digits 0 or 1"),
        };
        let vertex_weights = count(words.next().or(Some("1")), "the number of vertex weights")?
            .clamp(1, 1 << 20) as usize;
        if words.next().is_some() {
            refuse!("{} is too long for a METIS header", excerpt(line));
        }
        let leading = usize::from(flags >> 2) + if flags & 2 != 0 { vertex_weights } else { 0 };
        Ok(Self { vertices, edges, leading, has_weights: flags & 1 != 0 })
    }
}

/// METIS has no mark of its own, and its lines can look like an edge list's. What gives it away is
/// that its lines agree with each other and with the header.
pub(crate) fn recognises(head: Head, has_metis_ending: bool) -> bool {
    let mut lines = head
        .text
        .lines()
        .map(trim)
        .filter(|line| !is_comment(line))
        .skip_while(|line| line.is_empty());
    let Some(first) = lines.next() else { return false };
    let width = |line: &str| line.split_ascii_whitespace().count();
    let is_ragged = lines.clone().any(|line| !line.is_empty() && width(line) != width(first));
    let Ok(header) = Header::parse(first) else {
        return has_metis_ending
            && is_ragged
            && first.bytes().all(|byte| !byte.is_ascii_alphabetic());
    };
    let (mut arcs, mut rows) = (HashSet::default(), 0);
    for line in lines {
        rows += 1;
        for word in line
            .split_ascii_whitespace()
            .skip(header.leading)
            .step_by(1 + usize::from(header.has_weights))
        {
            let is_sound = |&head: &u64| {
                head != rows && head.min(rows) >= 1 && head.max(rows) <= header.vertices.0
            };
            match word.parse().ok().filter(is_sound) {
                Some(head) => _ = arcs.insert((rows, head)),
                None => return has_metis_ending && is_ragged,
            }
        }
    }
    let mut seen_from_both_ends = arcs.iter().filter(|&&(_, head)| head <= rows).peekable();
    let has_evidence = seen_from_both_ends.peek().is_some();
    let agrees = seen_from_both_ends.all(|&(tail, head)| arcs.contains(&(head, tail)));
    let is_complete =
        rows + 1 >= header.vertices.0 && arcs.len() as u64 == header.edges.saturating_mul(2);
    if has_metis_ending {
        is_ragged || agrees && (has_evidence || is_complete)
    } else if head.is_all {
        agrees && has_evidence && (is_complete || is_ragged)
    } else {
        agrees && (has_evidence || is_ragged)
    }
}

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Parsed<()> {
    let header = loop {
        match text.next_line()? {
            Some(line) if has_content(line) => break Header::parse(line)?,
            Some(_) => {}
            None => return Ok(()),
        }
    };
    let (mut rows, mut arcs) = (0, 0);
    while let Some(line) = text.next_line()?.map(trim) {
        if is_comment(line) || line.is_empty() && rows == header.vertices.0 {
            continue;
        }
        if rows == header.vertices.0 {
            return Err(ParseError::here(message![
                format!("there are more lines than the {rows} vertices declared"),
                " (if this is no METIS file, set ",
                Remedy::Format(None),
                ")"
            ]));
        }
        rows += 1;
        let u = graph.builder.vertex(&rows.to_string());
        let mut words = line.split_ascii_whitespace().skip(header.leading);
        while let Some(word) = words.next() {
            let v = graph.numbered(Some(word), header.vertices)?;
            let word = header.has_weights.then(|| words.next());
            let weight = word.map_or(Ok(Some(Distance::ONE)), |word| graph.weight(word))?;
            graph.join(u, v, weight)?;
            arcs += 1;
        }
    }
    // The empty line of a last, isolated vertex is easily lost.
    if rows + 1 < header.vertices.0 {
        return Err(ParseError::cut_short(header.vertices.0, "vertices", rows));
    }
    graph.expect(header.edges, "edges", arcs / 2)?;
    if graph.builder.one_way_arcs() > 0 {
        return Err(ParseError::whole(
            "METIS lists each edge at both of its ends, and some here are at only one",
        ));
    }
    // Each end has listed its own arc.
    graph.builder.way = Way::OneWay;
    graph.expected_repeats = if graph.settings.is_directed() { 0 } else { arcs / 2 };
    graph.complete(header.vertices)
}
