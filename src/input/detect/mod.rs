//! Stage 3: tells a file's format from its content, and only then from its name.

mod foreign;

use crate::error::{ErrorKind, Message, Remedy, message};
use crate::input::decode::text::{Text, has_content, trim};
use crate::input::detect::foreign::refuse_text;
use crate::input::error::{ParseError, Parsed};
use crate::input::parse::csv::is_tntp;
use crate::input::parse::graph::{is_dimacs, is_metis};
use crate::input::parse::matrix::{Likeness, is_phylip, is_tsplib, likeness};
use crate::input::settings::Settings;
use crate::options::Format;

/// Formats are told from this many lines, comments aside.
const SAMPLE: usize = 500;

/// An input whose format is known.
pub(crate) struct Detected {
    pub(crate) format: Format,
    /// Whether the user has named the format.
    pub(crate) is_certain: bool,
    pub(crate) text: Text,
    /// The file behind the text, if that can be read again.
    pub(crate) file: Option<std::fs::File>,
    pub(crate) settings: Settings,
}

pub(crate) fn detect(text: &mut Text, settings: &Settings) -> Parsed<Format> {
    let ending = ending(text.name());
    if let Some(format) = markup(text)? {
        return Ok(format);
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
    } else if let Err(error) = refuse_text(head.text, &first, &ending) {
        return Err(error);
    } else if !settings.columns.is_empty() || is_tntp(head.text) {
        Format::EdgeList
    } else if is_phylip(head) {
        Format::Phylip
    } else if settings.header.is_none() && is_metis(head, has_ending(&["graph", "metis", "chaco"]))
    {
        Format::Metis
    } else {
        match likeness(head, settings.delimiter) {
            Likeness::Matrix => Format::Matrix,
            Likeness::Edges => Format::EdgeList,
            Likeness::Both => {
                let formats = [Format::EdgeList, Format::Matrix].map(Some).map(Remedy::Format);
                return Err(ParseError::Whole(ErrorKind::Ambiguous.because(message![
                    "this could be an edge list or a distance matrix; say which with ",
                    Message::any_of(formats)
                ])));
            }
        }
    })
}

/// XML and JSON can be one line of any length, so they are told before any line is asked for.
fn markup(text: &mut Text) -> Parsed<Option<Format>> {
    const LOOK: usize = 1 << 16;
    while trim(text.unread()).len() < LOOK && text.unread().len() < 1 << 20 && text.fill()? {}
    let start = trim(text.unread());
    if ["<?xml", "<graphml", "<!", "<gexf"].iter().any(|mark| start.starts_with(mark)) {
        let position = |root| start.find(root).unwrap_or(usize::MAX);
        let is_gexf = position("<gexf") < position("<graphml");
        return Ok(Some(if is_gexf { Format::Gexf } else { Format::GraphMl }));
    }
    let mut marks = start.chars().filter(|letter| !letter.is_whitespace());
    let is_json = matches!(
        (marks.next(), marks.next()),
        (Some('{'), Some('"' | '}')) | (Some('['), Some('{' | '[' | ']'))
    );
    Ok(is_json.then_some(Format::Json))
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
