//! The serial line and the timers, to the cycle.

use luxgate_parts::uart::Sender;
use luxgate_sim::{Setup, Time};
use luxgate_toolkit::{Result, scenarios};

use super::{rig, shown_after};

scenarios! {
    lockstep: [],
    jit: [
        drawing_begins_a_fixed_time_after_the_middle_of_the_stop_bit,
        each_bit_that_is_sent_lasts_its_time,
        the_idle_gap_is_exact,
        the_time_to_blanking_is_exact,
    ],
}

/// Clock rates, baud rates, and the cycles in a bit. In the last, every bit of the timer's phase counts.
const RATES: [(u32, u32, u64); 3] =
    [(10_000_000, 625_000, 16), (160_000_000, 78_125, 2048), (300 << 19, 300, 1 << 19)];
/// 16 cycles to a bit.
const EVEN: &str = "clock_hz=10M baud=625k leds=1";
const CYCLE: Time = Time::ns(100);

fn drawing_begins_a_fixed_time_after_the_middle_of_the_stop_bit(setup: &Setup) -> Result {
    for (clock_hz, baud, cycles) in RATES {
        let options = format!("clock_hz={clock_hz} baud={baud} leds=1");
        let (mut rig, cycle) =
            (rig(&setup.clone().without_late_synchronizers(), &options)?, Time::period_of(clock_hz.into()));
        let (led, start) = (rig.bench.output(|d| &mut d.led), cycle * 10);
        rig.uart().sender = Sender::new(1.0 / (cycle * cycles).as_seconds());
        rig.uart().sender.send(start, b"rgb");
        rig.bench.wait_for(led, true, cycle * (30 * cycles + 100))?;
        // Two for the synchroniser, two to store and commit the frame, and the rest to fetch and mix an LED.
        assert_eq!((rig.bench.now() - start) / cycle - (29 * cycles + cycles / 2), 9, "{options}");
    }
    Ok(())
}

fn each_bit_that_is_sent_lasts_its_time(setup: &Setup) -> Result {
    for (clock_hz, baud, cycles) in RATES {
        let mut rig = rig(setup, &format!("clock_hz={clock_hz} baud={baud} leds=1 framing=adalight"))?;
        let cycle = Time::period_of(clock_hz.into());
        rig.run_for(cycle * 41 * cycles)?;
        let times = Vec::from_iter(rig.uart().receiver.take().into_iter().map(|(time, _)| time));
        // Each byte is fetched in a cycle of its own.
        assert_eq!(times, [0, 1, 2, 3].map(|byte| times[0] + cycle * (byte * (10 * cycles + 1))));
    }
    Ok(())
}

fn the_idle_gap_is_exact(setup: &Setup) -> Result {
    for gap in [1, 3] {
        let mut rig = rig(&setup.clone().without_late_synchronizers(), &format!("{EVEN} idle_gap_ms={gap}"))?;
        // The silence begins in the middle of the stop bit, and ends three cycles into the start bit.
        let longest = Time::ms(gap) - CYCLE * 11;
        for (pause, expected) in [(longest, &[b"rgb"][..]), (longest + CYCLE, &[])] {
            rig.send(b"r")?;
            rig.run_for(pause)?;
            assert_eq!(shown_after(&mut rig, b"gb")?, expected, "after {pause}");
            rig.run_for(Time::ms(gap))?;
        }
    }
    Ok(())
}

fn the_time_to_blanking_is_exact(setup: &Setup) -> Result {
    for limit in [2, 5] {
        let mut rig = rig(setup, &format!("{EVEN} blank_after_ms={limit}"))?;
        rig.send(&[0; 3])?;
        rig.run_for(Time::ms(3 * limit))?;
        let times = Vec::from_iter(rig.frames().into_iter().map(|frame| frame.time));
        assert_eq!(times, [times[0], times[0] + Time::ms(limit) + CYCLE]);
    }
    Ok(())
}
