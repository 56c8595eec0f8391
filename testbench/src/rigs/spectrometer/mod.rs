//! The spectrometer between a host and a sensor, or either half with a stand-in for the other.

mod board;
mod client;
mod firmware;
mod head;
mod host;
mod master;
mod wiring;

pub use board::Board;
pub use client::Search;
pub use firmware::Firmware;
pub use head::{Head, frame_sizes};
pub use host::Host;
use luxgate_hdl::spectrometer::{BusWidth, Command, Config, EndCheck, Link, Ready, Sensor};
use luxgate_sim::{Bench, Setup, Time};
pub use master::Master;
use wiring::Parts;
pub use wiring::Wired;

use super::Rig;
use crate::Result;
use crate::parts::optics::{Light, PixelArray};
use crate::parts::spi::{Format, Line};
use crate::properties::Property;
use crate::scenarios::Scenario;

/// Enough for a frame at the power-up exposure over any link of 115200 baud or more.
const PATIENCE: Time = Time::ms(300);

/// A circuit with all that it takes to make a whole spectrometer of it.
pub struct Kit<B> {
    pub bench: Bench<B>,
    /// The options of the circuit, and of the stand-in for a half that it lacks.
    pub config: Config,
    /// The longest wait for a reply.
    pub patience: Time,
    host: Option<Host>,
    master: Option<Master>,
    head: Option<Head>,
    board: Option<Board>,
}

fn clock_period_of(config: &Config) -> Time {
    Time::period_of(config.clock_hz.into())
}

/// One period of the sensor's clock.
pub fn tick_of(config: &Config) -> Time {
    clock_period_of(config) * config.cycles_per_tick().into()
}

/// The limits of a 10 MHz microcontroller, and a clock of no more than 1.25 MHz.
fn spi_format() -> Format {
    Format { set_up: Time::ns(50), hold: Time::ns(50), pulse_width: Time::ns(399), ..Format::default() }
}

/// A weak pull-up on a long cable.
fn slow_miso() -> Line {
    Line::pulled_up(Time::ns(10), Time::us(20))
}

/// The length of the host's whole reply, as far as its first bytes tell.
fn reply_length(command: Command, reply: &[u8]) -> usize {
    match (command, reply) {
        (Command::Null, _) => 0,
        (Command::CaptureFrame, [_, _, high, low, ..]) => {
            4 + 2 * usize::from(u16::from_be_bytes([*high, *low]))
        }
        _ => 1 + usize::from(command.is_relayed()) + command.reply_bytes(),
    }
}

impl<B: Wired> Kit<B> {
    /// Powers up in darkness.
    pub fn with(config: &Config, setup: &Setup) -> Result<Self> {
        let mut bench = Bench::new(B::new(&config.clone().into())?, setup)?;
        let Parts { host, master, head, board } = B::wire(&mut bench, config);
        let mut kit = Self { bench, config: config.clone(), patience: PATIENCE, host, master, head, board };
        kit.serve()?;
        Ok(kit)
    }

    /// # Panics
    /// Here and in the next two, if the circuit does not meet that part.
    pub fn host(&mut self) -> &mut Host {
        self.host.as_mut().expect("the circuit has a bridge")
    }

    pub fn head(&mut self) -> &mut Head {
        self.head.as_mut().expect("the circuit has a sensor side")
    }

    pub fn board(&mut self) -> &mut Board {
        self.board.as_mut().expect("the circuit is the bridge")
    }

    pub fn has_host(&self) -> bool {
        self.host.is_some()
    }

    pub fn has_head(&self) -> bool {
        self.head.is_some()
    }

    /// The pixels, whether in a sensor or in the stand-in for the sensor side.
    pub fn array(&mut self) -> &mut PixelArray {
        if self.has_head() { self.head().sensor.array() } else { &mut self.board().firmware.array }
    }

    /// Removes and returns how long each frame so far was integrated.
    pub fn take_exposures(&mut self) -> Vec<Time> {
        let tick = tick_of(&self.config);
        match &mut self.board {
            Some(board) => board.firmware.frames.drain(..).map(|ticks| tick * ticks).collect(),
            None => self.array().exposures.drain(..).map(|exposure| exposure.duration).collect(),
        }
    }

    /// Forgets all that the parts have noted, and returns the last frame if one was taken since.
    pub fn take_latest_frame(&mut self) -> Option<Vec<u16>> {
        let frames = self.take_exposures().len();
        self.host.iter_mut().for_each(|host| host.light_changes.clear());
        if let Some(board) = &mut self.board {
            board.requests.clear();
            board.measurements.clear();
            return (frames > 0).then(|| board.firmware.frame.clone());
        }
        let (sensor, head) = (self.config.sensor, self.head());
        let pixels =
            if sensor == Sensor::Lis770i { head.lis770i().program.pixels() } else { frame_sizes(sensor)[0] };
        let mut codes = std::mem::take(&mut head.adc.codes);
        codes.len().checked_sub(pixels).map(|start| codes.split_off(start))
    }

    /// Lets every part see its pins. Returns when one of them next needs to.
    #[inline]
    fn serve(&mut self) -> Result<Time> {
        let (bench, never) = (&mut self.bench, Ok(Time::NEVER));
        let near = match (&mut self.host, &mut self.master) {
            (Some(host), _) => host.serve(bench),
            (_, master) => master.as_mut().map_or(never, |master| master.serve(bench)),
        }?;
        let far = match (&mut self.head, &mut self.board) {
            (Some(head), _) => head.serve(bench),
            (_, board) => board.as_mut().map_or(Ok(Time::NEVER), |board| board.serve(bench)),
        }?;
        Ok(near.min(far))
    }

    /// Runs to `end`, or returns true as soon as `is_done`.
    pub fn run_until(&mut self, end: Time, is_done: impl Fn(&Self) -> bool) -> Result<bool> {
        loop {
            let next = self.serve()?;
            if is_done(self) {
                return Ok(true);
            } else if self.bench.now() >= end {
                return Ok(false);
            }
            self.bench.run_until(next.min(end))?;
        }
    }

    pub fn run_for(&mut self, duration: Time) -> Result {
        self.run_until(self.bench.now() + duration, |_| false).map(drop)
    }

    fn wait(&mut self, what: &str, limit: Time, is_done: impl Fn(&Self) -> bool) -> Result {
        if self.run_until((self.bench.now() + limit).min(Time::NEVER), is_done)? {
            return Ok(());
        }
        Err(self.bench.fail(format!("waited {limit} in vain for {what}")).into())
    }
}

impl<B: Wired> Rig for Kit<B> {
    type Circuit = B;

    fn new(config: &B::Config, setup: &Setup) -> Result<Self> {
        Self::with(&config.clone().into(), setup)
    }

    fn bench(&mut self) -> &mut Bench<B> {
        &mut self.bench
    }

    /// An auto-exposure from too short a start, and then a frame that is sent to the host.
    fn workload(&mut self) -> Result {
        self.patience = Time::NEVER;
        self.array().light = Light::emission_lines(392);
        self.set_exposure(2)?;
        self.auto_expose()?;
        self.capture().map(drop)
    }

    fn configurations() -> Vec<B::Config> {
        let mut other = Config::default();
        (other.sensor, other.end_check, other.ready) = (Sensor::S13131, EndCheck::Strict, Ready::Wire);
        (other.link, other.ft1248_width) = (Link::Ft1248, BusWidth::Four);
        vec![Config::default().into(), other.into()]
    }

    fn scenarios() -> Vec<Scenario> {
        B::scenarios()
    }

    fn properties() -> Vec<Property> {
        B::properties()
    }
}
