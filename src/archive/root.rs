//! The roots of rkyv archives.
//!
//! Cargo unifies features, so a host application can switch rkyv to big-endian numbers or wider
//! pointers. Our roots therefore hold none of rkyv's own numbers and pointers, only bytes. They
//! are the same under every feature set and valid at any alignment.

use rkyv::bytecheck::CheckBytes;
use rkyv::rancor::{Failure, Strategy};
use rkyv::{Archive, Portable, Serialize};

/// An unsigned number as it is stored: little-endian, at any alignment.
pub(crate) trait Number: Portable + Copy {
    fn widen(self) -> u64;
}

impl Number for u8 {
    #[inline(always)]
    fn widen(self) -> u64 {
        self.into()
    }
}

macro_rules! little_endian {
    ($($name:ident($native:ty)),*) => {$(
        #[derive(Clone, Copy, Debug, Archive, Serialize, Portable, CheckBytes)]
        #[rkyv(as = Self)]
        #[bytecheck(crate = rkyv::bytecheck)]
        #[repr(transparent)]
        pub(crate) struct $name([u8; size_of::<$native>()]);

        impl $name {
            #[inline(always)]
            pub(crate) fn get(self) -> $native {
                <$native>::from_le_bytes(self.0)
            }
        }

        impl Number for $name {
            #[inline(always)]
            fn widen(self) -> u64 {
                self.get().into()
            }
        }

        impl From<$native> for $name {
            #[inline(always)]
            fn from(value: $native) -> Self {
                Self(value.to_le_bytes())
            }
        }
    )*};
}

little_endian!(U16(u16), U32(u32), U64(u64));

type Serializer<'a> = Strategy<rkyv::ser::Serializer<&'a mut Vec<u8>, (), ()>, Failure>;

/// Ends an archive with its root, after any arrays that the root points to.
pub(crate) fn append_root(root: &impl for<'a> Serialize<Serializer<'a>>, archive: &mut Vec<u8>) {
    let mut serializer = rkyv::ser::Serializer::new(archive, (), ());
    rkyv::api::serialize_using(root, &mut serializer).expect("bytes can be appended to a vector");
}

/// Validates the root at the end of an archive and all it points to. What lies before the root is
/// returned too.
#[inline(always)]
pub(crate) fn split_root<T>(archive: &[u8]) -> Option<(&[u8], &T)>
where
    T: Portable + for<'a> CheckBytes<rkyv::api::low::LowValidator<'a, Failure>>,
{
    let body = &archive[..archive.len().checked_sub(size_of::<T>())?];
    Some((body, rkyv::api::low::access::<T, Failure>(archive).ok()?))
}

/// The fewest bytes, of 1, 2, 4 or 8, that hold `value`.
#[inline(always)]
pub(crate) fn width_of(value: u64) -> usize {
    1 << (u8::from(value > 0xFF) + u8::from(value > 0xFFFF) + u8::from(value > 0xFFFF_FFFF))
}
