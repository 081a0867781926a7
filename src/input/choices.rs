//! Reads the names of options.

use std::str::FromStr;

use crate::error::{Error, Result};
use crate::options::{Centers, Column, Format, Method, Mode, SpannerMethod};

macro_rules! by_name {
    ($($choice:ty),*) => {$(
        impl FromStr for $choice {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                Self::ALL.iter().copied().find(|choice| choice.name() == text).ok_or_else(|| {
                    let names: Vec<_> = Self::ALL.iter().map(|choice| choice.name()).collect();
                    Error::invalid_option(format!("{text:?} is not one of {}", names.join(", ")))
                })
            }
        }
    )*};
}

by_name!(Centers, Format, Method, Mode, SpannerMethod);

impl FromStr for Column {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim() {
            "" => Err(Error::invalid_option("a column needs a name or a position")),
            text => Ok(text.parse().map_or_else(|_| Self::Name(text.to_owned()), Self::Position)),
        }
    }
}
