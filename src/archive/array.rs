//! Archived arrays of numbers, whose bytes no feature of rkyv can change.
//!
//! rkyv's own vectors take their byte order and pointer width from Cargo features, which a host
//! application may turn on. These are rkyv's relative pointer over an offset type of our own.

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

use super::root::{Number, U16, U32, U64, width_of};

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
        write_len(self.0.len(), len);
    }
}

fn write_len(len: usize, out: Place<U32>) {
    // SAFETY: four bytes have no padding.
    unsafe { out.write_unchecked(U32::from(len as u32)) };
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

/// Numbers on their way into an archive that have their stored form already.
pub(crate) struct Stored<'a, T>(pub(crate) &'a [T]);

impl<T: Number> Archive for Stored<'_, T> {
    type Archived = Array<T>;
    /// Where the elements were written.
    type Resolver = usize;

    fn resolve(&self, position: usize, out: Place<Array<T>>) {
        munge!(let Array { first, len } = out);
        RelPtr::emplace(position, first);
        write_len(self.0.len(), len);
    }
}

impl<T: Number, S: Fallible + Writer + ?Sized> Serialize<S> for Stored<'_, T> {
    fn serialize(&self, serializer: &mut S) -> Result<usize, S::Error> {
        // SAFETY: a `Number` is an array of bytes.
        let bytes =
            unsafe { std::slice::from_raw_parts(self.0.as_ptr().cast(), size_of_val(self.0)) };
        let position = serializer.pos();
        serializer.write(bytes).map(|()| position)
    }
}

/// Numbers on their way into an archive, in the fewest bytes that hold the largest.
pub(crate) struct Narrow<'a> {
    values: &'a [u64],
    width: usize,
}

impl<'a> From<&'a [u64]> for Narrow<'a> {
    fn from(values: &'a [u64]) -> Self {
        Self { values, width: width_of(values.iter().fold(0, |bits, value| bits | value)) }
    }
}

/// [`Narrow`] numbers in an archive. An enum of four arrays would have the same bytes, but its
/// validation branches on the width, which a processor cannot foresee.
#[derive(Portable, CheckBytes)]
#[bytecheck(crate = rkyv::bytecheck, verify)]
#[repr(C)]
pub(crate) struct NarrowArray {
    /// The width of each number is 2^power bytes. Only the two low bits count.
    power: u8,
    first: RelPtr<u8, Offset32>,
    len: U32,
}

/// The elements of a [`NarrowArray`].
pub(crate) enum Widths<'a> {
    One(&'a [u8]),
    Two(&'a [U16]),
    Four(&'a [U32]),
    Eight(&'a [U64]),
}

/// Evaluates `$work` with `$slice` as the elements of a [`NarrowArray`], of whichever width.
macro_rules! with_slice {
    ($array:expr, |$slice:ident| $work:expr) => {
        match $array.elements() {
            $crate::archive::Widths::One($slice) => $work,
            $crate::archive::Widths::Two($slice) => $work,
            $crate::archive::Widths::Four($slice) => $work,
            $crate::archive::Widths::Eight($slice) => $work,
        }
    };
}

pub(crate) use with_slice;

impl NarrowArray {
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len.get() as usize
    }

    #[inline(always)]
    pub(crate) fn elements(&self) -> Widths<'_> {
        use std::slice::from_raw_parts;
        let (first, len) = (self.first.as_ptr_wrapping(), self.len());
        // SAFETY: `verify` has found `len` numbers of this width inside the bytes that `self`
        // borrows, and each type is any bytes of its size at alignment 1.
        unsafe {
            match self.power & 3 {
                0 => Widths::One(from_raw_parts(first, len)),
                1 => Widths::Two(from_raw_parts(first.cast(), len)),
                2 => Widths::Four(from_raw_parts(first.cast(), len)),
                _ => Widths::Eight(from_raw_parts(first.cast(), len)),
            }
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> Option<u64> {
        with_slice!(self, |numbers| numbers.get(index).map(|number| number.widen()))
    }
}

// SAFETY: it succeeds only if all that `elements` lends is inside the archive.
unsafe impl<C: Fallible<Error: Source> + ArchiveContext + ?Sized> Verify<C> for NarrowArray {
    #[inline(always)]
    fn verify(&self, context: &mut C) -> Result<(), C::Error> {
        let size = self.len().saturating_mul(1 << (self.power & 3));
        let bytes = std::ptr::slice_from_raw_parts(self.first.as_ptr_wrapping(), size);
        context.in_subtree(bytes, |_| Ok(()))
    }
}

impl Archive for Narrow<'_> {
    type Archived = NarrowArray;
    /// Where the elements were written.
    type Resolver = usize;

    fn resolve(&self, position: usize, out: Place<NarrowArray>) {
        munge!(let NarrowArray { power, first, len } = out);
        power.write(self.width.ilog2() as u8);
        RelPtr::emplace(position, first);
        write_len(self.values.len(), len);
    }
}

impl<S: Fallible + Writer + ?Sized> Serialize<S> for Narrow<'_> {
    fn serialize(&self, serializer: &mut S) -> Result<usize, S::Error> {
        match self.width {
            1 => Numbers::<u8>::from(self.values).serialize(serializer),
            2 => Numbers::<U16>::from(self.values).serialize(serializer),
            4 => Numbers::<U32>::from(self.values).serialize(serializer),
            _ => Numbers::<U64>::from(self.values).serialize(serializer),
        }
    }
}
