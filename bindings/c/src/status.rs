//! How a call ends: a status, and a message for its thread.

use std::cell::{Cell, RefCell};
use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError};

use distoracle::ErrorKind;

/// How a call ended. Later releases may add statuses, so take any but DISTORACLE_OK as a failure.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Ok = 0,
    /// A pointer that must not be NULL is.
    NullPointer = 1,
    /// A text is not UTF-8, or a stored name holds a zero byte and so is no C string.
    BadText = 2,
    /// A fault in the library. Please report it.
    Internal = 3,
    /// The operating system refused a read or a write, or a thread.
    Io = 10,
    /// An input breaks the rules of its format.
    Malformed = 11,
    /// An input has more than one plausible reading.
    Ambiguous = 12,
    /// A weight or a measure is missing, negative, not a number, or too large to add up.
    InvalidWeight = 13,
    /// The graph has no such vertex.
    UnknownVertex = 14,
    /// The graph has no such edge.
    NoSuchEdge = 15,
    /// Two vertices were given the same name, or two edges the same id.
    DuplicateName = 16,
    /// An option or an argument is unknown, is out of range, or contradicts another.
    InvalidOption = 17,
    /// The request needs edges, and the store was built from a distance matrix.
    NeedsGraph = 18,
    /// The method is for unweighted graphs.
    NeedsUnweighted = 19,
    /// A packed file cannot be changed, or a view was asked for what only its store has.
    ReadOnly = 20,
    /// A vertex id belongs to another store.
    OtherStore = 21,
    /// The store would not fit the free disk space.
    DiskTooSmall = 22,
    /// The work would not fit the memory.
    MemoryTooSmall = 23,
    /// The store would exceed the size that was asked for, or the graph a limit of the format.
    OverLimit = 24,
    /// Nothing exists at the path.
    NotFound = 25,
    /// The path holds something that distoracle did not write.
    NotAStore = 26,
    /// A store is in the way.
    AlreadyExists = 27,
    /// A later release wrote the data.
    NewerFormat = 28,
    /// Another process did not let go of the store in time.
    Locked = 29,
    /// Stored data fails its checks.
    Damaged = 30,
    /// A listener made a call that would wait for the very work it is listening to.
    Reentrant = 31,
    /// The work was cancelled, and left things as they were.
    Cancelled = 32,
    /// This process was forked from one that had used a store, so it can use only packed files.
    Forked = 33,
    /// The method is for undirected graphs, without no-through vertices.
    NeedsUndirected = 34,
    /// The store has no labels, since its method is "search".
    NeedsLabels = 35,
}

impl From<ErrorKind> for Status {
    fn from(kind: ErrorKind) -> Self {
        macro_rules! of_the_same_name {
            ($($name:ident)*) => {
                match kind {
                    $(ErrorKind::$name => Self::$name,)*
                    _ => Self::Internal,
                }
            };
        }
        of_the_same_name! {
            Io Malformed Ambiguous InvalidWeight UnknownVertex NoSuchEdge DuplicateName InvalidOption NeedsGraph
            NeedsUnweighted ReadOnly OtherStore DiskTooSmall MemoryTooSmall OverLimit NotFound NotAStore
            AlreadyExists NewerFormat Locked Damaged Reentrant Cancelled Forked NeedsUndirected NeedsLabels
        }
    }
}

#[derive(Debug)]
pub struct Failure {
    status: Status,
    pub message: String,
}

pub type Outcome<T = ()> = Result<T, Failure>;

impl Status {
    #[cold]
    pub fn because(self, message: impl ToString) -> Failure {
        Failure { status: self, message: message.to_string() }
    }
}

impl From<distoracle::Error> for Failure {
    #[cold]
    fn from(error: distoracle::Error) -> Self {
        Status::from(error.kind()).because(error)
    }
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
    /// Takes its place once that is destroyed, as it is before `atexit` handlers run. The last one is never freed.
    static LATE_ERROR: Cell<*mut c_char> = const { Cell::new(std::ptr::null_mut()) };
}

/// Runs the body of a call. Nothing unwinds past it.
#[inline]
pub fn call(body: impl FnOnce() -> Outcome) -> Status {
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => Status::Ok,
        Ok(Err(failure)) => record(failure),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
            record(Status::Internal.because(format!("a fault in distoracle: {cause}")))
        }
    }
}

#[cold]
fn record(failure: Failure) -> Status {
    let message = || for_a_person(&failure.message);
    if LAST_ERROR.try_with(|last| last.replace(message())).is_err() {
        let earlier = LATE_ERROR.replace(message().into_raw());
        // SAFETY: it came from `into_raw` in an earlier call of this thread, and its caller may no longer use it.
        drop((!earlier.is_null()).then(|| unsafe { CString::from_raw(earlier) }));
    }
    failure.status
}

/// The message of the last failure of the calls that one monitor watches, whichever threads made them.
pub type ErrorText = Arc<Mutex<CString>>;

/// An argument that may have been given a monitor.
pub trait Watched {
    fn error(&self) -> Option<&ErrorText>;
}

impl Status {
    /// Leaves the message of a failure with the monitor of an argument too.
    #[inline]
    pub fn told_to(self, argument: Option<&impl Watched>) -> Self {
        if let Some(error) = argument.filter(|_| self != Self::Ok).and_then(Watched::error) {
            let message = LAST_ERROR.try_with(|last| last.borrow().clone()).unwrap_or_default();
            *error.lock().unwrap_or_else(PoisonError::into_inner) = message;
        }
        self
    }
}

pub fn for_a_person(text: &str) -> CString {
    CString::new(text.replace('\0', "\\0")).unwrap_or_default()
}

/// Runs a call whose result is a plain value.
#[inline]
pub fn answer<T>(out: Option<&mut MaybeUninit<T>>, body: impl FnOnce() -> Outcome<T>) -> Status {
    call(|| {
        required(out, "out")?.write(body()?);
        Ok(())
    })
}

/// Runs a call whose result the caller frees. It is NULL after a failure.
pub fn hand_over<T>(
    mut out: Option<&mut MaybeUninit<*mut T>>,
    body: impl FnOnce() -> Outcome<T>,
) -> Status {
    out.iter_mut().for_each(|out| _ = out.write(std::ptr::null_mut()));
    answer(out, || Ok(Box::into_raw(Box::new(body()?))))
}

pub fn free<T>(handle: Option<Box<T>>) {
    _ = catch_unwind(AssertUnwindSafe(|| drop(handle)));
}

#[inline]
pub fn required<T>(pointer: Option<T>, name: &str) -> Outcome<T> {
    pointer.ok_or_else(|| Status::NullPointer.because(format!("the argument `{name}` is NULL")))
}

/// The cause of this thread's last failure and the way out, for a person; "" if there was none.
/// It stays valid until the thread's next failure.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_last_error() -> *const c_char {
    let late = || Some(LATE_ERROR.get().cast_const()).filter(|late| !late.is_null());
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).ok().or_else(late).unwrap_or(c"".as_ptr())
}

/// The version of the library that is loaded, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_gives_a_status_and_no_handle() {
        let mut out = MaybeUninit::new(std::ptr::dangling_mut::<u8>());
        assert_eq!(hand_over(Some(&mut out), || panic!("{} is odd", 3)), Status::Internal);
        // SAFETY: it was made with a value.
        assert!(unsafe { out.assume_init() }.is_null());
        LAST_ERROR.with_borrow(|last| assert_eq!(&**last, c"a fault in distoracle: 3 is odd"));
    }

    #[test]
    fn each_kind_of_error_has_a_status() {
        let variants = |source: &'static str, name: &str| {
            let body = source.split_once(name).unwrap().1.split_once("\n}").unwrap().0;
            let lines = body.lines().map(str::trim).filter(|line| line.ends_with(','));
            lines.filter_map(|line| line.split([' ', ',']).next()).filter(|&word| word != "///")
        };
        let kinds: Vec<_> =
            variants(include_str!("../../../src/error/kind.rs"), "enum ErrorKind").collect();
        let statuses = variants(include_str!("status.rs"), "enum Status");
        assert_eq!(statuses.skip_while(|&name| name != "Io").collect::<Vec<_>>(), kinds);
    }
}
