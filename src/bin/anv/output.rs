//! Standard output and standard error. Colour follows the terminal and `NO_COLOR`.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anstream::{AutoStream, ColorChoice};
use cellmeans::{Diagnostic, Run};

/// The exit status, in rising order of gravity.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Success,
    /// A failed `expect`, a file that is not formatted, or a change of meaning.
    Differs,
    Error,
}

/// Whether some output was lost, other than to a reader that had had enough.
static FAILED: AtomicBool = AtomicBool::new(false);

pub fn status() -> Exit {
    if FAILED.load(Relaxed) {
        Exit::Error
    } else {
        Exit::Success
    }
}

pub fn in_colour() -> bool {
    AutoStream::choice(&io::stdout()) != ColorChoice::Never
}

fn errors_in_colour() -> bool {
    AutoStream::choice(&io::stderr()) != ColorChoice::Never
}

/// Text has colour in it only when the stream takes it, so nothing needs stripping.
pub fn print(text: &str) -> Exit {
    write(AutoStream::always(io::stdout().lock()), text.as_bytes())
}

/// For a format that is not text.
pub fn print_bytes(bytes: &[u8]) -> Exit {
    write(io::stdout().lock(), bytes)
}

fn write(mut stream: impl Write, bytes: &[u8]) -> Exit {
    match stream.write_all(bytes).and_then(|()| stream.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe && !FAILED.swap(true, Relaxed) => {
            complain(
                &format!("cannot write the results: {error}"),
                "check that the disk has room",
            )
        }
        _ => status(),
    }
}

/// A line on standard error. If that is closed, there is nowhere left to say so.
pub fn inform(text: &str) {
    writeln!(
        AutoStream::always(io::stderr().lock()),
        "{}",
        text.trim_end_matches('\n')
    )
    .unwrap_or_default();
}

/// An error in how the program was called.
pub fn complain(message: &str, help: &str) -> Exit {
    let error = if errors_in_colour() {
        "\x1b[1;31merror\x1b[0m"
    } else {
        "error"
    };
    inform(&format!("{error}: {message}\n  help: {help}"));
    Exit::Error
}

pub fn report<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) -> Exit {
    diagnostics
        .into_iter()
        .for_each(|diagnostic| inform(&diagnostic.text(errors_in_colour())));
    Exit::Error
}

/// Each result as text, followed by its diagnostics.
pub fn show(run: &Run) {
    let (colour, mut printed, mut shown) = (in_colour(), false, false);
    for step in run.steps() {
        let text = step.text(colour);
        if !text.is_empty() {
            print(&if printed { format!("\n{text}") } else { text });
            (printed, shown) = (true, true);
        }
        for diagnostic in step.diagnostics() {
            inform(&format!(
                "{}{}",
                if std::mem::replace(&mut shown, true) {
                    "\n"
                } else {
                    ""
                },
                diagnostic.text(errors_in_colour())
            ));
        }
    }
}
