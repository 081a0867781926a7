//! A zip archive that holds one graph.

use std::fs::File;
use std::io::{self, BufReader, Read};

use zip::ZipArchive;

use super::pipe::pipe;
use crate::error::{At, ErrorKind, excerpt};
use crate::input::error::{ParseError, Parsed};
use crate::input::unpack::source::Opened;
use crate::monitor::Monitor;

pub(super) type Archive = ZipArchive<BufReader<File>>;

/// An archive is read from its end, so a stream is first copied to a file without a name.
pub(super) fn open(Opened { mut bytes, file, .. }: Opened, monitor: &Monitor) -> Parsed<Archive> {
    let file = match file {
        Some(file) => file,
        None => {
            let folder = std::env::temp_dir();
            let mut copy = tempfile::tempfile_in(&folder).at(&folder)?;
            while io::copy(&mut bytes.by_ref().take(1 << 24), &mut copy).at(&folder)? > 0 {
                monitor.check()?;
            }
            copy
        }
    };
    ZipArchive::new(BufReader::new(file)).map_err(damaged)
}

pub(super) fn damaged(error: impl std::fmt::Display) -> ParseError {
    ParseError::whole(format!("the zip archive or spreadsheet is damaged or cut short: {error}"))
}

pub(super) fn is_workbook(archive: &Archive) -> bool {
    ["xl/workbook.xml", "content.xml"].iter().any(|part| archive.index_for_name(part).is_some())
}

/// Folders, hidden files and documents for people.
fn is_packaging(path: &str) -> bool {
    let name = path.rsplit(['/', '\\']).next().unwrap_or_default().to_lowercase();
    name.is_empty()
        || [".", "readme", "license", "licence"].iter().any(|start| name.starts_with(start))
        || [".md", ".html", ".pdf", ".png"].iter().any(|end| name.ends_with(end))
}

pub(super) fn only_graph(name: &str, mut archive: Archive) -> Parsed<Opened> {
    let paths = archive.file_names().map(|path| path.map(String::from));
    let paths: Vec<String> = paths.collect::<Result<_, _>>().map_err(damaged)?;
    let graphs: Vec<usize> = (0..paths.len()).filter(|&at| !is_packaging(&paths[at])).collect();
    match graphs[..] {
        [only] => {
            let bytes = pipe(move |out| io::copy(&mut archive.by_index(only)?, out).map(drop));
            let name = format!("{name}/{}", paths[only].escape_debug());
            Ok(Opened { name, bytes: bytes.map_err(ParseError::unreadable)?, file: None })
        }
        [] => Err(ParseError::whole("the zip archive holds no file that could be a graph")),
        _ if paths.iter().all(|path| path.ends_with(".npy")) => Err(ParseError::whole(
            "this is a NumPy npz archive, which is not supported; export it with scipy.io.mmwrite",
        )),
        _ => {
            let some: Vec<_> = graphs.iter().take(5).map(|&at| excerpt(&paths[at])).collect();
            Err(ParseError::Whole(ErrorKind::Ambiguous.because(format!(
                "the zip archive holds {} files, among them {}; unpack the one with the graph",
                graphs.len(),
                some.join(", ")
            ))))
        }
    }
}
