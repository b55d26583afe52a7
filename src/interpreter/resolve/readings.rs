//! What has been read from files, for a caller that resolves the same script many times.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::SystemTime;

use crate::data::{self, Files, Origin, Request, Summary};
use crate::diagnostic::Result;

/// Enough for a script that changes its response or its filter a few times.
const MOST_KEPT: usize = 16;

struct Reading<T> {
    request: Request,
    stamp: (u64, SystemTime),
    /// A failure is kept too, since it may have been found on the last line of a large file.
    found: Result<T>,
}

/// The latest used is last.
type Kept<T> = RefCell<Vec<Reading<T>>>;

#[derive(Default)]
struct Store {
    summaries: Kept<Rc<Summary>>,
    headings: Kept<Vec<String>>,
}

/// Its copies share what is kept. The default keeps nothing.
#[derive(Clone, Default)]
pub struct Readings(Option<Rc<Store>>);

fn recalled<T: Clone>(
    kept: Option<&Kept<T>>,
    request: &Request,
    files: &dyn Files,
    read: impl Fn() -> Result<T>,
) -> Result<T> {
    let (Some(kept), Origin::File { path, .. }) = (kept, &request.origin) else {
        return read();
    };
    let Some(stamp) = files.stamp(path) else {
        return read();
    };

    let mut kept = kept.borrow_mut();
    let earlier = kept.iter().position(|own| own.request == *request);
    let found = match earlier.map(|at| kept.remove(at)) {
        Some(earlier) if earlier.stamp == stamp => earlier.found,
        _ => read(),
    };

    if kept.len() == MOST_KEPT {
        kept.remove(0);
    }
    kept.push(Reading {
        request: request.clone(),
        stamp,
        found: found.clone(),
    });
    found
}

impl Readings {
    pub fn kept() -> Self {
        Self(Some(Rc::default()))
    }

    pub(super) fn summary(&self, request: &Request, files: &dyn Files) -> Result<Rc<Summary>> {
        let kept = self.0.as_ref().map(|store| &store.summaries);
        recalled(kept, request, files, || {
            data::read(request, files).map(Rc::new)
        })
    }

    pub fn headings(&self, request: &Request, files: &dyn Files) -> Result<Vec<String>> {
        let kept = self.0.as_ref().map(|store| &store.headings);
        recalled(kept, request, files, || data::headings(request, files))
    }
}
