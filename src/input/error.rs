//! What a reader reports: errors that do not know their file yet, and warnings about guesses.

use crate::error::{Cause, Error, Message, Remedy, excerpt, message};
use crate::options::Column;

pub(crate) enum ParseError {
    /// In the line that was read last.
    Here(Cause),
    At(u64, Cause),
    /// In the file as a whole.
    Whole(Cause),
    Other(Error),
}

pub(crate) type Parsed<T> = Result<T, ParseError>;

impl ParseError {
    pub(crate) fn here(cause: impl Into<Cause>) -> Self {
        Self::Here(cause.into())
    }

    pub(crate) fn at(line: u64, cause: impl Into<Cause>) -> Self {
        Self::At(line, cause.into())
    }

    pub(crate) fn whole(cause: impl Into<Cause>) -> Self {
        Self::Whole(cause.into())
    }

    /// Pins the error to a line, unless it has one.
    pub(crate) fn on(self, line: u64) -> Self {
        match self {
            Self::Here(cause) => Self::At(line, cause),
            other => other,
        }
    }

    pub(crate) fn cut_short(declared: u64, what: &str, found: u64) -> Self {
        Self::whole(format!("the file is cut short: {declared} {what} declared, {found} found"))
    }

    pub(crate) fn unreadable(error: std::io::Error) -> Self {
        Self::whole(match error.kind() {
            std::io::ErrorKind::UnexpectedEof => {
                format!("the compressed data is cut short ({error})")
            }
            _ => format!("cannot be read: {error}"),
        })
    }

    pub(crate) fn into_error(self, file: &str, line: u64) -> Error {
        let (line, cause) = match self {
            Self::Here(cause) => (Some(line.max(1)), cause),
            Self::At(line, cause) => (Some(line), cause),
            Self::Whole(cause) => (None, cause),
            Self::Other(error) => return error,
        };
        Error::input(file, line, cause)
    }
}

impl From<Error> for ParseError {
    fn from(error: Error) -> Self {
        match error {
            Error::InvalidWeight(_) => Self::Here(error.to_cause()),
            other => Self::Other(other),
        }
    }
}

/// Returns from a parser with an error in the current line.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::input::error::ParseError::here(format!($($message)*)))
    };
}

pub(crate) use refuse;

/// The one form of a warning about a guess: what was done, with an example, and what settles it.
/// Each of `ways` is an option and what it does.
pub(crate) fn guess_warning<'a>(
    guess: String,
    ways: impl IntoIterator<Item = (Remedy, &'a str)>,
) -> Message {
    ways.into_iter()
        .fold(guess.into(), |so_far, (remedy, effect)| message![so_far, "; ", remedy, " ", effect])
}

/// A column with a few of its values, for a user to choose by.
pub(crate) fn with_values<'a>(column: &Column, values: impl Iterator<Item = &'a str>) -> String {
    let values: Vec<_> = values.filter(|value| !value.is_empty()).take(2).map(excerpt).collect();
    let name = column.name().map_or_else(|| column.to_string(), excerpt);
    if values.is_empty() { name } else { format!("{name} ({})", values.join(", ")) }
}
