//! Distance matrices. A file is read once to check it and learn its names, and again, a row at a
//! time, for each pass of the build.

mod delimited;
mod grid;
mod phylip;
mod tsplib;

use std::fs::File;
use std::io::{Seek, Write};
use std::sync::Mutex;

pub(super) use delimited::{Likeness, table_likeness};
pub(super) use phylip::recognises as is_phylip;
pub(super) use tsplib::recognises as is_tsplib;

use super::collector::counted;
use super::fault::{Fault, Parsed};
use super::settings::Settings;
use super::table::TextTable;
use super::text::Text;
use crate::distance::Distance;
use crate::error::{At, Error, ErrorKind, Remedy, Result, message};
use crate::graph::{DistanceMatrix, Stripe, Visit};
use crate::monitor::{Monitor, NoticeKind};
use crate::options::Format;
use crate::system::parallel::lock;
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
            "; save the graph as an edge list, or if these are distances, set ",
            Remedy::Format(Some(Format::Matrix))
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
    let point_count = names.len();
    Ok(DistanceMatrix::new(names, move |visit| {
        let changed =
            || Fault::whole("the file changed while it was being read").into_error(&replay.name, 0);
        let outline = replay.scan(is_symmetric, &mut |stripe| {
            let end =
                (stripe.first as usize + stripe.distances.len()).max(stripe.from as usize + 1);
            if end > point_count { Err(changed()) } else { visit(stripe) }
        })?;
        if outline.names.len() == point_count { Ok(()) } else { Err(changed()) }
    }))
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

/// What the first pass learns of the entries without keeping them.
#[derive(Default)]
struct Census {
    entries: u64,
    zeros: u64,
    /// Sums of hashes of the two triangles, which agree if the triangles do.
    above: u64,
    below: u64,
}

impl Census {
    fn add(&mut self, stripe: &Stripe) {
        use std::hash::BuildHasher;
        let hasher = foldhash::quality::FixedState::default();
        for (to, distance) in
            (stripe.first..).zip(stripe.distances).filter(|&(to, _)| to != stripe.from)
        {
            let triangle = if to > stripe.from { &mut self.above } else { &mut self.below };
            *triangle = triangle.wrapping_add(hasher.hash_one((
                to.min(stripe.from),
                to.max(stripe.from),
                distance,
            )));
            self.entries += 1;
            self.zeros += u64::from(*distance == Distance::ZERO);
        }
    }

    fn is_mostly_zero(&self) -> bool {
        4 * self.zeros > self.entries
    }
}
