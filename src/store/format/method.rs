//! The one table of what each method is and can do.
//!
//! No other code tests for a method. It asks a question here, so a new method does not compile
//! until it answers them all.

use crate::archive::Version;
use crate::distance::Guarantee;
use crate::graph::Direction;
use crate::options::Method;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Traits {
    /// The number that stands for it in stored bytes.
    pub(crate) code: u8,
    /// The oldest format that can hold it. Builds write this one, so older releases can read them.
    pub(crate) version: Version,
    pub(crate) kind: Option<Kind>,
    pub(crate) selection: Selection,
    pub(crate) extent: Extent,
    pub(crate) top: TopDistances,
    pub(crate) stretch: Stretch,
    pub(crate) takes_weights: bool,
    pub(crate) takes_matrix: bool,
    pub(crate) takes_directions: bool,
    pub(crate) upkeep: Upkeep,
    /// The method that a build takes instead, where its labels are small enough.
    pub(crate) first_choice: Option<Method>,
}

/// The layout of a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Bunches,
    Hubs,
    /// That of hub labels in an order of separators. The build chooses it, so no method has it.
    Separators,
}

/// How the centers are chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Selection {
    /// k nested levels, as the user's choice of centers says.
    Levels { least_k: u32 },
    /// One level of landmarks, such that no vertex lies in many balls. With `by_density`, a denser
    /// graph gets smaller balls.
    Landmarks { by_density: bool },
    /// Every vertex is a top-level center, and they are ranked.
    Order,
    /// There are no labels to have any.
    Nothing,
}

/// Which `v` hold a center `w` below the top level. `r` is the distance to the next level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    /// Those with `d(w,v) < r(v)`.
    Cluster,
    /// Those with `d(w,v) < r(w) + r(v) - margin`.
    Overlap { margin: u64 },
}

/// What the distances to the top level are measured in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TopDistances {
    Graph,
    /// These may be too long, so their differences prove nothing.
    Spanner,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Stretch {
    /// 2k-1
    ByLevels,
    Fixed(Guarantee),
}

/// What an update does to the labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Upkeep {
    RepairBunches,
    RepairHubs,
    Rebuild,
    /// There are none, and only the graph is written.
    Nothing,
}

const THORUP_ZWICK: Traits = Traits {
    code: 0,
    version: Version::V1,
    kind: Some(Kind::Bunches),
    selection: Selection::Levels { least_k: 1 },
    extent: Extent::Cluster,
    top: TopDistances::Graph,
    stretch: Stretch::ByLevels,
    takes_weights: true,
    takes_matrix: true,
    takes_directions: false,
    upkeep: Upkeep::RepairBunches,
    first_choice: None,
};

impl Method {
    #[inline(always)]
    pub(crate) const fn traits(self) -> Traits {
        match self {
            Self::ThorupZwick => THORUP_ZWICK,
            Self::BaswanaSen => Traits {
                code: 1,
                version: Version::V1,
                kind: Some(Kind::Bunches),
                selection: Selection::Levels { least_k: 2 },
                extent: Extent::Cluster,
                top: TopDistances::Spanner,
                stretch: Stretch::ByLevels,
                takes_weights: false,
                takes_matrix: false,
                takes_directions: false,
                upkeep: Upkeep::Rebuild,
                first_choice: None,
            },
            Self::Stretch2 => Traits {
                code: 2,
                version: Version::V1,
                kind: Some(Kind::Bunches),
                selection: Selection::Landmarks { by_density: true },
                extent: Extent::Overlap { margin: 0 },
                top: TopDistances::Graph,
                stretch: Stretch::Fixed(Guarantee::stretch(2)),
                takes_weights: true,
                takes_matrix: false,
                takes_directions: false,
                upkeep: Upkeep::Rebuild,
                first_choice: None,
            },
            Self::Stretch21 => Traits {
                code: 3,
                version: Version::V1,
                kind: Some(Kind::Bunches),
                selection: Selection::Landmarks { by_density: false },
                extent: Extent::Overlap { margin: 1 },
                top: TopDistances::Graph,
                stretch: Stretch::Fixed(Guarantee::TWO_ONE),
                takes_weights: false,
                takes_matrix: false,
                takes_directions: false,
                upkeep: Upkeep::Rebuild,
                first_choice: None,
            },
            Self::HubLabels => Traits {
                code: 4,
                version: Version::V2,
                kind: Some(Kind::Hubs),
                selection: Selection::Order,
                extent: Extent::Cluster,
                top: TopDistances::Graph,
                stretch: Stretch::Fixed(Guarantee::stretch(1)),
                takes_weights: true,
                takes_matrix: false,
                takes_directions: true,
                upkeep: Upkeep::RepairHubs,
                first_choice: None,
            },
            Self::Search => Traits {
                code: 5,
                version: Version::V4,
                kind: None,
                selection: Selection::Nothing,
                upkeep: Upkeep::Nothing,
                ..Self::HubLabels.traits()
            },
            Self::Auto => Traits { first_choice: Some(Self::HubLabels), ..THORUP_ZWICK },
        }
    }

    /// The method that is built if there is no first choice, or it is passed over.
    pub(crate) fn settled(self, direction: Direction) -> Self {
        match self.traits().first_choice {
            Some(_) if direction.is_directed() => Self::Search,
            Some(_) => Self::ThorupZwick,
            None => self,
        }
    }

    /// Whether two labels give the true distance in every mode.
    pub(crate) fn has_exact_labels(self) -> bool {
        match self.traits().kind {
            Some(Kind::Bunches) | None => false,
            Some(Kind::Hubs) | Some(Kind::Separators) => true,
        }
    }

    /// The method that a stored code stands for in a format.
    pub(crate) fn from_code(code: u8, version: Version) -> Option<Self> {
        let is_meant = |traits: Traits| traits.code == code && traits.version <= version;
        Self::ALL.iter().copied().find(|method| is_meant(method.traits()))
    }

    /// Whether `k` and the choice of centers apply.
    pub(crate) fn has_levels(self) -> bool {
        match self.traits().selection {
            Selection::Levels { .. } => true,
            Selection::Landmarks { .. } | Selection::Order | Selection::Nothing => false,
        }
    }

    /// Whether the difference of two distances to a top-level center is a lower bound.
    pub(crate) const fn has_true_top(self) -> bool {
        match self.traits().top {
            TopDistances::Graph => true,
            TopDistances::Spanner => false,
        }
    }

    /// Whether its bunches are Thorup and Zwick's own, so that the top level can rule out the rest.
    pub(crate) const fn has_plain_bunches(self) -> bool {
        match self.traits().extent {
            Extent::Cluster => self.has_true_top(),
            Extent::Overlap { .. } => false,
        }
    }

    pub(crate) fn guarantee(self, levels: u8) -> Guarantee {
        match self.traits().stretch {
            Stretch::ByLevels => Guarantee::stretch(2 * u32::from(levels) - 1),
            Stretch::Fixed(guarantee) => guarantee,
        }
    }
}
