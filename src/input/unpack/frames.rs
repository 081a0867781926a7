//! Compressed files that are several streams in a row, where the decoder reads only one.

use std::io::{self, BufRead, Read};

use flate2::bufread::GzDecoder;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

/// The members of a gzip file, between and after which tapes and block devices leave zeros.
pub(super) struct Gzip<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Gzip<R> {
    pub(super) fn new(bytes: R) -> Self {
        Self(Some(GzDecoder::new(bytes)))
    }
}

impl<R: BufRead> Read for Gzip<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.0.as_mut().filter(|_| !out.is_empty()) {
            let len = member.read(out)?;
            if len > 0 {
                return Ok(len);
            }
            let rest = member.get_mut();
            while rest.fill_buf()?.first() == Some(&0) {
                rest.consume(1);
            }
            let is_last = rest.fill_buf()?.is_empty();
            let rest = self.0.take().filter(|_| !is_last).map(|member| member.into_inner());
            self.0 = rest.map(GzDecoder::new);
        }
        Ok(0)
    }
}

/// The frames of a zstd file, each checked against its checksum.
pub(super) struct Zstd<R> {
    bytes: R,
    frame: FrameDecoder,
}

impl<R: BufRead> Zstd<R> {
    pub(super) fn new(bytes: R) -> Self {
        Self { bytes, frame: FrameDecoder::new() }
    }

    /// Checks the frame that has ended, and starts the next; false if there is none.
    fn next_frame(&mut self) -> io::Result<bool> {
        let stored = self.frame.get_checksum_from_data();
        if stored.is_some() && stored != self.frame.get_calculated_checksum() {
            return Err(io::Error::new(io::ErrorKind::InvalidData, "it fails its checksum"));
        }
        // A new decoder takes memory only as its window fills; a reused one takes it all at once.
        self.frame = FrameDecoder::new();
        // The most that `zstd --long` writes.
        self.frame.set_max_window_size(1 << 31);
        while !self.bytes.fill_buf()?.is_empty() {
            match self.frame.reset(&mut self.bytes) {
                Ok(()) => return Ok(true),
                Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                    length,
                    ..
                })) => {
                    let skipped =
                        io::copy(&mut self.bytes.by_ref().take(length.into()), &mut io::sink())?;
                    if skipped < length.into() {
                        return Err(io::ErrorKind::UnexpectedEof.into());
                    }
                }
                Err(error) => return Err(self.explain(error)),
            }
        }
        Ok(false)
    }

    fn explain(&mut self, error: FrameDecoderError) -> io::Error {
        match self.bytes.fill_buf() {
            Ok([]) => io::ErrorKind::UnexpectedEof.into(),
            _ => io::Error::new(io::ErrorKind::InvalidData, error),
        }
    }
}

impl<R: BufRead> Read for Zstd<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.frame.can_collect() == 0 {
            if !self.frame.is_finished() {
                let one = BlockDecodingStrategy::UptoBlocks(1);
                self.frame
                    .decode_blocks(&mut self.bytes, one)
                    .map_err(|error| self.explain(error))?;
            } else if !self.next_frame()? {
                return Ok(0);
            }
        }
        self.frame.read(out)
    }
}
