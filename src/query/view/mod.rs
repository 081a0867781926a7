//! The graph as it would be with some changes. Nothing is written.

mod input_edges;
mod labels;
mod lighter;
mod scene;

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, OnceLock};

pub(crate) use input_edges::MeasureRef;
pub(crate) use lighter::{LighterArcs, for_each_hub};
pub(crate) use scene::Snapshot;

use crate::distance::Scale;
use crate::error::Result;
use crate::graph::{Changes, HalfEdge, Side, Sided, Vertex};
use crate::index::TreeRepair;
use crate::monitor::{Monitor, NoticeKind};
use crate::store::{
    ChangedArcs, Counts, Edit, InputEdgeEdit, LabelCache, NameChanges, Renames, Store, StoredGraph,
    next_serial,
};
use crate::system::parallel::lock;
use crate::update::Purpose;

/// The changes of a view, which are laid over whichever generation is current.
pub(crate) struct View(Mutex<Arc<Applied>>);

/// The changes as they were last laid over a store.
struct Applied {
    /// They go by names, since after a rebuild ids would be other vertices'.
    changes: Changes,
    /// The point in the store's history at which vertices had those names.
    renames: Renames,
    /// The [serial](Store::serial) of the store.
    base: u64,
    overlay: Arc<Overlay>,
}

impl Applied {
    fn new(store: &Store, changes: Changes, edit: &Edit, monitor: &Monitor) -> Result<Self> {
        Ok(Self {
            changes,
            renames: store.renames.clone(),
            base: store.serial,
            overlay: Overlay::new(store, edit, monitor)?.into(),
        })
    }

    /// The same changes, over a later generation.
    fn renewed(&self, store: &Store) -> Result<Self> {
        let (mut changes, monitor) = (self.changes.clone(), &Monitor::default());
        self.renames.follow(&store.renames, changes.names_mut())?;
        let edit = Edit::new(store, &changes, Purpose::RenewedView, monitor)?;
        Self::new(store, changes, &edit, monitor)
    }
}

impl View {
    pub(crate) fn new(store: &Store, mut changes: Changes, monitor: &Monitor) -> Result<Self> {
        let edit = Edit::new(store, &changes, Purpose::View, monitor)?;
        changes.replace_ids(|v| Ok(store.name(v)?.into_owned()))?;
        let applied = Applied::new(store, changes, &edit, monitor)?;
        monitor.tell(NoticeKind::Assumed.saying(format!("assuming {}", edit.effect(store)?)));
        Ok(Self(Mutex::new(applied.into())))
    }

    /// These changes, and then the `later` ones, which errors go on naming by their lines.
    pub(crate) fn followed_by(&self, store: &Store, mut later: Changes) -> Result<Changes> {
        later.list.splice(..0, self.applied_to(store)?.changes.list.iter().cloned());
        Ok(later)
    }

    pub(crate) fn over(&self, store: &Store) -> Result<Arc<Overlay>> {
        Ok(self.applied_to(store)?.overlay.clone())
    }

    /// The layer over whichever generation it last saw.
    pub(crate) fn last_overlay(&self) -> Arc<Overlay> {
        lock(&self.0).overlay.clone()
    }

    /// A copy for a snapshot of `store`, which this one can then leave behind.
    pub(crate) fn copy_at(&self, store: &Store) -> Result<Self> {
        Ok(Self(self.applied_to(store)?.into()))
    }

    fn applied_to(&self, store: &Store) -> Result<Arc<Applied>> {
        let mut applied = lock(&self.0);
        if applied.base != store.serial {
            *applied = applied.renewed(store)?.into();
        }
        Ok(applied.clone())
    }
}

/// What some changes make different in one generation. Its size follows the changes.
pub(crate) struct Overlay {
    /// Like a store's [serial](Store::serial), and never the same as one.
    serial: u64,
    scale: Scale,
    names: NameChanges,
    removed: BTreeSet<Vertex>,
    arcs: Sided<ChangedArcs>,
    input_edges: Option<InputEdgeEdit>,
    /// Separator labels are mended, unless far new edges would move much of their tree.
    labels: Option<OwnLabels>,
    /// `None` where no search is needed, or the labels cannot guide one.
    pub(crate) lighter: Option<Sided<LighterArcs>>,
    /// Its components and entries are those of the store.
    pub(crate) counts: Counts,
    /// The whole graph, once a table has needed it.
    graph: OnceLock<Arc<StoredGraph>>,
}

struct OwnLabels {
    repair: TreeRepair,
    cache: LabelCache,
}

impl Overlay {
    fn new(store: &Store, edit: &Edit, monitor: &Monitor) -> Result<Self> {
        let meta = store.meta();
        let stored = |v, side| {
            let mut arcs = store.arcs(v, side)?;
            rescale(&mut arcs, meta.profile.scale, edit.scale);
            Ok(arcs)
        };
        let arcs = Sided::try_new(edit.direction, |side| {
            ChangedArcs::new(edit, side, meta.id_count, |v| stored(v, side))
        })?;
        let arcs_after = |v, side: Side, out: &mut Vec<_>| {
            *out = arcs[side]
                .get(v)
                .map_or_else(|| stored(v, side), |changed| Ok(changed.to_vec()))?;
            Ok(())
        };
        let repair =
            store.has_separators().then(|| TreeRepair::new(store, edit, arcs_after, monitor));
        let id_count = meta.id_count + edit.names.added.len() as Vertex;
        let labels = repair
            .transpose()?
            .flatten()
            .map(|repair| OwnLabels { repair, cache: store.cache_for_view(id_count) });
        let factor = edit.factor(meta.profile.scale).filter(|_| {
            labels.is_none()
                && meta.profile.method.has_exact_labels()
                && LighterArcs::are_few(store, edit)
        });
        let lighter = factor.map(|factor| {
            Sided::try_new(edit.direction, |side| LighterArcs::new(store, edit, side, factor))
        });
        Ok(Self {
            serial: next_serial(),
            scale: edit.scale,
            names: edit.names.clone(),
            removed: edit.removed.clone(),
            arcs,
            input_edges: edit.input_edges.clone(),
            labels,
            lighter: lighter.transpose()?,
            counts: edit.recount(meta.counts),
            graph: OnceLock::new(),
        })
    }
}

#[inline]
fn rescale(arcs: &mut [HalfEdge], from: Scale, to: Scale) {
    if from != to {
        arcs.iter_mut().for_each(|arc| arc.weight = to.units(from.distance(arc.weight)));
    }
}
