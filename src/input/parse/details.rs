//! Reads an edge's id and measures, from columns or from attributes.

use super::collector::Collector;
use super::numbers::{is_missing, looks_numeric};
use crate::distance::Distance;
use crate::error::{ErrorKind, excerpt};
use crate::graph::{Detail, Vertex};
use crate::input::error::{ParseError, Parsed, refuse};
use crate::input::settings::is_same;

/// Between the parts of an id that has several columns.
const JOINT: &str = ":";

impl Collector<'_> {
    /// Notes the id and measures of the edges that come next. `cells` has one for each of the
    /// [columns](crate::input::settings::Settings::detail_columns), and `number` reads a measure.
    pub(crate) fn detail(
        &mut self,
        cells: &[&str],
        line: Option<u64>,
        mut number: impl FnMut(&str) -> Parsed<Distance>,
    ) -> Parsed<()> {
        let (settings, (parts, values)) =
            (self.settings, cells.split_at(self.settings.edge_ids.len()));
        if let Some(at) = parts.iter().position(|part| part.is_empty()) {
            let name = excerpt(&settings.edge_ids[at].to_string());
            refuse!("the edge id in {name} is missing; give each edge one");
        }
        let measures = values.iter().zip(&settings.measures).map(|(&value, column)| {
            number(value).map_err(|error| {
                let flaw = match () {
                    () if value.is_empty() || is_missing(value) => "is missing".into(),
                    () if looks_numeric(value) && value.contains(',') => return error,
                    () => format!("is {}", excerpt(value)),
                };
                let name = excerpt(&column.to_string());
                let cause =
                    format!("the measure {name} {flaw}; give each edge a number of 0 or more");
                ParseError::Here(ErrorKind::InvalidWeight.because(cause))
            })
        });
        let (row, measures) = (self.builder.detail.row + 1, measures.collect::<Parsed<_>>()?);
        self.builder.detail = Detail { row, line, id: parts.join(JOINT), measures };
        Ok(())
    }

    /// Notes an edge's id and measures from its attributes, each a name and a value. `source` and `target` are the
    /// ends, unless an attribute has that name.
    pub(crate) fn detail_among<'a>(
        &mut self,
        u: Vertex,
        v: Vertex,
        weight: Option<Distance>,
        attributes: impl Iterator<Item = (&'a str, &'a str)> + Clone,
    ) -> Parsed<()> {
        if self.builder.schema.is_none()
            || weight.is_none() && self.settings.reverse_weight.is_none()
        {
            return Ok(());
        }
        let ends = [("source", u), ("target", v)]
            .map(|(name, end)| (name, self.builder.names().get(end).to_owned()));
        let cell = |wanted: String| {
            let own =
                attributes.clone().find(|(name, _)| is_same(name, &wanted)).map(|(_, value)| value);
            own.or_else(|| ends.iter().find(|(name, _)| *name == wanted).map(|(_, end)| &**end))
        };
        let wanted = self.settings.detail_columns();
        let cells: Vec<_> = wanted.map(|it| cell(it.to_string()).unwrap_or_default()).collect();
        self.detail(&cells, None, |value| Ok(value.parse()?))
    }
}
