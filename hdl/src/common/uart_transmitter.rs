use super::Register;
use super::bit_timer::BitTimer;
use super::with_defaults;
use crate::ConfigError;
use crate::prelude::*;

/// Sends a stream of bytes as 8N1 serial. A stop bit lasts one cycle longer than the others.
#[derive(LogicBlock)]
pub struct UartTransmitter {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// The byte to send.
    pub data: Signal<In, Bits<8>>,
    /// There is a byte.
    pub valid: Signal<In, Bit>,
    /// High while the line is idle, which is when a byte is taken.
    pub ready: Signal<Out, Bit>,
    /// The line, straight from a register. It is high from power-up.
    pub tx: Signal<Out, Bit>,
    timer: BitTimer,
    line: Register<Bit>,
    sending: Register<Bit>,
    /// The bits still to come, the stop bit last.
    shift: Register<Bits<9>>,
}

impl UartTransmitter {
    /// # Errors
    /// The clock cannot make this rate.
    pub fn new(clock_hz: u32, baud: u32) -> Result<Self, ConfigError> {
        Ok(with_defaults! {
            [clock, data, valid, ready, tx, sending, shift],
            timer: BitTimer::new(clock_hz, baud, 1.0)?,
            line: Register::starting_at(true),
        })
    }
}

impl Logic for UartTransmitter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, timer);
        dff_setup!(self, clock, line, sending, shift);
        self.timer.run.next = self.sending.q.val();
        self.ready.next = !self.sending.q.val();
        self.tx.next = self.line.q.val();
        if !self.sending.q.val() {
            if self.valid.val() {
                self.line.d.next = false;
                self.shift.d.next = bit_cast::<9, 8>(self.data.val()) | 0x100;
                self.sending.d.next = true;
            }
        } else if self.timer.tick.val() {
            if self.shift.q.val().any() {
                self.line.d.next = self.shift.q.val().get_bit(0);
                self.shift.d.next = self.shift.q.val() >> 1;
            } else {
                self.sending.d.next = false;
            }
        }
    }
}
