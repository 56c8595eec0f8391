//! The list of designs, and what the commands need from each.

pub mod display;
mod ledstrip;
pub mod ring;
mod spectrometer;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use anyhow::{Result, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{ArgMatches, Args, FromArgMatches};
use luxgate_hdl::{Design, DesignClock, OptionInfo, Options};
use luxgate_sim::Setup;
use luxgate_testbench::properties::Property;
use luxgate_testbench::rigs::Rig;
use luxgate_testbench::scenarios::Scenario;
use rust_hdl::prelude::Block;

use crate::commands::bench::{self, Figure, Figures};
use crate::commands::serve;
use crate::commands::sim::Report;
use crate::files::settings::Settings;

pub static DESIGNS: LazyLock<Vec<&dyn Entry>> =
    LazyLock::new(|| [display::ENTRIES, ledstrip::ENTRIES, ring::ENTRIES, spectrometer::ENTRIES].concat());

type Circuit<P> = <<P as Product>::Rig as Rig>::Circuit;
type Config<P> = <Circuit<P> as Design>::Config;

/// What is a design's own on the command line.
trait Product: Sync {
    type Rig: Rig;
    /// Its arguments to `sim`, whose `after_help` gives an example.
    type SimArgs: Args;
    /// Its arguments to `serve`.
    type ServeArgs: Args;

    /// Runs it, and calls `Bench::finish`.
    fn simulate(config: &Config<Self>, args: Self::SimArgs, setup: &Setup) -> Result<Report>;

    /// Runs it as a virtual device until a signal ends the program.
    fn serve(_config: &Config<Self>, _own: Self::ServeArgs, _args: &serve::Args) -> Result<()> {
        bail!("`{}` has no port that host software opens, so try `luxgate sim`", Circuit::<Self>::NAME)
    }

    /// The name and text of each file that `export` writes beside the Verilog.
    fn companions(_config: &Config<Self>) -> Result<Vec<(String, String)>> {
        Ok(Vec::new())
    }

    /// For a design that is a sub-block: a circuit with one clock that runs it alone on a board.
    fn standalone(_config: &Config<Self>) -> Result<Option<Box<dyn Block>>> {
        Ok(None)
    }

    /// Its own measurements for `bench`.
    fn benchmarks(_config: &Config<Self>) -> Result<Vec<Figure>> {
        Ok(Vec::new())
    }
}

#[derive(Args)]
pub struct NoArgs {}

/// A design built with some options.
pub struct Built {
    pub circuit: Box<dyn Block>,
    pub standalone: Option<Box<dyn Block>>,
    pub clocks: Vec<DesignClock>,
    pub options: Vec<OptionInfo>,
    pub companions: Vec<(String, String)>,
}

impl Built {
    /// The circuit whose ports are a board's pins.
    pub fn with_pins(&self) -> &dyn Block {
        &**self.standalone.as_ref().unwrap_or(&self.circuit)
    }
}

/// A [`Product`] with its types hidden.
pub trait Entry: Sync {
    fn name(&self) -> &'static str;
    fn summary(&self) -> &'static str;
    fn build(&self, settings: &Settings) -> Result<Built>;
    /// As `settings` ask, or without any, in each configuration that adds logic.
    fn builds(&self, settings: &Settings) -> Result<Vec<Built>>;
    fn sim_command(&self) -> clap::Command;
    fn run_sim(&self, settings: &Settings, matches: &ArgMatches, setup: &Setup) -> Result<Report>;
    fn serve_command(&self) -> clap::Command;
    fn run_server(&self, matches: &ArgMatches, args: &serve::Args) -> Result<()>;
    fn measure(&self, settings: &Settings) -> Result<Figures>;
    fn scenarios(&self) -> Vec<Scenario>;
    fn properties(&self) -> Vec<Property>;
}

fn built<P: Product>(config: &Config<P>) -> Result<Built> {
    Ok(Built {
        circuit: Box::new(Circuit::<P>::new(config)?),
        standalone: P::standalone(config)?,
        clocks: Circuit::<P>::clocks(config),
        options: config.describe(),
        companions: P::companions(config)?,
    })
}

impl<P: Product> Entry for P {
    fn name(&self) -> &'static str {
        Circuit::<P>::NAME
    }

    fn summary(&self) -> &'static str {
        Circuit::<P>::SUMMARY
    }

    fn build(&self, settings: &Settings) -> Result<Built> {
        built::<P>(&settings.config::<Circuit<P>>()?)
    }

    fn builds(&self, settings: &Settings) -> Result<Vec<Built>> {
        if settings.are_empty() {
            P::Rig::configurations().iter().map(built::<P>).collect()
        } else {
            Ok(vec![self.build(settings)?])
        }
    }

    fn sim_command(&self) -> clap::Command {
        P::SimArgs::augment_args(clap::Command::new(self.name()))
    }

    fn run_sim(&self, settings: &Settings, matches: &ArgMatches, setup: &Setup) -> Result<Report> {
        P::simulate(&settings.config::<Circuit<P>>()?, P::SimArgs::from_arg_matches(matches)?, setup)
    }

    fn serve_command(&self) -> clap::Command {
        P::ServeArgs::augment_args(clap::Command::new(self.name()))
    }

    fn run_server(&self, matches: &ArgMatches, args: &serve::Args) -> Result<()> {
        P::serve(&args.settings.config::<Circuit<P>>()?, P::ServeArgs::from_arg_matches(matches)?, args)
    }

    fn measure(&self, settings: &Settings) -> Result<Figures> {
        let config = settings.config::<Circuit<P>>()?;
        bench::measure::<P::Rig>(&config, P::benchmarks(&config)?)
    }

    fn scenarios(&self) -> Vec<Scenario> {
        P::Rig::scenarios()
    }

    fn properties(&self) -> Vec<Property> {
        P::Rig::properties()
    }
}

/// The design with this name, in any case.
pub fn named(name: &str) -> Option<&'static dyn Entry> {
    DESIGNS.iter().copied().find(|design| design.name().eq_ignore_ascii_case(name))
}

/// The message for a name that is no design's.
pub fn unknown(name: &str) -> String {
    let names: Vec<_> = DESIGNS.iter().map(|design| design.name()).collect();
    format!("there is no design {name:?}: the designs are {}", names.join(", "))
}

pub fn parser() -> impl TypedValueParser<Value = &'static dyn Entry> {
    PossibleValuesParser::new(DESIGNS.iter().map(|design| design.name()))
        .try_map(|name| named(&name).ok_or("no such design"))
}

/// A design and its options, as most commands take them.
#[derive(Args)]
pub struct Chosen {
    /// The design
    #[arg(value_parser = parser(), ignore_case = true)]
    pub design: &'static dyn Entry,
    #[command(flatten)]
    pub settings: Settings,
}

/// The flags that a command has for every design, beside each design's own.
pub trait SharedFlags: Args {
    fn own_flags(design: &dyn Entry) -> clap::Command;
}

/// A design as a subcommand, since it has flags of its own.
pub struct WithDesign<C> {
    pub design: &'static dyn Entry,
    pub common: C,
    pub matches: ArgMatches,
}

impl<C: SharedFlags> Args for WithDesign<C> {
    fn augment_args(command: clap::Command) -> clap::Command {
        let design = |design: &&dyn Entry| C::augment_args(C::own_flags(*design)).about(design.summary());
        let command = command.subcommands(DESIGNS.iter().map(design)).arg_required_else_help(true);
        command
            .subcommand_value_name("DESIGN")
            .subcommand_help_heading("Designs")
            .allow_external_subcommands(true)
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl<C: SharedFlags> FromArgMatches for WithDesign<C> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let (name, matches) = matches.subcommand().unwrap_or(("", matches));
        let design = named(name).ok_or_else(|| clap::Error::raw(ErrorKind::InvalidValue, unknown(name)))?;
        Ok(Self { design, common: C::from_arg_matches(matches)?, matches: matches.clone() })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|args| *self = args)
    }
}
