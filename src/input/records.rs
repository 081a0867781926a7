//! A graph that a program hands over piece by piece, such as one of Python's objects.

use std::fmt;

use super::check;
use super::error::{ParseError, guess_warning};
use super::parse::collector::Collector;
use super::parse::headings::{could_be_weight, names_a_sum};
use super::parse::numbers::looks_numeric;
use super::settings::Settings;
use crate::distance::Distance;
use crate::error::{Cause, Error, Remedy, Result, counted, excerpt, message};
use crate::graph::{Graph, Way};
use crate::monitor::{Monitor, NoticeKind};
use crate::options::{Column, ReadOption};

/// Takes vertices and edges, and checks them as a file's would be. From
/// [`Reader::records`](crate::Reader::records).
///
/// An edge's weight is the attribute that [`Reader::weight`](crate::Reader::weight) names, or else
/// `weight`. An edge without it has the length 1, with a warning unless no edge has any number.
///
/// ```
/// # use distoracle::Reader;
/// let reader = Reader::new().weight("km".parse()?);
/// let mut records = reader.records("the town")?;
/// records.vertex("Isle");
/// records.edge("Mill", "Quay", &[("name", "Mill Lane"), ("km", "2.5")])?;
/// assert_eq!(records.finish()?.vertex_count(), 3);
/// # Ok::<(), distoracle::Error>(())
/// ```
pub struct Records<'a> {
    name: String,
    found: Collector<'a>,
    read_options: Vec<ReadOption>,
    monitor: &'a Monitor,
    /// The attribute of the weights.
    weight: String,
    edges_with_weight: u64,
    edges_without: u64,
    /// The other attributes that hold numbers, on edges without the weight.
    candidates: Vec<String>,
}

impl<'a> Records<'a> {
    pub(super) fn new(
        name: &str,
        settings: &'a Settings,
        read_options: Vec<ReadOption>,
        monitor: &'a Monitor,
    ) -> Self {
        let mut found = Collector::new(settings);
        found.details.push("records".into());
        let weight = settings.weight_column().map_or("weight".into(), Column::to_string);
        found.survey.weight = (!settings.ignores_weights()).then(|| weight.clone());
        Self {
            name: name.to_owned(),
            found,
            read_options,
            monitor,
            weight,
            edges_with_weight: 0,
            edges_without: 0,
            candidates: Vec::new(),
        }
    }

    /// Adds a vertex, and returns whether it is new. Only vertices without edges need this.
    pub fn vertex(&mut self, name: &str) -> bool {
        let count = self.found.builder.names().len();
        self.found.builder.vertex(name) as usize == count
    }

    /// Adds an edge. Each attribute is a name and a value.
    ///
    /// # Errors
    ///
    /// [`InvalidWeight`](crate::ErrorKind::InvalidWeight),
    /// [`MemoryTooSmall`](crate::ErrorKind::MemoryTooSmall) or
    /// [`OverLimit`](crate::ErrorKind::OverLimit).
    pub fn edge(&mut self, u: &str, v: &str, attributes: &[(&str, &str)]) -> Result<()> {
        let directions = self.found.directions_among(attributes.iter().copied());
        let has_reverse_weight = self.found.settings.reverse_weight.is_some();
        let weight = match attributes.iter().find(|(name, _)| *name == self.weight) {
            _ if self.found.settings.ignores_weights() => Ok(Some(Distance::ONE)),
            Some((_, value)) => {
                self.edges_with_weight += 1;
                self.found.weight(Some(value))
            }
            None => {
                self.note_missing_weight(attributes);
                Ok((!has_reverse_weight).then_some(Distance::ONE))
            }
        };
        let added = weight.and_then(|weight| {
            if weight.is_none() && !has_reverse_weight {
                return Ok(());
            }
            let [u, v] = [u, v].map(|end| self.found.builder.vertex(end));
            self.found.detail_among(u, v, weight, attributes.iter().copied())?;
            self.found.join_by(u, v, weight, &directions?)
        });
        added.map_err(|error| self.between(u, v, error))
    }

    /// Says whether all edges lead one way or both, as a file's format can. If nothing is said, they lead
    /// as they are given, provided that the reader [keeps directions](crate::Reader::directed).
    pub fn declare_directed(&mut self, directed: bool) {
        self.found.builder.way = Way::stated(directed);
    }

    /// The graph. The reader's monitor gets the warnings.
    ///
    /// # Errors
    ///
    /// [`InvalidWeight`](crate::ErrorKind::InvalidWeight) if the weights could add up to more than
    /// 2^62, or [`Malformed`](crate::ErrorKind::Malformed) for an unknown one-way code.
    pub fn finish(mut self) -> Result<Graph> {
        self.warn_of_missing_weights();
        check::graph(self.found, &self.name, None, self.monitor)
            .map(|graph| Graph { read_options: self.read_options, ..graph })
            .map_err(|error| error.into_error(&self.name, 0))
    }

    fn note_missing_weight(&mut self, attributes: &[(&str, &str)]) {
        const ENOUGH: usize = 100;
        self.edges_without += 1;
        for &(name, value) in attributes {
            let is_new =
                self.candidates.len() < ENOUGH && self.candidates.iter().all(|n| n != name);
            if is_new && looks_numeric(value) {
                self.candidates.push(name.to_owned());
            }
        }
    }

    fn warn_of_missing_weights(&mut self) {
        let settings = self.found.settings;
        self.candidates.retain(|name| could_be_weight(name) && !settings.is_taken(name));
        let is_expected = self.edges_with_weight > 0 || self.found.settings.weight.is_some();
        if self.edges_without == 0 || !is_expected && self.candidates.is_empty() {
            return;
        }
        let edges = counted(self.edges_without, "edge has", "edges have");
        let outcome = match self.found.settings.reverse_weight {
            Some(_) if self.edges_with_weight > 0 => return,
            Some(_) => "lead only backward",
            None => "got the weight 1",
        };
        let guess = format!("{edges} no {}, and {outcome}", excerpt(&self.weight));
        if self.candidates.iter().any(|name| names_a_sum(name)) {
            self.candidates.retain(|name| names_a_sum(name));
        }
        let shown = format!(
            "can name one of {}",
            self.candidates.iter().map(|it| excerpt(it)).collect::<Vec<_>>().join(", ")
        );
        let other = match &self.candidates[..] {
            [] => None,
            [only] => Some((Remedy::Weight(Column::Name(only.clone())), "takes that attribute")),
            _ => Some((Remedy::Option("weight"), &*shown)),
        };
        let ways = other.into_iter().chain([(Remedy::Unweighted, "counts edges")]);
        self.found.warn(NoticeKind::MissingWeights, guess_warning(guess, ways));
    }

    /// Records have no lines, so an error names the edge.
    fn between(&self, u: &str, v: &str, error: ParseError) -> Error {
        let ParseError::Here(Cause { kind, message }) = error else {
            return error.into_error(&self.name, 0);
        };
        let ends = format!("between {} and {}, ", excerpt(u), excerpt(v));
        Error::input(&self.name, None, kind.because(message![ends, message]))
    }
}

impl fmt::Debug for Records<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Records").field("name", &self.name).finish_non_exhaustive()
    }
}
