//! Presentation blocks to the formats that people read.

mod csv;
mod diagnostic;
mod docx;
mod equation;
mod grid;
mod html;
mod latex;
mod markdown;
mod outline;
#[cfg(test)]
mod samples;
mod text;

pub use csv::csv;
pub use diagnostic::diagnostic;
pub use docx::docx;
pub use html::{html, html_fragment};
pub use latex::latex;
pub use markdown::markdown;
pub use text::text;
