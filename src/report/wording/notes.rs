//! The notes under a result.

use std::fmt::{Display, Formatter, Result};

use super::choices::{adjective, adjustment_phrase, modifier, rounded};
use crate::diagnostic::words::{count, list};
use crate::results::Method;
use crate::results::facts::{Adjustment, CovariateValue, Estimand, Nesting, Note, Weighting};

fn means_at(places: &[(String, CovariateValue)]) -> String {
    let place = |(name, value): &(String, CovariateValue)| match value {
        CovariateValue::Mean(mean) => format!("{name} = {} (its mean)", rounded(*mean)),
        CovariateValue::Following(value) => format!("{name} = {} (which follows)", rounded(*value)),
        CovariateValue::Stated(value) => format!("{name} = {value}"),
    };
    format!("Means are taken at {}.", list(places.iter().map(place), 12))
}

fn averaged_over(factors: &[String], weighting: Weighting) -> String {
    let how = match weighting {
        Weighting::Equal => "with equal weights",
        Weighting::Modified => "with equal weights on the estimable cells only",
        Weighting::Weighted => "weighted by the cell counts",
        Weighting::Proportional => "weighted by their marginal counts",
    };
    format!("Averaged over the levels of {}, {how}.", list(factors, 8))
}

fn adjusted(adjustment: Adjustment, method: Method, within: &str) -> String {
    let how = adjustment_phrase(adjustment, method);

    match adjustment.gives_intervals() {
        true => format!("The p-values and intervals are {how}{within}."),
        false => format!("The p-values are {how}{within}, which gives no intervals."),
    }
}

fn differences_lost(lost: usize, has_letters: bool, is_modified: bool) -> String {
    let letters = if has_letters {
        "; such levels share no letter, though they are not shown to differ"
    } else {
        ""
    };
    let modified = if is_modified {
        ""
    } else {
        " Adding `using modified` averages only the cells that can."
    };

    format!(
        "{} cannot be estimated{letters}.{modified}",
        count(lost, "difference")
    )
}

fn bias(term: &str, response: Option<&String>, alpha: f64, is_significant: bool) -> String {
    let on = response.map_or(String::new(), |response| format!(" on {response}"));
    let (augmented, exact) = if is_significant {
        ("not significant", "is")
    } else {
        ("significant", "is not")
    };

    format!(
        "The bias changes the conclusion for {term}{on}: at alpha = {alpha} it looks {augmented} in the \
         augmented table, but in the exact test it {exact}."
    )
}

fn estimable(estimand: Estimand, all: usize, lost: &[String]) -> String {
    let noun = match estimand {
        Estimand::Function => "function",
        Estimand::Mean => "mean",
        Estimand::Effect => "effect",
        Estimand::Difference => "difference",
    };

    match (lost.len(), all) {
        (0, 1) => "It can be estimated.".to_owned(),
        (0, _) => format!("All {} can be estimated.", count(all, noun)),
        (some, _) => format!(
            "Of {}, {some} cannot be estimated: {}.",
            count(all, noun),
            list(lost, 8)
        ),
    }
}

fn spacing(factor: &str, is_by_value: bool, across: &[String]) -> String {
    let spacing = match is_by_value {
        true => format!("The levels of {factor} are spaced by their values."),
        false => format!(
            "The labels of {factor} are not all numbers, so its levels are taken as equally spaced, in their order."
        ),
    };

    match across {
        [] => spacing,
        _ => format!(
            "{spacing} Each row tests that its trend is the same at every level of {}.",
            list(across, 6)
        ),
    }
}

fn sizes(confidence: f64, has_other_errors: bool) -> String {
    let more = if has_other_errors {
        " Partial η² and ω² come from each row's F and df; generalised η² needs the sums of squares of every stratum."
    } else {
        ""
    };
    format!(
        "The interval of partial η² is {}%, which matches the one-sided F test.{more}",
        rounded(100.0 * confidence)
    )
}

fn sentence(note: &Note) -> String {
    match note {
        Note::MeansAt(places) => means_at(places),
        Note::AveragesAre(weighting) => format!("Averages are {} means.", adjective(*weighting)),
        Note::AveragedOver { factors, weighting } => averaged_over(factors, *weighting),
        Note::EqualByAssumption(factors) => format!(
            "The model leaves out {}, so those levels are equal by assumption.",
            list(factors, 8)
        ),
        Note::TermNotInModel(term) => {
            format!("The model has no {term}, so these follow from its other terms.")
        }
        Note::SomeMeansLost { term } => format!(
            "Some means cannot be estimated. `means {term} using modified` averages only the cells that can."
        ),
        Note::LooksNested(Nesting { child, parent }) => format!(
            "Each level of {child} occurs with only one level of {parent}. If it is nested, declare \
             `factor {child} in {parent}`."
        ),
        Note::NestsFirst { factor, parents } => format!(
            "The levels of {factor} are averaged within each {} first, so one in a small nest counts for more.", list(parents, 6)),
        Note::OriginalScale => "On the original scale a mean estimates the median, and its interval is not symmetric.".into(),
        Note::NotAContrast => "The weights do not sum to 0, so this is not a contrast: it depends on where the response's zero lies. \
            To compare with an average, divide by the number of means.".into(),
        Note::OfData(sentence) => sentence.clone(),
        Note::OfErrors(note) => note.to_string(),

        Note::ErrorAgainst { term, df } => {
            format!("Standard errors use the mean square of {term}, on {df} df.")
        }
        Note::AbsentCells(kind) => format!(
            "Some cells do not exist, so a row may not compare simple averages; see `explain anova {}`.",
            modifier(*kind)
        ),
        Note::TestedAtZero { term, covariates } => format!(
            "The model has separate slopes, so {term} is tested at {}, as in SAS. `test {term}` tests it at the mean.",
            list(covariates.iter().map(|name| format!("{name} = 0")), 6)
        ),
        Note::TestedUnderConstraints => "Every row is tested under the constraints.".into(),
        Note::HypothesisNotWritten => {
            "The hypothesis is not written out: it is too long, or rests on a covariate \
             that is confounded with the factors."
                .into()
        }
        Note::AlreadySpanned {
            added,
            by,
            reduction,
        } => format!(
            "This is exactly 0: the columns of {by} already span those of {added}. `R*({reduction})` imposes \
             sum-to-zero restrictions first, which gives Yates' weighted squares of means."
        ),
        Note::AddsNothing(terms) => {
            format!("This is exactly 0: in this design, {terms} adds nothing to the other terms.")
        }
        Note::ReductionIgnoresConstraints => {
            "A reduction depends only on the terms that it names, not on the constraints.".into()
        }

        Note::SlicesWithoutInteraction(term) => format!("The model has no {term} interaction, so the slices are alike by assumption."),
        Note::NotUsualInNests { terms, kind } => format!(
            "The nests are unequal, so the row for {} weights them by their numbers of levels, where `test {}` weights them equally. \
             See `explain anova {}`.", list(terms, 6), terms[0], modifier(*kind)),
        Note::LevelOrder { factor, is_of_lags, levels } => format!(
            "{} {factor} in the order {}. For another order, list them after `factor {factor}:`.",
            if *is_of_lags { "Lags count the levels of" } else { "The trend takes the levels of" }, list(levels, 8)),
        Note::Spacing { factor, is_by_value, across } => spacing(factor, *is_by_value, across),
        Note::Sizes { confidence, has_other_errors } => sizes(*confidence, *has_other_errors),
        Note::PowerAssumes { response, deviation, is_within } => format!(
            "The means of {response} are taken as the truth, with a standard deviation of {}, from {}.",
            rounded(*deviation), if *is_within { "within the cells" } else { "the model's residual" }),
        Note::NeededInEachCell { cells, target, alpha } => format!(
            "Power is at alpha = {alpha}, with the counts as they are. The n needed is the least in each of the {} that gives a power of {target}.",
            count(*cells, "filled cell")),

        Note::Adjusted { adjustment, method, within } => {
            let within = within.as_ref().map_or(String::new(), |by| format!(", within each level of {by}"));
            adjusted(*adjustment, *method, &within)
        }
        Note::AdjustedTogether { adjustment, by } => adjusted(*adjustment, Method::default(), &format!(", as one family over all levels of {by}")),
        Note::FamiliesOfOne(by) => format!(
            "Each level of {by} is a family of one difference, so nothing is adjusted. Adding `together` makes them one family."),
        Note::CohensD { has_other_errors } => format!(
            "Cohen's d is the difference over {}. Its interval is not adjusted.",
            if *has_other_errors { "the standard deviation of one observation, with every error in it" } else { "the residual standard deviation" }),
        Note::Ratios => "A ratio is that of the geometric means, on the original scale.".into(),
        Note::DifferencesLost {
            count,
            has_letters,
            is_modified,
        } => differences_lost(*count, *has_letters, *is_modified),
        Note::ControlLacking(families) => {
            format!("The control does not exist at {}.", list(families, 8))
        }
        Note::EffectsSumToZero => {
            "Each term's effects sum to zero over the levels of each of its factors.".into()
        }
        Note::EffectsLost => {
            "An effect is measured from an average over the whole layout, so a cell that the \
             model cannot supply loses it. `means` and `compare` need fewer cells."
                .into()
        }

        Note::NoPlotMissing => "No plot is missing, so the two tables are the same.".into(),
        Note::PlotsWithoutResponse => "The plots are the rows whose response is missing.".into(),
        Note::CellsFilledUp => {
            "No row lacks its response alone, so every cell was filled to the count of the fullest."
                .into()
        }
        Note::ResidualOfObserved { df } => format!(
            "Both F ratios use the residual of the observed data, on {df} df. Report the exact test."
        ),
        Note::BiasChangesConclusion {
            term,
            response,
            alpha,
            is_significant,
        } => bias(term, response.as_ref(), *alpha, *is_significant),
        Note::InsertedAtMeans(covariates) => format!(
            "The inserted plots are at the mean of {}.",
            list(covariates, 6)
        ),

        Note::CountsSummedOver(factors) => {
            format!("The counts are summed over {}.", list(factors, 8))
        }
        Note::LayoutTooLarge => {
            "The layout is too large to print. `plot design to \"design.svg\"` draws it.".into()
        }
        Note::CellsNamedBy(factors) => {
            format!("A cell is named by its levels of {}.", list(factors, 12))
        }
        Note::EmptyCellsLeftOut => "Empty cells are left out.".into(),
        Note::CellsAreWeighted => "The means are weighted, and each standard deviation is that of a row of weight 1.".into(),
        Note::RowForEachObservation => {
            "There is a row for each observation, in the order of the cells. An empty \
             cell's column is all 0."
                .into()
        }
        Note::RowsOfModel { formula, rows: 0 } => {
            format!("The model {formula} leaves every cell mean free.")
        }
        Note::RowsOfModel { formula, rows } => {
            format!("The model {formula} gives {}.", count(*rows, "row"))
        }
        Note::SlopesNotShown => "What the model says of the slopes is not shown.".into(),
        Note::CovariancesLost { term } => {
            format!("Some means cannot be estimated; `means {term}` says why.")
        }

        Note::Estimable { of, count, lost } => estimable(*of, *count, lost),
        Note::PlotsEstimable => "Every missing plot can be estimated.".into(),
    }
}

impl Display for Note {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(&sentence(self))
    }
}
