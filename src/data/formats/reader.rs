//! What each format provides.

use super::flaw::Reading;
use crate::data::columnar::Columnar;
use crate::data::dataset::{DatasetColumn, RowWriter};

/// The result of a format's `open`.
pub type Opened = (Vec<DatasetColumn>, Box<dyn RowReader>);

/// The methods are those of a [`Dataset`](crate::data::dataset::Dataset).
pub trait RowReader: Send {
    fn read_rows(&mut self, wanted: &[bool], rows: &mut RowWriter) -> Reading<bool>;

    fn columnar(&self) -> Option<&dyn Columnar> {
        None
    }

    fn skip_rows(&mut self, _rows: u64) {}
}

/// The rows to read at a time: few if they are wide, so that a batch is always small.
pub fn batch_rows(row_bytes: usize) -> usize {
    ((256 << 10) / row_bytes.max(1)).clamp(1, 4_096)
}
