//! Parses options as the command line spells them.

use std::str::FromStr;

use crate::error::{Error, Result};
use crate::options::{
    Centers, Column, Flow, Format, Method, Mode, OneWayCodes, Order, SpannerMethod,
};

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

by_name!(Centers, Flow, Format, Method, Mode, Order, SpannerMethod);

impl FromStr for Column {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim() {
            "" => Err(Error::invalid_option("a column needs a name or a position")),
            text => Ok(text.parse().map_or_else(|_| Self::Name(text.to_owned()), Self::Position)),
        }
    }
}

impl FromStr for OneWayCodes {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (mut codes, mut start) = (Vec::<(&str, Flow)>::new(), 0);
        // A value may hold commas, as `[False, True]` does, so a code ends only after its flow.
        for end in text.match_indices(',').map(|(at, _)| at).chain([text.len()]) {
            let Some((value, flow)) = text[start..end].rsplit_once('=') else { continue };
            let (value, flow) = (value.trim(), flow.trim().to_lowercase().parse()?);
            if codes.iter().any(|&(other, meant)| other == value && meant != flow) {
                return Err(Error::invalid_option(format!("{value:?} is given two meanings")));
            }
            codes.push((value, flow));
            start = end + 1;
        }
        match text.get(start..) {
            Some(rest) if codes.is_empty() || !rest.trim().is_empty() => {
                Err(Error::invalid_option(format!(
                    "{rest:?} has no meaning; write codes like F=forward,T=backward,B=both,N=closed"
                )))
            }
            _ => Ok(codes.into_iter().collect()),
        }
    }
}
