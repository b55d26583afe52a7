//! The range of a column's numbers, apart from those that are often codes for a missing value.

use crate::data::missing::is_usual_code;

pub struct ValueRange {
    /// The least and the greatest of the other numbers.
    pub low: f64,
    pub high: f64,
    /// The codes met outside the range as it then stood; so one outside it now is counted in full.
    pub codes: Vec<CodeCount>,
}

pub struct CodeCount {
    pub value: f64,
    pub count: u64,
    /// The index of the table and the line where it first stands.
    pub first: (usize, u64),
}

impl Default for ValueRange {
    fn default() -> Self {
        Self {
            low: f64::INFINITY,
            high: f64::NEG_INFINITY,
            codes: Vec::new(),
        }
    }
}

impl ValueRange {
    /// NaN is never outside.
    #[inline(always)]
    pub fn excludes(&self, value: f64) -> bool {
        (value < self.low) | (value > self.high)
    }

    /// Takes a number that is outside the range.
    #[cold]
    pub fn admit(&mut self, value: f64, line: u64) {
        if is_usual_code(value) {
            self.count(CodeCount {
                value,
                count: 1,
                first: (0, line),
            });
        } else {
            (self.low, self.high) = (self.low.min(value), self.high.max(value));
        }
    }

    /// Adds a later chunk's, whose lines `place` turns into those of a file.
    pub fn absorb(&mut self, later: Self, place: impl Fn(u64) -> (usize, u64)) {
        (self.low, self.high) = (self.low.min(later.low), self.high.max(later.high));
        for code in later.codes {
            self.count(CodeCount {
                first: place(code.first.1),
                ..code
            });
        }
    }

    fn count(&mut self, more: CodeCount) {
        match self.codes.iter_mut().find(|code| code.value == more.value) {
            Some(code) => code.count += more.count,
            None => self.codes.push(more),
        }
    }
}
