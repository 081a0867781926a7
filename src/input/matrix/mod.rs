//! Distance matrices. A file is read once to check it and learn its names, and again, a row at a
//! time, for each pass of the build.

mod census;
mod delimited;
mod grid;
mod margins;
mod phylip;
mod tsplib;

use std::fs::File;
use std::io::{Seek, Write};
use std::sync::Mutex;

pub(super) use delimited::{Likeness, table_likeness};
pub(super) use phylip::recognises as is_phylip;
pub(super) use tsplib::recognises as is_tsplib;

use super::collector::counted;
use super::doubt::doubt;
use super::fault::{Fault, Parsed};
use super::settings::Settings;
use super::table::TextTable;
use super::text::Text;
use crate::error::{At, Error, ErrorKind, Remedy, Result, excerpt, message};
use crate::graph::{DistanceMatrix, Vertex, Visit};
use crate::monitor::{Monitor, NoticeKind};
use crate::options::Format;
use crate::system::parallel::lock;
use census::{Audit, Census};
use grid::{Grid, Outline, Shape};

/// `file` is the file behind `text`, if that can be read again. `is_certain` if the user named the
/// format.
pub(super) fn open(
    format: Format,
    is_certain: bool,
    mut text: Text,
    file: Option<File>,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<DistanceMatrix<'static>> {
    let name = text.name().to_owned();
    if settings.unweighted || !settings.columns.is_empty() {
        let message = message![
            "it is a distance matrix, to which ",
            Remedy::Unweighted,
            " and ",
            Remedy::Columns(Vec::new()),
            " do not apply"
        ];
        return Err(text.locate(Fault::Whole(ErrorKind::InvalidOption.because(message))));
    }
    let mut settings = settings.clone();
    let file = match file {
        Some(file) => file,
        None => {
            settings.encoding = Some(encoding_rs::UTF_8);
            spool(&mut text).map_err(|fault| text.locate(fault))?
        }
    };
    let replay =
        Replay { format, name, file: Mutex::new(file), settings, monitor: monitor.clone() };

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
    let doubts_zeros = !is_certain && format == Format::Matrix && census.zeros > 0;
    let mut audit = Audit::new(if doubts_zeros || census.has_gaps { names.len() } else { 0 });
    let pair = |ends: [Vertex; 2]| ends.map(|end| excerpt(names.get(end))).join(" and ");
    if doubts_zeros || census.has_gaps {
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
    if !is_symmetric {
        let warning = "the matrix is not symmetric; the shorter direction of each pair was used";
        monitor.tell(NoticeKind::Directed.saying(warning).about(name));
    }
    if let Some(ends) = audit.stray_zero.filter(|_| doubts_zeros) {
        let guess =
            format!("the 0 between {} was read as a distance, but may mean no edge", pair(ends));
        let ways = [
            (Remedy::Format(Some(Format::Adjacency)), "reads it so"),
            (Remedy::Format(Some(Format::Matrix)), "confirms the distances"),
        ];
        monitor.tell(NoticeKind::GuessedZeros.saying(doubt(guess, ways)).about(name));
    }
    let point_count = names.len();
    let mut matrix = DistanceMatrix::new(names, move |visit| {
        replay.scan_again(is_symmetric, point_count, visit)
    });
    matrix.components = matrix.components.max(audit.components());
    Ok(matrix)
}

/// Copies a stream, decoded, into a temporary file that has no name and so cannot be left behind.
fn spool(text: &mut Text) -> Parsed<File> {
    let folder = std::env::temp_dir();
    let mut file = tempfile::tempfile_in(&folder).at(&folder)?;
    loop {
        file.write_all(text.unread().as_bytes()).at(&folder)?;
        text.skip(text.unread().len());
        if !text.fill()? {
            return Ok(file);
        }
    }
}

struct Replay {
    format: Format,
    name: String,
    file: Mutex<File>,
    settings: Settings,
    monitor: Monitor,
}

impl Replay {
    /// A scan that must find as many points as the first.
    fn scan_again(&self, half: bool, points: usize, visit: &mut Visit) -> Result<()> {
        let changed =
            || Fault::whole("the file changed while it was being read").into_error(&self.name, 0);
        let outline = self.scan(half, &mut |stripe| {
            let end =
                (stripe.first as usize + stripe.distances.len()).max(stripe.from as usize + 1);
            if end > points { Err(changed()) } else { visit(stripe) }
        })?;
        if outline.names.len() == points { Ok(()) } else { Err(changed()) }
    }

    /// With `half`, what lies above the diagonal of a square matrix is passed over.
    fn scan(&self, half: bool, visit: &mut Visit) -> Result<Outline> {
        let mut file = lock(&self.file);
        let bytes = file
            .rewind()
            .and_then(|()| file.try_clone())
            .map_err(|source| Error::Io { path: (&self.name).into(), source })?;
        let mut text =
            Text::new(&self.name, Box::new(bytes), self.settings.encoding, &self.monitor)?;
        let grid = Grid::new(half, visit);
        if self.format == Format::Matrix {
            let mut table = TextTable::new(text, self.settings.delimiter, 20)?;
            return delimited::read(&mut table, self.settings.header, grid)
                .map_err(|fault| table.text.locate(fault));
        }
        let outline = if self.format == Format::Phylip {
            phylip::read(&mut text, grid)
        } else {
            tsplib::read(&mut text, grid)
        };
        outline.map_err(|fault| text.locate(fault))
    }
}
