//! Exact decimal distances.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::iter::Sum;
use std::ops::{Add, AddAssign};
use std::str::FromStr;

use crate::error::{Error, Result, excerpt};

/// Enough for the smallest `f64` written with all its digits.
const MAX_DECIMALS: i64 = 400;

const POWERS_OF_TEN: [u64; 20] = {
    let mut powers = [1; 20];
    let mut exponent = 1;
    while exponent < powers.len() {
        powers[exponent] = powers[exponent - 1] * 10;
        exponent += 1;
    }
    powers
};

/// An exact, non-negative decimal number: a distance or an edge weight.
///
/// It compares by value and prints without trailing zeros.
///
/// ```
/// # use distoracle::Distance;
/// let distance: Distance = "2.50".parse()?;
/// assert_eq!(distance.to_string(), "2.5");
/// assert!(distance < Distance::from(3));
/// # Ok::<(), distoracle::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Distance {
    units: u64,
    decimals: u16,
}

impl Distance {
    /// The distance from a vertex to itself.
    pub const ZERO: Self = Self::new(0, 0);
    pub(crate) const ONE: Self = Self::new(1, 0);

    /// The number `units / 10^decimals`.
    pub const fn new(units: u64, decimals: u16) -> Self {
        Self { units, decimals }
    }

    /// The nearest `f64`.
    pub fn to_f64(self) -> f64 {
        // Both operands are exact here, so the quotient is correctly rounded.
        match POWERS_OF_TEN.get(usize::from(self.decimals)) {
            Some(&power) if self.units < 1 << 53 => self.units as f64 / power as f64,
            _ => self.to_string().parse().unwrap_or(0.0),
        }
    }

    /// The value, if it is a whole number.
    pub fn to_u64(self) -> Option<u64> {
        let short = self.shortest();
        (short.decimals == 0).then_some(short.units)
    }

    /// The exact sum; `None` if its digits do not fit 64 bits. `+` rounds such a sum up instead.
    ///
    /// ```
    /// # use distoracle::Distance;
    /// let legs: [Distance; 3] = ["0.1".parse()?, "0.2".parse()?, "0.3".parse()?];
    /// assert_eq!(legs.into_iter().sum::<Distance>().to_string(), "0.6");
    /// assert_eq!(legs[0].checked_add(Distance::from(u64::MAX)), None);
    /// # Ok::<(), distoracle::Error>(())
    /// ```
    pub fn checked_add(self, other: Self) -> Option<Self> {
        self.add_at(other, self.decimals().max(other.decimals()))
    }

    fn add_at(self, other: Self, decimals: u16) -> Option<Self> {
        Some(Self::new(self.units_at(decimals)?.checked_add(other.units_at(decimals)?)?, decimals))
    }

    /// The decimals needed to write the value.
    pub(crate) fn decimals(self) -> u16 {
        self.shortest().decimals
    }

    /// The value in units of `10^-decimals`, rounded up; `None` on overflow.
    #[inline]
    pub(crate) fn units_at(self, decimals: u16) -> Option<u64> {
        if decimals == self.decimals || self.units == 0 {
            return Some(self.units);
        }
        let power = POWERS_OF_TEN.get(usize::from(decimals.abs_diff(self.decimals))).copied();
        if decimals > self.decimals {
            self.units.checked_mul(power?)
        } else {
            Some(power.map_or(1, |power| self.units.div_ceil(power)))
        }
    }

    #[inline]
    fn shortest(mut self) -> Self {
        while self.decimals > 0 && self.units.is_multiple_of(10) {
            self = Self::new(self.units / 10, self.decimals - 1);
        }
        self
    }

    /// Parses an unsigned number with an optional point and exponent. Digits that do not fit 64
    /// bits round up, which moves the value by less than one part in 10^18.
    fn parse(text: &str) -> Result<Self, Flaw> {
        let (mut units, mut decimals, mut exponent) = (0u64, 0i64, 0i64);
        let (mut has_digit, mut has_point, mut is_full, mut lost) = (false, false, false, false);
        for (at, byte) in text.bytes().enumerate() {
            match byte {
                b'0'..=b'9' => {
                    let digit = u64::from(byte - b'0');
                    has_digit = true;
                    is_full |= units >= u64::MAX / 10;
                    if is_full {
                        lost |= digit != 0;
                        decimals -= i64::from(!has_point);
                    } else {
                        units = units * 10 + digit;
                        decimals += i64::from(has_point);
                    }
                }
                b'.' if !has_point => has_point = true,
                b'e' | b'E' => {
                    exponent = text[at + 1..].parse::<i32>().map_err(|_| Flaw::NotANumber)?.into();
                    break;
                }
                _ => return Err(Flaw::NotANumber),
            }
        }
        let units = units + u64::from(lost);
        match decimals - exponent {
            _ if !has_digit => Err(Flaw::NotANumber),
            _ if units == 0 => Ok(Self::ZERO),
            decimals @ 0..=MAX_DECIMALS => Ok(Self::new(units, decimals as u16).shortest()),
            zeros @ -19..0 => units
                .checked_mul(POWERS_OF_TEN[-zeros as usize])
                .map(Self::from)
                .ok_or(Flaw::OutOfRange),
            _ => Err(Flaw::OutOfRange),
        }
    }
}

enum Flaw {
    NotANumber,
    Negative,
    OutOfRange,
}

impl FromStr for Distance {
    type Err = Error;

    /// Reads forms such as `12`, `0.5`, `.85` and `1e-3`.
    fn from_str(text: &str) -> Result<Self> {
        let parsed = match text.as_bytes().first() {
            Some(b'+') => Self::parse(&text[1..]),
            Some(b'-') => Self::parse(&text[1..])
                .and_then(|value| if value.units == 0 { Ok(value) } else { Err(Flaw::Negative) }),
            _ => Self::parse(text),
        };
        parsed.map_err(|flaw| {
            let cause = match flaw {
                Flaw::NotANumber => "is not a finite number",
                Flaw::Negative => "is negative, and distances need weights of 0 or more",
                Flaw::OutOfRange => "is too large or too small to add up; change the unit",
            };
            Error::InvalidWeight(format!("the weight {} {cause}", excerpt(text)))
        })
    }
}

impl From<u64> for Distance {
    fn from(value: u64) -> Self {
        Self::new(value, 0)
    }
}

impl Add for Distance {
    type Output = Self;

    /// Exact to 19 digits, rounded up beyond them, and at most `u64::MAX`.
    fn add(self, other: Self) -> Self {
        let mut scales = (0..=self.decimals().max(other.decimals())).rev();
        scales.find_map(|decimals| self.add_at(other, decimals)).unwrap_or(u64::MAX.into())
    }
}

impl AddAssign for Distance {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sum for Distance {
    fn sum<I: Iterator<Item = Self>>(distances: I) -> Self {
        distances.fold(Self::ZERO, Add::add)
    }
}

impl Ord for Distance {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let decimals = self.decimals.max(other.decimals);
        // Only the side with fewer decimals is scaled, so if it overflows it is the larger.
        match (self.units_at(decimals), other.units_at(decimals)) {
            (Some(ours), Some(theirs)) => ours.cmp(&theirs),
            (None, _) => Ordering::Greater,
            (_, None) => Ordering::Less,
        }
    }
}

impl PartialOrd for Distance {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Distance {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Distance {}

impl Hash for Distance {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Self { units, decimals } = self.shortest();
        (units, decimals).hash(state);
    }
}

impl fmt::Display for Distance {
    /// Prints the exact value, or the nearest `f64` when a precision such as `{:.1}` is asked for.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { units, decimals } = self.shortest();
        if f.precision().is_some() {
            return self.to_f64().fmt(f);
        }
        if decimals == 0 {
            return units.fmt(f);
        }
        let decimals = usize::from(decimals);
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(units);
        // Tables print millions of these, so the usual kind takes no allocation.
        if digits.len() > decimals && f.width().is_none() && !f.sign_plus() {
            let (whole, fraction) = digits.split_at(digits.len() - decimals);
            return [whole, ".", fraction].into_iter().try_for_each(|part| f.write_str(part));
        }
        let mut digits = format!("{digits:0>width$}", width = decimals + 1);
        digits.insert(digits.len() - decimals, '.');
        f.pad_integral(true, "", &digits)
    }
}

impl fmt::Debug for Distance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::distance::Weight;

    #[test]
    fn spellings_print_in_their_shortest_form() {
        for (text, shortest) in [
            ("0.60", "0.6"),
            (".85", "0.85"),
            ("1e-3", "0.001"),
            ("1.25664E7", "12566400"),
            ("+7.", "7"),
            ("-0.0", "0"),
            ("9000000000000000001", "9000000000000000001"),
            ("0.33333333333333333333333", "0.3333333333333333334"),
            ("100000000000000000000000e-22", "10"),
        ] {
            assert_eq!(text.parse::<Distance>().unwrap().to_string(), shortest);
        }
    }

    #[test]
    fn what_is_no_weight_is_refused() {
        for text in ["", ".", "-1", "NaN", "inf", "1e", "e5", "1.2.3", "1e30", "1e-999", "--1"] {
            assert!(text.parse::<Distance>().is_err(), "{text}");
        }
    }

    #[test]
    fn sums_are_exact_or_else_rounded_up() {
        for (a, b, sum, is_exact) in [
            ("0.1", "0.2", "0.3", true),
            ("2.50", "1e-3", "2.501", true),
            ("1e18", "0.04", "1000000000000000000.1", false),
            ("1", "1e-300", "1.0000000000000000001", false),
            ("1e19", "1e19", "18446744073709551615", false),
        ] {
            let [a, b] = [a, b].map(|text| text.parse::<Distance>().unwrap());
            assert_eq!(
                ((a + b).to_string(), a.checked_add(b)),
                (sum.into(), is_exact.then_some(b + a))
            );
        }
    }

    #[test]
    fn floats_keep_their_value_and_order() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..10_000 {
            let [a, b] =
                [(); 2].map(|()| rng.random::<f64>() * 10f64.powi(rng.random_range(-30..18)));
            let (x, y) = (a.to_distance().unwrap(), b.to_distance().unwrap());
            assert_eq!(x.to_f64(), a);
            assert_eq!(x.cmp(&y), a.total_cmp(&b));
        }
    }
}
