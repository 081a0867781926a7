//! A plain model of a multigraph with ids, a measure and no-through vertices.

use std::collections::{BTreeMap, BTreeSet};

use distoracle::{Changes, Distance, Graph, Oracle, Reader};
use rand::RngExt;
use rand::seq::{IteratorRandom, SliceRandom};

use crate::model::{Model, Rng, Weights, decimal, name, number, thousandths};
use crate::support::source;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Street {
    ends: [usize; 2],
    /// From the first end, and back.
    weights: [Option<u64>; 2],
    metres: u64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Multigraph {
    vertices: BTreeSet<usize>,
    streets: BTreeMap<usize, Street>,
    pub(crate) zones: BTreeSet<usize>,
    pub(crate) is_directed: bool,
    /// Without ids there are no parallel streets, and in a directed graph each is one-way.
    pub(crate) has_ids: bool,
    pub(crate) has_metres: bool,
}

fn id(street: usize) -> String {
    format!("e{street}")
}

impl Multigraph {
    /// Streets along the edges of `shape`, some of them twice. The seed decides what it keeps.
    pub(crate) fn on(shape: &Model, seed: u64, rng: &mut Rng) -> Self {
        let (is_directed, has_ids) = (rng.random(), !seed.is_multiple_of(3));
        let has_zones = rng.random_bool(0.5);
        let has_metres = rng.random_bool(0.8) || !has_zones && !has_ids;
        let mut all = Self {
            vertices: shape.vertices.clone(),
            is_directed,
            has_ids,
            has_metres,
            ..Self::default()
        };
        for &(u, v) in shape.edges.keys() {
            for _ in 0..rng.random_range(1..=2) {
                let [u, v] = if rng.random() { [u, v] } else { [v, u] };
                all.add(u, v, Weights::for_seed(seed), rng, &mut Changes::new());
            }
        }
        all.zones =
            all.vertices.iter().copied().filter(|_| has_zones && rng.random_bool(0.2)).collect();
        all
    }

    fn add(&mut self, u: usize, v: usize, weights: Weights, rng: &mut Rng, changes: &mut Changes) {
        let (new, weight) = (rng.random_range(0..1 << 40), weights.draw(rng));
        let metres = if self.has_metres { rng.random_range(0..100_000) } else { 0 };
        let back = match self.is_directed {
            true => [None, Some(weight), Some(weights.draw(rng))][rng.random_range(0..3)]
                .filter(|_| self.has_ids),
            false => Some(weight),
        };
        let measures = &[decimal(metres)][..usize::from(self.has_metres)];
        if self.has_ids {
            changes.add_with_id(&id(new), &name(u), &name(v), decimal(weight), measures);
            if let Some(back) = back.filter(|_| self.is_directed) {
                changes.add_with_id(&id(new), &name(v), &name(u), decimal(back), measures);
            }
        } else {
            self.set_between(u, v, None);
            changes.set_measured(&name(u), &name(v), decimal(weight), measures);
        }
        self.vertices.extend([u, v]);
        self.streets.insert(new, Street { ends: [u, v], weights: [Some(weight), back], metres });
    }

    /// Each open way: its street, its ends and its weight.
    fn ways(&self) -> impl Iterator<Item = (usize, [usize; 2], u64)> + '_ {
        self.streets.iter().flat_map(|(&at, &Street { ends: [u, v], weights, .. })| {
            [[u, v], [v, u]]
                .into_iter()
                .zip(weights)
                .filter_map(move |(ends, weight)| Some((at, ends, weight?)))
        })
    }

    fn set_between(&mut self, u: usize, v: usize, weight: Option<u64>) {
        for Street { ends, weights, .. } in self.streets.values_mut() {
            for (way, own) in [[u, v], [v, u]].into_iter().zip(weights) {
                if *ends == way || !self.is_directed && *ends == [way[1], way[0]] {
                    *own = own.and(weight);
                }
            }
        }
        self.streets.retain(|_, street| street.weights != [None; 2]);
    }

    /// A few changes of every kind.
    pub(crate) fn change(&mut self, rng: &mut Rng, weights: Weights) -> Changes {
        let mut changes = Changes::new();
        for _ in 0..rng.random_range(1..6) {
            let end = self.vertices.last().map_or(0, |last| last + 1) + 2;
            let (u, v, weight) =
                (rng.random_range(0..end), rng.random_range(0..end), weights.draw(rng));
            match (rng.random_range(0..8), self.ways().choose(rng)) {
                (0 | 1, Some((at, ..))) if self.has_ids => {
                    self.streets.remove(&at);
                    changes.remove_by_id(&id(at));
                }
                (2, Some((at, ..))) if self.has_ids => {
                    let street = self.streets.get_mut(&at).unwrap();
                    street.weights = street.weights.map(|own| own.and(Some(weight)));
                    changes.set_by_id(&id(at), decimal(weight));
                }
                (0..4, Some((_, [u, v], _))) => {
                    let weight = rng.random_bool(0.5).then_some(weight);
                    self.set_between(u, v, weight);
                    match weight {
                        Some(weight) => changes.set(&name(u), &name(v), decimal(weight)),
                        None => changes.remove(&name(u), &name(v)),
                    };
                }
                (4, _) if self.vertices.len() > 1 && self.vertices.remove(&u) => {
                    self.zones.remove(&u);
                    self.streets.retain(|_, street| !street.ends.contains(&u));
                    changes.remove_vertex(&name(u));
                }
                (5, Some((_, [u, v], _))) => self.add(u, v, weights, rng, &mut changes),
                _ if u != v => self.add(u, v, weights, rng, &mut changes),
                _ => {}
            }
        }
        changes
    }

    pub(crate) fn move_a_zone(&mut self, rng: &mut Rng) {
        self.zones.pop_first();
        self.zones.extend(self.vertices.iter().choose(rng));
    }

    /// It goes through the reader of tables, in a shuffled order.
    pub(crate) fn graph(&self, rng: &mut Rng) -> Graph {
        let cell = |weight: Option<u64>| weight.map_or(String::new(), |it| decimal(it).to_string());
        let row =
            |(&at, Street { ends: [u, v], weights: [forth, back], metres }): (&usize, &Street)| {
                format!("e{at},v{u},v{v},{},{},{}\n", cell(*forth), cell(*back), decimal(*metres))
            };
        let mut rows: Vec<_> = self.streets.iter().map(row).collect();
        rows.extend(self.vertices.iter().map(|v| format!("loop{v},v{v},v{v},1,1,1\n")));
        rows.shuffle(rng);
        let column = |name: &str| name.parse().unwrap();
        let mut reader =
            Reader::new().weight(column("cost")).edge_ids(self.has_ids.then(|| column("id")));
        reader = if self.is_directed {
            reader.reverse_weight(column("back"))
        } else {
            reader.directed(false)
        };
        reader = if self.has_metres { reader.measure(column("metres")) } else { reader };
        let graph = reader
            .graph(source("streets", format!("id,from,to,cost,back,metres\n{}", rows.concat())));
        graph.unwrap().with_no_through(self.zones.iter().copied().map(name)).unwrap()
    }

    /// By Bellman and Ford's method, in which only the source and plain vertices lead on.
    fn distances_from(&self, source: usize) -> BTreeMap<usize, u64> {
        let (mut best, mut is_done) = (BTreeMap::from([(source, 0)]), false);
        while !std::mem::replace(&mut is_done, true) {
            for (_, [u, v], weight) in
                self.ways().filter(|(_, [u, _], _)| *u == source || !self.zones.contains(u))
            {
                if let Some(through) = best.get(&u).map(|so_far| so_far + weight)
                    && best.get(&v).is_none_or(|&known| through < known)
                {
                    is_done = false;
                    best.insert(v, through);
                }
            }
        }
        best
    }

    /// Checks that the path is real, simple and allowed. Returns its length and its metres.
    fn walk(&self, oracle: &Oracle, u: usize, v: usize) -> Option<[u64; 2]> {
        let (edges, path) = (
            oracle.path_edges(name(u), name(v)).unwrap()?,
            oracle.path(name(u), name(v)).unwrap()?,
        );
        assert!(edges.iter().map(|edge| &edge.to).eq(&path[1..]) && path[0].name == name(u));
        let (mut at, mut seen, mut length, mut metres) = (u, BTreeSet::from([u]), 0, 0);
        for edge in edges {
            let ends = [at, number(&edge.to.name)];
            let mut ways = self.ways().filter(|&(street, own, _)| {
                own == ends && edge.id.as_ref().is_none_or(|it| *it == id(street))
            });
            let (street, _, weight) = ways.next().unwrap_or_else(|| panic!("{edge:?} in {self:?}"));
            assert!(
                seen.insert(ends[1]) && (at == u || !self.zones.contains(&at)),
                "{path:?} in {self:?}"
            );
            (at, length, metres) =
                (ends[1], length + weight, metres + self.streets[&street].metres);
            assert_eq!((edge.id.is_some(), thousandths(edge.to.distance)), (self.has_ids, length));
            assert_eq!(edge.measures, [decimal(metres)][..usize::from(self.has_metres)]);
        }
        assert_eq!(at, v);
        Some([length, metres])
    }

    /// Every question from so many `sources` to all vertices.
    pub(crate) fn check(&self, oracle: &Oracle, sources: usize, rng: &mut Rng) {
        let (info, all) = (oracle.info(), Vec::from_iter(self.vertices.iter().copied().map(name)));
        let ways = self.ways().count() / if self.is_directed { 1 } else { 2 };
        assert_eq!(
            [info.vertices, info.edges, info.no_through],
            [all.len(), ways, self.zones.len()].map(|it| it as u64)
        );
        let numbers = |ids: Vec<_>| {
            BTreeSet::from_iter(ids.into_iter().map(|v| number(&oracle.name(v).unwrap())))
        };
        assert_eq!(
            [&numbers(oracle.vertices().unwrap()), &numbers(oracle.no_through().unwrap())],
            [&self.vertices, &self.zones]
        );
        assert_eq!((info.is_directed, oracle.walk().count()), (self.is_directed, all.len()));

        let (exact, from) = (
            oracle.with_mode(distoracle::Mode::Exact),
            self.vertices.iter().copied().sample(rng, sources),
        );
        let (names, along) =
            (Vec::from_iter(from.iter().copied().map(name)), oracle.along("metres").ok());
        let units = |row: Vec<Option<Distance>>| {
            Vec::from_iter(row.into_iter().map(|cell| cell.map(thousandths)))
        };
        let mut sums = along.as_ref().map(|along| along.matrix(&names, &all).unwrap());
        for (&u, row) in from.iter().zip(exact.matrix(&names, &all).unwrap()) {
            let truth = self.distances_from(u);
            let expected: Vec<_> = self.vertices.iter().map(|v| truth.get(v).copied()).collect();
            let pairs: Vec<_> = all.iter().map(|v| (name(u), v.clone())).collect();
            let backward = exact.reversed().matrix(&all, &[name(u)]).unwrap().flatten().collect();
            for found in [row, backward, exact.distances(&pairs).unwrap()] {
                assert_eq!(units(found), expected, "from {u} in {self:?}");
            }
            let asked = if self.has_metres { oracle } else { &exact };
            let walks: Vec<_> = self.vertices.iter().map(|&v| self.walk(asked, u, v)).collect();
            assert!(
                walks.iter().map(|walk| walk.map(|it| it[0])).eq(expected),
                "from {u} in {self:?}"
            );
            if let Some((along, sums)) = along.as_ref().zip(sums.as_mut()) {
                let metres: Vec<_> = walks.iter().map(|walk| walk.map(|it| it[1])).collect();
                assert_eq!(units(sums.next().unwrap()), metres, "from {u} in {self:?}");
                assert_eq!(units(along.distances(&pairs).unwrap()), metres);
            }
            let listed = |found: Vec<distoracle::Neighbor>| {
                let mut found: Vec<_> =
                    found.iter().map(|it| (number(&it.name), thousandths(it.distance))).collect();
                found.sort_unstable();
                found
            };
            for found in [oracle.within(name(u), u64::MAX), exact.nearest(name(u), &all, all.len())]
            {
                assert_eq!(
                    listed(found.unwrap()),
                    Vec::from_iter(truth.clone()),
                    "from {u} in {self:?}"
                );
            }
            let mut arcs: Vec<_> = self
                .ways()
                .filter(|way| way.1[0] == u)
                .map(|(_, [_, v], weight)| (v, weight))
                .collect();
            arcs.sort_unstable();
            arcs.dedup_by_key(|arc| arc.0);
            assert_eq!(listed(oracle.neighbors(name(u)).unwrap()), arcs);
        }
        assert_eq!(along.is_some(), self.has_metres);
    }

    /// Checks that the largest component is one, and that none is larger.
    pub(crate) fn check_component(&self, oracle: &Oracle) {
        let all: BTreeMap<_, _> =
            self.vertices.iter().map(|&v| (v, self.distances_from(v))).collect();
        let around = |v: usize| {
            BTreeSet::from_iter(all[&v].keys().copied().filter(|u| all[u].contains_key(&v)))
        };
        let plain = |set: &BTreeSet<usize>| set.difference(&self.zones).count();
        let found = oracle
            .largest_component()
            .unwrap()
            .into_iter()
            .map(|v| number(&oracle.name(v).unwrap()))
            .collect();
        let most = self.vertices.difference(&self.zones).map(|&v| plain(&around(v))).max();
        assert_eq!(plain(&found), most.unwrap_or(0), "{self:?}");
        assert!(found.difference(&self.zones).all(|&v| around(v).is_superset(&found)), "{self:?}");
    }
}
