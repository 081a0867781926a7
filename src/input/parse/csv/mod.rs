//! Rows of cells: edge lists, CSV, and the lists and matrices that are written like them.

mod dialect;
mod row;

use std::collections::VecDeque;

pub(crate) use dialect::{CANDIDATES, declared, detect};
pub(crate) use row::Row;

use crate::error::Result;
use crate::input::decode::text::{
    LOOK_AHEAD, MAX_LINE, Text, has_content, is_comment, too_many, trim,
};
use crate::input::error::{ParseError, Parsed};
use crate::input::parse::numbers::Decimals;
use crate::input::settings::{Delimiter, Settings};

pub(crate) struct Csv {
    pub(crate) text: Text,
    pub(crate) delimiter: Delimiter,
    /// The comments above the first row, without their marks.
    pub(crate) preamble: Vec<String>,
    /// The number of comment lines after it.
    pub(crate) later_comments: u64,
    /// The first few comments that could be rows whose first name starts with the mark.
    pub(crate) row_like_comments: Vec<Row>,
    marks: Marks,
    ahead: VecDeque<Row>,
    has_started: bool,
}

/// What makes a line a comment.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Marks {
    Usual,
    /// A mark with a blank after it.
    Spaced,
    /// `<` or `~`, as in a TNTP network, whose rows are also indented and end with `;`.
    Tntp,
}

pub(crate) fn is_tntp(head: &str) -> bool {
    head.starts_with("<NUMBER OF ") || head.starts_with('<') && head.contains("<END OF METADATA>")
}

/// Whether a comment's mark could be the start of a name.
fn touches_text(comment: &str) -> bool {
    comment.trim_start_matches(['#', '%']).starts_with(char::is_alphanumeric)
}

impl Csv {
    /// Finds the delimiter, unless it is given, from up to `sample` lines.
    pub(crate) fn new(mut text: Text, delimiter: Option<Delimiter>, sample: usize) -> Result<Self> {
        let detected = Self::sniff(&mut text, sample).map_err(|error| text.locate(error))?;
        Ok(Self {
            text,
            delimiter: delimiter.unwrap_or(detected),
            preamble: Vec::new(),
            later_comments: 0,
            row_like_comments: Vec::new(),
            marks: Marks::Usual,
            ahead: VecDeque::new(),
            has_started: false,
        })
    }

    /// Like [`new`](Self::new), but with the dialects that only edge lists have.
    pub(crate) fn of_edges(text: Text, settings: &Settings, sample: usize) -> Result<Self> {
        let mut csv = Self::new(text, settings.delimiter, sample)?;
        let head = csv.text.unread();
        if is_tntp(head) {
            let last = head
                .lines()
                .take(sample)
                .map(trim)
                .filter(|line| line.starts_with(char::is_numeric))
                .last();
            let has_tabs =
                last.is_some_and(|line| line.trim_end_matches([';', '\t']).contains('\t'));
            csv.delimiter = if has_tabs { Delimiter::Byte(b'\t') } else { Delimiter::Blanks };
            csv.marks = Marks::Tntp;
        } else if settings.hash_names {
            csv.marks = Marks::Spaced;
        }
        Ok(csv)
    }

    fn sniff(text: &mut Text, sample: usize) -> Parsed<Delimiter> {
        let head = text.head(sample, has_content)?.text;
        let Some(declared) = declared(head) else { return Ok(detect(head)) };
        text.next_line()?;
        Ok(declared)
    }

    pub(crate) fn decimals(&self) -> Decimals {
        Decimals::new(self.delimiter == Delimiter::Byte(b';'))
    }

    /// Up to `count` of the next rows, which stay unread. Of long rows it may be as few as three.
    pub(crate) fn peek(&mut self, count: usize) -> Parsed<&[Row]> {
        let mut held: usize = self.ahead.iter().map(Row::size).sum();
        while self.ahead.len() < count && (held < 4 * LOOK_AHEAD || self.ahead.len() < 3) {
            let mut row = Row::default();
            if !self.read(&mut row)? {
                break;
            }
            held += row.size();
            self.ahead.push_back(row);
        }
        Ok(self.ahead.make_contiguous())
    }

    /// Passes over rows that were peeked at.
    pub(crate) fn skip(&mut self, count: usize) {
        self.ahead.drain(..count);
    }

    /// Whether a row can be had without waiting for more input.
    pub(crate) fn is_ready(&self) -> bool {
        !self.ahead.is_empty() || self.has_unread_row()
    }

    /// Whether a row has arrived besides those that were peeked at.
    pub(crate) fn has_unread_row(&self) -> bool {
        self.text
            .unread()
            .split_inclusive('\n')
            .any(|line| line.ends_with('\n') && has_content(line))
    }

    /// Reads the next row that has anything in it; false at the end.
    #[inline]
    pub(crate) fn next(&mut self, row: &mut Row) -> Parsed<bool> {
        match self.ahead.pop_front() {
            Some(next) => {
                *row = next;
                Ok(true)
            }
            None => self.read(row),
        }
    }

    #[inline]
    fn read(&mut self, row: &mut Row) -> Parsed<bool> {
        loop {
            let number = self.text.line() + 1;
            let Some(line) = self.text.next_line()? else { return Ok(false) };
            let solid = trim(line);
            let (line, is_comment) = match self.marks {
                Marks::Usual => (line, is_comment(solid)),
                Marks::Spaced => (line, is_comment(solid) && !touches_text(solid)),
                Marks::Tntp => (trim(solid.trim_end_matches(';')), solid.starts_with(['<', '~'])),
            };
            if is_comment {
                let comment = trim(line).to_owned();
                self.note_comment(&comment, number);
                continue;
            }
            row.line = number;
            if !row.split(line, self.delimiter) {
                let record = line.to_owned();
                self.read_quoted(record, row)?;
            }
            if row.is_too_wide() {
                return Err(ParseError::at(number, too_many("columns")));
            }
            if row.len() > 0 {
                self.has_started = true;
                return Ok(true);
            }
        }
    }

    #[cold]
    fn note_comment(&mut self, comment: &str, line: u64) {
        self.later_comments += u64::from(self.has_started);
        if !self.has_started
            && self.preamble.len() < 1000
            && comment.len() + self.preamble.iter().map(String::len).sum::<usize>() < LOOK_AHEAD
        {
            self.preamble.push(trim(comment.trim_start_matches(['#', '%', '~'])).to_owned());
        }
        let mut row = Row::default();
        row.line = line;
        if self.row_like_comments.len() < 1000
            && comment.len() < 10_000
            && touches_text(comment)
            && row.split(comment, self.delimiter)
        {
            self.row_like_comments.push(row);
        }
    }

    /// Reads on until the quote that is open at the end of `record` closes.
    fn read_quoted(&mut self, mut record: String, row: &mut Row) -> Parsed<()> {
        // Each try splits the whole record again, so there is a limit to them.
        const MAX_QUOTED_LINES: usize = 1000;
        for _ in 0..MAX_QUOTED_LINES {
            let Some(line) = self.text.next_line()?.filter(|_| record.len() < MAX_LINE) else {
                break;
            };
            record.extend(["\n", line]);
            if line.contains('"') && row.split(&record, self.delimiter) {
                return Ok(());
            }
        }
        Err(ParseError::at(row.line, "a quotation mark opens here and is never closed"))
    }
}
