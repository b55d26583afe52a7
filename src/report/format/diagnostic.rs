//! An error or a warning for a terminal: the fact, the line that it concerns, and the help.

use std::ops::Range;

use ariadne::{Color, Config, Label, Report, ReportKind, Source};

use crate::diagnostic::words::clipped;
use crate::diagnostic::{Diagnostic, Span};
use crate::report::plain::{Ink, harmless, script_line, script_lines, shortened};

/// The most characters shown of the source line: before the span, of it, and after it.
const BEFORE: usize = 60;
const WITHIN: usize = 80;
const AFTER: usize = 40;
const MOST_SENTENCE_WIDTH: usize = 600;
/// The lines that Ariadne draws above the source: a title, a place and a blank.
const FRAME_HEAD: usize = 3;

/// Ends in a newline. Nothing but spaces stands before the lines that are there to be pasted.
pub fn diagnostic(diagnostic: &Diagnostic, colour: bool) -> String {
    let ink = if diagnostic.is_error() {
        Ink::Red
    } else {
        Ink::Yellow
    };
    let message = Ink::Bold.paint(&sentence(diagnostic.message()), colour);
    let mut lines = vec![format!(
        "{}: {message}",
        ink.paint(&title(diagnostic), colour)
    )];
    if let Some(span) = diagnostic.span() {
        lines.extend(frame(diagnostic, &visible_place(span), colour));
    }
    for (advice, script) in helps(diagnostic) {
        lines.push(format!("  {} {advice}", Ink::Cyan.paint("help:", colour)));
        lines.extend(script_lines(script).map(|line| format!("          {line}")));
    }
    lines
        .iter()
        .map(|line| format!("{}\n", line.trim_end()))
        .collect()
}

/// `error[syntax]`.
pub(super) fn title(diagnostic: &Diagnostic) -> String {
    format!(
        "{}[{}]",
        if diagnostic.is_error() {
            "error"
        } else {
            "warning"
        },
        diagnostic.code()
    )
}

/// Each help as its advice, and the script to paste, which may be empty.
pub(super) fn helps(diagnostic: &Diagnostic) -> impl Iterator<Item = (String, &str)> {
    let parts = diagnostic
        .help()
        .iter()
        .map(|help| help.split_once('\n').unwrap_or((help, "")));
    parts.map(|(advice, script)| (sentence(advice), script))
}

fn sentence(text: &str) -> String {
    shortened(&harmless(text), MOST_SENTENCE_WIDTH).into_owned()
}

/// The span, moved back to the last thing written if nothing but blank space is left.
fn visible_place(span: &Span) -> Span {
    let text = &span.source.text;
    let start = text
        .floor_char_boundary(span.start)
        .min(text.trim_end().len());
    Span::new(
        &span.source,
        start,
        text.floor_char_boundary(span.end).max(start),
    )
}

/// A short, harmless piece of the span's first line, and the characters of it to underline.
fn excerpt(span: &Span) -> (String, Range<usize>) {
    let (before, rest) = span.source.text.split_at(span.start);
    let before = before.rsplit('\n').next().unwrap_or_default();
    let rest = rest.split('\n').next().unwrap_or_default();
    let (within, after) = rest.split_at(rest.len().min(span.end - span.start));
    let before = match before.char_indices().nth_back(BEFORE) {
        Some((at, _)) => script_line(&format!("…{}", &before[at..])),
        None => script_line(before),
    };
    let goes_on = if span.text().trim_end().len() > within.len() {
        " …"
    } else {
        ""
    };
    let within = script_line(&clipped(within, WITHIN)) + goes_on;
    let start = before.chars().count();
    // The final space gives an empty span at the end of the line something to point at.
    let line = format!("{before}{within}{} ", script_line(&clipped(after, AFTER)));
    (line, start..start + within.chars().count().max(1))
}

/// The place, and then Ariadne's drawing of the line, its underline and its label.
fn frame(diagnostic: &Diagnostic, span: &Span, colour: bool) -> Vec<String> {
    let number = span.line().to_string();
    let widening = " ".repeat(number.len() - 1);
    let corner = Ink::Faint.paint(&format!("{widening}   ╭─"), colour);
    let place = format!(
        "{corner} {}:{number}:{}",
        harmless(&span.source.name),
        span.column()
    );

    let drawn = drawn(diagnostic, span, colour);
    let drawn: Vec<&str> = drawn.lines().skip(FRAME_HEAD).collect();
    let [source, underline, label, ..] = drawn[..] else {
        return vec![place];
    };

    // Ariadne 0.6 numbers its margin from 1, whatever `with_display_line_offset` says.
    let mut lines = vec![place, source.replacen("1 │", &format!("{number} │"), 1)];

    // It underlines only for a label; with none, the arrow to it goes.
    match diagnostic.label() {
        Some(_) => lines.extend([underline, label].map(|line| format!("{widening}{line}"))),
        None => lines.push(widening + &underline.replace(['┬', '─'], "^")),
    }
    lines
}

/// Ariadne sees only the excerpt, which is harmless, and whose cost does not grow with the script.
fn drawn(diagnostic: &Diagnostic, span: &Span, colour: bool) -> String {
    let (line, range) = excerpt(span);
    let (kind, ink) = if diagnostic.is_error() {
        (ReportKind::Error, Color::Red)
    } else {
        (ReportKind::Warning, Color::Yellow)
    };
    let label = Label::new(range.clone())
        .with_message(sentence(diagnostic.label().unwrap_or_default()))
        .with_color(ink);
    let report = Report::build(kind, range)
        .with_config(Config::new().with_color(colour))
        .with_label(label)
        .finish();

    let mut drawn = Vec::new();
    let written = report.write(Source::from(line), &mut drawn);
    written.map_or(String::new(), |()| {
        String::from_utf8_lossy(&drawn).into_owned()
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::diagnostic::{Code, Source};

    fn error_at(text: &str, range: Range<usize>) -> Diagnostic {
        let span = Span::new(&Source::new("trial.anv", text), range.start, range.end);
        Diagnostic::new(Code::Syntax, "a fact").at(&span)
    }

    #[test]
    fn shows_the_line_its_label_and_lines_to_paste() {
        let error = error_at("factor A\ntest A: mu1. = mu2.\n", 17..21)
            .with_label("averages [1, 1] and [1, 2]")
            .with_help("if A and B do not interact:\nconstraint no A*B");
        let expected = "\
error[syntax]: a fact
   ╭─ trial.anv:2:9
 2 │ test A: mu1. = mu2.
   │         ──┬─
   │           ╰─── averages [1, 1] and [1, 2]
  help: if A and B do not interact:
          constraint no A*B
";
        assert_eq!(diagnostic(&error, false), expected);
        let coloured = anstream::adapter::strip_str(&diagnostic(&error, true)).to_string();
        assert!(coloured.lines().map(str::trim_end).eq(expected.lines()));
    }

    #[test]
    fn needs_no_span() {
        let warning = Diagnostic::new(Code::RowsDropped, "2 rows\x07 left out").with_help("look");
        assert_eq!(
            diagnostic(&warning, false),
            "warning[rows-dropped]: 2 rows\\u{7} left out\n  help: look\n"
        );
    }

    #[test]
    fn the_end_of_the_text_is_shown_after_the_last_word() {
        let shown = diagnostic(&error_at("test A:\n\n", 9..9), false);
        assert!(
            shown.ends_with("trial.anv:1:8\n 1 │ test A:\n   │        ^\n"),
            "{shown}"
        );
    }

    #[test]
    fn stays_short_for_a_huge_line_or_a_huge_span() {
        let wide = diagnostic(
            &error_at(&"mu1 + ".repeat(200_000), 600_000..900_000),
            false,
        );
        assert!(
            wide.contains("trial.anv:1:600001") && wide.len() < 800,
            "{wide}"
        );
        let tall = diagnostic(
            &error_at(&"1 1: 8\n".repeat(30_000), 70_000..200_000),
            false,
        );
        assert!(
            tall.ends_with(" 10001 │ 1 1: 8 …\n       │ ^^^^^^^^\n"),
            "{tall}"
        );
    }

    proptest! {
        #[test]
        fn any_span_of_any_text_gives_four_harmless_lines(
            text in "[a \t\n\x1b\u{85}\u{2028}\u{301}小│]{0,30}", start in 0..40usize, length in 0..40usize,
        ) {
            let shown = diagnostic(&error_at(&text, start..start + length), false);
            prop_assert_eq!(shown.lines().count(), 4);
            prop_assert!(!shown.contains('\x1b'));
        }
    }
}
