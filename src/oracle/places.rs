//! Questions about many places: whole tables, and the nearest.

use std::sync::{Arc, Mutex};

use super::{Neighbor, Oracle};
use crate::distance::Distance;
use crate::error::Result;
use crate::graph::{NO_VERTEX, Names, Reference, ToVertex, Vertex, VertexId};
use crate::query::{Context, Nearby, PreparedPlaces, Rows, references};
use crate::store::Renames;
use crate::system::parallel::lock;

/// Vertices that many distances are wanted to, such as all schools. From [`Oracle::places`].
///
/// The first few questions are answered pair by pair. Then the places are prepared, and later questions
/// are many times quicker. They answer as their oracle does, follow its updates, and can be shared by
/// threads. They follow a renamed vertex, and outlast a [`rebuild`](crate::Builder::rebuild).
///
/// Places count as they are listed: two at one vertex are two. A place whose vertex is removed cannot be reached,
/// until a vertex has its name again. In a [view](Oracle::assuming), a source that the view removes reaches nothing.
///
#[doc = with_town!()]
/// let schools = ["Fort", "Mill", "Rock"];
/// let places = oracle.places(&schools)?;
/// let nearest = places.nearest_each(&["Quay", "Isle"], 1, None)?;
/// assert_eq!([schools[nearest[0][0].place], schools[nearest[1][0].place]], ["Fort", "Rock"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Each call can give those of [`Oracle::matrix`].
pub struct Places {
    context: Context,
    latest: Mutex<Arc<Resolved>>,
}

/// The places in one generation, and their names in it.
struct Resolved {
    names: Names,
    /// The point in the store's history at which they had those names.
    renames: Renames,
    prepared: PreparedPlaces,
}

impl Resolved {
    fn new(context: &Context, names: Names, vertices: Vec<Vertex>) -> Result<Self> {
        let renames = context.connection.last_seen().renames.clone();
        Ok(Self { names, renames, prepared: PreparedPlaces::new(context, vertices)? })
    }

    /// The same places in the later generation of a snapshot.
    fn renewed(&self, context: &Context) -> Result<Self> {
        let mut names: Vec<_> = self.names.iter().map(String::from).collect();
        self.renames.follow(&context.connection.last_seen().renames, names.iter_mut())?;
        let vertices = context.read(|snapshot| {
            names.iter().map(|name| Ok(snapshot.find(name)?.unwrap_or(NO_VERTEX))).collect()
        })?;
        Self::new(context, names.into_iter().collect(), vertices)
    }
}

impl Oracle {
    /// One row for each of `from`, with its distance to each of `to`. For all vertices, pass
    /// [`vertices`](Self::vertices). In exact mode it searches from the shorter side.
    ///
    /// Integers are names, not ids. In a [view](Self::assuming), a vertex that it removes has no paths.
    ///
    #[doc = with_town!()]
    /// let rows: Vec<_> = oracle.matrix(&["Quay", "Isle"], &["Fort", "Rock"])?.collect();
    /// assert_eq!(rows, [[Some(1.into()), None], [None, Some(4.into())]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex), or
    /// [`OtherStore`](crate::ErrorKind::OtherStore) for an id that this store never gave out. In
    /// exact mode, [`NeedsGraph`](crate::ErrorKind::NeedsGraph) if the store was built from a
    /// distance matrix. [`MemoryTooSmall`](crate::ErrorKind::MemoryTooSmall) if the lists are too long.
    pub fn matrix(&self, from: &[impl ToVertex], to: &[impl ToVertex]) -> Result<Rows> {
        let (from, to) = (references(from), references(to));
        self.0.with_snapshot_on_pool(|context| {
            let from = context.resolve_all(&from)?;
            PreparedPlaces::new(context, context.resolve_all(&to)?)?.rows(context, &from)
        })
    }

    /// Makes a list of vertices ready for many questions: the nearest of them, or the distances to all.
    ///
    #[doc = with_town!()]
    /// let shops = oracle.places(&["Mill", "Fort"])?;
    /// assert_eq!(shops.nearest("Quay", 1, None)?[0].place, 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex).
    pub fn places(&self, vertices: &[impl ToVertex]) -> Result<Places> {
        Places::new(&self.0, &references(vertices))
    }

    /// The `count` vertices of `among` that are nearest to `vertex`, nearest first. Ties keep their
    /// order in `among`, and one that is listed twice counts twice. Those that cannot be reached are left out.
    /// To ask this of many vertices, use
    /// [`places`](Self::places), and for the nearest of all, [`nearest_vertices`](Self::nearest_vertices).
    ///
    #[doc = with_town!()]
    /// let nearest = oracle.nearest("Quay", &["Mill", "Rock", "Fort"], 1)?;
    /// assert_eq!(nearest[0].name, "Fort");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex), or
    /// [`OtherStore`](crate::ErrorKind::OtherStore) for an id that this store never gave out. In
    /// exact mode, [`NeedsGraph`](crate::ErrorKind::NeedsGraph) if the store was built from a
    /// distance matrix.
    pub fn nearest(
        &self,
        vertex: impl ToVertex,
        among: &[impl ToVertex],
        count: usize,
    ) -> Result<Vec<Neighbor>> {
        let (vertex, among) = (vertex.reference(), references(among));
        self.0.with_snapshot_on_pool(|context| {
            let among = PreparedPlaces::new(context, context.resolve_all(&among)?)?;
            neighbors(
                context,
                &among,
                context.read(|snapshot| snapshot.resolve(vertex))?,
                count,
                None,
            )
        })
    }
}

fn neighbors(
    context: &Context,
    places: &PreparedPlaces,
    source: Vertex,
    count: usize,
    radius: Option<Distance>,
) -> Result<Vec<Neighbor>> {
    let found = places.nearest(context, &[source], count, radius)?;
    context.read(|snapshot| {
        let neighbor = |&Nearby { place, distance }| {
            let v = places.vertex(place);
            Ok(Neighbor { vertex: VertexId(v), name: snapshot.name(v)?.into_owned(), distance })
        };
        found.iter().flatten().map(neighbor).collect()
    })
}

impl Places {
    /// The name of the place at this [position](Nearby::place), as of the latest question.
    pub fn name(&self, place: usize) -> Option<String> {
        let names = &lock(&self.latest).names;
        (place < names.len()).then(|| names.get(place as _).into())
    }

    fn new(context: &Context, vertices: &[Reference]) -> Result<Self> {
        let resolved_places = context.with_snapshot_on_pool(|context| {
            let resolved = context.resolve_all(vertices)?;
            Resolved::new(context, context.names_of(vertices)?, resolved)
        })?;
        Ok(Self { context: context.clone(), latest: Mutex::new(resolved_places.into()) })
    }

    /// Runs `work` on a snapshot, with the ids that the places have in it.
    fn ask<T: Send>(
        &self,
        work: impl Fn(&Context, &PreparedPlaces) -> Result<T> + Sync,
    ) -> Result<T> {
        // They are taken before the snapshot is, so they cannot be of a later generation.
        let known = lock(&self.latest).clone();
        self.context.with_snapshot_on_pool(|context| {
            if context.read(|snapshot| Ok(snapshot.serial()))? == known.prepared.serial {
                return work(context, &known.prepared);
            }
            let resolved_places = Arc::new(known.renewed(context)?);
            let mut latest = lock(&self.latest);
            if latest.prepared.serial < resolved_places.prepared.serial {
                *latest = resolved_places.clone();
            }
            drop(latest);
            work(context, &resolved_places.prepared)
        })
    }

    /// A row for each source, with its distance to each place.
    pub fn matrix(&self, sources: &[impl ToVertex]) -> Result<Rows> {
        let sources = references(sources);
        self.ask(|context, places| places.rows(context, &context.resolve_all(&sources)?))
    }

    /// Up to `count` places, nearest first, and none farther than `radius`. Of two as near, the earlier
    /// in the list comes first. Those that cannot be reached are left out.
    pub fn nearest(
        &self,
        source: impl ToVertex,
        count: usize,
        radius: Option<Distance>,
    ) -> Result<Vec<Nearby>> {
        Ok(self.nearest_each(&[source], count, radius)?.pop().unwrap_or_default())
    }

    /// The vertices of [`nearest`](Self::nearest), with their ids and names in the generation that answered.
    pub fn nearest_vertices(
        &self,
        source: impl ToVertex,
        count: usize,
        radius: Option<Distance>,
    ) -> Result<Vec<Neighbor>> {
        let source = source.reference();
        self.ask(|context, places| {
            neighbors(context, places, context.resolve_all(&[source])?[0], count, radius)
        })
    }

    /// What [`nearest`](Self::nearest) gives for each source, all from one generation. It runs on the
    /// current rayon pool.
    pub fn nearest_each(
        &self,
        sources: &[impl ToVertex],
        count: usize,
        radius: Option<Distance>,
    ) -> Result<Vec<Vec<Nearby>>> {
        let sources = references(sources);
        self.ask(|context, places| {
            places.nearest(context, &context.resolve_all(&sources)?, count, radius)
        })
    }
}

impl std::fmt::Debug for Places {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Places")
            .field("count", &lock(&self.latest).names.len())
            .finish_non_exhaustive()
    }
}
