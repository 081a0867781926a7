//! Reads a distance matrix once to check it and to learn its names.

use std::fs::File;

use super::census::{Audit, Census};
use crate::error::{Error, ErrorKind, Remedy, Result, counted, excerpt, message};
use crate::graph::{DistanceMatrix, Vertex};
use crate::input::decode::text::Text;
use crate::input::error::{ParseError, guess_warning};
use crate::input::parse::matrix::{Outline, Replay, Shape};
use crate::input::settings::Settings;
use crate::monitor::{Monitor, NoticeKind};
use crate::options::Format;

/// `file` is the file behind `text`, if that can be read again. `is_certain` if the user named the
/// format.
pub(crate) fn open(
    format: Format,
    is_certain: bool,
    text: Text,
    file: Option<File>,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<DistanceMatrix<'static>> {
    if settings.is_directed() {
        let message = message![
            "it is a distance matrix, which is indexed only without directions; to keep them, read its entries as arcs with ",
            Remedy::Format(Some(Format::Adjacency))
        ];
        return Err(text.locate(ParseError::Whole(ErrorKind::NeedsUndirected.because(message))));
    }
    if settings.unweighted || settings.names_columns() {
        let message = message![
            "it is a distance matrix, to which ",
            Remedy::Unweighted,
            " and ",
            Remedy::Columns(Vec::new()),
            " do not apply"
        ];
        return Err(text.locate(ParseError::Whole(ErrorKind::InvalidOption.because(message))));
    }
    let replay = Replay::new(format, text, file, settings, monitor)?;

    let mut census = Census::default();
    let Outline { names, shape } = replay.scan(false, &mut |stripe| {
        census.add(&stripe);
        Ok(())
    })?;
    let name = &replay.name;
    if !is_certain && format == Format::Matrix && census.is_mostly_zero() {
        let message = message![
            "so many entries are 0 that this looks like an adjacency matrix",
            "; read it as one with ",
            Remedy::Format(Some(Format::Adjacency)),
            ", or if these are distances, set ",
            Remedy::Format(Some(Format::Matrix))
        ];
        return Err(Error::input(name, None, ErrorKind::Ambiguous.because(message)));
    }
    let checks_zeros = !is_certain && format == Format::Matrix && census.zeros > 0;
    let mut audit = Audit::new(if checks_zeros || census.has_gaps { names.len() } else { 0 });
    let pair = |ends: [Vertex; 2]| ends.map(|end| excerpt(names.get(end))).join(" and ");
    if checks_zeros || census.has_gaps {
        audit.run(|visit| replay.scan_again(false, names.len(), visit))?;
    }
    if let Some(ends) = audit.stray_gap {
        let message = message![
            format!("there is no distance between {}, though a path joins them", pair(ends)),
            "; if these are the weights of edges, set ",
            Remedy::Format(Some(Format::Adjacency))
        ];
        return Err(Error::input(name, None, ErrorKind::Ambiguous.because(message)));
    }
    let points = counted(names.len() as u64, "point", "points");
    let kind = if format == Format::Matrix { "a table".into() } else { format.to_string() };
    let summary = format!("distance matrix in {kind}, {shape}; {points}");
    monitor.tell(NoticeKind::Understood.saying(summary).about(name));
    let is_symmetric = shape != Shape::Square || census.above == census.below;
    if !is_symmetric && settings.directed.is_none() {
        let mut warning =
            message!["the matrix is not symmetric; the shorter direction of each pair was used"];
        if format == Format::Matrix {
            let format = Remedy::Format(Some(Format::Adjacency));
            warning =
                message![warning, "; ", format, " with ", Remedy::Directed(true), " keeps both"];
        }
        let warning = message![warning, "; ", Remedy::Directed(false), " confirms this reading"];
        monitor.tell(NoticeKind::Directed.saying(warning).about(name));
    }
    if let Some(ends) = audit.stray_zero.filter(|_| checks_zeros) {
        let guess =
            format!("the 0 between {} was read as a distance, but may mean no edge", pair(ends));
        let ways = [
            (Remedy::Format(Some(Format::Adjacency)), "reads it so"),
            (Remedy::Format(Some(Format::Matrix)), "confirms the distances"),
        ];
        monitor.tell(NoticeKind::GuessedZeros.saying(guess_warning(guess, ways)).about(name));
    }
    let point_count = names.len();
    let mut matrix = DistanceMatrix::new(names, move |visit| {
        replay.scan_again(is_symmetric, point_count, visit)
    });
    matrix.components = matrix.components.max(audit.components());
    Ok(matrix)
}
