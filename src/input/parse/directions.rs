//! The columns and attributes that speak of an edge's direction.

use super::collector::Collector;
use super::headings::{names_a_way_back, names_one_way};
use super::numbers::is_missing;
use crate::distance::Distance;
use crate::error::excerpt;
use crate::graph::{Vertex, Way};
use crate::input::error::{ParseError, Parsed, refuse};
use crate::input::settings::is_same;
use crate::options::Column;

/// What one edge has in them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Directions<'a> {
    /// From the column that the user has named, or else from one that is called like it.
    pub(crate) one_way: &'a str,
    /// `None` is no way back, if the user has named a column for it.
    pub(crate) reverse_weight: Option<Distance>,
}

/// The columns of these kinds that an input was seen to have.
#[derive(Default)]
pub(crate) struct DirectionColumns {
    pub(crate) one_way: Option<Column>,
    pub(crate) reverse_weight: Option<Column>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Flow {
    AsWritten,
    BothWays,
    Reversed,
}

impl Flow {
    fn parse(cell: &str) -> Option<Self> {
        let is_any = |words: &[&str]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
        // One missing value makes floats of a column of integers.
        match () {
            () if is_any(&["yes", "true", "1", "1.0"]) => Some(Self::AsWritten),
            () if is_any(&["no", "false", "0", "0.0"]) || is_missing(cell) => Some(Self::BothWays),
            () => is_any(&["-1", "-1.0"]).then_some(Self::Reversed),
        }
    }
}

impl Collector<'_> {
    /// Finds the directions among an edge's attributes, each a name and a value.
    pub(crate) fn directions_among<'a>(
        &mut self,
        attributes: impl Iterator<Item = (&'a str, &'a str)>,
    ) -> Parsed<Directions<'a>> {
        let (settings, mut found) = (self.settings, Directions::default());
        let is_meant = |name, given: &Option<Column>, is_like: fn(&str) -> bool| match given {
            Some(column) => column.name().is_some_and(|given| is_same(given, name)),
            None => is_like(name),
        };
        for (name, value) in attributes {
            if is_meant(name, &settings.one_way, names_one_way) {
                self.seen.one_way.get_or_insert_with(|| Column::Name(name.into()));
                found.one_way = value;
            } else if is_meant(name, &settings.reverse_weight, names_a_way_back) {
                self.seen.reverse_weight.get_or_insert_with(|| Column::Name(name.into()));
                if settings.reverse_weight.is_some() {
                    found.reverse_weight = self.weight(Some(value))?;
                }
            }
        }
        Ok(found)
    }

    /// Adds the arcs that an edge stands for. Without a `weight` it does not lead as written.
    #[inline]
    pub(crate) fn join_by(
        &mut self,
        u: Vertex,
        v: Vertex,
        weight: Option<Distance>,
        directions: Directions,
    ) -> Parsed<()> {
        if self.settings.direction_columns().next().is_some() {
            return self.join_as_asked(u, v, weight, directions);
        }
        let mark =
            Some(directions.one_way).filter(|cell| !cell.is_empty() && self.way != Way::TwoWay);
        let way = mark.and_then(Flow::parse).map_or(self.way, |flow| match flow {
            Flow::AsWritten => Way::MarkedOneWay,
            Flow::BothWays | Flow::Reversed => Way::MarkedTwoWay,
        });
        Ok(weight.map_or(Ok(()), |weight| self.builder.join_as(u, v, weight, way))?)
    }

    fn join_as_asked(
        &mut self,
        u: Vertex,
        v: Vertex,
        weight: Option<Distance>,
        Directions { one_way, reverse_weight }: Directions,
    ) -> Parsed<()> {
        let cell = if self.settings.one_way.is_some() { one_way } else { "" };
        let Some(flow) = Flow::parse(cell) else {
            refuse!(
                "{} does not say whether the edge is one-way; write yes, no or -1",
                excerpt(cell)
            )
        };
        let back = if self.settings.reverse_weight.is_some() { reverse_weight } else { weight };
        let forth = weight.filter(|_| flow != Flow::Reversed);
        match (forth, back.filter(|_| flow != Flow::AsWritten)) {
            (Some(forth), Some(back)) if forth == back => {
                self.builder.join_as(u, v, forth, Way::TwoWay)?
            }
            (forth, back) => {
                forth.map_or(Ok(()), |weight| self.builder.join_as(u, v, weight, Way::OneWay))?;
                back.map_or(Ok(()), |weight| self.builder.join_as(v, u, weight, Way::OneWay))?;
            }
        }
        Ok(())
    }

    /// Refuses an attribute that was named for the directions, and that no edge has.
    pub(crate) fn require_direction_columns(&self) -> Parsed<()> {
        let (given, seen) = (self.settings, &self.seen);
        let pairs =
            [(&given.one_way, &seen.one_way), (&given.reverse_weight, &seen.reverse_weight)];
        match pairs.into_iter().find_map(|(given, seen)| given.as_ref().filter(|_| seen.is_none()))
        {
            Some(column) if !self.builder.ends().is_empty() => Err(ParseError::whole(format!(
                "no edge has an attribute {}",
                excerpt(&column.to_string())
            ))),
            _ => Ok(()),
        }
    }
}
