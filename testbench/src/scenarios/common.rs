//! The circuits that several designs share.

use luxgate_hdl::common::{Synchronizer, UartReceiver, UartTransmitter};
use luxgate_sim::{Bench, Engine, Setup, Time};
use rand::Rng;

use super::{Scenario, scenarios};
use crate::Result;
use crate::parts::uart::{Receiver, Sender};
use crate::rigs::check;

scenarios! {
    lockstep: [
        a_synchronizer_delays_by_its_stages_or_one_more,
        the_uart_receives_with_a_rate_that_is_three_percent_off,
        the_uart_counts_a_break_once_and_ignores_a_spike,
        the_uart_sends_back_to_back,
    ],
    jit: [],
}

pub fn all() -> Vec<Scenario> {
    LIST.to_vec()
}

const CLOCK_HZ: u32 = 36_000_000;
/// The fastest that this clock allows.
const BAUD: u32 = 3_000_000;

fn a_synchronizer_delays_by_its_stages_or_one_more(setup: &Setup) -> Result {
    let mut bench = Bench::new(Synchronizer::with_stages(true, 3), &setup.clone().with_late_synchronizers())?;
    let clock = bench.clock(|d| &mut d.clock, Time::ns(10));
    let (raw, level) = (bench.input(|d| &mut d.raw), bench.output(|d| &mut d.level));
    bench.set(raw, true);
    bench.tick(clock, 1)?;
    let mut delays = std::collections::BTreeSet::new();
    for value in [false, true].repeat(20) {
        let start = bench.now();
        bench.set(raw, value);
        bench.wait_for(level, value, Time::ns(100))?;
        delays.insert((bench.now() - start) / Time::ns(10));
    }
    let expected: &[u64] = if setup.engines() == [Engine::Jit] { &[3, 4] } else { &[3] };
    assert_eq!(Vec::from_iter(delays), expected);
    Ok(())
}

/// The bytes and the number of framing errors that the receiver reports.
fn receive(setup: &Setup, mut sender: Sender) -> Result<(Vec<u8>, usize)> {
    let mut bench = Bench::new(UartReceiver::new(CLOCK_HZ, BAUD)?, setup)?;
    bench.clock(|d| &mut d.clock, Time::period_of(CLOCK_HZ.into()));
    let (rx, data) = (bench.input(|d| &mut d.rx), bench.output(|d| &mut d.data));
    let (valid, error) = (bench.output(|d| &mut d.valid), bench.output(|d| &mut d.framing_error));
    bench.watch(valid);
    bench.watch(error);
    bench.set(rx, true);
    let (end, mut bytes, mut errors) = (sender.idle_from() + Time::us(5), Vec::new(), 0);
    while bench.now() < end {
        if bench.run_until(sender.next_change().min(end))? {
            bytes.extend(bench.get(valid).then(|| bench.get(data) as u8));
            errors += usize::from(bench.get(error));
        } else if let Some(level) = sender.advance(bench.now()) {
            bench.set(rx, level);
        }
    }
    Ok((bytes, errors))
}

fn the_uart_receives_with_a_rate_that_is_three_percent_off(setup: &Setup) -> Result {
    let mut rng = setup.rng();
    for error in [0.97, 1.0, 1.03] {
        let bytes: Vec<u8> = [0x00, 0xFF, 0x55].into_iter().chain((0..100).map(|_| rng.r#gen())).collect();
        let mut sender = Sender::new(f64::from(BAUD) * error);
        sender.send(Time::us(1), &bytes);
        assert_eq!(receive(setup, sender)?, (bytes, 0), "at {error} times the rate");
    }
    Ok(())
}

fn the_uart_counts_a_break_once_and_ignores_a_spike(setup: &Setup) -> Result {
    let mut sender = Sender::new(BAUD.into());
    sender.send_broken(Time::us(1), 0x12);
    sender.send(Time::ZERO, &[0x34]);
    assert_eq!(receive(setup, sender)?, (vec![0x34], 1));
    for (slowdown, byte, errors) in [(5.0, 0x00, 1), (0.25, 0xFF, 0)] {
        let mut sender = Sender::new(f64::from(BAUD) / slowdown);
        sender.send(Time::us(1), &[byte]);
        assert_eq!(receive(setup, sender)?, (vec![], errors));
    }
    Ok(())
}

fn the_uart_sends_back_to_back(setup: &Setup) -> Result {
    let mut bench = Bench::new(UartTransmitter::new(50_000_000, BAUD)?, setup)?;
    let clock = bench.clock(|d| &mut d.clock, Time::ns(20));
    let (data, valid) = (bench.input(|d| &mut d.data), bench.input(|d| &mut d.valid));
    let (ready, tx) = (bench.output(|d| &mut d.ready), bench.output(|d| &mut d.tx));
    let bytes: [u8; 32] = setup.rng().r#gen();
    let (mut receiver, mut sent) = (Receiver::new(BAUD.into()), 0);
    // Ten bits take 166.7 cycles.
    for _ in 0..bytes.len() * 168 {
        receiver.observe(bench.now(), bench.get(tx));
        bench.set(valid, sent < bytes.len());
        bench.set(data, bytes[sent % bytes.len()].into());
        sent += usize::from(bench.get(ready) && sent < bytes.len());
        bench.tick(clock, 1)?;
    }
    check(&mut bench, "receiver", &receiver.rules)?;
    assert!(receiver.take().into_iter().map(|(_, byte)| byte).eq(bytes));
    Ok(())
}
