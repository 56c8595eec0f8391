//! Many more IDs than the scenarios have time for.

use luxgate_sim::Setup;
use luxgate_testbench::ledstrip::scenarios::account_for_every_id;
use luxgate_toolkit::Result;
use luxgate_toolkit::{seed, stress};

const IDS: usize = 10_000;

fn soak(event_clock_ratio: f64) -> Result {
    let (shown, skipped) =
        account_for_every_id(&stress(Setup::default()).with_seed(seed()), event_clock_ratio, IDS)?;
    println!("{shown} IDs were shown and {skipped} counted");
    assert!(shown > IDS / 20 && skipped > IDS / 20, "both fates are common");
    Ok(())
}

#[test]
fn every_id_is_accounted_for_with_a_slower_event_clock() -> Result {
    soak(0.093)
}

#[test]
fn every_id_is_accounted_for_with_equal_clocks() -> Result {
    soak(1.0)
}

#[test]
fn every_id_is_accounted_for_with_a_faster_event_clock() -> Result {
    soak(3.17)
}
