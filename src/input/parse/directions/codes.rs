//! What the values of a one-way column mean.

use super::names::Hint;
use crate::distance::Distance;
use crate::error::{Error, ErrorKind, Result, excerpt};
use crate::input::parse::numbers::is_missing;
use crate::input::settings::Settings;
use crate::options::{Flow, OneWayCodes};

fn is_any(value: &str, words: &[&str]) -> bool {
    words.iter().any(|word| value.eq_ignore_ascii_case(word))
}

/// What the user's codes say of a value, or else what the usual words do.
#[inline]
pub(crate) fn meaning(codes: &OneWayCodes, value: &str) -> Option<Flow> {
    given_meaning(codes, value).or_else(|| usual_meaning(value))
}

/// `F` and `f` can be two codes, so the very spelling is tried first.
#[inline]
pub(crate) fn given_meaning(codes: &OneWayCodes, value: &str) -> Option<Flow> {
    // One missing value makes floats of a column of integers.
    let is_alike = |code: &str| {
        code.eq_ignore_ascii_case(value)
            || code.is_empty() && is_missing(value)
            || code.parse::<f64>().is_ok_and(|number| value.parse() == Ok(number))
    };
    let exact = codes.iter().find(|&(code, _)| code == value);
    exact.or_else(|| codes.iter().find(|&(code, _)| is_alike(code))).map(|(_, flow)| flow)
}

fn usual_meaning(value: &str) -> Option<Flow> {
    match () {
        () if is_any(value, &["yes", "true", "1", "1.0"]) => Some(Flow::Forward),
        () if is_any(value, &["no", "false", "0", "0.0"]) || is_missing(value) => Some(Flow::Both),
        () => is_any(value, &["-1", "-1.0"]).then_some(Flow::Backward),
    }
}

/// What a value means under a heading with this `hint`, if that leaves no doubt. Letters and other numbers do not: `T` is
/// true, two-way or "to" in different files.
pub(crate) fn certain_meaning(value: &str, hint: Option<Hint>) -> Option<Flow> {
    let flow = match () {
        () if Hint::Implying.applies_to(value) => return Some(Flow::Forward),
        () if is_any(value, &["directed"]) => return Some(Flow::Forward),
        () if Hint::EdgeType.applies_to(value) => return Some(Flow::Both),
        () => usual_meaning(value)?,
    };
    Some(match (hint, flow) {
        (Some(Hint::TwoWay), Flow::Forward) => Flow::Both,
        (Some(Hint::TwoWay), Flow::Both) => Flow::Forward,
        _ => flow,
    })
}

/// The weight that a code stands for, if it is too large to be a direction.
pub(crate) fn as_weight(code: &str) -> Option<Distance> {
    code.parse().ok().filter(|&weight| weight >= Distance::from(100))
}

/// Refuses codes that no column would be searched for.
pub(crate) fn require_column_for_codes(settings: &Settings) -> Result<()> {
    let is_used = |&(code, flow): &(&str, Flow)| {
        settings.one_way.is_some()
            || settings.reverse_weight.is_some()
                && as_weight(code).is_some()
                && matches!(flow, Flow::Closed | Flow::Both)
    };
    let Some((code, _)) = settings.one_way_codes.iter().find(|code| !is_used(code)) else {
        return Ok(());
    };
    let message =
        format!("the one-way code {} needs a one-way column; name that too", excerpt(code));
    Err(Error::refused(ErrorKind::InvalidOption, message))
}
