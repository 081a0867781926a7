//! What a parser found wrong, before the file's name and the line are attached.

use crate::error::{Cause, Error};

pub(super) enum Fault {
    /// In the line that was read last.
    Here(Cause),
    At(u64, Cause),
    /// In the file as a whole.
    Whole(Cause),
    Other(Error),
}

pub(super) type Parsed<T> = Result<T, Fault>;

impl Fault {
    pub(super) fn here(cause: impl Into<Cause>) -> Self {
        Self::Here(cause.into())
    }

    pub(super) fn at(line: u64, cause: impl Into<Cause>) -> Self {
        Self::At(line, cause.into())
    }

    pub(super) fn whole(cause: impl Into<Cause>) -> Self {
        Self::Whole(cause.into())
    }

    /// Pins the fault to a line, unless it has one.
    pub(super) fn on(self, line: u64) -> Self {
        match self {
            Self::Here(cause) => Self::At(line, cause),
            other => other,
        }
    }

    pub(super) fn cut_short(declared: u64, what: &str, found: u64) -> Self {
        Self::whole(format!("the file is cut short: {declared} {what} declared, {found} found"))
    }

    pub(super) fn unreadable(error: std::io::Error) -> Self {
        Self::whole(match error.kind() {
            std::io::ErrorKind::UnexpectedEof => {
                format!("the compressed data is cut short ({error})")
            }
            _ => format!("cannot be read: {error}"),
        })
    }

    pub(super) fn into_error(self, file: &str, line: u64) -> Error {
        let (line, cause) = match self {
            Self::Here(cause) => (Some(line.max(1)), cause),
            Self::At(line, cause) => (Some(line), cause),
            Self::Whole(cause) => (None, cause),
            Self::Other(error) => return error,
        };
        Error::input(file, line, cause)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        match error {
            Error::InvalidWeight(_) => Self::Here(error.to_cause()),
            other => Self::Other(other),
        }
    }
}

/// Returns from a parser with a fault in the current line.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::input::fault::Fault::here(format!($($message)*)))
    };
}

pub(super) use refuse;
