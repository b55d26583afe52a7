//! The merged cells, hidden rows and formulas of an xlsx sheet (ECMA-376, part 1, section 18.3).

use foldhash::HashSet;
use quick_xml::events::BytesStart;

use super::archive::Archive;
use super::markup::{CellAddress, SheetMarkup, cell_address, cell_range};
use super::xml::{Node, attribute, walk};

/// The markup of the sheet with this index; `None` if its XML is damaged.
pub fn markup(archive: &mut Archive, index: usize) -> Option<SheetMarkup> {
    let Some((name, asks_calculation)) = locate(archive, index) else {
        return Some(SheetMarkup::default());
    };
    let mut sheet = SheetWalk::default();
    if archive.has_markup(&name) {
        walk(archive.entry(&name)?, |node| sheet.visit(node))?;
    }

    // A library that cannot calculate saves 0 for each formula, and asks Excel to mend that.
    if asks_calculation && !sheet.has_results {
        sheet.markup.uncalculated.append(&mut sheet.zeros);
        sheet.markup.uncalculated.sort_unstable();
    }
    Some(sheet.markup)
}

/// The sheet's entry in the archive, and whether the workbook asks to be calculated on opening.
fn locate(archive: &mut Archive, index: usize) -> Option<(String, bool)> {
    let (mut ids, mut asks_calculation) = (Vec::new(), false);
    walk(archive.entry("xl/workbook.xml")?, |node| match node {
        Node::Start("sheet", tag) => ids.push(attribute(tag, "id")),
        Node::Start("calcPr", tag) => asks_calculation = is_set(tag, "fullCalcOnLoad"),
        _ => {}
    })?;

    let (id, mut target) = (ids.get(index)?, None);
    walk(archive.entry("xl/_rels/workbook.xml.rels")?, |node| {
        if let Node::Start("Relationship", tag) = node
            && attribute(tag, "Id") == *id
        {
            target = attribute(tag, "Target");
        }
    })?;

    let target = target?;
    let name = target.trim_start_matches('/').trim_start_matches("xl/");
    Some((format!("xl/{name}"), asks_calculation))
}

fn is_set(tag: &BytesStart, name: &str) -> bool {
    matches!(attribute(tag, name).as_deref(), Some("1" | "true"))
}

#[derive(Default)]
struct SheetWalk {
    markup: SheetMarkup,
    line: u64,
    next_column: usize,
    cell: Cell,
    /// The text since the latest tag.
    text: String,
    /// The numbers of the shared formulas that are aggregates.
    shared_aggregates: HashSet<String>,
    /// The formulas whose value is 0, and whether any has another.
    zeros: Vec<CellAddress>,
    has_results: bool,
}

#[derive(Default)]
struct Cell {
    address: CellAddress,
    is_text: bool,
    formula: Option<String>,
    shared: Option<String>,
    value: String,
}

impl SheetWalk {
    fn visit(&mut self, node: Node) {
        match node {
            Node::Start("row", tag) => {
                let stated = attribute(tag, "r").and_then(|line| line.parse::<u32>().ok());
                (self.line, self.next_column) = (stated.map_or(self.line + 1, u64::from), 0);
                if is_set(tag, "hidden") {
                    self.markup.hidden.push(self.line..self.line + 1);
                }
            }
            Node::Start("c", tag) => {
                let stated = attribute(tag, "r").and_then(|address| cell_address(&address));
                self.cell = Cell {
                    address: stated.unwrap_or((self.line, self.next_column)),
                    is_text: matches!(attribute(tag, "t").as_deref(), Some("str" | "inlineStr")),
                    ..Cell::default()
                };
                self.next_column = self.cell.address.1 + 1;
            }
            Node::Start("mergeCell", tag) => {
                if let Some((first, last)) =
                    attribute(tag, "ref").and_then(|cells| cell_range(&cells))
                {
                    self.markup.add_merge(first, last);
                }
            }
            Node::Start(name, tag) => {
                self.text.clear();
                if name == "f" {
                    self.cell.shared = attribute(tag, "si");
                }
            }
            Node::Text(text) => self.text.push_str(text),
            Node::End("f") => self.cell.formula = Some(std::mem::take(&mut self.text)),
            Node::End("v") => self.cell.value = std::mem::take(&mut self.text),
            Node::End("c") => self.end_cell(),
            Node::End(_) => {}
        }
    }

    fn end_cell(&mut self) {
        let cell = std::mem::take(&mut self.cell);
        let Some(formula) = cell.formula else {
            return;
        };

        // Only the first cell of a shared formula holds its text.
        if self.markup.add_formula(cell.address, &formula) {
            self.shared_aggregates.extend(cell.shared);
        } else if cell
            .shared
            .is_some_and(|number| self.shared_aggregates.contains(&number))
        {
            self.markup.aggregates.push(cell.address);
        }

        match cell.value.trim() {
            "" if cell.is_text => {}
            "" => self.markup.uncalculated.push(cell.address),
            "0" => self.zeros.push(cell.address),
            _ => self.has_results = true,
        }
    }
}
