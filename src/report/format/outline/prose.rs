//! A script's comments as paragraphs and headings.

use super::part::Part;
use crate::report::plain::script_line;

/// A longer line is a sentence, however it is marked.
const LONGEST_HEADING: usize = 100;

/// The comments come without their `#`s, but for the second and third of `## ` and `### `.
pub fn prose(comments: &[String]) -> Vec<Part> {
    let mut parts = Vec::new();
    for lines in comments.split(|line| is_break(line)) {
        let lines: Vec<String> = lines
            .iter()
            .map(|line| script_line(line.trim_end()))
            .collect();

        // Some people start every comment with `##`, so a heading is a line marked on its own.
        let is_alone = lines.get(1).is_none_or(|next| !next.starts_with('#'));
        let heading = lines
            .first()
            .filter(|_| is_alone)
            .and_then(|line| heading(line));

        let body = &lines[usize::from(heading.is_some())..];
        parts.extend(heading);
        parts.extend((!body.is_empty()).then(|| paragraph(body)));
    }
    parts
}

/// The opening comment's first paragraph, if that is one line which reads as a title, and the
/// comments after it.
pub fn title(comments: &[String]) -> Option<(String, &[String])> {
    let start = comments.iter().position(|line| !is_break(line))?;
    let (line, rest) = comments[start..].split_first()?;

    let stands_alone = rest.first().is_some_and(|next| is_break(next));
    let is_title = stands_alone && !line.starts_with('#') && is_heading_like(line);
    is_title.then(|| (script_line(line.trim()), rest))
}

fn is_break(line: &str) -> bool {
    line.chars()
        .all(|mark| mark.is_whitespace() || "#-=".contains(mark))
}

fn is_heading_like(text: &str) -> bool {
    text.chars().count() <= LONGEST_HEADING && !text.trim_end().ends_with(['.', ':', ','])
}

/// `## Results` in the script is marked for level 2, and `### Yield` for level 3.
fn marked(line: &str) -> Option<(usize, &str)> {
    let (marks, text) = line.split_once(' ')?;
    matches!(marks, "#" | "##").then(|| (marks.len() + 1, text.trim()))
}

fn heading(line: &str) -> Option<Part> {
    let (level, text) = marked(line)?;
    let text = text.trim_matches(['#', '-', '=', ' ']);
    is_heading_like(text).then(|| Part::heading(level, text))
}

/// A paragraph laid out with runs of spaces, such as a field plan, keeps its layout.
fn paragraph(lines: &[String]) -> Part {
    if lines.iter().any(|line| line.contains("   ")) {
        return Part::Script(lines.to_vec());
    }

    let unmarked = lines
        .iter()
        .map(|line| marked(line).map_or(line.trim(), |(_, text)| text));
    Part::note(&unmarked.collect::<Vec<_>>().join(" "))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn comments(text: &str) -> Vec<String> {
        text.lines().map(str::to_owned).collect()
    }

    #[test]
    fn a_marked_line_on_its_own_is_a_heading() {
        assert_eq!(
            prose(&comments("# Results ----\nYield rose.\n\n## Straw")),
            [
                Part::heading(2, "Results"),
                Part::note("Yield rose."),
                Part::heading(3, "Straw")
            ]
        );
        assert_eq!(
            prose(&comments("# Plots were\n# lost\n\n# So were pens.")),
            [Part::note("Plots were lost"), Part::note("So were pens.")]
        );
    }

    #[test]
    fn only_a_lone_line_that_is_no_sentence_is_a_title() {
        let title = |text| title(&comments(text)).map(|(title, _)| title);
        assert_eq!(title("====\nOats\n====\nA trial."), Some("Oats".to_owned()));
        for untitled in [
            "Oats were\nsown.",
            "Oats were sown.\n\nLate.",
            "# Design\n\n",
            "factors",
        ] {
            assert_eq!(title(untitled), None, "{untitled}");
        }
    }
}
