//! The far end of a serial line.

mod format;
mod receiver;
mod sender;
#[cfg(test)]
mod tests;

pub use format::{Format, Parity};
use luxgate_sim::{Error, Input, Output, Part, Time, Wires};
pub use receiver::{Character, Flaw, Receiver};
use rust_hdl::prelude::Bit;
pub use sender::Sender;

/// A serial port. Its pins are the circuit's `(rx, tx)`.
#[derive(Clone, Debug)]
pub struct Uart {
    /// What drives the circuit's `rx`.
    pub sender: Sender,
    /// What listens to its `tx`. A rule that it sees broken fails the run.
    pub receiver: Receiver,
    /// One bit, for which the line is seen to be idle before the first start bit.
    lead_in: Time,
    now: Time,
}

impl Uart {
    /// A port for 8N1 at this rate.
    pub fn new(baud: u32) -> Self {
        let baud = f64::from(baud);
        Self {
            sender: Sender::new(baud),
            receiver: Receiver::new(baud),
            lead_in: Time::period_of(baud),
            now: Time::ZERO,
        }
    }

    /// The same with another format.
    pub fn with_format(self, format: Format) -> Self {
        Self { sender: self.sender.with_format(format), receiver: self.receiver.with_format(format), ..self }
    }

    /// The same with a parity bit after the eight data bits.
    pub fn with_parity(self, parity: Parity) -> Self {
        self.with_format(Format { parity: Some(parity), ..Format::default() })
    }

    /// Sends bytes back to back, after any that are still to go.
    pub fn send(&mut self, bytes: &[u8]) {
        self.sender.send(self.now.max(self.lead_in), bytes);
    }

    /// The bytes that have arrived and have not been taken.
    pub fn received(&self) -> Vec<u8> {
        self.receiver.characters().iter().map(|character| character.value as u8).collect()
    }

    /// Removes and returns them.
    pub fn take(&mut self) -> Vec<u8> {
        self.receiver.take().into_iter().map(|(_, byte)| byte).collect()
    }
}

impl Part for Uart {
    type Pins = (Input<Bit>, Output<Bit>);

    fn connect(&mut self, &(rx, tx): &Self::Pins, wires: &mut Wires) {
        self.now = wires.now();
        self.lead_in += self.now;
        wires.set(rx, true);
        wires.watch(tx);
    }

    #[inline]
    fn serve(&mut self, &(rx, tx): &Self::Pins, wires: &mut Wires) -> Result<Time, Error> {
        self.now = wires.now();
        self.receiver.observe(self.now, wires.get(tx));
        while let Some(level) = self.sender.advance(self.now) {
            wires.set(rx, level);
        }
        self.receiver.rules.check(wires, "serial port")?;
        Ok(self.sender.next_change().min(self.receiver.byte_due()))
    }
}
