//! The ring between a serial port and a chain of LEDs.

mod host;

pub use host::{Record, frame_bytes, packet};
use luxgate_hdl::Design;
use luxgate_hdl::ring::{Config, Framing, Ring};
use luxgate_sim::{Bench, Input, Output, Setup, Time};
use rand::RngCore;
use rust_hdl::prelude::Bit;

use super::{Rig, check};
use crate::Result;
use crate::parts::uart::{Receiver, Sender};
use crate::parts::ws2812::{Chain, Part};
use crate::properties::{self, Property};
use crate::scenarios::{self, Scenario};

pub struct RingRig {
    pub bench: Bench<Ring>,
    pub config: Config,
    pub sender: Sender,
    pub receiver: Receiver,
    pub chain: Chain,
    part: Part,
    rx: Input<Bit>,
    tx: Output<Bit>,
    led: Output<Bit>,
}

/// The LEDs that the preset of `config` is named for. No time that `config` sets changes their limits.
pub fn part_for(config: &Config) -> Part {
    Part::named(config.timing.name()).expect("each preset is named for a part")
}

impl RingRig {
    /// Puts other LEDs on the line.
    pub fn fit(&mut self, part: Part) {
        self.chain = Chain::new(part.clone(), self.config.rgbw);
        self.part = part;
    }

    pub fn run_until(&mut self, end: Time) -> Result {
        loop {
            let now = self.bench.now();
            self.chain.observe(now, self.bench.get(self.led));
            self.receiver.observe(now, self.bench.get(self.tx));
            while let Some(level) = self.sender.advance(now) {
                self.bench.set(self.rx, level);
            }
            check(&mut self.bench, "LEDs", &self.chain.rules)?;
            check(&mut self.bench, "serial port", &self.receiver.rules)?;
            if now >= end {
                return Ok(());
            }
            self.bench.run_until(
                end.min(self.sender.next_change()).min(self.chain.latch_due()).min(self.receiver.byte_due()),
            )?;
        }
    }

    pub fn run_for(&mut self, duration: Time) -> Result {
        self.run_until(self.bench.now() + duration)
    }

    /// Sends bytes back to back, and runs until the last stop bit is over.
    pub fn send(&mut self, bytes: &[u8]) -> Result {
        self.sender.send(self.bench.now(), bytes);
        self.run_until(self.sender.idle_from())
    }

    pub fn send_frame(&mut self, colours: &[u8]) -> Result {
        self.send(&packet(&self.config, colours))
    }

    /// Runs for as long as the frame that is being drawn, and one more, can take.
    pub fn drain(&mut self) -> Result {
        let Part { high, low, latch } = &self.part;
        let latch = Time::us(self.config.latch_us.into()).max(*latch);
        let bit = (*high[0].end() + *low[0].end()).max(*high[1].end() + *low[1].end());
        self.run_for((bit * (8 * frame_bytes(&self.config) as u64 + 8) + latch) * 2)
    }

    /// The colours of each frame that the LEDs have taken since the last call.
    pub fn shown(&mut self) -> Vec<Vec<u8>> {
        self.chain.take().into_iter().map(|frame| frame.bytes).collect()
    }

    pub fn tx_is_idle(&self) -> bool {
        self.bench.get(self.tx)
    }

    /// The bytes that the ring has sent since the last call.
    pub fn heard(&mut self) -> Vec<u8> {
        self.receiver.take().into_iter().map(|(_, byte)| byte).collect()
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
        bench.set(rx, true);
        bench.watch(tx);
        bench.watch(led);
        let (mut sender, receiver) = (Sender::new(config.baud.into()), Receiver::new(config.baud.into()));
        // The line is seen to be idle before the first start bit.
        sender.send(period * 4, &[]);
        Ok(Self {
            bench,
            config: config.clone(),
            sender,
            receiver,
            chain: Chain::new(part_for(config), config.rgbw),
            part: part_for(config),
            rx,
            tx,
            led,
        })
    }

    fn bench(&mut self) -> &mut Bench<Ring> {
        &mut self.bench
    }

    /// Random frames back to back.
    fn workload(&mut self) -> Result {
        let (mut rng, mut colours) = (Setup::default().rng(), vec![0; frame_bytes(&self.config)]);
        while self.bench.now() < Time::period_of(self.config.clock_hz.into()) * 4_000_000 {
            rng.fill_bytes(&mut colours);
            self.send_frame(&colours)?;
        }
        Ok(())
    }

    fn configurations() -> Vec<Config> {
        let [raw, mut adalight, mut tpm2] = [(); 3].map(|()| Config::default());
        adalight.framing = Framing::Adalight;
        (tpm2.framing, tpm2.leds, tpm2.rgbw) = (Framing::Tpm2, 1024, true);
        vec![raw, adalight, tpm2]
    }

    fn scenarios() -> Vec<Scenario> {
        scenarios::ring::all()
    }

    fn properties() -> Vec<Property> {
        properties::ring::all()
    }
}
