//! The `luxgate` command.

mod args;
mod cleanup;
mod commands;
mod console;
mod designs;
mod drawing;
mod files;
mod parallel;
mod serve;

use std::process::ExitCode;

use luxgate_sim::Error as SimError;
use luxgate_testbench::Error as RigError;

/// The command ran, and what it checked is wrong. Every other error is bad usage or input.
#[derive(Debug)]
struct CheckFailed(String);

impl std::fmt::Display for CheckFailed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for CheckFailed {}

fn is_failed_check(error: &anyhow::Error) -> bool {
    error.is::<CheckFailed>()
        || matches!(error.downcast_ref(), Some(luxgate_bsp::Error::Failed(_)))
        || matches!(error.downcast_ref(), Some(RigError::Sim(SimError::Failed(_))))
        || matches!(error.downcast_ref(), Some(SimError::Failed(_)))
}

fn main() -> ExitCode {
    match args::parse().and_then(commands::run) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::complain("error", &format!("{error:#}"));
            ExitCode::from(if is_failed_check(&error) { 1 } else { 2 })
        }
    }
}
