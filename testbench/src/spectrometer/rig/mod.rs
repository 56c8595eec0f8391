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
use luxgate_hdl::spectrometer::{Command, Config, Sensor};
use luxgate_sim::{Attached, Bench, Setup, Time};
pub use master::Master;
use wiring::Parts;
pub use wiring::Wired;

use luxgate_parts::optics::{Light, PixelArray};
use luxgate_parts::spi::{Format, Line};
use luxgate_toolkit::Result;
use luxgate_toolkit::Rig;

/// Enough for a frame at the power-up exposure over any link of 115200 baud or more.
const PATIENCE: Time = Time::ms(300);

/// A circuit with all that it takes to make a whole spectrometer of it.
pub struct Kit<B> {
    pub bench: Bench<B>,
    /// The options of the circuit, and of the stand-in for a half that it lacks.
    pub config: Config,
    /// The longest wait for a reply.
    pub patience: Time,
    host: Option<Attached<Host>>,
    master: Option<Attached<Master>>,
    head: Option<Attached<Head>>,
    board: Option<Attached<Board>>,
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
        kit.run_for(Time::ZERO)?;
        Ok(kit)
    }

    /// # Panics
    /// Here and in the next two, if the circuit does not meet that part.
    pub fn host(&mut self) -> &mut Host {
        &mut self.bench[self.host.expect("the circuit has a bridge")]
    }

    pub fn head(&mut self) -> &mut Head {
        &mut self.bench[self.head.expect("the circuit has a sensor side")]
    }

    pub fn board(&mut self) -> &mut Board {
        &mut self.bench[self.board.expect("the circuit is the bridge")]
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
        match self.board {
            Some(board) => self.bench[board].firmware.frames.drain(..).map(|ticks| tick * ticks).collect(),
            None => self.array().exposures.drain(..).map(|exposure| exposure.duration).collect(),
        }
    }

    /// Forgets all that the parts have noted, and returns the last frame if one was taken since.
    pub fn take_latest_frame(&mut self) -> Option<Vec<u16>> {
        let frames = self.take_exposures().len();
        self.host.into_iter().for_each(|host| self.bench[host].light_changes.clear());
        if let Some(board) = self.board.map(|board| &mut self.bench[board]) {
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

    pub fn run_for(&mut self, duration: Time) -> Result {
        Ok(self.bench.run_for(duration)?)
    }

    fn wait(&mut self, what: &str, limit: Time, is_done: impl Fn(&Bench<B>) -> bool) -> Result {
        if self.bench.run_until_or(self.bench.now() + limit, is_done)? {
            return Ok(());
        }
        Err(self.bench.fail(format!("waited {limit} in vain for {what}")).into())
    }

    /// An auto-exposure from too short a start, and then a frame that is sent to the host.
    pub fn workload(&mut self) -> Result {
        self.patience = Time::NEVER;
        self.array().light = Light::emission_lines(392);
        self.set_exposure(2)?;
        self.auto_expose()?;
        self.capture().map(drop)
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
}
