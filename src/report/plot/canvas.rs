//! Lines, markers and text, kept as a list that any picture format can be written from.
//!
//! Lengths are in pixels of 1/96 inch, from the top left corner.

use unicode_width::UnicodeWidthChar;

use crate::report::plain::{filled, harmless, shortened};

pub type Point = (f64, f64);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour {
    pub rgb: [u8; 3],
    pub opacity: f64,
}

impl Colour {
    pub fn faded(self, by: f64) -> Self {
        Self {
            opacity: self.opacity * by,
            ..self
        }
    }
}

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

pub const FONT_SIZE: f64 = 13.0;
pub const LINE_HEIGHT: f64 = 16.0;
/// From the middle of a line of text down to its baseline.
pub const BASELINE_DROP: f64 = 0.35 * FONT_SIZE;
/// The white border of a picture.
pub const MARGIN: f64 = 12.0;
/// The mean width of a character in a note.
const CHARACTER_WIDTH: f64 = 6.6;

pub const fn rgb(hex: u32) -> Colour {
    Colour {
        rgb: [(hex >> 16) as u8, (hex >> 8) as u8, hex as u8],
        opacity: 1.0,
    }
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

    pub fn faded(self, by: f64) -> Self {
        Self {
            colour: self.colour.faded(by),
            ..self
        }
    }
}

/// Which part of a text is at its point. The last three read upwards.
#[derive(Clone, Copy, Debug)]
pub enum Anchor {
    Start,
    Middle,
    End,
    UpwardStart,
    UpwardMiddle,
    UpwardEnd,
}

impl Anchor {
    pub fn is_upward(self) -> bool {
        matches!(
            self,
            Self::UpwardStart | Self::UpwardMiddle | Self::UpwardEnd
        )
    }
}

#[derive(Clone, Debug)]
pub enum Mark {
    Line {
        points: Vec<Point>,
        colour: Colour,
        width: f64,
    },
    Area {
        corners: Vec<Point>,
        colour: Colour,
    },
    Disc {
        centre: Point,
        radius: f64,
        colour: Colour,
    },
    /// One harmless line, centred on its point across its height.
    Text {
        text: String,
        at: Point,
        anchor: Anchor,
        colour: Colour,
    },
}

/// A finished picture, on white.
#[derive(Clone, Debug)]
pub struct Drawing {
    pub title: String,
    /// Whole numbers of pixels.
    pub size: Point,
    /// The later cover the earlier.
    pub marks: Vec<Mark>,
    /// Sentences on how to read the picture, which are not among its marks.
    pub notes: Vec<String>,
}

impl Drawing {
    /// The picture with its notes written below it, for a file that has no caption.
    pub fn with_notes(self) -> Self {
        let (width, mut bottom) = self.size;
        let room = width - 2.0 * MARGIN;
        let wrapped = |note: &String| filled(note.split(' '), (room / CHARACTER_WIDTH) as usize);

        let mut canvas = Canvas(self.marks);
        for line in self.notes.iter().flat_map(wrapped) {
            let at = (MARGIN, bottom + LINE_HEIGHT / 2.0);
            canvas.text(&fitted(&line, 1.2 * room), at, Anchor::Start, GREY);
            bottom += LINE_HEIGHT;
        }

        let margin = if self.notes.is_empty() { 0.0 } else { MARGIN };
        Self {
            title: self.title,
            ..canvas.finish((width, bottom + margin), Vec::new())
        }
    }
}

#[derive(Default)]
pub struct Canvas(Vec<Mark>);

impl Canvas {
    pub fn finish(self, (width, height): Point, notes: Vec<String>) -> Drawing {
        Drawing {
            title: String::new(),
            size: (width.ceil(), height.ceil()),
            marks: self.0,
            notes,
        }
    }

    pub fn line(&mut self, points: &[Point], colour: Colour, width: f64) {
        self.0.extend((points.len() > 1).then(|| Mark::Line {
            points: points.to_vec(),
            colour,
            width,
        }));
    }

    pub fn area(&mut self, corners: &[Point], colour: Colour) {
        self.0.extend((corners.len() > 2).then(|| Mark::Area {
            corners: corners.to_vec(),
            colour,
        }));
    }

    pub fn rectangle(&mut self, (left, top): Point, (right, bottom): Point, colour: Colour) {
        let corners = [(left, top), (right, top), (right, bottom), (left, bottom)];
        self.area(&corners, colour);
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
                return self.0.push(Mark::Disc {
                    centre: (x, y),
                    radius,
                    colour,
                });
            }
            Shape::Square => &[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
            Shape::Triangle => &[(0.0, -1.4), (1.2, 0.7), (-1.2, 0.7)],
            Shape::Diamond => &[(0.0, -1.3), (1.3, 0.0), (0.0, 1.3), (-1.3, 0.0)],
            Shape::Wedge => &[(0.0, 1.4), (1.2, -0.7), (-1.2, -0.7)],
        };

        let placed = |(dx, dy): &Point| (x + dx * radius, y + dy * radius);
        self.area(&corners.iter().map(placed).collect::<Vec<_>>(), colour);
    }

    /// One line of text, centred on the point across its height.
    pub fn text(&mut self, text: &str, at: Point, anchor: Anchor, colour: Colour) {
        self.0.extend((!text.is_empty()).then(|| Mark::Text {
            text: harmless(text).into_owned(),
            at,
            anchor,
            colour,
        }));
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
