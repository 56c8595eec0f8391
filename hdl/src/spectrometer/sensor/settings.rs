use super::profile::Profile;
use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;
use crate::spectrometer::Command;

/// Binned, a gain of 1, and all five rows.
const FIRST_SENSOR_CONFIG: u64 = 0x01_01_1F;
const FIRST_EXPOSURE: u64 = 50;

/// What the host has set, each in the form in which it was sent.
#[derive(LogicBlock)]
pub(super) struct Settings {
    pub clock: Signal<In, Clock>,
    pub command: Signal<In, Command>,
    /// The last byte is lowest.
    pub arguments: Signal<In, Bits<88>>,
    /// High for one cycle if the command is accepted.
    pub apply: Signal<In, Bit>,
    /// Auto-exposure's next try, which `adopts` stores.
    pub found_exposure: Signal<In, Bits<16>>,
    pub adopts: Signal<In, Bit>,
    /// High for one cycle before each frame, which raises too short an exposure and ends a power-down.
    pub captures: Signal<In, Bit>,
    pub exposure: Signal<Out, Bits<16>>,
    /// The exposure times its scale, one cycle later.
    pub ticks: Signal<Out, Bits<20>>,
    pub sensor_config: Signal<Out, Bits<24>>,
    /// High in the cycle before a new `sensor_config`.
    pub reconfigures: Signal<Out, Bit>,
    pub powers_down: Signal<Out, Bit>,
    pub search: Signal<Out, Bits<88>>,
    /// With the present binning.
    pub pixels: Signal<Out, Bits<10>>,
    pub first_lit: Signal<Out, Bits<10>>,
    pixel_counts: [Constant<Bits<10>>; 2],
    first_lit_pixels: [Constant<Bits<10>>; 2],
    has_least_exposure: Constant<Bit>,
    least_exposure: Constant<Bits<16>>,
    is_too_short: Signal<Local, Bit>,
    counts: Register<Bits<16>>,
    is_tenfold: Register<Bit>,
    scaled: Register<Bits<20>>,
    programming: Register<Bits<24>>,
    is_powered_down: Register<Bit>,
    search_settings: Register<Bits<88>>,
}

impl Settings {
    pub fn new(profile: &Profile) -> Self {
        // The tries, the window, the target and its tolerance, and the longest exposure.
        let fields = [12, profile.first_lit[1], profile.pixels[1], 46_420, 3_277, 10_000];
        let search = fields.iter().fold(bits::<88>(0), |packed, &field| (packed << 16) | u64::from(field));
        with_defaults! {
            [clock, command, arguments, apply, found_exposure, adopts, captures, exposure, ticks],
            [sensor_config, reconfigures, powers_down, search, pixels, first_lit],
            [is_too_short, is_tenfold, scaled, is_powered_down],
            pixel_counts: profile.pixels.map(constant),
            first_lit_pixels: profile.first_lit.map(constant),
            has_least_exposure: Constant::new(profile.least_exposure > 0),
            least_exposure: constant(profile.least_exposure),
            counts: Register::starting_at(FIRST_EXPOSURE.into()),
            programming: Register::starting_at(FIRST_SENSOR_CONFIG.into()),
            search_settings: Register::starting_at(search),
        }
    }
}

impl Logic for Settings {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, counts, is_tenfold, scaled, programming, is_powered_down, search_settings);
        self.exposure.next = self.counts.q.val();
        self.ticks.next = self.scaled.q.val();
        self.sensor_config.next = self.programming.q.val();
        self.powers_down.next = self.is_powered_down.q.val();
        self.search.next = self.search_settings.q.val();
        if self.programming.q.val().get_bit(16) {
            self.pixels.next = self.pixel_counts[1].val();
            self.first_lit.next = self.first_lit_pixels[1].val();
        } else {
            self.pixels.next = self.pixel_counts[0].val();
            self.first_lit.next = self.first_lit_pixels[0].val();
        }
        if self.is_tenfold.q.val() {
            self.scaled.d.next = (bit_cast::<20, 16>(self.counts.q.val()) << 3)
                + (bit_cast::<20, 16>(self.counts.q.val()) << 1);
        } else {
            self.scaled.d.next = bit_cast::<20, 16>(self.counts.q.val());
        }

        self.reconfigures.next = false;
        if self.apply.val() {
            match self.command.val() {
                Command::SetSensorConfig => {
                    self.programming.d.next = self.arguments.val().get_bits::<24>(0);
                    self.reconfigures.next = true;
                }
                Command::SetExposure => self.counts.d.next = self.arguments.val().get_bits::<16>(0),
                Command::SetAutoExposeConfig => self.search_settings.d.next = self.arguments.val(),
                Command::SetPowerDown => self.is_powered_down.d.next = self.arguments.val().get_bit(0),
                Command::SetExposureScale => {
                    self.is_tenfold.d.next = self.arguments.val().get_bits::<8>(0) == 10
                }
                _ => {}
            }
        }
        if self.adopts.val() {
            self.counts.d.next = self.found_exposure.val();
        }
        self.is_too_short.next = false;
        if self.has_least_exposure.val() {
            self.is_too_short.next = self.counts.q.val() < self.least_exposure.val();
        }
        if self.captures.val() {
            self.is_powered_down.d.next = false;
            if self.is_too_short.val() {
                self.counts.d.next = self.least_exposure.val();
            }
        }
    }
}
