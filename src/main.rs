//! The `poibench` command.

/// Builds make many small strings on all threads, and fill large tables at random. This allocator suits both.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    poibench::Program::new().main()
}
