//! Distance matrices. A file is never held: it is read again, a row at a time, for each pass.

mod delimited;
mod grid;
mod margins;
mod phylip;
mod tsplib;

use std::fs::File;
use std::io::{Seek, Write};
use std::sync::Mutex;

pub(crate) use delimited::{Likeness, likeness};
pub(crate) use phylip::recognises as is_phylip;
pub(crate) use tsplib::recognises as is_tsplib;

use crate::error::{At, Error, Result};
use crate::graph::Visit;
use crate::input::decode::text::Text;
use crate::input::error::{ParseError, Parsed};
use crate::input::parse::csv::Csv;
use crate::input::settings::Settings;
use crate::monitor::Monitor;
use crate::options::Format;
use crate::system::parallel::lock;
use grid::Grid;
pub(crate) use grid::{Outline, Shape};

/// Copies a stream, decoded, into a temporary file that has no name and so cannot be left behind.
fn copy_to_file(text: &mut Text) -> Parsed<File> {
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

/// A matrix file that can be read any number of times.
pub(crate) struct Replay {
    format: Format,
    pub(crate) name: String,
    file: Mutex<File>,
    settings: Settings,
    monitor: Monitor,
}

impl Replay {
    /// `file` is the file behind `text`, if that can be read again.
    pub(crate) fn new(
        format: Format,
        mut text: Text,
        file: Option<File>,
        settings: &Settings,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (name, mut settings) = (text.name().to_owned(), settings.clone());
        let file = match file {
            Some(file) => file,
            None => {
                settings.encoding = Some(encoding_rs::UTF_8);
                copy_to_file(&mut text).map_err(|error| text.locate(error))?
            }
        };
        Ok(Self { format, name, file: Mutex::new(file), settings, monitor: monitor.clone() })
    }

    /// A scan that must find as many points as the first.
    pub(crate) fn scan_again(&self, half: bool, points: usize, visit: &mut Visit) -> Result<()> {
        let changed = || {
            ParseError::whole("the file changed while it was being read").into_error(&self.name, 0)
        };
        let outline = self.scan(half, &mut |stripe| {
            let end =
                (stripe.first as usize + stripe.distances.len()).max(stripe.from as usize + 1);
            if end > points { Err(changed()) } else { visit(stripe) }
        })?;
        if outline.names.len() == points { Ok(()) } else { Err(changed()) }
    }

    /// With `half`, what lies above the diagonal of a square matrix is passed over.
    pub(crate) fn scan(&self, half: bool, visit: &mut Visit) -> Result<Outline> {
        let mut file = lock(&self.file);
        let bytes = file
            .rewind()
            .and_then(|()| file.try_clone())
            .map_err(|source| Error::Io { path: (&self.name).into(), source })?;
        let mut text =
            Text::new(&self.name, Box::new(bytes), self.settings.encoding, &self.monitor)?;
        let grid = Grid::new(half, visit);
        if self.format == Format::Matrix {
            let mut csv = Csv::new(text, self.settings.delimiter, 20)?;
            return delimited::read(&mut csv, self.settings.header, grid)
                .map_err(|error| csv.text.locate(error));
        }
        let outline = if self.format == Format::Phylip {
            phylip::read(&mut text, grid)
        } else {
            tsplib::read(&mut text, grid)
        };
        outline.map_err(|error| text.locate(error))
    }
}
