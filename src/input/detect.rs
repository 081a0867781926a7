//! Tells a file's format from its content, and only then from its name.

use super::fault::{Fault, Parsed};
use super::formats::{is_dimacs, is_metis};
use super::matrix::{Likeness, is_phylip, is_tsplib, table_likeness};
use super::settings::Settings;
use super::text::{Text, has_content, trim};
use crate::error::{ErrorKind, Message, Remedy, message};
use crate::options::Format;

/// Formats are told from this many lines, comments aside.
const SAMPLE: usize = 500;

pub(super) fn detect(text: &mut Text, settings: &Settings) -> Parsed<Format> {
    let ending = ending(text.name());
    // XML can be one line of any length, so it is told before any line is asked for.
    while trim(text.unread()).len() < 10 && text.unread().len() < 1 << 20 && text.fill()? {}
    if ["<?xml", "<graphml", "<!", "<gexf"]
        .iter()
        .any(|start| trim(text.unread()).starts_with(start))
    {
        return Ok(Format::GraphMl);
    }
    let head = text.head(SAMPLE, |line| has_content(line) && !line.starts_with("c "))?;
    let lower = |line: Option<&str>| {
        line.unwrap_or_default().chars().take(20).collect::<String>().to_lowercase()
    };
    let mut lines = head.text.lines().map(trim);
    let opening = lower(lines.clone().find(|line| !line.is_empty()));
    let first = lower(lines.find(|line| has_content(line)));
    let has_ending = |endings: &[&str]| endings.contains(&ending.as_str());

    Ok(if opening.starts_with('%') && opening.trim_start_matches('%').starts_with("matrixmarket") {
        Format::MatrixMarket
    } else if first.starts_with("*vertices") || first.starts_with("*network") {
        Format::Pajek
    } else if is_gml(head.text) {
        Format::Gml
    } else if is_dimacs(head, has_ending(&["col", "clq", "gr", "dimacs"])) {
        Format::Dimacs
    } else if is_tsplib(head) {
        Format::Tsplib
    } else if let Some(name) = foreign(&first) {
        return Err(Fault::whole(message![
            format!("this looks like {name}, which is not supported"),
            "; export an edge list or GraphML (if it is an edge list, set ",
            Remedy::Format(Some(Format::EdgeList)),
            ")"
        ]));
    } else if !settings.columns.is_empty() {
        Format::EdgeList
    } else if is_phylip(head) {
        Format::Phylip
    } else if settings.header.is_none() && is_metis(head, has_ending(&["graph", "metis", "chaco"]))
    {
        Format::Metis
    } else {
        match table_likeness(head, settings.delimiter) {
            Likeness::Matrix => Format::Matrix,
            Likeness::Edges => Format::EdgeList,
            Likeness::Both => {
                let formats = [Format::EdgeList, Format::Matrix].map(Some).map(Remedy::Format);
                return Err(Fault::Whole(ErrorKind::Ambiguous.because(message![
                    "this could be an edge list or a distance matrix; say which with ",
                    Message::any_of(formats)
                ])));
            }
        }
    })
}

/// The name's last ending, but for that of a compressor.
fn ending(name: &str) -> String {
    let mut endings = name.rsplit('.').map(str::to_lowercase);
    endings
        .find(|ending| !matches!(ending.as_str(), "gz" | "xz" | "bz2" | "zst"))
        .unwrap_or_default()
}

/// Whether `graph [` is among the first words, after no more than a `Creator` and the like.
fn is_gml(head: &str) -> bool {
    let lines = head.lines().filter(|line| has_content(line)).take(8);
    let words: Vec<&str> = lines.flat_map(|line| line.split_whitespace().take(50)).collect();
    let is_graph = |at: usize| match words[at]
        .get(..5)
        .filter(|start| start.eq_ignore_ascii_case("graph"))
    {
        Some(_) => [&words[at][5..], words.get(at + 1).unwrap_or(&"")].concat().starts_with('['),
        None => false,
    };
    (0..words.len()).any(is_graph)
}

/// Formats whose lines could pass for edges.
fn foreign(first_line: &str) -> Option<&'static str> {
    let words: Vec<&str> = first_line.split_whitespace().collect();
    match words[..] {
        ["digraph" | "strict" | "graph", ..]
            if first_line.contains('{') || words[0] == "digraph" =>
        {
            Some("Graphviz DOT")
        }
        ["{" | "[" | "[{", ..] => Some("JSON"),
        _ if ["{\"", "[{", "[["].iter().any(|start| first_line.starts_with(start)) => Some("JSON"),
        _ if first_line.starts_with("nodedef>") => Some("GDF"),
        _ => None,
    }
}
