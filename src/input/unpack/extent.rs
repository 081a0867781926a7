//! Measures a workbook before it is loaded: a few bytes can claim gigabytes of cells.

use std::io::{self, BufReader, Read};

use quick_xml::events::{BytesStart, Event};

use super::archive::{Archive, damaged};
use crate::error::ErrorKind;
use crate::input::error::{ParseError, Parsed};
use crate::monitor::Monitor;

const MAX_BYTES: u64 = 1 << 30;

/// An ods workbook is held whole, with the empty cells between its filled ones.
const MAX_CELLS: u64 = 20_000_000;

pub(super) fn check(archive: &mut Archive, monitor: &Monitor) -> Parsed<()> {
    let mut bytes = 0;
    for part in 0..archive.len() {
        // The sizes that an archive declares need not be true.
        let mut part = archive.by_index(part).map_err(damaged)?.take(MAX_BYTES + 1);
        bytes += io::copy(&mut part, &mut io::sink()).map_err(damaged)?;
        require(bytes, 0)?;
        monitor.check()?;
    }
    archive.by_name("content.xml").map_or(Ok(()), check_repeats)
}

fn require(bytes: u64, cells: u64) -> Parsed<()> {
    if bytes <= MAX_BYTES && cells <= MAX_CELLS {
        return Ok(());
    }
    Err(ParseError::Whole(ErrorKind::OverLimit.because(format!(
        "the workbook unpacks to more than the limit of 1 GiB, or of {MAX_CELLS} cells in ods; \
         save the sheet as CSV"
    ))))
}

/// Counts rows, cells and spaces as often as an ods file says they repeat.
fn check_repeats(content: impl Read) -> Parsed<()> {
    let count = |tag: &BytesStart, name: &str| {
        let value = tag.try_get_attribute(name).ok().flatten();
        value.and_then(|value| value.value.parse::<u64>().ok()).unwrap_or(1).clamp(1, 1 << 20)
    };
    let (mut xml, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(content)), vec![]);
    let (mut rows, mut columns, mut row_repeats, mut cell_repeats) = (0, 0, 1, 0);
    let (mut width, mut sheet_cells, mut earlier_cells, mut bytes) = (0u64, 0, 0, 0u64);
    loop {
        buffer.clear();
        let before = xml.buffer_position();
        let mut spaces = 0;
        match xml.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Eof => return Ok(()),
            Event::Start(tag) | Event::Empty(tag) => match tag.local_name().into_inner() {
                "table" => {
                    earlier_cells += std::mem::take(&mut sheet_cells);
                    (rows, width) = (0, 0);
                }
                "table-row" => {
                    row_repeats = count(&tag, "table:number-rows-repeated");
                    (rows, columns, cell_repeats) = (rows + row_repeats, 0, 0);
                }
                "table-cell" | "covered-table-cell" => {
                    let repeats = count(&tag, "table:number-columns-repeated");
                    let is_filled = tag.contains("value") || tag.contains("formula");
                    (columns, cell_repeats) = (columns + repeats, repeats * u64::from(is_filled));
                    if is_filled {
                        width = width.max(columns);
                        sheet_cells = width.saturating_mul(rows);
                    }
                }
                "s" => spaces = count(&tag, "text:c"),
                _ => {}
            },
            _ => {}
        }
        // Only the copies count: the file's own bytes have been measured.
        let copies = (row_repeats * cell_repeats).saturating_sub(1);
        let len = xml.buffer_position() - before + spaces;
        bytes = bytes.saturating_add(len.saturating_mul(copies)).saturating_add(spaces);
        require(bytes, sheet_cells.saturating_add(earlier_cells))?;
    }
}
