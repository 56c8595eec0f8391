//! The command line's grammar.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Result, bail};
use clap::builder::PossibleValuesParser;
use clap::error::ErrorKind;
use clap::{ArgMatches, Subcommand};

use super::{
    bench, build, check, cover, doctor, export, flash, list, mutate, new, prove, replay, serve, sim, waves,
};
use crate::catalog::Catalog;
use crate::product::Entry;

// In an example, `{design}` stands for the catalog's first.
#[derive(Subcommand)]
pub enum Command {
    /// Start a crate for a circuit of your own
    #[command(after_help = "Example:\n  luxgate new blinky")]
    New(new::Args),
    /// List the designs and boards, or a design's options
    #[command(after_help = "Example:\n  luxgate list {design}")]
    List(list::Args),
    /// Simulate a design with models of its parts, and draw the result
    #[command(after_help = "Example:\n  luxgate sim {design} --vcd run.vcd")]
    Sim,
    /// Write a design's Verilog, alone or with a board's top level and constraints
    #[command(after_help = "Example:\n  luxgate export {design} --out rtl")]
    Export(export::Args),
    /// Build a bitstream with the open tools, and report its size and speed
    #[command(after_help = "Example:\n  luxgate build {design} --board tang-primer-25k --out build")]
    Build(build::Args),
    /// Load a bitstream into a board with openFPGALoader
    #[command(after_help = "Example:\n  luxgate flash build/{design}.fs")]
    Flash(flash::Args),
    /// Run a design as a virtual device for real host software
    #[command(after_help = "Example:\n  luxgate serve {design} --port device")]
    Serve,
    /// Inspect, compare and decode waveforms from any simulator or logic analyser
    #[command(subcommand, after_help = "Example:\n  luxgate waves show run.vcd --to 20us")]
    Waves(waves::Command),
    /// Look for latches, loops, unused and undriven signals, and unsafe clock crossings
    #[command(after_help = "Example:\n  luxgate check {design}")]
    Check(check::Args),
    /// Drive a design's inputs from a waveform, and compare every other signal that it has
    #[command(after_help = "Example:\n  luxgate replay {design} run.vcd --engine verilator")]
    Replay(replay::Args),
    /// Show which branches, states and register bits a design's scenarios reach
    #[command(after_help = "Example:\n  luxgate cover {design} --lcov lcov.info")]
    Cover(cover::Args),
    /// Prove a design's properties on its exported Verilog
    #[command(after_help = "Example:\n  luxgate prove {design}")]
    Prove(prove::Args),
    /// Change a design in small ways, and count the changes that its scenarios notice
    #[command(after_help = "Example:\n  luxgate mutate {design} --count 100")]
    Mutate(mutate::Args),
    /// Measure how fast each engine runs each design
    #[command(after_help = "Example:\n  luxgate bench {design}")]
    Bench(bench::Args),
    /// Show which outside tools were found, and how to get the rest
    #[command(after_help = "Example:\n  luxgate doctor --install")]
    Doctor(doctor::Args),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(luxgate completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

pub fn is_built_in(name: &str) -> bool {
    Command::has_subcommand(name)
}

/// The grammar for a catalog, in the program that was started as `program`.
pub fn of(catalog: &Catalog, program: Option<&OsString>) -> clap::Command {
    let program =
        program.and_then(|path| Path::new(path).file_stem()?.to_str()).unwrap_or("luxgate").to_owned();
    let first = catalog.names().first().copied().unwrap_or("DESIGN");
    let mut grammar = Command::augment_subcommands(clap::Command::new(program.clone()))
        .about("Simulates, verifies and exports rust-hdl circuits")
        .version(env!("CARGO_PKG_VERSION"))
        .after_help("Example:\n  luxgate sim {design}\n\nExit status: 0 success, 1 a check failed, 2 bad usage or input.")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .mut_subcommands(|command| match command.get_name() {
            "sim" => with_designs(command, catalog, sim::flags),
            "serve" => with_designs(command, catalog, serve::flags),
            _ => command.mut_args(|flag| match flag.get_id().as_str() {
                "design" => flag.value_parser(PossibleValuesParser::new(catalog.names())).ignore_case(true),
                _ => flag,
            }),
        });
    for design in catalog.designs().iter().filter(|design| !is_built_in(design.name())) {
        if let Some(tools) = &design.tools {
            grammar = grammar.subcommand(
                (tools.flags)(clap::Command::new(design.name()))
                    .subcommand_required(true)
                    .arg_required_else_help(true),
            );
        }
    }
    with_names(grammar, &program, first)
}

fn with_names(command: clap::Command, program: &str, design: &str) -> clap::Command {
    let example = command
        .get_after_help()
        .map(|text| text.to_string().replace("luxgate ", &format!("{program} ")).replace("{design}", design));
    let command = command.mut_subcommands(|inner| with_names(inner, program, design));
    example.into_iter().fold(command, clap::Command::after_help)
}

/// Makes each design a subcommand, since it has flags of its own.
fn with_designs(
    command: clap::Command,
    catalog: &Catalog,
    flags: fn(&Entry) -> clap::Command,
) -> clap::Command {
    command
        .subcommands(
            catalog.designs().iter().map(|design| flags(design).about(design.summary()).long_about(None)),
        )
        .arg_required_else_help(true)
        .subcommand_value_name("DESIGN")
        .subcommand_help_heading("Designs")
        .allow_external_subcommands(true)
}

pub fn parse(grammar: clap::Command, arguments: Vec<OsString>) -> Result<ArgMatches> {
    let arguments = design_first(&grammar, arguments);
    match grammar.try_get_matches_from(arguments) {
        Ok(matches) => Ok(matches),
        Err(error)
            if !error.use_stderr() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand =>
        {
            error.exit()
        }
        Err(error) => bail!(one_line(&error)),
    }
}

/// Each design is a subcommand of `sim` and of `serve`, since it has flags of its own. This lets
/// them come before its name. A flag's value is never taken for that name.
fn design_first(grammar: &clap::Command, mut arguments: Vec<OsString>) -> Vec<OsString> {
    let command = arguments.get(1).and_then(|name| grammar.find_subcommand(name));
    let Some(command) = command.filter(|command| command.is_allow_external_subcommands_set()) else {
        return arguments;
    };
    let needs_value = |argument: &OsString| {
        let long = argument.to_str().and_then(|text| text.strip_prefix("--"));
        let mut flags = command.get_subcommands().flat_map(clap::Command::get_arguments);
        let is_needed = |flag: &clap::Arg| flag.get_num_args().is_none_or(|count| count.min_values() > 0);
        long.is_some()
            && flags
                .any(|flag| flag.get_long() == long && flag.get_action().takes_values() && is_needed(flag))
    };
    let mut position = 2;
    while let Some(argument) = arguments.get(position) {
        if command.get_subcommands().any(|design| argument.eq_ignore_ascii_case(design.get_name())) {
            arguments[2..=position].rotate_right(1);
            arguments[2].make_ascii_lowercase();
            break;
        }
        position += if needs_value(argument) { 2 } else { 1 };
    }
    arguments
}

fn one_line(error: &clap::Error) -> String {
    let text = error.render().to_string();
    let lines = text
        .lines()
        .map(str::trim)
        .take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"));
    let lines: Vec<_> = lines.filter(|line| !line.is_empty()).collect();
    format!("{} (see --help)", lines.join(" ").trim_start_matches("error: ").replace(" tip: ", "; "))
}
