//! Numbers as a person reads and types them.

use distoracle::Method;
use distoracle::oracle::{Info, LabelState};

/// Whether k is worth a mention.
pub(crate) fn takes_k(method: Method) -> bool {
    !matches!(method, Method::HubLabels | Method::Search)
}

pub(crate) fn count(number: u64) -> String {
    indicatif::HumanCount(number).to_string()
}

pub(crate) fn bytes(size: u64) -> String {
    indicatif::DecimalBytes(size).to_string()
}

pub(crate) fn nanos(nanos: f64) -> String {
    match nanos {
        ..1e3 => format!("{nanos:.0} ns"),
        ..1e6 => format!("{:.1} us", nanos / 1e3),
        ..1e9 => format!("{:.1} ms", nanos / 1e6),
        _ => format!("{:.1} s", nanos / 1e9),
    }
}

pub(crate) fn since(start: std::time::Instant) -> String {
    nanos(start.elapsed().as_nanos() as f64)
}

/// Reads `500MB`, `1.5 GiB` or a plain number of bytes.
pub(crate) fn parse_size(text: &str) -> Result<u64, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_lowercase();
    let unit = unit.strip_suffix('b').unwrap_or(&unit);
    let (prefix, base) = unit.strip_suffix('i').map_or((unit, 1000f64), |prefix| (prefix, 1024.0));
    let power = ["", "k", "m", "g", "t"].iter().position(|known| *known == prefix);
    let size = number
        .trim()
        .parse::<f64>()
        .ok()
        .zip(power)
        .map(|(number, power)| number * base.powi(power as i32));
    size.filter(|&size| size >= 1.0).map(|size| size as u64).ok_or("not a size like 500MB or 2GiB")
}

/// How far a store's labels are, and what to do about it.
pub(crate) fn label_state(info: &Info) -> String {
    match (info.label_state, &info.label_failure) {
        (LabelState::Ready, _) => "ready".into(),
        (LabelState::Building, _) => {
            "being built by another process; answers are exact searches until then".into()
        }
        (_, None) => {
            "pending; answers are exact searches until `distoracle catch-up` makes them".into()
        }
        (_, Some(cause)) => format!(
            "pending, as making them has failed: {cause}. Answers are exact searches, and `distoracle catch-up` tries again"
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_have_decimal_and_binary_units() {
        assert_eq!(parse_size("500MB"), Ok(500_000_000));
        assert_eq!(parse_size("1.5 GiB"), Ok(3 << 29));
        assert_eq!(parse_size("2g"), Ok(2_000_000_000));
        assert_eq!(parse_size("4096"), Ok(4096));
        for bad in ["", "MB", "-1MB", "5 parsecs", "0"] {
            assert!(parse_size(bad).is_err(), "{bad}");
        }
    }
}
