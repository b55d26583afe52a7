//! A drawing as a PNG at print resolution (ISO/IEC 15948).

mod lettering;
mod raster;

use std::io::{self, Write};

use flate2::write::ZlibEncoder;
use flate2::{Compression, Crc};

use super::canvas::{Drawing, Mark, Point};
use lettering::Font;
use raster::Raster;

/// Dots for each pixel of 1/96 inch, along a side: 384 to the inch.
const SCALE: f64 = 4.0;
/// A picture far larger than a page is drawn less finely, which bounds the memory it takes.
const MOST_DOTS: f64 = 24e6;
const PIXELS_PER_METRE: f64 = 96.0 / 0.0254;

pub fn png(drawing: &Drawing) -> io::Result<Vec<u8>> {
    let (width, height) = drawing.size;
    let scale = SCALE.min((MOST_DOTS / (width * height)).sqrt());
    let fine = |&(x, y): &Point| (x * scale, y * scale);

    let font = Font::new()?;
    let mut raster = Raster::white(fine(&drawing.size));
    for mark in &drawing.marks {
        match mark {
            Mark::Line {
                points,
                colour,
                width,
            } => {
                for ends in points.windows(2) {
                    raster.stroke(fine(&ends[0]), fine(&ends[1]), width * scale / 2.0, *colour);
                }
            }
            Mark::Disc {
                centre,
                radius,
                colour,
            } => {
                raster.stroke(fine(centre), fine(centre), radius * scale, *colour);
            }
            Mark::Area { corners, colour } => {
                raster.fill(&[corners.iter().map(fine).collect()], *colour);
            }
            Mark::Text {
                text,
                at,
                anchor,
                colour,
            } => {
                for mut glyph in font.outlines(text, *at, *anchor) {
                    glyph
                        .iter_mut()
                        .flatten()
                        .for_each(|point| *point = fine(point));
                    raster.fill(&glyph, *colour);
                }
            }
        }
    }

    encoded(&raster, (scale * PIXELS_PER_METRE).round() as u32)
}

/// The first letter of the drawing that the font cannot show.
pub fn missing_letter(drawing: &Drawing) -> Option<char> {
    let font = Font::new().ok()?;
    drawing.marks.iter().find_map(|mark| match mark {
        Mark::Text { text, .. } => text.chars().find(|&letter| !font.shows(letter)),
        _ => None,
    })
}

fn encoded(raster: &Raster, dots_per_metre: u32) -> io::Result<Vec<u8>> {
    // Each row is its difference from the one above (filter 2), which is mostly zero.
    let mut rows = ZlibEncoder::new(Vec::new(), Compression::new(3));
    let black = vec![0; 3 * raster.width];
    let mut filtered = vec![2; 1 + black.len()];
    let mut above = &black[..];
    for row in raster.dots.as_flattened().chunks(black.len()) {
        for (difference, (own, above)) in filtered[1..].iter_mut().zip(row.iter().zip(above)) {
            *difference = own.wrapping_sub(*above);
        }
        rows.write_all(&filtered)?;
        above = row;
    }

    let [width, height, density] =
        [raster.width as u32, raster.height as u32, dots_per_metre].map(u32::to_be_bytes);
    let eight_bit_colour = [8, 2, 0, 0, 0];
    let in_metres = [1];

    let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
    chunk(
        &mut file,
        b"IHDR",
        &[&width[..], &height, &eight_bit_colour].concat(),
    );
    chunk(
        &mut file,
        b"pHYs",
        &[&density[..], &density, &in_metres].concat(),
    );
    chunk(&mut file, b"IDAT", &rows.finish()?);
    chunk(&mut file, b"IEND", &[]);
    Ok(file)
}

fn chunk(file: &mut Vec<u8>, kind: &[u8; 4], data: &[u8]) {
    let mut check = Crc::new();
    check.update(kind);
    check.update(data);

    file.extend((data.len() as u32).to_be_bytes());
    file.extend(kind);
    file.extend(data);
    file.extend(check.sum().to_be_bytes());
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;
    use crate::report::plot::canvas::{Anchor, Canvas, rgb};

    /// The share of each row that is covered in black, in pixels, read back from the file.
    fn ink_by_row(draw: impl FnOnce(&mut Canvas)) -> Vec<f64> {
        let mut canvas = Canvas::default();
        draw(&mut canvas);
        let file = png(&canvas.finish((40.0, 40.0), Vec::new())).unwrap();
        assert_eq!(file[16..24], [0, 0, 0, 160, 0, 0, 0, 160]);
        assert_eq!(
            file[41..45],
            15_118u32.to_be_bytes(),
            "384 dots to the inch"
        );

        let mut filtered = Vec::new();
        let mut rows = flate2::read::ZlibDecoder::new(&file[62..]);
        rows.read_to_end(&mut filtered).unwrap();
        let mut row = [0u8; 3 * 160];
        let ink = |differences: &[u8]| {
            for (dot, difference) in row.iter_mut().zip(&differences[1..]) {
                *dot = dot.wrapping_add(*difference);
            }
            row.iter().map(|&dot| f64::from(255 - dot)).sum::<f64>() / (3.0 * 255.0 * 16.0)
        };
        filtered.chunks(1 + 3 * 160).map(ink).collect()
    }

    #[test]
    fn marks_cover_their_true_area_even_across_an_edge() {
        let black = rgb(0);
        let near = |rows: Vec<f64>, area: f64| {
            let ink: f64 = rows.iter().sum();
            assert!((ink / area - 1.0).abs() < 0.01, "{ink} for {area}");
        };
        let ends = std::f64::consts::PI;

        near(
            ink_by_row(|canvas| canvas.line(&[(5.0, 5.0), (35.0, 5.0)], black, 2.0)),
            60.0 + ends,
        );
        near(
            ink_by_row(|canvas| canvas.line(&[(20.0, 5.0), (5.0, 25.0)], black, 2.0)),
            50.0 + ends,
        );
        near(
            ink_by_row(|canvas| canvas.area(&[(3.3, 3.0), (33.3, 3.0), (9.0, 23.0)], black)),
            300.0,
        );
        near(
            ink_by_row(|canvas| canvas.rectangle((-9.0, 30.0), (10.0, 55.0), black.faded(0.5))),
            50.0,
        );
    }

    #[test]
    fn a_capital_is_centred_on_its_point() {
        let rows = ink_by_row(|canvas| canvas.text("H", (20.0, 20.0), Anchor::Middle, rgb(0)));
        let (above, below) = rows.split_at(80);
        let inked = |rows: &[f64]| rows.iter().filter(|&&ink| ink > 0.0).count();
        assert!(inked(above) >= 17 && inked(above).abs_diff(inked(below)) <= 1);
    }
}
