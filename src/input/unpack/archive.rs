//! A zip archive that holds one graph.

use std::fs::File;
use std::io::{self, BufReader, Read};

use zip::ZipArchive;

use super::pipe::pipe;
use crate::error::{At, ErrorKind, excerpt};
use crate::input::error::{ParseError, Parsed};
use crate::input::unpack::source::Opened;
use crate::monitor::{Monitor, NoticeKind};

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

/// What a file in an archive is for, as far as its name tells.
#[derive(PartialEq, Eq)]
enum Purpose {
    Data,
    /// It only starts like a document, as `licensed_routes.csv` does.
    Unclear,
    /// A folder, a hidden file or a document for people.
    Packaging,
}

fn purpose(path: &str) -> Purpose {
    const DOCUMENTS: [&str; 3] = ["readme", "license", "licence"];
    let name = path.rsplit(['/', '\\']).next().unwrap_or_default().to_lowercase();
    let stem = name.split('.').next().unwrap_or_default();
    let is_prose = [".md", ".html", ".pdf", ".png"].iter().any(|end| name.ends_with(end));
    match DOCUMENTS.iter().any(|start| name.starts_with(start)) {
        _ if stem.is_empty() || is_prose || DOCUMENTS.contains(&stem) => Purpose::Packaging,
        true if stem == name => Purpose::Packaging,
        true => Purpose::Unclear,
        false => Purpose::Data,
    }
}

pub(super) fn only_graph(name: &str, mut archive: Archive, monitor: &Monitor) -> Parsed<Opened> {
    let paths = archive.file_names().map(|path| path.map(String::from));
    let paths: Vec<String> = paths.collect::<Result<_, _>>().map_err(damaged)?;
    let with = |wanted| (0..paths.len()).filter(|&at| purpose(&paths[at]) == wanted).collect();
    let (data, unclear): (Vec<usize>, Vec<usize>) = (with(Purpose::Data), with(Purpose::Unclear));
    if let (&[only], &[other, ..]) = (&data[..], &unclear[..]) {
        let [only, other] = [only, other].map(|at| excerpt(&paths[at]));
        let warning = format!(
            "{only} was read, and {other} was taken for a document; if that is the graph, unpack it"
        );
        monitor.tell(NoticeKind::Unused.saying(warning).about(name));
    }
    let graphs = if data.is_empty() { unclear } else { data };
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
