//! A grid of dots, on which lines and outlines are painted with smooth edges.

use std::ops::Range;

use ab_glyph_rasterizer::{Rasterizer, point};

use crate::report::plot::canvas::{Colour, Point};

pub struct Raster {
    pub width: usize,
    pub height: usize,
    /// Red, green and blue, row by row.
    pub dots: Vec<[u8; 3]>,
}

impl Raster {
    pub fn white((width, height): Point) -> Self {
        let [width, height] = [width, height].map(|side| (side as usize).max(1));
        Self {
            width,
            height,
            dots: [[255; 3]].repeat(width * height),
        }
    }

    /// Paints every dot within `radius` of a segment, which has round ends and may be one point.
    pub fn stroke(&mut self, from: Point, to: Point, radius: f64, colour: Colour) {
        let (dx, dy) = (to.0 - from.0, to.1 - from.1);
        let squared_length = (dx * dx + dy * dy).max(f64::MIN_POSITIVE);
        let reach = radius + 1.0;

        for row in within([from.1, to.1], reach, self.height) {
            let y = row as f64 + 0.5 - from.1;

            // Only the stretch of the segment that comes near this row need be looked at.
            let stretch = if dy == 0.0 {
                [0.0, 1.0]
            } else {
                [y - reach, y + reach].map(|y| (y / dy).clamp(0.0, 1.0))
            };
            for column in within(stretch.map(|share| from.0 + share * dx), reach, self.width) {
                let x = column as f64 + 0.5 - from.0;
                let nearest = ((x * dx + y * dy) / squared_length).clamp(0.0, 1.0);
                let distance = ((x - nearest * dx).powi(2) + (y - nearest * dy).powi(2)).sqrt();
                self.paint(column, row, colour, radius + 0.5 - distance);
            }
        }
    }

    /// Paints the inside of closed contours. One that runs the other way round is a hole.
    pub fn fill(&mut self, contours: &[Vec<Point>], colour: Colour) {
        let Some(&first) = contours.iter().flatten().next() else {
            return;
        };
        let corner = |pick: fn(f64, f64) -> f64| {
            let points = contours.iter().flatten();
            points.fold(first, |(x, y), point| (pick(x, point.0), pick(y, point.1)))
        };
        let ((left, top), (right, bottom)) = (corner(f64::min), corner(f64::max));
        let (left, top) = (left.floor() - 1.0, top.floor() - 1.0);

        let mut coverage =
            Rasterizer::new((right - left) as usize + 2, (bottom - top) as usize + 2);
        let placed = |&(x, y): &Point| point((x - left) as f32, (y - top) as f32);
        for contour in contours {
            for (from, to) in contour.iter().zip(contour.iter().cycle().skip(1)) {
                coverage.draw_line(placed(from), placed(to));
            }
        }

        coverage.for_each_pixel_2d(|column, row, share| {
            let (x, y) = (left + f64::from(column), top + f64::from(row));
            if x >= 0.0 && y >= 0.0 {
                self.paint(x as usize, y as usize, colour, f64::from(share));
            }
        });
    }

    fn paint(&mut self, column: usize, row: usize, colour: Colour, coverage: f64) {
        if coverage < 0.002 || column >= self.width || row >= self.height {
            return;
        }

        let share = coverage.min(1.0) * colour.opacity;
        for (old, new) in self.dots[row * self.width + column]
            .iter_mut()
            .zip(colour.rgb)
        {
            *old = (f64::from(*old) * (1.0 - share) + f64::from(new) * share + 0.5) as u8;
        }
    }
}

/// The rows or columns within `reach` of the span between two ends, and before `limit`.
fn within([one, other]: [f64; 2], reach: f64, limit: usize) -> Range<usize> {
    (one.min(other) - reach) as usize..((one.max(other) + reach).ceil() as usize).min(limit)
}
