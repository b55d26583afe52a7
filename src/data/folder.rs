//! The files that a folder or a pattern stands for, and the columns that their folders give them.

use std::collections::HashSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::label::Label;

/// The files in natural order; a path that is neither a folder nor a pattern stands for itself.
pub fn parts_on_disk(path: &Path) -> io::Result<Vec<PathBuf>> {
    let is_pattern = || !path.exists() && path.to_string_lossy().contains(['*', '?', '[']);
    let mut pending = if path == Path::new("-") {
        return Ok(vec![path.to_owned()]);
    } else if path.is_dir() {
        entries(path)?
    } else if is_pattern() {
        matches(path)?
    } else {
        return Ok(vec![path.to_owned()]);
    };

    let (mut parts, mut visited) = (Vec::new(), HashSet::new());
    while let Some(entry) = pending.pop() {
        let name = entry.file_name().unwrap_or_default().to_string_lossy();
        if is_litter(&entry, &name) {
            continue;
        } else if !entry.is_dir() {
            parts.push(entry);
        } else if partition(&name).is_none() {
            let fact = format!("it holds the folder `{name}`, where files should be");
            let help = "a folder inside it must be named for a column and a value, as `site=a` is; \
                        or choose the files by a pattern, such as \"trials/*/*.csv\"";
            return Err(unusable(&fact, help));
        } else if visited.insert(entry.canonicalize()?) {
            pending.extend(entries(&entry)?);
        }
    }

    if parts.is_empty() {
        let help = "in a pattern, `*` stands for any text, `?` for one character, and brackets \
                    for one of the characters inside them";
        return Err(unusable("it stands for no file with data", help));
    }
    parts.sort_by_cached_key(|part| (Label::new(&part.to_string_lossy()).sort_key(), part.clone()));
    Ok(parts)
}

/// Why a folder or a pattern gives no table, and what to do.
#[derive(Debug)]
pub struct UnusableFolder {
    fact: String,
    pub help: &'static str,
}

impl std::fmt::Display for UnusableFolder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.fact)
    }
}

impl std::error::Error for UnusableFolder {}

fn unusable(fact: &str, help: &'static str) -> io::Error {
    let fact = fact.to_owned();
    io::Error::other(UnusableFolder { fact, help })
}

fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder)?;
    entries.map(|entry| Ok(entry?.path())).collect()
}

/// The paths that a pattern matches. Its folders that exist are taken literally, and so are its
/// brackets if it matches nothing otherwise.
fn matches(pattern: &Path) -> io::Result<Vec<PathBuf>> {
    let folder = (pattern.ancestors().find(|folder| folder.is_dir())).unwrap_or(Path::new(""));
    let rest = pattern.strip_prefix(folder).unwrap_or(pattern);
    let (folder, rest) = (folder.to_string_lossy(), rest.to_string_lossy());

    let find = |rest: &str| -> io::Result<Vec<PathBuf>> {
        let pattern = Path::new(&glob::Pattern::escape(&folder)).join(rest);
        let paths = glob::glob(&pattern.to_string_lossy()).into_iter().flatten();
        paths.map(|path| path.map_err(io::Error::other)).collect()
    };
    match find(&rest)? {
        none if none.is_empty() && rest.contains('[') => find(&rest.replace('[', "[[]")),
        paths => Ok(paths),
    }
}

/// What programs leave beside the data: Spark's `_SUCCESS`, checksums and empty parts, the lock
/// files of open workbooks, and the records of Windows Explorer.
fn is_litter(path: &Path, name: &str) -> bool {
    let is_empty = fs::metadata(path).is_ok_and(|facts| facts.is_file() && facts.len() == 0);
    let is_explorers = ["thumbs.db", "desktop.ini"].contains(&name.to_lowercase().as_str());
    let is_lock = name.starts_with("~$");
    name.starts_with(['_', '.']) || name.ends_with(".crc") || is_empty || is_lock || is_explorers
}

/// The heading and the value that each folder such as `site=a` gives to a file, outermost first.
pub fn folder_columns(file: &str) -> Vec<(String, String)> {
    let folders = Path::new(file).parent().into_iter().flatten();
    folders
        .filter_map(|folder| partition(&folder.to_string_lossy()))
        .collect()
}

/// Reads a folder's name as Hive, Spark and DuckDB write it.
fn partition(name: &str) -> Option<(String, String)> {
    let (heading, value) = name.split_once('=').filter(|parts| !parts.0.is_empty())?;
    let value = match value {
        "__HIVE_DEFAULT_PARTITION__" => String::new(),
        value => percent_decoded(value),
    };
    Some((percent_decoded(heading), value))
}

fn percent_decoded(text: &str) -> String {
    let (mut bytes, mut rest) = (Vec::new(), text.as_bytes());
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    while let [first, after @ ..] = rest {
        rest = after;
        if let (b'%', [high, low, after @ ..]) = (first, after)
            && let Some((high, low)) = digit(high).zip(digit(low))
        {
            bytes.push((16 * high + low) as u8);
            rest = after;
        } else {
            bytes.push(*first);
        }
    }
    String::from_utf8(bytes).unwrap_or_else(|_| text.to_owned())
}
