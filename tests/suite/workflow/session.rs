//! A session that is given its files from memory.

use std::io::{Read, Result};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use cellmeans::{Files, Session, Status, Watch};

#[derive(Default)]
struct Counted {
    opened: AtomicUsize,
    /// If set, it is interrupted whenever the data is opened.
    watch: OnceLock<Watch>,
}

impl Files for Counted {
    fn open(&self, _: &Path) -> Result<Box<dyn Read + Send + '_>> {
        self.opened.fetch_add(1, Relaxed);
        self.watch.get().into_iter().for_each(Watch::interrupt);
        Ok(Box::new(
            "A,B,y\n1,1,3\n1,1,4\n1,2,5\n2,1,9\n2,2,8\n".as_bytes(),
        ))
    }
}

#[test]
fn data_is_read_again_only_when_its_declarations_change() {
    let files = Arc::new(Counted::default());
    let mut session = Session::with_files(files.clone());
    let mut opened_after = |line: &str| {
        assert_eq!(session.enter(line).status(), Status::Success, "{line}");
        files.opened.load(Relaxed)
    };
    let once = opened_after("factor A, B\ndata \"t.csv\"\nanova");
    assert_eq!(
        opened_after(
            "model A + B\nlet m = mu1.\nconstraint mu11 = 3\ndata \"t.csv\"\nfactor A\nmeans A"
        ),
        once
    );
    assert_eq!(opened_after("response y = log(y)\nmeans A"), 2 * once);
}

#[test]
fn an_interruption_stops_the_run_and_not_the_session() {
    let files = Arc::new(Counted::default());
    let mut session = Session::with_files(files.clone());
    files.watch.set(session.watch()).unwrap();
    let run = session.enter("factor A, B\ndata \"t.csv\"\nanova\nanova");
    assert_eq!(
        run.diagnostics()
            .map(|found| found.code())
            .collect::<Vec<_>>(),
        ["interrupted"]
    );
    assert_eq!(
        session.enter("data {\n1 1: 1 2\n}\nmu11").status(),
        Status::Success
    );
}

#[test]
fn an_interruption_does_not_reach_later_calls_on_the_thread() {
    let folder = super::Folder::with(&[
        ("t.csv", "A,y\na,1\na,2\nb,4\nb,6\n"),
        ("s.anv", "factor A\ndata \"t.csv\"\nanova"),
    ]);
    let [table, script] = ["t.csv", "s.anv"].map(|name| folder.0.path().join(name));
    let interrupted = || {
        let mut session = Session::new();
        let run = session.run_file(&script);
        session.watch().interrupt();
        (session, run)
    };

    interrupted();
    assert!(cellmeans::init(&table).is_ok());
    interrupted();
    assert!(cellmeans::diff(&script, &script).is_ok());
    assert_eq!(
        interrupted().0.check_file(&script).status(),
        Status::Success
    );
    assert_eq!(interrupted().0.run_file(&script).status(), Status::Success);
    assert_eq!(interrupted().0.completions("estimate mu[b").1, ["b"]);

    // The report reads the data again, for its digest.
    assert!(
        interrupted()
            .1
            .render(cellmeans::Format::Html)
            .contains("SHA-256")
    );
}
