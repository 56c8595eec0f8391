//! The FT221X, a USB chip that is the slave of an FT1248 bus.
//!
//! It is set up for a clock that idles low, the lowest bit first, and its flags on the bus while it
//! is deselected. Both sides drive on rising edges and sample on falling ones.

#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use luxgate_sim::Time;

use crate::Rules;

/// The bytes that each of its two buffers holds.
pub const BUFFER_BYTES: usize = 512;
/// How long bytes that fill no packet wait for a flush.
pub const LATENCY: Time = Time::ms(16);
const PACKET_BYTES: usize = 62;
const OUTPUT_DELAY: Time = Time::ns(10);
const SHORTEST_PERIOD: Time = Time::ps(83_300);
const DATA_SET_UP: Time = Time::ns(20);
const SELECT_MARGIN: Time = Time::ns(5);

/// What the master drives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pins {
    /// SCLK.
    pub sclk: bool,
    /// CS#.
    pub cs_n: bool,
    /// Its levels for MIOSIO.
    pub data: u8,
    /// The lines of MIOSIO that it drives.
    pub drives: u8,
}

/// What the chip drives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Outputs {
    miso: bool,
    data: u8,
    drives: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Command {
    Write,
    Read,
    Flush,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Deselected,
    Command,
    TurnAround(Command),
    Data(Command),
    Refused,
}

/// The chip, and the host behind it.
#[derive(Clone, Debug)]
pub struct Ft221x {
    /// The checks.
    pub rules: Rules,
    /// The host reads nothing, so the buffer to it fills.
    pub is_stalled: bool,
    /// Both flags always say yes, so only the turn-around tells the truth.
    pub has_false_flags: bool,
    /// How many selections it has refused at the turn-around.
    pub refusals: usize,
    /// How many flushes it has had.
    pub flushes: usize,
    /// The bus width of the last command.
    pub width: u32,
    /// Its buffer, and after that what USB holds back until there is room.
    from_host: VecDeque<u8>,
    to_host: Vec<u8>,
    send_at: Time,
    delivered: Vec<u8>,
    pins: Option<Pins>,
    outputs: Outputs,
    coming: Option<(Time, Outputs)>,
    phase: Phase,
    shift: u8,
    bits: u32,
    /// The last falling and rising edge of SCLK.
    edges: [Option<Time>; 2],
    selected: Option<Time>,
    data_changed: Option<Time>,
}

impl Default for Ft221x {
    fn default() -> Self {
        Self {
            rules: Rules::default(),
            is_stalled: false,
            has_false_flags: false,
            refusals: 0,
            flushes: 0,
            width: 8,
            from_host: VecDeque::new(),
            to_host: Vec::new(),
            send_at: Time::NEVER,
            delivered: Vec::new(),
            pins: None,
            outputs: Outputs { miso: true, data: 0, drives: 1 },
            coming: None,
            phase: Phase::Deselected,
            shift: 0,
            bits: 0,
            edges: [None; 2],
            selected: None,
            data_changed: None,
        }
    }
}

impl Ft221x {
    /// Queues bytes from the host.
    pub fn send(&mut self, bytes: &[u8]) {
        self.from_host.extend(bytes);
    }

    /// Removes and returns the bytes that have reached the host.
    pub fn take(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.delivered)
    }

    /// How many bytes wait for the master, and for the host.
    pub fn waiting(&self) -> (usize, usize) {
        (self.from_host.len(), self.to_host.len())
    }

    /// The level of MISO.
    pub fn miso(&self) -> bool {
        self.outputs.miso
    }

    /// The levels of MIOSIO, whose undriven lines are pulled up.
    pub fn bus(&self) -> u8 {
        let pins = self.pins.unwrap_or_default();
        (pins.data | !pins.drives) & (self.outputs.data | !self.outputs.drives)
    }

    /// When to call [`observe`](Self::observe) even if no pin has changed, or [`Time::NEVER`].
    pub fn next_change(&self) -> Time {
        let usb = if self.is_stalled { Time::NEVER } else { self.send_at };
        self.coming.map_or(usb, |(time, _)| time.min(usb))
    }

    /// Takes the levels at `now`. Call it too after a change on the host's side.
    pub fn observe(&mut self, now: Time, pins: Pins) {
        if let Some((_, outputs)) = self.coming.take_if(|(time, _)| *time <= now) {
            self.outputs = outputs;
        }
        let Some(before) = self.pins.replace(pins) else { return };
        if (before.data | !before.drives) != (pins.data | !pins.drives) {
            self.data_changed = Some(now);
        }
        if before.cs_n != pins.cs_n {
            self.select(now, pins);
        }
        if before.sclk != pins.sclk && !pins.cs_n {
            self.clock(now, pins.sclk);
        }
        if !self.is_stalled && (now >= self.send_at || self.to_host.len() >= PACKET_BYTES) {
            self.delivered.append(&mut self.to_host);
            self.send_at = Time::NEVER;
        }
        if pins.cs_n {
            let refuses = |command| !self.has_false_flags && !self.allows(command);
            let (miso, data) = (refuses(Command::Read), refuses(Command::Write).into());
            self.drive(now, Outputs { miso, data, drives: 1 });
        }
        let contended = pins.drives & if pins.cs_n { u8::MAX } else { self.outputs.drives };
        if contended != 0 {
            let measured = format_args!("lines {contended:#04x} driven by the master");
            self.rules.broken(now, "bus contention", measured, "left to the chip");
        }
    }

    fn drive(&mut self, now: Time, outputs: Outputs) {
        if self.coming.map_or(self.outputs, |(_, coming)| coming) != outputs {
            self.coming = Some((now + OUTPUT_DELAY, outputs));
        }
    }

    fn allows(&self, command: Command) -> bool {
        match command {
            Command::Read => !self.from_host.is_empty(),
            Command::Write | Command::Flush => self.to_host.len() < BUFFER_BYTES,
        }
    }

    fn select(&mut self, now: Time, pins: Pins) {
        if pins.sclk {
            self.rules.broken(now, "SCLK", "high as CS# changes", "low");
        }
        if pins.cs_n {
            self.rules.at_least_since(now, "CS# hold", self.edges[0], SELECT_MARGIN);
            if self.bits > 0 {
                self.rules.broken(
                    now,
                    "end of selection",
                    format_args!("after {} bits", self.bits),
                    "after a byte",
                );
            }
            self.phase = Phase::Deselected;
        } else {
            (self.phase, self.selected, self.bits) = (Phase::Command, Some(now), 0);
            self.drive(now, Outputs { miso: true, data: 0, drives: 0 });
        }
    }

    fn clock(&mut self, now: Time, is_rising: bool) {
        let last = self.edges[usize::from(is_rising)].replace(now);
        self.rules.at_least_since(now, "SCLK period", last, SHORTEST_PERIOD);
        self.rules.at_least_since(now, "CS# set-up", self.selected, SELECT_MARGIN);
        match (self.phase, is_rising) {
            (Phase::Refused, true) => self.rules.broken(now, "clock", "after a refusal", "a deselection"),
            (Phase::Data(command), true) => {
                let is_refused = command != Command::Flush && !self.allows(command);
                let mut outputs = Outputs { miso: is_refused, data: 0, drives: 0 };
                if let Some(byte) = self.from_host.front().filter(|_| command == Command::Read) {
                    (outputs.data, outputs.drives) = (byte >> self.bits, u8::MAX >> (8 - self.width));
                }
                self.drive(now, outputs);
                self.phase = if is_refused { Phase::Refused } else { self.phase };
            }
            (Phase::Command, false) => {
                if self.bits == 0 {
                    let lowest = [(0xF0, 8), (0x0C, 4), (0x02, 2)]
                        .into_iter()
                        .find(|(lines, _)| !self.bus() & lines != 0);
                    self.width = lowest.map_or(1, |(_, width)| width);
                }
                if let Some(byte) = self.gather(now) {
                    self.decode(now, byte);
                }
            }
            (Phase::TurnAround(command), false) => {
                let is_refused = !self.allows(command);
                self.drive(now, Outputs { miso: is_refused, data: 0, drives: 0 });
                self.phase = Phase::Data(command);
                if is_refused && command != Command::Flush {
                    (self.phase, self.refusals) = (Phase::Refused, self.refusals + 1);
                }
            }
            (Phase::Data(command), false) => match (self.gather(now), command) {
                (None, _) => {}
                (Some(_), Command::Read) => _ = self.from_host.pop_front(),
                (Some(_), Command::Flush) => (self.send_at, self.flushes) = (now, self.flushes + 1),
                (Some(byte), Command::Write) => {
                    self.to_host.push(byte);
                    self.send_at = self.send_at.min(now + LATENCY);
                }
            },
            _ => {}
        }
    }

    /// Samples the bus, and returns the byte that this completes.
    fn gather(&mut self, now: Time) -> Option<u8> {
        self.rules.at_least_since(now, "data set-up", self.data_changed, DATA_SET_UP);
        self.shift = (u16::from_le_bytes([self.shift, self.bus()]) >> self.width) as u8;
        self.bits = (self.bits + self.width) % 8;
        (self.bits == 0).then_some(self.shift)
    }

    fn decode(&mut self, now: Time, byte: u8) {
        let number = [6, 5, 3, 0].into_iter().rev().fold(0, |number, bit| number << 1 | byte >> bit & 1);
        self.phase = match number {
            0 => Phase::TurnAround(Command::Write),
            1 => Phase::TurnAround(Command::Read),
            4 => Phase::TurnAround(Command::Flush),
            _ => {
                self.rules.broken(now, "command", number, "0, 1 or 4: write, read or flush");
                Phase::Refused
            }
        };
    }
}
