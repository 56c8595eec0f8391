//! One module for each command.

pub mod bench;
pub mod export;
pub mod list;
pub mod mutate;
pub mod serve;
pub mod sim;

use anyhow::Result;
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

fn engine_parser() -> impl TypedValueParser<Value = Engine> {
    PossibleValuesParser::new(Engine::ALL.iter().map(|engine| engine.name()))
        .try_map(|name| name.parse::<Engine>())
}
