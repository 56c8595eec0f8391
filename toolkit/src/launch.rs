//! A catalog as a program.

use std::process::ExitCode;

use crate::error::is_failed_check;
use crate::io::console;
use crate::{Catalog, commands};

impl Catalog {
    /// Reads the command line, and does what it says. Return the result from `main`.
    pub fn main(&self) -> ExitCode {
        let Err(error) = commands::run(self, std::env::args_os().collect()) else { return ExitCode::SUCCESS };
        match error.downcast_ref() {
            Some(luxgate_netlist::Error::Several(errors)) => {
                errors.iter().for_each(|error| console::complain("error", &error.to_string()))
            }
            _ => console::complain("error", &format!("{error:#}")),
        }
        ExitCode::from(if is_failed_check(&error) { 1 } else { 2 })
    }
}
