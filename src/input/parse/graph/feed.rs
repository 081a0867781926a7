//! Hands decoded text to another crate's parser, and bounds what that can gather for one element.

use std::cell::Cell;
use std::io::{self, BufRead, Read};

use crate::input::decode::text::{MAX_LINE, Text};
use crate::input::error::{ParseError, Parsed, refuse};

pub(super) struct Feed<'a> {
    text: &'a mut Text,
    /// The bytes of the unread text that the parser has had. They may end inside a character.
    taken: usize,
    /// The bytes since whoever drives the parser last set this to 0.
    gathered: &'a Cell<usize>,
    /// The cause behind an I/O error that the parser was given.
    pub(super) error: Option<ParseError>,
}

impl<'a> Feed<'a> {
    pub(super) fn new(text: &'a mut Text, gathered: &'a Cell<usize>) -> Self {
        Self { text, taken: 0, gathered, error: None }
    }

    pub(super) fn line(&mut self) -> u64 {
        let whole = self.text.unread().floor_char_boundary(self.taken);
        self.text.skip(whole);
        self.taken -= whole;
        self.text.line() + 1
    }

    fn refill(&mut self) -> Parsed<()> {
        if self.gathered.get() > MAX_LINE {
            refuse!("an element is longer than the limit of {} MiB", MAX_LINE >> 20);
        }
        while self.taken == self.text.unread().len() {
            self.line();
            if !self.text.fill()? {
                break;
            }
        }
        Ok(())
    }
}

impl BufRead for Feed<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if let Err(error) = self.refill() {
            self.error = Some(error);
            return Err(io::ErrorKind::InvalidData.into());
        }
        Ok(&self.text.unread().as_bytes()[self.taken..])
    }

    fn consume(&mut self, len: usize) {
        self.taken += len;
        self.gathered.update(|gathered| gathered + len);
    }
}

impl Read for Feed<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(out)?;
        self.consume(len);
        Ok(len)
    }
}
