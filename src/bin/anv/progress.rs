//! A progress bar, on a terminal, once work has taken half a second.

use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use cellmeans::Watch;
use indicatif::{ProgressBar, ProgressStyle};

const STEPS: u64 = 1_000;

fn draw(bar: &ProgressBar, share: Option<f64>) {
    let template = if share.is_some() {
        "{spinner} working {bar:30} {percent:>3}% {elapsed}"
    } else {
        "{spinner} working {elapsed}"
    };
    bar.set_style(
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner()),
    );
    bar.set_position((share.unwrap_or(0.0) * STEPS as f64) as u64);
    bar.tick();
}

pub fn showing<T>(watch: Watch, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    std::thread::scope(|scope| {
        let (working, done) = channel::<()>();
        scope.spawn(move || {
            let (bar, mut wait) = (ProgressBar::new(STEPS), Duration::from_millis(500));
            while done.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                draw(&bar, watch.progress());
                wait = Duration::from_millis(100);
            }
            bar.finish_and_clear();
        });
        let result = work();
        drop(working);
        result
    })
}
