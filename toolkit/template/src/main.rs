//! The design, and the command line for it.

mod circuit;
mod properties;
mod scenarios;

use circuit::{Blinker, Config};
use luxgate::prelude::*;

fn product() -> Product<Blinker, Config> {
    Product::new()
        .scenarios(scenarios::SCENARIOS)
        .properties(properties::PROPERTIES)
        .placements(include_str!("../boards.toml"))
}

fn main() -> std::process::ExitCode {
    Catalog::default().with(product()).main()
}

#[test]
fn it_has_no_latch_loop_or_unsafe_crossing() -> luxgate::Result {
    assert_eq!(luxgate::verify::check(&product(), &Default::default())?.findings, []);
    Ok(())
}
