//! The matrix between a Raspberry Pi and its panels.

use bitvec::prelude::*;
use image::RgbImage;
use luxgate_hdl::Design;
use luxgate_hdl::matrix::{Config, Curve, Matrix};
use luxgate_parts::pi_spi::PiSpi;
use luxgate_sim::{Attached, Bench, Input, Output, Setup, Time};
use luxgate_toolkit::{Result, Rig};
use rand::Rng;
use rust_hdl::prelude::Bit;

use super::host::{self, Status};
use super::wall::{Cable, Wall};

pub struct MatrixRig {
    pub bench: Bench<Matrix>,
    pub config: Config,
    wall: Attached<Wall>,
    sclk: Input<Bit>,
    mosi: Input<Bit>,
    ce_n: Input<Bit>,
    miso: Output<Bit>,
}

/// What the panels showed during whole refreshes.
pub struct Look {
    /// For how long each pixel's red, green and blue were lit in one refresh, row by row.
    pub light: Vec<[Time; 3]>,
    /// The same for an LED that is lit in every plane.
    pub full: Time,
    pub refresh: Time,
    /// The share of the time for which a row is lit.
    pub duty: f64,
}

impl Look {
    /// As the eye sees it: the light taken back through the curve. `brightness` is from 0 to 255.
    pub fn picture(&self, config: &Config, brightness: u8) -> RgbImage {
        let white = self.full.as_seconds().max(1e-12) * 256.0 / (f64::from(brightness) + 1.0);
        let level = |time: Time| {
            let share = time.as_seconds() / white;
            let lightness = match config.curve {
                Curve::Linear => share,
                _ if share < 8.0 / 902.3 => share * 9.023,
                _ => 1.16 * share.cbrt() - 0.16,
            };
            (255.0 * lightness).round() as u8
        };
        let (width, height) = host::size(config);
        RgbImage::from_fn(width, height, |x, y| self.light[(y * width + x) as usize].map(level).into())
    }
}

impl MatrixRig {
    pub(super) fn wall(&mut self) -> &mut Wall {
        &mut self.bench[self.wall]
    }

    /// Far more than a refresh takes: each plane is given four times its pixels' clocks, and the most
    /// blanking and addressing that there can be.
    fn patience(&self) -> Time {
        let Config { rows, cols, chain, bits, lsb_ns, panel_clock_hz, clock_hz, .. } = self.config;
        let column = Time::period_of(panel_clock_hz.min(clock_hz / 2).into());
        let plane = column * u64::from(4 * cols * chain + 100) + Time::us(10);
        let light =
            lsb_ns.map_or(Time::period_of(clock_hz.into()) * 10_000, |ns| Time::ns(u64::from(ns) << bits));
        (plane * u64::from(bits) + light) * u64::from(rows)
    }

    /// One transfer with a clock of so many cycles. It returns what came back.
    fn transfer(&mut self, cycles: u32, bytes: &[u8]) -> Result<Vec<u8>> {
        let pi = PiSpi::gapless(f64::from(self.config.clock_hz) / f64::from(cycles));
        let mut reply = BitVec::<u8, Msb0>::new();
        for (time, pins) in pi.transfer(self.bench.now(), false, bytes.view_bits()) {
            self.bench.run_for(time - self.bench.now())?;
            reply.extend(pins.sclk.then(|| self.bench.get(self.miso)));
            self.bench.set(self.sclk, pins.sclk);
            self.bench.set(self.mosi, pins.mosi);
            self.bench.set(self.ce_n, pins.ce_n);
        }
        Ok(reply.into_vec())
    }

    /// A transfer at the highest rate for writing.
    pub fn send(&mut self, bytes: &[u8]) -> Result {
        self.transfer(4, bytes).map(drop)
    }

    /// One at the highest rate for reading.
    pub fn exchange(&mut self, bytes: &[u8]) -> Result<Vec<u8>> {
        self.transfer(10, bytes)
    }

    pub(super) fn status(&mut self) -> Result<Status> {
        Ok(Status::read(self.exchange(&Status::REQUEST)?[..].try_into()?))
    }

    /// Polls until no frame waits, as a host does.
    pub fn await_swap(&mut self) -> Result {
        let end = self.bench.now() + self.patience() * 2;
        while self.status()?.is_waiting {
            if self.bench.now() > end {
                return Err(self.bench.fail("the frame was never shown").into());
            }
        }
        Ok(())
    }

    pub fn show(&mut self, picture: &RgbImage) -> Result {
        host::transfers(&self.config, picture).iter().try_for_each(|bytes| self.send(bytes))?;
        self.await_swap()
    }

    /// Runs until so many more planes are over, which leaves the panels dark.
    fn pass_planes(&mut self, count: usize) -> Result {
        self.wall().clear();
        for planes in 1..=count {
            let end = self.bench.now() + self.patience();
            if !self.bench.run_until_or(end, |bench| bench[self.wall].rows.len() >= planes)? {
                return Err(self.bench.fail("the scan has stopped").into());
            }
        }
        Ok(())
    }

    pub fn look(&mut self, refreshes: u64) -> Result<Look> {
        // The planes that are lit and being shifted may still be of the picture before.
        self.pass_planes(2)?;
        let start = self.bench.now();
        let addresses = self.wall().chains[0].light.size().1 as u64 / 2;
        self.pass_planes((refreshes * addresses * u64::from(self.config.bits)) as usize)?;
        let (config, span) = (self.config.clone(), self.bench.now() - start);
        let lit = self.wall().rows.iter().fold(Time::ZERO, |sum, row| sum + row.lit);
        let chains: Vec<_> = self.wall().chains.iter_mut().map(|chain| chain.light.leds().to_vec()).collect();
        let (width, height) = host::size(&config);
        let pixel = |index: u32| {
            let (chain, led) = host::place(&config, index % width, index / width);
            // The panel is wired as the option says.
            let mut colours = [Time::ZERO; 3];
            for (line, colour) in config.channel_order.name().chars().enumerate() {
                colours["rgb".find(colour).unwrap_or(0)] = chains[chain][led][line] / refreshes;
            }
            colours
        };
        Ok(Look {
            light: (0..width * height).map(pixel).collect(),
            full: lit / addresses / refreshes,
            refresh: span / refreshes,
            duty: lit.as_seconds() / span.as_seconds(),
        })
    }

    pub fn random_picture(&self, rng: &mut impl Rng) -> RgbImage {
        let (width, height) = host::size(&self.config);
        RgbImage::from_fn(width, height, |_, _| rng.r#gen::<[u8; 3]>().into())
    }

    /// One picture is sent, and then stands.
    pub fn one_second(config: &Config) -> Result {
        let mut rig = Self::new(config, &Setup::default())?;
        rig.show(&rig.random_picture(&mut Setup::default().rng()))?;
        Ok(rig.bench.run_for(Time::ms(1000).saturating_sub(rig.bench.now()))?)
    }

    /// Random pictures, as fast as they are taken.
    pub fn workload(&mut self) -> Result {
        let mut rng = Setup::default().rng();
        while self.bench.now() < Time::period_of(self.config.clock_hz.into()) * 1_500_000 {
            self.show(&self.random_picture(&mut rng))?;
        }
        Ok(())
    }
}

impl Rig for MatrixRig {
    type Circuit = Matrix;

    fn new(config: &Config, setup: &Setup) -> Result<Self> {
        let mut bench = Bench::new(Matrix::new(config)?, setup)?;
        // Rounded up, so that a pulse at a driver's limit is not a picosecond short.
        bench.clock(|d| &mut d.clock, Time::ps(1_000_000_000_000u64.div_ceil(config.clock_hz.into())));
        let cable = Cable::new(&mut bench, config);
        let ce_n = bench.input(|d| &mut d.ce_n);
        bench.set(ce_n, true);
        Ok(Self {
            config: config.clone(),
            wall: bench.attach(Wall::new(config), cable),
            sclk: bench.input(|d| &mut d.sclk),
            mosi: bench.input(|d| &mut d.mosi),
            ce_n,
            miso: bench.output(|d| &mut d.miso),
            bench,
        })
    }

    fn bench(&mut self) -> &mut Bench<Matrix> {
        &mut self.bench
    }
}
