//! The display's scenarios.

mod mounting;
mod scan;
mod set_up;
mod spi;
mod strobe;

use luxgate_hdl::display::Config;
use luxgate_sim::Setup;
use rand::Rng;

use crate::display::rig::{DisplayRig, PANEL_CYCLE, Planes};
use luxgate_toolkit::Result;
use luxgate_toolkit::Rig;
use luxgate_toolkit::Scenario;

pub fn all() -> Vec<Scenario> {
    [scan::SCENARIOS, strobe::SCENARIOS, mounting::SCENARIOS, set_up::SCENARIOS, spi::SCENARIOS].concat()
}

fn plain(setup: &Setup) -> Result<DisplayRig> {
    DisplayRig::new(&Config::default(), setup)
}

fn configured(change: impl FnOnce(&mut Config)) -> Config {
    let mut config = Config::default();
    change(&mut config);
    config
}

fn noise(rng: &mut impl Rng) -> Planes {
    Planes::from_fn(|_, _, _| rng.r#gen())
}

/// Watches one refresh, in which each row must be what the bits sent so far call for.
fn assert_shows_what_was_sent(rig: &mut DisplayRig) -> Result {
    rig.settle()?;
    let lines = rig.expected.lines(false);
    for row in rig.rows(32)? {
        assert_eq!(row.lines, lines[usize::from(row.address)], "the lines of row {}", row.address);
        assert_eq!(row.lit, PANEL_CYCLE * rig.expected.control.brightness.into());
    }
    Ok(())
}
