//! The `poibench` command.

fn main() -> std::process::ExitCode {
    poibench::Program::new().main()
}
