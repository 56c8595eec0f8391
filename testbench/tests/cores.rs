//! The circuits that several designs share.

use luxgate_hdl::common::{ByteQueue, I2cMaster, SpiMaster, Synchronizer, UartReceiver, UartTransmitter};
use luxgate_sim::{Bench, Engine, Setup, Time};
use rand::Rng;

use luxgate_netlist::prelude::*;
use luxgate_parts::i2c::{Mode, RegisterDevice, transcript};
use luxgate_parts::spi::{Format, Target};
use luxgate_parts::stream::{Sink, Source};
use luxgate_parts::uart::{Receiver, Sender, Uart};
use luxgate_toolkit::Result;
use luxgate_toolkit::scenarios;

scenarios! {
    lockstep: [
        a_synchronizer_delays_by_its_stages_or_one_more,
        the_uart_receives_with_a_rate_that_is_three_percent_off,
        the_uart_counts_a_break_once_and_ignores_a_spike,
        the_uart_sends_back_to_back,
        the_spi_master_exchanges_bytes_with_a_target,
        the_i2c_master_writes_and_reads_a_register_device,
        bytes_are_echoed_and_the_queue_never_overflows,
        the_queue_feeds_a_sink_that_stalls,
    ],
    jit: [],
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
    let stream =
        (clock, bench.input(|d| &mut d.data), bench.input(|d| &mut d.valid), bench.output(|d| &mut d.ready));
    let (tx, bytes) = (bench.output(|d| &mut d.tx), setup.rng().r#gen::<[u8; 32]>());
    bench.attach(Source::new(bytes.map(u64::from)), stream);
    let mut receiver = Receiver::new(BAUD.into());
    // Ten bits take 166.7 cycles.
    for _ in 0..bytes.len() * 168 {
        receiver.observe(bench.now(), bench.get(tx));
        bench.tick(clock, 1)?;
    }
    assert_eq!(receiver.rules.violations(), []);
    assert!(receiver.take().into_iter().map(|(_, byte)| byte).eq(bytes));
    Ok(())
}

fn the_spi_master_exchanges_bytes_with_a_target(setup: &Setup) -> Result {
    let mut bench = Bench::new(SpiMaster::new(60_000_000, 10_000_000)?, setup)?;
    let clock = bench.clock(|d| &mut d.clock, Time::period_of(60e6));
    let stream =
        (clock, bench.input(|d| &mut d.data), bench.input(|d| &mut d.valid), bench.output(|d| &mut d.ready));
    let bus = (
        bench.output(|d| &mut d.sck),
        bench.output(|d| &mut d.mosi),
        bench.input(|d| &mut d.miso),
        bench.output(|d| &mut d.cs_n),
    );
    let (last, done, received) =
        (bench.input(|d| &mut d.last), bench.output(|d| &mut d.done), bench.output(|d| &mut d.received));
    let target = bench.attach(Target::new(Format::default()), bus);
    bench[target].replies.extend([0x5A, 0x01]);
    bench.attach(Source::new([0x9F, 0x80, 0x3C]), stream);
    let reader = bench.spawn(async move |t| {
        let mut bytes = Vec::new();
        for _ in 0..3 {
            t.wait_for(done, true, Time::us(2)).await;
            bytes.push(t.get(received));
            t.set(last, true);
            t.rise(clock).await;
        }
        bytes
    });
    assert_eq!(bench.join(reader, Time::us(10))?, [0x5A, 0x01, 0xFF]);
    assert_eq!(bench[target].selections, [&[0x9F, 0x80][..], &[0x3C]]);
    Ok(())
}

fn the_i2c_master_writes_and_reads_a_register_device(setup: &Setup) -> Result {
    let mut bench = Bench::new(I2cMaster::new(20_000_000, 2, 1)?, setup)?;
    let clock = bench.clock(|d| &mut d.clock, Time::ns(50));
    let bus = (
        bench.output(|d| &mut d.scl_out),
        bench.output(|d| &mut d.sda_out),
        bench.input(|d| &mut d.scl_in),
        bench.input(|d| &mut d.sda_in),
    );
    let device = bench.attach(RegisterDevice::new(0x48, Mode::Fast), bus);
    bench[device].registers[8] = 0xC5;
    let (done, received) = (bench.output(|d| &mut d.done), bench.output(|d| &mut d.received));
    bench.set_value(|d| &mut d.divider, 13.into());
    for (byte, flags) in [(0x90, ""), (7, ""), (0x33, ""), (0x91, "start"), (0, "read last stop")] {
        bench.set_value(|d| &mut d.data, bits(byte));
        for flag in ["start", "read", "last", "stop"] {
            let port = bench.input_at::<Bit>(flag)?;
            bench.set(port, flags.contains(flag));
        }
        bench.set_value(|d| &mut d.valid, true);
        bench.tick(clock, 1)?;
        bench.set_value(|d| &mut d.valid, false);
        bench.wait_for(done, true, Time::us(100))?;
        bench.tick(clock, 1)?;
    }
    assert_eq!((bench[device].registers[7], bench.get(received)), (0x33, 0xC5));
    assert_eq!(transcript(&bench[device].monitor.take()), ["S 90 07 33 Sr 91 C5 P"]);
    Ok(())
}

/// Sends back each byte that it receives, through a queue.
#[derive(LogicBlock)]
struct Echo {
    clock: Signal<In, Clock>,
    rx: Signal<In, Bit>,
    tx: Signal<Out, Bit>,
    receiver: UartReceiver,
    queue: ByteQueue<4>,
    transmitter: UartTransmitter,
}

impl Echo {
    fn new() -> Result<Self> {
        let (clock, rx, tx) = Default::default();
        let (receiver, transmitter) =
            (UartReceiver::new(CLOCK_HZ, BAUD)?, UartTransmitter::new(CLOCK_HZ, BAUD)?);
        Ok(Self { clock, rx, tx, receiver, queue: ByteQueue::new(8), transmitter })
    }
}

impl Logic for Echo {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, receiver, queue, transmitter);
        self.receiver.rx.next = self.rx.val();
        self.queue.arrival.next = self.receiver.data.val();
        self.queue.arrives.next = self.receiver.valid.val();
        self.queue.ready.next = self.transmitter.ready.val();
        self.transmitter.data.next = self.queue.data.val();
        self.transmitter.valid.next = self.queue.valid.val();
        self.tx.next = self.transmitter.tx.val();
    }
}

fn bytes_are_echoed_and_the_queue_never_overflows(setup: &Setup) -> Result {
    let mut bench = Bench::new(Echo::new()?, setup)?;
    let clock = bench.clock(|d| &mut d.clock, Time::period_of(36e6));
    let pins = (bench.input(|d| &mut d.rx), bench.output(|d| &mut d.tx));
    let uart = bench.attach(Uart::new(BAUD), pins);
    let overflows = bench.probe(|d| &mut d.queue.overflows);
    bench.spawn(async move |t| {
        loop {
            t.rise(clock).await;
            assert!(!t.get(overflows));
        }
    });
    bench[uart].send(b"hello");
    Ok(bench.wait_until(Time::us(50), |bench| bench[uart].received() == b"hello")?)
}

fn the_queue_feeds_a_sink_that_stalls(setup: &Setup) -> Result {
    let mut bench = Bench::new(ByteQueue::<5>::new(20), setup)?;
    let clock = bench.clock(|d| &mut d.clock, Time::ns(10));
    let stream =
        (clock, bench.output(|d| &mut d.data), bench.output(|d| &mut d.valid), bench.input(|d| &mut d.ready));
    let sink = bench.attach(Sink::default().stalling(0.7, setup.seed()), stream);
    let (arrival, arrives) = (bench.input(|d| &mut d.arrival), bench.input(|d| &mut d.arrives));
    for byte in 0..=20 {
        bench.set(arrival, byte);
        bench.set(arrives, byte < 20);
        bench.tick(clock, 1)?;
    }
    bench.tick(clock, 400)?;
    assert_eq!(bench[sink].items, Vec::from_iter(0..20));
    Ok(())
}

#[test]
fn a_sink_catches_an_item_that_is_withdrawn() -> Result {
    // The receiver cannot wait, so its `valid` is no stream's. Its `rx` stands in for a `ready`.
    let mut bench = Bench::new(Echo::new()?, &Setup::default().without_waveforms())?;
    let clock = bench.clock(|d| &mut d.clock, Time::ns(10));
    let stream = (
        clock,
        bench.probe(|d| &mut d.receiver.data),
        bench.probe(|d| &mut d.receiver.busy),
        bench.input(|d| &mut d.rx),
    );
    bench.attach(Sink::default().stalling(1.0, 0), stream);
    assert!(bench.tick(clock, 100).unwrap_err().to_string().contains("withdrawn or changed"));
    Ok(())
}
