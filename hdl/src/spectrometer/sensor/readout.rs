use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;
use crate::spectrometer::Config;

/// Asks for one conversion in each tick of a frame, and checks the pulse that ends it.
///
/// `sync` must be high in the one tick that `end_edge` names, and low in all from the first pixel
/// to the tick after that.
#[derive(LogicBlock)]
pub(super) struct Readout {
    pub clock: Signal<In, Clock>,
    /// High for one cycle in each tick, when VIDEO is valid.
    pub video_valid: Signal<In, Bit>,
    /// High with the `video_valid` of the first pixel.
    pub start: Signal<In, Bit>,
    pub pixels: Signal<In, Bits<10>>,
    pub sync: Signal<In, Bit>,
    /// High one cycle after `video_valid`, for each pixel.
    pub converts: Signal<Out, Bit>,
    /// High for one cycle at the end of a frame whose pulse was wrong.
    pub ends_badly: Signal<Out, Bit>,
    /// High again a tick or more after the last `converts`.
    pub is_idle: Signal<Out, Bit>,
    end_edge: Constant<Bits<10>>,
    steps: Register<Bit>,
    is_active: Register<Bit>,
    /// The ticks to the last one.
    left: Register<Bits<10>>,
    is_wrong: Register<Bit>,
}

impl Readout {
    pub fn new(config: &Config) -> Self {
        with_defaults! {
            [clock, video_valid, start, pixels, sync, converts, ends_badly, is_idle],
            [steps, is_active, left, is_wrong],
            end_edge: constant(config.end_edge),
        }
    }
}

impl Logic for Readout {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, steps, is_active, left, is_wrong);
        self.steps.d.next = self.video_valid.val();
        self.is_idle.next = !self.is_active.q.val();
        self.converts.next = false;
        self.ends_badly.next = false;
        if self.start.val() {
            self.is_active.d.next = true;
            self.is_wrong.d.next = false;
            self.left.d.next = self.pixels.val() + self.end_edge.val();
        } else if self.steps.q.val() & self.is_active.q.val() {
            self.converts.next = self.left.q.val() > self.end_edge.val();
            self.left.d.next = self.left.q.val() - 1;
            if self.sync.val() != (self.left.q.val() == 1) {
                self.is_wrong.d.next = true;
            }
            if !self.left.q.val().any() {
                self.ends_badly.next = self.is_wrong.q.val() | self.sync.val();
                self.is_active.d.next = false;
            }
        }
    }
}
