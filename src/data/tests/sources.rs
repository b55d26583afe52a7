//! Files on disk: folders and patterns of parts, and digests.

use std::fs;

use super::*;

fn from(folder: &Path, name: &str) -> Result<Summary> {
    let origin = Origin::File {
        path: folder.join(name),
        shown: name.to_owned(),
    };
    read(&Request { origin, ..by("A") }, &Disk::default())
}

fn folder_of(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("out")).unwrap();
    for (name, text) in files {
        fs::write(folder.path().join("out").join(name), text).unwrap();
    }
    folder
}

#[test]
fn a_folder_or_a_pattern_is_one_table() {
    let folder = folder_of(&[
        ("part-10.csv", "y,A\n3,a\n"),
        ("part-2.csv", "A,y\na,1\nb,5\n"),
        ("part-3.csv", ""),
        ("part-4.csv", "A,y\n"),
        (".part-2.csv.crc", "\0"),
        ("_SUCCESS", "{}"),
    ]);
    for name in ["out", "out/part-*.csv"] {
        let found = from(folder.path(), name).unwrap();
        assert_eq!(described(&found), "a: 2 x 2; b: 1 x 5");
        let inputs: Vec<_> = found
            .inputs
            .iter()
            .map(|input| (Path::new(&input.shown), input.rows))
            .collect();
        let wanted = [
            ("out/part-2.csv", 2),
            ("out/part-4.csv", 0),
            ("out/part-10.csv", 1),
        ];
        assert_eq!(inputs, wanted.map(|(name, rows)| (Path::new(name), rows)));
    }
}

#[test]
fn a_fault_names_its_part() {
    let folder = folder_of(&[("a.csv", "A,y\na,1\n"), ("b.csv", "A,y\na,x\n")]);
    assert_mentions(
        from(folder.path(), "out").unwrap_err().message(),
        &["b.csv, line 2"],
    );
    assert_mentions(
        from(folder.path(), "out/c.csv").unwrap_err().message(),
        &["out/c.csv", "no such file"],
    );
    assert_mentions(
        from(folder.path(), "out/c*").unwrap_err().message(),
        &["no file"],
    );
}

#[test]
fn a_stamp_changes_with_any_part() {
    let folder = folder_of(&[("a.csv", "A,y\na,1\n")]);
    let (disk, path) = (Disk::default(), folder.path().join("out"));
    let before = disk.stamp(&path).unwrap();
    fs::write(path.join("b.csv"), "A,y\na,2\n").unwrap();
    assert_ne!(disk.stamp(&path).unwrap(), before);
}

#[test]
fn the_digest_is_that_of_the_standard() {
    let digest = sha256(Path::new("abc"), &Memory(b"abc")).unwrap();
    assert_eq!(
        digest,
        "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
    );
}
