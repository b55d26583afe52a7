//! Seeded random tables in random dialects, whole and damaged.

use std::io::Write;

use fastrand::Rng;

use super::*;
use crate::data::read::read_in_chunks;
use crate::data::table::chunks::Chunking;

const LEVELS: [&str; 8] = [
    "a",
    "B2",
    "Crème",
    "very high",
    "7",
    "x,y",
    "5\" pipe",
    "a label of more than 16 bytes",
];
const NOTES: [&str; 8] = [
    "",
    "ok",
    "wet, lodged",
    "two\nlines",
    "\"so\"\r\n\"so\"",
    "a;b|c\td",
    "1,234",
    "y",
];

fn pick<T: Copy>(random: &mut Rng, items: &[T]) -> T {
    items[random.usize(..items.len())]
}

/// Rows of A, B, a note and y. The first y settles the decimal mark.
fn table(random: &mut Rng) -> Vec<[String; 4]> {
    let row = |at: usize| {
        let y = match (at, random.u8(..10)) {
            (0, _) => "0.25".to_owned(),
            (_, 0) => pick(random, &["", "NA", "."]).to_owned(),
            _ => format!("{:.*}", random.usize(..5), random.f64() * 200.0 - 50.0),
        };
        [
            pick(random, &LEVELS).to_owned(),
            random.u8(1..4).to_string(),
            pick(random, &NOTES).to_owned(),
            y,
        ]
    };
    let rows = 0..60;
    let mut rows: Vec<_> = rows.map(row).collect();
    rows.truncate(random.usize(1..60));
    rows
}

#[derive(Debug)]
struct Dialect {
    separator: &'static str,
    line_end: &'static str,
    comma: bool,
    quote_all: bool,
    padding: &'static str,
    title: bool,
    trailing: usize,
    turn: usize,
}

const PLAIN: Dialect = Dialect {
    separator: ",",
    line_end: "\n",
    comma: false,
    quote_all: true,
    padding: "",
    title: false,
    trailing: 0,
    turn: 0,
};

impl Dialect {
    fn random(random: &mut Rng) -> Self {
        Self {
            separator: pick(random, &[",", ";", "\t", "|", " ", "   "]),
            line_end: pick(random, &["\n", "\r\n", "\r"]),
            comma: random.bool(),
            quote_all: random.bool(),
            padding: pick(random, &["", "", " "]),
            title: random.bool(),
            trailing: pick(random, &[0, 0, 2]),
            turn: random.usize(..4),
        }
    }

    fn line(&self, mut values: [String; 4]) -> String {
        values.rotate_left(self.turn);
        let spaced = self.separator.starts_with(' ');
        let field = |value: String| {
            let special = value.contains(['"', '\n']) || value.contains(&self.separator[..1]);
            let quote =
                self.quote_all || special || spaced && (value.is_empty() || value.contains('\t'));
            self.padding.to_owned() + &if quote { quoted(&value) } else { value }
        };
        values.map(field).join(self.separator)
            + &self.separator.repeat(self.trailing)
            + self.line_end
    }

    fn write(&self, rows: &[[String; 4]]) -> String {
        let title = if self.title {
            format!("Simulated trial, 2020{0}{0}", self.line_end)
        } else {
            String::new()
        };
        let row = |[a, b, note, y]: [String; 4]| {
            [
                a,
                b,
                note,
                if self.comma && y != "." {
                    y.replace('.', ",")
                } else {
                    y
                },
            ]
        };
        let lines = [["A", "B", "note", "y"].map(String::from)]
            .into_iter()
            .chain(rows.iter().cloned().map(row));
        title + &lines.map(|values| self.line(values)).collect::<String>()
    }
}

fn stored(text: &str, random: &mut Rng) -> Vec<u8> {
    let marked = format!("\u{feff}{text}");
    let bytes = match random.u8(..6) {
        0 => marked.into_bytes(),
        1 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        2 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        3 => encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        _ => text.as_bytes().to_vec(),
    };
    if random.u8(..5) > 0 {
        return bytes;
    }
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(&bytes).unwrap();
    packer.finish().unwrap()
}

fn small_chunks(random: &mut Rng) -> Chunking {
    Chunking {
        chunk_bytes: random.usize(1..300),
        threads: Some(random.usize(1..4)),
    }
}

#[test]
fn a_table_reads_the_same_in_every_dialect_and_at_every_chunk_size() {
    for seed in 0..1_000 {
        let random = &mut Rng::with_seed(seed);
        let (rows, dialect) = (table(random), Dialect::random(random));
        let wanted = by("A B").of(PLAIN.write(&rows)).unwrap();
        let present = rows
            .iter()
            .filter(|row| row[3].parse::<f64>().is_ok())
            .count();
        assert_eq!(wanted.counts.iter().sum::<f64>(), present as f64);
        let text = dialect.write(&rows);
        let found = read_in_chunks(
            &by("A B"),
            &Memory(&stored(&text, random)),
            small_chunks(random),
        );
        let found = found.unwrap_or_else(|error| panic!("{error} in {dialect:?}:\n{text}"));
        assert_eq!(
            (&found.labels, &found.levels, &found.counts),
            (&wanted.labels, &wanted.levels, &wanted.counts)
        );
        assert!(
            found
                .means
                .iter()
                .zip(&wanted.means)
                .all(|(a, &b)| a.minus(b).abs() < 1e-25),
            "{text}"
        );
        assert_eq!(
            (found.lost.len(), found.inputs[0].rows),
            (rows.len() - present, rows.len() as u64)
        );
    }
}

pub(super) fn damage(bytes: &mut Vec<u8>, random: &mut Rng) {
    for _ in 0..random.usize(1..5) {
        let at = random.usize(..=bytes.len());
        let end = (at + pick(random, &[0, 1, 1, 9, usize::MAX / 2])).min(bytes.len());
        let byte = if random.bool() {
            pick(random, b"\"\n\r,;\t .-e9")
        } else {
            random.u8(..)
        };
        bytes.splice(at..end, std::iter::repeat_n(byte, random.usize(..3)));
    }
}

#[test]
fn a_damaged_file_gives_the_same_rows_or_the_same_error_at_every_chunk_size() {
    for seed in 0..1_200 {
        let random = &mut Rng::with_seed(seed);
        let mut bytes = stored(&Dialect::random(random).write(&table(random)), random);
        damage(&mut bytes, random);
        let mut request = match random.usize(..6) {
            0 | 1 => by("A C").wide(1),
            2 => by("A B").fill("A B").missing("7 ok"),
            _ => by("A B"),
        };
        request.factors[0].is_row_number = random.usize(..8) == 0;

        let outcome = |chunking: Chunking| {
            let found = read_in_chunks(&request, &Memory(&bytes), chunking)?;
            Ok::<_, Diagnostic>((found.labels, found.levels, found.counts, found.warnings))
        };
        assert_eq!(
            outcome(Chunking::default()),
            outcome(small_chunks(random)),
            "seed {seed}"
        );
        if let Ok(found) = preview(Path::new("t.csv"), "t.csv", &Memory(&bytes)) {
            assert!(
                found
                    .columns
                    .iter()
                    .all(|column| column.labels.len() <= found.rows)
            );
        }
    }
}
