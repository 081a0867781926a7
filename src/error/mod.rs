//! The one error type.

mod words;

use std::io;
use std::path::{Path, PathBuf};

pub(crate) use words::{excerpt, size_in_words};

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Everything that can go wrong. Each message names the cause and, where there is one, the remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused a read or a write.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file or folder concerned.
        path: PathBuf,
        /// The system's error.
        source: io::Error,
    },

    /// An input file, or a change in a change set, is malformed or ambiguous.
    #[error("{file}{}: {cause}", line.map_or(String::new(), |line| format!(", line {line}")))]
    #[non_exhaustive]
    Input {
        /// The name of the input.
        file: String,
        /// The line, from 1, unless the input as a whole is at fault.
        line: Option<u64>,
        /// What is wrong.
        cause: String,
    },

    /// A weight is not a finite number of at least zero, or is too large to add up exactly.
    #[error("{0}")]
    InvalidWeight(String),

    /// The graph has no such vertex.
    #[error("unknown vertex {name:?}{}", suggest(suggestions))]
    #[non_exhaustive]
    UnknownVertex {
        /// The name that was asked for.
        name: String,
        /// Names in the graph that are close to it, the closest first.
        suggestions: Vec<String>,
    },

    /// The request does not apply to this graph, this store or these options.
    #[error("{0}")]
    Unsupported(String),

    /// The work would not fit the disk, the memory or the size limit.
    #[error("{cause}; {}", match k {
        Some(k) => format!("-k {k} would fit"),
        None => "make room, or index a smaller graph".to_owned(),
    })]
    #[non_exhaustive]
    TooLarge {
        /// What is needed and what there is.
        cause: String,
        /// The smallest `k` that is predicted to fit.
        k: Option<u32>,
    },

    /// Nothing exists at the path that was to be opened.
    #[error("{} does not exist; create it with `distoracle build`", path.display())]
    #[non_exhaustive]
    NotFound {
        /// The path that was given.
        path: PathBuf,
    },

    /// The path holds something that distoracle did not write. It was left untouched.
    #[error("{} is not a distoracle {expected}, and was left alone; give another path", path.display())]
    #[non_exhaustive]
    NotAStore {
        /// The path that was given.
        path: PathBuf,
        /// What should have been there.
        expected: &'static str,
    },

    /// A store is in the way of a build.
    #[error("{} already holds a store; replace it with --force, or edit it with `update`", path.display())]
    #[non_exhaustive]
    AlreadyExists {
        /// The store.
        path: PathBuf,
    },

    /// The data was written in a format that this release does not know.
    #[error(
        "{} has format version {found}, and this release reads up to version {supported}; upgrade \
         distoracle (if no newer release wrote it, it is damaged: build it again)",
        path.display()
    )]
    #[non_exhaustive]
    NewerFormat {
        /// The store or packed file.
        path: PathBuf,
        /// The version it has.
        found: u32,
        /// The newest version this release reads.
        supported: u32,
    },

    /// Another process kept the store for longer than we were willing to wait.
    #[error(
        "{} is in use; a store serves one process at a time. Try again later, or write a file \
         with `distoracle pack`, which serves any number",
        path.display()
    )]
    #[non_exhaustive]
    Locked {
        /// The store.
        path: PathBuf,
    },

    /// Stored data fails its checks.
    #[error(
        "{} is damaged ({cause}); restore it from a copy, or make it again from its source with \
         `distoracle build --force` or `distoracle pack`",
        path.display()
    )]
    #[non_exhaustive]
    Damaged {
        /// The store or packed file.
        path: PathBuf,
        /// The check that failed.
        cause: String,
    },

    /// The work was stopped through its [`Monitor`](crate::Monitor).
    #[error("cancelled; nothing was changed")]
    Cancelled,
}

impl Error {
    pub(crate) fn damaged(path: &Path, cause: impl ToString) -> Self {
        Self::Damaged { path: path.to_owned(), cause: cause.to_string() }
    }

    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        Self::Unsupported(message.into())
    }
}

fn suggest(names: &[String]) -> String {
    if names.is_empty() {
        return String::new();
    }
    let quoted: Vec<String> = names.iter().map(|name| format!("{name:?}")).collect();
    format!("; did you mean {}?", quoted.join(" or "))
}

/// Attaches a path to an I/O error.
pub(crate) trait At<T> {
    fn at(self, path: &Path) -> Result<T>;
}

impl<T> At<T> for io::Result<T> {
    fn at(self, path: &Path) -> Result<T> {
        self.map_err(|source| Error::Io { path: path.to_owned(), source })
    }
}
