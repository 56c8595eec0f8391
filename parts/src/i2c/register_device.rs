use luxgate_sim::{Error, Input, Output, Part, Time, Wires};
use rust_hdl::prelude::Bit;

use super::{Edge, Lines, Mode, Monitor};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Idle,
    Address,
    Pointer,
    Writing,
    Reading,
}

/// The usual sensor or EEPROM: 256 registers behind a pointer, which the first byte of a write sets
/// and each byte after that advances.
///
/// It is alone on the bus with the pull-ups. Its pins are the circuit's
/// `(scl_out, sda_out, scl_in, sda_in)`, where an output that is low pulls its wire low.
#[derive(Clone, Debug)]
pub struct RegisterDevice {
    /// The registers.
    pub registers: [u8; 256],
    /// The traffic. A timing minimum that it sees broken fails the run.
    pub monitor: Monitor,
    address: u8,
    pointer: u8,
    stage: Stage,
    lines: Lines,
    /// The clocks of this byte so far, from 0 to 9.
    clocks: u8,
    shift: u8,
    sending: u8,
    pulls_sda: bool,
}

impl RegisterDevice {
    /// A device at this 7-bit address, whose registers are all zero.
    pub fn new(address: u8, mode: Mode) -> Self {
        Self {
            registers: [0; 256],
            monitor: Monitor::new(mode),
            address,
            pointer: 0,
            stage: Stage::Idle,
            lines: Lines::RELEASED,
            clocks: 0,
            shift: 0,
            sending: 0,
            pulls_sda: false,
        }
    }

    /// Acts on a whole byte, and returns whether to acknowledge it.
    fn take_byte(&mut self) -> bool {
        self.stage = match self.stage {
            Stage::Address if self.shift >> 1 != self.address => Stage::Idle,
            Stage::Address if self.shift & 1 == 1 => Stage::Reading,
            Stage::Address => Stage::Pointer,
            Stage::Pointer => {
                self.pointer = self.shift;
                Stage::Writing
            }
            Stage::Writing => {
                self.registers[usize::from(self.pointer)] = self.shift;
                self.pointer = self.pointer.wrapping_add(1);
                Stage::Writing
            }
            Stage::Idle | Stage::Reading => return false,
        };
        self.stage != Stage::Idle
    }

    fn react(&mut self, edge: Edge) {
        match edge {
            Edge::Start => (self.stage, self.clocks) = (Stage::Address, 0),
            Edge::Stop => self.stage = Stage::Idle,
            Edge::Rise if self.clocks == 8 => {
                self.clocks = 0;
                if self.stage == Stage::Reading && self.lines.sda {
                    self.stage = Stage::Idle;
                } else if self.stage == Stage::Reading {
                    self.sending = self.registers[usize::from(self.pointer)];
                    self.pointer = self.pointer.wrapping_add(1);
                }
            }
            Edge::Rise => {
                self.shift = self.shift << 1 | u8::from(self.lines.sda);
                self.clocks += 1;
            }
            Edge::Fall if self.clocks == 8 => self.pulls_sda = self.take_byte(),
            Edge::Fall => self.pulls_sda = self.stage == Stage::Reading && self.sending << self.clocks < 0x80,
        }
    }
}

impl Part for RegisterDevice {
    type Pins = (Output<Bit>, Output<Bit>, Input<Bit>, Input<Bit>);

    fn connect(&mut self, &(scl_out, sda_out, ..): &Self::Pins, wires: &mut Wires) {
        wires.watch(scl_out);
        wires.watch(sda_out);
    }

    fn serve(
        &mut self,
        &(scl_out, sda_out, scl_in, sda_in): &Self::Pins,
        wires: &mut Wires,
    ) -> Result<Time, Error> {
        // Twice, since its answer to an edge changes the wires again.
        for _ in 0..2 {
            let lines = Lines { scl: wires.get(scl_out), sda: wires.get(sda_out) && !self.pulls_sda };
            self.monitor.observe(wires.now(), lines.scl, lines.sda);
            if let Some(edge) = lines.since(std::mem::replace(&mut self.lines, lines)) {
                self.react(edge);
            }
        }
        wires.set(scl_in, self.lines.scl);
        wires.set(sda_in, self.lines.sda);
        self.monitor.rules.check(wires, "I2C").map(|()| Time::NEVER)
    }
}
