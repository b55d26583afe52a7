//! The stages flow one way, and no two modules import each other.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::project;

/// Each may import only from those before it.
const STAGES: [&str; 12] = [
    "diagnostic",
    "math",
    "syntax",
    "data",
    "design",
    "results",
    "model",
    "inference",
    "analysis",
    "interpreter",
    "report",
    "tools",
];

/// A module or an item, from `src` down.
type Name = Vec<String>;

/// Each module's code, without its comments and its tests.
fn add_modules(folder: &Path, name: &[String], modules: &mut BTreeMap<Name, String>) {
    for path in std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let own = match stem {
            "tests" => continue,
            "mod" | "lib" | "main" => name.to_vec(),
            _ => [name, &[stem.to_owned()]].concat(),
        };

        if path.is_dir() {
            add_modules(&path, &own, modules);
        } else if path.extension().is_some_and(|ending| ending == "rs") {
            let text = std::fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            let code: Vec<&str> = lines
                .filter(|line| !line.trim_start().starts_with("//"))
                .collect();
            modules.insert(own, code.join("\n"));
        }
    }
}

fn modules() -> BTreeMap<Name, String> {
    let mut modules = BTreeMap::new();
    add_modules(&project("src"), &[], &mut modules);
    modules
}

/// Every path of two or more parts in the code, with `a::{b, c::d}` as `a::b` and `a::c::d`.
fn paths(code: &str) -> Vec<Name> {
    let (mut found, mut open, mut path) = (Vec::new(), Vec::<Name>::new(), Name::new());
    let mut rest = code;

    while let Some(first) = rest.chars().next() {
        let length = rest
            .find(|c: char| !c.is_alphanumeric() && c != '_')
            .unwrap_or(rest.len());
        if length == 0 {
            if first == '}' {
                open.pop();
            }
            rest = &rest[first.len_utf8()..];
            continue;
        }

        if path.is_empty() {
            path = open.last().cloned().unwrap_or_default();
        }
        path.push(rest[..length].to_owned());
        rest = &rest[length..];

        if let Some(after) = rest.strip_prefix("::{") {
            open.push(std::mem::take(&mut path));
            rest = after;
        } else if let Some(after) = rest
            .strip_prefix("::")
            .filter(|after| after.starts_with(char::is_alphabetic))
        {
            rest = after;
        } else {
            found.push(std::mem::take(&mut path));
        }
    }

    found.retain(|path| path.len() > 1);
    found
}

/// What each module names of the project's own.
fn imports(modules: &BTreeMap<Name, String>) -> BTreeMap<Name, Vec<Name>> {
    let of_module = |(module, code): (&Name, &String)| {
        let root = if module.first().is_some_and(|first| first == "bin") {
            &module[..2]
        } else {
            &[]
        };
        let absolute = |path: Name| {
            let supers = path.iter().take_while(|part| *part == "super").count();
            match path[0].as_str() {
                "crate" => Some([root, &path[1..]].concat()),
                "super" => Some([&module[..module.len() - supers], &path[supers..]].concat()),
                _ => modules
                    .contains_key(&[module, &path[..1]].concat())
                    .then(|| [&module[..], &path[..]].concat()),
            }
        };
        (
            module.clone(),
            paths(code).into_iter().filter_map(absolute).collect(),
        )
    };
    modules.iter().map(of_module).collect()
}

/// The module that defines an item, through any that only pass it on.
fn home<'a>(item: &'a [String], imports: &'a BTreeMap<Name, Vec<Name>>) -> &'a [String] {
    let depth = (0..=item.len())
        .rev()
        .find(|&depth| imports.contains_key(&item[..depth]))
        .unwrap();
    let module = &item[..depth];

    let is_source = |other: &&Name| {
        other.starts_with(module) && other.len() > depth + 1 && other.last() == item.get(depth)
    };
    imports[module]
        .iter()
        .find(is_source)
        .map_or(module, |source| home(source, imports))
}

/// For each import, the two sibling modules that it runs between.
fn dependencies() -> BTreeSet<(Name, Name)> {
    let mut modules = modules();
    let all = imports(&modules);

    let is_passed_on =
        |statement: &&str| statement.contains("pub use ") || statement.contains(") use ");
    for code in modules.values_mut() {
        *code = code.split_inclusive(';').filter(is_passed_on).collect();
    }
    let passed_on = imports(&modules);

    let mut found = BTreeSet::new();
    for (module, items) in &all {
        for target in items.iter().map(|item| home(item, &passed_on)) {
            if let Some(parting) = module
                .iter()
                .zip(target)
                .position(|(own, other)| own != other)
            {
                found.insert((module[..=parting].to_vec(), target[..=parting].to_vec()));
            }
        }
    }
    found
}

#[test]
fn a_stage_imports_only_from_those_before_it() {
    let place = |stage: &Name| {
        STAGES
            .iter()
            .position(|name| *name == stage[0])
            .expect("a listed stage")
    };
    let between_stages: Vec<_> = dependencies()
        .into_iter()
        .filter(|(from, _)| from.len() == 1)
        .collect();

    assert!(between_stages.contains(&(vec!["analysis".into()], vec!["inference".into()])));
    for (from, to) in between_stages {
        assert!(place(&to) < place(&from), "{from:?} imports {to:?}");
    }
}

#[test]
fn no_two_modules_import_each_other() {
    let all = dependencies();
    let is_mutual =
        |(from, to): &&(Name, Name)| from < to && all.contains(&(to.clone(), from.clone()));
    let mutual: Vec<String> = all
        .iter()
        .filter(is_mutual)
        .map(|(from, to)| format!("{} and {}", from.join("/"), to.join("/")))
        .collect();

    assert_eq!(mutual, [""; 0]);
}

#[test]
fn a_command_knows_neither_the_syntax_nor_its_inference() {
    for (module, code) in modules()
        .into_iter()
        .filter(|(module, _)| module.first().is_some_and(|stage| stage == "analysis"))
    {
        for name in [
            "syntax::",
            "LeastSquaresInference",
            "MixedInference",
            "WelchInference",
            "SkeletonInference",
        ] {
            assert!(!code.contains(name), "{module:?} names {name}");
        }
    }
}
