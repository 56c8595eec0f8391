//! The LED ring.

mod properties;
pub mod rig;
pub mod scenarios;
mod serve;
mod sim;
mod tools;
mod whole_frames;

use luxgate_hdl::ring::{Config, Ring};
use luxgate_toolkit::Product;

pub fn product() -> Product<Ring, Config> {
    Product::new()
        .variants(&[
            "framing=adalight",
            "framing=tpm2 leds=1024 rgbw=true",
            "framing=auto rgbw=true white=accurate blank_after_ms=5 current_limit_ma=100",
        ])
        .scenarios(scenarios::all())
        .properties([properties::all(), vec![whole_frames::PROPERTY]].concat())
        .placements(include_str!("boards.toml"))
        .simulation(sim::run)
        .server(serve::run)
        .tools(tools::run)
        .workload(rig::RingRig::workload)
}
