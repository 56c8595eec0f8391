//! What the circuit must do at its pins. `cargo test`, `cover` and `mutate` all run these.

use luxgate::prelude::*;

use crate::circuit::{Blinker, Config};

scenarios! {
    lockstep: [the_leds_take_turns_unless_the_button_is_held],
    jit: [],
}

fn the_leds_take_turns_unless_the_button_is_held(setup: &Setup) -> luxgate::Result {
    // A slow clock keeps the test short: one turn is 100 cycles.
    let config = Config { clock_hz: 10_000, turn_ms: 10 };
    let mut bench = Bench::new(Blinker::new(&config)?, setup)?;
    let clock = bench.clock(|d| &mut d.clock, Time::us(100));
    let button = bench.input(|d| &mut d.button);
    let leds = bench.output(|d| &mut d.leds);

    for (before, after) in [(0b01, 0b10), (0b10, 0b01)] {
        bench.tick(clock, 99)?;
        assert_eq!(bench.get(leds), before);
        bench.tick(clock, 1)?;
        assert_eq!(bench.get(leds), after);
    }

    bench.set(button, true);
    bench.tick(clock, 150)?;
    assert_eq!(bench.get(leds), 0b01);
    bench.set(button, false);
    bench.wait_for(leds, 0b10, Time::ms(11))?;
    Ok(())
}
