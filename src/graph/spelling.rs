//! Names that look different and may mean the same.

use std::borrow::Cow;

use super::names::canonical;
use crate::distance::Distance;

/// The plain spelling of a name that is a number: `2` for `2.0`, `002` and `2e+00`.
pub(crate) fn plain_number(name: &str) -> Option<Cow<'_, str>> {
    if !name.starts_with(|first: char| first.is_ascii_digit() || "+-.".contains(first)) {
        return None;
    }
    if !name.starts_with('0') && name.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(name.into());
    }
    let unsigned = name.strip_prefix('-').unwrap_or(name);
    let (digits, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "+"));
    // `12e4` is likelier a hexadecimal id, and more digits than these would be rounded.
    let is_number = (digits.contains('.') || exponent.starts_with(['+', '-']))
        && digits.trim_matches(['0', '.', '+']).replace('.', "").len() <= 19;
    let value: Distance = unsigned.parse().ok().filter(|_| is_number)?;
    let sign = if name.starts_with('-') && value != Distance::ZERO { "-" } else { "" };
    Some(format!("{sign}{value}").into())
}

/// A name in lower case, with single plain spaces and nothing invisible.
pub(crate) fn loose_name(name: &str) -> Cow<'_, str> {
    if name.bytes().all(|byte| byte.is_ascii_graphic() && !byte.is_ascii_uppercase()) {
        return name.into();
    }
    let visible = canonical(name).replace(['\u{AD}', '\u{200B}', '\u{2060}', '\u{FEFF}'], "");
    visible.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_exactly_a_number_has_a_plain_spelling() {
        for (name, plain) in [
            ("2.0", Some("2")),
            ("007", Some("7")),
            ("1e+05", Some("100000")),
            ("-0.000000000000000000e+00", Some("0")),
            ("-1.50", Some("-1.5")),
            ("9000000000000000001.0", Some("9000000000000000001")),
            ("123456789012345678901234", Some("123456789012345678901234")),
            ("0.12345678901234567890123", None),
            ("12e4", None),
            ("1.2.3", None),
            ("-", None),
        ] {
            assert_eq!(plain_number(name).as_deref(), plain, "{name}");
        }
    }
}
