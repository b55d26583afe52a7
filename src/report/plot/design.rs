//! A map of the counts, with empty and absent cells told apart.

use std::collections::BTreeMap;

use super::canvas::{
    Anchor, Canvas, Colour, Drawing, GREY, INK, Point, VERMILION, WHITE, rgb, text_width,
};
use super::chart::{Chart, Frame};
use super::legend::Key;
use super::page::Page;
use super::ruler::Ruler;
use crate::report::numbers::whole;
use crate::results::figure::{Layout, Place};

const ABSENT: Colour = rgb(0xd4d0c8);
const FEWEST: Colour = rgb(0x8cc0e4);
const MOST: Colour = rgb(0x084a8c);
/// A larger design is drawn in tiles of several cells, which bounds the size of the file.
const MOST_ROWS: usize = 1_000;
const MOST_COLUMNS: usize = 900;
const MOST_TILES: usize = 30_000;
/// A smaller cell has no room for a border and a count.
const LEAST_DETAILED: f64 = 15.0;

pub fn draw(layout: &Layout) -> Drawing {
    let map = Map::of(layout);
    let (rows, columns) = (map.rows as f64, map.columns as f64);
    let (least, roomy) = if layout.panels.is_some() {
        (110.0, 220.0)
    } else {
        (150.0, 480.0)
    };
    let snug = text_width(&whole(map.most)) + 8.0;
    let width = (columns * (roomy / columns).clamp(snug, snug.max(64.0))).clamp(least, 900.0);
    let height = (rows * (roomy / rows).clamp(16.0, 36.0)).clamp(least / 2.0, 1_000.0);
    let x = Ruler::levels(&layout.columns.title, &layout.columns.labels, width);
    let y = Ruler::levels(&layout.rows.title, &layout.rows.labels, height);
    let mut page = Page::panelled(Chart::new(x, y), layout.panels.as_ref());
    map.explain(&mut page);
    page.draw(|canvas, panel, frame| map.draw(canvas, panel, frame))
}

/// The cells of a tile that hold data, and those that cannot.
#[derive(Default)]
struct Tile {
    count: f64,
    absent: usize,
}

struct Map {
    rows: usize,
    columns: usize,
    /// The rows and the columns of cells in a tile.
    span: (usize, usize),
    /// By panel, row and column of tiles.
    tiles: BTreeMap<(usize, usize, usize), Tile>,
    fewest: f64,
    most: f64,
}

impl Map {
    fn of(layout: &Layout) -> Self {
        let (rows, columns) = (
            layout.rows.labels.len().max(1),
            layout.columns.labels.len().max(1),
        );
        let mut span = (rows.div_ceil(MOST_ROWS), columns.div_ceil(MOST_COLUMNS));
        let tiles = loop {
            let is_coarsest = span.0 >= rows && span.1 >= columns;
            match tiled(
                &layout.places,
                span,
                if is_coarsest { usize::MAX } else { MOST_TILES },
            ) {
                Some(tiles) => break tiles,
                None if rows.div_ceil(span.0) >= columns.div_ceil(span.1) => span.0 *= 2,
                None => span.1 *= 2,
            }
        };
        let counts = || {
            tiles
                .values()
                .map(|tile| tile.count)
                .filter(|&count| count > 0.0)
        };
        let (fewest, most) = (
            counts().fold(f64::MAX, f64::min),
            counts().fold(0.0, f64::max),
        );
        Self {
            rows,
            columns,
            span,
            tiles,
            fewest,
            most,
        }
    }

    /// From 0 for the fewest observations to 1 for the most.
    fn depth(&self, count: f64) -> f64 {
        if self.most > self.fewest {
            (count / self.fewest).ln() / (self.most / self.fewest).ln()
        } else {
            0.2
        }
    }

    fn shade(&self, count: f64) -> Colour {
        let depth = self.depth(count);
        let blend = |channel: usize| {
            let [from, to] = [FEWEST, MOST].map(|end| f64::from(end.rgb[channel]));
            (from + (to - from) * depth) as u8
        };
        Colour {
            rgb: [0, 1, 2].map(blend),
            opacity: 1.0,
        }
    }

    fn explain(&self, page: &mut Page) {
        if self.most > 0.0 {
            page.legend.add(Key::Title, "Observations:");
            if self.fewest < self.most {
                page.legend.add(
                    Key::Swatch(self.shade(self.fewest)),
                    &format!("{} to", whole(self.fewest)),
                );
            }
            page.legend
                .add(Key::Swatch(self.shade(self.most)), &whole(self.most));
        }
        page.legend.add(Key::Swatch(WHITE), "empty");
        if self.tiles.values().any(|tile| tile.absent > 0) {
            page.legend.add(Key::Swatch(ABSENT), "absent");
        }
        if self.span != (1, 1) {
            page.notes.push(format!(
                "Each tile adds up {} by {} cells.",
                self.span.0, self.span.1
            ));
        }
    }

    /// The cells of a tile along each direction, which are fewer at the far edges.
    fn extent(&self, row: usize, column: usize) -> [std::ops::Range<usize>; 2] {
        [
            (row, self.span.0, self.rows),
            (column, self.span.1, self.columns),
        ]
        .map(|(at, span, end)| at * span..((at + 1) * span).min(end))
    }

    fn corners(&self, frame: &Frame, row: usize, column: usize) -> (Point, Point) {
        let [rows, columns] = self.extent(row, column);
        let corner = |column: usize, row: usize| frame.at(column as f64 - 0.5, row as f64 - 0.5);
        (
            corner(columns.start, rows.start),
            corner(columns.end, rows.end),
        )
    }

    fn draw(&self, canvas: &mut Canvas, panel: usize, frame: &Frame) {
        for (&(_, row, column), tile) in self.tiles.range((panel, 0, 0)..(panel + 1, 0, 0)) {
            let (top_left, bottom_right) = self.corners(frame, row, column);
            let [rows, columns] = self.extent(row, column);
            if tile.count > 0.0 {
                canvas.rectangle(top_left, bottom_right, self.shade(tile.count));
            } else if tile.absent >= rows.len() * columns.len() {
                canvas.rectangle(top_left, bottom_right, ABSENT);
            }
        }
        let Chart { x, y, .. } = frame.chart;
        let (width, height) = (x.length / self.columns as f64, y.length / self.rows as f64);
        if self.span == (1, 1)
            && height >= LEAST_DETAILED
            && width >= LEAST_DETAILED.max(text_width(&whole(self.most)))
        {
            for (row, column) in
                (0..self.rows).flat_map(|row| (0..self.columns).map(move |column| (row, column)))
            {
                self.label(
                    canvas,
                    self.corners(frame, row, column),
                    self.tiles.get(&(panel, row, column)),
                );
            }
        }
        let (top_left, bottom_right) = frame.corners();
        canvas.outline(top_left, bottom_right, GREY);
    }

    /// A count, a zero or a stroke, so that the map also reads without colour.
    fn label(
        &self,
        canvas: &mut Canvas,
        ((left, top), (right, bottom)): (Point, Point),
        tile: Option<&Tile>,
    ) {
        let centre = ((left + right) / 2.0, (top + bottom) / 2.0);
        canvas.outline((left, top), (right, bottom), rgb(0xeeeeee));
        match tile {
            Some(tile) if tile.count > 0.0 => {
                let ink = if self.depth(tile.count) > 0.45 {
                    WHITE
                } else {
                    INK
                };
                canvas.text(&whole(tile.count), centre, Anchor::Middle, ink);
            }
            Some(tile) if tile.absent > 0 => {
                canvas.line(&[(left, bottom), (right, top)], GREY, 0.7)
            }
            _ => canvas.text("0", centre, Anchor::Middle, VERMILION),
        }
    }
}

/// `None` if that would take more than `most` tiles.
fn tiled(
    places: &[Place],
    span: (usize, usize),
    most: usize,
) -> Option<BTreeMap<(usize, usize, usize), Tile>> {
    let mut tiles: BTreeMap<_, Tile> = BTreeMap::new();
    for place in places {
        let tile = tiles
            .entry((place.panel, place.row / span.0, place.column / span.1))
            .or_default();
        match place.count {
            Some(count) => tile.count += count,
            None => tile.absent += 1,
        }
        if tiles.len() > most {
            return None;
        }
    }
    Some(tiles)
}
