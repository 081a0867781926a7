//! A stream of decoded lines, with a look at what is ahead.

use encoding_rs::Encoding;

use crate::error::{Cause, Error, ErrorKind, Result};
use crate::input::decode::encoding::Decoding;
use crate::input::error::{ParseError, Parsed};
use crate::input::unpack::source::Bytes;
use crate::monitor::Monitor;

/// The longest line, quoted field or XML element, in bytes.
pub(crate) const MAX_LINE: usize = 64 << 20;

/// The most cells in a row, and attributes on an edge.
pub(crate) const MAX_COLUMNS: usize = 1_000_000;

/// How much of a text is held to look ahead, besides the line that crosses this mark.
pub(crate) const LOOK_AHEAD: usize = 16 << 20;

/// How deep GML lists and XML elements may nest.
pub(crate) const MAX_DEPTH: usize = 256;

pub(crate) struct Text {
    name: String,
    pub(crate) decoding: Decoding,
    buffer: String,
    /// Where the unread part of the buffer starts.
    at: usize,
    /// The number of line ends passed, which is the number of the line last read.
    line: u64,
    monitor: Monitor,
}

/// The first lines of a text.
#[derive(Clone, Copy)]
pub(crate) struct Head<'a> {
    pub(crate) text: &'a str,
    /// Whether nothing follows.
    pub(crate) is_all: bool,
}

impl Text {
    pub(crate) fn new(
        name: &str,
        bytes: Bytes,
        encoding: Option<&'static Encoding>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let decoding = Decoding::new(bytes, encoding).map_err(|error| error.into_error(name, 1))?;
        Ok(Self {
            name: name.to_owned(),
            decoding,
            buffer: String::new(),
            at: 0,
            line: 0,
            monitor: monitor.clone(),
        })
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn line(&self) -> u64 {
        self.line
    }

    pub(crate) fn locate(&self, error: ParseError) -> Error {
        error.into_error(&self.name, self.line)
    }

    /// What has been decoded and not yet read.
    pub(crate) fn unread(&self) -> &str {
        &self.buffer[self.at..]
    }

    /// Decodes more; false at the end of the input.
    pub(crate) fn fill(&mut self) -> Parsed<bool> {
        self.monitor.check()?;
        if self.decoding.is_done() {
            return Ok(false);
        }
        self.buffer.drain(..std::mem::take(&mut self.at));
        let result = self.decoding.read_into(&mut self.buffer);
        result.map_err(|error| error.on(self.line + 1 + line_ends(&self.buffer)))?;
        if self.decoding.is_done() && !self.buffer.is_empty() && !self.buffer.ends_with('\n') {
            self.buffer.push('\n');
        }
        Ok(true)
    }

    /// Passes over some of [`unread`](Self::unread).
    pub(crate) fn skip(&mut self, len: usize) {
        self.line += line_ends(&self.unread()[..len]);
        self.at += len;
    }

    /// The next line, without its end.
    #[inline]
    pub(crate) fn next_line(&mut self) -> Parsed<Option<&str>> {
        // Most lines are so short that memchr would cost more to start than it saves.
        let near = self.unread().bytes().take(32).position(|byte| byte == b'\n');
        let Some(len) = near.map_or_else(|| self.line_end_from(0), |len| Ok(Some(len)))? else {
            return Ok(None);
        };
        self.line += 1;
        self.at += len + 1;
        Ok(Some(&self.buffer[self.at - len - 1..self.at - 1]))
    }

    /// Where the unread line that includes `start` ends, reading on as needed.
    fn line_end_from(&mut self, start: usize) -> Parsed<Option<usize>> {
        let mut searched = start;
        loop {
            if let Some(len) = memchr::memchr(b'\n', &self.unread().as_bytes()[searched..]) {
                return Ok(Some(searched + len));
            }
            searched = self.unread().len();
            if searched - start > MAX_LINE {
                let cause = format!("the line is longer than the limit of {} MiB", MAX_LINE >> 20);
                return Err(ParseError::at(self.line + 1 + line_ends(self.unread()), cause));
            }
            if !self.fill()? {
                return Ok(None);
            }
        }
    }

    /// Looks ahead at whole lines, until `count` of them have passed `test` or they are too long.
    pub(crate) fn head(
        &mut self,
        mut count: usize,
        test: impl Fn(&str) -> bool,
    ) -> Parsed<Head<'_>> {
        let mut len = 0;
        while count > 0 && len < LOOK_AHEAD {
            let Some(end) = self.line_end_from(len)? else {
                return Ok(Head { text: self.unread(), is_all: true });
            };
            count -= usize::from(test(&self.unread()[len..end]));
            len = end + 1;
        }
        Ok(Head { text: &self.unread()[..len], is_all: false })
    }
}

pub(crate) fn too_many(what: &str) -> Cause {
    ErrorKind::OverLimit.because(format!("there are more {what} than the limit of {MAX_COLUMNS}"))
}

fn line_ends(text: &str) -> u64 {
    memchr::memchr_iter(b'\n', text.as_bytes()).count() as u64
}

/// Cuts off white space, stray byte-order marks and the end-of-file mark of DOS.
#[inline]
pub(crate) fn trim(text: &str) -> &str {
    let is_solid = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
    if is_solid(text.as_bytes().first()) && is_solid(text.as_bytes().last()) {
        return text;
    }
    text.trim_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}' || c == '\u{1A}')
}

/// Whether a trimmed line is a comment. Only a leading mark starts one.
#[inline]
pub(crate) fn is_comment(line: &str) -> bool {
    matches!(line.as_bytes().first(), Some(b'#' | b'%'))
}

/// Whether a line is neither empty nor a comment.
pub(crate) fn has_content(line: &str) -> bool {
    let line = trim(line);
    !line.is_empty() && !is_comment(line)
}
