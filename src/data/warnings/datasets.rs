//! Where the program that wrote a file would read it otherwise.

use foldhash::HashMap;

use crate::data::dataset::DatasetColumn;
use crate::data::label::Label;
use crate::data::plan::Plan;
use crate::data::table::place::shown;
use crate::diagnostic::{Code, Diagnostic};

pub fn dataset_warnings(plan: &Plan) -> impl Iterator<Item = Diagnostic> {
    let factors = plan
        .factors
        .iter()
        .filter_map(|&source| plan.stored(source));
    (factors.filter_map(|column| shared_label(column, plan))).chain(case_weights(plan))
}

fn shared_label(column: &DatasetColumn, plan: &Plan) -> Option<Diagnostic> {
    let mut codes = HashMap::default();
    let (label, first, second) = column.value_labels.iter().find_map(|(code, label)| {
        let is_level =
            !label.trim().is_empty() && !plan.request.options.missing.contains(&code.label());
        let earlier = is_level.then(|| codes.insert(Label::new(label), code))??;
        (earlier != code).then(|| (label, earlier.label(), code.label()))
    })?;

    let fact = format!(
        "in {}, the codes {} and {} of {} share the label {}, so they are one level",
        plan.place.name(),
        shown(first.text()),
        shown(second.text()),
        shown(&column.name),
        shown(label)
    );
    let help = "to keep them apart, give each code a label of its own in the file";
    Some(Diagnostic::new(Code::SimilarLevels, fact).with_help(help))
}

/// In a summary, the weight is likely to be read as the count.
fn case_weights(plan: &Plan) -> Option<Diagnostic> {
    let mut columns = plan.header.stored.iter().zip(&plan.used);
    let (column, _) = columns.find(|&(column, &is_used)| column.is_case_weight && !is_used)?;

    let fact = format!(
        "{} was saved with its cases weighted by {}, but here each row counts once",
        plan.place.name(),
        shown(&column.name)
    );
    let help = "if a row stands for that many observations, name the column `n` and use \
                `data summary`; if it is a precision, declare it with `weight`";
    Some(Diagnostic::new(Code::SuspectValues, fact).with_help(help))
}
