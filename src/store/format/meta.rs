//! The record that describes a store.

use rkyv::bytecheck::CheckBytes;
use rkyv::{Archive, Portable, Serialize};

use super::names::bucket_count;
use super::pending::{Pending, StoredState};
use super::profile::{Kind, Profile, StoredProfile};
use super::record::{BLOCK, Key, Keyspace};
use crate::archive::{U32, U64, Version, append_root, split_root};
use crate::error::{Error, ErrorKind, Result, size_in_words};
use crate::graph::{Graph, Side, Vertex};
use crate::options::{Centers, Method, Mode, Order, Parameters, ReadOption, Request};
use crate::store::hierarchy::StoredGraph;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Meta {
    /// As the manifest or the packed file declares it. It is not in the record.
    pub(crate) version: Version,
    pub(crate) profile: Profile,
    /// What the labels were made with.
    pub(crate) parameters: Parameters,
    /// What the user asked for that the labels do not show, such as a size limit. It holds whenever they are planned
    /// again. Formats before version 4 keep none.
    pub(crate) request: Request,
    /// Whether it has a record of input options.
    pub(crate) has_read_options: bool,
    pub(crate) has_input_edges: bool,
    /// 0 unless the input edges have ids.
    pub(crate) id_buckets: u32,
    pub(crate) has_tag: bool,
    /// Whether writes leave slow work on labels for later.
    pub(crate) defers_labels: bool,
    /// The mode that the user has chosen for questions that name none.
    pub(crate) mode: Option<Mode>,
    /// Whether `auto` has passed over exact labels, and found searches short enough to be the usual way to answer.
    pub(crate) has_short_searches: bool,
    /// Set while the store has no labels for its graph. `profile.kind` is then `None`, as in a store that answers by a
    /// search, so no query can reach the labels of an earlier graph.
    pub(crate) pending: Option<Pending>,
    /// It rises with each commit. See also [`graph_generation`](Self::graph_generation).
    pub(crate) generation: u64,
    /// How many of those commits only brought labels.
    pub(crate) label_commits: u64,
    /// False for a distance matrix, which has no edges and no next hops.
    pub(crate) has_graph: bool,
    /// The vertex ids given out, those of removed vertices included.
    pub(crate) id_count: u32,
    pub(crate) name_buckets: u32,
    pub(crate) counts: Counts,
    /// The counts when the centers were chosen. Growth beyond them calls for new centers.
    pub(crate) planned: Counts,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Counts {
    pub(crate) vertices: u64,
    pub(crate) edges: u64,
    pub(crate) components: u64,
    pub(crate) entries: u64,
}

impl Counts {
    pub(super) fn stored(self) -> [U64; 4] {
        [self.vertices, self.edges, self.components, self.entries].map(U64::from)
    }

    pub(super) fn from_stored(stored: [U64; 4]) -> Self {
        let [vertices, edges, components, entries] = stored.map(U64::get);
        Self { vertices, edges, components, entries }
    }

    pub(crate) fn entries_a_vertex(self) -> f64 {
        self.entries as f64 / self.vertices.max(1) as f64
    }

    /// The counts of a generation whose freshly computed labels hold `entries`. In those, a removed
    /// vertex is an isolated one.
    pub(crate) fn of(graph: &StoredGraph, entries: u64) -> Self {
        let vertices = graph.live_vertices().count() as u64;
        let removed = graph.removed.len() as u64 - vertices;
        let lowest = graph.adjacency.components();
        let components = graph.live_vertices().filter(|&v| lowest[v as usize] == v).count() as u64;
        Self {
            vertices,
            edges: graph.adjacency.edge_count() as u64,
            components,
            entries: entries
                .saturating_sub(removed * graph.adjacency.direction().side_count() as u64),
        }
    }
}

#[derive(Archive, Serialize, Portable, CheckBytes)]
#[rkyv(as = Self)]
#[bytecheck(crate = rkyv::bytecheck)]
#[repr(C)]
struct StoredMeta {
    profile: StoredProfile,
    k: U32,
    centers: u8,
    seed: U64,
    generation: U64,
    has_graph: u8,
    id_count: U32,
    name_buckets: U32,
    counts: [U64; 4],
    planned: [U64; 4],
}

/// From format version 4 on, this archive comes before that one.
#[derive(Archive, Serialize, Portable, CheckBytes)]
#[rkyv(as = Self)]
#[bytecheck(crate = rkyv::bytecheck)]
#[repr(C)]
struct StoredRequest {
    order: u8,
    is_auto: u8,
    /// For these two, 0 is none.
    max_size: U64,
    k: U32,
    centers: u8,
    has_read_options: u8,
    has_input_edges: u8,
    id_buckets: U32,
}

/// Takes the root off the end of `bytes`, if a store of this `version` has it `since` some version. A manifest gets a
/// newer version before its description does, so the root may be missing even then.
fn take_root<'a, T>(bytes: &mut &'a [u8], version: Version, since: Version) -> Option<Option<&'a T>>
where
    T: Portable + for<'v> CheckBytes<rkyv::api::low::LowValidator<'v, rkyv::rancor::Failure>>,
{
    if version < since || (bytes.is_empty() && version >= Version::V5) {
        return Some(None);
    }
    let (before, root) = split_root(bytes)?;
    *bytes = before;
    Some(Some(root))
}

fn code<T: PartialEq>(all: &[T], choice: T) -> u8 {
    all.iter().take_while(|&other| *other != choice).count() as u8
}

impl StoredRequest {
    fn new(meta: &Meta) -> Self {
        let request @ Request { order, max_size, k, centers, .. } = meta.request;
        Self {
            order: code(&ORDERS, order.unwrap_or_default()),
            is_auto: request.is_auto().into(),
            max_size: max_size.unwrap_or(0).into(),
            k: k.unwrap_or(0).into(),
            centers: code(&CENTERS, centers.unwrap_or_default()),
            has_read_options: meta.has_read_options.into(),
            has_input_edges: meta.has_input_edges.into(),
            id_buckets: meta.id_buckets.into(),
        }
    }

    fn get(&self) -> Option<Request> {
        Some(Request {
            method: (self.is_auto != 0).then_some(Method::Auto),
            k: Some(self.k.get()).filter(|&k| k > 0),
            centers: Some(*CENTERS.get(usize::from(self.centers))?).filter(|_| self.centers > 0),
            order: Some(*ORDERS.get(usize::from(self.order))?).filter(|_| self.order > 0),
            max_size: Some(self.max_size.get()).filter(|&size| size > 0),
            ..Request::default()
        })
    }
}

/// A choice's position in these lists is its stored code.
const ORDERS: [Order; 3] = [Order::Auto, Order::Separators, Order::Importance];
const CENTERS: [Centers; 4] =
    [Centers::Auto, Centers::Uniform, Centers::Whp, Centers::Deterministic];

impl Meta {
    /// The description of a new store, in the oldest format that can hold it, so that older releases can read it.
    pub(crate) fn new(
        profile: Profile,
        parameters: Parameters,
        request: Request,
        source: &Graph,
        counts: Counts,
    ) -> Self {
        let (has_read_options, input_edges) =
            (!source.read_options.is_empty(), source.input_edges.as_ref());
        let has_extras = has_read_options || input_edges.is_some() || request != Request::default();
        let least = match () {
            () if source.read_options.iter().any(|it| matches!(it, ReadOption::Kinds(_))) => {
                Version::V5
            }
            () if has_extras => Version::V4,
            () => Version::V1,
        };
        Self {
            version: profile.least_version().max(least),
            profile,
            parameters,
            request,
            has_read_options,
            has_input_edges: input_edges.is_some(),
            id_buckets: input_edges
                .filter(|it| it.schema.has_ids)
                .map_or(0, |it| bucket_count(it.list.len())),
            has_tag: false,
            defers_labels: false,
            mode: None,
            has_short_searches: false,
            pending: None,
            label_commits: 0,
            generation: 0,
            has_graph: true,
            id_count: source.names.len() as u32,
            name_buckets: bucket_count(source.names.len()),
            counts,
            planned: counts,
        }
    }

    /// How many times larger the average label is than when the centers or the order were chosen.
    pub(crate) fn label_growth(&self) -> f64 {
        self.counts.entries_a_vertex() / self.planned.entries_a_vertex().max(1.0)
    }

    pub(in crate::store) fn encode(&self) -> Vec<u8> {
        let root = StoredMeta {
            profile: StoredProfile::new(self.of_labels().profile),
            k: self.parameters.k.into(),
            centers: code(&CENTERS, self.parameters.centers),
            seed: self.parameters.seed.into(),
            generation: self.generation.into(),
            has_graph: self.has_graph.into(),
            id_count: self.id_count.into(),
            name_buckets: self.name_buckets.into(),
            counts: self.counts.stored(),
            planned: self.planned.stored(),
        };
        let mut bytes = Vec::new();
        if self.version >= Version::V5 {
            append_root(&StoredState::new(self), &mut bytes);
        }
        if self.version >= Version::V4 {
            append_root(&StoredRequest::new(self), &mut bytes);
        }
        append_root(&root, &mut bytes);
        bytes
    }

    pub(in crate::store) fn decode(bytes: &[u8], version: Version) -> Option<Self> {
        let (mut before, root) = split_root::<StoredMeta>(bytes)?;
        let asked = take_root::<StoredRequest>(&mut before, version, Version::V4)?;
        let state = take_root::<StoredState>(&mut before, version, Version::V5)?;
        let profile = root.profile.get(version)?;
        let request = asked.map_or(Some(Request::default()), StoredRequest::get)?;
        let meta = Self {
            version,
            profile,
            parameters: Parameters {
                method: profile.method,
                k: root.k.get(),
                centers: *CENTERS.get(usize::from(root.centers))?,
                order: request.order.unwrap_or_default(),
                seed: root.seed.get(),
            },
            request,
            has_read_options: asked.is_some_and(|stored| stored.has_read_options != 0),
            has_input_edges: asked.is_some_and(|stored| stored.has_input_edges != 0),
            id_buckets: asked.map_or(0, |stored| stored.id_buckets.get()),
            has_tag: false,
            defers_labels: false,
            mode: None,
            has_short_searches: false,
            pending: None,
            label_commits: 0,
            generation: root.generation.get(),
            has_graph: root.has_graph != 0,
            id_count: root.id_count.get(),
            name_buckets: Some(root.name_buckets.get()).filter(|&buckets| buckets > 0)?,
            counts: Counts::from_stored(root.counts),
            planned: Counts::from_stored(root.planned),
        };
        state.map_or(Some(meta), |state| state.added_to(meta))
    }

    /// The mode of questions that name none.
    #[inline(always)]
    pub(crate) fn usual_mode(&self) -> Mode {
        self.mode.unwrap_or(if self.has_short_searches { Mode::Exact } else { Mode::Lookup })
    }

    /// Whether it has labels that fit its graph.
    #[inline(always)]
    pub(crate) fn has_labels(&self) -> bool {
        self.profile.kind.is_some()
    }

    /// Whether most labels are not stored, but derived from tree nodes when they are needed.
    pub(crate) fn derives_labels(&self) -> bool {
        self.stored_kind() == Some(Kind::Separators)
    }

    /// Whether every vertex has a rank, so that [`Keyspace::Top`] lists them all.
    pub(crate) fn is_ranked(&self) -> bool {
        self.stored_kind().is_some_and(|kind| kind != Kind::Bunches)
    }

    /// The vertices that were removed, and keep their ids until `rebuild`.
    pub(crate) fn removed(&self) -> u64 {
        u64::from(self.id_count).saturating_sub(self.counts.vertices)
    }

    /// Whether removed vertices outnumber the others, in a store that is large enough for that to matter.
    pub(crate) fn is_mostly_removed(&self) -> bool {
        self.removed() > self.counts.vertices.max(1024)
    }

    /// The description of a copy of all its records. A copy keeps the format, unless most labels would be those of
    /// removed vertices.
    pub(crate) fn rewritten(self) -> Self {
        let newer = Self { version: self.version.max(Version::V5), ..self };
        if self.is_mostly_removed() && newer.omits_removed_labels() { newer } else { self }
    }

    /// This description of a whole new generation, as the one that follows `old`.
    pub(in crate::store) fn succeeding(self, old: &Self) -> Self {
        let label_commits = if self.version >= Version::V5 { old.label_commits } else { 0 };
        Self { label_commits, ..self.numbered(old.generation + 1) }.rewritten()
    }

    /// This description of a whole new generation, with its number. A backlog would begin there.
    pub(in crate::store) fn numbered(self, generation: u64) -> Self {
        let pending = self.pending.map(|pending| Pending { since: generation, ..pending });
        Self { generation, pending, ..self }
    }

    /// Whether so many vertices have been added that finding a name reads far more than it should.
    pub(crate) fn has_outgrown_name_index(&self) -> bool {
        bucket_count(self.counts.vertices as usize) > 4 * self.name_buckets
    }

    /// Whether a removed vertex may have no label record. In older formats it has an empty label.
    pub(crate) fn omits_removed_labels(&self) -> bool {
        self.version >= Version::V5 && self.has_labels() && !self.derives_labels()
    }

    /// Refuses a finished store of this `size` if it is above the limit, naming the next k.
    pub(in crate::store) fn require_within(&self, size: u64, limit: Option<u64>) -> Result<()> {
        if limit.is_none_or(|limit| size <= limit) {
            return Ok(());
        }
        let cause = format!("the store came out at {}, above the limit", size_in_words(size));
        Err(Error::TooLarge {
            cause,
            k: self.parameters.k.checked_add(1),
            method: None,
            kind: ErrorKind::OverLimit,
        })
    }

    /// The number of records in a keyspace.
    pub(crate) fn len(&self, keyspace: Keyspace) -> u32 {
        let positions = self.profile.position(self.id_count, Side::Out);
        match keyspace {
            _ if keyspace.is_of_labels() && self.stale_labels().is_some() => {
                self.of_labels().len(keyspace)
            }
            Keyspace::Backlog => self.pending.map_or(0, |pending| pending.backlog),
            Keyspace::Meta => 1 + u32::from(self.has_read_options),
            Keyspace::Top | Keyspace::Labels | Keyspace::Hops if !self.has_labels() => 0,
            Keyspace::Top => self.id_count.div_ceil(self.slots_a_record()).max(1),
            Keyspace::Labels => positions,
            Keyspace::Hops if !self.has_graph || self.derives_labels() => 0,
            Keyspace::TreeNodes if !self.derives_labels() => 0,
            Keyspace::Schema | Keyspace::InputEdges if !self.has_input_edges => 0,
            Keyspace::Schema => 1,
            Keyspace::Tag => self.has_tag.into(),
            Keyspace::IdIndex => self.id_buckets,
            Keyspace::Hops | Keyspace::Arcs => positions.div_ceil(BLOCK as u32),
            Keyspace::Names | Keyspace::TreeNodes | Keyspace::InputEdges => {
                self.id_count.div_ceil(BLOCK as u32)
            }
            Keyspace::NameIndex => self.name_buckets,
        }
    }

    /// How many top-level centers share a record. Where all vertices are ranked, a new one should not rewrite them all.
    pub(in crate::store) fn slots_a_record(&self) -> u32 {
        if self.is_ranked() { 1024 } else { u32::MAX }
    }

    /// The records of the top level's centers, from the one that holds the slot `first` on.
    pub(in crate::store) fn top_records(
        self,
        top: &[Vertex],
        first: u32,
    ) -> impl Iterator<Item = (Key, Vec<u8>)> {
        let size = self.slots_a_record();
        (first / size..self.len(Keyspace::Top)).map(move |index| {
            let centers = top.chunks(size as usize).nth(index as usize).unwrap_or_default();
            (
                Key { keyspace: Keyspace::Top, index },
                centers.iter().flat_map(|v| v.to_le_bytes()).collect(),
            )
        })
    }

    pub(crate) fn record_count(&self) -> u64 {
        Keyspace::ALL.into_iter().map(|keyspace| u64::from(self.len(keyspace))).sum()
    }

    /// Every record, in order.
    pub(in crate::store) fn keys(self) -> impl Iterator<Item = Key> {
        let keys =
            move |keyspace| (0..self.len(keyspace)).map(move |index| Key { keyspace, index });
        Keyspace::ALL.into_iter().flat_map(keys)
    }
}
