//! No text makes the program panic, and the formatter keeps what a script means.

use cellmeans::{Format, Session, format_script};
use fastrand::Rng;

use crate::support::layout::Layout;
use crate::support::*;

const TOKENS: &str = "factor response covariate data within absent model constraint drop let set test estimate anova explain R \
    means compare effects impute diagnose show plot expect using partial given against at on by vs adjust type no for in where \
    mu mu1. mu.2 mu11 slope( A B x y design cells G H W cov modified weighted holm 0 1 2 -1 0.5 1e400 1..3 . , : = + - * / ^ | ; \
    ( ) [ ] { } \" \"a\" # \n \n \n μ é “ \u{0} \u{feff} 🌾";

const COMMANDS: &str = "anova type 1|anova type 2|anova|anova type 4|anova using modified|anova using proportional|explain anova type 1|\
    explain anova type 4|test A by B|test B*A using weighted|test t: mu[A=1] - 2 mu[B={1, 2}] / 3 = -1.5 partial|test A given t|\
    test mu[A=i] = mu[A=1] for i in A|estimate e: -(mu[A=1] + 1) * 2 against A*B|means A*B|means B by A using modified|compare A|\
    compare A*B adjust scheffe|compare B by A vs 1|effects|impute|diagnose|show design|show cells|show W|show G|show H A|show cov B|\
    plot means A*B|plot compare A|plot residuals|plot design|R(A*B, mu)|R*(A, B)|expect anova[A].df >= 0|let m = mu[B=1]|estimate m|\
    constraint no A*B|constraint c: mu[A=1] = mu[A=2] + 1|drop constraints|model A + B|model 1|covariate x|covariate x = 0*x|\
    model A*x + B|estimate slope(x)[A=1]|means A*x|test x|response y, z|response y = 0*y|factor B in A|factor A, B|set alpha 0.2";

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

fn generated(random: &mut Rng) -> String {
    let (mut layout, commands) = (
        Layout::random(random, 2..=3, 0.4),
        COMMANDS.split('|').collect::<Vec<_>>(),
    );
    layout.rows.truncate(random.usize(1..60));
    layout.script()
        + &(0..8)
            .map(|_| format!("{}\n", pick(random, &commands)))
            .collect::<String>()
}

/// Every failure is a diagnostic with a place, and every format can be written.
fn assert_survives(script: &str, format: Format) {
    let run = Session::new().run("random.anv", script);
    assert_eq!(parsed(&run)["anv"], 1);
    run.render(format);
    for diagnostic in run.diagnostics() {
        assert!(
            diagnostic.line().is_some() && diagnostic.text(false).contains(diagnostic.code()),
            "{diagnostic} in\n{script}"
        );
    }
}

#[test]
fn random_text_never_panics() {
    let tokens: Vec<&str> = TOKENS
        .split(' ')
        .filter(|token| !token.is_empty())
        .collect();
    for_seeds(1_500, |random| {
        let text: String = (0..random.usize(1..12))
            .map(|_| format!("{}{}", pick(random, &tokens), pick(random, &[" ", " ", ""])))
            .collect();
        assert_survives(&text, Format::Text);
        let mut session = Session::new();
        session.enter(&text);
        assert!(session.completions(&text).0 <= text.len());
    });
}

#[test]
fn random_and_mutated_scripts_never_panic() {
    let tokens: Vec<&str> = TOKENS.split(' ').collect();
    for_seeds(250, |random| {
        let script = generated(random);
        assert_survives(
            &script,
            [
                Format::Text,
                Format::Html,
                Format::Latex,
                Format::Csv,
                Format::Markdown,
            ][random.usize(..5)],
        );
        let mut words: Vec<&str> = script.split(' ').collect();
        let at = words.len() - 1 - random.usize(..words.len().min(30));
        words[at] = pick(random, &tokens);
        assert_survives(&words.join(" "), Format::Text);
    });
}

#[test]
fn formatting_is_idempotent_and_keeps_comments_and_meaning() {
    for_seeds(60, |random| {
        let (mut untidy, mut comments) = (String::new(), 0);
        for character in generated(random).chars() {
            comments += usize::from(character == '\n');
            untidy += &match character {
                ' ' => pick(random, &[" ", "   ", "\t"]).to_owned(),
                '\n' => format!(
                    "{}# note {comments}.{}",
                    pick(random, &["", "  ", "\n"]),
                    pick(random, &["\n", "\r\n", "\n\n\n  "])
                ),
                ',' => pick(random, &[",", " ,", ",\n", ", # why\n"]).to_owned(),
                other => other.to_string(),
            };
        }
        let tidy = format_script("untidy.anv", untidy.as_bytes()).unwrap();
        assert_eq!(format_script("tidy.anv", tidy.as_bytes()).unwrap(), tidy);
        assert_eq!(
            tidy.matches('#').count(),
            untidy.matches('#').count(),
            "{tidy}"
        );
        let outcome = |script: &str| {
            let document = document(script);
            let numbers = |result: &Json| {
                items(result.get("rows").unwrap_or(&Json::Array(Vec::new())))
                    .iter()
                    .map(|row| [row["ss"].clone(), row["estimate"].clone()])
                    .collect::<Vec<_>>()
            };
            (
                codes(&document).join(" "),
                items(&document["results"])
                    .iter()
                    .map(numbers)
                    .collect::<Vec<_>>(),
            )
        };
        assert_eq!(outcome(&tidy), outcome(&untidy), "{tidy}");
    });
}
