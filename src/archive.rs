//! What all stored rkyv archives have in common.
//!
//! Cargo unifies features, so a host application can switch rkyv to big-endian numbers or wider
//! pointers. Our roots therefore hold no pointers and no native numbers, only bytes, and their
//! arrays lie before them. They are the same under every feature set and valid at any alignment.

use rkyv::bytecheck::CheckBytes;
use rkyv::rancor::{Failure, Strategy};
use rkyv::{Archive, Portable, Serialize};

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

        impl From<$native> for $name {
            fn from(value: $native) -> Self {
                Self(value.to_le_bytes())
            }
        }
    )*};
}

little_endian!(U16(u16), U32(u32), U64(u64));

type Serializer<'a> = Strategy<rkyv::ser::Serializer<&'a mut Vec<u8>, (), ()>, Failure>;

/// Ends an archive with its root.
pub(crate) fn append_root(root: &impl for<'a> Serialize<Serializer<'a>>, archive: &mut Vec<u8>) {
    let mut serializer = rkyv::ser::Serializer::new(archive, (), ());
    rkyv::api::serialize_using(root, &mut serializer).expect("bytes can be appended to a vector");
}

/// Validates the root at the end of an archive, and returns what lies before it too.
#[inline(always)]
pub(crate) fn split_root<T>(archive: &[u8]) -> Option<(&[u8], &T)>
where
    T: Portable + for<'a> CheckBytes<rkyv::api::low::LowValidator<'a, Failure>>,
{
    let (body, root) = archive.split_at(archive.len().checked_sub(size_of::<T>())?);
    Some((body, rkyv::api::low::access::<T, Failure>(root).ok()?))
}

/// The version of everything this crate writes: stores, packed files and exported labels.
pub(crate) const FORMAT_VERSION: u32 = 1;

/// The bytes that [`seal`] puts before a payload.
pub(crate) const SEAL_LEN: usize = 4;

/// Puts a checksum before `payload`. It covers `identity` too, so that a whole record in the wrong
/// place fails as a damaged one does.
pub(crate) fn seal(identity: &[u8], payload: &[u8]) -> Vec<u8> {
    [&checksum(identity, payload), payload].concat()
}

/// The payload of a sealed record, if it is whole.
pub(crate) fn unseal<'a>(identity: &[u8], record: &'a [u8]) -> Option<&'a [u8]> {
    let (stored, payload) = record.split_first_chunk()?;
    (*stored == checksum(identity, payload)).then_some(payload)
}

fn checksum(identity: &[u8], payload: &[u8]) -> [u8; SEAL_LEN] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(identity);
    hasher.update(payload);
    hasher.finalize().to_le_bytes()
}
