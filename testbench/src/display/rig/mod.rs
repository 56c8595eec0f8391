//! The display between a Raspberry Pi and a panel.

mod host;
mod measure;

use bitvec::prelude::*;
pub use host::{Burst, Control, Expected, Planes, STROBE_TICK, dividers_for, letter_card, test_card};
use luxgate_hdl::Design;
use luxgate_hdl::display::{self, Config, Display};
use luxgate_sim::{Attached, Bench, Input, Setup, Time};
pub use measure::Look;
use rand::RngCore;
use rust_hdl::prelude::Bit;

use luxgate_parts::hub75::{Connector, Panel, Row, Variant};
use luxgate_parts::pi_spi::PiSpi;
use luxgate_toolkit::Result;
use luxgate_toolkit::Rig;

pub const PANEL_CYCLE: Time = Time::ns(50);
pub const ROW: Time = Time::ns(50 * 319);
pub const FRAME: Time = Time::ns(50 * 319 * 32);

pub struct DisplayRig {
    pub bench: Bench<Display>,
    pub pi: PiSpi,
    panel: Attached<Panel>,
    /// What the bits sent so far should have done.
    pub expected: Expected,
    sclk: Input<Bit>,
    mosi: Input<Bit>,
    ce_n: Input<Bit>,
    alt: Input<Bit>,
}

/// The kind of panel that `config` is meant for. Its limits are its own.
pub fn panel_for(config: &Config) -> Variant {
    let mut variant = Variant::default();
    variant.defective = config.corrector;
    variant.fm6126a = config.panel == display::Panel::Fm6126a;
    variant
}

impl DisplayRig {
    pub fn with_panel(config: &Config, variant: Variant, setup: &Setup) -> Result<Self> {
        let mut bench = Bench::new(Display::new(config)?, setup)?;
        bench.clock(|d| &mut d.clock, PANEL_CYCLE / 2);
        let connector = Connector {
            rgb_top: bench.output(|d| &mut d.rgb_top),
            rgb_bottom: bench.output(|d| &mut d.rgb_bottom),
            row: bench.output(|d| &mut d.row),
            clk: bench.output(|d| &mut d.panel_clk),
            latch: bench.output(|d| &mut d.latch),
            oe_n: bench.output(|d| &mut d.oe_n),
        };
        let mut rig = Self {
            pi: PiSpi::gapless(10e6),
            panel: bench.attach(Panel::new(variant), connector),
            expected: Expected::new(config),
            sclk: bench.input(|d| &mut d.sclk),
            mosi: bench.input(|d| &mut d.mosi),
            ce_n: bench.input(|d| &mut d.ce_n),
            alt: bench.input(|d| &mut d.alt),
            bench,
        };
        rig.bench.set(rig.ce_n, true);
        Ok(rig)
    }

    pub fn panel(&mut self) -> &mut Panel {
        &mut self.bench[self.panel]
    }

    pub fn run_for(&mut self, duration: Time) -> Result {
        Ok(self.bench.run_for(duration)?)
    }

    /// Sets ALT and sends any number of bits.
    pub fn send_bits(&mut self, alt: bool, bits: &BitSlice<u8, Msb0>) -> Result {
        for (time, pins) in self.pi.transfer(self.bench.now(), alt, bits) {
            if time > self.bench.now() {
                self.bench.run_until(time)?;
            }
            self.bench.set(self.sclk, pins.sclk);
            self.bench.set(self.mosi, pins.mosi);
            self.bench.set(self.ce_n, pins.ce_n);
            self.bench.set(self.alt, pins.alt);
        }
        self.expected.receive(self.pi.selects, alt, bits);
        Ok(())
    }

    pub fn send(&mut self, alt: bool, bytes: &[u8]) -> Result {
        self.send_bits(alt, bytes.view_bits())
    }

    /// Sends a whole picture and then its control word, as the host library does.
    pub fn show(&mut self, planes: &Planes, control: Control) -> Result {
        self.send(false, &planes.to_bytes())?;
        self.send(true, &control.to_bytes())
    }

    /// Lets the rows that are under way pass, and forgets all rows and light so far.
    pub fn settle(&mut self) -> Result {
        self.run_for(ROW * 3)?;
        self.panel().take_rows();
        self.panel().light.clear();
        Ok(())
    }

    /// The next `count` rows that the panel finishes showing.
    pub fn rows(&mut self, count: usize) -> Result<Vec<Row>> {
        self.panel().take_rows();
        self.run_for(ROW * count as u64)?;
        let rows = self.panel().take_rows();
        if rows.len() != count {
            return Err(self
                .bench
                .fail(format!("{} rows were latched in the time of {count}", rows.len()))
                .into());
        }
        Ok(rows)
    }

    /// Normal use: a picture is sent, and then flipped ten times a second.
    pub fn one_second(config: &Config) -> Result {
        let mut rig = Self::new(config, &Setup::default())?;
        rig.show(&test_card(), Control::strobing(128, [1000, 800]))?;
        rig.run_for(Time::ms(1000) - rig.bench.now())
    }

    /// Noise at 10 MHz for a third of the time, under a strobe.
    pub fn workload(&mut self) -> Result {
        let (mut rng, mut noise) = (Setup::default().rng(), [0; 1536]);
        for picture in 0..16 {
            rng.fill_bytes(&mut noise);
            self.send(true, &Control::strobing(15 + picture * 16, [100, 40]).to_bytes())?;
            self.send(false, &noise)?;
            self.run_for(FRAME * 5)?;
        }
        Ok(())
    }
}

impl Rig for DisplayRig {
    type Circuit = Display;

    fn new(config: &Config, setup: &Setup) -> Result<Self> {
        Self::with_panel(config, panel_for(config), setup)
    }

    fn bench(&mut self) -> &mut Bench<Display> {
        &mut self.bench
    }
}
