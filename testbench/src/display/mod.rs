//! The strobe display.

mod properties;
pub mod rig;
mod scenarios;
mod script;
mod serve;
mod sim;

use luxgate_hdl::display::{Config, Display};
use luxgate_netlist::Check;
use luxgate_toolkit::{Figure, Product};

pub fn product() -> Product<Display, Config> {
    Product::new()
        .variants(&["corrector=true use_ce=true panel=fm6126a", "rotate=90 mirror=true panel_clock_hz=5M"])
        .checked_with(Check::default().ignoring("ce_n"))
        .scenarios(scenarios::all())
        .properties(properties::all())
        .placements(include_str!("boards.toml"))
        .simulation(sim::run)
        .server(serve::run)
        .workload(rig::DisplayRig::workload)
        .benchmarks(|config| {
            let second = || rig::DisplayRig::one_second(config);
            Ok(vec![Figure::timed(
                "one_second_of_strobe_seconds",
                "one second of a strobing picture",
                second,
            )?])
        })
}
