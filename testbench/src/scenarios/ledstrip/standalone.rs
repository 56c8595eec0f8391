//! The set-up that runs the bar on a board by itself.

use luxgate_hdl::ledstrip::{Config, Standalone};
use luxgate_sim::{Bench, Setup, Time};

use crate::Result;
use crate::parts::i2c::Lines;
use crate::rigs::check;
use crate::rigs::ledstrip::{Bar, Coding};
use crate::scenarios::scenarios;

scenarios! {
    lockstep: [it_counts_a_hundred_ids_a_second],
    jit: [its_ids_follow_the_layout_and_pass_a_byte],
}

fn assert_counts(setup: &Setup, mut config: Config, ids: u64) -> Result {
    (config.clock_hz, config.marker, config.debounce_cycles) = (2_000_000, false, 1);
    let (mut bench, mut bar) = (Bench::new(Standalone::new(&config)?, setup)?, Bar::new(&config));
    bench.clock(|d| &mut d.clock, Time::ns(500));
    let (scl_in, sda_in) = (bench.input(|d| &mut d.scl_in), bench.input(|d| &mut d.sda_in));
    let (scl_out, sda_out) = (bench.output(|d| &mut d.scl_out), bench.output(|d| &mut d.sda_out));
    bench.watch(scl_out);
    bench.watch(sda_out);
    for id in 1..=ids {
        let halfway = Time::ms(10 * id + 5);
        while bench.now() < halfway {
            let lines = bar.settle(bench.now(), Lines { scl: bench.get(scl_out), sda: bench.get(sda_out) });
            bench.set(scl_in, lines.scl);
            bench.set(sda_in, lines.sda);
            bench.run_until(bar.next_change(bench.now()).min(halfway))?;
        }
        assert_eq!(bar.leds(), Coding { binary: false, marker: None }.pattern(id));
    }
    check(&mut bench, "I2C", &bar.monitor.rules)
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
