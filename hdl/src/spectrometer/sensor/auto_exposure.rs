use super::profile::Profile;
use super::scaler::Scaler;
use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;

/// A peak below this is taken for no signal at all.
pub(super) const DARK: u16 = 4_500;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Idle,
    Capture,
    Watch,
    Compare,
    Decide,
    Scale,
    Limit,
    Adjust,
}

/// Takes frames and changes the exposure, until the highest pixel of a window is near a target.
///
/// | The peak is | The exposure becomes |
/// |---|---|
/// | dark | ten times as long, up to the limit |
/// | too high | half as long, down to the sensor's floor |
/// | too low | longer by target / peak, up to the limit |
///
/// It fails if it would lengthen an exposure that is at the limit, or runs out of tries.
#[derive(LogicBlock)]
pub(super) struct AutoExposure {
    pub clock: Signal<In, Clock>,
    /// High for one cycle.
    pub start: Signal<In, Bit>,
    pub is_idle: Signal<Out, Bit>,
    /// High for one cycle.
    pub succeeds: Signal<Out, Bit>,
    /// Success in the high byte, and the number of frames in the low.
    pub result: Signal<Out, Bits<16>>,
    /// The arguments of `SetAutoExposeConfig`.
    pub settings: Signal<In, Bits<88>>,
    pub exposure: Signal<In, Bits<16>>,
    /// What `exposure` is to be in the cycle after `adjusts`.
    pub new_exposure: Signal<Out, Bits<16>>,
    pub adjusts: Signal<Out, Bit>,
    pub captures: Signal<Out, Bit>,
    pub camera_is_idle: Signal<In, Bit>,
    pub capture_failed: Signal<In, Bit>,
    pub pixel: Signal<In, Bits<16>>,
    pub pixel_number: Signal<In, Bits<10>>,
    pub pixel_valid: Signal<In, Bit>,
    scaler: Scaler,
    dark: Constant<Bits<16>>,
    floor: Constant<Bits<16>>,
    max_tries: Signal<Local, Bits<8>>,
    start_pixel: Signal<Local, Bits<10>>,
    stop_pixel: Signal<Local, Bits<10>>,
    target: Signal<Local, Bits<16>>,
    tolerance: Signal<Local, Bits<16>>,
    max_exposure: Signal<Local, Bits<16>>,
    state: Register<State>,
    tries: Register<Bits<8>>,
    has_succeeded: Register<Bit>,
    peak: Register<Bits<16>>,
    /// Both sums have a bit to spare, so neither end of the band can wrap.
    target_with_tolerance: Register<Bits<17>>,
    peak_with_tolerance: Register<Bits<17>>,
    is_dark: Register<Bit>,
    is_high: Register<Bit>,
    is_low: Register<Bit>,
    is_at_limit: Register<Bit>,
    numerator: Register<Bits<16>>,
    proposal: Register<Bits<16>>,
}

impl AutoExposure {
    pub fn new(profile: &Profile) -> Self {
        with_defaults! {
            [clock, start, is_idle, succeeds, result, settings, exposure, new_exposure, adjusts, captures],
            [camera_is_idle, capture_failed, pixel, pixel_number, pixel_valid, scaler],
            [max_tries, start_pixel, stop_pixel, target, tolerance, max_exposure],
            [state, tries, has_succeeded, peak, target_with_tolerance, peak_with_tolerance],
            [is_dark, is_high, is_low, is_at_limit, numerator, proposal],
            dark: constant(DARK),
            floor: constant(profile.search_floor),
        }
    }
}

impl Logic for AutoExposure {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, scaler);
        dff_setup!(
            self,
            clock,
            state,
            tries,
            has_succeeded,
            peak,
            target_with_tolerance,
            peak_with_tolerance
        );
        dff_setup!(self, clock, is_dark, is_high, is_low, is_at_limit, numerator, proposal);
        self.max_tries.next = self.settings.val().get_bits::<8>(80);
        self.start_pixel.next = self.settings.val().get_bits::<10>(64);
        self.stop_pixel.next = self.settings.val().get_bits::<10>(48);
        self.target.next = self.settings.val().get_bits::<16>(32);
        self.tolerance.next = self.settings.val().get_bits::<16>(16);
        self.max_exposure.next = self.settings.val().get_bits::<16>(0);
        self.is_idle.next = self.state.q.val() == State::Idle;
        self.captures.next = self.state.q.val() == State::Capture;
        self.adjusts.next = self.state.q.val() == State::Adjust;
        self.result.next = bit_cast::<16, 8>(self.tries.q.val()).replace_bit(8, self.has_succeeded.q.val());
        self.new_exposure.next = self.proposal.q.val();
        self.succeeds.next = false;
        self.scaler.start.next = false;
        // An exposure of 0 lasts one tick, and no multiple of 0 would be any longer.
        self.scaler.value.next = self.exposure.val() | bit_cast::<16, 1>((self.exposure.val() == 0).into());
        self.scaler.numerator.next = self.numerator.q.val();
        self.scaler.denominator.next = self.peak.q.val();

        match self.state.q.val() {
            State::Idle => {
                if self.start.val() {
                    self.tries.d.next = 0.into();
                    self.has_succeeded.d.next = false;
                    self.state.d.next = State::Capture;
                }
            }
            State::Capture => {
                self.tries.d.next = self.tries.q.val() + 1;
                self.peak.d.next = 0.into();
                self.state.d.next = State::Watch;
            }
            State::Watch => {
                if self.pixel_valid.val() {
                    if (self.pixel_number.val() >= self.start_pixel.val())
                        & (self.pixel_number.val() <= self.stop_pixel.val())
                        & (self.pixel.val() > self.peak.q.val())
                    {
                        self.peak.d.next = self.pixel.val();
                    }
                } else if self.camera_is_idle.val() {
                    self.target_with_tolerance.d.next =
                        bit_cast::<17, 16>(self.target.val()) + bit_cast::<17, 16>(self.tolerance.val());
                    self.peak_with_tolerance.d.next =
                        bit_cast::<17, 16>(self.peak.q.val()) + bit_cast::<17, 16>(self.tolerance.val());
                    self.state.d.next = State::Compare;
                    if self.capture_failed.val() {
                        self.state.d.next = State::Idle;
                    }
                }
            }
            State::Compare => {
                self.is_dark.d.next = self.peak.q.val() < self.dark.val();
                self.is_high.d.next =
                    bit_cast::<17, 16>(self.peak.q.val()) > self.target_with_tolerance.q.val();
                self.is_low.d.next = self.peak_with_tolerance.q.val() < bit_cast::<17, 16>(self.target.val());
                self.is_at_limit.d.next = self.exposure.val() >= self.max_exposure.val();
                self.state.d.next = State::Decide;
            }
            State::Decide => {
                self.state.d.next = State::Idle;
                if self.is_high.q.val() {
                    self.proposal.d.next = self.exposure.val() >> 1;
                    if (self.exposure.val() >> 1) < self.floor.val() {
                        self.proposal.d.next = self.floor.val();
                    }
                    self.state.d.next = State::Adjust;
                } else if !self.is_dark.q.val() & !self.is_low.q.val() {
                    self.has_succeeded.d.next = true;
                    self.succeeds.next = true;
                } else if !self.is_at_limit.q.val() {
                    self.numerator.d.next = self.target.val();
                    if self.is_dark.q.val() {
                        // The peak has served, and is the denominator from here on.
                        self.numerator.d.next = 10.into();
                        self.peak.d.next = 1.into();
                    }
                    self.scaler.start.next = true;
                    self.state.d.next = State::Scale;
                }
            }
            State::Scale => {
                if self.scaler.is_idle.val() {
                    self.proposal.d.next = self.scaler.result.val().get_bits::<16>(0);
                    if self.scaler.result.val().get_bits::<16>(16).any() {
                        self.proposal.d.next = self.max_exposure.val();
                    }
                    self.state.d.next = State::Limit;
                }
            }
            State::Limit => {
                if self.proposal.q.val() > self.max_exposure.val() {
                    self.proposal.d.next = self.max_exposure.val();
                }
                self.state.d.next = State::Adjust;
            }
            State::Adjust => {
                self.state.d.next = State::Capture;
                if self.tries.q.val() == self.max_tries.val() {
                    self.state.d.next = State::Idle;
                }
            }
        }
    }
}
