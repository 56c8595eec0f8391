//! The spectrometer and its halves on the command line.

mod light;
mod plot;
mod serve;
mod sim;

use std::marker::PhantomData;

use anyhow::Result;
use luxgate_hdl::spectrometer::{Bridge, SensorSide, Spectrometer};
use luxgate_sim::{Setup, Time};
use luxgate_testbench::rigs::Rig;
use luxgate_testbench::rigs::spectrometer::{Kit, Wired};

use super::{Entry, Product};
use crate::commands::bench::{Figure, timed};
use crate::commands::sim::Report;

pub const ENTRIES: &[&dyn Entry] = &[
    &Variant::<Spectrometer>(PhantomData),
    &Variant::<SensorSide>(PhantomData),
    &Variant::<Bridge>(PhantomData),
];

/// The whole design or a half. A half runs against a stand-in for the other.
struct Variant<B>(PhantomData<fn() -> B>);

impl<B: Wired> Product for Variant<B> {
    type Rig = Kit<B>;
    type SimArgs = sim::Args;
    type ServeArgs = sim::SensorArgs;

    fn simulate(config: &B::Config, args: sim::Args, setup: &Setup) -> Result<Report> {
        sim::run(Kit::<B>::new(config, setup)?, &args, setup.seed())
    }

    fn serve(config: &B::Config, own: sim::SensorArgs, args: &crate::commands::serve::Args) -> Result<()> {
        serve::run(own.fit(Kit::<B>::new(config, &args.setup())?)?, args)
    }

    /// The slowest reply at the power-up settings, for which the kit's client waits 2 s.
    fn benchmarks(config: &B::Config) -> Result<Vec<Figure>> {
        let mut kit = Kit::<B>::new(config, &Setup::default())?;
        if !(kit.has_host() && kit.has_head()) {
            return Ok(Vec::new());
        }
        kit.patience = Time::NEVER;
        let (seconds, _) = timed(|| Ok(kit.auto_expose()?))?;
        Ok(vec![Figure {
            key: "auto_exposure_in_darkness_seconds",
            label: "auto-exposure in darkness",
            seconds,
        }])
    }
}
