//! The `within` statement: an error that is stated, for summary data that gives no spread.

use nalgebra::DMatrix;

use super::Resolver;
use crate::data::{Layout, Summary};
use crate::design::Schema;
use crate::diagnostic::words::{count, list};
use crate::diagnostic::{Code, Diagnostic, Result, limits};
use crate::inference::Within;
use crate::syntax::tree::Word;

fn number(word: &Word) -> Result<f64> {
    word.text
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .ok_or_else(|| {
            Diagnostic::new(Code::Invalid, format!("{} is too large", word.text)).at(&word.span)
        })
}

pub fn within(df: &Word, rows: &[Vec<Word>]) -> Result<Within> {
    let fault = |message: &str, word: &Word| Diagnostic::new(Code::Data, message).at(&word.span);
    let count = Some(number(df)?).filter(|df| df.fract() == 0.0 && (1.0..=1e15).contains(df));
    let count = count.ok_or_else(|| {
        fault(
            "the within-cell df must be a whole number of at least 1",
            df,
        )
    })?;
    limits::VARIABLES.check(rows.len())?;
    if let Some(row) = rows.iter().find(|row| row.len() != rows.len()) {
        return Err(fault(
            "the matrix must be square, with a row and a column for each response",
            &row[0],
        )
        .with_help("part its rows with `;`"));
    }
    let values = rows
        .iter()
        .flatten()
        .map(number)
        .collect::<Result<Vec<_>>>()?;
    let sscp = DMatrix::from_row_slice(rows.len(), rows.len(), &values);
    for (row, column) in (0..rows.len()).flat_map(|row| (0..=row).map(move |column| (row, column)))
    {
        let word = &rows[row][column];
        if sscp[(row, column)] != sscp[(column, row)] {
            return Err(fault(
                &format!(
                    "the matrix is not symmetric: this is {}, and its mirror image is {}",
                    word.text, rows[column][row].text
                ),
                word,
            ));
        }
        if row == column && sscp[(row, row)] < 0.0 {
            return Err(fault("a sum of squares cannot be negative", word));
        }
    }
    let scales = sscp.diagonal().map(|square| {
        if square > 0.0 {
            square.sqrt().recip()
        } else {
            1e100
        }
    });
    let correlations = DMatrix::from_fn(rows.len(), rows.len(), |row, column| {
        (sscp[(row, column)] * scales[row] * scales[column]).clamp(-2.0, 2.0)
    });
    if correlations.symmetric_eigenvalues().min() < -1e-12 {
        let last = rows[rows.len() - 1].last().unwrap_or(df);
        let error = Diagnostic::new(
            Code::Data,
            "the matrix is not positive semi-definite, so no data could have given it",
        );
        return Err(error.at(&rows[0][0].span.to(&last.span)).with_help(
            "a sum of products is too large for its sums of squares; check the figures",
        ));
    }
    Ok(Within {
        df: count as u64,
        sscp,
    })
}

impl Resolver {
    /// The `within` statement, for the responses now declared, if it applies to this data.
    pub(super) fn within(&self, schema: &Schema, summary: &Summary) -> Result<Option<Within>> {
        let Some(stated) = &self.state.within else {
            return Ok(None);
        };
        let fault = |message: String| Diagnostic::new(Code::Data, message).at(&stated.span);
        let is_summary = self
            .cache
            .request()
            .is_some_and(|request| request.layout == Layout::Summary);
        if !is_summary
            || summary.spread.is_some() && summary.counts.iter().any(|count| *count > 1.0)
        {
            let error = fault("the data already give the spread within cells".into()).with_help(
                "`within` is for `data summary` with no `sd` or `var`; remove one of the two",
            );
            return if self.state.within_is_newer {
                Err(error)
            } else {
                Ok(None)
            };
        }
        let (size, within) = (stated.within.sscp.nrows(), &stated.within);
        let known: Option<Vec<usize>> = schema
            .responses
            .iter()
            .map(|name| stated.responses.iter().position(|other| other == name))
            .collect();
        match known.filter(|_| stated.responses.len() == size) {
            Some(kept) => Ok(Some(Within {
                df: within.df,
                sscp: within.sscp.select_rows(&kept).select_columns(&kept),
            })),
            None if size == schema.responses.len() => Ok(Some(within.clone())),
            None => Err(fault(format!(
                "this is the error of {}, and the script has {}",
                count(size, "response"),
                list(&schema.responses, 8)
            ))
            .with_help(
                "give a matrix with a row for each response, as in: ss [44.6 17.9; 17.9 31.1]",
            )),
        }
    }
}
