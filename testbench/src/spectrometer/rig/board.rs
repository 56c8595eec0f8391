//! A sensor board with a microcontroller on it, at the SPI pins of the bridge.
//!
//! It is as awkward as the protocol allows. It is slow to raise its ready signal, it leaves MISO
//! low after a request for the pull-up to raise, and with the ready wire it sends a frame's header
//! before it exposes.

use std::collections::VecDeque;

use luxgate_hdl::spectrometer::{Config, Ready};
use luxgate_sim::{Error, Input, Output, Part, Time, Wires};
use rust_hdl::prelude::Bit;

use super::{Firmware, slow_miso, spi_format, tick_of};
use luxgate_parts::spi::{self, Line, Monitor};
use luxgate_toolkit::Result;

/// From an edge to the software's answer, and between its steps.
const REACTION: Time = Time::us(4);

pub(super) struct BoardPorts {
    /// SCK, MOSI and SS.
    pub outputs: [Output<Bit>; 3],
    pub miso: Input<Bit>,
    pub ready_n: Option<Input<Bit>>,
}

#[derive(Clone, Copy)]
enum Step {
    Raise,
    Offer,
}

pub struct Board {
    pub firmware: Firmware,
    /// Every byte of a request so far. Clear it at will.
    pub requests: Vec<u8>,
    /// From the start to the end of each measurement so far. Clear it at will.
    pub measurements: Vec<(Time, Time)>,
    ports: BoardPorts,
    has_wire: bool,
    tick: Time,
    monitor: Monitor,
    miso: Line,
    pins: spi::Pins,
    /// The last edge of SCK or SS.
    moved: Option<Time>,
    ready_n: bool,
    request: Vec<u8>,
    /// Each byte, with the work that comes before it.
    reply: VecDeque<(Time, u8)>,
    /// The first byte of `reply` is in the shift register.
    is_offering: bool,
    selected_bytes: usize,
    steps: VecDeque<(Time, Step)>,
}

impl Board {
    pub(super) fn new(config: &Config, ports: BoardPorts) -> Self {
        Self {
            firmware: Firmware::new(config.sensor, tick_of(config)),
            requests: Vec::new(),
            measurements: Vec::new(),
            ports,
            has_wire: config.ready == Ready::Wire,
            tick: tick_of(config),
            monitor: Monitor::new(spi_format()),
            miso: slow_miso(),
            pins: spi::Pins { cs_n: true, ..spi::Pins::default() },
            moved: None,
            ready_n: true,
            request: Vec::new(),
            reply: VecDeque::new(),
            is_offering: false,
            selected_bytes: 0,
            steps: VecDeque::new(),
        }
    }

    fn receive(&mut self, now: Time, byte: u8) {
        self.selected_bytes += 1;
        if self.has_wire && self.selected_bytes > 1 {
            self.monitor.rules.broken(now, "selection", "two bytes long", "one");
        }
        if self.is_offering {
            if self.reply.pop_front().is_none() || byte != 0xFF {
                self.monitor.rules.broken(now, "byte", format_args!("{byte:02X}"), "FF, within the reply");
            }
            if self.has_wire {
                self.is_offering = false;
                self.offer_next(now);
            }
            return;
        }
        if !self.reply.is_empty() {
            self.monitor.rules.broken(now, "request", "before the last reply was read", "after it");
        }
        self.requests.push(byte);
        self.request.push(byte);
        let arguments = self.firmware.argument_bytes(self.request[0]);
        if self.request.len() > arguments.unwrap_or(0) {
            self.execute(now);
        } else if self.request == [0x08] {
            self.reply.push_back((Time::ZERO, 0));
        }
        if self.has_wire && !self.reply.is_empty() {
            self.offer_next(now);
        }
    }

    fn execute(&mut self, now: Time) {
        let (request, earlier) = (std::mem::take(&mut self.request), self.firmware.frames.len());
        self.reply = self.firmware.answer(&request).into_iter().map(|byte| (Time::ZERO, byte)).collect();
        let readout = self.firmware.frame.len() as u64;
        let work = self.tick * self.firmware.frames[earlier..].iter().map(|ticks| ticks + readout).sum();
        if work > Time::ZERO {
            self.reply[if self.has_wire && request == [0x0B] { 3 } else { 0 }].0 = work;
            self.measurements.push((now, now));
        }
    }

    fn offer_next(&mut self, now: Time) {
        self.steps.push_back((now + REACTION, Step::Raise));
        let Some(&(work, _)) = self.reply.front() else { return };
        let ready = now + REACTION * 2 + work;
        self.steps.push_back((ready, Step::Offer));
        if let Some((_, end)) = self.measurements.last_mut().filter(|_| work > Time::ZERO) {
            *end = ready;
        }
    }

    fn deselect(&mut self, now: Time) {
        self.selected_bytes = 0;
        self.miso.drive(now, None);
        if self.has_wire {
            return;
        }
        match (std::mem::take(&mut self.is_offering), self.reply.len()) {
            (false, 0) => {
                self.monitor.rules.broken(now, "selection", "over within a request", "as long as it")
            }
            (false, _) => self.offer_next(now),
            (true, 0) => {}
            (true, left) => {
                self.monitor.rules.broken(now, "reply", format_args!("left with {left} bytes"), "read whole")
            }
        }
    }
}

impl Part for Board {
    /// It keeps its own.
    type Pins = ();

    fn connect(&mut self, (): &(), wires: &mut Wires) {
        self.ports.outputs.into_iter().for_each(|port| wires.watch(port));
    }

    #[inline]
    fn serve(&mut self, (): &(), wires: &mut Wires) -> Result<Time, Error> {
        let (now, [sck, mosi, cs_n]) = (wires.now(), self.ports.outputs.map(|port| wires.get(port)));
        let pins = spi::Pins { sck, mosi, miso: self.miso.advance(now), cs_n };
        let before = std::mem::replace(&mut self.pins, pins);
        self.monitor.observe(now, pins);
        if (before.sck, before.cs_n) != (sck, cs_n) {
            let (last, least) = (self.moved.replace(now), spi_format().pulse_width);
            self.monitor.rules.at_least_since(now, "time between edges of SCK and SS", last, least);
        }
        self.monitor.take().into_iter().for_each(|word| self.receive(now, word.mosi as u8));
        if cs_n && !before.cs_n {
            self.deselect(now);
        } else if !cs_n && before.cs_n && !self.reply.is_empty() && !self.is_offering {
            self.monitor.rules.broken(
                now,
                "selection",
                "before the reply is ready",
                "after its ready signal",
            );
        }
        if cs_n && sck {
            self.monitor.rules.broken(now, "SCK", "high while deselected", "low");
        } else if !cs_n && !sck {
            let byte = self.reply.front().filter(|_| self.is_offering).map_or(0, |&(_, byte)| byte);
            self.miso.drive(now, Some(byte << self.monitor.bits_so_far() >= 0x80));
        }
        while let Some((_, step)) = self.steps.pop_front_if(|(time, _)| *time <= now) {
            self.is_offering = matches!(step, Step::Offer);
            if self.has_wire {
                self.ready_n = !self.is_offering;
            } else {
                self.miso.drive(now, Some(!self.is_offering));
            }
        }
        wires.set(self.ports.miso, pins.miso);
        self.ports.ready_n.into_iter().for_each(|port| wires.set(port, self.ready_n));
        self.monitor.rules.check(wires, "sensor board")?;
        Ok(self.steps.front().map_or(Time::NEVER, |&(time, _)| time).min(self.miso.next_change()))
    }
}
