//! A list of edits to a graph.

use super::arcs::Vertex;
use super::id::ToVertex;
use super::id::sealed::Reference;
use crate::distance::{Distance, Weight};
use crate::error::{Cause, Error, Result};

/// Edits for [`Oracle::apply`](crate::Oracle::apply), which applies them in order.
///
/// Nothing is checked before then. If one is bad, the error gives its position in the list, from 1,
/// or its line if the list was read from a file, and none is applied.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    pub(crate) file: Option<String>,
    pub(crate) list: Vec<Numbered>,
}

#[derive(Clone, Debug)]
pub(crate) struct Numbered {
    pub(crate) line: u64,
    pub(crate) change: Change,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    /// Without a weight, it is only for a graph whose edges all have length 1.
    Set {
        u: Named,
        v: Named,
        weight: Option<Distance>,
    },
    Remove {
        u: Named,
        v: Named,
    },
    AddVertex(String),
    RemoveVertex(Named),
    Rename {
        vertex: Named,
        name: String,
    },
    /// Boxed, so that a long list of the others stays small.
    InputEdge(Box<InputEdgeChange>),
    /// What was wrong with a change, kept until there is a result to report it in.
    Invalid(Cause),
}

/// A change that only a store with input edges can take.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum InputEdgeChange {
    Set {
        id: String,
        weight: Distance,
    },
    Remove {
        id: String,
    },
    /// Without an id, it replaces the edge between its ends. Without a weight, it is only for an unweighted graph.
    Add {
        id: Option<String>,
        u: String,
        v: String,
        weight: Option<Distance>,
        measures: Vec<Distance>,
    },
    NoThrough {
        vertex: String,
        is_no_through: bool,
    },
}

impl From<InputEdgeChange> for Change {
    fn from(change: InputEdgeChange) -> Self {
        Self::InputEdge(change.into())
    }
}

impl Change {
    /// The weight that it sets.
    pub(crate) fn weight(&self) -> Option<Distance> {
        match self {
            Self::Set { weight, .. } => *weight,
            Self::InputEdge(change) => match **change {
                InputEdgeChange::Set { weight, .. } => Some(weight),
                InputEdgeChange::Add { weight, .. } => weight,
                InputEdgeChange::Remove { .. } | InputEdgeChange::NoThrough { .. } => None,
            },
            _ => None,
        }
    }
}

/// A vertex as a change gives it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Named {
    Name(String),
    Id(Vertex),
}

impl Named {
    fn name_mut(&mut self) -> Option<&mut String> {
        match self {
            Self::Name(name) => Some(name),
            Self::Id(_) => None,
        }
    }
}

impl<V: ToVertex> From<V> for Named {
    fn from(vertex: V) -> Self {
        vertex.reference().into()
    }
}

impl From<Reference<'_>> for Named {
    fn from(vertex: Reference) -> Self {
        match vertex {
            Reference::Id(v) => Self::Id(v),
            Reference::Name(name) => Self::Name(name.into()),
            Reference::Unsigned(number) => Self::Name(number.to_string()),
            Reference::Signed(number) => Self::Name(number.to_string()),
        }
    }
}

impl Changes {
    /// No changes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an edge, with its ends if they are new, or gives an edge another weight. In a directed graph
    /// this is the arc from `u` to `v`, and the way back stays as it is.
    ///
    /// Where edges have ids, it sets all that lead so, and adds none.
    pub fn set(&mut self, u: &str, v: &str, weight: impl Weight) -> &mut Self {
        self.set_edge(u, v, weight)
    }

    /// Like [`set`](Self::set) with the weight 1, but refused if the graph has other weights.
    pub fn set_unweighted(&mut self, u: &str, v: &str) -> &mut Self {
        self.push(Change::Set { u: u.into(), v: v.into(), weight: None })
    }

    /// Superseded by [`set`](Self::set), with [`Oracle::name`](crate::Oracle::name) for an id.
    #[doc(hidden)]
    pub fn set_edge(
        &mut self,
        u: impl ToVertex,
        v: impl ToVertex,
        weight: impl Weight,
    ) -> &mut Self {
        self.push_weighing(weight, |weight| Change::Set {
            u: u.into(),
            v: v.into(),
            weight: Some(weight),
        })
    }

    /// Like [`set`](Self::set), for a store whose edges have [measures](crate::Reader::measure) but no ids.
    pub fn set_measured(
        &mut self,
        u: &str,
        v: &str,
        weight: impl Weight,
        measures: &[Distance],
    ) -> &mut Self {
        let (u, v, measures) = (u.into(), v.into(), measures.into());
        self.push_weighing(weight, |weight| {
            InputEdgeChange::Add { id: None, u, v, weight: Some(weight), measures }.into()
        })
    }

    /// Adds an edge under an [id](crate::Reader::edge_ids) that no other has, beside any between the same ends. It
    /// needs a value for each of the store's [measures](crate::Oracle::measures).
    ///
    /// In a directed graph it leads from `u` to `v`. Adding it once more, from `v` to `u`, makes it two-way.
    pub fn add_with_id(
        &mut self,
        id: &str,
        u: &str,
        v: &str,
        weight: impl Weight,
        measures: &[Distance],
    ) -> &mut Self {
        let (id, u, v, measures) = (Some(id.into()), u.into(), v.into(), measures.into());
        self.push_weighing(weight, |weight| {
            InputEdgeChange::Add { id, u, v, weight: Some(weight), measures }.into()
        })
    }

    /// Like [`add_with_id`](Self::add_with_id) with the weight 1, but refused if the graph has other weights.
    pub fn add_unweighted_with_id(&mut self, id: &str, u: &str, v: &str) -> &mut Self {
        let (id, u, v) = (Some(id.into()), u.into(), v.into());
        self.push(InputEdgeChange::Add { id, u, v, weight: None, measures: Vec::new() }.into())
    }

    /// Gives the edge with this id another weight, on each way that it has.
    pub fn set_by_id(&mut self, id: &str, weight: impl Weight) -> &mut Self {
        self.push_weighing(weight, |weight| InputEdgeChange::Set { id: id.into(), weight }.into())
    }

    /// Removes the edge with this id, with both of its ways.
    pub fn remove_by_id(&mut self, id: &str) -> &mut Self {
        self.push(InputEdgeChange::Remove { id: id.into() }.into())
    }

    /// Removes an edge, which must exist. Its ends stay, and in a directed graph so does the way back. Where
    /// edges have ids, it removes all that lead so.
    pub fn remove(&mut self, u: &str, v: &str) -> &mut Self {
        self.remove_edge(u, v)
    }

    /// Superseded by [`remove`](Self::remove).
    #[doc(hidden)]
    pub fn remove_edge(&mut self, u: impl ToVertex, v: impl ToVertex) -> &mut Self {
        self.push(Change::Remove { u: u.into(), v: v.into() })
    }

    /// Adds a vertex without edges, unless it exists.
    pub fn add_vertex(&mut self, name: &str) -> &mut Self {
        self.push(Change::AddVertex(name.into()))
    }

    /// Removes a vertex, which must exist, and its edges.
    pub fn remove_vertex(&mut self, name: &str) -> &mut Self {
        self.drop_vertex(name)
    }

    /// Superseded by [`remove_vertex`](Self::remove_vertex).
    #[doc(hidden)]
    pub fn drop_vertex(&mut self, vertex: impl ToVertex) -> &mut Self {
        self.push(Change::RemoveVertex(vertex.into()))
    }

    /// Gives a vertex a name that no other has. It keeps its id and its edges, and no label changes.
    ///
    #[doc = with_town!()]
    /// oracle.apply(Changes::new().rename("Quay", "New Quay"))?;
    /// assert_eq!(oracle.distance("New Quay", "Fort")?, Some(1.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn rename(&mut self, name: &str, new_name: &str) -> &mut Self {
        self.push(Change::Rename { vertex: name.into(), name: new_name.into() })
    }

    /// The number of changes.
    pub fn len(&self) -> usize {
        self.list.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    fn push_weighing(
        &mut self,
        weight: impl Weight,
        change: impl FnOnce(Distance) -> Change,
    ) -> &mut Self {
        self.push(
            weight.to_distance().map_or_else(|error| Change::Invalid(error.to_cause()), change),
        )
    }

    pub(crate) fn push(&mut self, change: Change) -> &mut Self {
        let line = self.list.last().map_or(1, |last| last.line + 1);
        self.list.push(Numbered { line, change });
        self
    }

    /// Gives each vertex by its name.
    pub(crate) fn replace_ids(&mut self, name: impl Fn(Vertex) -> Result<String>) -> Result<()> {
        for Numbered { change, .. } in &mut self.list {
            let ends = match change {
                Change::Set { u, v, .. } | Change::Remove { u, v } => [Some(u), Some(v)],
                Change::RemoveVertex(vertex) | Change::Rename { vertex, .. } => {
                    [Some(vertex), None]
                }
                Change::AddVertex(_) | Change::InputEdge(_) | Change::Invalid(_) => [None, None],
            };
            for end in ends.into_iter().flatten() {
                if let Named::Id(v) = *end {
                    *end = Named::Name(name(v)?);
                }
            }
        }
        Ok(())
    }

    /// Every name in it, as often as it stands there.
    pub(crate) fn names_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let names = self.list.iter_mut().flat_map(|numbered| match &mut numbered.change {
            Change::Set { u, v, .. } | Change::Remove { u, v } => [u.name_mut(), v.name_mut()],
            Change::AddVertex(name) => [Some(name), None],
            Change::RemoveVertex(vertex) => [vertex.name_mut(), None],
            Change::Rename { vertex, name } => [vertex.name_mut(), Some(name)],
            Change::InputEdge(change) => match &mut **change {
                InputEdgeChange::Add { u, v, .. } => [Some(u), Some(v)],
                InputEdgeChange::NoThrough { vertex, .. } => [Some(vertex), None],
                InputEdgeChange::Set { .. } | InputEdgeChange::Remove { .. } => [None, None],
            },
            Change::Invalid(_) => [None, None],
        });
        names.flatten()
    }

    /// Says where in the list a change is at fault.
    pub(crate) fn refuse(&self, line: u64, cause: Cause) -> Error {
        Error::input(self.file.as_deref().unwrap_or("changes"), Some(line), cause)
    }
}
