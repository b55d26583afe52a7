//! A design, summaries, G and H to plain result values. Nothing here knows of syntax or printing.

pub mod results;
