//! The graph as it would be with some changes. Nothing is written.

mod input_edges;
mod lighter;
mod snapshot;

use std::sync::{Arc, Mutex, OnceLock};

pub(crate) use input_edges::MeasureRef;
pub(crate) use lighter::LighterArcs;
pub(crate) use snapshot::Snapshot;

use crate::distance::Scale;
use crate::error::Result;
use crate::graph::{Changes, HalfEdge, Side, Sided};
use crate::index::{Labels, ViewLabels};
use crate::monitor::{Monitor, NoticeKind};
use crate::store::{ChangedArcs, Counts, Edit, Renames, Store, StoredGraph, next_serial};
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
    fn new(store: &Store, changes: Changes, edit: Edit, monitor: &Monitor) -> Result<Self> {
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
        Self::new(store, changes, edit, monitor)
    }
}

impl View {
    pub(crate) fn new(store: &Store, mut changes: Changes, monitor: &Monitor) -> Result<Self> {
        let edit = Edit::new(store, &changes, Purpose::View, monitor)?;
        changes.replace_ids(|v| Ok(store.name(v)?.into_owned()))?;
        let applied = Applied::new(store, changes, edit, monitor)?;
        monitor.tell(
            NoticeKind::Assumed.saying(format!("assuming {}", applied.overlay.edit.effect(store)?)),
        );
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

    /// The overlay over whichever generation it last saw.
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
    edit: Edit,
    arcs: Sided<ChangedArcs>,
    labels: Option<ViewLabels>,
    /// `None` where no search is needed, or the labels cannot guide one.
    pub(crate) lighter: Option<Sided<LighterArcs>>,
    /// Its components and entries are those of the store.
    pub(crate) counts: Counts,
    /// The whole graph, once a table has needed it.
    graph: OnceLock<Arc<StoredGraph>>,
}

impl Overlay {
    fn new(store: &Store, edit: Edit, monitor: &Monitor) -> Result<Self> {
        let meta = store.meta();
        let stored = |v, side| {
            let mut arcs = store.arcs(v, side)?;
            rescale(&mut arcs, meta.profile.scale, edit.scale);
            Ok(arcs)
        };
        let arcs = Sided::try_new(edit.direction, |side| {
            ChangedArcs::new(&edit, side, meta.id_count, |v| stored(v, side))
        })?;
        let arcs_after = |v, side: Side, out: &mut Vec<_>| {
            *out = arcs[side]
                .get(v)
                .map_or_else(|| stored(v, side), |changed| Ok(changed.to_vec()))?;
            Ok(())
        };
        let labels = ViewLabels::new(store, &edit, arcs_after, monitor)?;
        let can_guide = labels.is_none() && Labels::of(store).is_some_and(Labels::are_exact);
        let factor = edit
            .factor(meta.profile.scale)
            .filter(|_| can_guide && LighterArcs::are_few(store, &edit));
        let lighter = factor.map(|factor| {
            Sided::try_new(edit.direction, |side| LighterArcs::new(store, &edit, side, factor))
        });
        let (lighter, counts) = (lighter.transpose()?, edit.recount(meta.counts));
        Ok(Self {
            serial: next_serial(),
            edit,
            arcs,
            labels,
            lighter,
            counts,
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
