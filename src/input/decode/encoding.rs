//! Turns bytes in any encoding into UTF-8 whose lines all end in `\n`.

use std::io::{ErrorKind, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::binary::refuse_binary;
use crate::error::{Message, Remedy, message};
use crate::input::error::{ParseError, Parsed, refuse};
use crate::input::unpack::compression::decompress;
use crate::input::unpack::source::{Bytes, read_start};

const CHUNK: usize = 1 << 18;

pub(crate) struct Decoding {
    bytes: Bytes,
    raw: Vec<u8>,
    /// The bytes at the start of `raw` that are not decoded yet.
    held: usize,
    /// `None` while everything has been ASCII, which both encodings that we guess at agree on.
    decoder: Option<Decoder>,
    is_guess: bool,
    after_cr: bool,
    is_done: bool,
}

impl Decoding {
    pub(crate) fn new(bytes: Bytes, wanted: Option<&'static Encoding>) -> Parsed<Self> {
        let mut bytes = decompress(bytes).map_err(ParseError::unreadable)?;
        let mut raw = read_start(&mut bytes, 100).map_err(ParseError::unreadable)?;
        refuse_binary(&raw)?;
        let marked = match raw[..] {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
                return Err(ParseError::whole("UTF-32 is not supported; save the file as UTF-8"));
            }
            [1..=0xFF, 0, 1..=0xFF, 0, ..] => Some(UTF_16LE),
            [0, 1..=0xFF, 0, 1..=0xFF, ..] => Some(UTF_16BE),
            _ => None,
        };
        let encoding = Encoding::for_bom(&raw)
            .map(|(marked, _)| marked)
            .or(wanted)
            .or(marked)
            .or(declared(&raw));
        let held = raw.len();
        raw.resize(CHUNK, 0);
        let decoder = encoding.map(Encoding::new_decoder_with_bom_removal);
        Ok(Self { bytes, raw, held, decoder, is_guess: false, after_cr: false, is_done: false })
    }

    /// The encoding, if it is not UTF-8, and whether it had to be guessed.
    pub(crate) fn remark(&self) -> Option<Message> {
        let name = self
            .decoder
            .as_ref()
            .map(Decoder::encoding)
            .filter(|&encoding| encoding != UTF_8)?
            .name();
        Some(if self.is_guess {
            message![format!("not UTF-8, so taken as {name} (see "), Remedy::Encoding, ")"]
        } else {
            name.into()
        })
    }

    pub(crate) fn is_guess(&self) -> bool {
        self.is_guess
    }

    pub(crate) fn is_done(&self) -> bool {
        self.is_done
    }

    /// Appends what one read gives. On an error, all that came before it has been appended.
    pub(crate) fn read_into(&mut self, out: &mut String) -> Parsed<()> {
        // The first bytes may be a whole line, whose writer is waiting for an answer.
        if !self.raw[..self.held].contains(&b'\n') {
            let len = loop {
                match self.bytes.read(&mut self.raw[self.held..]) {
                    Err(error) if error.kind() == ErrorKind::Interrupted => {}
                    result => break result.map_err(ParseError::unreadable)?,
                }
            };
            self.held += len;
            self.is_done = len == 0;
        }
        let start = out.len();
        let is_valid = self.decode(out);
        if let Some(at) = memchr::memchr(0, &out.as_bytes()[start..]) {
            out.truncate(start + at);
            refuse!("this is binary data, not text; if it is an archive, unpack it first");
        }
        self.unify_line_ends(out, start);
        if !is_valid {
            let name = self.decoder.as_ref().map_or(UTF_8, Decoder::encoding).name();
            return Err(ParseError::here(message![
                format!(
                    "these bytes are not valid {name}, as the rest seems to be; mend them, or set "
                ),
                Remedy::Encoding
            ]));
        }
        Ok(())
    }

    fn decode(&mut self, out: &mut String) -> bool {
        let raw = &self.raw[..std::mem::take(&mut self.held)];
        if self.decoder.is_none() && !raw.is_ascii() {
            let ascii = Encoding::ascii_valid_up_to(raw);
            // Legacy text is almost never valid UTF-8, so the first other character decides.
            let flaw = str::from_utf8(&raw[ascii..]).err().filter(|flaw| flaw.valid_up_to() == 0);
            if flaw.is_some_and(|flaw| flaw.error_len().is_none()) && !self.is_done {
                out.extend(str::from_utf8(&raw[..ascii]));
                self.held = raw.len() - ascii;
                self.raw.copy_within(ascii..ascii + self.held, 0);
                return true;
            }
            self.is_guess = flaw.is_some() && !is_mostly_utf8(raw);
            self.decoder = Some(
                if self.is_guess { WINDOWS_1252 } else { UTF_8 }.new_decoder_without_bom_handling(),
            );
        }
        let Some(decoder) = &mut self.decoder else {
            out.extend(str::from_utf8(raw));
            return true;
        };
        out.reserve(
            decoder.max_utf8_buffer_length_without_replacement(raw.len()).unwrap_or(4 * CHUNK),
        );
        decoder.decode_to_string_without_replacement(raw, out, self.is_done).0
            == DecoderResult::InputEmpty
    }

    fn unify_line_ends(&mut self, out: &mut String, start: usize) {
        let fresh = &out[start..];
        if fresh.is_empty() {
            return;
        }
        let was_after_cr = std::mem::replace(&mut self.after_cr, fresh.ends_with('\r'));
        if was_after_cr || memchr::memchr(b'\r', fresh.as_bytes()).is_some() {
            let fresh = out.split_off(start);
            let mut from = usize::from(was_after_cr && fresh.starts_with('\n'));
            for at in memchr::memchr_iter(b'\r', fresh.as_bytes()) {
                out.push_str(&fresh[from..at]);
                out.push('\n');
                from = at + 1 + usize::from(fresh.as_bytes().get(at + 1) == Some(&b'\n'));
            }
            out.push_str(&fresh[from..]);
        }
    }
}

/// Whether the bytes are UTF-8 with a stray byte or so, which should be reported and not guessed at.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let wide = bytes
        .utf8_chunks()
        .flat_map(|chunk| chunk.valid().chars())
        .filter(|letter| !letter.is_ascii());
    wide.count() >= bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

/// The legacy encoding that an XML declaration names. UTF-8 and UTF-16 are told from the bytes,
/// since editors change them without changing the declaration.
fn declared(start: &[u8]) -> Option<&'static Encoding> {
    let declaration = start.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let after = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let encoding = Encoding::for_label(after.split(|byte| b"\"'".contains(byte)).nth(1)?)?;
    (encoding.is_ascii_compatible() && encoding != UTF_8).then_some(encoding)
}
