//! Labels and scales, in place of the names in headings.

use crate::diagnostic::words::list;
use crate::results::Captions;
use crate::results::facts::Title;

impl Captions {
    /// A variable: `Grain yield (t/ha)`, `log(time)` or `y = log(time)`.
    pub(crate) fn of(&self, name: &str) -> String {
        match (self.labels.get(name), self.scales.get(name)) {
            (Some(label), Some(scale)) => format!("{label} [as {scale}]"),
            (Some(label), None) => label.clone(),
            (None, Some(scale)) if scale.contains(&format!("({name}")) => scale.clone(),
            (None, Some(scale)) => format!("{name} = {scale}"),
            (None, None) => name.to_owned(),
        }
    }

    /// A term, or a list of factors. It stays as it is written unless one of them has a label.
    pub(crate) fn of_term(&self, term: &str) -> String {
        let marks = ['*', '(', ')', ','];
        let pieces = || {
            term.split_inclusive(marks)
                .map(|piece| (piece, piece.trim_end_matches(marks).trim_start()))
        };
        if pieces().all(|(_, name)| !self.labels.contains_key(name)) {
            return term.to_owned();
        }

        let captioned = |(piece, name): (&str, &str)| {
            let piece = piece.replace('*', " × ").replace('(', " (");
            self.labels
                .get(name)
                .map_or(piece.clone(), |label| piece.replacen(name, label, 1))
        };
        pieces().map(captioned).collect()
    }

    /// A term in a sentence, where an interaction always has the sign ×.
    pub(crate) fn in_prose(&self, term: &str) -> String {
        match self.of_term(term) {
            unlabelled if unlabelled == term => term.replace('*', " × "),
            labelled => labelled,
        }
    }

    fn in_title(&self, title: &mut Title) {
        let variables =
            |names: &mut [String]| names.iter_mut().for_each(|name| *name = self.of(name));

        match title {
            Title::Table { responses, .. }
            | Title::HypothesesOfTable { responses, .. }
            | Title::Effects(responses)
            | Title::Variances(responses) => variables(responses),
            Title::Means {
                responses,
                slope,
                factors,
            } => [responses, slope.as_mut_slice(), factors]
                .into_iter()
                .for_each(variables),
            Title::Cells { responses, by } => {
                [&mut responses[..], by].into_iter().for_each(variables)
            }
            Title::Fit {
                responses,
                covariate,
            } => [responses, std::slice::from_mut(covariate)]
                .into_iter()
                .for_each(variables),
            Title::Differences {
                responses,
                slope,
                term,
            } => {
                [responses, slope.as_mut_slice()]
                    .into_iter()
                    .for_each(variables);
                *term = self.of_term(term);
            }
            Title::Predictions { responses, term } => {
                variables(responses);
                *term = self.of_term(term);
            }
            Title::Covariances { response, term, .. } => {
                (*response, *term) = (self.of(response), self.of_term(term))
            }
            Title::Plotted(inner) | Title::Power(inner) => self.in_title(inner),
            _ => {}
        }
    }

    /// The heading of a result about these responses. One that echoes its command on a terminal is
    /// put in words for a report.
    pub(crate) fn heading(&self, title: &Title, responses: &[String], is_report: bool) -> String {
        let captions = list(responses.iter().map(|name| self.of(name)), 6);
        let by_words = |by: &Option<String>| {
            by.as_ref().map_or(String::new(), |by| {
                format!(" at each level of {}", self.of_term(by))
            })
        };
        let is_transformed = responses.iter().any(|name| self.scales.contains_key(name));

        match title {
            Title::Test { name, by } if is_report => {
                let subject = name
                    .as_ref()
                    .map_or("a hypothesis".into(), |name| self.of_term(name));
                format!("Test of {subject}{}, for {captions}", by_words(by))
            }
            Title::Trend { term, by } if is_report => format!(
                "Trends in {captions} over {}{}",
                self.of_term(term),
                by_words(by)
            ),
            Title::Estimate(name) if is_report => format!("Estimate of {name}, for {captions}"),
            Title::Test { .. } | Title::Trend { .. } | Title::Estimate(_) | Title::Reduction(_)
                if is_transformed =>
            {
                format!("{title} on {captions}")
            }
            Title::Power(of) if is_transformed && !matches!(**of, Title::Table { .. }) => {
                format!("{title} on {captions}")
            }
            _ => {
                let mut title = title.clone();
                self.in_title(&mut title);
                title.to_string()
            }
        }
    }
}
