//! The set-up that runs the bar on a board by itself.

use luxgate_hdl::ledstrip::{Config, Standalone};
use luxgate_sim::{Bench, Setup, Time};

use crate::ledstrip::rig::{Bar, Coding};
use luxgate_toolkit::Result;
use luxgate_toolkit::scenarios;

scenarios! {
    lockstep: [it_counts_a_hundred_ids_a_second],
    jit: [its_ids_follow_the_layout_and_pass_a_byte],
}

fn assert_counts(setup: &Setup, mut config: Config, ids: u64) -> Result {
    (config.clock_hz, config.marker, config.debounce_cycles) = (2_000_000, false, 1);
    let mut bench = Bench::new(Standalone::new(&config)?, setup)?;
    bench.clock(|d| &mut d.clock, Time::ns(500));
    let inputs = [bench.input(|d| &mut d.scl_in), bench.input(|d| &mut d.sda_in)];
    let outputs = [bench.output(|d| &mut d.scl_out), bench.output(|d| &mut d.sda_out)];
    let bar = bench.attach(Bar::new(&config), (outputs, inputs));
    for id in 1..=ids {
        bench.run_until(Time::ms(10 * id + 5))?;
        assert_eq!(bench[bar].leds(), Coding { binary: false, marker: None }.pattern(id));
    }
    Ok(())
}

fn it_counts_a_hundred_ids_a_second(setup: &Setup) -> Result {
    assert_counts(setup, Config::default(), 1)
}

fn its_ids_follow_the_layout_and_pass_a_byte(setup: &Setup) -> Result {
    let mut config = Config::default();
    (config.id_big_endian, config.id_length, config.id_offset) = (true, 3, 2045);
    assert_counts(setup, config, 260)?;
    assert_counts(setup, Config::default(), 260)
}
