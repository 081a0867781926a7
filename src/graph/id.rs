//! A vertex as a program holds it: an id, or anything else that stands for one.

use super::arcs::Vertex;

/// A vertex whose name has been looked up once, for hot loops.
///
/// It stays valid through updates, compaction and packing, and in later processes. It means
/// nothing to a store from another build or after a [`rebuild`](crate::Builder::rebuild), and is an error once its vertex is removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct VertexId(pub(crate) Vertex);

impl VertexId {
    /// A small number that no other vertex of the store has, for indexing arrays of your own.
    ///
    /// It is not the name, even where names are numbers. Passed to a query, it would be taken for
    /// one.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The id whose [`index`](Self::index) this is, so that an id can be saved as a number.
    ///
    /// It is checked only when it is used, and means something only to the store it came from.
    #[doc = with_town!()]
    /// let saved = oracle.vertex("Mill")?.index();
    /// assert_eq!(oracle.name(VertexId::from_index(saved))?, "Mill");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_index(index: usize) -> Self {
        Self(index.try_into().unwrap_or(Vertex::MAX))
    }
}

/// Something that stands for a vertex: a [`VertexId`], a name, or an integer that prints as a name.
///
/// **An integer is a name, not an id.** A build numbers the vertices in an order of its own.
///
/// ```
/// # use distoracle::{Builder, Graph};
/// # let folder = tempfile::tempdir()?;
/// let graph = Graph::from_edges([(10, 20, 5)])?;
/// let oracle = Builder::new().build(&graph, folder.path().join("store"))?;
/// assert_eq!(oracle.distance(10, "20")?, Some(5.into()));
/// assert!(oracle.distance(10, oracle.vertex("20")?.index()).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait ToVertex: sealed::Sealed {}

#[allow(unreachable_pub, reason = "a sealed trait is public only in name")]
pub(crate) mod sealed {
    #[derive(Clone, Copy)]
    pub enum Reference<'a> {
        Id(u32),
        Name(&'a str),
        Unsigned(u64),
        Signed(i64),
    }

    pub trait Sealed {
        fn reference(&self) -> Reference<'_>;
    }
}

use sealed::{Reference, Sealed};

impl Reference<'_> {
    /// The vertex of an id, or else what `find` makes of the name.
    #[inline(always)]
    pub(crate) fn or_by_name<E>(
        self,
        find: impl Fn(&str) -> Result<Vertex, E>,
    ) -> Result<Vertex, E> {
        match self {
            Self::Id(v) => Ok(v),
            Self::Name(name) => find(name),
            Self::Unsigned(number) => find(itoa::Buffer::new().format(number)),
            Self::Signed(number) => find(itoa::Buffer::new().format(number)),
        }
    }
}

macro_rules! references {
    ($($($kind:ty),* => |$this:ident| $reference:expr;)*) => {$($(
        impl ToVertex for $kind {}

        impl Sealed for $kind {
            #[inline(always)]
            fn reference(&self) -> Reference<'_> {
                let $this = self;
                $reference
            }
        }
    )*)*};
}

references! {
    VertexId => |id| Reference::Id(id.0);
    str, String => |name| Reference::Name(name);
    u32, usize => |number| Reference::Unsigned(*number as u64);
    u64 => |number| Reference::Unsigned(*number);
    i32 => |number| Reference::Signed(i64::from(*number));
    i64 => |number| Reference::Signed(*number);
}

impl<T: ToVertex + ?Sized> ToVertex for &T {}

impl<T: ToVertex + ?Sized> Sealed for &T {
    #[inline(always)]
    fn reference(&self) -> Reference<'_> {
        T::reference(self)
    }
}
