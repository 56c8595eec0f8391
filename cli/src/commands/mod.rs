//! One module for each command.

pub mod bench;
pub mod build;
pub mod check;
pub mod doctor;
pub mod export;
pub mod flash;
pub mod list;
pub mod mutate;
pub mod prove;
pub mod ring;
pub mod serve;
pub mod sim;
pub mod waves;

use anyhow::{Context, Result};
use clap::CommandFactory;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use luxgate_sim::Engine;

use crate::args::{Arguments, Command};
use crate::console::say;

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::List(args) => list::run(&args),
        Command::Sim(args) => sim::run(&args),
        Command::Export(args) => export::run(&args),
        Command::Build(args) => build::run(&args),
        Command::Flash(args) => flash::run(&args),
        Command::Waves(command) => waves::run(&command),
        Command::Ring(command) => ring::run(&command),
        Command::Check(args) => check::run(&args),
        Command::Prove(args) => prove::run(&args),
        Command::Doctor(args) => doctor::run(&args),
        Command::Serve(args) => serve::run(&args),
        Command::Mutate(args) => mutate::run(&args),
        Command::Bench(args) => bench::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "luxgate", &mut script);
            say(String::from_utf8_lossy(&script).trim_end())
        }
    }
}

fn toolbox() -> luxgate_bsp::Toolbox {
    luxgate_bsp::Toolbox::new(&luxgate_sim::cache_folder())
}

fn engine_parser() -> impl TypedValueParser<Value = Engine> {
    PossibleValuesParser::new(Engine::ALL.iter().map(|engine| engine.name()))
        .try_map(|name| name.parse::<Engine>())
}

/// A number of hertz or baud, with or without a unit.
pub fn rate(text: &str) -> Result<f64> {
    let text = text.to_lowercase().replace(['_', ' '], "");
    let number = text.trim_end_matches("hz").trim_end_matches("baud");
    let prefixes = [("k", 1e3), ("m", 1e6), ("g", 1e9), ("", 1.0)];
    let rate = prefixes
        .into_iter()
        .find_map(|(prefix, scale)| Some(number.strip_suffix(prefix)?.parse::<f64>().ok()? * scale));
    rate.filter(|rate| (1.0..=1e11).contains(rate))
        .context("give a rate from 1 Hz to 100 GHz, such as 115200 or 24MHz")
}
