//! The `anv` command.

mod cli;
mod lsp;
mod output;
mod paths;
mod progress;
mod repl;

/// It keeps freed memory, which saves a large layout a third of its time in page faults.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::main()
}
