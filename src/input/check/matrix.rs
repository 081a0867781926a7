//! Reads a distance matrix once to check it and to learn its names.

use std::fs::File;

use super::census::{Audit, Census};
use crate::distance::Distance;
use crate::error::{Error, ErrorKind, Remedy, Result, counted, excerpt, message};
use crate::graph::{DistanceMatrix, Graph, Vertex, Way};
use crate::input::decode::text::Text;
use crate::input::detect::Detected;
use crate::input::error::{ParseError, guess_warning};
use crate::input::parse::collector::Collector;
use crate::input::parse::matrix::{Outline, Replay, Shape};
use crate::input::settings::Settings;
use crate::monitor::{Monitor, NoticeKind};
use crate::options::Format;

pub(crate) fn open(input: Detected, monitor: &Monitor) -> Result<DistanceMatrix<'static>> {
    let Detected { format, is_certain, text, file, ref settings } = input;
    let replay = replay(format, text, file, settings, monitor)?;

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
        let as_matrix = (format == Format::Matrix).then_some(Remedy::Format(Some(format)));
        let keep = Remedy::all_of(as_matrix.into_iter().chain([Remedy::Directed(true)]));
        let guess = "the matrix is not symmetric; the shorter direction of each pair was used";
        let ways = [(keep, "keeps both"), (Remedy::Directed(false), "confirms this reading")];
        let warning = guess_warning(guess.into(), ways);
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

fn replay(
    format: Format,
    text: Text,
    file: Option<File>,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Replay> {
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
    Replay::new(format, text, file, settings, monitor)
}

/// Reads each distance as an arc, since only a graph can be directed.
pub(crate) fn as_arcs(input: Detected, monitor: &Monitor) -> Result<Graph> {
    let Detected { format, is_certain, text, file, ref settings } = input;
    let replay = replay(format, text, file, settings, monitor)?;
    let (mut found, mut zero) = (Collector::new(settings), None);
    let Outline { names, shape } = replay.scan(false, &mut |stripe| {
        for (to, distance) in stripe.others() {
            zero = zero.or((distance == Some(Distance::ZERO)).then_some([stripe.from, to]));
            distance.map_or(Ok(()), |distance| found.builder.join(stripe.from, to, distance))?;
        }
        Ok(())
    })?;
    if format == Format::Matrix && !is_certain {
        let example = zero.map_or("a 0".into(), |ends| {
            format!("the 0 from {}", ends.map(|end| excerpt(names.get(end))).join(" to "))
        });
        let message = message![
            "it is a table of distances, whose entries must be read as arcs to keep their directions; ",
            Remedy::Format(Some(Format::Matrix)),
            format!(" keeps {example} as a distance, and "),
            Remedy::Format(Some(Format::Adjacency)),
            " takes it for no arc"
        ];
        return Err(Error::input(&replay.name, None, ErrorKind::NeedsUndirected.because(message)));
    }
    names.iter().for_each(|name| found.builder.add_vertex(name));
    found.builder.way = Way::stated(shape == Shape::Square);
    found.details.push(format!("the distances of a {format} file as arcs, {shape}"));
    super::graph(found, &replay.name, None, monitor)
        .map_err(|error| error.into_error(&replay.name, 0))
}
