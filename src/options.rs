//! The named choices a user makes: how to build, and how to answer.

/// Defines a public enum whose variants print and parse as the command line spells them.
macro_rules! named_enum {
    ($(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $text:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name { $($(#[$doc])* $variant,)* }

        impl $name {
            /// Every choice.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            /// The name that the command line uses.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $text,)* }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $name {
            type Err = crate::error::Error;

            fn from_str(text: &str) -> crate::error::Result<Self> {
                Self::ALL.iter().copied().find(|choice| choice.name() == text).ok_or_else(|| {
                    let names = [$($text),*].join(", ");
                    crate::error::Error::unsupported(format!("{text:?} is not one of {names}"))
                })
            }
        }
    };
}

pub(crate) use named_enum;

named_enum! {
    /// The construction that fills the labels.
    #[derive(Default)]
    Method {
        /// Stretch 2k-1 on any graph or distance matrix.
        #[default]
        ThorupZwick = "thorup-zwick",
        /// Stretch 2k-1 for k of 2 or more, built faster on dense unweighted graphs.
        BaswanaSen = "baswana-sen",
        /// Stretch 2 on sparse graphs (Agarwal and Godfrey). Large; ignores k.
        Stretch2 = "stretch-2",
        /// At most 2d+1 on unweighted graphs (Agarwal and Godfrey). Large; ignores k.
        Stretch21 = "stretch-2-1",
    }
}

named_enum! {
    /// How the centers of each level are chosen. The stretch bound holds for all of them.
    #[derive(Default)]
    Centers {
        /// Vertices that many shortest paths cross, within the paper's expected size.
        #[default]
        Auto = "auto",
        /// The paper's uniform sample.
        Uniform = "uniform",
        /// A denser sample that bounds the largest label with high probability.
        Whp = "whp",
        /// Hitting sets, which bound the largest label for certain and ignore the seed.
        Deterministic = "deterministic",
    }
}

named_enum! {
    /// How much work a query does.
    #[derive(Default)]
    Mode {
        /// The O(k) alternating lookup in two labels.
        #[default]
        Lookup = "lookup",
        /// The best center that the two labels share.
        Tight = "tight",
        /// The true distance, by a search of the stored graph that the labels cut short.
        Exact = "exact",
    }
}
