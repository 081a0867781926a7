//! The options that decide which labels are built.

use crate::error::{Error, ErrorKind, Remedy, Result, Unsupported, message};
use crate::graph::{Direction, Graph};
use crate::index::bunches::Parameters;
use crate::options::{Centers, Method, Order};
use crate::store::{Choices, Meta, Selection, levels_for};

pub(super) const DEFAULT_K: u32 = 3;

/// What a user allows a build.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Limits {
    pub(crate) size: Option<u64>,
    pub(crate) memory: Option<u64>,
}

/// What is not set takes its default.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Request {
    pub(crate) method: Option<Method>,
    pub(crate) k: Option<u32>,
    pub(crate) centers: Option<Centers>,
    pub(crate) order: Option<Order>,
    pub(crate) limits: Limits,
    pub(crate) seed: Option<u64>,
}

impl Request {
    /// Without a method, the choice of an order asks for hub labels.
    pub(crate) fn method(self) -> Method {
        let has_order = self.order.is_some_and(|order| order != Order::Auto);
        self.method.unwrap_or(if has_order { Method::HubLabels } else { Method::default() })
    }

    /// Takes what is not set from a store, as far as it applies to the method. Its size limit holds unless a
    /// method or a k is set.
    pub(crate) fn or_as_in(self, meta: &Meta) -> Self {
        let (old, choices, seed) =
            (meta.profile.method, meta.choices, self.seed.or(Some(meta.seed)));
        let method = self.method.or(Some(if choices.is_auto { Method::Auto } else { old }));
        let kept_limit = choices.max_size.filter(|_| self.method.is_none() && self.k.is_none());
        let limits = Limits { size: self.limits.size.or(kept_limit), ..self.limits };
        let mut new = Self { method, seed, limits, ..self };
        if new.has_order() {
            new.order = new.order.or(Some(choices.order));
        }
        if !new.method().has_levels() {
            return new;
        }
        let (k, centers) = match old.has_levels() {
            true => (if kept_limit.is_some() { choices.k } else { Some(meta.k) }, meta.centers),
            false => (choices.k, choices.centers),
        };
        let k = k.filter(|&k| k >= new.least_k() && self.limits.size.is_none());
        Self { k: self.k.or(k), centers: self.centers.or(Some(centers)), ..new }
    }

    /// What a store keeps of it.
    pub(super) fn choices(self) -> Choices {
        let (is_auto, max_size) = (self.first_choice().is_some(), self.limits.size);
        let open = if is_auto || max_size.is_some() { self } else { Self::default() };
        Choices {
            order: self.order.unwrap_or_default(),
            is_auto,
            max_size,
            k: open.k,
            centers: open.centers.unwrap_or_default(),
        }
    }

    /// Whether it may lead to hub labels.
    fn has_order(self) -> bool {
        let method = self.method();
        method.traits().first_choice.unwrap_or(method).has_exact_labels()
    }

    /// Fails if the options contradict each other.
    pub(crate) fn check(self) -> Result<()> {
        let (method, least) = (self.method(), self.least_k());
        if self.k.is_some_and(|k| k < least) {
            return Err(Error::invalid_option(format!("k must be {least} or more for {method}")));
        }
        if let Some(order) = self.order.filter(|&order| order != Order::Auto && !self.has_order()) {
            let cause =
                format!("{method} has no hubs to order by {order}; leave the order out, or use ");
            return Err(Error::refused(
                ErrorKind::InvalidOption,
                message![cause, Remedy::Method(Method::HubLabels)],
            ));
        }
        let own = match method.traits().selection {
            Selection::Levels { .. } => return Ok(()),
            Selection::Landmarks { .. } => "landmarks",
            Selection::Order => "hubs",
            Selection::Nothing if self.centers.unwrap_or_default() == Centers::Auto => {
                return Ok(());
            }
            Selection::Nothing => {
                return Err(Error::unsupported(
                    format!("{method} has no centers"),
                    Unsupported::OwnCenters,
                ));
            }
        };
        if self.centers.unwrap_or_default() != Centers::Auto {
            return Err(Error::unsupported(
                format!("{method} chooses its own {own}"),
                Unsupported::OwnCenters,
            ));
        }
        Ok(())
    }

    /// The request as it applies to `graph`. It fails if the method cannot take its directions or weights.
    pub(crate) fn for_graph(mut self, graph: &Graph) -> Result<Self> {
        if graph.needs_directions() && self.method.is_none() {
            self.method = Some(Method::HubLabels);
        }
        let direction =
            if graph.needs_directions() { Direction::Directed } else { Direction::Undirected };
        let method = self.method().settled(direction);
        if !method.traits().takes_directions {
            graph.require_undirected(method)?;
        }
        if !method.traits().takes_weights {
            graph.require_unweighted(method)?;
        }
        self.check()?;
        // Neither of the methods that can be chosen for a directed graph has centers.
        if graph.needs_directions() { self.first_choice().unwrap_or(self) } else { self }
            .check()
            .map(|()| self)
    }

    /// The request that is tried first, if there are two.
    pub(super) fn first_choice(self) -> Option<Self> {
        Some(Self { method: Some(self.method().traits().first_choice?), ..self })
    }

    /// The one that is left if that is passed over.
    pub(super) fn settled(self, direction: Direction) -> Self {
        Self { method: Some(self.method().settled(direction)), ..self }
    }

    fn least_k(self) -> u32 {
        match self.method().traits().selection {
            Selection::Levels { least_k } => least_k,
            Selection::Landmarks { .. } | Selection::Order | Selection::Nothing => 1,
        }
    }

    /// The k to try first.
    pub(super) fn first_k(self) -> u32 {
        match self.method().traits().selection {
            Selection::Levels { least_k } if self.limits.size.is_some() => {
                self.k.unwrap_or(least_k)
            }
            Selection::Levels { .. } => self.usual_k(),
            Selection::Landmarks { .. } => 2,
            Selection::Order | Selection::Nothing => 1,
        }
    }

    /// The k that is used without a size limit.
    pub(super) fn usual_k(self) -> u32 {
        self.k.unwrap_or(DEFAULT_K)
    }

    pub(super) fn parameters(self, k: u32) -> Parameters {
        Parameters {
            method: self.method(),
            centers: self.centers.unwrap_or_default(),
            order: self.order.filter(|_| self.method().has_exact_labels()).unwrap_or_default(),
            levels: levels_for(k),
            seed: self.seed.unwrap_or_default(),
        }
    }
}
