//! Progress, warnings and cancellation.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;
use std::sync::{Arc, PoisonError, RwLock};

use distoracle::monitor::Event as Told;

use crate::status::{ErrorText, Status, call, for_a_person, free, hand_over, required};

/// What a listener is told. It should ignore events that it does not know.
#[repr(C)]
pub enum Event {
    /// The text names a stage of the work, and `fraction` is its share that is done, from 0 to 1.
    Progress = 0,
    /// What was understood or chosen.
    Note = 1,
    /// What a person should see. The work goes on.
    Warning = 2,
    /// Another process has the store.
    Waiting = 3,
}

/// It is called on the threads that do the work, maybe on several at once, and must not throw. `text` is valid
/// until it returns. It may ask questions and cancel.
pub type Listener =
    Option<extern "C" fn(context: *mut c_void, event: Event, text: *const c_char, fraction: f64)>;

/// Hears of long work, and can cancel it.
pub struct Monitor {
    pub inner: distoracle::Monitor,
    pub error: ErrorText,
    /// Options and oracles keep clones of `inner`, which must fall silent when the caller's context is gone.
    listener: Arc<RwLock<Listener>>,
}

impl Drop for Monitor {
    fn drop(&mut self) {
        *self.listener.write().unwrap_or_else(PoisonError::into_inner) = None;
    }
}

/// Makes a monitor that passes `context` to `listener`. Both may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_monitor_new(
    listener: Listener,
    context: *mut c_void,
    out: Option<&mut MaybeUninit<*mut Monitor>>,
) -> Status {
    hand_over(out, || {
        let listener = Arc::new(RwLock::new(listener));
        let (current, context) = (listener.clone(), context.expose_provenance());
        let inner = distoracle::Monitor::with_notices(move |told| {
            let (event, text, fraction) = match told {
                Told::Progress { stage, fraction, .. } => (Event::Progress, stage.into(), fraction),
                Told::Notice(it) if it.is_warning() => (Event::Warning, it.to_string(), 0.0),
                Told::Notice(it) => (Event::Note, it.to_string(), 0.0),
                Told::Waiting => (Event::Waiting, "waiting for another process".into(), 0.0),
                _ => return,
            };
            if let Some(listener) = *current.read().unwrap_or_else(PoisonError::into_inner) {
                let context = std::ptr::with_exposed_provenance_mut(context);
                listener(context, event, for_a_person(&text).as_ptr(), fraction.into());
            }
        });
        Ok(Monitor { inner, error: ErrorText::default(), listener })
    })
}

/// Makes the work that it watches end soon with DISTORACLE_CANCELLED. It stays cancelled.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_monitor_cancel(monitor: Option<&Monitor>) -> Status {
    call(|| required(monitor, "monitor").map(|monitor| monitor.inner.cancel()))
}

/// What distoracle_last_error said after the last failure of a call that it watches; "" if there was none. Where calls
/// run on a pool of threads, give each its own monitor: in its options, or in a handle from distoracle_with. The text
/// stays valid until the next such failure, or until the monitor is freed.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_monitor_error(monitor: Option<&Monitor>) -> *const c_char {
    monitor
        .map_or(c"".as_ptr(), |it| it.error.lock().unwrap_or_else(PoisonError::into_inner).as_ptr())
}

/// Waits for its listener to return, which is then never called again. So the listener must not call this.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_monitor_free(monitor: Option<Box<Monitor>>) {
    free(monitor);
}
