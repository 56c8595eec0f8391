//! The pulse-ID LED bar.

mod drop_in;
mod every_id;
mod fault;
mod preview;
mod properties;
mod reader;
mod register_files;
pub mod rig;
pub mod scenarios;
mod sim;

use luxgate_hdl::ledstrip::{Config, LedStrip, Standalone};
use luxgate_netlist::Check;
use luxgate_toolkit::{Figure, Product};

pub fn product() -> Product<LedStrip, Config> {
    Product::new()
        .variants(&[
            "fixed_triggers=false crossed_brightness=true id_length=3 id_big_endian=true",
            "layout=2021",
        ])
        .checked_with(Check::default().ignoring("led_trig").ignoring("tcsr_rd"))
        .scenarios(scenarios::all())
        .properties([properties::all(), vec![every_id::PROPERTY]].concat())
        .placements(include_str!("boards.toml"))
        .unreachable(
            "registers",
            "the else of if index == time_outs_index",
            "the other seven indices come before it",
        )
        .simulation(sim::run)
        .tools(reader::run)
        .companions(|config| {
            Ok(vec![
                ("ledstrip_registers.h".into(), register_files::c_header(config)),
                ("ledstrip_registers.json".into(), format!("{:#}\n", register_files::json(config))),
            ])
        })
        .standalone(|config| Ok(Standalone::new(config)?))
        .drop_in(include_str!("drop_in/evr.toml"), drop_in::files)
        .workload(rig::LedStripRig::workload)
        .benchmarks(|config| {
            let second = || rig::LedStripRig::one_second(config);
            Ok(vec![Figure::timed("one_second_of_ids_seconds", "one second at 100 IDs a second", second)?])
        })
}
