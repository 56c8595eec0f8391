//! The ADC's signals and the serial line, to the cycle.

use luxgate_hdl::spectrometer::Config;
use luxgate_parts::uart::Sender;
use luxgate_sim::{Bench, Output, Setup, Time};
use luxgate_toolkit::Result;
use rust_hdl::prelude::{Bit, Block};

use super::quick;
use crate::spectrometer::rig::{Kit, Wired};

/// When `port` next comes to `level`.
fn time_of<B: Block + Send + 'static>(bench: &mut Bench<B>, port: Output<Bit>, level: bool) -> Result<Time> {
    bench.wait_for(port, level, Time::ms(50))?;
    Ok(bench.now())
}

pub fn each_pixel_is_converted_and_read_at_fixed_times<B: Wired>(setup: &Setup) -> Result {
    let kit = &mut Kit::<B>::with(&Config::default(), setup)?;
    let [clock, conv, sck] = kit.head().clock_ports();
    assert_eq!([clock, conv, sck].map(|port| kit.bench.get(port)), [false, false, true]);
    if kit.has_host() {
        kit.send(&[0x0B])
    } else {
        kit.spi_send(&[0x0B])?
    }
    let bench = &mut kit.bench;
    time_of(bench, conv, true)?;
    for _ in 0..3 {
        let fall = time_of(bench, clock, false)?;
        let rise = time_of(bench, clock, true)?;
        assert_eq!(rise - fall, Time::us(10));
        // VIDEO has a microsecond to settle, the start takes two cycles, and the chip needs 4.66 us.
        let start = time_of(bench, conv, true)?;
        assert_eq!((start - rise, time_of(bench, conv, false)? - start), (Time::ns(1040), Time::ns(4700)));
        for edge in 1..=32 {
            assert_eq!(time_of(bench, sck, edge % 2 == 0)? - start, Time::ns(4700 + 100 * edge));
        }
    }
    Ok(())
}

pub fn the_uart_answers_a_fixed_time_after_the_middle_of_the_stop_bit<B: Wired>(setup: &Setup) -> Result {
    // With the second, nearly every bit of the timers' phase counts.
    for (baud, cycles) in [(312_500, 16), (1200, 1 << 17)] {
        let config = quick(|config| (config.clock_hz, config.baud) = (baud * cycles, baud));
        let kit = &mut Kit::<B>::with(&config, &setup.clone().without_late_synchronizers())?;
        let cycle = Time::period_of(config.clock_hz.into());
        let (bit, start, tx) = (cycle * cycles.into(), cycle * 10, kit.host().tx());
        *kit.host().uart() = Sender::new(1.0 / bit.as_seconds());
        kit.host().uart().send(start, &[0x01, 0x00]);
        // The reply is 00 01.
        let mut edges = Vec::new();
        for level in [false, true, false, true, false, true] {
            edges.push(time_of(&mut kit.bench, tx, level)?);
        }
        let first = start + bit * 39 / 2 + cycle * LATENCY + cycle / 2;
        let second = first + bit * 10 + cycle;
        assert_eq!(edges, [first, first + bit * 9, second, second + bit, second + bit * 2, second + bit * 9]);
    }
    Ok(())
}

/// The cycles through the synchroniser, the queue and the dispatcher.
const LATENCY: u64 = 5;
