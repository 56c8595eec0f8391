//! The pulse-ID LED bar on the command line.

mod fault;
mod preview;
mod register_files;
mod sim;

use anyhow::Result;
use luxgate_hdl::ledstrip::{Config, Standalone};
use luxgate_sim::Setup;
use luxgate_testbench::rigs::ledstrip::LedStripRig;
use rust_hdl::prelude::Block;

use super::{Entry, Product};
use crate::commands::sim::Report;

pub const ENTRIES: &[&dyn Entry] = &[&LedStrip];

struct LedStrip;

impl Product for LedStrip {
    type Rig = LedStripRig;
    type SimArgs = sim::Args;
    type ServeArgs = super::NoArgs;

    fn simulate(config: &Config, args: sim::Args, setup: &Setup) -> Result<Report> {
        sim::run(config, &args, setup)
    }

    fn standalone(config: &Config) -> Result<Option<Box<dyn Block>>> {
        Ok(Some(Box::new(Standalone::new(config)?)))
    }

    fn companions(config: &Config) -> Result<Vec<(String, String)>> {
        Ok(vec![
            ("ledstrip_registers.h".into(), register_files::c_header(config)),
            ("ledstrip_registers.json".into(), format!("{:#}\n", register_files::json(config))),
        ])
    }
}
