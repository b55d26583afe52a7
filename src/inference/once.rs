//! Work that is done at most once, and may fail.

use std::cell::OnceCell;

use crate::diagnostic::Result;

/// The cell's value, which is made if it is not there yet. A failure leaves the cell empty.
pub fn kept<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}
