//! An archived array of numbers, whose bytes no feature of rkyv can change.
//!
//! rkyv's own vectors take their byte order and pointer width from Cargo features, which a host
//! application may turn on. This one is rkyv's relative pointer over an offset type of our own.

#![allow(unsafe_code, reason = "rkyv can follow a pointer only through unsafe traits and calls")]

use std::marker::PhantomData;

use rkyv::bytecheck::{CheckBytes, Verify};
use rkyv::munge::munge;
use rkyv::rancor::{Fallible, ResultExt, Source};
use rkyv::rel_ptr::{Offset, RelPtr};
use rkyv::ser::Writer;
use rkyv::traits::NoUndef;
use rkyv::validation::{ArchiveContext, ArchiveContextExt};
use rkyv::{Archive, Place, Portable, Serialize};

use super::root::{Number, U32};

#[derive(Clone, Copy, Portable, CheckBytes)]
#[bytecheck(crate = rkyv::bytecheck)]
#[repr(transparent)]
struct Offset32([u8; 4]);

// SAFETY: an array of bytes has no padding.
unsafe impl NoUndef for Offset32 {}

impl Offset for Offset32 {
    fn from_isize<E: Source>(value: isize) -> Result<Self, E> {
        i32::try_from(value).map(|value| Self(value.to_le_bytes())).into_error()
    }

    #[inline(always)]
    fn to_isize(self) -> isize {
        i32::from_le_bytes(self.0) as isize
    }
}

/// Numbers on their way into an archive, in which each is cut down to a `T`.
pub(crate) struct Numbers<'a, T>(&'a [u64], PhantomData<T>);

impl<'a, T> From<&'a [u64]> for Numbers<'a, T> {
    fn from(values: &'a [u64]) -> Self {
        Self(values, PhantomData)
    }
}

/// [`Numbers`] in an archive. It has alignment 1, and one can be had only from rkyv's validator.
#[derive(Portable, CheckBytes)]
#[bytecheck(crate = rkyv::bytecheck, verify)]
#[repr(C)]
pub(crate) struct Array<T> {
    first: RelPtr<T, Offset32>,
    len: U32,
}

impl<T> Array<T> {
    #[inline(always)]
    pub(crate) fn as_slice(&self) -> &[T] {
        // SAFETY: `verify` has found these elements valid, inside the bytes that `self` borrows.
        unsafe { &*self.elements() }
    }

    #[inline(always)]
    fn elements(&self) -> *const [T] {
        std::ptr::slice_from_raw_parts(self.first.as_ptr_wrapping(), self.len.get() as usize)
    }
}

// SAFETY: it succeeds only if all that `as_slice` lends is inside the archive and valid.
unsafe impl<T: CheckBytes<C>, C> Verify<C> for Array<T>
where
    C: Fallible<Error: Source> + ArchiveContext + ?Sized,
{
    #[inline(always)]
    fn verify(&self, context: &mut C) -> Result<(), C::Error> {
        let elements = self.elements();
        // SAFETY: `in_subtree` makes this call only for a range that is inside the archive.
        context.in_subtree(elements, |context| unsafe { <[T]>::check_bytes(elements, context) })
    }
}

impl<T: Number> Archive for Numbers<'_, T> {
    type Archived = Array<T>;
    /// Where the elements were written.
    type Resolver = usize;

    fn resolve(&self, position: usize, out: Place<Array<T>>) {
        munge!(let Array { first, len } = out);
        RelPtr::emplace(position, first);
        let count = U32::from(self.0.len() as u32);
        // SAFETY: four bytes have no padding.
        unsafe { len.write_unchecked(count) };
    }
}

impl<T: Number, S: Fallible + Writer + ?Sized> Serialize<S> for Numbers<'_, T> {
    fn serialize(&self, serializer: &mut S) -> Result<usize, S::Error> {
        let position = serializer.pos();
        for value in self.0 {
            serializer.write(&value.to_le_bytes()[..size_of::<T>()])?;
        }
        Ok(position)
    }
}
