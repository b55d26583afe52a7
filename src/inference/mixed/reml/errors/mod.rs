//! The forms of R, each seen through its inverse Ω = Σ rₐEₐ.
//!
//! The weights are in the rows, so R is here unweighted. Subscripts mark derivatives. In every form,
//! multiplying all the parameters by a number multiplies R by it.

mod autoregressive;
mod groups;
mod structure;
mod unstructured;

pub use structure::{ErrorStructure, Precision, variance_ratio};

use super::rows::Units;
use crate::diagnostic::Result;
use crate::inference::mixed::specification::{Errors, SerialCovariance};
use crate::math::buckets::Buckets;
use crate::math::real::Real;

pub fn structure_of<T: Real>(errors: &Errors, units: Units) -> Result<Box<dyn ErrorStructure<T>>> {
    Ok(match errors {
        Errors::Independent { group_of_row, pure } => {
            Box::new(groups::Groups::new(group_of_row, pure, units)?)
        }
        Errors::Serial {
            covariance,
            subject_of_row,
            time_of_row,
            times,
        } => {
            let subjects = rows_by_subject(subject_of_row, time_of_row);
            match covariance {
                SerialCovariance::Unstructured => Box::new(unstructured::Unstructured::new(
                    &subjects,
                    time_of_row,
                    *times,
                )?),
                SerialCovariance::Autoregressive => {
                    Box::new(autoregressive::Autoregressive::new(&subjects, time_of_row))
                }
            }
        }
    })
}

/// Each subject's rows, in order of time.
fn rows_by_subject(subject_of_row: &[u32], time_of_row: &[u32]) -> Buckets<u32> {
    let count = (subject_of_row.iter().max()).map_or(0, |&last| last as usize + 1);
    let subjects = subject_of_row.iter().map(|&subject| subject as usize);
    let mut rows = Buckets::new(count, subjects.zip(0..));
    for subject in 0..count {
        let rows = rows.of_mut(subject);
        rows.sort_unstable_by_key(|&row| time_of_row[row as usize]);
    }
    rows
}
