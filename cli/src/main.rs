//! The `luxgate` command.

fn main() -> std::process::ExitCode {
    luxgate::catalog().main()
}
