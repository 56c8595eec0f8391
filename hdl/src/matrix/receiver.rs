use luxgate_netlist::prelude::*;

use super::Config;
use crate::common::{Register, with_defaults};

/// The first byte of a transfer.
const BEGIN: u64 = 1;
const MORE: u64 = 2;
const BRIGHTNESS: u64 = 3;

/// CRC-32, as zlib has it, and what it leaves after a message and its own check.
const POLYNOMIAL: u64 = 0xEDB8_8320;
const RESIDUE: u64 = 0xDEBB_20E3;

/// Turns SPI's bytes into pixels for the back buffer, and says when that holds a whole, sound frame.
///
/// It writes nothing while such a frame waits for the swap: one that begins then is dropped.
#[derive(LogicBlock)]
pub struct Receiver {
    pub clock: Signal<In, Clock>,
    pub byte: Signal<In, Bits<8>>,
    /// High for one cycle for each byte, with at least two between.
    pub valid: Signal<In, Bit>,
    /// It is the first of its transfer.
    pub is_command: Signal<In, Bit>,
    /// Red is lowest.
    pub pixel: Signal<Out, Bits<24>>,
    /// The chain, and in bit 0 its half.
    pub section: Signal<Out, Bits<3>>,
    /// The pixel's place in that half.
    pub index: Signal<Out, Bits<15>>,
    pub write: Signal<Out, Bit>,
    pub is_waiting: Signal<Out, Bit>,
    /// The waiting frame has become the front one.
    pub swapped: Signal<In, Bit>,
    pub brightness: Signal<Out, Bits<8>>,
    pub dropped: Signal<Out, Bits<16>>,
    command: Register<Bits<8>>,
    /// The last two bytes of the frame, and of anything; the later one is high.
    earlier: Register<Bits<16>>,
    recent: Register<Bits<16>>,
    /// Counts a pixel's three bytes, and then the check's four.
    position: Register<Bits<3>>,
    next_section: Register<Bits<3>>,
    next_index: Register<Bits<15>>,
    crc: Register<Bits<32>>,
    is_open: Register<Bit>,
    has_frame: Register<Bit>,
    level: Register<Bits<8>>,
    drops: Register<Bits<16>>,
    _last_index: u64,
    _sections: u64,
}

impl Receiver {
    pub fn new(config: &Config) -> Self {
        with_defaults! {
            [clock, byte, valid, is_command, pixel, section, index, write, is_waiting, swapped, brightness],
            [dropped, command, earlier, recent, position, next_section, next_index, crc, is_open, has_frame, drops],
            level: Register::starting_at(255.into()),
            _last_index: config.columns() * config.addresses() - 1,
            _sections: 2 * u64::from(config.parallel),
        }
    }
}

impl Logic for Receiver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, command, earlier, recent, position, next_section, next_index, crc);
        dff_setup!(self, clock, is_open, has_frame, level, drops);
        let byte = self.byte.val();
        let command = self.command.q.val();
        self.pixel.next = (bit_cast::<24, 8>(byte) << 16) | bit_cast::<24, 16>(self.earlier.q.val());
        self.section.next = self.next_section.q.val();
        self.index.next = self.next_index.q.val();
        self.is_waiting.next = self.has_frame.q.val();
        self.brightness.next = self.level.q.val();
        self.dropped.next = self.drops.q.val();
        self.write.next = false;
        if self.swapped.val() {
            self.has_frame.d.next = false;
        }

        if self.valid.val() {
            self.recent.d.next = bit_cast::<16, 8>(byte) << 8 | self.recent.q.val() >> 8;
            if self.is_command.val() {
                self.command.d.next = byte;
                if byte == BEGIN {
                    // Either the frame before this was cut short, or this one finds no room.
                    self.drops.d.next = self.drops.q.val() + (self.is_open.q.val() || self.has_frame.q.val());
                    self.is_open.d.next = !self.has_frame.q.val();
                    self.position.d.next = 0.into();
                    self.next_section.d.next = 0.into();
                    self.next_index.d.next = 0.into();
                    self.crc.d.next = 0xFFFF_FFFF.into();
                }
            } else if command == BRIGHTNESS {
                // The level is followed by its complement.
                let recent = self.recent.q.val();
                if recent.get_bits::<8>(0) == BRIGHTNESS && recent.get_bits::<8>(8) == !byte {
                    self.level.d.next = !byte;
                }
            } else if (command == BEGIN || command == MORE) && self.is_open.q.val() {
                let mut crc = self.crc.q.val() ^ bit_cast::<32, 8>(byte);
                for _ in 0..8 {
                    crc = if crc.get_bit(0) { (crc >> 1) ^ POLYNOMIAL } else { crc >> 1 };
                }
                self.crc.d.next = crc;
                self.earlier.d.next = self.pixel.val().get_bits::<16>(8);
                self.position.d.next = self.position.q.val() + 1;
                if self.position.q.val() == 2 && self.next_section.q.val() != self._sections {
                    self.write.next = true;
                    self.position.d.next = 0.into();
                    self.next_index.d.next = self.next_index.q.val() + 1;
                    if self.next_index.q.val() == self._last_index {
                        self.next_index.d.next = 0.into();
                        self.next_section.d.next = self.next_section.q.val() + 1;
                    }
                }
            }
        } else if self.is_open.q.val() && self.position.q.val() == 4 {
            self.is_open.d.next = false;
            if self.crc.q.val() == RESIDUE {
                self.has_frame.d.next = true;
            } else {
                self.drops.d.next = self.drops.q.val() + 1;
            }
        }
    }
}
