//! What can be given as the weight of an edge.

use std::fmt::LowerExp;
use std::io::{Cursor, Write};

use super::Distance;
use crate::error::Result;

/// Anything that can serve as an edge weight: an integer, a float, decimal text, a [`Distance`],
/// or `()` for an edge of length 1.
///
/// A float counts as the shortest decimal that prints it, so `0.1` is exactly one tenth.
pub trait Weight {
    /// The weight as an exact decimal; an error if it is negative or not finite.
    fn to_distance(&self) -> Result<Distance>;
}

impl Weight for Distance {
    fn to_distance(&self) -> Result<Distance> {
        Ok(*self)
    }
}

impl Weight for () {
    fn to_distance(&self) -> Result<Distance> {
        Ok(Distance::ONE)
    }
}

impl Weight for str {
    fn to_distance(&self) -> Result<Distance> {
        self.parse()
    }
}

impl Weight for String {
    fn to_distance(&self) -> Result<Distance> {
        self.parse()
    }
}

impl<W: Weight + ?Sized> Weight for &W {
    fn to_distance(&self) -> Result<Distance> {
        W::to_distance(self)
    }
}

macro_rules! weights {
    (integers: $($integer:ty),*; floats: $($float:ty),*) => {
        $(impl Weight for $integer {
            fn to_distance(&self) -> Result<Distance> {
                u64::try_from(*self).map(Distance::from).or_else(|_| self.to_string().parse())
            }
        })*
        $(impl Weight for $float {
            fn to_distance(&self) -> Result<Distance> {
                // The fallback only makes the error show the number as it usually prints.
                in_exponent_form(self).map_or_else(|| self.to_string().parse(), Ok)
            }
        })*
    };
}

weights!(integers: u8, u16, u32, u64, usize, i8, i16, i32, i64, isize; floats: f32, f64);

/// That form is short for any float, so it needs no allocation.
fn in_exponent_form(float: impl LowerExp) -> Option<Distance> {
    let mut text = Cursor::new([0; 32]);
    write!(text, "{float:e}").ok()?;
    str::from_utf8(&text.get_ref()[..text.position() as usize]).ok()?.parse().ok()
}
