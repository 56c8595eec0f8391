//! The command line's grammar.

use std::ffi::OsString;

use anyhow::{Result, bail};
use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::commands::{
    bench, build, check, doctor, export, flash, list, mutate, prove, ring, serve, sim, waves,
};
use crate::designs::WithDesign;

/// Simulates, verifies and exports gateware for things that make or measure light.
#[derive(Parser)]
#[command(
    name = "luxgate",
    version,
    after_help = "Example:\n  luxgate sim display\n\nExit status: 0 success, 1 a check failed, 2 bad usage or input."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// List the designs and boards, or a design's options
    #[command(after_help = "Example:\n  luxgate list display")]
    List(list::Args),
    /// Simulate a design with models of its parts, and draw the result
    #[command(after_help = "Example:\n  luxgate sim display photo.png --png panel.png")]
    Sim(sim::Args),
    /// Write a design's Verilog, alone or with a board's top level and constraints
    #[command(after_help = "Example:\n  luxgate export display --set corrector=true --out rtl")]
    Export(export::Args),
    /// Build a bitstream with the open tools, and report its size and speed
    #[command(after_help = "Example:\n  luxgate build display --board tang-primer-25k --out build")]
    Build(build::Args),
    /// Load a bitstream into a board with openFPGALoader
    #[command(after_help = "Example:\n  luxgate flash build/display.fs")]
    Flash(flash::Args),
    /// Run a design as a virtual device for real host software
    #[command(after_help = "Example:\n  luxgate serve display --port panel.sock")]
    Serve(WithDesign<serve::Args>),
    /// Inspect, compare and decode waveforms from any simulator or logic analyser
    #[command(subcommand, after_help = "Example:\n  luxgate waves show run.vcd --to 20us")]
    Waves(waves::Command),
    /// Host tools for the LED ring
    #[command(subcommand, after_help = "Example:\n  luxgate ring play rainbow -f 20 --port /dev/ttyUSB1")]
    Ring(ring::Command),
    /// Look for latches, loops, unused and undriven signals, and unsafe clock crossings
    #[command(after_help = "Example:\n  luxgate check ledstrip")]
    Check(check::Args),
    /// Prove a design's properties on its exported Verilog
    #[command(after_help = "Example:\n  luxgate prove display")]
    Prove(prove::Args),
    /// Change a design in small ways, and count the changes that its scenarios notice
    #[command(after_help = "Example:\n  luxgate mutate display --count 100")]
    Mutate(mutate::Args),
    /// Measure how fast each engine runs each design
    #[command(after_help = "Example:\n  luxgate bench display")]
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

pub fn parse() -> Result<Command> {
    let grammar = Arguments::command();
    let arguments = design_first(&grammar, std::env::args_os().collect());
    let matches = grammar.try_get_matches_from(arguments);
    match matches.and_then(|matches| Arguments::from_arg_matches(&matches)) {
        Ok(arguments) => Ok(arguments.command),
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
