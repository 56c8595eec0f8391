//! The ring between a serial port and a chain of LEDs.

mod host;
mod packets;

pub use host::Record;
use luxgate_hdl::Design;
use luxgate_hdl::ring::{Config, Ring};
use luxgate_sim::{Attached, Bench, Output, Setup, Time};
pub use packets::{awa, frame_bytes, header, packet, split_packets};
use rand::RngCore;
use rust_hdl::prelude::Bit;

use luxgate_parts::uart::Uart;
use luxgate_parts::ws2812::{Chain, Frame, Part};
use luxgate_toolkit::Result;
use luxgate_toolkit::Rig;

pub struct RingRig {
    pub bench: Bench<Ring>,
    pub config: Config,
    uart: Attached<Uart>,
    chain: Attached<Chain>,
    part: Part,
    tx: Output<Bit>,
}

/// The LEDs that the preset of `config` is named for. No time that `config` sets changes their limits.
pub fn part_for(config: &Config) -> Part {
    Part::named(config.timing.name()).expect("each preset is named for a part")
}

impl RingRig {
    /// Puts other LEDs on the line.
    pub fn fit(&mut self, part: Part) {
        *self.chain() = Chain::new(part.clone(), self.config.rgbw);
        self.part = part;
    }

    pub fn uart(&mut self) -> &mut Uart {
        &mut self.bench[self.uart]
    }

    pub fn chain(&mut self) -> &mut Chain {
        &mut self.bench[self.chain]
    }

    pub fn run_until(&mut self, end: Time) -> Result {
        Ok(self.bench.run_for(end.saturating_sub(self.bench.now()))?)
    }

    pub fn run_for(&mut self, duration: Time) -> Result {
        self.run_until(self.bench.now() + duration)
    }

    /// Sends bytes back to back, and runs until the last stop bit is over.
    pub fn send(&mut self, bytes: &[u8]) -> Result {
        let now = self.bench.now();
        self.uart().sender.send(now, bytes);
        self.run_until(self.bench[self.uart].sender.idle_from())
    }

    pub fn send_frame(&mut self, colours: &[u8]) -> Result {
        self.send(&packet(&self.config, colours))
    }

    /// Runs for as long as the frame that is being drawn, and one more, can take.
    pub fn drain(&mut self) -> Result {
        let Part { high, low, latch, .. } = &self.part;
        let latch = Time::us(self.config.latch_us.into()).max(*latch);
        let bit = (*high[0].end() + *low[0].end()).max(*high[1].end() + *low[1].end());
        let bytes = u64::from(self.config.leds) * (3 + u64::from(self.config.rgbw));
        self.run_for((bit * (8 * bytes + 8) + latch) * 2 + Time::period_of(self.config.clock_hz.into()) * 300)
    }

    /// Each frame since the last call, as LEDs with the order that the options name take it.
    pub fn frames(&mut self) -> Vec<Frame> {
        let mut order = self.config.channel_order.name().to_owned();
        if self.config.rgbw {
            order.insert(self.config.white_position as usize - 1, 'w');
        }
        let mut frames = self.chain().take();
        for led in frames.iter_mut().flat_map(|frame| frame.bytes.chunks_exact_mut(order.len())) {
            // The model takes the first two bytes for green and red.
            led.swap(0, 1);
            let sent = led.to_vec();
            order
                .chars()
                .zip(sent)
                .for_each(|(channel, level)| led["rgbw".find(channel).unwrap_or(0)] = level);
        }
        frames
    }

    /// Their colours.
    pub fn shown(&mut self) -> Vec<Vec<u8>> {
        self.frames().into_iter().map(|frame| frame.bytes).collect()
    }

    pub fn tx_is_idle(&self) -> bool {
        self.bench.get(self.tx)
    }

    /// The bytes that the ring has sent since the last call.
    pub fn received(&mut self) -> Vec<u8> {
        self.uart().take()
    }

    /// Random frames back to back.
    pub fn workload(&mut self) -> Result {
        let (mut rng, mut colours) = (Setup::default().rng(), vec![0; frame_bytes(&self.config)]);
        while self.bench.now() < Time::period_of(self.config.clock_hz.into()) * 4_000_000 {
            rng.fill_bytes(&mut colours);
            self.send_frame(&colours)?;
        }
        Ok(())
    }
}

impl Rig for RingRig {
    type Circuit = Ring;

    fn new(config: &Config, setup: &Setup) -> Result<Self> {
        let mut bench = Bench::new(Ring::new(config)?, setup)?;
        let period = Time::period_of(config.clock_hz.into());
        bench.clock(|d| &mut d.clock, period);
        let (rx, tx, led) =
            (bench.input(|d| &mut d.rx), bench.output(|d| &mut d.tx), bench.output(|d| &mut d.led));
        let uart = bench.attach(Uart::new(config.baud), (rx, tx));
        // The line is seen to be idle before the first start bit.
        bench[uart].sender.send(period * 4, &[]);
        let chain = bench.attach(Chain::new(part_for(config), config.rgbw), led);
        Ok(Self { bench, config: config.clone(), uart, chain, part: part_for(config), tx })
    }

    fn bench(&mut self) -> &mut Bench<Ring> {
        &mut self.bench
    }
}
