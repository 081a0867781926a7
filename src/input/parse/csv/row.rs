//! Splits one record into trimmed cells.

use std::ops::Range;

use csv_core::{ReadFieldResult, ReaderBuilder};

use crate::input::decode::text::{MAX_COLUMNS, trim};
use crate::input::settings::Delimiter;

#[derive(Default)]
pub(crate) struct Row {
    /// The line it starts on.
    pub(crate) line: u64,
    /// The record as it was read, and then the contents of its quoted cells.
    text: String,
    record_len: usize,
    cells: Vec<Range<usize>>,
    is_padded: bool,
    /// A parser for quoted cells and the delimiter it is for. It is slow to make.
    csv: Option<(u8, Box<csv_core::Reader>)>,
}

impl Row {
    /// The number of cells, up to the last that has anything in it.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    /// Whether empty cells follow the last that counts.
    pub(crate) fn is_padded(&self) -> bool {
        self.is_padded
    }

    /// Whether splitting stopped at the limit.
    #[inline]
    pub(super) fn is_too_wide(&self) -> bool {
        self.cells.len() > MAX_COLUMNS
    }

    /// The memory that it holds.
    pub(super) fn size(&self) -> usize {
        self.text.len() + size_of_val(&self.cells[..])
    }

    /// A cell, or nothing if the row is shorter.
    #[inline]
    pub(crate) fn get(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &self.text[cell.clone()])
    }

    pub(crate) fn cells(&self) -> impl DoubleEndedIterator<Item = &str> + Clone {
        self.cells.iter().map(|cell| &self.text[cell.clone()])
    }

    /// The whole record, unsplit.
    pub(crate) fn record(&self) -> &str {
        trim(&self.text[..self.record_len])
    }

    /// Takes the cells of `record`; false if it ends inside a quoted one.
    #[inline]
    pub(crate) fn split(&mut self, record: &str, delimiter: Delimiter) -> bool {
        self.text.clear();
        self.text.push_str(record);
        self.record_len = record.len();
        self.cells.clear();
        let bytes = record.as_bytes();
        let is_padding =
            |byte: u8| byte == b' ' || byte == b'\t' && delimiter != Delimiter::Byte(b'\t');
        let mut at = 0;
        while at < bytes.len() && !self.is_too_wide() {
            match bytes[at] {
                byte if is_padding(byte) => at += 1,
                b'"' => match self.push_quoted(&record[at..], delimiter) {
                    Some(len) => at += len,
                    None => return false,
                },
                // The attributes that networkx writes have delimiters inside.
                b'{' if self.cells.len() >= 2 && trim(record).ends_with('}') => {
                    self.push(at..bytes.len());
                    break;
                }
                _ => {
                    let end = bytes[at..]
                        .iter()
                        .position(|&byte| delimiter.is(byte))
                        .map_or(bytes.len(), |len| at + len);
                    self.push(at..end);
                    at = end + 1;
                }
            }
        }
        self.is_padded = bytes.last().is_some_and(|&last| delimiter == Delimiter::Byte(last));
        while !self.is_too_wide() && self.cells.pop_if(|cell| cell.start == cell.end).is_some() {
            self.is_padded = true;
        }
        true
    }

    /// For a line that was typed with blanks in a file that has another delimiter.
    pub(crate) fn split_again_at_blanks(&mut self) {
        let record = self.record().to_owned();
        self.split(&record, Delimiter::Blanks);
    }

    #[inline]
    fn push(&mut self, cell: Range<usize>) {
        let trimmed = trim(&self.text[cell]);
        let start = trimmed.as_ptr().addr() - self.text.as_ptr().addr();
        self.cells.push(start..start + trimmed.len());
    }

    /// Takes the quoted cell that `rest` starts with, and returns its length with its delimiter.
    fn push_quoted(&mut self, rest: &str, delimiter: Delimiter) -> Option<usize> {
        let byte = delimiter.byte();
        self.csv.take_if(|(made_for, _)| *made_for != byte);
        let (_, csv) = self
            .csv
            .get_or_insert_with(|| (byte, Box::new(ReaderBuilder::new().delimiter(byte).build())));
        csv.reset();
        let mut cell = Vec::new();
        // Any blank ends a cell where blanks delimit, but inside the quotes a tab stays a tab.
        for (at, original) in rest.bytes().chain([byte]).enumerate() {
            let mut out = [0];
            let fed = if delimiter.is(original) { byte } else { original };
            let (result, _, written) = csv.read_field(&[fed], &mut out);
            if matches!(result, ReadFieldResult::Field { .. }) {
                let start = self.text.len();
                self.text.push_str(&String::from_utf8_lossy(&cell));
                self.push(start..self.text.len());
                return Some(at + 1);
            }
            cell.extend((written > 0).then_some(original));
        }
        None
    }
}
