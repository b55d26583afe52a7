//! Which cells exist, given nesting and absent cells.
//!
//! Factors tied together by either form a component, whose combinations are listed. Components
//! cross freely, so the whole product is never listed.

use foldhash::{HashMap, HashSet};

use super::cells::{Cell, Cells, Selection, projected};
use super::schema::Schema;
use super::term::{FactorSet, is_subset, members};
use crate::diagnostic::{Result, limits};

/// `filled` gives the pairs that exist of a nested factor and its parents.
pub fn components(
    schema: &Schema,
    sizes: &[usize],
    absent: &[Selection],
    filled: &Cells,
) -> Result<Vec<Cells>> {
    let mut sets: Vec<FactorSet> = (0..sizes.len()).map(|factor| 1 << factor).collect();
    let ties = schema
        .parents
        .iter()
        .enumerate()
        .map(|(factor, parents)| parents | 1 << factor);
    for tie in ties
        .chain(absent.iter().map(Selection::named))
        .filter(|&tie| tie != 0)
    {
        let joined = sets
            .iter()
            .filter(|&set| set & tie != 0)
            .fold(0, |joined, set| joined | set);
        sets.retain(|set| set & tie == 0);
        sets.push(joined);
    }
    sets.sort_by_key(|set| set.trailing_zeros());

    let excluded = excluded(absent)?;
    let component = |set: FactorSet| {
        if set.count_ones() == 1 && !excluded.contains_key(&set) {
            let size = sizes[set.trailing_zeros() as usize];
            return Ok(Cells::new(set, sizes, (0..size as u32).collect(), size));
        }

        let mut cells = crossed(schema, sizes, set, filled)?;
        for (&named, gone) in excluded.iter().filter(|entry| is_subset(*entry.0, set)) {
            cells.retain(|cell| !gone.contains(&projected(cell, named)));
        }
        Ok(Cells::from_list(set, sizes, cells))
    };
    sets.into_iter().map(component).collect()
}

/// The absent combinations, by the factors that name them.
fn excluded(absent: &[Selection]) -> Result<HashMap<FactorSet, HashSet<Cell>>> {
    let (mut excluded, mut listed) = (HashMap::<FactorSet, HashSet<Cell>>::default(), 0usize);
    for selection in absent {
        let size = selection
            .0
            .iter()
            .flatten()
            .fold(1usize, |size, levels| size.saturating_mul(levels.len()));
        listed = listed.saturating_add(size);
        limits::LISTED_CELLS.check(listed)?;

        let mut cells = vec![vec![0; selection.0.len()]];
        for (factor, levels) in selection.0.iter().enumerate() {
            if let Some(levels) = levels {
                cells = cells
                    .iter()
                    .flat_map(|cell| levels.iter().map(|&level| with(cell, factor, level)))
                    .collect();
            }
        }
        excluded.entry(selection.named()).or_default().extend(cells);
    }
    Ok(excluded)
}

fn with(cell: &[u32], factor: usize, level: u32) -> Cell {
    let mut cell = cell.to_vec();
    cell[factor] = level;
    cell
}

/// Every combination of the factors that nesting allows.
pub fn crossed(
    schema: &Schema,
    sizes: &[usize],
    set: FactorSet,
    filled: &Cells,
) -> Result<Vec<Cell>> {
    let mut order: Vec<usize> = members(set).collect();
    order.sort_by_key(|&factor| schema.depth(factor));
    let mut cells = vec![vec![0; sizes.len()]];

    for factor in order {
        let parents = schema.parents[factor];
        let mut children: HashMap<Cell, Vec<u32>> = HashMap::default();
        if parents == 0 {
            children.insert(vec![0; sizes.len()], (0..sizes[factor] as u32).collect());
        } else {
            for &cell in &filled.classes(parents | 1 << factor).first {
                children
                    .entry(filled.cell(cell as usize, parents))
                    .or_default()
                    .push(filled.level(cell as usize, factor));
            }
        }

        let levels = |cell: &Cell| {
            children
                .get(&projected(cell, parents))
                .map_or(&[][..], Vec::as_slice)
        };
        limits::LISTED_CELLS.check(cells.iter().map(|cell| levels(cell).len()).sum())?;
        cells = cells
            .iter()
            .flat_map(|cell| levels(cell).iter().map(|&level| with(cell, factor, level)))
            .collect();
    }
    Ok(cells)
}
