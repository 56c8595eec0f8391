//! The ring on the command line.

pub mod preview;
mod serve;
mod sim;

use anyhow::Result;
use luxgate_hdl::ring::Config;
use luxgate_sim::Setup;
use luxgate_testbench::rigs::ring::RingRig;

use super::{Entry, Product};
use crate::commands::sim::Report;

pub const ENTRIES: &[&dyn Entry] = &[&Ring];

struct Ring;

impl Product for Ring {
    type Rig = RingRig;
    type SimArgs = sim::Args;
    type ServeArgs = sim::LedArgs;

    fn simulate(config: &Config, args: sim::Args, setup: &Setup) -> Result<Report> {
        sim::run(config, &args, setup)
    }

    fn serve(config: &Config, own: sim::LedArgs, args: &crate::commands::serve::Args) -> Result<()> {
        serve::run(config, &own, args)
    }
}
