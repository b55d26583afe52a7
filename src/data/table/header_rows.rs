//! Headers that take more than one row.

use foldhash::HashSet;

use super::header::Needs;
use super::records::Records;
use crate::data::number::is_numeral;

/// The rows of a header.
#[derive(Default)]
pub struct HeaderRows {
    /// The index of its last record.
    pub last: usize,
    /// Per column, its upper and lower heading, if they take two rows; and the one made of them.
    pub tiers: Vec<[String; 2]>,
    pub joined: Vec<String>,
    pub is_of_survey: bool,
}

impl HeaderRows {
    /// Looks above and below the record that has most of the folded `needs`.
    pub fn around(best: usize, text: &[u8], records: &Records, needs: &Needs) -> Self {
        let values = |index: usize| -> Vec<String> {
            let fields = records.get(text, index).fields();
            fields.map(|field| field.value().into_owned()).collect()
        };

        // Under its headings, Qualtrics writes the questions and then their identifiers.
        let has_identifiers = |&index: &usize| {
            (values(index).iter()).any(|value| value.starts_with("{\"ImportId\":"))
        };
        if let Some(last) = (best + 1..records.len()).take(2).find(has_identifiers) {
            return Self {
                last,
                is_of_survey: true,
                ..Self::default()
            };
        }

        let is_complete = needs.met_by(values(best).iter()).0 == needs.required().count();
        let uppers = best.checked_sub(1).into_iter().chain([best]);
        for upper in uppers.filter(|upper| upper + 1 < records.len()) {
            let is_tiered =
                needs.has_two_tiers && are_tiers(&values(upper), &values(upper + 1), needs);
            if is_complete && !is_tiered {
                continue;
            }

            let tiers = stacked(values(upper), values(upper + 1));
            let joined: Vec<String> = tiers.iter().map(|tiers| heading_of(tiers, needs)).collect();
            if needs.met_by(joined.iter()).0 == needs.required().count()
                && (is_tiered || is_no_observation(&tiers, &joined, needs))
            {
                return Self {
                    last: upper + 1,
                    tiers,
                    joined,
                    is_of_survey: false,
                };
            }
        }
        Self {
            last: best,
            ..Self::default()
        }
    }
}

fn is_needed(heading: &str, needs: &Needs) -> bool {
    needs.met_by([heading].iter()) != (0, 0)
}

/// Whether the upper row names groups of columns, and the lower one repeats its labels in each.
fn are_tiers(upper: &[String], lower: &[String], needs: &Needs) -> bool {
    let is_label = |value: &&String| !value.is_empty() && !is_needed(value, needs);
    let distinct = |row: &[String]| row.iter().filter(is_label).collect::<HashSet<_>>().len();
    let columns = lower.iter().filter(is_label).count();

    let has_value_below = |(above, below): (&String, &String)| {
        is_needed(above, needs) && !below.is_empty() && below != above
    };
    (2..columns).contains(&distinct(upper))
        && distinct(lower) < columns
        && !upper.iter().zip(lower).any(has_value_below)
}

/// An upper heading reaches to the right over the lower ones that have none, as a merged cell does.
fn stacked(mut upper: Vec<String>, mut lower: Vec<String>) -> Vec<[String; 2]> {
    let width = upper.len().max(lower.len());
    upper.resize(width, String::new());
    lower.resize(width, String::new());

    for column in 1..width {
        if upper[column].is_empty() && !lower[column].is_empty() && !lower[column - 1].is_empty() {
            upper[column] = upper[column - 1].clone();
        }
    }
    upper
        .into_iter()
        .zip(lower)
        .map(<[String; 2]>::from)
        .collect()
}

/// Both tiers, unless the script calls the column by one alone.
fn heading_of([upper, lower]: &[String; 2], needs: &Needs) -> String {
    let both = format!("{upper} {lower}").trim().to_owned();
    let needed = [&both, lower, upper]
        .into_iter()
        .find(|heading| is_needed(heading, needs));
    needed.unwrap_or(&both).clone()
}

/// A lower row with numbers is taken for headings only if the script names them in full.
fn is_no_observation(tiers: &[[String; 2]], joined: &[String], needs: &Needs) -> bool {
    let is_in_full = |([upper, lower], heading): (&[String; 2], &String)| {
        upper.is_empty() || lower.is_empty() || heading != upper && heading != lower
    };
    let mut needed = tiers
        .iter()
        .zip(joined)
        .filter(|(_, heading)| is_needed(heading, needs));
    !tiers.iter().any(|[_, lower]| is_numeral(lower)) || needed.all(is_in_full)
}
