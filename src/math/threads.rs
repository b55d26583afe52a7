//! Work shared among threads.
//!
//! A task may share out work of its own. It then gets only the cores that no other task is using.

use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex};

use crate::diagnostic::{Result, Watch};

/// Below 0 for a moment, if a waiting thread wakes when its core has been taken.
static SPARE_CORES: LazyLock<AtomicIsize> = LazyLock::new(|| {
    let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get());
    AtomicIsize::new(cores as isize - 1)
});

/// Does the tasks, starting them in order, on at most `most_threads` threads, of which this is one.
/// An interruption leaves some undone, and is an error.
pub fn share<Task: Send>(
    tasks: Vec<Task>,
    most_threads: usize,
    work: impl Fn(Task) + Sync,
) -> Result<()> {
    let threads = most_threads.min(tasks.len());
    let (tasks, watch) = (Mutex::new(tasks.into_iter()), Watch::current());
    let next = || tasks.lock().ok()?.next();

    in_threads(threads, &|| {
        let _in_force = watch.enter();
        while let Some(task) = next().filter(|_| watch.check().is_ok()) {
            work(task);
        }
    });
    watch.check()
}

/// What `work` gives for each of 0 to `count`, in order, found as by `share`.
pub fn map_shared<Output: Send>(
    count: usize,
    most_threads: usize,
    work: &(dyn Fn(usize) -> Output + Sync),
) -> Result<Vec<Output>> {
    let mut outputs: Vec<Option<Output>> = (0..count).map(|_| None).collect();
    let tasks = outputs.iter_mut().enumerate().collect();

    share(tasks, most_threads, |(at, output)| *output = Some(work(at)))?;
    Ok(outputs.into_iter().flatten().collect())
}

/// Does two jobs, side by side if `most_threads` allows and a core is spare.
pub fn both<First: Send, Second: Send>(
    most_threads: usize,
    first: impl FnOnce() -> Result<First> + Send,
    second: impl FnOnce() -> Result<Second> + Send,
) -> Result<(First, Second)> {
    let mut outputs = (None, None);
    let jobs: Vec<Box<dyn FnOnce() + Send>> = vec![
        Box::new(|| outputs.0 = Some(first())),
        Box::new(|| outputs.1 = Some(second())),
    ];
    share(jobs, most_threads, |job| job())?;

    let (Some(first), Some(second)) = outputs else {
        unreachable!("only an interruption leaves a job undone");
    };
    Ok((first?, second?))
}

/// A thread that cannot start leaves its share to the rest.
fn in_threads(threads: usize, work: &(dyn Fn() + Sync)) {
    let take_core = || {
        let take = |spare| (spare > 0).then(|| spare - 1);
        SPARE_CORES.fetch_update(Relaxed, Relaxed, take).is_ok()
    };
    let helpers = (1..threads).take_while(|_| take_core()).count();
    if helpers == 0 {
        return work();
    }

    let work_and_free_core = || {
        work();
        SPARE_CORES.fetch_add(1, Relaxed);
    };
    std::thread::scope(|scope| {
        for _ in 0..helpers {
            let builder = std::thread::Builder::new();
            if builder.spawn_scoped(scope, work_and_free_core).is_err() {
                SPARE_CORES.fetch_add(1, Relaxed);
            }
        }
        work_and_free_core();
    });
    SPARE_CORES.fetch_sub(1, Relaxed);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nested_tasks_keep_their_order() {
        let row = |i: usize| map_shared(5, 4, &|j| 5 * i + j).unwrap();
        let found = map_shared(20, 4, &row).unwrap().concat();

        assert_eq!(found, Vec::from_iter(0..100));
    }

    #[test]
    fn an_interruption_in_any_thread_stops_them_all() {
        let _in_force = Watch::default().start();
        let found = map_shared(1_000, 4, &|_| Watch::current().interrupt());

        assert!(found.is_err());
    }
}
