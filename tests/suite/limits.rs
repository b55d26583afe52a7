//! Past a limit the answer is the code `limit`; within one, long input is fine.

use crate::support::*;

#[test]
fn absurd_sizes_are_refused() {
    let factors = |count: usize| {
        (0..count)
            .map(|at| format!("factor f{at}: 1..2\n"))
            .collect::<String>()
    };
    let wide = "factor A, B\ndata {\n".to_owned()
        + &(0..2_100)
            .map(|at| format!("{at} {at}: 1\n"))
            .collect::<String>()
        + "}\n";
    let scripts = [
        format!(
            "{SEARLE}estimate {}mu11{}",
            "(".repeat(100_000),
            ")".repeat(100_000)
        ),
        "factor A: 1..99999999999".to_owned(),
        "factor A: -9223372036854775808..9223372036854775807".to_owned(),
        factors(40) + "data \"never read.csv\"\nanova",
        factors(65),
        "factor A: 1..10\nfactor B: 1..999999".to_owned(),
        format!(
            "{}data {{\n{}: 1 2\n}}\nanova type 1",
            factors(10),
            "1 ".repeat(10)
        ),
        format!("{SEARLE}estimate 1e999999 mu11"),
        format!("{SEARLE}estimate 9^99999999 mu11"),
        format!("{SEARLE}test mu11 = 0 for i in 1..1000, j in 1..1000"),
        format!("{wide}show W"),
        format!("{wide}compare A"),
        "#".repeat(9 << 20),
    ];
    for script in scripts {
        assert_eq!(
            codes(&document(&script)).last(),
            Some(&"limit"),
            "{:.200}",
            script
        );
    }
}

#[test]
fn a_sum_of_20_000_terms_and_a_chain_of_names_are_fine() {
    assert_close(
        &rows(&format!(
            "{SEARLE}estimate {}",
            vec!["mu11"; 20_000].join(" + ")
        ))[0]["estimate"],
        200_000.0,
    );
    let chain: String = (0..2_000)
        .map(|at| format!("let s{} = s{at} + mu12\n", at + 1))
        .collect();
    assert_close(
        &rows(&format!("{SEARLE}let s0 = 0\n{chain}estimate s2000"))[0]["estimate"],
        24_000.0,
    );
}

#[test]
fn forty_factors_with_a_model_never_list_their_cells() {
    let names: Vec<String> = (0..40).map(|at| format!("f{at}")).collect();
    let mut random = fastrand::Rng::with_seed(40);
    let line = |_| {
        let levels: Vec<u32> = (0..40).map(|_| random.u32(0..2)).collect();
        format!(
            "{}: {}\n",
            levels
                .iter()
                .map(u32::to_string)
                .collect::<Vec<_>>()
                .join(" "),
            3 * levels[0] + levels[1]
        )
    };
    let data: String = (0..100).map(line).collect();
    let found = results(&format!(
        "factor {}\ndata {{\n{data}}}\nmodel {}\nestimate mu[f0=1] - mu[f0=0]\ntest f1\nshow design",
        names.join(", "),
        names.join(" + ")
    ));
    assert_close(&found[0]["rows"][0]["estimate"], 3.0);
    assert_eq!(
        (&found[2]["cells"], &found[2]["connected"]),
        (&Json::from(1u64 << 40), &Json::from(true))
    );
}

#[test]
fn a_fault_among_hundreds_of_declarations_is_still_named_at_its_line() {
    let data: String = (1..=150).map(|at| format!("{at} 1: {at} 0\n")).collect();
    let start = format!("factor A: 1..150\nfactor B: 1..2\ndata {{\n{data}}}\nshow design\n");
    let lines = |line: fn(usize) -> String| (1..150).map(line).collect::<String>();
    let faults = [
        (
            lines(|at| format!("constraint mu[{at},1] = {at}\n")) + "constraint mu[7,1] = 0\n",
            "inconsistent",
        ),
        (
            lines(|at| format!("absent [{at}, 2]\n")) + "absent [150, 1]\n",
            "data",
        ),
    ];
    for (declarations, code) in faults {
        let script = format!("{start}{declarations}");
        let document = document(&format!("{script}estimate mu[1,1]"));
        let last = items(&document["diagnostics"]).last().unwrap();
        assert_eq!(
            (&last["code"], &last["line"]),
            (&code.into(), &script.lines().count().into())
        );
    }
}
