//! What a build is asked for, and what each method can do.

use crate::options::{Centers, Method, Order};

/// More levels than this cannot shrink the labels of a graph whose vertex ids have 32 bits.
pub(crate) const MAX_LEVELS: u8 = 32;

/// The options of a build as a user gave them. What is not set takes its default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Request {
    pub(crate) method: Option<Method>,
    pub(crate) k: Option<u32>,
    pub(crate) centers: Option<Centers>,
    pub(crate) order: Option<Order>,
    pub(crate) seed: Option<u64>,
    pub(crate) max_size: Option<u64>,
    pub(crate) max_memory: Option<u64>,
}

/// A request with nothing left open. With the graph, these decide the labels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Parameters {
    pub(crate) method: Method,
    pub(crate) k: u32,
    pub(crate) centers: Centers,
    pub(crate) order: Order,
    pub(crate) seed: u64,
}

impl Request {
    pub(crate) fn is_auto(self) -> bool {
        self.method == Some(Method::Auto)
    }
}

impl Parameters {
    /// The number of levels that its k needs.
    pub(crate) fn levels(self) -> u8 {
        self.k.clamp(1, MAX_LEVELS.into()) as u8
    }

    /// Whether a new label holds the edges of its vertex. With one level every answer is exact without them.
    pub(crate) fn holds_edges(self) -> bool {
        self.method == Method::ThorupZwick && self.k > 1
    }
}

impl Method {
    pub(crate) fn takes_weights(self) -> bool {
        !matches!(self, Self::BaswanaSen | Self::Stretch21)
    }

    pub(crate) fn takes_matrix(self) -> bool {
        matches!(self, Self::ThorupZwick | Self::Auto)
    }

    pub(crate) fn takes_directions(self) -> bool {
        matches!(self, Self::HubLabels | Self::Search)
    }

    /// Whether `k` and the choice of centers apply.
    pub(crate) fn has_levels(self) -> bool {
        matches!(self, Self::ThorupZwick | Self::BaswanaSen | Self::Auto)
    }

    /// Whether it has one level of centers, which it chooses by itself.
    pub(crate) fn has_landmarks(self) -> bool {
        matches!(self, Self::Stretch2 | Self::Stretch21)
    }

    pub(crate) fn has_bunches(self) -> bool {
        self.has_levels() || self.has_landmarks()
    }

    /// Whether an update can change its store in place.
    pub(crate) fn is_repairable(self) -> bool {
        matches!(self, Self::ThorupZwick | Self::HubLabels | Self::Search)
    }
}
