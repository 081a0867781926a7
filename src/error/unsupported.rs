//! The closed list of errors that were released as [`Error::Unsupported`](super::Error::Unsupported).
//!
//! Programs match on that variant, and it was released with a `String` and no room for a kind. So
//! for these alone, each cause has a fixed ending by which its kind and remedies are looked up. A
//! user's own text never ends a message. Add nothing here: a new error is an `Error::Refused`.

use super::kind::ErrorKind;
use super::message::{Message, message};
use super::remedy::Remedy;

macro_rules! reasons {
    ($($name:ident: $kind:ident = [$($part:expr),*];)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Unsupported { $($name),* }

        impl Unsupported {
            const ALL: &[Self] = &[$(Self::$name),*];

            pub(super) fn kind(self) -> ErrorKind {
                match self { $(Self::$name => ErrorKind::$kind),* }
            }

            pub(super) fn ending(self) -> Message {
                match self { $(Self::$name => message![$($part),*]),* }
            }
        }
    };
}

reasons! {
    MatrixStore: NeedsGraph = [
        " needs a graph, and this store was built from a distance matrix, which has no edges; \
         build from an edge list to use it"
    ];
    MatrixInput: NeedsGraph = [" needs a graph; a distance matrix takes thorup-zwick"];
    NoEdges: NeedsGraph = [" has no edges, so there are no distances to evaluate"];
    LabelsAlone: NeedsGraph = [" needs the store; use mode tight"];
    Weighted: NeedsUnweighted = [
        " is for unweighted graphs, and this one has weights; ignore them with ",
        Remedy::Unweighted,
        ", or choose another method"
    ];
    Packed: ReadOnly = [" cannot be changed; change its store, and pack that again"];
    ForeignId: OtherStore = [" comes from another store; look its name up again"];
    ForeignLabel: OtherStore = [" come from different builds; take both from one store"];
    SameName: DuplicateName = ["; names must differ"];
    SameNodeName: DuplicateName = ["; name them by their index"];
    OwnCenters: InvalidOption = ["; leave out ", Remedy::Centers];
    ColumnCount: InvalidOption = [
        Remedy::Columns(Vec::new()),
        " takes the two ends and perhaps the weight: U,V[,W]"
    ];
    Threads: Io = ["; lower ", Remedy::Threads];
}

impl Unsupported {
    /// The cause that `text` ends with, and what comes before it.
    pub(super) fn ending_of(text: &str) -> Option<(&str, Self)> {
        let split = |&one: &Self| Some((text.strip_suffix(&one.ending().to_string())?, one));
        Self::ALL.iter().find_map(split)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Error;

    #[test]
    fn every_refusal_is_found_again_whatever_comes_before_it() {
        for &reason in Unsupported::ALL {
            for subject in Unsupported::ALL.iter().map(|other| other.ending().to_string()) {
                let error = Error::unsupported(&subject, reason);
                assert_eq!(error.kind(), reason.kind());
                assert_eq!(error.message(), message![subject, reason.ending()]);
            }
        }
    }
}
