//! The first step of the query, which reads the rows.

use std::path::{Path, PathBuf};

use super::dialect::Dialect;
use super::refusal::refusal;
use crate::data::outline::{Outline, Storage, TextConventions, outline};
use crate::data::{Files, Label, Origin, Request};
use crate::diagnostic::{Result, Span};

const AS_CSV: &str = "save the table as Parquet, or as CSV in UTF-8 with one line of headings";

pub struct Source {
    pub query: String,
    /// Whether its columns have types. Otherwise all are text.
    pub is_typed: bool,
    pub has_decimal_commas: bool,
    /// Empty if they are not known.
    headings: Vec<String>,
}

impl Source {
    pub fn new(request: &Request, dialect: Dialect, files: &dyn Files) -> Result<Self> {
        let (path, shown) = match &request.origin {
            Origin::Inline(rows) => return Self::of_rows(rows, request, dialect),
            Origin::File { shown, .. } if shown == "-" => {
                return Err(refusal(
                    "an engine cannot read anv's standard input",
                    "name a file",
                ));
            }
            Origin::File { shown, .. } if shown.contains("://") => (Path::new(shown), shown),
            Origin::File { path, shown } => (path.as_path(), shown),
        };

        let outline = outline(request, path, shown, files)?;
        let text = match &outline.storage {
            Storage::Text(text) => Some(text),
            Storage::Parquet => None,
            Storage::Other => {
                return Err(refusal(
                    &format!("{shown} is neither CSV nor Parquet"),
                    AS_CSV,
                ));
            }
        };
        if let Some(flaw) = text.and_then(|text| unreadable_by(dialect, text)) {
            return Err(refusal(&format!("{shown} {flaw}"), AS_CSV));
        }

        let table = match dialect {
            Dialect::DuckDb => duckdb_table(path, &outline, text),
            Dialect::Spark => spark_table(path, &outline, text)?,
        };
        Ok(Self {
            query: format!("SELECT * FROM {table}"),
            is_typed: text.is_none(),
            has_decimal_commas: text.is_some_and(|text| text.has_decimal_commas),
            headings: outline.headings,
        })
    }

    /// A table in the script.
    fn of_rows(rows: &[(Span, Vec<String>)], request: &Request, dialect: Dialect) -> Result<Self> {
        let [(_, headings), rows @ ..] = rows else {
            return Err(refusal("the table is empty", "give it a header and rows"));
        };
        if let Some((span, _)) = rows
            .iter()
            .find(|(_, values)| values.len() != headings.len())
        {
            let reason = "this row has more or fewer values than there are headings";
            return Err(refusal(reason, "write NA for a missing value").at(span));
        }

        let names = headings.iter().map(|heading| dialect.name(heading));
        let names = names.collect::<Result<Vec<_>>>()?.join(", ");
        let rows: Vec<String> = rows
            .iter()
            .map(|(_, values)| format!("  ({})", dialect.strings(values)))
            .collect();
        Ok(Self {
            query: format!(
                "SELECT * FROM (VALUES\n{}\n) AS script({names})",
                rows.join(",\n")
            ),
            is_typed: false,
            has_decimal_commas: request.options.decimal.as_deref() == Some(","),
            headings: headings.clone(),
        })
    }

    /// A heading as the data spells it.
    pub fn spelling<'s>(&'s self, heading: &'s str) -> Result<&'s str> {
        let folded = |text: &str| {
            let words = Label::new(text).text().to_lowercase();
            words.split_whitespace().collect::<Vec<_>>().join(" ")
        };
        let mut alike = self
            .headings
            .iter()
            .filter(|own| folded(own) == folded(heading));
        match (alike.next(), alike.next()) {
            (Some(first), Some(second)) => {
                let reason =
                    format!("an engine cannot tell the columns `{first}` and `{second}` apart");
                Err(refusal(&reason, "give one of them another heading"))
            }
            (found, _) => Ok(found.map_or(heading, String::as_str)),
        }
    }
}

fn unreadable_by(dialect: Dialect, text: &TextConventions) -> Option<&'static str> {
    match text.titles {
        _ if text.separator.is_none() => Some("is aligned with spaces"),
        _ if !text.is_utf_8 => Some("is not in UTF-8"),
        None => Some("has a header of several lines"),
        Some(1..) if dialect == Dialect::Spark => Some("has lines above its header"),
        Some(_) => None,
    }
}

/// The separator and the sign that escapes a quote, as literals.
fn signs(dialect: Dialect, text: &TextConventions) -> (String, String) {
    let escape = if text.has_backslash_quotes {
        "\\"
    } else {
        "\""
    };
    (
        dialect.string(&text.separator.unwrap_or(',').to_string()),
        dialect.string(escape),
    )
}

fn is_pattern(path: &str) -> bool {
    path.contains(['*', '?', '['])
}

fn duckdb_table(path: &Path, outline: &Outline, text: Option<&TextConventions>) -> String {
    let dialect = Dialect::DuckDb;
    let escaped = |path: &Path| glob::Pattern::escape(&path.to_string_lossy());
    let written = path.to_string_lossy();
    let in_folder = |folder: &str| format!("{}/**/[!._]*", folder.trim_end_matches('/'));
    let pattern = match &outline.parts[..] {
        [only] if only == path => escaped(path),
        [] if path.extension().is_some() => written.into_owned(),
        _ if is_pattern(&written) => written.into_owned(),
        _ => in_folder(&written),
    };

    // anv passes over backups and empty files, which a pattern would take in.
    let matched = glob::glob(&pattern).into_iter().flatten().flatten();
    let is_read =
        |file: PathBuf| file.is_dir() || outline.parts.iter().any(|part| part.ends_with(&file));
    let files = match outline.parts.len() < 2 && !path.is_dir() || { matched }.all(is_read) {
        true => dialect.string(&pattern),
        false => format!(
            "[{}]",
            dialect.strings(outline.parts.iter().map(|part| escaped(part)))
        ),
    };

    let folders = match outline.has_folder_columns {
        true => "hive_partitioning = true, hive_types_autocast = false",
        false => "hive_partitioning = false",
    };
    let Some(text) = text else {
        return format!("read_parquet({files},\n  union_by_name = true, {folders})");
    };
    let ((separator, escape), titles) = (signs(dialect, text), text.titles.unwrap_or(0));
    format!(
        "read_csv({files},\n  all_varchar = true, header = true, skip = {titles}, comment = '',\n  \
         delim = {separator}, quote = '\"', escape = {escape},\n  union_by_name = true, {folders})"
    )
}

fn spark_table(path: &Path, outline: &Outline, text: Option<&TextConventions>) -> Result<String> {
    let dialect = Dialect::Spark;
    let mut written = path.to_string_lossy().into_owned();
    let mut options = Vec::new();

    // Without this, the folders that the path itself names give no columns.
    if let Some(sign) = written.find('=').filter(|_| outline.has_folder_columns) {
        let base = written[..sign]
            .rsplit_once('/')
            .map_or(".", |(base, _)| base);
        if !is_pattern(base) {
            options.push(format!("basePath = {}", dialect.string(base)));
        }
    }
    if path.exists() {
        for sign in ['[', ']', '{', '}', '*', '?'] {
            written = written.replace(sign, &format!("\\{sign}"));
        }
    }

    if let Some(text) = text {
        let (separator, escape) = signs(dialect, text);
        options.push("header = 'true', enforceSchema = 'false', mode = 'FAILFAST'".to_owned());
        options.push(format!(
            "sep = {separator}, escape = {escape}, multiLine = 'true'"
        ));
    }
    let format = if text.is_some() { "csv" } else { "parquet" };
    let table = format!("{format}.{}", dialect.name(&written)?);
    Ok(match options.is_empty() {
        true => table,
        false => format!("{table} WITH (\n  {})", options.join(",\n  ")),
    })
}
