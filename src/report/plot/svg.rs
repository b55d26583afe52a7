//! A drawing as SVG.

use super::canvas::{Anchor, BASELINE_DROP, Colour, Drawing, FONT_SIZE, Mark, Point};
use crate::report::plain::{harmless, xml_escaped};

impl Drawing {
    /// A whole SVG document, which may also stand inside HTML.
    pub fn svg(&self) -> String {
        let (width, height) = self.size;
        let marks: String = self.marks.iter().map(element).collect();

        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" role=\"img\" stroke-linejoin=\"round\" \
             font-family=\"Helvetica, Arial, sans-serif\" font-size=\"{FONT_SIZE}\">\n\
             <title>{}</title>\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#ffffff\"/>\n\
             {marks}</svg>\n",
            xml_escaped(&harmless(&self.title))
        )
    }
}

fn element(mark: &Mark) -> String {
    match mark {
        Mark::Line {
            points,
            colour,
            width,
        } => format!(
            "<polyline points=\"{}\" fill=\"none\" {} stroke-width=\"{}\"/>\n",
            coordinates(points),
            paint("stroke", *colour),
            rounded(*width)
        ),
        Mark::Area { corners, colour } => format!(
            "<polygon points=\"{}\" {}/>\n",
            coordinates(corners),
            paint("fill", *colour)
        ),
        Mark::Disc {
            centre: (x, y),
            radius,
            colour,
        } => format!(
            "<circle cx=\"{}\" cy=\"{}\" r=\"{}\" {}/>\n",
            rounded(*x),
            rounded(*y),
            rounded(*radius),
            paint("fill", *colour)
        ),
        Mark::Text {
            text,
            at,
            anchor,
            colour,
        } => format!(
            "<text {} {}>{}</text>\n",
            placement(*at, *anchor),
            paint("fill", *colour),
            xml_escaped(text)
        ),
    }
}

/// Word and some editors ignore `dominant-baseline`, so the baseline itself is placed.
fn placement((x, y): Point, anchor: Anchor) -> String {
    let side = match anchor {
        Anchor::Start | Anchor::UpwardStart => "start",
        Anchor::Middle | Anchor::UpwardMiddle => "middle",
        Anchor::End | Anchor::UpwardEnd => "end",
    };

    if anchor.is_upward() {
        let (x, y) = (rounded(x + BASELINE_DROP), rounded(y));
        format!("transform=\"translate({x} {y}) rotate(-90)\" text-anchor=\"{side}\"")
    } else {
        let (x, y) = (rounded(x), rounded(y + BASELINE_DROP));
        format!("x=\"{x}\" y=\"{y}\" text-anchor=\"{side}\"")
    }
}

fn paint(property: &str, Colour { rgb, opacity }: Colour) -> String {
    let [red, green, blue] = rgb;
    let solid = format!("{property}=\"#{red:02x}{green:02x}{blue:02x}\"");
    if opacity < 1.0 {
        format!("{solid} {property}-opacity=\"{opacity:.2}\"")
    } else {
        solid
    }
}

fn coordinates(points: &[Point]) -> String {
    let pairs = points
        .iter()
        .map(|&(x, y)| format!("{},{}", rounded(x), rounded(y)));
    pairs.collect::<Vec<_>>().join(" ")
}

/// A tenth of a pixel is finer than print can show.
fn rounded(pixels: f64) -> f64 {
    (pixels * 10.0).round() / 10.0
}
