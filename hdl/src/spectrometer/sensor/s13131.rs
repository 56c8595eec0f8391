use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;
use crate::spectrometer::Config;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Idle,
    Expose,
    AwaitVideo,
}

/// Exposes an S13131-512, which integrates for six ticks longer than ST is high.
///
/// The chip gives no sign before its first pixel, so the readout is timed from ST alone.
#[derive(LogicBlock)]
pub(super) struct S13131Driver {
    pub clock: Signal<In, Clock>,
    pub after_fall: Signal<In, Bit>,
    /// High until `exposes` has been.
    pub wants_frame: Signal<In, Bit>,
    pub exposes: Signal<Out, Bit>,
    /// At least 9.
    pub ticks: Signal<In, Bits<20>>,
    /// High with the `after_fall` of the first pixel.
    pub reads_out: Signal<Out, Bit>,
    pub is_idle: Signal<Out, Bit>,
    pub st: Signal<Out, Bit>,
    first_pixel_edge: Constant<Bits<20>>,
    state: Register<State>,
    left: Register<Bits<20>>,
    st_level: Register<Bit>,
}

impl S13131Driver {
    pub fn new(config: &Config) -> Self {
        with_defaults! {
            [clock, after_fall, wants_frame, exposes, ticks, reads_out, is_idle, st, state, left, st_level],
            first_pixel_edge: constant(config.first_pixel_edge),
        }
    }
}

impl Logic for S13131Driver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, left, st_level);
        self.st.next = self.st_level.q.val();
        self.is_idle.next = self.state.q.val() == State::Idle;
        self.exposes.next = false;
        self.reads_out.next = false;
        if self.after_fall.val() {
            self.left.d.next = self.left.q.val() - 1;
            match self.state.q.val() {
                State::Idle => {
                    self.left.d.next = self.ticks.val();
                    if self.wants_frame.val() {
                        self.exposes.next = true;
                        self.st_level.d.next = true;
                        self.state.d.next = State::Expose;
                    }
                }
                State::Expose => {
                    if self.left.q.val() == 7 {
                        self.st_level.d.next = false;
                        self.left.d.next = self.first_pixel_edge.val();
                        self.state.d.next = State::AwaitVideo;
                    }
                }
                State::AwaitVideo => {
                    if self.left.q.val() == 1 {
                        self.reads_out.next = true;
                        self.state.d.next = State::Idle;
                    }
                }
            }
        }
    }
}
