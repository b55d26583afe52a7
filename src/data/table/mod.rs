//! From a file, a sheet or rows in a script to a header and chunks of records.

pub mod bytewise;
pub mod chunks;
pub mod decode;
pub mod header;
pub mod header_rows;
pub mod header_search;
pub mod labels;
pub mod opener;
pub mod place;
pub mod quotes;
pub mod records;
pub mod settings;
pub mod source;
pub mod stream;
pub mod tokenizer;
pub mod vectorised;
pub mod workbook;
