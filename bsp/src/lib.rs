//! Boards as data, their top levels and constraints, and the outside tools that Luxgate runs.
//!
//! This crate serves the `luxgate` command. It has no interface of its own that stays the same
//! from one release to the next.

#![allow(missing_docs)]

mod board;
mod crossings;
mod drop_in;
mod equivalence;
mod evidence;
mod family;
mod flash;
mod formal;
mod pads;
mod placed;
mod ports;
mod project;
mod tools;
mod top;

pub use evidence::{Link, Outcome};
pub use family::{Clock, Summary};
#[doc(hidden)]
pub use {
    board::Board,
    crossings::check_for,
    equivalence::are_equivalent,
    family::gate_level,
    flash::{Target, flash},
    formal::{Goal, Trace, Verdict, solve},
    pads::Pad,
    project::{Project, Subject, check_board, clock_rates, top_name},
    tools::{Tool, Toolbox},
};

#[doc(hidden)]
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Bad input, or a tool that is missing.
    #[error("{0}")]
    Refused(String),
    /// A tool ran and failed, or its result is not good enough.
    #[error("{0}")]
    Failed(String),
    #[error(transparent)]
    Netlist(#[from] luxgate_netlist::Error),
}

type Result<T> = std::result::Result<T, Error>;

macro_rules! refuse {
    ($($message:tt)+) => {
        return Err($crate::Error::Refused(format!($($message)+)))
    };
}
use refuse;

fn read(path: &std::path::Path) -> Result<String> {
    let bytes = std::fs::read(path)
        .map_err(|error| Error::Failed(format!("cannot read {}: {error}", path.display())))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn read_json(path: &std::path::Path) -> Result<serde_json::Value> {
    serde_json::from_str(&read(path)?)
        .map_err(|error| Error::Failed(format!("{} is not JSON: {error}", path.display())))
}

fn write(path: &std::path::Path, text: &str) -> Result<()> {
    std::fs::write(path, text)
        .map_err(|error| Error::Refused(format!("cannot write {}: {error}", path.display())))
}

/// The known name that is nearest to `name`, as the end of a message.
fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known = Vec::from_iter(std::collections::BTreeSet::from_iter(known));
    let likeness = |other: &str| strsim::jaro_winkler(name, other);
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if likeness(nearest) > 0.8 => format!("did you mean `{nearest}`?"),
        _ => format!("there are {}", known.join(", ")),
    }
}
