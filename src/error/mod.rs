//! The one [`Error`] type, the [`ErrorKind`] that a program acts on, and the [`Message`] for a person.

mod kind;
mod message;
mod remedy;
mod unsupported;
mod wording;
mod words;

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

pub(crate) use kind::Cause;
pub use kind::ErrorKind;
pub use message::Message;
pub(crate) use message::message;
pub use remedy::Remedy;
pub(crate) use unsupported::Unsupported;
pub(crate) use words::{counted, excerpt, size_in_words};

use crate::options::Method;

/// What a file that is opened should be.
pub(crate) const STORE_OR_PACK: &str = "store or packed file";

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Everything that can go wrong. It prints the cause and, where there is one, the remedy.
///
/// [`kind`](Self::kind) gives a program the cause, and [`message`](Self::message) the remedies.
#[derive(Debug, thiserror::Error)]
#[error("{}", self.message())]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused a read or a write.
    #[non_exhaustive]
    Io {
        /// The file or folder concerned.
        path: PathBuf,
        /// The system's error.
        source: io::Error,
    },

    /// An input file, or a change in a change set, is malformed or ambiguous.
    #[non_exhaustive]
    Input {
        /// The name of the input.
        file: String,
        /// The line, from 1, unless the input as a whole is at fault.
        line: Option<u64>,
        /// Superseded by `message`.
        #[doc(hidden)]
        cause: String,
        /// What is wrong, with its remedies.
        message: Message,
        /// What kind of fault that is.
        kind: ErrorKind,
    },

    /// A weight is not a finite number of at least zero, or is too large to add up exactly.
    InvalidWeight(String),

    /// The graph has no such vertex.
    #[non_exhaustive]
    UnknownVertex {
        /// The name that was asked for.
        name: String,
        /// Names in the graph that are close to it, the closest first.
        suggestions: Vec<String>,
    },

    /// Superseded by [`Refused`](Self::Refused), which holds its kind. Ask [`kind`](Self::kind).
    #[doc(hidden)]
    Unsupported(String),

    /// The work would not fit the disk, the memory or the size limit.
    #[non_exhaustive]
    TooLarge {
        /// What is needed and what there is.
        cause: String,
        /// The smallest `k` that is predicted to fit.
        k: Option<u32>,
        /// Another method, which may fit.
        method: Option<Method>,
        /// What there is too little of.
        kind: ErrorKind,
    },

    /// Nothing exists at the path that was to be opened.
    #[non_exhaustive]
    NotFound {
        /// The path that was given.
        path: PathBuf,
    },

    /// The path holds something that distoracle did not write. It was left untouched.
    #[non_exhaustive]
    NotAStore {
        /// The path that was given.
        path: PathBuf,
        /// What should have been there.
        expected: &'static str,
    },

    /// A store is in the way of a build.
    #[non_exhaustive]
    AlreadyExists {
        /// The store.
        path: PathBuf,
    },

    /// The data was written in a format that this release does not know.
    #[non_exhaustive]
    NewerFormat {
        /// The store or packed file.
        path: PathBuf,
        /// The version it has.
        found: u32,
        /// The newest version this release reads.
        supported: u32,
    },

    /// Another process kept the store for longer than we were willing to wait, or this one has it.
    #[non_exhaustive]
    Locked {
        /// The store.
        path: PathBuf,
        /// Whether this process is building it, or has it open where a build should replace it.
        by_this_process: bool,
    },

    /// Stored data fails its checks.
    #[non_exhaustive]
    Damaged {
        /// The store or packed file.
        path: PathBuf,
        /// The check that failed.
        cause: String,
    },

    /// The call cannot be carried out, and nothing was changed.
    #[non_exhaustive]
    Refused {
        /// Why not.
        kind: ErrorKind,
        /// The same in words, with the remedies.
        message: Message,
    },

    /// The work was stopped through its [`Monitor`](crate::Monitor).
    Cancelled,
}

impl Error {
    /// The cause, for a program to act on.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Input { kind, .. } | Self::TooLarge { kind, .. } | Self::Refused { kind, .. } => {
                *kind
            }
            Self::Unsupported(text) => Unsupported::ending_of(text)
                .map_or(ErrorKind::InvalidOption, |(_, unsupported)| unsupported.kind()),
            Self::Io { .. } => ErrorKind::Io,
            Self::InvalidWeight(_) => ErrorKind::InvalidWeight,
            Self::UnknownVertex { .. } => ErrorKind::UnknownVertex,
            Self::NotFound { .. } => ErrorKind::NotFound,
            Self::NotAStore { .. } => ErrorKind::NotAStore,
            Self::AlreadyExists { .. } => ErrorKind::AlreadyExists,
            Self::NewerFormat { .. } => ErrorKind::NewerFormat,
            Self::Locked { .. } => ErrorKind::Locked,
            Self::Damaged { .. } => ErrorKind::Damaged,
            Self::Cancelled => ErrorKind::Cancelled,
        }
    }

    pub(crate) fn to_cause(&self) -> Cause {
        self.kind().because(self.message())
    }

    pub(crate) fn input(file: &str, line: Option<u64>, Cause { kind, message }: Cause) -> Self {
        Self::Input { file: file.to_owned(), line, cause: message.to_string(), message, kind }
    }

    /// For a vertex that was removed.
    pub(crate) fn gone(name: impl Into<String>) -> Self {
        Self::UnknownVertex { name: name.into(), suggestions: Vec::new() }
    }

    pub(crate) fn damaged(path: &Path, cause: impl ToString) -> Self {
        Self::Damaged { path: path.to_owned(), cause: cause.to_string() }
    }

    pub(crate) fn locked(path: &Path) -> Self {
        Self::Locked { path: path.to_owned(), by_this_process: false }
    }

    /// Refuses a store in a forked child, where sled would hang.
    pub(crate) fn forked() -> Self {
        let message = message![
            "a store cannot be used in a process that was forked after its parent had used one; \
             start the process afresh (\"spawn\"), or share a file written with ",
            Remedy::Pack
        ];
        Self::refused(ErrorKind::Forked, message)
    }

    pub(crate) fn refused(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self::Refused { kind, message: message.into() }
    }

    /// The work does not fit, and no other k or method is known to.
    pub(crate) fn too_large(kind: ErrorKind, cause: String) -> Self {
        Self::TooLarge { cause, k: None, method: None, kind }
    }

    pub(crate) fn invalid_option(message: impl Into<String>) -> Self {
        Self::Unsupported(message.into())
    }

    pub(crate) fn unsupported(subject: impl Display, unsupported: Unsupported) -> Self {
        Self::Unsupported(format!("{subject}{}", unsupported.ending()))
    }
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
