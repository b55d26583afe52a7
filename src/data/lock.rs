//! Locks among the reader's threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A thread's panic is passed on when it is joined, so a poisoned lock needs no report of its own.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
