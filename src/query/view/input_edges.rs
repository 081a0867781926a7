//! The input edges and no-through vertices that a query sees.

use super::snapshot::Snapshot;
use crate::distance::Scale;
use crate::error::{Error, ErrorKind, Remedy, Result, excerpt, message};
use crate::graph::{InputEdge, Schema, Side, Vertex};
use crate::options::Column;

/// One measure of a snapshot's input edges, with the scale of its sums.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct MeasureRef {
    position: usize,
    pub(crate) scale: Scale,
}

impl MeasureRef {
    #[inline]
    pub(crate) fn units(self, edge: &InputEdge) -> u64 {
        self.scale.units(edge.measures[self.position])
    }
}

impl<'a> Snapshot<'a> {
    /// `None` if it has no input edges.
    #[inline(always)]
    pub(crate) fn schema(self) -> Option<&'a Schema> {
        let stored = self.store.schema()?;
        Some(
            self.overlay
                .and_then(|overlay| overlay.edit.input_edges.as_ref())
                .map_or(stored, |input_edges| &input_edges.schema),
        )
    }

    /// The internal id of a vertex on one side. It differs only for the incoming side of a no-through vertex.
    #[inline(always)]
    pub(crate) fn id_on(self, v: Vertex, side: Side) -> Vertex {
        self.schema().map_or(v, |schema| schema.splits.id_on(v, side))
    }

    /// The vertex that an internal id stands for.
    #[inline(always)]
    pub(crate) fn original(self, number: Vertex) -> Vertex {
        self.schema().map_or(number, |schema| schema.splits.original(number))
    }

    /// Whether an internal id is a vertex that a user knows: neither removed nor split.
    pub(crate) fn is_vertex(self, number: Vertex) -> Result<bool> {
        Ok(self.original(number) == number && !self.is_removed(number)?)
    }

    /// Appends the input edges that `owner` has to the ends that are `wanted`.
    #[inline]
    pub(crate) fn read_input_edges(
        self,
        owner: Vertex,
        wanted: impl Fn(Vertex) -> bool,
        out: &mut Vec<InputEdge>,
    ) -> Result<()> {
        match self.overlay.and_then(|overlay| overlay.edit.input_edges.as_ref()?.owned.get(&owner))
        {
            Some(changed) => {
                out.extend(changed.iter().filter(|edge| wanted(edge.ends[1])).cloned())
            }
            None => self.store.read_input_edges(owner, wanted, out)?,
        }
        Ok(())
    }

    /// The input edge that a path takes along the arc on one side of `v`. The arc to a vertex's own split vertex has
    /// none.
    #[inline]
    pub(crate) fn input_edge(
        self,
        v: Vertex,
        side: Side,
        head: Vertex,
        scratch: &mut Vec<InputEdge>,
    ) -> Result<Option<&InputEdge>> {
        let [v, head] = [v, head].map(|end| self.original(end));
        if v == head {
            return Ok(None);
        }
        let [owner, other] = InputEdge::ends_of(v, head);
        scratch.clear();
        self.read_input_edges(owner, |end| end == other, scratch)?;
        let edge = InputEdge::lightest_from(scratch, if side == Side::Out { v } else { head });
        edge.map(Some).ok_or_else(|| self.store.damaged("an arc has no edge"))
    }

    /// The value of a measure on the arc on one side of `v` that leads to `head`.
    #[inline]
    pub(crate) fn value_on(
        self,
        measure: MeasureRef,
        [v, head]: [Vertex; 2],
        side: Side,
        scratch: &mut Vec<InputEdge>,
    ) -> Result<u64> {
        Ok(self.input_edge(v, side, head, scratch)?.map_or(0, |edge| measure.units(edge)))
    }

    /// One for each measure.
    pub(crate) fn measures(self) -> impl Iterator<Item = MeasureRef> + 'a {
        let measures = self.schema().into_iter().flat_map(|schema| &schema.measures);
        measures
            .enumerate()
            .map(|(position, measure)| MeasureRef { position, scale: measure.scale() })
    }

    pub(crate) fn measure(self, name: &str) -> Result<MeasureRef> {
        let names = self.schema().into_iter().flat_map(Schema::measure_names);
        if let Some((measure, _)) = self.measures().zip(names.clone()).find(|&(_, own)| own == name)
        {
            return Ok(measure);
        }
        let others: Vec<_> = names.map(excerpt).collect();
        let others =
            if others.is_empty() { String::new() } else { format!(", only {}", others.join(", ")) };
        let cause =
            format!("the store has no measure {}{others}; build it again with ", excerpt(name));
        Err(Error::refused(
            ErrorKind::InvalidOption,
            message![cause, Remedy::Measure(Column::Name(name.into()))],
        ))
    }
}
