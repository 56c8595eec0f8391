//! One module for each command. They read flags and print; the work is in `verify`.

mod bench;
mod build;
mod check;
mod cover;
mod doctor;
mod export;
mod flags;
mod flash;
mod grammar;
mod list;
mod mutate;
mod new;
mod prove;
mod replay;
mod serve;
mod sim;
mod waves;

use std::ffi::OsString;

use anyhow::Result;
use clap::FromArgMatches;
use grammar::Command;

use crate::catalog::Catalog;
use crate::io::console::say;

pub(crate) fn run(catalog: &Catalog, arguments: Vec<OsString>) -> Result<()> {
    let mut grammar = grammar::of(catalog, arguments.first());
    let matches = grammar::parse(grammar.clone(), arguments)?;
    match matches.subcommand() {
        Some(("sim", matches)) => return sim::run(catalog, matches),
        Some(("serve", matches)) => return serve::run(catalog, matches),
        Some((name, matches))
            if !grammar::is_built_in(name)
                && let Some(tools) = &catalog.design(name)?.tools =>
        {
            return (tools.run)(matches, &catalog.names());
        }
        _ => {}
    }
    match Command::from_arg_matches(&matches)? {
        Command::New(args) => new::run(&args),
        Command::List(args) => list::run(catalog, &args),
        Command::Export(args) => export::run(catalog, &args),
        Command::Build(args) => build::run(catalog, &args),
        Command::Flash(args) => flash::run(catalog, &args),
        Command::Waves(command) => waves::run(&command),
        Command::Check(args) => check::run(catalog, &args),
        Command::Replay(args) => replay::run(catalog, &args),
        Command::Cover(args) => cover::run(catalog, &args),
        Command::Prove(args) => prove::run(catalog, &args),
        Command::Mutate(args) => mutate::run(catalog, &args),
        Command::Bench(args) => bench::run(catalog, &args),
        Command::Doctor(args) => doctor::run(&args),
        Command::Completions { shell } => {
            let (mut script, name) = (Vec::new(), grammar.get_name().to_owned());
            clap_complete::generate(shell, &mut grammar, name, &mut script);
            say(String::from_utf8_lossy(&script).trim_end())
        }
        Command::Sim | Command::Serve => unreachable!("their designs are subcommands, and were taken above"),
    }
}
