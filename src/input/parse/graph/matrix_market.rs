//! Matrix Market files. Each entry off the diagonal is an edge, but for the zeros of a dense one.

use std::borrow::Cow;

use crate::distance::Distance;
use crate::error::{ErrorKind, Remedy, excerpt, message};
use crate::graph::Way;
use crate::input::decode::text::{Text, has_content, trim};
use crate::input::error::{ParseError, Parsed, refuse};
use crate::input::parse::collector::{Collector, Declared};
use crate::input::parse::numbers::{count, is_infinite};

/// What the first line says.
struct Banner {
    is_dense: bool,
    has_weights: bool,
    /// How far below the diagonal each column of a dense matrix starts; `None` if it is whole.
    triangle: Option<u64>,
}

impl Banner {
    fn parse(line: &str, graph: &mut Collector) -> Parsed<Self> {
        let words: Vec<_> = line.split_ascii_whitespace().take(6).collect();
        let [_, "matrix", form @ ("coordinate" | "array"), field, symmetry] = words[..] else {
            refuse!("the first line must be like `%%MatrixMarket matrix coordinate real symmetric`")
        };
        let is_skew = symmetry == "skew-symmetric";
        if (field == "complex" || is_skew) && !graph.settings.unweighted {
            return Err(ParseError::Here(ErrorKind::InvalidWeight.because(message![
                format!("the entries of a {field} {symmetry} matrix are no lengths"),
                "; ignore them with ",
                Remedy::Unweighted
            ])));
        }
        graph.builder.way = Way::stated(symmetry == "general");
        let triangle = (symmetry != "general").then_some(is_skew.into());
        Ok(Self { is_dense: form == "array", has_weights: field != "pattern", triangle })
    }
}

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Parsed<()> {
    let banner = loop {
        match text.next_line()?.map(trim) {
            Some("") => {}
            line => break Banner::parse(&line.unwrap_or_default().to_lowercase(), graph)?,
        }
    };
    let (vertices, declared) = loop {
        match text.next_line()? {
            Some(line) if has_content(line) => break size(line, &banner)?,
            Some(_) => {}
            None => return Err(ParseError::whole("the file is cut short before its size line")),
        }
    };
    let mut next = Place { row: 1 + banner.triangle.unwrap_or(0), column: 1 };
    let mut entries = 0;
    while let Some(line) = text.next_line()? {
        if !has_content(line) {
            continue;
        }
        if !banner.is_dense {
            add_sparse(line, &banner, vertices, graph)?;
        } else if entries == declared {
            refuse!("there are more than the {declared} entries of this matrix");
        } else {
            add_dense(line, next, graph)?;
            next.row += 1;
            if next.row > vertices.0 {
                let column = next.column + 1;
                next = Place { row: banner.triangle.map_or(1, |below| column + below), column };
            }
        }
        entries += 1;
    }
    graph.expect(declared, "entries", entries)?;
    graph.complete(vertices)
}

/// The vertices, and the entries to come.
fn size(line: &str, banner: &Banner) -> Parsed<(Declared, u64)> {
    let mut words = trim(line).split_ascii_whitespace();
    let (Declared(rows), Declared(columns)) =
        (Declared::parse(words.next())?, Declared::parse(words.next())?);
    if rows != columns {
        refuse!("the matrix is {rows} by {columns}, and only a square one is a graph");
    }
    let entries = match banner.triangle {
        _ if !banner.is_dense => count(words.next(), "the number of entries")?,
        Some(below) => rows * (rows + 1) / 2 - rows * below,
        None => rows * rows,
    };
    Ok((Declared(rows), entries))
}

/// Fortran writes an exponent with a D.
#[inline]
fn number(word: &str) -> Cow<'_, str> {
    if word.contains(['D', 'd']) { word.replace(['D', 'd'], "e").into() } else { word.into() }
}

fn add_sparse(
    line: &str,
    banner: &Banner,
    vertices: Declared,
    graph: &mut Collector,
) -> Parsed<()> {
    let mut words = trim(line).split_ascii_whitespace();
    let (u, v) = (graph.numbered(words.next(), vertices)?, graph.numbered(words.next(), vertices)?);
    let weight = match banner.has_weights && u != v {
        true => graph.weight(words.next().map(number).as_deref())?,
        false => Some(Distance::ONE),
    };
    if words.next().is_some() && u != v && !graph.settings.unweighted {
        refuse!("{} has more fields than the first line announces", excerpt(line));
    }
    graph.join(u, v, weight)
}

/// From 1.
#[derive(Clone, Copy)]
struct Place {
    row: u64,
    column: u64,
}

fn add_dense(line: &str, Place { row, column }: Place, graph: &mut Collector) -> Parsed<()> {
    let entry = number(trim(line));
    let is_zero = entry.split_ascii_whitespace().all(|part| part.parse() == Ok(0.0));
    if row == column || is_zero || is_infinite(&entry) {
        return Ok(());
    }
    let [v, u] = [column, row].map(|end| graph.builder.vertex(itoa::Buffer::new().format(end)));
    let weight = graph.weight(Some(&entry))?;
    graph.join(u, v, weight)
}
