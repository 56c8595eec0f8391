use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;
use crate::spectrometer::Command;

const GREEN: u8 = 1;
const RED: u8 = 2;

/// The sensor side's two LEDs.
///
/// LED 0 is dark during every command, so it always reads as off, and can only be given a colour.
/// LED 1 follows auto-exposure, unless it has been turned off.
#[derive(LogicBlock)]
pub(super) struct Lamps {
    pub clock: Signal<In, Clock>,
    pub command: Signal<In, Command>,
    pub arguments: Signal<In, Bits<16>>,
    pub apply: Signal<In, Bit>,
    pub is_busy: Signal<In, Bit>,
    /// Turns LED 0 red.
    pub overflows: Signal<In, Bit>,
    pub search_succeeds: Signal<In, Bit>,
    pub led0: Signal<Out, Bits<2>>,
    pub led1: Signal<Out, Bits<2>>,
    /// The answer to `GetSensorLed`.
    pub asked: Signal<Out, Bits<2>>,
    green: Constant<Bits<2>>,
    red: Constant<Bits<2>>,
    idle_colour: Register<Bits<2>>,
    busy_lamp: Register<Bits<2>>,
    search_lamp: Register<Bits<2>>,
}

impl Lamps {
    pub fn new() -> Self {
        let green = || Register::starting_at(bits(GREEN.into()));
        with_defaults! {
            [clock, command, arguments, apply, is_busy, overflows, search_succeeds, led0, led1, asked],
            green: constant(GREEN),
            red: constant(RED),
            idle_colour: green(),
            busy_lamp: green(),
            search_lamp: green(),
        }
    }
}

impl Logic for Lamps {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, idle_colour, busy_lamp, search_lamp);
        self.led0.next = self.busy_lamp.q.val();
        self.led1.next = self.search_lamp.q.val();
        self.asked.next = 0.into();
        if self.arguments.val().get_bit(0) {
            self.asked.next = self.search_lamp.q.val();
        }
        self.busy_lamp.d.next = self.idle_colour.q.val();
        if self.is_busy.val() {
            self.busy_lamp.d.next = 0.into();
        }

        if self.search_lamp.q.val().any() {
            if self.apply.val() & (self.command.val() == Command::AutoExposure) {
                self.search_lamp.d.next = self.red.val();
            } else if self.search_succeeds.val() {
                self.search_lamp.d.next = self.green.val();
            }
        }
        if self.apply.val() & (self.command.val() == Command::SetSensorLed) {
            if self.arguments.val().get_bit(8) {
                self.search_lamp.d.next = self.arguments.val().get_bits::<2>(0);
            } else if self.arguments.val().get_bits::<2>(0).any() {
                self.idle_colour.d.next = self.arguments.val().get_bits::<2>(0);
            }
        }
        if self.overflows.val() {
            self.idle_colour.d.next = self.red.val();
        }
    }
}
