//! `anv init` on simulated trials of known layout.

use fastrand::Rng;

use super::Folder;
use crate::support::*;

/// Every combination of so many levels, from 1, with the last factor varying fastest.
fn grid<const N: usize>(levels: [usize; N]) -> Vec<[usize; N]> {
    let combination = |mut at: usize| {
        let mut own = [0; N];
        for (level, count) in own.iter_mut().zip(levels).rev() {
            (*level, at) = (at % count + 1, at / count);
        }
        own
    };
    (0..levels.iter().product()).map(combination).collect()
}

/// A table in which each `?` of a row becomes a measurement.
fn table<const N: usize>(
    header: &str,
    levels: [usize; N],
    row: impl Fn([usize; N]) -> String,
) -> String {
    let mut random = Rng::with_seed(1);
    let mut text = format!("{header}\n");
    for letter in grid(levels)
        .into_iter()
        .flat_map(|own| (row(own) + "\n").into_bytes())
    {
        match letter {
            b'?' => text += &format!("{:.2}", 20.0 + 10.0 * random.f64()),
            _ => text.push(letter.into()),
        }
    }
    text
}

/// The level on a plot, under a randomisation of `count` levels that each seed makes afresh.
fn drawn(seed: usize, count: usize, plot: usize) -> usize {
    let mut levels: Vec<usize> = (1..=count).collect();
    Rng::with_seed(seed as u64).shuffle(&mut levels);
    levels[plot - 1]
}

/// The script, after checking that it runs and is formatted.
#[track_caller]
fn script_for(table: &str) -> String {
    let (status, script, errors) = Folder::with(&[("t.csv", table)]).call("init t.csv");
    assert_eq!(status, 0, "{errors}\n{table}");

    let folder = Folder::with(&[("t.csv", table), ("s.anv", &script)]);
    let (status, _, errors) = folder.call("s.anv");
    assert_eq!(status, 0, "{errors}\n{script}\n{table}");
    assert_eq!(folder.call("fmt --check s.anv").0, 0, "{script}");
    script
}

/// The script must have these lines, and no other `model`, `random` or `repeated`.
#[track_caller]
fn assert_reads(table: &str, wanted: &[&str]) {
    let script = script_for(table);
    let lines: Vec<&str> = script.lines().collect();
    for line in wanted {
        assert!(lines.contains(line), "no `{line}` in\n{script}");
    }
    for line in lines {
        let keyword = line.split(' ').next().unwrap();
        let is_structure = ["model", "random", "repeated"].contains(&keyword);
        assert!(
            !is_structure || wanted.contains(&line),
            "`{line}` in\n{script}"
        );
    }
}

#[test]
fn yield_is_the_response_and_coordinates_are_no_factors() {
    let trial = table("row,col,block,gen,yield,straw", [4, 6], |[row, col]| {
        format!("{row},{col},B{row},G{},?,?", drawn(row, 6, col))
    });
    assert_reads(&trial, &["response yield", "model block + gen"]);
}

#[test]
fn the_sides_of_a_latin_square_are_blocks() {
    let trial = table("trt,worms,row,col", [5, 5], |[row, col]| {
        format!("T{},?,{row},{col}", (row + 2 * col) % 5)
    });
    assert_reads(&trial, &["response worms", "model row + col + trt"]);
}

#[test]
fn whole_plots_are_seen_in_the_field() {
    let trial = table(
        "row,col,rep,gen,nitro,yield",
        [4, 3, 4],
        |[rep, whole, part]| {
            let (variety, rate) = (drawn(rep, 3, whole), drawn(9 * rep + whole, 4, part));
            format!(
                "{},{part},{rep},V{variety},{},?",
                3 * rep + whole,
                40 * rate
            )
        },
    );
    assert_reads(&trial, &["model rep + gen*nitro", "random rep*gen"]);
}

#[test]
fn strips_are_seen_in_the_field() {
    let trial = table(
        "row,col,rep,gen,nitro,yield",
        [3, 3, 4],
        |[rep, row, col]| {
            let (variety, rate) = (drawn(rep, 3, row), drawn(rep + 9, 4, col));
            format!("{row},{},{rep},V{variety},{},?", 4 * rep + col, 40 * rate)
        },
    );
    assert_reads(
        &trial,
        &["model rep + gen*nitro", "random rep*gen, rep*nitro"],
    );
}

#[test]
fn a_field_book_shows_whole_plots_and_a_sorted_table_does_not() {
    let trial = |variety: fn(usize, usize) -> usize| {
        table(
            "block,variety,spacing,yield",
            [5, 4, 3],
            |[block, whole, part]| format!("{block},V{},{},?", variety(block, whole), 10 * part),
        )
    };
    let model = "model block + variety*spacing";
    let field_book = trial(|block, whole| drawn(block, 4, whole));
    assert_reads(&field_book, &[model, "random block*variety"]);
    assert_reads(&trial(|_, whole| whole), &[model, "# random block*variety"]);
}

#[test]
fn a_randomised_factorial_is_not_taken_for_a_split_plot() {
    for seed in 0..6 {
        let trial = table("row,col,block,n,k,yield", [4, 2, 3], |[block, row, col]| {
            let cell = drawn(10 * seed + block, 6, 3 * (row - 1) + col);
            format!(
                "{},{col},{block},{},{},?",
                2 * block + row,
                cell % 2,
                cell % 3
            )
        });
        assert_reads(&trial, &["model block + n*k"]);
    }
}

#[test]
fn incomplete_blocks_are_nested_in_replicates() {
    let trial = table("rep,block,entry,yield", [3, 4, 3], |[rep, block, plot]| {
        format!(
            "{rep},{block},E{},?",
            drawn(rep, 12, 3 * (block - 1) + plot)
        )
    });
    assert_reads(
        &trial,
        &["factor block in rep", "model rep + entry", "random block"],
    );
}

#[test]
fn each_site_has_its_own_blocks() {
    let trial = table(
        "site,rep,variety,yield",
        [3, 2, 4],
        |[site, rep, variety]| format!("S{site},{rep},V{variety},?"),
    );
    assert_reads(
        &trial,
        &["factor rep in site", "model site*variety", "random rep"],
    );
}

#[test]
fn a_code_for_a_factorial_gives_way_to_its_factors() {
    let trial = table("trt,drug,dose,score", [2, 3, 3], |[drug, dose, _]| {
        format!("T{drug}{dose},D{drug},{},?", 5 * dose)
    });
    assert_reads(&trial, &["model drug*dose", "means drug*dose"]);
}

#[test]
fn an_added_control_is_kept_apart() {
    let trial = table(
        "block,product,rate,yield",
        [3, 7],
        |[block, plot]| match plot {
            7 => format!("{block},none,0,?"),
            _ => format!("{block},P{},{},?", plot % 2, plot % 3 + 1),
        },
    );
    assert_reads(
        &trial,
        &[
            "factor rate in product",
            "model block + product*rate",
            "fixed rate",
        ],
    );
}

#[test]
fn subjects_are_found_whether_or_not_their_numbers_start_afresh() {
    for step in [0, 5] {
        let trial = table("id,group,week,score", [2, 5, 3], |[group, id, week]| {
            format!("{},G{group},{week},?", id + step * group)
        });
        assert_reads(
            &trial,
            &[
                "factor id in group",
                "model group*week",
                "repeated week in id",
            ],
        );
    }
}

#[test]
fn pens_are_the_units_of_a_feeding_trial() {
    let trial = table(
        "diet,pen,initial weight,final weight",
        [3, 3, 4],
        |[diet, pen, _]| format!("D{diet},{pen},?,?"),
    );
    let lines = [
        "factor pen in diet",
        "response final_weight = \"final weight\"",
        "model diet + initial_weight",
        "random pen",
    ];
    assert_reads(&trial, &lines);
}

#[test]
fn the_periods_of_a_crossover_are_blocks() {
    let trial = table("patient,period,drug,pain", [6, 3], |[patient, period]| {
        format!("{patient},{period},D{},?", (patient + period) % 3)
    });
    assert_reads(&trial, &["model period + drug", "random patient"]);
}

#[test]
fn subsamples_do_not_count_as_plots() {
    let trial = table(
        "block,trt,sample,height",
        [3, 4, 2],
        |[block, trt, sample]| format!("{block},T{trt},{sample},?"),
    );
    assert_reads(&trial, &["model block + trt", "random block*trt"]);
}

#[test]
fn wide_tables_are_read_as_such() {
    let blocks = table("variety,I,II,III", [4], |[variety]| {
        format!("V{variety},?,?,?")
    });
    assert_reads(
        &blocks,
        &["data wide block \"t.csv\"", "model block + variety"],
    );

    let weeks = table("diet,week1,week2,week3", [2, 4], |[diet, _]| {
        format!("D{diet},?,?,?")
    });
    let lines = [
        "factor week: week1, week2, week3",
        "factor subject = row() in diet",
        "model diet*week",
        "repeated week in subject",
    ];
    assert_reads(&weeks, &lines);

    let header = "id,pre_easy,pre_hard,post_easy,post_hard";
    let lines = [
        "data wide time, condition \"t.csv\"",
        "model condition*time",
        "repeated time, condition in id",
    ];
    assert_reads(&table(header, [6], |[id]| format!("{id},?,?,?,?")), &lines);
}

#[test]
fn summaries_and_words_for_lost_plots_are_declared() {
    let cells = table("diet,sex,n,mean,sd", [3, 2], |[diet, sex]| {
        format!("D{diet},S{sex},8,?,?")
    });
    assert_reads(&cells, &["data summary \"t.csv\"", "model diet*sex"]);

    let plots = table("variety,yield", [3, 4], |[variety, plot]| {
        format!(
            "V{variety},{}",
            if variety * plot == 1 { "lost" } else { "?" }
        )
    });
    assert_reads(
        &plots,
        &["data \"t.csv\" missing \"lost\"", "factor variety"],
    );
}

#[test]
fn a_count_out_of_a_varying_total_is_a_proportion() {
    let trial = table("block,trt,dead,n", [3, 4], |[block, trt]| {
        format!(
            "{block},T{trt},{},{}",
            (7 * block + 5 * trt) % 19,
            20 + 3 * block + trt * trt
        )
    });
    assert_reads(&trial, &["response dead = dead/n", "model block + trt"]);
}

#[test]
fn no_row_is_lost_to_a_dash_or_to_a_control_s_empty_rate() {
    let signs = table("host,predator,damage", [2, 2, 4], |[host, predator, _]| {
        format!("H{host},{},?", ["-", "+"][predator - 1])
    });
    assert_reads(
        &signs,
        &["factor predator: \"-\", \"+\"", "model host*predator"],
    );

    let controlled = table(
        "block,trt,product,rate,yield",
        [3, 7],
        |[block, plot]| match plot {
            7 => format!("{block},T7,none,,?"),
            _ => format!("{block},T{plot},P{},{},?", plot % 2, plot % 3 + 1),
        },
    );
    assert_reads(&controlled, &["model block + trt"]);
}

#[test]
fn the_parents_of_a_diallel_are_crossed() {
    let trial = table(
        "block,female,male,yield",
        [2, 4, 4],
        |[block, female, male]| format!("{block},L{female},L{male},?"),
    );
    assert_reads(&trial, &["model block + female*male"]);
}

#[test]
fn an_amount_that_seldom_recurs_has_a_slope() {
    let trial = table("hybrid,density,yield", [3, 5], |[hybrid, _]| {
        format!("H{hybrid},?,?")
    });
    assert_reads(&trial, &["covariate density", "model hybrid + density"]);
}

#[test]
fn a_score_after_the_yield_is_no_factor() {
    let trial = table("block,variety,yield,vigour", [4, 8], |[block, variety]| {
        format!(
            "{block},V{variety},?,{}",
            drawn(0, 32, 8 * block + variety - 8) % 3 + 1
        )
    });
    assert_reads(&trial, &["model block + variety"]);
}

#[test]
fn quadrats_that_lie_together_are_one_plot() {
    let trial = table(
        "row,col,block,trt,yield",
        [4, 3, 3],
        |[block, plot, quadrat]| {
            format!(
                "{},{block},{block},T{},?",
                3 * plot + quadrat,
                drawn(block, 3, plot)
            )
        },
    );
    assert_reads(&trial, &["model block + trt", "random block*trt"]);
}

#[test]
fn a_pen_that_holds_every_treatment_is_a_block() {
    let trial = table("pen,diet,gain", [5, 3], |[pen, diet]| {
        format!("P{pen},D{diet},?")
    });
    assert_reads(&trial, &["model pen + diet"]);
}

#[test]
fn many_named_samples_are_compared() {
    let assay = table("block,sample,diameter", [3, 5], |[block, sample]| {
        format!("{block},{},?", &"ABCDE"[sample - 1..sample])
    });
    assert_reads(&assay, &["model block + sample"]);
}

#[test]
fn a_second_series_of_a_wide_table_gives_no_factor() {
    let trial = table(
        "group,a1,a2,a3,week1,week2,week3",
        [2, 6],
        |[group, row]| format!("G{group},{0},{0},{0},?,?,?", row % 2),
    );
    assert_reads(&trial, &["model group*week", "repeated week in subject"]);
}

#[test]
fn a_number_for_each_replicate_does_not_hide_a_factorial() {
    let trial = table("block,spot,host,dose,damage", [2, 12], |[block, spot]| {
        format!("{block},{spot},H{},{},?", spot % 2, spot % 3)
    });
    let script = script_for(&trial);
    assert!(script.contains("\nmodel block + host*dose\n"), "{script}");
}

#[test]
fn any_table_with_a_measurement_gets_a_script_that_runs() {
    const HEADINGS: &str = "block,rep,row,col,site,year,trt,dose,group,subject,pen,sire,dam,time,\
        period,sample,age,pre,A,model,mu1,in,2 x,sequence";
    for_seeds(40, |random| {
        let mut headings: Vec<&str> = HEADINGS.split(',').collect();
        random.shuffle(&mut headings);
        headings.truncate(random.usize(0..6));
        let shapes: Vec<(usize, usize)> = (headings.iter())
            .map(|_| (random.usize(1..7), random.usize(1..6)))
            .collect();

        let header = [&headings[..], &["yield"]].concat().join(",");
        script_for(&table(&header, [random.usize(2..40)], |[row]| {
            let levels = shapes
                .iter()
                .map(|(run, count)| format!("{},", row / run % count));
            levels.collect::<String>() + "?"
        }));
    });
}
