//! Estimates, means and effects.

use super::{
    Block, Cell, Manner, Row, defined, framed, labels, limit_columns, remarked, sentences, table,
    text, whole,
};
use crate::results::{Estimate, Estimates};

/// Past this many rows, a sentence for each would be of no use.
pub const MOST_SENTENCES: usize = 15;

pub fn margin_heading(estimates: &Estimates) -> &'static str {
    if estimates.slope.is_some() {
        "Slope"
    } else {
        "Mean"
    }
}

/// Which columns of figures a table of estimates has.
pub struct Figures<'a> {
    /// The heading of the estimates themselves.
    pub name: &'a str,
    pub confidence: f64,
    pub has_tests: bool,
    /// The heading of the estimates on the original scale, if they have one.
    pub original: Option<&'a str>,
}

impl Figures<'_> {
    pub fn columns(&self) -> Vec<String> {
        let limits = limit_columns(self.confidence);
        let with_limits = |name: &str| [name.to_owned(), limits[0].clone(), limits[1].clone()];

        let mut columns = [self.name, "SE", "df", &limits[0], &limits[1]]
            .map(String::from)
            .to_vec();
        columns.extend(
            self.has_tests
                .then(|| ["t", "p"].map(String::from))
                .into_iter()
                .flatten(),
        );
        columns.extend(self.original.into_iter().flat_map(with_limits));
        columns
    }

    pub fn row(&self, leading: impl IntoIterator<Item = Cell>, own: &Estimate) -> Row {
        let number = |value: Option<f64>| defined(Cell::Number, value);
        let mut cells: Vec<Cell> = leading.into_iter().collect();
        cells.extend([
            number(own.estimate),
            number(own.se),
            defined(Cell::Df, own.df),
            number(own.lower),
            number(own.upper),
        ]);

        if self.has_tests {
            cells.extend([
                defined(Cell::Statistic, own.t),
                defined(Cell::Probability, own.p),
            ]);
        }
        if self.original.is_some() {
            cells.extend(
                own.back
                    .as_ref()
                    .map_or([None; 3], |back| [back.estimate, back.lower, back.upper])
                    .map(number),
            );
        }
        remarked(cells, &own.remark)
    }
}

/// With `has_tests`, each row has its t and p.
pub fn estimates(estimates: &Estimates, has_tests: bool, manner: Manner) -> Vec<Block> {
    let heading = manner.heading(&estimates.title, &estimates.responses);
    let Some(first) = estimates.rows.first() else {
        return framed(heading, [], &estimates.notes);
    };

    // One function of several responses is one table.
    let is_by_response = first.levels.is_none()
        && estimates.responses.len() > 1
        && estimates.rows.len() == estimates.responses.len();
    let leading = |own: &Estimate| match (&own.source, own.n) {
        (Some(source), _) => vec![
            manner.term(source),
            if own.label == *source {
                Cell::Blank
            } else {
                text(&own.label)
            },
        ],
        (None, Some(n)) => labels(own.levels.as_ref()).chain([whole(n)]).collect(),
        (None, None) if is_by_response => vec![Cell::Text(manner.captions.of(&own.response))],
        (None, None) => vec![text(&own.label)],
    };
    let names = match (&first.source, first.n) {
        (Some(_), _) => vec!["Source".into(), "Level".into()],
        (None, Some(_)) => [manner.factors(first.levels.as_ref()), vec!["n".into()]].concat(),
        (None, None) => vec![
            if is_by_response {
                "Response"
            } else {
                "Function"
            }
            .into(),
        ],
    };

    let of = |response: Option<&String>| {
        let rows: Vec<&Estimate> = estimates
            .rows
            .iter()
            .filter(|own| response.is_none_or(|response| own.response == *response))
            .collect();
        let figures = Figures {
            name: if has_tests {
                "Estimate"
            } else {
                margin_heading(estimates)
            },
            confidence: estimates.confidence,
            has_tests,
            original: rows
                .iter()
                .any(|own| own.back.is_some())
                .then_some("Original scale"),
        };

        let has_sentences = manner.is_apa()
            && has_tests
            && first.source.is_none()
            && !is_by_response
            && rows.len() <= MOST_SENTENCES;
        let sentence = |own: &&Estimate| {
            sentences::of_estimate(
                &format!("The estimate of {}", own.label),
                own,
                estimates.confidence,
                None,
                manner,
            )
        };
        let table = table(
            [names.clone(), figures.columns()].concat(),
            rows.iter().map(|own| figures.row(leading(own), own)),
        );
        [table]
            .into_iter()
            .chain(rows.iter().filter(|_| has_sentences).filter_map(sentence))
            .collect()
    };

    let body = if is_by_response {
        of(None)
    } else {
        manner.in_turn(&estimates.responses, |response| of(Some(response)))
    };
    framed(heading, body, &estimates.notes)
}
