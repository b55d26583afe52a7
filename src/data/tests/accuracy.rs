//! Digits that a plain `f64` would lose, and independence of how the work is divided.

use super::*;
use crate::data::read::read_in_chunks;
use crate::data::table::chunks::Chunking;

fn paced(request: &Request, text: &str, chunk_bytes: usize, threads: usize) -> Summary {
    read_in_chunks(
        request,
        &Memory(text.as_bytes()),
        Chunking {
            chunk_bytes,
            threads: Some(threads),
        },
    )
    .unwrap()
}

/// Laid out as NIST's hardest sets are: 13 constant digits, and a spread of 0.1.
#[test]
fn thirteen_constant_digits_leave_the_rest_intact() {
    let rows = "a,1000000000000.3\na,1000000000000.5\nb,1000000000000.2\nb,1000000000000.4\n"
        .repeat(1_000);
    for chunk_bytes in [100, 1 << 20] {
        let found = paced(&by("A"), &format!("A,y\n{rows}"), chunk_bytes, 2);
        assert_close(found.means[0].minus(found.means[1]), 0.1, 1e-15);
        found
            .spread
            .unwrap()
            .iter()
            .for_each(|&squares| assert_close(squares, 20.0, 1e-15));
    }
}

#[test]
fn a_constant_has_exactly_no_spread_however_it_is_spelled() {
    let rows =
        "a,0.1\nb,0.10\na,1e-1\nb,.100000000000000000000\na,0.100000000000000000\n".repeat(77);
    let found = paced(&by("A"), &format!("A,y\n{rows}"), 64, 1);
    assert_eq!(
        (found.means, found.spread),
        (vec![parse_number("0.1").unwrap(); 2], Some(vec![0.0; 2]))
    );
}

#[test]
fn numbers_round_as_the_standard_parser_does() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let digits = |random: &mut fastrand::Rng| {
            (0..random.usize(1..14))
                .map(|_| random.digit(10))
                .collect::<String>()
        };
        let text = format!(
            "-{}.{}e{}",
            digits(&mut random),
            digits(&mut random),
            random.i32(-60..60)
        );
        assert_eq!(
            parse_number(&text).unwrap().high,
            text.parse::<f64>().unwrap(),
            "{text}"
        );
    }
    for text in ["", ".", "-", "1e", "1.2.3", "0x10", "inf", "1e999", "1 2"] {
        assert_eq!(parse_number(text), None, "{text}");
    }
}

#[test]
fn a_formula_keeps_the_digits_of_its_columns() {
    let mut request = by("A");
    let offset = Formula::Number(parse_number("1e12").unwrap());
    request.responses[0].formula =
        Formula::Chain(Box::new(column("y")), vec![(Operator::Subtract, offset)]);
    assert_eq!(request.cells("A,y\na,1000000000000.4\n"), "a: 1 x 0.4");
}

/// A condition that keeps every row sends each chunk the long way.
#[test]
fn the_shortcut_for_short_numbers_equals_the_full_route() {
    let full = Request {
        filter: Some(Condition::All(Vec::new())),
        ..by("A B")
    };
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (size, places) = (10_f64.powi(random.i32(-3..10)), random.usize(..9));
        let row = |_| {
            let label = random
                .choice(["1", "1.0", "\"a\"", "a", "a label of some thirty bytes"])
                .unwrap();
            let value = (random.f64() - 0.3) * size;
            format!(
                "{label},{},{value:.*}\r\n",
                "b".repeat(random.usize(1..4)),
                random.usize(..=places)
            )
        };
        let text = format!("A,B,y\r\n{}", (0..500).map(row).collect::<String>());
        let [short, long] =
            [&by("A B"), &full].map(|request| paced(request, &text, 50 << (seed % 10), 1));
        assert_eq!(
            (&short.levels, &short.counts, &short.inputs),
            (&long.levels, &long.counts, &long.inputs)
        );
        assert!(
            short
                .means
                .iter()
                .zip(&long.means)
                .all(|(a, &b)| a.minus(b).abs() <= 1e-28 * size)
        );
        short
            .spread
            .unwrap()
            .iter()
            .zip(long.spread.unwrap())
            .for_each(|(&a, b)| assert_close(a, b, 1e-15));
    }
}

/// The shapes reach each way of sorting cells, and the tally's early pooling.
#[test]
fn cells_equal_exact_sums_on_any_number_of_threads() {
    for (factors, levels, rows) in [(2, 4, 3_000), (2, 300, 40_000), (12, 90, 600)] {
        let mut random = fastrand::Rng::with_seed(rows);
        let names: Vec<String> = (0..factors).map(|factor| format!("F{factor}")).collect();
        let mut text = format!("y,{}\n", names.join(","));
        let mut exact = std::collections::BTreeMap::<Vec<u32>, [i64; 3]>::new();
        for _ in 0..rows {
            let cell: Vec<u32> = (0..factors).map(|_| random.u32(..levels)).collect();
            for value in [random.i64(-999..999)]
                .into_iter()
                .chain(random.bool().then_some(5))
            {
                let words: Vec<String> = cell.iter().map(|level| format!("L{level}")).collect();
                text += &format!("{value},{}\n", words.join(","));
                let [count, sum, squares] = exact.entry(cell.clone()).or_default();
                (*count, *sum, *squares) = (*count + 1, *sum + value, *squares + value * value);
            }
        }
        let [found, shared] =
            [1, 3].map(|threads| paced(&by(&names.join(" ")), &text, 2_000, threads));
        assert_eq!(
            (&found.levels, &found.means, &found.spread),
            (&shared.levels, &shared.means, &shared.spread)
        );
        assert_eq!(found.counts.len(), exact.len());
        for (cell, (levels, &[count, sum, squares])) in exact.iter().enumerate() {
            let label =
                |at: usize| found.labels[at][found.levels[cell * factors + at] as usize].text();
            assert!((0..factors).all(|at| label(at) == format!("L{}", levels[at])));
            assert_eq!(found.counts[cell], count as f64);
            assert!((found.means[cell].high - sum as f64 / count as f64).abs() < 1e-20);
            let wanted = (count * squares - sum * sum) as f64 / count as f64;
            assert_close(found.spread.as_ref().unwrap()[cell], wanted, 1e-15);
        }
    }
}
