//! The display on the command line.

pub mod preview;
mod script;
mod serve;
mod sim;

use anyhow::Result;
use luxgate_hdl::display::Config;
use luxgate_sim::Setup;
use luxgate_testbench::rigs::display::DisplayRig;

use super::{Entry, Product};
use crate::commands::sim::Report;

pub const ENTRIES: &[&dyn Entry] = &[&Display];

struct Display;

impl Product for Display {
    type Rig = DisplayRig;
    type SimArgs = sim::Args;
    type ServeArgs = sim::PanelArgs;

    fn simulate(config: &Config, args: sim::Args, setup: &Setup) -> Result<Report> {
        sim::run(config, &args, setup)
    }

    fn serve(config: &Config, own: sim::PanelArgs, args: &crate::commands::serve::Args) -> Result<()> {
        serve::run(config, &own, args)
    }
}
