//! `:help`. The topics are in `help.txt`: a line `== names | example`, its text, and lines to try
//! after that example, each indented.

use crate::output::{complain, print};

const TEXT: &str = include_str!("help.txt");

/// Words that users look for, and the topic that covers each.
const OTHER_WORDS: [(&str, &str); 4] = [
    (
        "tukey dunnett scheffe bonferroni holm sidak lsd letters",
        "compare",
    ),
    ("split split-plot repeated random error", "against"),
    ("ancova", "covariate"),
    ("contrast trend", "test"),
];

struct Topic {
    names: &'static str,
    example: &'static str,
    body: &'static str,
}

fn all() -> impl Iterator<Item = Topic> {
    TEXT.split("\n== ").skip(1).filter_map(|section| {
        let (heading, body) = section.split_once('\n')?;
        let (names, example) = heading.split_once(" | ").unwrap_or((heading, ""));
        Some(Topic {
            names,
            example,
            body,
        })
    })
}

pub fn topics() -> impl Iterator<Item = &'static str> {
    all().flat_map(|topic| topic.names.split(' '))
}

pub fn show(name: &str) {
    let name = name.trim_start_matches(':');
    let covered = OTHER_WORDS.iter().find(|pair| {
        pair.0
            .split(' ')
            .any(|word| word.eq_ignore_ascii_case(name))
    });
    let name = covered.map_or(name, |pair| pair.1);
    let overview = TEXT.split("\n== ").next().unwrap_or_default();
    if name.is_empty() || super::meta::COMMANDS.contains(&format!(":{name}").as_str()) {
        print(overview);
    } else if let Some(topic) = all().find(|topic| topic.names.split(' ').any(|own| own == name)) {
        let setting = if topic.example.is_empty() {
            ":reset".to_owned()
        } else {
            format!(":example {}", topic.example)
        };
        print(
            &topic
                .body
                .replacen("\n\n  ", &format!("\n\nTry, after {setting}\n  "), 1),
        );
    } else {
        let near = topics().find(|topic| strsim::osa_distance(topic, name) <= name.len() / 3);
        let guess = near.map_or(String::new(), |near| format!("did you mean `{near}`? "));
        complain(
            &format!("there is no help on `{name}`"),
            &format!("{guess}:help lists the topics"),
        );
    }
}

#[cfg(test)]
mod tests {
    use cellmeans::{Session, Status};

    use super::*;
    use crate::repl::examples;

    #[test]
    fn every_topic_has_lines_that_run_after_its_example() {
        for topic in all() {
            let mut session = Session::new();
            if !topic.example.is_empty() {
                assert_eq!(
                    session
                        .run("example", &examples::script(topic.example).unwrap())
                        .status(),
                    Status::Success
                );
            }
            let lines: Vec<&str> = topic
                .body
                .lines()
                .filter_map(|line| line.strip_prefix("  "))
                .collect();
            let run = session.enter(&lines.join("\n"));
            assert!(!run.steps().is_empty(), "{}", topic.names);
            // The file that `include` names is the reader's own.
            let errors: Vec<_> = run
                .diagnostics()
                .filter(|found| found.is_error() && found.code() != "file")
                .collect();
            assert!(errors.is_empty(), "{}: {errors:?}", topic.names);
        }
    }

    #[test]
    fn the_overview_names_every_topic() {
        let overview: Vec<&str> = TEXT
            .split("\n== ")
            .next()
            .unwrap()
            .split_whitespace()
            .collect();
        assert_eq!(
            topics()
                .filter(|topic| !overview.contains(topic))
                .collect::<Vec<_>>(),
            [""; 0]
        );
    }

    #[test]
    fn every_built_in_example_runs_without_its_files() {
        for name in examples::names() {
            let run = Session::new().run(name, &examples::script(name).unwrap());
            assert_eq!(run.status(), Status::Success, "{name}");
        }
    }
}
