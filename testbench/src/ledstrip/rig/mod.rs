//! The LED bar's block between an event receiver, a TCSR master and two PCA9955B.

mod bar;
mod camera;

pub use bar::Bar;
pub use camera::Coding;
use luxgate_hdl::Design;
use luxgate_hdl::ledstrip::registers::{self as map, Field, Register};
use luxgate_hdl::ledstrip::{Config, EVENT_CLOCK_HZ, Layout, LedStrip};
use luxgate_sim::{Attached, Bench, ClockPort, Input, Output, Setup, Time};
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use rust_hdl::prelude::{Bit, Bits};

use luxgate_parts::evr;
use luxgate_parts::i2c::Lines;
use luxgate_parts::tcsr::{self, Request, Response};
use luxgate_toolkit::Result;
use luxgate_toolkit::Rig;

/// More cycles of each clock than any handshake between them takes.
const CROSSING_CYCLES: u64 = 24;

/// The counter registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    pub arbitration_lost: u32,
    pub not_acknowledged: u32,
    pub read_back_errors: u32,
    pub skipped_ids: u32,
    pub time_outs: u32,
}

/// `tcsr_add`, by the layout.
#[derive(Clone, Copy)]
enum Index {
    Narrow(Input<Bits<3>>),
    Wide(Input<Bits<4>>),
}

pub struct LedStripRig {
    pub bench: Bench<LedStrip>,
    pub config: Config,
    bar: Attached<Bar>,
    pub receiver: evr::Receiver,
    /// The triggers' levels outside [`play`](Self::play).
    pub triggers: u16,
    pub rng: ChaCha8Rng,
    pub bus_cycle: Time,
    pub event_cycle: Time,
    master: tcsr::Master,
    bus_clock: ClockPort,
    event_clock: ClockPort,
    reset: Input<Bit>,
    index: Index,
    write_data: Input<Bits<32>>,
    byte_enables: Input<Bits<4>>,
    write_strobe: Input<Bit>,
    read_strobe: Input<Bit>,
    read_data: Output<Bits<32>>,
    acknowledge: Output<Bit>,
    error: Output<Bit>,
    scl_out: Output<Bit>,
    sda_out: Output<Bit>,
    evr_data: Input<Bits<8>>,
    evr_address: Input<Bits<11>>,
    evr_valid: Input<Bit>,
    led_trig: Input<Bits<16>>,
}

impl LedStripRig {
    /// With an event clock that is `ratio` times as fast as the bus clock.
    pub fn with_clock_ratio(config: &Config, ratio: f64, setup: &Setup) -> Result<Self> {
        let mut bench = Bench::new(LedStrip::new(config)?, setup)?;
        // Rounded up, so that a rate at the limit of its mode is not a picosecond over.
        let bus_cycle = Time::ps(1_000_000_000_000u64.div_ceil(config.clock_hz.into()));
        let event_cycle = Time::from_seconds(bus_cycle.as_seconds() / ratio);
        let outputs = [bench.output(|d| &mut d.scl_out), bench.output(|d| &mut d.sda_out)];
        let inputs = [bench.input(|d| &mut d.scl_in), bench.input(|d| &mut d.sda_in)];
        let mut rig = Self {
            config: config.clone(),
            bar: bench.attach(Bar::new(config), (outputs, inputs)),
            receiver: evr::Receiver::new(
                config.id_offset as u16,
                config.id_length as u16,
                config.id_big_endian,
            ),
            triggers: 1,
            rng: setup.rng(),
            bus_cycle,
            event_cycle,
            master: tcsr::Master::default(),
            bus_clock: bench.clock(|d| &mut d.tcsr_clk, bus_cycle),
            event_clock: bench.clock(|d| &mut d.evr_clk, event_cycle),
            reset: bench.input(|d| &mut d.tcsr_rst),
            index: match config.layout {
                Layout::Of2021 => Index::Wide(bench.input(|d| &mut d.tcsr_add_2021)),
                _ => Index::Narrow(bench.input(|d| &mut d.tcsr_add)),
            },
            write_data: bench.input(|d| &mut d.tcsr_datw),
            byte_enables: bench.input(|d| &mut d.tcsr_we),
            write_strobe: bench.input(|d| &mut d.tcsr_wr),
            read_strobe: bench.input(|d| &mut d.tcsr_rd),
            read_data: bench.output(|d| &mut d.tcsr_datr),
            acknowledge: bench.output(|d| &mut d.tcsr_ack),
            error: bench.output(|d| &mut d.tcsr_err),
            scl_out: outputs[0],
            sda_out: outputs[1],
            evr_data: bench.input(|d| &mut d.evr_data),
            evr_address: bench.input(|d| &mut d.evr_addr),
            evr_valid: bench.input(|d| &mut d.evr_valid),
            led_trig: bench.input(|d| &mut d.led_trig),
            bench,
        };
        rig.run_for(Time::ZERO)?;
        Ok(rig)
    }

    /// What the circuit does to the I2C lines.
    #[inline]
    pub fn drive(&self) -> Lines {
        Lines { scl: self.bench.get(self.scl_out), sda: self.bench.get(self.sda_out) }
    }

    #[inline]
    pub fn bar(&mut self) -> &mut Bar {
        &mut self.bench[self.bar]
    }

    pub fn run_for(&mut self, duration: Time) -> Result {
        Ok(self.bench.run_for(duration)?)
    }

    /// Runs until the bar meets `condition`, which it must within `limit`.
    pub fn wait_for(&mut self, what: &str, limit: Time, condition: impl Fn(&Bar) -> bool) -> Result {
        if !self.bench.run_until_or(self.bench.now() + limit, |bench| condition(&bench[self.bar]))? {
            return Err(self.bench.fail(format!("there was no {what} within {limit}")).into());
        }
        Ok(())
    }

    fn tick(&mut self, clock: ClockPort) -> Result {
        self.run_for(self.bench.next_rise(clock) - self.bench.now())
    }

    /// Lets anything that is on its way between the clocks arrive.
    pub fn let_cross(&mut self) -> Result {
        self.run_for((self.bus_cycle + self.event_cycle) * CROSSING_CYCLES)
    }

    /// One bus cycle. It gives the data that was read before the edge.
    pub fn access(&mut self, request: Request) -> Result<u32> {
        let bench = &mut self.bench;
        match self.index {
            Index::Narrow(port) => bench.set(port, request.index.into()),
            Index::Wide(port) => bench.set(port, request.index.into()),
        }
        bench.set(self.write_data, request.data.into());
        bench.set(self.byte_enables, request.byte_enables.into());
        bench.set(self.write_strobe, request.write);
        bench.set(self.read_strobe, request.read);
        let (acknowledge, error) = (bench.get(self.acknowledge), bench.get(self.error));
        let response = Response { data: bench.get(self.read_data) as u32, acknowledge, error };
        let data = self.master.complete(bench.now(), response);
        if let Some(violation) = self.master.rules.violations().first() {
            return Err(bench.fail(format!("TCSR: {violation}")).into());
        }
        self.tick(self.bus_clock)?;
        self.bench.set(self.write_strobe, false);
        self.bench.set(self.read_strobe, false);
        Ok(data)
    }

    /// Where a register is in this layout.
    fn index_of(&self, register: Register) -> u8 {
        self.config.registers().iter().find(|own| own.name == register.name).unwrap_or(&register).index
    }

    pub fn read(&mut self, register: Register) -> Result<u32> {
        self.access(Request::read(self.index_of(register)))
    }

    pub fn write(&mut self, register: Register, value: u32) -> Result {
        self.access(Request::write(self.index_of(register), value)).map(drop)
    }

    /// Changes one field of the control register.
    pub fn set(&mut self, field: Field, value: impl Into<u32>) -> Result {
        let control = self.read(map::CONTROL)?;
        self.write(map::CONTROL, field.set(control, value.into()))
    }

    pub fn counters(&mut self) -> Result<Counters> {
        Ok(Counters {
            arbitration_lost: self.read(map::ARBITRATION_LOST)?,
            not_acknowledged: self.read(map::NOT_ACKNOWLEDGED)?,
            read_back_errors: self.read(map::READ_BACK_ERRORS)?,
            skipped_ids: self.read(map::SKIPPED_IDS)?,
            time_outs: self.read(map::TIME_OUTS)?,
        })
    }

    /// The coding that the registers now ask for.
    pub fn coding(&mut self) -> Result<Coding> {
        let (control, mask) = (self.read(map::CONTROL)?, self.read(map::MARKER_MASK)?);
        Ok(Coding {
            binary: map::BINARY.get(control) == 1,
            marker: (map::MARKER.get(control) == 1).then_some(mask),
        })
    }

    pub fn is_busy(&mut self) -> Result<bool> {
        Ok(map::BUSY.get(self.read(map::STATUS)?) == 1)
    }

    /// Resets the block for one cycle, by its pin or by its control bit.
    ///
    /// A reset cuts a bit short, so the I2C timing is not judged until the lines have settled.
    pub fn reset(&mut self, by_pin: bool) -> Result {
        let control = self.read(map::CONTROL)?;
        if by_pin {
            self.bench.set(self.reset, true);
        } else {
            self.write(map::CONTROL, map::RESET.set(control, 1))?;
            self.bench.set(self.write_data, control.into());
            self.bench.set(self.write_strobe, true);
        }
        self.bar().judges_timing = false;
        self.tick(self.bus_clock)?;
        self.bench.set(self.reset, false);
        self.bench.set(self.write_strobe, false);
        if self.drive() != Lines::RELEASED {
            return Err(self.bench.fail("a reset did not release the lines").into());
        }
        let settling = self.bar().bus.rise_time + self.bar().chips[0].data_delay;
        self.run_for(settling)?;
        self.bar().monitor.rules.take();
        self.bar().judges_timing = true;
        Ok(())
    }

    /// Drives the event side for one cycle with each of `cycles`, and stops at the last one's edge.
    pub fn play(&mut self, cycles: impl IntoIterator<Item = evr::Pins>) -> Result {
        for pins in cycles {
            self.bench.set(self.evr_data, pins.data.into());
            self.bench.set(self.evr_address, pins.address.into());
            self.bench.set(self.evr_valid, pins.valid);
            self.bench.set(self.led_trig, pins.triggers.into());
            self.tick(self.event_clock)?;
        }
        self.bench.set(self.evr_valid, false);
        self.bench.set(self.led_trig, self.triggers.into());
        Ok(())
    }

    /// The cycles that deliver `id`, under the standing triggers.
    pub fn frame(&mut self, id: u64) -> Vec<evr::Pins> {
        let frame = self.receiver.frame(id, &mut self.rng);
        frame.into_iter().map(|pins| evr::Pins { triggers: self.triggers, ..pins }).collect()
    }

    pub fn send(&mut self, id: u64) -> Result {
        let frame = self.frame(id);
        self.play(frame)
    }

    /// Sends a random ID, and returns as much of it as the stream carries.
    pub fn send_any(&mut self) -> Result<u64> {
        let id = self.receiver.carried(self.rng.r#gen());
        self.send(id).map(|()| id)
    }

    /// The SCL period that the control register asks for.
    pub fn scl_period(&mut self) -> Result<Time> {
        let code = map::DIVIDER.get(self.read(map::CONTROL)?) as u8;
        Ok(Time::period_of(self.config.rate_of(code)))
    }

    /// Polls the busy bit until every released ID has been dealt with.
    pub fn finish_updates(&mut self) -> Result {
        self.let_cross()?;
        let period = self.scl_period()?;
        // Two updates at a fraction of their speed, each with a time-out.
        let limit = period * 4000 + Time::ms(60);
        let end = self.bench.now() + limit;
        while self.is_busy()? {
            if self.bench.now() > end {
                return Err(self.bench.fail(format!("the block was still busy after {limit}")).into());
            }
            self.run_for(period * 4)?;
        }
        Ok(())
    }

    /// Normal use, with an ID every 10 ms.
    pub fn one_second(config: &Config) -> Result {
        let mut rig = Self::new(config, &Setup::default())?;
        (0..100).try_for_each(|_| rig.send_any().and_then(|_| rig.run_for(Time::ms(10))))
    }

    /// IDs in a stream with gaps, faster than they can be shown, so that the bus never rests.
    pub fn workload(&mut self) -> Result {
        self.rng = Setup::default().rng();
        (self.receiver.neighbours, self.receiver.longest_gap) = (16, 2);
        for _ in 0..200 {
            self.send_any()?;
            self.run_for(self.bus_cycle * 10_000)?;
            self.counters()?;
        }
        Ok(())
    }
}

impl Rig for LedStripRig {
    type Circuit = LedStrip;

    /// The clocks have the ratio that they have at SwissFEL.
    fn new(config: &Config, setup: &Setup) -> Result<Self> {
        let ratio = f64::from(EVENT_CLOCK_HZ) / f64::from(Config::default().clock_hz);
        Self::with_clock_ratio(config, ratio, setup)
    }

    fn bench(&mut self) -> &mut Bench<LedStrip> {
        &mut self.bench
    }
}
