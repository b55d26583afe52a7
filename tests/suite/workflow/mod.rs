//! The `anv` binary as its users call it.

mod calls;
mod diff;
mod highlighting;
mod init;
mod lsp;
mod programs;
#[cfg(unix)]
mod repl;
mod session;
mod watch;

use std::path::Path;

#[cfg(unix)]
pub use repl::replay;

pub fn anv(folder: &Path) -> assert_cmd::Command {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_anv"));
    command
        .current_dir(folder)
        .env("NO_COLOR", "1")
        .env_remove("CLICOLOR_FORCE");
    command
}

/// A scratch folder with these files.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            std::fs::create_dir_all(folder.0.path().join(name).parent().unwrap()).unwrap();
            std::fs::write(folder.0.path().join(name), text).unwrap();
        }
        folder
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// The exit status, standard output and standard error.
    pub fn call(&self, arguments: &str) -> (i32, String, String) {
        let output = anv(self.0.path())
            .args(arguments.split(' '))
            .output()
            .unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8(output.stdout).unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        )
    }
}
