//! Progress and interruption of long work.
//!
//! The watch in force is kept per thread, so that deep loops can consult it without every
//! signature on the way carrying it.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::{Code, Diagnostic, Result};

/// A handle through which another thread follows a session's work, or stops it.
#[derive(Clone, Debug, Default)]
pub struct Watch(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    interrupted: AtomicBool,
    done: AtomicU64,
    total: AtomicU64,
}

thread_local! {
    static CURRENT: RefCell<Watch> = RefCell::default();
}

/// Gives the thread its earlier watch back when dropped.
#[must_use]
pub(crate) struct InForce {
    earlier: Watch,
}

impl Drop for InForce {
    fn drop(&mut self) {
        CURRENT.set(self.earlier.clone());
    }
}

impl Watch {
    /// Makes the statement that is running fail soon with the code `interrupted`.
    pub fn interrupt(&self) {
        self.0.interrupted.store(true, Relaxed);
    }

    /// The share of the present step that is done, from 0 to 1, if it is known.
    pub fn progress(&self) -> Option<f64> {
        let total = self.0.total.load(Relaxed);
        (total > 0).then(|| (self.0.done.load(Relaxed) as f64 / total as f64).min(1.0))
    }

    /// The watch of this thread, to hand to worker threads.
    pub(crate) fn current() -> Self {
        CURRENT.with_borrow(Self::clone)
    }

    /// Puts this watch in force on this thread, with any earlier interruption forgotten, until the
    /// guard is dropped. So an interruption never outlasts the call that it stopped.
    pub(crate) fn start(&self) -> InForce {
        self.0.interrupted.store(false, Relaxed);
        self.report(0, 0);
        self.enter()
    }

    /// Puts this watch in force as it stands, as a worker thread does.
    pub(crate) fn enter(&self) -> InForce {
        InForce {
            earlier: CURRENT.replace(self.clone()),
        }
    }

    /// Records progress; a `total` of 0 means that it is unknown.
    pub(crate) fn report(&self, done: u64, total: u64) {
        self.0.done.store(done, Relaxed);
        self.0.total.store(total, Relaxed);
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.0.interrupted.load(Relaxed) {
            return Err(Diagnostic::new(
                Code::Interrupted,
                "stopped at your request",
            ));
        }
        Ok(())
    }
}

/// Fails if the user has asked to stop. Long loops call this.
pub fn checkpoint() -> Result<()> {
    CURRENT.with_borrow(Watch::check)
}
