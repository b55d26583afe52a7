//! `:help`. The topics are in `help.txt`: a line `== names | example`, its text, and lines to try
//! after that example, each indented.

use super::index;
use crate::output::{complain, print};

const TEXT: &str = include_str!("help.txt");

pub const COMMANDS: [&str; 8] = [
    ":help", ":example", ":state", ":undo", ":reset", ":load", ":save", ":quit",
];

/// The topic that lists the whole of "How do I ...?".
pub const INDEX: &str = "how";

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

fn overview() -> &'static str {
    TEXT.split("\n== ").next().unwrap_or_default()
}

fn topic(name: &str) -> Option<String> {
    let topic = all().find(|topic| topic.names.split(' ').any(|own| own == name))?;
    let setting = match topic.example {
        "" => ":reset".to_owned(),
        example => format!(":example {example}"),
    };

    Some(
        topic
            .body
            .replacen("\n\n  ", &format!("\n\nTry, after {setting}\n  "), 1),
    )
}

/// The entries of the index that a user's own words find, and the topics that say more.
fn answers(words: &str) -> Option<String> {
    let found = index::search(words);
    let statements = found.iter().flat_map(|entry| &entry.statements);
    let used: Vec<&str> = statements
        .flat_map(|statement| statement.split(' '))
        .collect();
    let topics: Vec<&str> = topics()
        .filter(|topic| used.contains(topic))
        .take(6)
        .collect();

    let more = match topics[..] {
        [] => String::new(),
        _ => format!("\nThere is more in :help {}\n", topics.join(", ")),
    };
    (!found.is_empty()).then(|| index::listing(&found) + &more)
}

fn text(name: &str) -> Option<String> {
    if name.is_empty() || COMMANDS.contains(&format!(":{name}").as_str()) {
        Some(overview().to_owned())
    } else if index::is_whole(name) {
        Some(format!(
            "How do I ...?\n\n{}",
            index::listing(&index::entries())
        ))
    } else {
        topic(name)
            .or_else(|| topic(&name.to_lowercase()))
            .or_else(|| answers(name))
    }
}

pub fn show(name: &str) {
    let name = name.trim_start_matches(':');
    if let Some(text) = text(name) {
        print(&text);
        return;
    }

    let near = topics().find(|topic| strsim::osa_distance(topic, name) <= name.len() / 3);
    let guess = near.map_or(String::new(), |near| format!("did you mean `{near}`? "));
    complain(
        &format!("there is no help on `{name}`"),
        &format!("{guess}:help lists the topics, and :help {INDEX} common tasks"),
    );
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
                .filter(|found| {
                    found.is_error() && (topic.names, found.code()) != ("include", "file")
                })
                .collect();
            assert!(errors.is_empty(), "{}: {errors:?}", topic.names);
        }
    }

    #[test]
    fn the_overview_names_every_topic() {
        let overview: Vec<&str> = overview().split_whitespace().collect();
        assert_eq!(
            topics()
                .filter(|topic| !overview.contains(topic))
                .collect::<Vec<_>>(),
            [""; 0]
        );
    }

    #[test]
    fn every_statement_and_modifier_has_a_topic() {
        let mut session = Session::new();
        let starts = ["", "compare A ", "power test A ", "plot means A ", "anova "];
        let words = starts.map(|start| session.completions(start).1).concat();

        assert!(words.len() > 50);
        for word in words.iter().filter(|word| *word != "mu[") {
            assert!(topic(word).is_some(), "{word}");
        }
    }

    #[test]
    fn a_user_s_own_words_find_the_statement() {
        let searches = [
            ("post hoc", "compare"),
            ("posthoc", "compare"),
            ("Tukey", "compare"),
            ("simple effects", "test A by B"),
            ("effect sizes", "with sizes"),
            ("how do I run Levene's test?", "diagnose"),
            ("welch", "variance by"),
            ("SPSS", ".sav"),
            ("sphericity", "repeated"),
            ("split-plot", "random"),
            ("BLUPs", "predict"),
            ("ancova", "covariate"),
            ("contrast", "mu["),
        ];

        for (words, statement) in searches {
            assert!(
                text(words).is_some_and(|text| text.contains(statement)),
                "{words}"
            );
        }
        assert_eq!(text("logistic regression"), None);
    }

    #[test]
    fn every_built_in_example_runs_without_its_files() {
        for name in examples::names() {
            let run = Session::new().run(name, &examples::script(name).unwrap());
            assert_eq!(run.status(), Status::Success, "{name}");
        }
    }
}
