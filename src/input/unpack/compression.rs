//! gzip, xz, bzip2 and zstd.

use std::io::{self, Cursor, Read};

use crate::input::unpack::source::{Bytes, read_start};

const GZIP: &[u8] = b"\x1F\x8B";
const XZ: &[u8] = b"\xFD7zXZ\0";
const ZSTD: &[u8] = b"\x28\xB5\x2F\xFD";
/// A skippable frame, which parallel zstd puts first.
const ZSTD_SKIP: &[u8] = b"\x50\x2A\x4D\x18";
const BZIP2: &[u8] = b"BZh";

/// Tells compression from the first bytes, whatever the name.
pub(crate) fn decompress(mut bytes: Bytes) -> io::Result<Bytes> {
    let start = read_start(&mut bytes, 10)?;
    let magic = [GZIP, XZ, ZSTD, ZSTD_SKIP, BZIP2].into_iter().find(|&magic| {
        start.starts_with(magic) && (magic != BZIP2 || start.get(4..10) == Some(b"1AY&SY"))
    });
    let bytes = Cursor::new(start).chain(bytes);
    match magic {
        None => Ok(Box::new(bytes)),
        #[cfg(feature = "compression")]
        Some(magic) => Ok(match magic {
            GZIP => Box::new(Members(Some(flate2::bufread::GzDecoder::new(
                io::BufReader::with_capacity(1 << 16, bytes),
            )))),
            XZ => Box::new(liblzma::read::XzDecoder::new_multi_decoder(bytes)),
            BZIP2 => Box::new(bzip2::read::MultiBzDecoder::new(bytes)),
            _ => {
                let mut decoder = zstd::Decoder::new(bytes)?;
                // The most that `zstd --long` writes. A window costs memory only as it fills.
                decoder.window_log_max(if usize::BITS < 64 { 30 } else { 31 })?;
                Box::new(decoder)
            }
        }),
        #[cfg(not(feature = "compression"))]
        Some(_) => {
            Err(io::Error::other("it is compressed; turn on distoracle's `compression` feature"))
        }
    }
}

/// The members of a gzip file, between and after which tapes and block devices leave zeros.
#[cfg(feature = "compression")]
struct Members<R>(Option<flate2::bufread::GzDecoder<R>>);

#[cfg(feature = "compression")]
impl<R: io::BufRead> Read for Members<R> {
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
            self.0 = rest.map(flate2::bufread::GzDecoder::new);
        }
        Ok(0)
    }
}
