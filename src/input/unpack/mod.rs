//! Stage 1: opens the source, and takes the bytes out of an archive, a workbook or a compressed file.

#[cfg(feature = "zip")]
mod archive;
pub(super) mod compression;
#[cfg(feature = "workbook")]
mod extent;
#[cfg(feature = "compression")]
mod frames;
#[cfg(feature = "zip")]
mod pipe;
pub(super) mod source;
#[cfg(feature = "workbook")]
mod workbook;

use std::io::{Cursor, Read};

use crate::error::{ErrorKind, Result};
use crate::input::error::{ParseError, Parsed};
use crate::input::settings::Settings;
use crate::input::unpack::source::{Opened, read_start};
use crate::monitor::Monitor;

/// What the container holds, or the file itself if it is none. A sheet comes as CSV, and the
/// settings then say so.
pub(crate) fn unpack(
    mut opened: Opened,
    settings: &mut Settings,
    monitor: &Monitor,
) -> Result<Opened> {
    let name = opened.name.clone();
    let start = read_start(&mut opened.bytes, 4).map_err(ParseError::unreadable);
    let unpacked = start.and_then(|start| {
        let is_zip = start.starts_with(b"PK\x03\x04");
        opened.bytes = Box::new(Cursor::new(start).chain(opened.bytes));
        if is_zip {
            open_zip(opened, settings, monitor)
        } else {
            no_sheet(settings).map(|()| opened)
        }
    });
    unpacked.map_err(|error| error.into_error(&name, 1))
}

fn no_sheet(settings: &Settings) -> Parsed<()> {
    settings.sheet.as_ref().map_or(Ok(()), |sheet| {
        let cause = format!("it is no xlsx or ods workbook, so it has no sheet {sheet:?}");
        Err(ParseError::Whole(ErrorKind::InvalidOption.because(cause)))
    })
}

#[cfg(feature = "zip")]
fn open_zip(opened: Opened, settings: &mut Settings, monitor: &Monitor) -> Parsed<Opened> {
    let name = opened.name.clone();
    let archive = archive::open(opened, monitor)?;
    if !archive::is_workbook(&archive) {
        return no_sheet(settings).and_then(|()| archive::only_graph(&name, archive, monitor));
    }
    #[cfg(feature = "workbook")]
    return workbook::sheet(&name, archive, settings, monitor);
    #[cfg(not(feature = "workbook"))]
    Err(ParseError::whole("it is a spreadsheet; turn on distoracle's `workbook` feature"))
}

#[cfg(not(feature = "zip"))]
fn open_zip(_: Opened, _: &mut Settings, _: &Monitor) -> Parsed<Opened> {
    Err(ParseError::whole(
        "it is a zip archive or a spreadsheet; turn on distoracle's `zip` or `workbook` feature",
    ))
}
