//! The PCA9955B, a 16-channel LED driver on I2C: its LEDOUT, PWM and IREF registers.

#[cfg(test)]
mod tests;

use std::ops::Range;

use luxgate_sim::Time;

use super::i2c::{Device, Edge, Lines};
use crate::Rules;

const LEDOUT: Range<usize> = 0x02..0x06;
const PWM: Range<usize> = 0x08..0x18;
const IREF: Range<usize> = 0x18..0x28;

// These two power-on values were recalled, and not checked against the data sheet.
const LEDOUT_AT_POWER_ON: u8 = 0xAA;
const PWM_AT_POWER_ON: u8 = 0;

/// What can be wrong with a chip.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Faults {
    /// It answers to no address.
    pub absent: bool,
    /// It refuses one byte, after so many more have passed on the bus, whoever they were for.
    pub refuses_after: Option<u32>,
    /// The bits of LEDOUT0 to 3 that read back inverted.
    pub flipped: [u8; 4],
}

/// What the next byte on the bus is to this chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    BusIsFree,
    Ignored,
    Address,
    Pointer,
    Written,
    Read,
}

/// One chip.
#[derive(Clone, Debug)]
pub struct Chip {
    /// The checks: no register is written but those of the model.
    pub rules: Rules,
    /// The faults to show. A refusal clears itself.
    pub faults: Faults,
    /// From a fall of SCL to its own change of SDA.
    pub data_delay: Time,
    address: u8,
    registers: [u8; 128],
    /// LEDOUT at the last STOP.
    outputs: u32,
    writes: Vec<(u8, u8)>,
    pointer: usize,
    auto_increments: bool,
    role: Role,
    /// The rises of SCL in this byte, and SDA at each, the latest in bit 0.
    bits: u8,
    shift: u8,
    outgoing: u8,
    lines: Lines,
    sda: bool,
    next_sda: Option<(Time, bool)>,
}

impl Chip {
    /// A chip at this 7-bit address, just powered on.
    pub fn new(address: u8) -> Self {
        let mut registers = [0; 128];
        registers[LEDOUT].fill(LEDOUT_AT_POWER_ON);
        registers[PWM].fill(PWM_AT_POWER_ON);
        Self {
            rules: Rules::default(),
            faults: Faults::default(),
            data_delay: Time::ns(120),
            address,
            registers,
            outputs: u32::from_le_bytes([LEDOUT_AT_POWER_ON; 4]),
            writes: Vec::new(),
            pointer: 0,
            auto_increments: false,
            role: Role::BusIsFree,
            bits: 0,
            shift: 0,
            outgoing: 0,
            lines: Lines::RELEASED,
            sda: true,
            next_sda: None,
        }
    }

    /// The channels that are not switched off, from bit 0 up.
    pub fn switched_on(&self) -> u16 {
        (0..16).fold(0, |on, channel| on | u16::from(self.outputs >> (2 * channel) & 3 != 0) << channel)
    }

    /// The light that a channel gives when it follows its own PWM, from 0 to 1.
    pub fn brightness(&self, channel: usize) -> f64 {
        f64::from(self.registers[PWM][channel]) * f64::from(self.registers[IREF][channel]) / (255.0 * 255.0)
    }

    /// Removes and returns the writes so far, each as register and value.
    pub fn take_writes(&mut self) -> Vec<(u8, u8)> {
        std::mem::take(&mut self.writes)
    }

    /// The register at the pointer, which then moves on.
    fn next_register(&mut self) -> usize {
        let next = (self.pointer + usize::from(self.auto_increments)) % self.registers.len();
        std::mem::replace(&mut self.pointer, next)
    }

    /// Returns true to acknowledge.
    fn take_byte(&mut self, now: Time, byte: u8) -> bool {
        let refuses = self.faults.refuses_after == Some(0);
        self.faults.refuses_after = self.faults.refuses_after.and_then(|bytes| bytes.checked_sub(1));
        match self.role {
            Role::Read => return false,
            _ if refuses || self.faults.absent => self.role = Role::Ignored,
            Role::Address if byte >> 1 == self.address => {
                self.role = if byte & 1 == 1 { Role::Read } else { Role::Pointer };
            }
            Role::Pointer => {
                (self.pointer, self.auto_increments) = (usize::from(byte & 0x7F), byte & 0x80 != 0);
                self.role = Role::Written;
            }
            Role::Written => {
                let register = self.next_register();
                if ![LEDOUT, PWM, IREF].iter().any(|range| range.contains(&register)) {
                    self.rules.broken(
                        now,
                        "written register",
                        format_args!("{register:#04x}"),
                        "a LEDOUT, PWM or IREF",
                    );
                }
                self.registers[register] = byte;
                self.writes.push((register as u8, byte));
            }
            _ => self.role = Role::Ignored,
        }
        self.role != Role::Ignored
    }

    /// What SDA is to be after this fall of SCL.
    fn fall(&mut self, now: Time) -> bool {
        if self.bits == 8 {
            return !self.take_byte(now, self.shift);
        } else if self.bits == 9 {
            self.bits = 0;
            if self.role == Role::Read && self.shift & 1 == 1 {
                self.role = Role::Ignored;
            } else if self.role == Role::Read {
                let register = self.next_register();
                let flipped = self.faults.flipped.get(register.wrapping_sub(LEDOUT.start));
                self.outgoing = self.registers[register] ^ flipped.unwrap_or(&0);
            }
        }
        self.role != Role::Read || self.outgoing << self.bits & 0x80 != 0
    }
}

impl Device for Chip {
    #[inline]
    fn observe(&mut self, now: Time, lines: Lines) {
        match lines.since(std::mem::replace(&mut self.lines, lines)) {
            Some(Edge::Start) => {
                (self.role, self.bits, self.next_sda) = (Role::Address, 0, Some((now, true)))
            }
            Some(Edge::Stop) => {
                self.outputs =
                    self.registers[LEDOUT].iter().rfold(0, |word, &byte| word << 8 | u32::from(byte));
                (self.role, self.next_sda) = (Role::BusIsFree, None);
            }
            _ if self.role == Role::BusIsFree => {}
            Some(Edge::Rise) => {
                (self.bits, self.shift) = (self.bits + 1, self.shift << 1 | u8::from(lines.sda))
            }
            Some(Edge::Fall) => {
                let sda = self.fall(now);
                self.next_sda = (sda != self.sda).then_some((now + self.data_delay, sda));
            }
            None => {}
        }
        if let Some((_, sda)) = self.next_sda.take_if(|(time, _)| *time <= now) {
            self.sda = sda;
        }
    }

    #[inline]
    fn drive(&self) -> Lines {
        Lines { scl: true, sda: self.sda }
    }

    #[inline]
    fn next_change(&self) -> Time {
        self.next_sda.map_or(Time::NEVER, |(time, _)| time)
    }
}
