//! The caller's pointers, as texts and slices. All reading and writing through raw pointers is here.
//!
//! Only a C caller makes these values. It promises that each is NULL or valid during the call, and that an array
//! has as many elements as the header says. The methods rely on being given that very count.

use std::ffi::{CStr, c_char};

use crate::status::{Outcome, Status, required};

#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Text(*const c_char);

impl Text {
    pub fn optional(&self, name: &str) -> Outcome<Option<&str>> {
        // SAFETY: the caller passes NULL or a C string.
        let text = (!self.0.is_null()).then(|| unsafe { CStr::from_ptr(self.0) });
        let not_utf8 = |text| Status::BadText.because(format!("`{name}` is not UTF-8: {text:?}"));
        text.map(|text| text.to_str().map_err(|_| not_utf8(text))).transpose()
    }

    pub fn get(&self, name: &str) -> Outcome<&str> {
        required(self.optional(name)?, name)
    }
}

#[repr(transparent)]
pub struct Array<T>(*const T);

pub type Texts = Array<Text>;
pub type Doubles = Array<f64>;
pub type Numbers = Array<u64>;
pub type Ids = Array<u32>;

impl<T> Array<T> {
    pub fn is_given(&self) -> bool {
        !self.0.is_null()
    }

    /// An empty array may be NULL.
    pub fn get(&self, count: usize, name: &str) -> Outcome<&[T]> {
        if !has_elements(self.0, count, name)? {
            return Ok(&[]);
        }
        // SAFETY: it is not NULL, and the caller passes so many elements.
        Ok(unsafe { std::slice::from_raw_parts(self.0, count) })
    }

    /// Empty if it is NULL.
    pub fn optional(&self, count: usize, name: &str) -> Outcome<&[T]> {
        self.get(if self.is_given() { count } else { 0 }, name)
    }
}

impl Texts {
    pub fn texts(&self, count: usize, name: &str) -> Outcome<Vec<&str>> {
        let texts = self.get(count, name)?.iter().enumerate();
        texts
            .map(|(at, text)| text.get(name).or_else(|_| text.get(&format!("{name}[{at}]"))))
            .collect()
    }
}

/// Room for distances.
#[repr(transparent)]
pub struct Cells(*mut f64);

impl Cells {
    pub fn get(&mut self, count: usize) -> Outcome<&mut [f64]> {
        if !has_elements(self.0, count, "out")? {
            return Ok(&mut []);
        }
        // SAFETY: it is not NULL, and the caller has room for so many. A slice needs them initialised.
        Ok(unsafe {
            self.0.write_bytes(0, count);
            std::slice::from_raw_parts_mut(self.0, count)
        })
    }
}

/// Checks all that can be checked of an array.
fn has_elements<T>(start: *const T, count: usize, name: &str) -> Outcome<bool> {
    if count > isize::MAX as usize / size_of::<T>() {
        return Err(Status::InvalidOption.because(format!("`{name}` cannot have {count} elements")));
    }
    required((count == 0 || !start.is_null()).then_some(count > 0), name)
}
