use super::auto_exposure::DARK;
use super::profile::Profile;
use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;
use crate::spectrometer::Command;

/// Judges a command's arguments.
#[derive(LogicBlock)]
pub(super) struct Validator {
    pub clock: Signal<In, Clock>,
    pub command: Signal<In, Command>,
    /// The last byte is lowest.
    pub arguments: Signal<In, Bits<88>>,
    pub check: Signal<In, Bit>,
    /// The range that an auto-exposure window must keep to.
    pub first_lit: Signal<In, Bits<10>>,
    pub pixels: Signal<In, Bits<10>>,
    /// The verdict, from the cycle after `check`.
    pub is_accepted: Signal<Out, Bit>,
    dark: Constant<Bits<16>>,
    can_power_down: Constant<Bit>,
    last: Signal<Local, Bits<8>>,
    second_last: Signal<Local, Bits<8>>,
    start_pixel: Signal<Local, Bits<16>>,
    stop_pixel: Signal<Local, Bits<16>>,
    verdict: Register<Bit>,
}

impl Validator {
    pub fn new(profile: &Profile) -> Self {
        with_defaults! {
            [clock, command, arguments, check, first_lit, pixels, is_accepted],
            [last, second_last, start_pixel, stop_pixel, verdict],
            dark: constant(DARK),
            can_power_down: Constant::new(profile.is_programmable),
        }
    }
}

impl Logic for Validator {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, verdict);
        self.is_accepted.next = self.verdict.q.val();
        self.last.next = self.arguments.val().get_bits::<8>(0);
        self.second_last.next = self.arguments.val().get_bits::<8>(8);
        self.start_pixel.next = self.arguments.val().get_bits::<16>(64);
        self.stop_pixel.next = self.arguments.val().get_bits::<16>(48);
        if self.check.val() {
            match self.command.val() {
                Command::Unknown => self.verdict.d.next = false,
                Command::GetSensorLed => self.verdict.d.next = self.last.val() <= 1,
                Command::SetSensorLed => {
                    self.verdict.d.next = (self.second_last.val() <= 1) & (self.last.val() <= 2);
                }
                Command::SetSensorConfig => {
                    self.verdict.d.next = (self.arguments.val().get_bits::<8>(16) <= 1)
                        & ((self.second_last.val() == 0x01)
                            | (self.second_last.val() == 0x25)
                            | (self.second_last.val() == 0x04)
                            | (self.second_last.val() == 0x05))
                        & (self.last.val() <= 0x1F);
                }
                Command::SetAutoExposeConfig => {
                    self.verdict.d.next = self.arguments.val().get_bits::<8>(80).any()
                        & (self.arguments.val().get_bits::<16>(32) >= self.dark.val())
                        & (self.start_pixel.val() >= bit_cast::<16, 10>(self.first_lit.val()))
                        & (self.start_pixel.val() <= self.stop_pixel.val())
                        & (self.stop_pixel.val() <= bit_cast::<16, 10>(self.pixels.val()));
                }
                Command::SetPowerDown => {
                    self.verdict.d.next = self.can_power_down.val() & (self.last.val() <= 1)
                }
                Command::SetExposureScale => {
                    self.verdict.d.next = (self.last.val() == 1) | (self.last.val() == 10)
                }
                _ => self.verdict.d.next = true,
            }
        }
    }
}
