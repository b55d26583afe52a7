//! Why a file cannot be read, and how a panic in a library that reads it becomes such a reason.

use std::fmt::Display;
use std::io;

use crate::data::files::unreadable;
use crate::data::panics::unless_it_panics;
use crate::diagnostic::words::clipped;
use crate::diagnostic::{Code, Diagnostic};

pub type Reading<T> = Result<T, Flaw>;

#[derive(Debug)]
pub enum Flaw {
    CutShort,
    /// With what was found amiss.
    Damaged(String),
    /// A sound file of a kind that is not read: what it is, and what to do.
    Unsupported(String, &'static str),
    Unreadable(io::Error),
    /// A limit, or an interruption.
    Stopped(Diagnostic),
}

impl Flaw {
    pub fn damaged(finding: impl Display) -> Self {
        Self::Damaged(finding.to_string())
    }

    /// `program` is the name that the format goes by, such as SPSS.
    pub fn report(self, program: &str, shown: &str) -> Diagnostic {
        const AGAIN: &str = "copy or export it again";
        let failure = |reason: String, help: &str| {
            Diagnostic::new(Code::Data, format!("cannot read {shown}: {reason}")).with_help(help)
        };

        match self {
            Self::CutShort => failure(
                format!("this {program} file is cut short or damaged"),
                AGAIN,
            ),
            Self::Damaged(finding) => {
                // A library's finding may quote the damaged bytes.
                let finding = clipped(&finding, 160).replace(char::is_control, " ");
                failure(format!("this {program} file is damaged ({finding})"), AGAIN)
            }
            Self::Unsupported(reason, help) => failure(reason, help),
            Self::Unreadable(error) => unreadable(shown, &error),
            Self::Stopped(reason) => reason,
        }
    }
}

/// So that a flaw can pass through a library as the cause of its own error.
impl Display for Flaw {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{self:?}")
    }
}

impl std::error::Error for Flaw {}

impl From<io::Error> for Flaw {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::CutShort,
            io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput => Self::damaged(error),
            _ => Self::Unreadable(error),
        }
    }
}

impl From<Diagnostic> for Flaw {
    fn from(reason: Diagnostic) -> Self {
        Self::Stopped(reason)
    }
}

/// The file is damaged unless this holds.
pub fn ensure(holds: bool, finding: &str) -> Reading<()> {
    if holds {
        Ok(())
    } else {
        Err(Flaw::damaged(finding))
    }
}

/// Runs a library's decoder, whose panic is reported as damage.
pub fn guarded<T>(work: impl FnOnce() -> Reading<T>) -> Reading<T> {
    unless_it_panics(work).unwrap_or_else(|| Err(Flaw::damaged("its parts contradict one another")))
}
