//! The command line.

use std::path::{Path, PathBuf};

use cellmeans::{Format, SqlDialect};
use clap::{Args, Parser, Subcommand, ValueEnum};

const EXAMPLES: &str = "\
Examples:
  anv                               Start the REPL; type :example there to see an analysis
  anv init trial.csv > trial.anv    Write a first script for a data file
  anv trial.anv                     Run a script
  anv trial.anv -o report.html      Make a report of it
  anv watch trial.anv -o r.html     Keep a report up to date as you edit
  anv -i trial.anv                  Run it, then go on in the REPL
  anv check trial.anv               Review its tests without seeing an outcome

Exit status: 0 success; 1 a failed `expect`, `fmt --check` or `diff`; 2 an error.";

/// The analysis of variance of messy experiments: unequal numbers, lost plots and empty cells.
#[derive(Parser)]
#[command(name = "anv", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,

    /// A script to run; `-` is standard input
    pub file: Option<PathBuf>,

    /// Run a script, then start the REPL
    #[arg(short, long, value_name = "FILE", conflicts_with = "file")]
    pub interactive: Option<PathBuf>,

    #[command(flatten)]
    pub destination: Destination,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a script
    Run {
        /// The script; `-` is standard input
        #[arg(required_unless_present = "eval")]
        file: Option<PathBuf>,
        /// The script's text, in place of a file
        #[arg(short, long, value_name = "TEXT", conflicts_with = "file")]
        eval: Option<String>,
        /// The table for a script that has no `data`; `-` is standard input
        #[arg(long, value_name = "TABLE")]
        data: Option<String>,
        #[command(flatten)]
        destination: Destination,
    },
    /// Write a report again whenever its script or data changes
    Watch {
        /// The script
        file: PathBuf,
        #[command(flatten)]
        destination: Destination,
    },
    /// Resolve names and report each test's df and estimability, showing no outcome
    Check {
        /// The scripts
        #[arg(required = true)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        destination: Destination,
    },
    /// Rewrite scripts in the one layout, keeping their comments
    Fmt {
        /// Write nothing; print what would change, and exit with 1 if anything would
        #[arg(long)]
        check: bool,
        /// The scripts; `-` formats standard input to standard output
        #[arg(required = true)]
        files: Vec<PathBuf>,
    },
    /// Say which hypotheses and constraints changed in meaning, and which only in spelling
    Diff {
        /// The earlier script
        old: PathBuf,
        /// The later script
        new: PathBuf,
    },
    /// Print a first script for a data file
    Init {
        /// A table: text, a workbook, or a file of SPSS, Stata, SAS or Parquet
        data: PathBuf,
    },
    /// Print a query that reduces a script's data to its cells, for `data summary`
    Sql {
        /// The script
        file: PathBuf,
        /// The engine that will run the query
        #[arg(long, value_name = "D", default_value = "duckdb")]
        dialect: DialectName,
    },
    /// Serve an editor by the Language Server Protocol, on standard input and output
    Lsp {
        /// Changes nothing; some editors always add it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print completions for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum DialectName {
    Duckdb,
    Spark,
}

impl From<DialectName> for SqlDialect {
    fn from(name: DialectName) -> Self {
        match name {
            DialectName::Duckdb => Self::DuckDb,
            DialectName::Spark => Self::Spark,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatName {
    Text,
    Json,
    Markdown,
    Csv,
    Latex,
    Html,
    Docx,
}

/// A format that is text, or Word's, which is not.
#[derive(Clone, Copy, PartialEq)]
pub enum OutputFormat {
    Written(Format),
    Word,
}

#[derive(Args)]
pub struct Destination {
    /// How to write the results [default: text, or as the ending of OUT says]
    #[arg(long, value_name = "F")]
    format: Option<FormatName>,

    /// Write the results to a file
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// In JSON, also give each result as text and as HTML
    #[arg(long)]
    pub rendered: bool,
}

impl Destination {
    pub fn is_given(&self) -> bool {
        self.format.is_some() || self.output.is_some()
    }

    /// `None` for standard output.
    pub fn file(&self) -> Option<&Path> {
        self.output
            .as_deref()
            .filter(|file| *file != Path::new("-"))
    }

    pub fn format(&self) -> Result<OutputFormat, String> {
        let file = self.file();
        let ending = file.map_or("txt".into(), |file| {
            file.extension()
                .unwrap_or_default()
                .to_string_lossy()
                .to_lowercase()
        });
        let format = match (self.format, ending.as_str()) {
            (Some(FormatName::Text), _) | (None, "txt" | "text" | "out") => Format::Text,
            (Some(FormatName::Json), _) | (None, "json") => Format::Json,
            (Some(FormatName::Markdown), _) | (None, "md" | "markdown") => Format::Markdown,
            (Some(FormatName::Csv), _) | (None, "csv") => Format::Csv,
            (Some(FormatName::Latex), _) | (None, "tex" | "latex") => Format::Latex,
            (Some(FormatName::Html), _) | (None, "html" | "htm") => Format::Html,
            (Some(FormatName::Docx), _) | (None, "docx") => return Ok(OutputFormat::Word),
            (None, _) => {
                return Err(format!(
                    "the name {} does not say which format to write",
                    file.map_or(String::new(), |file| file.display().to_string())
                ));
            }
        };
        Ok(OutputFormat::Written(format))
    }
}
