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
        Some(magic) => {
            let bytes = io::BufReader::with_capacity(1 << 16, bytes);
            Ok(match magic {
                GZIP => Box::new(super::frames::Gzip::new(bytes)),
                XZ => Box::new(lzma_rust2::XzReader::new(bytes, true)),
                BZIP2 => Box::new(bzip2::bufread::MultiBzDecoder::new(bytes)),
                _ => Box::new(super::frames::Zstd::new(bytes)),
            })
        }
        #[cfg(not(feature = "compression"))]
        Some(_) => {
            Err(io::Error::other("it is compressed; turn on distoracle's `compression` feature"))
        }
    }
}
