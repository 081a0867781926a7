//! Python writes `NaN` and `Infinity` into JSON, which has no such words. This puts them in quotes.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read};

pub(super) struct Quoting<R> {
    text: R,
    position: Place,
    ready: VecDeque<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Between,
    /// After a minus, which is held back until it is plain what it starts.
    Minus,
    Word,
    String,
    Escape,
}

impl<R> Quoting<R> {
    pub(super) fn new(text: R) -> Self {
        Self { text, position: Place::Between, ready: VecDeque::new() }
    }
}

impl Place {
    fn after(self, byte: u8, out: &mut VecDeque<u8>) -> Self {
        let (before, next): (&[u8], _) = match (self, byte) {
            (Self::Between, b'-') => return Self::Minus,
            (Self::Between, b'N' | b'I') => (b"\"", Self::Word),
            (Self::Minus, b'I') => (b"\"-", Self::Word),
            (Self::Minus, _) => (b"-", Self::Between),
            (Self::Word, _) if !byte.is_ascii_alphabetic() => (b"\"", Self::Between),
            (Self::Between, b'"') | (Self::Escape, _) => (b"", Self::String),
            (Self::String, b'"') => (b"", Self::Between),
            (Self::String, b'\\') => (b"", Self::Escape),
            _ => (b"", self),
        };
        out.extend(before);
        out.push_back(byte);
        next
    }
}

impl<R: BufRead> Read for Quoting<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.ready.is_empty() {
            let text = self.text.fill_buf()?;
            let len = text.len().min(out.len());
            if len == 0 {
                break;
            }
            for &byte in &text[..len] {
                self.position = self.position.after(byte, &mut self.ready);
            }
            self.text.consume(len);
        }
        self.ready.read(out)
    }
}
