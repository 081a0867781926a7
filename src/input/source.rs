//! Where bytes come from, and their decompression.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use crate::error::{At, Result};

pub(super) type Bytes = Box<dyn Read + Send>;

/// What a [`Reader`](crate::Reader) reads. Any path converts into one.
pub struct Source(pub(super) Origin);

pub(super) enum Origin {
    Path(PathBuf),
    Stream { name: String, bytes: Bytes },
}

impl Source {
    /// Standard input.
    pub fn stdin() -> Self {
        Self::stream("standard input", io::stdin())
    }

    /// Any stream of bytes. `name` stands for it in messages, and its ending can hint at a format.
    pub fn stream(name: &str, bytes: impl Read + Send + 'static) -> Self {
        Self(Origin::Stream { name: name.to_owned(), bytes: Box::new(bytes) })
    }

    pub(super) fn open(self) -> Result<Opened> {
        match self.0 {
            Origin::Stream { name, bytes } => Ok(Opened { name, bytes, file: None }),
            Origin::Path(path) => {
                let file = File::open(&path).at(&path)?;
                let is_regular = file.metadata().at(&path)?.is_file();
                let again = is_regular.then(|| file.try_clone()).transpose().at(&path)?;
                Ok(Opened { name: path.display().to_string(), bytes: Box::new(file), file: again })
            }
        }
    }
}

impl<P: AsRef<Path>> From<P> for Source {
    fn from(path: P) -> Self {
        Self(Origin::Path(path.as_ref().to_owned()))
    }
}

impl std::fmt::Debug for Source {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.0 {
            Origin::Path(path) => f.debug_tuple("Source").field(path).finish(),
            Origin::Stream { name, .. } => f.debug_tuple("Source").field(name).finish(),
        }
    }
}

pub(super) struct Opened {
    pub(super) name: String,
    pub(super) bytes: Bytes,
    /// The file behind the bytes, if it can be read again.
    pub(super) file: Option<File>,
}

const GZIP: &[u8] = b"\x1F\x8B";
const XZ: &[u8] = b"\xFD7zXZ\0";
const ZSTD: &[u8] = b"\x28\xB5\x2F\xFD";
/// A skippable frame, which parallel zstd puts first.
const ZSTD_SKIP: &[u8] = b"\x50\x2A\x4D\x18";
const BZIP2: &[u8] = b"BZh";

/// Reads once, and again only while what has come is too short to tell anything from. A program
/// that writes one short line and waits for its answer is then not kept waiting.
pub(super) fn read_start(bytes: &mut Bytes, enough: usize) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    let mut chunk = vec![0; 1 << 16];
    while start.len() < enough && !start.contains(&b'\n') {
        match bytes.read(&mut chunk) {
            Ok(0) => break,
            Ok(len) => start.extend(&chunk[..len]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(start)
}

/// Tells compression from the first bytes, whatever the name.
pub(super) fn decompress(mut bytes: Bytes) -> io::Result<Bytes> {
    let start = read_start(&mut bytes, 10)?;
    let magic = [GZIP, XZ, ZSTD, ZSTD_SKIP, BZIP2].into_iter().find(|&magic| {
        start.starts_with(magic) && (magic != BZIP2 || start.get(4..10) == Some(b"1AY&SY"))
    });
    let bytes = Cursor::new(start).chain(bytes);
    match magic {
        None => Ok(Box::new(bytes)),
        #[cfg(feature = "compression")]
        Some(magic) => Ok(match magic {
            GZIP => Box::new(flate2::read::MultiGzDecoder::new(bytes)),
            XZ => Box::new(liblzma::read::XzDecoder::new_multi_decoder(bytes)),
            BZIP2 => Box::new(bzip2::read::MultiBzDecoder::new(bytes)),
            _ => Box::new(zstd::Decoder::new(bytes)?),
        }),
        #[cfg(not(feature = "compression"))]
        Some(_) => {
            Err(io::Error::other("it is compressed; turn on distoracle's `compression` feature"))
        }
    }
}
