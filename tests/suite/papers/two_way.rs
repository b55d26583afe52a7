//! The worked example in chapter IV of the thesis on non-orthogonal two-way classifications.

use crate::support::*;

#[test]
fn the_effects_of_a_sparse_layout() {
    let data = "1 3: 2\n1 4: 1\n2 3: 1\n2 4: 2\n3 1: 1\n3 2: 5\n3 4: 6";
    let effects = rows(&format!(
        "factor row, col\ndata {{\n{data}\n}}\nmodel row + col\neffects"
    ));
    assert_eq!(effects.len(), 8);
    effects
        .iter()
        .zip([1.5, -1.5, -1.5, 3.0, -3.5, 0.5, 1.5, 1.5])
        .for_each(|(row, printed)| assert_close(&row["estimate"], printed));
}
