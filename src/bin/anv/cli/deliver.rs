//! A run's results, to the terminal or a file.

use std::io::IsTerminal;
use std::path::Path;

use cellmeans::{Diagnostic, Format, Run, Status, Step};
use serde_json::Value;

use super::arguments::{Destination, OutputFormat};
use crate::output::{self, Exit, complain, print, report};

pub struct Delivery<'a> {
    format: OutputFormat,
    file: Option<&'a Path>,
    is_rendered: bool,
}

/// What to do with the results of a run that had an error.
#[derive(Clone, Copy, PartialEq)]
pub enum Unfinished {
    Deliver,
    Withhold,
}

/// The JSON document, with each result and diagnostic also as people would read it.
fn rendered_json(run: &Run) -> String {
    let json = run.render(Format::Json);
    let Ok(mut document) = serde_json::from_str::<Value>(&json) else {
        return json;
    };

    let steps = run.steps().iter().filter(|step| step.kind().is_some());
    let results = document["results"].as_array_mut().into_iter().flatten();
    for (result, step) in results.zip(steps) {
        result["text"] = step.text(false).into();
        result["html"] = step.html().into();
    }

    let reports = document["diagnostics"].as_array_mut().into_iter().flatten();
    for (report, diagnostic) in reports.zip(run.diagnostics()) {
        report["text"] = diagnostic.text(false).into();
    }
    format!("{document:#}\n")
}

impl<'a> Delivery<'a> {
    /// If the options make no sense, it says so and gives the exit status.
    pub fn new(destination: &'a Destination) -> Result<Self, Exit> {
        let format = destination.format().map_err(|message| {
            complain(
                &message,
                "end its name in .txt, .json, .md, .csv, .tex, .html or .docx, or add --format",
            )
        })?;
        let (file, is_rendered) = (destination.file(), destination.rendered);

        if format == OutputFormat::Word && file.is_none() && std::io::stdout().is_terminal() {
            return Err(complain(
                "a Word document cannot be shown on a terminal",
                "name a file for it: -o report.docx",
            ));
        }
        if is_rendered && format != OutputFormat::Written(Format::Json) {
            return Err(complain("`--rendered` adds to JSON", "add --format json"));
        }
        Ok(Self {
            format,
            file,
            is_rendered,
        })
    }

    pub fn deliver(&self, run: &Run, unfinished: Unfinished) -> Exit {
        let exit = match run.status() {
            Status::Success => Exit::Success,
            Status::Unexpected => Exit::Differs,
            _ => Exit::Error,
        };
        if self.format == OutputFormat::Written(Format::Text) && self.file.is_none() {
            output::show(run);
            return exit;
        }

        report(run.diagnostics());
        if exit == Exit::Error && unfinished == Unfinished::Withhold {
            return exit;
        }

        let mut kinds = run.steps().iter().filter_map(Step::kind);
        let is_empty = exit == Exit::Error && kinds.all(|kind| kind == "error");
        let is_json = self.format == OutputFormat::Written(Format::Json);
        if let Some(file) = self.file.filter(|_| is_empty && !is_json) {
            let file = file.display();
            output::inform(&format!("{file} was not written, since there is no result"));
            return exit;
        }
        self.write(run)
            .unwrap_or_else(|error| report([&error]))
            .max(exit)
    }

    fn write(&self, run: &Run) -> Result<Exit, Diagnostic> {
        let text = |format| match self.is_rendered {
            true => rendered_json(run),
            false => run.render(format),
        };
        match (self.format, self.file) {
            (OutputFormat::Written(format), None) => return Ok(print(&text(format))),
            (OutputFormat::Word, None) => return Ok(output::print_bytes(&run.docx()?)),
            (OutputFormat::Written(format), Some(file)) => run.save(file, &text(format))?,
            (OutputFormat::Word, Some(file)) => run.save_bytes(file, &run.docx()?)?,
        }
        Ok(Exit::Success)
    }
}
