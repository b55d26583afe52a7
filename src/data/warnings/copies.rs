//! Backups and copies among the files of a folder or a pattern.

use std::io::Read;
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};

use crate::data::files::{Files, sha256};
use crate::data::label::quoted;
use crate::data::summary::Input;
use crate::diagnostic::words::list;
use crate::diagnostic::{Code, Diagnostic};

const BACKUP_ENDINGS: [&str; 9] = [
    "~", "#", ".bak", ".backup", ".old", ".orig", ".tmp", ".save", ".xlk",
];
const COPY_WORDS: [&str; 16] = [
    "copy",
    "kopie",
    "copie",
    "copia",
    "cópia",
    "kopia",
    "backup",
    "bak",
    "old",
    "orig",
    "conflicted",
    "v",
    "version",
    "edited",
    "revised",
    "corrected",
];

pub fn copies_among(inputs: &[Input], files: &dyn Files) -> Option<Diagnostic> {
    let inputs: Vec<&Input> = inputs.iter().filter(|input| input.rows > 0).collect();
    if inputs.len() < 2 {
        return None;
    }

    let paths: HashSet<&Path> = inputs.iter().map(|input| input.path.as_path()).collect();
    let (mut by_stem, mut by_start) = (HashSet::default(), HashMap::<_, Vec<&Input>>::default());
    let mut by_size = HashMap::<_, usize>::default();
    let size_of = |input: &Input| {
        (
            input.path.parent().map(Path::to_owned),
            input.rows,
            files.stamp(&input.path).map(|stamp| stamp.0),
        )
    };
    inputs
        .iter()
        .for_each(|input| *by_size.entry(size_of(input)).or_default() += 1);

    let (mut copies, mut others): (Vec<&Input>, Vec<&Input>) = inputs
        .iter()
        .partition(|input| is_named_as_copy(&input.path, &paths));
    if others.is_empty() {
        return None;
    }

    for input in std::mem::take(&mut others) {
        let is_export = !by_stem.insert((stem(&input.path), input.rows));
        let is_identical = by_size[&size_of(input)] > 1 && {
            let alike = by_start
                .entry((size_of(input), start_of(&input.path, files)))
                .or_default();
            alike.push(input);
            alike.len() > 1 && have_same_digest(&alike[0].path, &input.path, files)
        };
        if is_export || is_identical {
            copies.push(input)
        } else {
            others.push(input)
        }
    }
    (!copies.is_empty()).then(|| warning(&copies, &others))
}

fn warning(copies: &[&Input], others: &[&Input]) -> Diagnostic {
    let names = list(copies.iter().map(|copy| &copy.shown), 6);
    let (fact, pronoun) = match copies {
        [_] => (
            format!("{names} may be a backup or a copy, but is read as more data"),
            "it",
        ),
        _ => (
            format!("{names} may be backups or copies, but are read as more data"),
            "them",
        ),
    };

    let pattern = |input: &&Input| {
        let path = Path::new(&input.shown);
        Some(path.with_file_name("*").with_extension(path.extension()?))
    };
    let is_told_apart = |kept: &PathBuf| {
        let is_kept = |input: &&Input| pattern(input).as_ref() == Some(kept);
        others.iter().all(is_kept) && !copies.iter().any(is_kept)
    };
    let help = match pattern(&others[0]).filter(is_told_apart) {
        Some(kept) => format!(
            "to leave {pronoun} out, give `data` the pattern:\n{}",
            quoted(&kept.to_string_lossy())
        ),
        None => {
            format!("to leave {pronoun} out, move {pronoun}, or put `_` at the start of the name")
        }
    };
    Diagnostic::new(Code::SuspectFiles, fact).with_help(help)
}

/// `west.csv.bak`; or beside `west.csv`, `west - Copy.csv`, `Copy of west.csv` and `west (1).csv`.
fn is_named_as_copy(path: &Path, paths: &HashSet<&Path>) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if BACKUP_ENDINGS
        .iter()
        .any(|ending| name.to_lowercase().ends_with(ending))
    {
        return true;
    }

    let ending = name.rfind('.').map_or("", |at| &name[at..]);
    let stem = &name[..name.len() - ending.len()];
    let has_original =
        |stem: &str| paths.contains(path.with_file_name(format!("{stem}{ending}")).as_path());
    let is_copy_mark = |mark: &str| {
        let mark = mark.to_lowercase();
        let number = mark
            .trim()
            .strip_prefix('(')
            .and_then(|rest| rest.strip_suffix(')'));
        number.is_some_and(|number| number.parse::<u8>().is_ok())
            || mark
                .split(|c: char| !c.is_alphabetic())
                .any(|word| COPY_WORDS.contains(&word))
    };

    let mut cuts = stem
        .match_indices([' ', '_', '-', '.', '('])
        .map(|(at, _)| at);
    cuts.any(|at| {
        is_copy_mark(&stem[at..]) && has_original(&stem[..at])
            || is_copy_mark(&stem[..at]) && has_original(&stem[at + 1..])
    })
}

/// The path without the endings of a table's format, which one table may be saved in twice.
fn stem(path: &Path) -> PathBuf {
    const FORMATS: [&str; 11] = [
        "csv", "tsv", "txt", "gz", "xlsx", "xls", "ods", "sav", "dta", "xpt", "parquet",
    ];
    match path.extension().and_then(|ending| ending.to_str()) {
        Some(ending) if FORMATS.contains(&ending.to_lowercase().as_str()) => {
            stem(&path.with_extension(""))
        }
        _ => path.to_owned(),
    }
}

/// A file that cannot be read again is taken to differ from the others.
fn start_of(path: &Path, files: &dyn Files) -> Vec<u8> {
    let mut start = Vec::new();
    _ = files
        .open(path)
        .and_then(|file| file.take(4 << 10).read_to_end(&mut start));
    start
}

fn have_same_digest(first: &Path, second: &Path, files: &dyn Files) -> bool {
    let digest = |path| sha256(path, files).ok();
    digest(first).is_some_and(|first| Some(first) == digest(second))
}
