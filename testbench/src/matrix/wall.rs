//! The parallel chains of panels, as one part.

use luxgate_hdl::matrix::{self, Config, Matrix};
use luxgate_parts::hub75::{Addressing, Driver, Panel, Pins, Row, Variant};
use luxgate_sim::{Bench, Error, Output, Part, Time, Wires};
use rust_hdl::prelude::{Bit, Bits};

use super::host;

pub struct Wall {
    pub chains: Vec<Panel>,
    /// The first chain's finished rows.
    pub rows: Vec<Row>,
    was_latching: bool,
}

/// `rgb_top` and `rgb_bottom`, by the number of chains.
enum Lines {
    One([Output<Bits<3>>; 2]),
    Two([Output<Bits<6>>; 2]),
    Three([Output<Bits<9>>; 2]),
}

pub struct Cable {
    lines: Lines,
    row: Output<Bits<5>>,
    /// The clock, the latch and the output enable.
    control: [Output<Bit>; 3],
}

impl Cable {
    pub fn new(bench: &mut Bench<Matrix>, config: &Config) -> Self {
        let lines = match config.parallel {
            1 => Lines::One([bench.output(|d| &mut d.rgb_top), bench.output(|d| &mut d.rgb_bottom)]),
            2 => {
                Lines::Two([bench.output(|d| &mut d.rgb_top_of_2), bench.output(|d| &mut d.rgb_bottom_of_2)])
            }
            _ => Lines::Three([
                bench.output(|d| &mut d.rgb_top_of_3),
                bench.output(|d| &mut d.rgb_bottom_of_3),
            ]),
        };
        let control = [
            bench.output(|d| &mut d.panel_clk),
            bench.output(|d| &mut d.latch),
            bench.output(|d| &mut d.oe_n),
        ];
        Self { lines, row: bench.output(|d| &mut d.row), control }
    }
}

impl Wall {
    /// Panels of the kind that `config` names. Their limits are their own.
    pub fn new(config: &Config) -> Self {
        let stretch = host::multiplexing(config).stretch();
        let mut variant = Variant::default();
        variant.columns = (config.cols * config.chain) as usize * stretch;
        variant.addresses = (config.rows as usize / stretch / 2) as u8;
        variant.addressing = Addressing::ALL[config.row_address_type as usize];
        variant.driver = match config.panel {
            matrix::Panel::Fm6126a => Driver::Fm6126a,
            matrix::Panel::Fm6127 => Driver::Fm6127,
            matrix::Panel::Mbi5124 => Driver::Mbi5124,
            _ => Driver::Plain,
        };
        Self {
            chains: vec![Panel::new(variant); config.parallel as usize],
            rows: Vec::new(),
            was_latching: false,
        }
    }

    pub fn clear(&mut self) {
        self.rows.clear();
        self.chains.iter_mut().for_each(|chain| chain.light.clear());
    }
}

impl Part for Wall {
    type Pins = Cable;

    fn connect(&mut self, cable: &Cable, wires: &mut Wires) {
        match cable.lines {
            Lines::One(ports) => ports.into_iter().for_each(|port| wires.watch(port)),
            Lines::Two(ports) => ports.into_iter().for_each(|port| wires.watch(port)),
            Lines::Three(ports) => ports.into_iter().for_each(|port| wires.watch(port)),
        }
        cable.control.into_iter().for_each(|port| wires.watch(port));
        wires.watch(cable.row);
    }

    #[inline]
    fn serve(&mut self, cable: &Cable, wires: &mut Wires) -> Result<Time, Error> {
        let [top, bottom] = match cable.lines {
            Lines::One(ports) => ports.map(|port| wires.get(port)),
            Lines::Two(ports) => ports.map(|port| wires.get(port)),
            Lines::Three(ports) => ports.map(|port| wires.get(port)),
        };
        let [clk, latch, oe_n] = cable.control.map(|port| wires.get(port));
        for (index, chain) in self.chains.iter_mut().enumerate() {
            let rgb = (top >> (3 * index) & 7 | (bottom >> (3 * index) & 7) << 3) as u8;
            chain.observe(wires.now(), Pins { rgb, row: wires.get(cable.row) as u8, clk, latch, oe_n });
            chain.rules.check(wires, "panel")?;
        }
        if std::mem::replace(&mut self.was_latching, latch) && !latch {
            self.rows.extend(self.chains[0].take_rows());
        }
        Ok(Time::NEVER)
    }
}
