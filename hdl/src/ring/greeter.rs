use super::timer::Timer;
use crate::common::{Register, with_defaults};
use crate::prelude::*;

/// Says "Ada" and a newline at power-up, and after each second in which no byte was heard.
#[derive(LogicBlock)]
pub(super) struct Greeter {
    pub clock: Signal<In, Clock>,
    pub heard: Signal<In, Bit>,
    pub data: Signal<Out, Bits<8>>,
    pub valid: Signal<Out, Bit>,
    pub ready: Signal<In, Bit>,
    second: Timer,
    /// Four once all is said.
    sent: Register<Bits<3>>,
}

impl Greeter {
    pub fn new(clock_hz: u32) -> Self {
        with_defaults! {
            [clock, heard, data, valid, ready, sent],
            second: Timer::new(clock_hz.into()),
        }
    }
}

impl Logic for Greeter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, second);
        dff_setup!(self, clock, sent);
        self.second.restart.next = self.heard.val();
        self.valid.next = !self.sent.q.val().get_bit(2);
        match self.sent.q.val().index() {
            0 => self.data.next = 0x41.into(),
            1 => self.data.next = 0x64.into(),
            2 => self.data.next = 0x61.into(),
            _ => self.data.next = 0x0A.into(),
        }
        if self.second.expired.val() {
            self.sent.d.next = 0.into();
        } else if self.valid.val() & self.ready.val() {
            self.sent.d.next = self.sent.q.val() + 1;
        }
    }
}
