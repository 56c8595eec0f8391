use luxgate_netlist::prelude::*;

use super::frame_buffer::Led;
use super::{Config, White};
use crate::common::{Optional, Register, with_defaults};

/// The cycles from a new LED or colour to its byte.
const LATENCY: u64 = 4;

/// Turns each LED into the bytes that its chip takes: with its white, dimmed, and in its order.
#[derive(LogicBlock)]
pub(super) struct Mixer {
    pub clock: Signal<In, Clock>,
    pub led: Signal<In, Led>,
    pub led_valid: Signal<In, Bit>,
    pub led_ready: Signal<Out, Bit>,
    /// In 256ths. It counts only where there is a limit on the current.
    pub scale: Signal<In, Bits<9>>,
    pub data: Signal<Out, Bits<8>>,
    pub valid: Signal<Out, Bit>,
    pub ready: Signal<In, Bit>,
    place: Register<Bits<2>>,
    age: Register<Bits<3>>,
    least_of_two: Optional<Register<Bits<8>>>,
    least: Optional<Register<Bits<8>>>,
    level: Register<Bits<8>>,
    dimmed: Optional<Register<Bits<8>>>,
    /// The channel in each place: 0 is red, 1 green, 2 blue and 3 white.
    _order: Vec<usize>,
    _white: White,
    _dims: bool,
}

impl Mixer {
    pub fn new(config: &Config) -> Self {
        let mut order = config.channel_order.colours().to_vec();
        if config.rgbw {
            order.insert(config.white_position as usize - 1, 3);
        }
        let makes_white = matches!(config.white, White::Brighter | White::Accurate);
        with_defaults! {
            [clock, led, led_valid, led_ready, scale, data, valid, ready, place, age, level],
            least_of_two: Optional::new(makes_white, Register::default()),
            least: Optional::new(makes_white, Register::default()),
            dimmed: Optional::new(config.current_limit_ma > 0, Register::default()),
            _order: order,
            _white: config.white,
            _dims: config.current_limit_ma > 0,
        }
    }
}

impl Logic for Mixer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, place, age, level);
        let led = self.led.val();
        let mut made_white = bits::<8>(0);
        if self._white == White::Brighter || self._white == White::Accurate {
            dff_setup!(self, clock, least_of_two, least);
            self.least_of_two.d.next = led.get_bits::<8>(0).min(led.get_bits::<8>(8));
            self.least.d.next = self.least_of_two.q.val().min(led.get_bits::<8>(16));
            if !led.get_bit(32) {
                made_white = self.least.q.val();
            }
        }
        for place in 0..self._order.len() {
            if self.place.q.val() == place as u64 {
                let level = led.get_bits::<8>(8 * self._order[place]);
                if self._order[place] == 3 {
                    self.level.d.next = level | made_white;
                } else if self._white == White::Accurate {
                    self.level.d.next = level - made_white;
                } else {
                    self.level.d.next = level;
                }
            }
        }
        self.data.next = self.level.q.val();
        if self._dims {
            dff_setup!(self, clock, dimmed);
            let product = bit_cast::<16, 8>(self.level.q.val()) * bit_cast::<16, 9>(self.scale.val());
            self.dimmed.d.next = product.get_bits::<8>(8);
            self.data.next = self.dimmed.q.val();
        }

        self.valid.next = self.age.q.val() == LATENCY;
        self.led_ready.next = false;
        if !self.valid.val() {
            self.age.d.next = self.age.q.val() + self.led_valid.val();
        } else if self.ready.val() {
            self.age.d.next = 0.into();
            self.place.d.next = self.place.q.val() + 1;
            if self.place.q.val() == self._order.len() as u64 - 1 {
                self.place.d.next = 0.into();
                self.led_ready.next = true;
            }
        }
    }
}
