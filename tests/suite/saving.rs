//! Reports and pictures written to files: through links and streams, and in binary formats.

#![cfg(unix)]

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::path::Path;
use std::process::{Command, Output};

use cellmeans::Session;
use tempfile::TempDir;

const ANV: &str = env!("CARGO_BIN_EXE_anv");
const DATA: &str = "A,y\na,1\na,2\nb,4\nb,6\n";

/// A folder with a script `s.anv`, its data `d.csv`, and an earlier report `old.txt`.
fn folder(commands: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let script = format!("factor A\ndata \"d.csv\"\n{commands}\n");
    for (name, text) in [
        ("s.anv", &*script),
        ("d.csv", DATA),
        ("old.txt", &"old\n".repeat(999)),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

/// Runs a line of shell, in which `anv` is the program.
fn shell(folder: &TempDir, line: &str) -> Output {
    let line = format!("anv() {{ \"$0\" \"$@\"; }}; {line}");
    let mut command = Command::new("sh");
    command
        .args(["-c", &line, ANV])
        .current_dir(folder)
        .output()
        .unwrap()
}

fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

fn report(folder: &TempDir) -> String {
    String::from_utf8(shell(folder, "anv s.anv").stdout).unwrap()
}

#[test]
fn a_stream_keeps_what_comes_before_and_after() {
    let folder = folder("test A");
    symlink("/dev/stdout", folder.path().join("out.txt")).unwrap();
    let calls = [
        "{ echo a; anv s.anv -o out.txt; echo b; } > log",
        "echo a > log; anv s.anv --format text -o /dev/stderr 2>> log; echo b >> log",
        "echo a > log; anv s.anv --format text -o /dev/fd/3 3>> log; echo b >> log",
    ];
    for call in calls {
        shell(&folder, call);
        assert_eq!(
            read(&folder, "log"),
            format!("a\n{}b\n", report(&folder)),
            "{call}"
        );
    }
}

#[test]
fn links_stay_links() {
    let folder = folder("test A");
    let at = |name| folder.path().join(name);
    fs::create_dir(at("within")).unwrap();
    symlink("../new.txt", at("within/dangling.txt")).unwrap();
    fs::hard_link(at("old.txt"), at("hard.txt")).unwrap();

    shell(
        &folder,
        "anv s.anv -o within/dangling.txt; anv s.anv -o hard.txt",
    );
    assert!(at("within/dangling.txt").is_symlink());
    assert_eq!(read(&folder, "new.txt"), report(&folder));
    assert_eq!(read(&folder, "old.txt"), report(&folder));

    symlink("loop.txt", at("loop.txt")).unwrap();
    assert_eq!(
        shell(&folder, "anv s.anv -o loop.txt").status.code(),
        Some(2)
    );
    assert!(at("loop.txt").is_symlink());
}

#[test]
fn another_name_for_the_data_is_not_written_to() {
    let folder = folder("test A");
    fs::hard_link(folder.path().join("d.csv"), folder.path().join("out.csv")).unwrap();
    assert_eq!(
        shell(&folder, "anv s.anv -o out.csv").status.code(),
        Some(2)
    );
    assert_eq!(read(&folder, "d.csv"), DATA);
}

#[test]
fn a_replaced_file_keeps_its_mode_and_owner() {
    let folder = folder("test A");
    let old = folder.path().join("old.txt");
    fs::set_permissions(&old, fs::Permissions::from_mode(0o640)).unwrap();
    // Only the superuser can give the file away; anybody else tests their own ownership.
    _ = chown(&old, Some(1234), Some(4321));
    let facts = |path: &Path| {
        path.metadata()
            .map(|file| (file.mode(), file.uid(), file.gid()))
            .unwrap()
    };

    let before = facts(&old);
    shell(&folder, "anv s.anv -o old.txt");
    assert_eq!(
        (facts(&old), read(&folder, "old.txt")),
        (before, report(&folder))
    );
}

#[test]
fn word_has_the_same_bytes_in_a_file_a_pipe_and_the_library() {
    let folder = folder("test A\nplot means A");
    let piped = shell(&folder, "anv s.anv -o r.docx && anv s.anv --format docx").stdout;
    assert_eq!(fs::read(folder.path().join("r.docx")).unwrap(), piped);
    let run = Session::new().run_file(&folder.path().join("s.anv"));
    assert_eq!(run.docx().unwrap(), piped);

    let mut archive = zip::ZipArchive::new(std::io::Cursor::new(piped)).unwrap();
    assert_eq!(
        archive.by_name("word/media/image1.png").is_ok(),
        cfg!(feature = "png")
    );
}

#[test]
fn word_never_goes_to_a_terminal() {
    let folder = folder("test A");
    for destination in ["-", "/dev/stdout"] {
        let mut command = Command::new(ANV);
        command
            .args(["s.anv", "--format", "docx", "-o", destination])
            .current_dir(&folder);
        let mut terminal = rexpect::session::spawn_command(command, Some(30_000)).unwrap();
        let shown = terminal.exp_eof().unwrap();
        assert!(
            shown.contains("a terminal") && !shown.contains("PK"),
            "{shown}"
        );
    }
}
