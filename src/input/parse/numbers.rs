//! Numbers as people write them.

use crate::distance::Distance;
use crate::error::{ErrorKind, excerpt};
use crate::input::error::{ParseError, Parsed, refuse};

/// Whether a cell was meant as a number, be it a bad weight such as `-1` or `NaN`.
pub(crate) fn looks_numeric(cell: &str) -> bool {
    cell.replace(',', "").parse::<f64>().is_ok()
        || cell.replace('.', "").replace(',', ".").parse::<f64>().is_ok()
}

/// How programs write a value that is not there.
pub(crate) const MISSING: &[&str] =
    &["NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NaT", "NULL", "null", "None", "\\N"];

pub(crate) fn is_missing(cell: &str) -> bool {
    cell.is_empty() || MISSING.contains(&cell)
}

pub(crate) fn is_infinite(cell: &str) -> bool {
    ["inf", "infinity", "∞"]
        .iter()
        .any(|word| cell.trim_start_matches('+').eq_ignore_ascii_case(word))
}

/// Whether a weight that failed to parse says that there is no length, and is not merely garbled.
pub(crate) fn is_no_length(cell: &str) -> bool {
    is_missing(cell)
        || is_infinite(cell)
        || cell == "-"
        || cell.eq_ignore_ascii_case("nan")
        // A spreadsheet's errors, such as #DIV/0!.
        || cell.starts_with('#') && cell.ends_with(['!', '?'])
        || cell.starts_with('-') && looks_numeric(cell)
}

/// Whether a number could be a moment between 1995 and 2036: a date like 20240131, or Unix time in
/// any unit from seconds to nanoseconds.
pub(crate) fn is_timestamp(cell: &str) -> bool {
    let is_date = |date: u32| {
        (1995..=2036).contains(&(date / 10_000))
            && (1..=12).contains(&(date / 100 % 100))
            && (1..=31).contains(&(date % 100))
    };
    let is_unix =
        |time: f64| [1e9, 1e12, 1e15, 1e18].iter().any(|unit| (0.8..2.1).contains(&(time / unit)));
    cell.parse().is_ok_and(is_date) || cell.parse().is_ok_and(is_unix)
}

#[inline]
pub(crate) fn count(word: Option<&str>, what: &str) -> Parsed<u64> {
    let Some(word) = word else { refuse!("{what} is missing") };
    word.parse().map_err(|_| {
        ParseError::here(format!("{what} must be a whole number, not {}", excerpt(word)))
    })
}

/// Reads weights with a decimal point or a decimal comma, but never guesses at `1,234`.
#[derive(Default)]
pub(crate) struct Decimals {
    /// Semicolons between the cells say that commas in them are decimal.
    commas_are_decimal: bool,
    comma: Sighting,
    point: Sighting,
}

#[derive(Default)]
struct Sighting {
    /// Whether the mark was seen where it can only be decimal.
    is_decimal: bool,
    /// The first number in which it could also separate thousands, and its line.
    ambiguous: Option<(u64, String)>,
}

impl Decimals {
    pub(crate) fn new(has_semicolons: bool) -> Self {
        Self { commas_are_decimal: has_semicolons, ..Self::default() }
    }

    #[inline]
    pub(crate) fn parse(&mut self, cell: &str, line: u64) -> Parsed<Distance> {
        match cell.parse() {
            Ok(weight) => {
                if !self.point.is_decimal {
                    self.point.note(cell, '.', line);
                }
                Ok(weight)
            }
            Err(_) if cell.contains(',') && looks_numeric(cell) => {
                self.parse_with_comma(cell, line)
            }
            Err(error) => Err(ParseError::from(error)),
        }
    }

    fn parse_with_comma(&mut self, cell: &str, line: u64) -> Parsed<Distance> {
        if cell.matches([',', '.']).count() > 1 {
            refuse!(
                "the weight {} has a thousands separator; save the numbers without one",
                excerpt(cell)
            );
        }
        self.comma.note(cell, ',', line);
        Ok(cell.replace(',', ".").parse()?)
    }

    /// Refuses a file in which a mark could have been either.
    pub(crate) fn finish(self) -> Parsed<()> {
        let has = |mark: &Sighting| mark.is_decimal || mark.ambiguous.is_some();
        let comma_is_settled =
            self.comma.is_decimal || self.commas_are_decimal && !has(&self.point);
        let ambiguous = match (has(&self.comma), comma_is_settled) {
            (true, false) => self.comma.ambiguous,
            (true, true) if !self.point.is_decimal => self.point.ambiguous,
            _ => None,
        };
        ambiguous.map_or(Ok(()), |(line, cell)| {
            Err(ParseError::at(
                line,
                ErrorKind::Ambiguous.because(format!(
                    "the mark in {cell} could be a decimal mark or a thousands separator; save the \
                 numbers with decimal points and no separators"
                )),
            ))
        })
    }
}

impl Sighting {
    #[inline]
    fn note(&mut self, cell: &str, mark: char, line: u64) {
        let Some(at) = cell.bytes().position(|byte| char::from(byte) == mark) else { return };
        if (1..=3).contains(&at) && !cell.starts_with('0') && cell.len() == at + 4 {
            self.ambiguous.get_or_insert_with(|| (line, cell.to_owned()));
        } else {
            self.is_decimal = true;
        }
    }
}
