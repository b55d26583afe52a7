//! The likely cause of a fault in a row, where the row alone does not show it.

use indexmap::IndexSet;

use super::advice::{exclusion, written_labels};
use crate::data::label::Label;
use crate::data::missing::is_missing_number;
use crate::data::number::is_numeral;
use crate::data::plan::Plan;
use crate::data::plan::source::Operand;
use crate::data::table::place::{Cure, Fault};

/// Words right under the headings of numbers are units, or a second row of headings.
pub fn with_cause(fault: Fault, plan: &Plan, line: u64) -> Fault {
    if fault.cure() != Some(Cure::ReadingAsText) {
        return fault;
    }
    let (rows, columns) = (&plan.header.first_rows, plan.number_columns());
    let has_numbers = |values: &[String]| {
        (columns.iter()).any(|&column| values.get(column).is_some_and(|value| is_numeral(value)))
    };
    let leading = &rows[..rows
        .iter()
        .position(|(_, values)| has_numbers(values))
        .unwrap_or(0)];
    if !leading.iter().any(|row| row.0 == line) {
        return with_numeric_columns(fault, plan);
    }

    // The table's body is one operand, which reads all the levels of wide data.
    let words_of = |operand: &Operand| -> Vec<Label> {
        let own = operand
            .as_label
            .column()
            .map_or(plan.wide.columns.clone(), |column| vec![column]);
        let values = leading
            .iter()
            .flat_map(|(_, values)| own.iter().filter_map(|&column| values.get(column)));
        let words = values
            .filter(|value| !is_missing_number(value))
            .map(|value| Label::new(value));
        Vec::from_iter(words.collect::<IndexSet<_>>())
    };
    let mut operands = plan
        .operands
        .iter()
        .map(|operand| (operand, words_of(operand)));
    let Some((operand, words)) = operands.rfind(|(_, words)| !words.is_empty()) else {
        return fault;
    };

    let lines = plan.place.some_lines(leading.iter().map(|row| row.0));
    fault.with_first_help(format!(
        "what stands under the header may be units or more headings ({lines}); to leave \
         that out, {}",
        exclusion(plan.request, &operand.name, &words)
    ))
}

/// With no declared levels, a column of remarks is taken for a level of a wide table.
fn with_numeric_columns(fault: Fault, plan: &Plan) -> Fault {
    let &[factor] = plan.request.layout.wide_factors() else {
        return fault;
    };
    let (factor, header) = (&plan.request.factors[factor], plan.header);
    let has_numbers = |&&column: &&usize| {
        let mut values = header.first_rows.iter().filter_map(|row| row.1.get(column));
        values.any(|value| is_numeral(value))
    };
    let (numeric, others): (Vec<usize>, Vec<usize>) =
        plan.wide.columns.iter().partition(has_numbers);

    let is_at_fault = |&column: &usize| fault.column() == Some(header.heading(column));
    if factor.levels.is_some() || numeric.is_empty() || !others.iter().any(is_at_fault) {
        return fault;
    }
    let levels = written_labels(numeric.iter().map(|&column| &header.headings[column]));
    fault.with_first_help(format!(
        "to read only the columns of numbers, list them:\nfactor {}: {levels}",
        factor.name
    ))
}
