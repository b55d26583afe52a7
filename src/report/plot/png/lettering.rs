//! Text as outlines, in a font that is part of the program, so that every machine draws the same.

use std::io;

use ttf_parser::{Face, GlyphId, OutlineBuilder};

use crate::report::plot::canvas::{Anchor, BASELINE_DROP, FONT_SIZE, Point};

/// Arimo has the widths of Arial, which the SVG asks for. Its licence is in `OFL.txt`.
const ARIMO: &[u8] = include_bytes!("Arimo-Regular.ttf");
/// The straight pieces that stand for one curve, which spans a few dots at most.
const PIECES: u8 = 6;

pub struct Font(Face<'static>);

impl Font {
    pub fn new() -> io::Result<Self> {
        Face::parse(ARIMO, 0).map(Self).map_err(io::Error::other)
    }

    /// Hebrew is in the font, but would be set from left to right.
    pub fn shows(&self, letter: char) -> bool {
        self.0.glyph_index(letter).is_some() && !('\u{590}'..='\u{5ff}').contains(&letter)
    }

    /// The contours of each letter, in pixels. A letter that the font lacks is an empty box.
    pub fn outlines(&self, text: &str, at: Point, anchor: Anchor) -> Vec<Vec<Vec<Point>>> {
        let unit = FONT_SIZE / f64::from(self.0.units_per_em());
        let glyphs = || {
            text.chars()
                .map(|letter| self.0.glyph_index(letter).unwrap_or(GlyphId(0)))
        };
        let advance = |glyph| unit * f64::from(self.0.glyph_hor_advance(glyph).unwrap_or(0));

        let width: f64 = glyphs().map(advance).sum();
        let mut pen = match anchor {
            Anchor::Start | Anchor::UpwardStart => 0.0,
            Anchor::Middle | Anchor::UpwardMiddle => -width / 2.0,
            Anchor::End | Anchor::UpwardEnd => -width,
        };

        let outline = |glyph| {
            let mut contours = Contours::default();
            self.0.outline_glyph(glyph, &mut contours);
            for point in contours.0.iter_mut().flatten() {
                let (along, down) = (pen + unit * point.0, BASELINE_DROP - unit * point.1);
                *point = if anchor.is_upward() {
                    (at.0 + down, at.1 - along)
                } else {
                    (at.0 + along, at.1 + down)
                };
            }
            pen += advance(glyph);
            contours.0
        };
        glyphs().map(outline).collect()
    }
}

/// A glyph as polygons, in the font's units.
#[derive(Default)]
struct Contours(Vec<Vec<Point>>);

impl Contours {
    /// Follows a Bézier curve on from the last point, by de Casteljau's construction.
    fn curve(&mut self, controls: &[(f32, f32)]) {
        let Some(contour) = self.0.last_mut() else {
            return;
        };
        let mut hull: Vec<Point> = contour.last().copied().into_iter().collect();
        hull.extend(controls.iter().map(|&(x, y)| (f64::from(x), f64::from(y))));

        for piece in 1..=PIECES {
            let share = f64::from(piece) / f64::from(PIECES);
            let between = |from: f64, to: f64| from + share * (to - from);
            let mut points = hull.clone();
            for count in (1..points.len()).rev() {
                for at in 0..count {
                    let (from, to) = (points[at], points[at + 1]);
                    points[at] = (between(from.0, to.0), between(from.1, to.1));
                }
            }
            contour.push(points[0]);
        }
    }
}

impl OutlineBuilder for Contours {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.push(vec![(x.into(), y.into())]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        if let Some(contour) = self.0.last_mut() {
            contour.push((x.into(), y.into()));
        }
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.curve(&[(x1, y1), (x, y)]);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.curve(&[(x1, y1), (x2, y2), (x, y)]);
    }

    fn close(&mut self) {}
}
