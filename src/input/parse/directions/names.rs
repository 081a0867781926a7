//! What a heading says about directions.

use crate::input::parse::headings::{is_in, names_a_sum, words};

/// How a heading speaks of directions. Of several such columns, the first kind here is believed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Hint {
    /// "Yes" means one way.
    OneWay,
    /// "Yes" means both ways.
    TwoWay,
    /// Gephi's `Type`, if it holds Gephi's words.
    EdgeType,
    /// It may as well be about something else: a compass, or the order of a geometry's points.
    Vague,
    /// OpenStreetMap leaves `oneway` out on roundabouts and motorways.
    Implying,
}

impl Hint {
    pub(crate) fn of(heading: &str) -> Option<Self> {
        const ONE_WAY: &str = "oneway directed einbahn einbahnstrasse sensunique unidirectional";
        const TWO_WAY: &str = "undirected bidirectional bidirected bidir bothways";
        const VAGUE: &str = "dir direction directions directionality trafdir traveldir flowdir \
            richtung fahrtrichtung sens sentido";
        let words = words(heading);
        let whole = words.concat();
        let whole = whole.strip_prefix("is").unwrap_or(&whole);
        Some(match whole {
            _ if is_in(ONE_WAY, whole) => Self::OneWay,
            _ if is_in(TWO_WAY, whole) || whole.contains("twoway") => Self::TwoWay,
            "type" | "edgetype" => Self::EdgeType,
            "junction" | "highway" => Self::Implying,
            _ if whole.contains("oneway") || words.iter().any(|word| is_in(VAGUE, word)) => {
                Self::Vague
            }
            _ => return None,
        })
    }

    /// Whether this value, under such a heading, is about directions.
    pub(crate) fn applies_to(self, value: &str) -> bool {
        let is_any = |list: &str| list.split(' ').any(|word| value.eq_ignore_ascii_case(word));
        match self {
            Self::OneWay | Self::TwoWay | Self::Vague => true,
            Self::EdgeType => is_any("directed undirected mutual"),
            Self::Implying => is_any("roundabout circular motorway"),
        }
    }
}

/// The words that mark the weight of the way back, and those that mark the way there.
const BACK: &str = "reverse reversed rev back backward backwards bwd return ba tf";
const FORTH: &str = "forward forwards fwd ab ft";

/// Whether it names the weight of the way back, as `reverse_cost` and `time_ba` do.
pub(crate) fn names_a_way_back(heading: &str) -> bool {
    words(heading).iter().any(|word| is_in(BACK, word)) && names_a_sum(heading)
}

/// Whether two headings name one measure, as `reverse_cost_s` and `cost_s`, or `time_ba` and `time_ab`.
pub(crate) fn is_way_back_of(back: &str, forth: &str) -> bool {
    let without = |heading, marks| {
        let mut words = words(heading);
        words.retain(|word| !is_in(marks, word));
        words
    };
    names_a_way_back(back) && without(back, BACK) == without(forth, FORTH)
}
