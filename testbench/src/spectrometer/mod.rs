//! The spectrometer and its halves. A half runs against a stand-in for the other.

mod light;
mod plot;
mod properties;
mod queue_property;
pub mod rig;
pub mod scenarios;
mod serve;
mod sim;

use luxgate_hdl::Design;
use luxgate_hdl::spectrometer::{Bridge, SensorSide, Spectrometer};
use luxgate_netlist::Check;
use luxgate_sim::{Setup, Time};
use luxgate_toolkit::{Figure, Product, Result, Rig};
use rig::{Kit, Wired};

type Of<B> = Product<B, <B as Design>::Config>;

const OTHER_SENSOR: &str = "sensor=s13131 end_check=strict";
const OTHER_LINK: &str = "link=ft1248 ft1248_width=4";

const ORDERLY: &str =
    "only another master than our bridge can cause it, as in the scenarios of `spectrometer-sensor`";

fn product<B: Wired>(variant: &str) -> Of<B> {
    Product::new()
        .variants(&[&format!("ready=wire {variant}")])
        .simulation(|config, args, setup| sim::run(Kit::<B>::new(config, setup)?, args, setup.seed()))
        .unreachable(
            "camera",
            "the else of if !bad_ends.q.all()",
            "it takes 65,535 frames with a wrong end pulse",
        )
        // The flags on the idle bus stand each for itself, and data is read long after it has settled.
        .checked_with(Check::default().with_independent_bits("ft_data_in"))
        .workload(Kit::<B>::workload)
}

fn served<B: Wired>(product: Of<B>) -> Of<B> {
    product.server(|config, own, serving| serve::run(Kit::<B>::new(config, &serving.setup())?, own, serving))
}

pub fn whole() -> Of<Spectrometer> {
    served(product(&format!("{OTHER_SENSOR} {OTHER_LINK}")))
        .scenarios(scenarios::of_whole())
        .properties(
            [properties::of_bridge(), properties::of_sensor_side(), vec![queue_property::PROPERTY]].concat(),
        )
        .placements(include_str!("boards/whole.toml"))
        .unreachable("sensor.bridge.backlog", "the else of if !gives", ORDERLY)
        .unreachable("sensor.bridge.by_miso", "if is_selected", ORDERLY)
        .unreachable("sensor.bridge.by_miso", "if !is_busy", ORDERLY)
        .unreachable("sensor.lamps", "if overflows", ORDERLY)
        .unreachable("sensor.replier", "if cancel", ORDERLY)
        .unreachable("sensor.sequencer", "the arm Command.Null of match subject", ORDERLY)
        .benchmarks(benchmarks)
}

pub fn sensor_side() -> Of<SensorSide> {
    served(product(OTHER_SENSOR))
        .scenarios(scenarios::of_sensor_side())
        .properties(properties::of_sensor_side())
        .placements(include_str!("boards/sensor.toml"))
}

pub fn bridge() -> Of<Bridge> {
    served(product(OTHER_LINK))
        .scenarios(scenarios::of_bridge())
        .properties(properties::of_bridge())
        .placements(include_str!("boards/bridge.toml"))
}

/// The slowest reply at the power-up settings, for which the kit's client waits 2 s, and a frame, for
/// which its command line waits 0.1 s.
fn benchmarks(config: &<Spectrometer as Design>::Config) -> Result<Vec<Figure>> {
    let mut kit = Kit::<Spectrometer>::new(config, &Setup::default())?;
    kit.patience = Time::NEVER;
    let search = Figure::timed("auto_exposure_in_darkness_seconds", "auto-exposure in darkness", || {
        kit.auto_expose().map(drop)
    })?;
    kit.set_exposure(50)?;
    Ok(vec![search, Figure::timed("frame_seconds", "a frame on request", || kit.capture().map(drop))?])
}
