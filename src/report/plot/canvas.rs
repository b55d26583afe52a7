//! Lines, marks and text at fractional pixels, on plotters' SVG back end.

use plotters::prelude::{
    Color, DrawingBackend, FontDesc, FontFamily, FontStyle, FontTransform, RGBAColor, SVGBackend,
};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use unicode_width::UnicodeWidthChar;

use crate::report::format::plain::{harmless, shortened, xml_escaped};

pub type Point = (f64, f64);
pub type Colour = RGBAColor;

pub const INK: Colour = rgb(0x222222);
pub const GREY: Colour = rgb(0x6b6b6b);
pub const FAINT: Colour = rgb(0xe6e6e6);
pub const WHITE: Colour = rgb(0xffffff);
pub const BLUE: Colour = rgb(0x0072b2);
pub const VERMILION: Colour = rgb(0xd55e00);
/// Okabe and Ito's colours, which colour-blind readers tell apart, less a yellow too pale for lines.
pub const PALETTE: [Colour; 7] = [
    BLUE,
    VERMILION,
    rgb(0x009e73),
    rgb(0xcc79a7),
    rgb(0xe69f00),
    rgb(0x56b4e9),
    rgb(0x000000),
];

const FONT_SIZE: f64 = 13.0;
pub const LINE_HEIGHT: f64 = 16.0;
/// The back end takes whole coordinates only, so it draws on a grid this much finer than a pixel.
const GRAIN: f64 = 10.0;
/// The back end divides every font size by this.
const FONT_SCALE: f64 = 1.24;

pub const fn rgb(hex: u32) -> Colour {
    RGBAColor((hex >> 16) as u8, (hex >> 8) as u8, hex as u8, 1.0)
}

#[derive(Clone, Copy)]
pub enum Shape {
    Circle,
    Square,
    Triangle,
    Diamond,
    Wedge,
}

pub const SHAPES: [Shape; 5] = [
    Shape::Circle,
    Shape::Square,
    Shape::Triangle,
    Shape::Diamond,
    Shape::Wedge,
];

#[derive(Clone, Copy)]
pub struct Marker {
    pub shape: Shape,
    pub colour: Colour,
    pub hollow: bool,
}

impl Marker {
    pub const fn solid(shape: Shape, colour: Colour) -> Self {
        Self {
            shape,
            colour,
            hollow: false,
        }
    }
}

/// Which part of a text is at its point. The last two read upwards.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
    UpwardMiddle,
    UpwardEnd,
}

/// The back end writes to a string and so cannot fail; its results are dropped.
pub struct Canvas<'a>(SVGBackend<'a>);

/// An SVG document of the given size in pixels, on white.
pub fn picture(title: &str, size: Point, draw: impl FnOnce(&mut Canvas)) -> String {
    let (width, height) = (size.0.ceil(), size.1.ceil());
    let (fine_width, fine_height) = fine((width, height));
    let mut drawn = String::new();
    let mut canvas = Canvas(SVGBackend::with_string(
        &mut drawn,
        (fine_width as u32, fine_height as u32),
    ));
    canvas.rectangle((0.0, 0.0), (width, height), WHITE);
    draw(&mut canvas);
    drop(canvas);
    // The back end's own first line would state the size in fine units.
    let (_, body) = drawn.split_once('\n').unwrap_or_default();
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {fine_width} {fine_height}\" stroke-linejoin=\"round\" role=\"img\">\n\
         <title>{}</title>\n{body}",
        xml_escaped(&harmless(title))
    )
}

fn fine((x, y): Point) -> (i32, i32) {
    ((x * GRAIN).round() as i32, (y * GRAIN).round() as i32)
}

impl Canvas<'_> {
    pub fn line(&mut self, points: &[Point], colour: Colour, width: f64) {
        let style = colour.stroke_width((width * GRAIN) as u32);
        self.0
            .draw_path(points.iter().copied().map(fine), &style)
            .ok();
    }

    pub fn rectangle(&mut self, top_left: Point, bottom_right: Point, colour: Colour) {
        self.0
            .draw_rect(fine(top_left), fine(bottom_right), &colour, true)
            .ok();
    }

    pub fn outline(&mut self, (left, top): Point, (right, bottom): Point, colour: Colour) {
        self.line(
            &[
                (left, top),
                (right, top),
                (right, bottom),
                (left, bottom),
                (left, top),
            ],
            colour,
            1.0,
        );
    }

    pub fn marker(&mut self, centre: Point, marker: Marker, radius: f64) {
        self.shape(centre, marker.shape, radius, marker.colour);
        if marker.hollow {
            self.shape(centre, marker.shape, radius * 0.62, WHITE);
        }
    }

    fn shape(&mut self, (x, y): Point, shape: Shape, radius: f64, colour: Colour) {
        let corners: &[Point] = match shape {
            Shape::Circle => {
                self.0
                    .draw_circle(fine((x, y)), (radius * GRAIN) as u32, &colour, true)
                    .ok();
                return;
            }
            Shape::Square => &[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
            Shape::Triangle => &[(0.0, -1.4), (1.2, 0.7), (-1.2, 0.7)],
            Shape::Diamond => &[(0.0, -1.3), (1.3, 0.0), (0.0, 1.3), (-1.3, 0.0)],
            Shape::Wedge => &[(0.0, 1.4), (1.2, -0.7), (-1.2, -0.7)],
        };
        let corners = corners
            .iter()
            .map(|(dx, dy)| fine((x + dx * radius, y + dy * radius)));
        self.0.fill_polygon(corners, &colour).ok();
    }

    /// One line of text, centred on the point across its height.
    pub fn text(&mut self, text: &str, at: Point, anchor: Anchor, colour: Colour) {
        let (along, turn) = match anchor {
            Anchor::Start => (HPos::Left, FontTransform::None),
            Anchor::Middle => (HPos::Center, FontTransform::None),
            Anchor::End => (HPos::Right, FontTransform::None),
            Anchor::UpwardMiddle => (HPos::Center, FontTransform::Rotate270),
            Anchor::UpwardEnd => (HPos::Right, FontTransform::Rotate270),
        };
        let family = FontFamily::Name("Helvetica, Arial, sans-serif");
        let font = FontDesc::new(family, FONT_SIZE * GRAIN * FONT_SCALE, FontStyle::Normal)
            .transform(turn);
        let style = font.color(&colour).pos(Pos::new(along, VPos::Center));
        self.0.draw_text(&harmless(text), &style, fine(at)).ok();
    }
}

/// An estimate that errs on the wide side, since the viewer chooses the font.
pub fn text_width(text: &str) -> f64 {
    let ems = |character: char| match character {
        'i' | 'j' | 'l' | 'f' | 't' | 'r' | 'I' | ' ' | '.' | ',' | ':' | '-' | '(' | ')' => 0.38,
        'm' | 'w' | 'M' | 'W' | '%' | '…' | '=' | '+' | '<' | '>' => 0.95,
        _ if character.width() == Some(2) => 1.05,
        _ if character.is_uppercase() => 0.75,
        _ => 0.64,
    };
    text.chars().map(ems).sum::<f64>() * FONT_SIZE
}

pub fn widest<T: AsRef<str>>(texts: impl IntoIterator<Item = T>) -> f64 {
    texts
        .into_iter()
        .map(|text| text_width(text.as_ref()))
        .fold(0.0, f64::max)
}

/// The text, harmless, with as much of its middle cut out as makes it fit.
pub fn fitted(text: &str, room: f64) -> String {
    let text = harmless(text);
    let most = (room / FONT_SIZE * 3.0) as usize;
    let text = shortened(&text, most);
    let mut cuts = (1..=most).rev().map(|width| shortened(&text, width));
    cuts.find(|cut| text_width(cut) <= room)
        .unwrap_or_default()
        .into_owned()
}
