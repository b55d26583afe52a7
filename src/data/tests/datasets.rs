//! The lines that stand for a file of typed columns.

use super::*;
use crate::data::dataset::{DatasetColumn, LevelOrder, RowWriter, ValueCode};

fn graded() -> DatasetColumn {
    let codes = [(3.0, "high"), (-9.0, "refused"), (1.0, "low")];
    DatasetColumn {
        value_labels: codes
            .map(|(code, label)| (ValueCode::Number(code), label.to_owned()))
            .into(),
        ..DatasetColumn::default()
    }
}

#[test]
fn a_coded_value_is_written_as_its_label_and_as_its_number() {
    let single = DatasetColumn {
        is_single: true,
        ..DatasetColumn::default()
    };
    let mut rows = RowWriter::new(&[graded(), single], &labels("-9"));
    for code in [3.0, 2.0, -9.0, f64::NAN] {
        rows.number(code);
        rows.single(0.1);
        rows.end_row();
    }

    let line = |(label, code)| format!("{label},0.1,{code},{},0\n", f64::from(0.1_f32));
    let wanted = [("\"high\"", "3"), ("2", "2"), ("", "-9"), ("", "")].map(line);
    assert_eq!(rows.take(), wanted.concat());
}

#[test]
fn labels_are_ordered_by_their_codes() {
    let order = LevelOrder::of(&graded());
    let compare = |first, second| order.compare(&Label::new(first), &Label::new(second));
    assert_eq!(compare("low", "high"), Some(Ordering::Less));
    assert_eq!(compare("high", "2"), Some(Ordering::Greater));
    assert_eq!(compare("high", "unheard of"), None);
}
