//! The options of a reader, as data.

use crate::options::{Flow, Format};

/// A column of a table. Text that is a number parses as a position, and any other as a name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Column {
    /// Its position, from 1.
    Position(usize),
    /// Its heading, in any letter case; or the name of an edge attribute.
    Name(String),
}

impl From<usize> for Column {
    fn from(position: usize) -> Self {
        Self::Position(position)
    }
}

impl std::fmt::Display for Column {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Position(position) => position.fmt(f),
            Self::Name(name) => name.fmt(f),
        }
    }
}

/// What the values of a [one-way column](crate::Reader::one_way) mean. It parses from, and prints as,
/// `VALUE=FLOW` with commas between. The value may be empty.
///
/// ```
/// # use distoracle::input::{Flow, OneWayCodes};
/// let codes: OneWayCodes = [("F", Flow::Forward), ("T", Flow::Backward)].into_iter().collect();
/// assert_eq!(codes, "F=forward,T=backward".parse()?);
/// # Ok::<(), distoracle::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct OneWayCodes(Vec<(String, Flow)>);

impl OneWayCodes {
    /// Each value with its meaning, in the order they were given.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Flow)> + Clone {
        self.0.iter().map(|(value, flow)| (value.as_str(), *flow))
    }
}

/// Of two meanings for one value, the later counts.
impl<S: AsRef<str>> FromIterator<(S, Flow)> for OneWayCodes {
    fn from_iter<I: IntoIterator<Item = (S, Flow)>>(codes: I) -> Self {
        let mut all: Vec<(String, Flow)> = Vec::new();
        for (value, flow) in codes {
            let value = value.as_ref().trim();
            all.retain(|(other, _)| other != value);
            all.push((value.to_owned(), flow));
        }
        Self(all)
    }
}

impl std::fmt::Display for OneWayCodes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let codes: Vec<_> = self.iter().map(|(value, flow)| format!("{value}={flow}")).collect();
        f.pad(&codes.join(","))
    }
}

/// Defines [`ReadOption`] from its one table. A store keeps each option as its code and its values as texts.
macro_rules! read_options {
    ($($code:literal $name:ident $(($value:ident: $type:ty))?,)*) => {
        /// One option of a [`Reader`](crate::Reader), as data. Each stands for the call of that name. A store keeps
        /// those that its graph was read with.
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        #[allow(missing_docs, reason = "the reader's calls document them")]
        pub enum ReadOption {
            $($name $(($type))?,)*
        }

        impl ReadOption {
            pub(crate) fn code(&self) -> u64 {
                match self { $(Self::$name { .. } => $code,)* }
            }

            pub(crate) fn texts(&self) -> Vec<String> {
                match self { $(Self::$name $(($value))? => [Vec::new() $(, $value.texts())?].concat(),)* }
            }

            /// `None` if the code is unknown, or the texts do not fit it.
            pub(crate) fn from_texts(code: u64, texts: &[&str]) -> Option<Self> {
                let option = match code {
                    $($code => Self::$name $((<$type>::from_texts(texts)?))?,)*
                    _ => return None,
                };
                Some(option).filter(|option| option.texts().len() == texts.len())
            }
        }
    };
}

read_options! {
    0 Format(format: Format),
    1 Columns(columns: Vec<Column>),
    2 Weight(column: Column),
    3 Unweighted,
    4 Directed(is_directed: bool),
    5 OneWay(column: Column),
    6 OneWayCodes(codes: OneWayCodes),
    7 ReverseWeight(column: Column),
    8 Delimiter(delimiter: char),
    9 Header(has_header: bool),
    10 Encoding(name: String),
    11 SkipInvalid,
    12 Names(attribute: String),
    13 Sheet(name: String),
    14 NumericIds,
    15 LooseNames,
    16 Missing(markers: Vec<String>),
    17 HashNames,
    18 EdgeIds(columns: Vec<Column>),
    19 Measure(column: Column),
    20 Kinds(kinds: [String; 2]),
}

/// The value of an option, as a store keeps it.
trait Value: Sized {
    fn texts(&self) -> Vec<String>;

    fn from_texts(texts: &[&str]) -> Option<Self>;
}

macro_rules! stored_as_printed {
    ($($type:ty),*) => {$(
        impl Value for $type {
            fn texts(&self) -> Vec<String> {
                vec![self.to_string()]
            }

            fn from_texts(texts: &[&str]) -> Option<Self> {
                texts.first()?.parse().ok()
            }
        }
    )*};
}

stored_as_printed!(bool, char, Format, String);

/// A name starts with `=`, since it could be a number too.
impl Value for Column {
    fn texts(&self) -> Vec<String> {
        vec![format!("{}{self}", if matches!(self, Self::Name(_)) { "=" } else { "" })]
    }

    fn from_texts(texts: &[&str]) -> Option<Self> {
        let name = texts.first()?.strip_prefix('=').map(|name| Self::Name(name.into()));
        name.or_else(|| texts[0].parse().ok().map(Self::Position))
    }
}

impl<T: Value> Value for Vec<T> {
    fn texts(&self) -> Vec<String> {
        self.iter().flat_map(T::texts).collect()
    }

    fn from_texts(texts: &[&str]) -> Option<Self> {
        texts.chunks(1).map(T::from_texts).collect()
    }
}

impl Value for [String; 2] {
    fn texts(&self) -> Vec<String> {
        self.to_vec()
    }

    fn from_texts(texts: &[&str]) -> Option<Self> {
        Some(texts.first_chunk()?.map(String::from))
    }
}

impl Value for OneWayCodes {
    fn texts(&self) -> Vec<String> {
        self.iter().flat_map(|(value, flow)| [value.into(), flow.to_string()]).collect()
    }

    fn from_texts(texts: &[&str]) -> Option<Self> {
        texts.as_chunks().0.iter().map(|[value, flow]| Some((value, flow.parse().ok()?))).collect()
    }
}
