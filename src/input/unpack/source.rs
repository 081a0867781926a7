//! Where bytes come from.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::error::{At, Result};

pub(crate) type Bytes = Box<dyn Read + Send>;

/// What a [`Reader`](crate::Reader) reads. Any path converts into one.
pub struct Source(pub(crate) Origin);

pub(crate) enum Origin {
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

    pub(crate) fn open(self) -> Result<Opened> {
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

pub(crate) struct Opened {
    pub(crate) name: String,
    pub(crate) bytes: Bytes,
    /// The file behind the bytes, if it can be read again.
    pub(crate) file: Option<File>,
}

/// Reads once, and again only while what has come is too short to tell anything from. A program
/// that writes one short line and waits for its answer is then not kept waiting.
pub(crate) fn read_start(bytes: &mut Bytes, enough: usize) -> io::Result<Vec<u8>> {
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
