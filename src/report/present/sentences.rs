//! Sentences to paste into a paper, in the style of the American Psychological Association.

use super::{Block, Manner};
use crate::report::block::Phrase;
use crate::report::wording::rounded;
use crate::results::{Estimate, FTest, JointTest};

fn words(text: impl Into<String>) -> Phrase {
    Phrase::Words(text.into())
}

fn symbol(text: &str) -> Phrase {
    Phrase::Symbol(text.to_owned())
}

/// `F(2, 54) = 4.11, p = .022`.
fn statistic(name: &str, df: &[f64], value: f64, p: f64, manner: Manner) -> [Phrase; 4] {
    let rounding = manner.rounding;
    let df: Vec<String> = df.iter().map(|&df| rounding.df(df)).collect();

    [
        symbol(name),
        words(format!(
            "({}) = {}, ",
            df.join(", "),
            rounding.statistic(value)
        )),
        symbol("p"),
        words(format!(" {}", rounding.probability_with_relation(p))),
    ]
}

fn verdict(noun: &str, source: &str, p: f64, alpha: f64, manner: Manner) -> Phrase {
    let negation = if p < alpha { "" } else { "not " };
    words(format!(
        "The {noun} of {} was {negation}significant, ",
        manner.captions.in_prose(source)
    ))
}

/// With the Greenhouse-Geisser correction, if the row has one; `None` if the test is undefined.
pub fn of_test(test: &FTest, is_term: bool, alpha: f64, manner: Manner) -> Option<Block> {
    let (epsilon, p) = test
        .sphericity
        .as_ref()
        .map_or((1.0, test.p), |found| (found.gg, Some(found.p_gg)));
    let share = |value: f64| manner.rounding.share(value);

    let noun = if is_term { "effect" } else { "test" };
    let mut phrases = vec![verdict(noun, &test.source, p?, alpha, manner)];
    phrases.extend(statistic(
        "F",
        &[epsilon * test.df, epsilon * test.error_df?],
        test.f?,
        p?,
        manner,
    ));
    phrases.extend(
        test.sphericity
            .as_ref()
            .map(|_| words(format!(" (Greenhouse-Geisser ε = {})", share(epsilon)))),
    );

    if let Some((sizes, size)) = test
        .sizes
        .as_ref()
        .and_then(|sizes| Some((sizes, sizes.partial_eta2_from_f?)))
    {
        phrases.extend([
            words(", η"),
            Phrase::Subscript("p".into()),
            words(format!("² = {}", share(size))),
        ]);
        let interval = sizes.partial_eta2_lower.zip(sizes.partial_eta2_upper);
        phrases.extend(interval.map(|(lower, upper)| {
            words(format!(
                ", {}% CI [{}, {}]",
                rounded(100.0 - 200.0 * alpha.min(0.5)),
                share(lower),
                share(upper)
            ))
        }));
    }

    phrases.push(words("."));
    Some(Block::Sentence(phrases))
}

pub fn of_joint_test(test: &JointTest, alpha: f64, manner: Manner) -> Option<Block> {
    let wilks = &test.wilks;

    let mut phrases = vec![
        verdict("test", &test.source, wilks.p?, alpha, manner),
        words(format!(
            "Wilks' Λ = {}, ",
            manner.rounding.share(wilks.value?)
        )),
    ];
    phrases.extend(statistic(
        "F",
        &[wilks.df1?, wilks.df2?],
        wilks.f?,
        wilks.p?,
        manner,
    ));
    phrases.push(words("."));
    Some(Block::Sentence(phrases))
}

/// For an estimate or a difference, which `subject` names.
pub fn of_estimate(
    subject: &str,
    row: &Estimate,
    confidence: f64,
    adjustment: Option<&str>,
    manner: Manner,
) -> Option<Block> {
    let number = |value: f64| manner.rounding.number(value);
    let interval = row
        .lower
        .zip(row.upper)
        .map_or(String::new(), |(lower, upper)| {
            format!(
                " {}% CI [{}, {}],",
                rounded(100.0 * confidence),
                number(lower),
                number(upper)
            )
        });

    let mut phrases = vec![words(format!(
        "{subject} was {},{interval} ",
        number(row.estimate?)
    ))];
    phrases.extend(statistic("t", &[row.df?], row.t?, row.p?, manner));
    phrases.extend(adjustment.map(|name| words(format!(" ({name})"))));
    if let Some(d) = row.size.as_ref().and_then(|size| size.d) {
        phrases.extend([
            words(", "),
            symbol("d"),
            words(format!(" = {}", manner.rounding.statistic(d))),
        ]);
    }

    phrases.push(words("."));
    Some(Block::Sentence(phrases))
}
