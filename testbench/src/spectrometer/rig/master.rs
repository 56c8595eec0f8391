//! A bridge with a microcontroller on it, at the SPI pins of the sensor side.

use luxgate_hdl::spectrometer::{Command, Config};
use luxgate_sim::{Bench, Error, Input, Output, Part, Time, Wires};
use rust_hdl::prelude::Bit;

use super::{Kit, Wired, clock_period_of, slow_miso, spi_format};
use luxgate_parts::spi::{self, Line, Monitor};
use luxgate_toolkit::Result;

/// How often it looks at a ready signal, while that may be a short pulse.
const POLLING: Time = Time::us(2);

pub struct MasterPorts {
    pub sck: Input<Bit>,
    pub mosi: Input<Bit>,
    pub ss_n: Input<Bit>,
    pub miso_out: Output<Bit>,
    pub miso_oe: Output<Bit>,
    pub ready_n: Option<Output<Bit>>,
}

pub struct Master {
    pub ports: MasterPorts,
    half_period: Time,
    pins: spi::Pins,
    miso: Line,
    monitor: Monitor,
}

impl Master {
    pub(super) fn new(config: &Config, ports: MasterPorts) -> Self {
        Self {
            ports,
            // A little off, so that its edges drift through the circuit's cycle.
            half_period: Time::ns(400).max(clock_period_of(config) * 5) + Time::ns(7),
            pins: spi::Pins { cs_n: true, ..spi::Pins::default() },
            miso: slow_miso(),
            monitor: Monitor::new(spi_format()),
        }
    }

    fn is_ready<B>(&self, bench: &Bench<B>) -> bool {
        !self.ports.ready_n.map_or(self.pins.miso, |port| bench.get(port))
    }
}

impl Part for Master {
    /// It keeps its own.
    type Pins = ();

    fn connect(&mut self, (): &(), wires: &mut Wires) {
        [self.ports.miso_out, self.ports.miso_oe]
            .into_iter()
            .chain(self.ports.ready_n)
            .for_each(|port| wires.watch(port));
    }

    #[inline]
    fn serve(&mut self, (): &(), wires: &mut Wires) -> Result<Time, Error> {
        let now = wires.now();
        wires.set(self.ports.sck, self.pins.sck);
        wires.set(self.ports.mosi, self.pins.mosi);
        wires.set(self.ports.ss_n, self.pins.cs_n);
        self.miso.drive(now, wires.get(self.ports.miso_oe).then(|| wires.get(self.ports.miso_out)));
        self.pins.miso = self.miso.advance(now);
        self.monitor.observe(now, self.pins);
        self.monitor.rules.check(wires, "SPI master")?;
        Ok(self.miso.next_change())
    }
}

impl<B: Wired> Kit<B> {
    /// # Panics
    /// If the circuit has its own bridge.
    pub fn master(&mut self) -> &mut Master {
        &mut self.bench[self.master.expect("the circuit is the sensor side")]
    }

    /// Changes the master's pins, and lets half a period pass.
    fn step(&mut self, change: impl FnOnce(&mut spi::Pins)) -> Result {
        change(&mut self.master().pins);
        let half_period = self.master().half_period;
        self.run_for(half_period)
    }

    /// Selects the sensor side if it is not yet, and exchanges a byte.
    pub fn spi_byte(&mut self, byte: u8) -> Result<u8> {
        for bit in (0..8).rev() {
            self.step(|pins| (pins.cs_n, pins.sck, pins.mosi) = (false, false, byte >> bit & 1 == 1))?;
            self.step(|pins| pins.sck = true)?;
        }
        let received = self.master().monitor.take()[0].miso as u8;
        if self.master().ports.ready_n.is_some() {
            self.spi_deselect()?;
        }
        Ok(received)
    }

    pub fn spi_deselect(&mut self) -> Result {
        if !self.master().pins.cs_n {
            self.step(|pins| pins.sck = false)?;
            self.step(|pins| pins.cs_n = true)?;
        }
        Ok(())
    }

    /// Sends so many ones in a selection that ends too soon.
    pub fn spi_fragment(&mut self, bits: usize) -> Result {
        for _ in 0..bits {
            self.step(|pins| (pins.cs_n, pins.sck, pins.mosi) = (false, false, true))?;
            self.step(|pins| pins.sck = true)?;
        }
        self.master().monitor = Monitor::new(spi_format());
        self.master().pins.sck = false;
        self.step(|_| {}).and_then(|()| self.step(|pins| pins.cs_n = true))
    }

    pub fn spi_send(&mut self, bytes: &[u8]) -> Result {
        bytes.iter().try_for_each(|&byte| self.spi_byte(byte).map(drop))?;
        self.spi_deselect()
    }

    /// Waits for the ready signal, and reads the next byte of a reply.
    pub fn spi_fetch(&mut self) -> Result<u8> {
        let master = self.master;
        let is_ready = |bench: &Bench<B>| master.is_some_and(|master| bench[master].is_ready(bench));
        let Master { ports, pins, .. } = self.master();
        let (has_wire, is_deselected) = (ports.ready_n.is_some(), pins.cs_n);
        if !has_wire && is_deselected {
            self.wait("MISO to go high", POLLING, |bench| !is_ready(bench))?;
            self.run_for(POLLING)?;
            if is_ready(&self.bench) {
                return Err(self.bench.fail(format!("MISO was high for less than {POLLING}")).into());
            }
        }
        if is_deselected {
            self.wait("the ready signal", self.patience, is_ready)?;
        }
        self.spi_byte(0xFF)
    }

    /// Does for one request what the bridge does, and returns what the host would get.
    pub(super) fn relay(&mut self, request: &[u8]) -> Result<Vec<u8>> {
        let (command, mut rest, mut reply) = (Command::from_code(request[0]), request, vec![0, 0]);
        if command == Command::SetSensorConfig {
            self.spi_send(&request[..1])?;
            (reply[1], rest) = (self.spi_fetch()?, &request[1..]);
            self.spi_deselect()?;
        }
        if reply[1] == 0 {
            self.spi_send(rest)?;
            if command == Command::Null {
                return Ok(Vec::new());
            }
            reply[1] = self.spi_fetch()?;
        }
        while reply.len() < super::reply_length(command, &reply) {
            let is_padding = command == Command::GetSensorConfig && reply[1] != 0;
            reply.push(if is_padding { 0xFF } else { self.spi_fetch()? });
        }
        self.spi_deselect()?;
        Ok(reply.split_off(usize::from(!command.is_relayed())))
    }
}
