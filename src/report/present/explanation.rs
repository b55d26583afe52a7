//! The hypothesis behind each row.

use super::{Block, Manner, framed};
use crate::results::Explanation;

fn sentence(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().map_or(String::new(), |first| {
        format!("{}{}.", first.to_uppercase(), characters.as_str())
    })
}

pub fn explanation(explanation: &Explanation, manner: Manner) -> Vec<Block> {
    let mut body = Vec::new();
    for row in &explanation.rows {
        body.push(Block::Subheading(format!("{}, {} df", row.source, row.df)));
        let counts = (row.depends_on_counts == Some(true)).then(|| {
            "It depends on the cell counts, so it would change with the number of observations."
                .to_owned()
        });
        let words = row
            .meaning
            .iter()
            .map(|meaning| format!("In words: {meaning}."))
            .chain(counts)
            .chain(row.error.as_ref().map(ToString::to_string))
            .chain(
                row.remarks
                    .iter()
                    .map(|remark| sentence(&remark.to_string())),
            );
        body.extend(
            Some(words.collect::<Vec<_>>().join(" "))
                .filter(|words| !words.is_empty())
                .map(Block::Note),
        );
        body.extend(row.statement.clone().map(Block::Script));
    }
    framed(
        manner.heading(&explanation.title, &[]),
        body,
        &explanation.notes,
    )
}
