//! The full-colour matrix.

mod host;
mod properties;
pub mod rig;
mod scenarios;
mod serve;
mod sim;
mod wall;

use luxgate_hdl::matrix::{Config, Matrix};
use luxgate_toolkit::{Figure, Product};

pub fn product() -> Product<Matrix, Config> {
    Product::new()
        .variants(&[
            "rows=16 cols=32 parallel=2 row_address_type=1 panel=fm6127 blank_after_ms=1",
            "rows=8 cols=16 parallel=3 row_address_type=2",
            "rows=16 cols=16 row_address_type=3",
            "rows=32 cols=16 row_address_type=4",
            "rows=16 cols=16 row_address_type=5",
        ])
        .scenarios(scenarios::all())
        .properties(properties::PROPERTIES)
        .placements(include_str!("boards.toml"))
        .simulation(sim::run)
        .server(serve::run)
        .workload(rig::MatrixRig::workload)
        .benchmarks(|config| {
            let second = || rig::MatrixRig::one_second(config);
            Ok(vec![Figure::timed("one_second_of_picture_seconds", "one second of a still picture", second)?])
        })
}
