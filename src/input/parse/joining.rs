//! Turns an edge into the arcs that its columns or attributes call for.

use super::collector::{Collector, UnknownCode};
use super::directions::{Cell, Hint, Role, as_weight, given_meaning, meaning};
use crate::distance::Distance;
use crate::error::excerpt;
use crate::graph::{Vertex, Way};
use crate::input::error::Parsed;
use crate::input::settings::is_same;
use crate::options::{Column, Flow};

/// What one edge has under the headings that speak of directions.
#[derive(Default)]
pub(crate) struct Directions<'a> {
    pub(crate) cells: Vec<Cell<'a>>,
    /// `None` is no way back, if the user has named a column for it.
    pub(crate) reverse_weight: Option<Distance>,
    /// Where the edge is, in a format that has an edge a line.
    pub(crate) line: Option<u64>,
}

impl Collector<'_> {
    /// Finds the directions among an edge's attributes, each a name and a value.
    pub(crate) fn directions_among<'a>(
        &mut self,
        attributes: impl Iterator<Item = (&'a str, &'a str)>,
    ) -> Parsed<Directions<'a>> {
        let (settings, mut found) = (self.settings, Directions::default());
        for (name, text) in attributes {
            let is = |given: &Option<Column>| {
                given.as_ref().and_then(Column::name).is_some_and(|given| is_same(given, name))
            };
            let given = || {
                (is(&settings.one_way).then_some(Role::OneWay))
                    .or(is(&settings.reverse_weight).then_some(Role::ReverseWeight))
            };
            let Some(heading) = self.survey.attribute(name, given) else { continue };
            found.cells.push(Cell { heading, text });
            if self.survey.headings[heading].role == Role::ReverseWeight {
                found.reverse_weight = self.weight(Some(text))?;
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
        directions: &Directions,
    ) -> Parsed<()> {
        if self.settings.direction_columns().next().is_some() {
            return self.join_as_asked(u, v, weight, directions);
        }
        self.survey.weigh(&directions.cells, weight, None);
        let cell = self.survey.deciding(&directions.cells, false);
        let mark = self.survey.mark(cell).filter(|_| self.way != Way::TwoWay);
        let way = mark.map_or(self.way, Way::Marked);
        Ok(weight.map_or(Ok(()), |weight| self.builder.join_as(u, v, weight, way))?)
    }

    fn join_as_asked(
        &mut self,
        u: Vertex,
        v: Vertex,
        weight: Option<Distance>,
        directions: &Directions,
    ) -> Parsed<()> {
        let (is_named, has_back) =
            (self.settings.one_way.is_some(), self.settings.reverse_weight.is_some());
        let cell = self.survey.deciding(&directions.cells, is_named);
        let mark = self.survey.mark(cell);
        let flow = if is_named { self.flow(cell, directions.line) } else { Flow::Both };
        let back = if has_back { directions.reverse_weight } else { weight };
        let [forth, back] =
            [(weight, Flow::Forward), (back, Flow::Backward)].map(|(weight, own)| {
                weight.filter(|&weight| {
                    [own, Flow::Both].contains(&flow) && !self.means_closed(weight)
                })
            });
        if flow == Flow::Both {
            self.survey.weigh(&directions.cells, forth, back);
        }
        if let Some(mark) = mark {
            let value = &mut self.survey.values[usize::from(mark)];
            value.leads_forth |= forth.is_some();
            value.leads_back |= back.is_some();
        }
        self.has_unordered_ends |= self.way == Way::TwoWay && forth != back;
        self.has_uneven_edge |= forth != back;
        match (forth, back) {
            (Some(forth), Some(back)) if forth == back => {
                let way = if has_back { Way::TwoWay } else { Way::ImpliedBack };
                self.builder.join_as(u, v, forth, way)?
            }
            _ => {
                forth.map_or(Ok(()), |weight| self.builder.join_as(u, v, weight, Way::OneWay))?;
                back.map_or(Ok(()), |weight| self.builder.join_as(v, u, weight, Way::OneWay))?;
            }
        }
        Ok(())
    }

    /// An edge with an unknown code is left out. The refusal waits until all codes have been seen.
    fn flow(&mut self, cell: Option<Cell>, line: Option<u64>) -> Flow {
        let codes = &self.settings.one_way_codes;
        let text = match cell {
            Some(Cell { heading, text })
                if self.survey.headings[heading].role != Role::Hinted(Hint::Implying)
                    || given_meaning(codes, text).is_some() =>
            {
                text
            }
            _ => "",
        };
        meaning(codes, text).unwrap_or_else(|| {
            if self.settings.skip_invalid {
                self.skip(1, || format!("the unknown one-way code {}", excerpt(text)));
            } else {
                self.unknown_code.get_or_insert_with(|| UnknownCode { text: text.into(), line });
            }
            Flow::Closed
        })
    }

    fn means_closed(&self, weight: Distance) -> bool {
        let mut codes = self.settings.one_way_codes.iter();
        self.settings.reverse_weight.is_some()
            && codes.any(|(code, flow)| flow == Flow::Closed && as_weight(code) == Some(weight))
    }
}
