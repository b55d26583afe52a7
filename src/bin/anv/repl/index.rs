//! "How do I ...?": the manual's page of that name, read from its tables.

const PAGE: &str = include_str!("../../../../docs/how-do-i.md");

const WIDTH: usize = 80;

/// Words of a question that say nothing of its subject.
const FILLERS: &str = "how do i can a an the my to of for with in on get run make use test";

pub struct Entry {
    question: &'static str,
    pub statements: Vec<&'static str>,
}

pub fn entries() -> Vec<Entry> {
    let entry = |line: &'static str| {
        let mut cells = line.strip_prefix("| ")?.split(" | ");
        let question = cells.next()?;
        let statements: Vec<&str> = cells.next()?.split('`').skip(1).step_by(2).collect();
        (!statements.is_empty()).then_some(Entry {
            question,
            statements,
        })
    };

    PAGE.lines().filter_map(entry).collect()
}

/// The telling words in lower case, without the `s` of a plural or a possessive.
fn keywords(text: &str) -> Vec<String> {
    let text = text.to_lowercase();
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !FILLERS.split(' ').any(|filler| filler == *word))
        .map(|word| word.strip_suffix('s').unwrap_or(word).to_owned())
        .filter(|word| !word.is_empty())
        .collect()
}

/// Whether the user asks for the index itself.
pub fn is_whole(asked: &str) -> bool {
    asked == "index" || asked.to_lowercase().starts_with("how") && keywords(asked).is_empty()
}

/// The entries that have every word asked for.
pub fn search(asked: &str) -> Vec<Entry> {
    let asked = keywords(asked);
    let answers = |entry: &Entry| {
        let mut own = keywords(&format!(
            "{} {}",
            entry.question,
            entry.statements.join(" ")
        ));
        let run_together: Vec<String> = own.windows(2).map(<[String]>::concat).collect();
        own.extend(run_together);

        !asked.is_empty() && asked.iter().all(|word| own.contains(word))
    };

    entries().into_iter().filter(answers).collect()
}

/// Each question, with its statements indented below it.
pub fn listing(entries: &[Entry]) -> String {
    let mut text = String::new();
    for entry in entries {
        text += &wrapped(entry.question);
        for statement in &entry.statements {
            text += &format!("    {statement}\n");
        }
    }
    text
}

fn wrapped(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < WIDTH => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines.join("\n") + "\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_answer_is_a_statement_as_fmt_writes_it() {
        let statements: Vec<&str> = entries()
            .into_iter()
            .flat_map(|entry| entry.statements)
            .collect();
        assert!(statements.len() > 50);

        for statement in statements.iter().filter(|own| !own.starts_with("anv ")) {
            let formatted = cellmeans::format_script("", statement.as_bytes());
            assert_eq!(formatted, Ok(format!("{statement}\n")));
        }
    }
}
