//! A sheet of an xlsx or ods workbook, as CSV whose lines are its rows.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, BufReader, Write};

use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Sheets, Xlsx};

use super::archive::{Archive, damaged};
use super::extent;
use super::pipe::pipe;
use crate::error::{ErrorKind, Message, Remedy, excerpt, message};
use crate::input::error::{ParseError, Parsed, guess_warning};
use crate::input::settings::{Delimiter, Settings, is_same};
use crate::input::unpack::source::Opened;
use crate::monitor::{Monitor, NoticeKind};

/// A spreadsheet has no more rows or columns than this.
const MAX_PLACE: u32 = 1 << 20;

struct Workbook(Sheets<BufReader<File>>);

/// A cell that has something in it. Rows and columns count from 0.
struct Filled {
    row: u32,
    column: u32,
    text: String,
}

type Cells<'a> = Box<dyn Iterator<Item = io::Result<Filled>> + 'a>;

pub(super) fn sheet(
    file: &str,
    mut archive: Archive,
    settings: &mut Settings,
    monitor: &Monitor,
) -> Parsed<Opened> {
    extent::check(&mut archive, monitor)?;
    let mut book = Workbook(match archive.index_for_name("xl/workbook.xml") {
        Some(_) => Sheets::Xlsx(Xlsx::new(archive.into_inner()).map_err(damaged)?),
        None => Sheets::Ods(Ods::new(archive.into_inner()).map_err(damaged)?),
    });
    let sheet = match &settings.sheet {
        Some(wanted) => book.find(wanted)?,
        None => book.choose(file, monitor)?,
    };
    (settings.delimiter, settings.encoding) =
        (Some(Delimiter::Byte(b',')), Some(encoding_rs::UTF_8));
    let name = format!("{file}, sheet {}", excerpt(&sheet));
    if let Some((row, column)) = book.unsaved_formula(&sheet).map_err(ParseError::unreadable)? {
        let warning = format!(
            "formulas have no saved value and were read as empty, the first in row {}, column {}; \
             open the workbook in a spreadsheet program, and save it again",
            row + 1,
            column + 1
        );
        monitor.tell(NoticeKind::MissingWeights.saying(warning).about(&name));
    }
    let bytes = pipe(move |out| book.write_csv(&sheet, out)).map_err(ParseError::unreadable)?;
    Ok(Opened { name, bytes, file: None })
}

impl Workbook {
    fn find(&self, wanted: &str) -> Parsed<String> {
        let names = self.0.sheet_names();
        let by_name = names.iter().find(|name| is_same(name, wanted));
        let by_number = || names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        by_name.or_else(by_number).cloned().ok_or_else(|| {
            ParseError::Whole(ErrorKind::InvalidOption.because(message![
                format!("there is no sheet {}; choose with ", excerpt(wanted)),
                Message::any_of(names.iter().take(12).cloned().map(Remedy::Sheet))
            ]))
        })
    }

    /// The first visible sheet with something in it.
    fn choose(&mut self, file: &str, monitor: &Monitor) -> Parsed<String> {
        let mut sheets = self.0.sheets_metadata().to_vec();
        sheets.retain(|sheet| {
            sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
        });
        let names = sheets.into_iter().map(|sheet| sheet.name);
        let is_filled =
            |name: &String| self.cells(name).map_or(true, |mut cells| cells.next().is_some());
        let names: Vec<String> = names.filter(is_filled).take(2).collect();
        let first =
            names.first().ok_or_else(|| ParseError::whole("all of its sheets are empty"))?;
        if let Some(second) = names.get(1) {
            let guess = format!("the sheet {} was read, and there are others", excerpt(first));
            let ways = [
                (Remedy::Sheet(second.clone()), "reads the next"),
                (Remedy::Sheet(first.clone()), "confirms the first"),
            ];
            monitor.tell(NoticeKind::Unused.saying(guess_warning(guess, ways)).about(file));
        }
        Ok(first.clone())
    }

    /// The row and column of the first formula without a value. Only spreadsheet programs compute
    /// them, so a workbook that a script wrote has none.
    fn unsaved_formula(&mut self, sheet: &str) -> io::Result<Option<(u32, u32)>> {
        let mut formulas = BTreeSet::new();
        match &mut self.0 {
            Sheets::Xlsx(book) => {
                let mut cells = book.worksheet_cells_reader(sheet).map_err(io::Error::other)?;
                // A formula that cannot be parsed is no reason to refuse the values.
                while let Ok(Some(cell)) = cells.next_formula() {
                    formulas.extend((!cell.get_value().is_empty()).then(|| cell.get_position()));
                }
                drop(cells);
                let mut cells = book.worksheet_cells_reader(sheet).map_err(io::Error::other)?;
                while !formulas.is_empty()
                    && let Some(cell) = cells.next_cell().map_err(io::Error::other)?
                {
                    if Data::from(cell.get_value().clone()) != Data::Empty {
                        formulas.remove(&cell.get_position());
                    }
                }
            }
            book => {
                let values = book.worksheet_range(sheet).map_err(io::Error::other)?;
                let range = book.worksheet_formula(sheet).map_err(io::Error::other)?;
                let (top, left) = range.start().unwrap_or_default();
                let places = range
                    .used_cells()
                    .map(|(row, column, _)| (top + row as u32, left + column as u32));
                formulas.extend(
                    places.filter(|&at| values.get_value(at).is_none_or(|own| *own == Data::Empty)),
                );
            }
        }
        Ok(formulas.first().copied())
    }

    /// Row by row. Those of an xlsx sheet are read as they are asked for.
    fn cells(&mut self, sheet: &str) -> io::Result<Cells<'_>> {
        let filled = |(row, column), value: &Data| Filled { row, column, text: text_of(value) };
        let cells: Cells =
            match &mut self.0 {
                Sheets::Xlsx(book) => {
                    let mut cells = book.worksheet_cells_reader(sheet).map_err(io::Error::other)?;
                    Box::new(std::iter::from_fn(move || {
                        let cell = cells.next_cell().map_err(io::Error::other).transpose()?;
                        Some(cell.map(|cell| {
                            filled(cell.get_position(), &cell.get_value().clone().into())
                        }))
                    }))
                }
                book => {
                    let range = book.worksheet_range(sheet).map_err(io::Error::other)?;
                    let top = range.start().unwrap_or_default().0;
                    let cells = range.used_cells().map(|(row, column, value)| {
                        Ok(filled((top + row as u32, column as u32), value))
                    });
                    Box::new(cells.collect::<Vec<_>>().into_iter())
                }
            };
        Ok(Box::new(cells.filter(|cell| !cell.as_ref().is_ok_and(|cell| cell.text.is_empty()))))
    }

    /// Empty columns at the left are left out.
    fn write_csv(&mut self, sheet: &str, out: &mut dyn Write) -> io::Result<()> {
        let mut left = u32::MAX;
        for cell in self.cells(sheet)? {
            left = left.min(cell?.column);
            if left == 0 {
                break;
            }
        }
        let mut last = None;
        for cell in self.cells(sheet)? {
            let Filled { row, column, text } = cell?;
            if last >= Some((row, column)) || row.max(column) >= MAX_PLACE {
                return Err(io::Error::other("its cells are out of order or out of range"));
            }
            let (last_row, last_column) = last.replace((row, column)).unwrap_or((0, left));
            let commas = column - if row == last_row { last_column } else { left };
            // A lone name then lacks its partner, as it would in the spreadsheet's own CSV.
            let padding = if row > last_row && last_column == left { "," } else { "" };
            write!(
                out,
                "{padding}{}{}",
                "\n".repeat((row - last_row) as usize),
                ",".repeat(commas as usize)
            )?;
            // A cell such as `#tag` is a name, and only `# text` is a comment.
            let is_comment =
                column == left && text.starts_with("# ") && !text.contains(['\n', '\r']);
            if !is_comment
                && (text.contains([',', '"', '\n', '\r']) || text.starts_with(['#', '%', '{']))
            {
                write!(out, "\"{}\"", text.replace('"', "\"\""))?;
            } else {
                out.write_all(text.as_bytes())?;
            }
        }
        out.write_all(if last.is_some_and(|(_, column)| column == left) { b",\n" } else { b"\n" })
    }
}

/// A date is written as one, so that it is not taken for a length. A time stays a share of a day.
fn text_of(value: &Data) -> String {
    match value {
        Data::DateTime(date) if date.is_datetime() && (1.0..3e6).contains(&date.as_f64()) => {
            match date.to_ymd_hms_milli() {
                (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
                (year, month, day, hour, minute, second, _) => {
                    format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
                }
            }
        }
        other => other.to_string(),
    }
}
