//! Settles what a request leaves open, and refuses options that contradict each other.

use crate::error::{Error, ErrorKind, Remedy, Result, Unsupported, message};
use crate::graph::Graph;
use crate::options::{Centers, Method, Order, Parameters, Request};
use crate::store::Meta;

pub(super) const DEFAULT_K: u32 = 3;

impl Request {
    /// Without a method, the choice of an order asks for hub labels.
    pub(crate) fn method(self) -> Method {
        let has_order = self.order.is_some_and(|order| order != Order::Auto);
        self.method.unwrap_or(if has_order { Method::HubLabels } else { Method::default() })
    }

    /// Takes what is not set from a store, as far as it applies to the method. The store's size limit holds unless a
    /// method or a k is set.
    pub(crate) fn or_as_in(self, &Meta { parameters: old, request: asked, .. }: &Meta) -> Self {
        let kept_limit = asked.max_size.filter(|_| self.method.is_none() && self.k.is_none());
        let mut new = Self {
            method: self.method.or(asked.method).or(Some(old.method)),
            seed: self.seed.or(Some(old.seed)),
            max_size: self.max_size.or(kept_limit),
            ..self
        };
        new.order = new.order.or(asked.order.filter(|_| new.has_order()));
        if !new.method().has_levels() {
            return new;
        }
        let (k, centers) = match old.method.has_levels() {
            true => (if kept_limit.is_some() { asked.k } else { Some(old.k) }, Some(old.centers)),
            false => (asked.k, asked.centers),
        };
        let k = k.filter(|&k| k >= new.least_k() && self.max_size.is_none());
        Self { k: self.k.or(k), centers: self.centers.or(centers), ..new }
    }

    /// What a store [keeps](Meta::request) of it. Defaults are left unset, so that a plain store needs no newer format.
    pub(super) fn remembered(self) -> Self {
        let is_planned_again = self.is_auto() || self.max_size.is_some();
        Self {
            method: self.method.filter(|_| self.is_auto()),
            k: self.k.filter(|_| is_planned_again),
            centers: self.centers.filter(|&it| is_planned_again && it != Centers::Auto),
            order: self.order.filter(|&order| order != Order::Auto),
            max_size: self.max_size,
            ..Self::default()
        }
    }

    /// Whether it may lead to hub labels.
    pub(crate) fn has_order(self) -> bool {
        matches!(self.method(), Method::HubLabels | Method::Auto)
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
            let message = message![cause, Remedy::Method(Method::HubLabels)];
            return Err(Error::refused(ErrorKind::InvalidOption, message));
        }
        let cause = match method {
            _ if method.has_levels() || self.centers.unwrap_or_default() == Centers::Auto => {
                return Ok(());
            }
            Method::Search => "has no centers",
            Method::HubLabels => "chooses its own hubs",
            _ => "chooses its own landmarks",
        };
        Err(Error::unsupported(format!("{method} {cause}"), Unsupported::OwnCenters))
    }

    /// The request as it applies to `graph`. It fails if the method cannot take its directions or weights.
    pub(crate) fn for_graph(mut self, graph: &Graph) -> Result<Self> {
        let is_directed = graph.needs_directions();
        self.method = self.method.or(is_directed.then_some(Method::HubLabels));
        let method = self.settled(is_directed).method();
        if !method.takes_directions() {
            graph.require_undirected(method)?;
        }
        if !method.takes_weights() {
            graph.require_unweighted(method)?;
        }
        self.check()?;
        // Neither of the methods that can be chosen for a directed graph has centers.
        self.first_choice().filter(|_| is_directed).map_or(Ok(()), Self::check).map(|()| self)
    }

    /// The request that `auto` tries first.
    pub(super) fn first_choice(self) -> Option<Self> {
        self.is_auto().then_some(Self { method: Some(Method::HubLabels), ..self })
    }

    /// The request that is left if there is no first choice, or it is passed over.
    pub(super) fn settled(self, is_directed: bool) -> Self {
        let second_choice = if is_directed { Method::Search } else { Method::ThorupZwick };
        Self { method: Some(if self.is_auto() { second_choice } else { self.method() }), ..self }
    }

    fn least_k(self) -> u32 {
        if self.method() == Method::BaswanaSen { 2 } else { 1 }
    }

    /// The k to try first.
    pub(super) fn first_k(self) -> u32 {
        match self.method() {
            method if method.has_landmarks() => 2,
            method if !method.has_levels() => 1,
            _ if self.max_size.is_some() => self.k.unwrap_or(self.least_k()),
            _ => self.usual_k(),
        }
    }

    /// The k that is used without a size limit.
    pub(super) fn usual_k(self) -> u32 {
        self.k.unwrap_or(DEFAULT_K)
    }

    pub(super) fn parameters(self, k: u32) -> Parameters {
        Parameters {
            method: self.method(),
            k,
            centers: self.centers.unwrap_or_default(),
            order: self.order.filter(|_| self.has_order()).unwrap_or_default(),
            seed: self.seed.unwrap_or_default(),
        }
    }
}
