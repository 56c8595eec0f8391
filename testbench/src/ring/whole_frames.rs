//! The ring never draws a torn frame.
//!
//! Each frame is written in one value of its own, and the next in another. So a drawn frame is whole
//! exactly if all its LEDs are the same.

use luxgate_hdl::common::Register;
use luxgate_hdl::ring::Config;
use luxgate_hdl::ring::internal::FrameBuffer;
use luxgate_netlist::prelude::*;
use luxgate_toolkit::Property;

pub const PROPERTY: Property = Property {
    name: "never-torn",
    claim: "every LED of a drawn frame is from the same frame, however writing, dropping and drawing interleave",
    scope: "the frame buffer, with 2 LEDs",
    harness: || Box::new(NeverTorn::new()),
    planted_bug: Some(("frames", "read_led.d = read_led.q - 1")),
};

#[derive(LogicBlock)]
struct NeverTorn {
    clock: Signal<In, Clock>,
    write: Signal<In, Bit>,
    /// Ends the frame, which is kept or dropped.
    ends: Signal<In, Bit>,
    keeps: Signal<In, Bit>,
    next_mark: Signal<In, Bit>,
    may_start: Signal<In, Bit>,
    ready: Signal<In, Bit>,
    assert_one_frame: Signal<Out, Bit>,
    cover_second_led: Signal<Out, Bit>,
    frames: FrameBuffer,
    mark: Register<Bit>,
    drawn_mark: Register<Bit>,
    has_drawn: Register<Bit>,
}

impl NeverTorn {
    fn new() -> Self {
        let mut config = Config::default();
        config.leds = 2;
        let (clock, write, ends, keeps, next_mark, may_start, ready) = Default::default();
        let (assert_one_frame, cover_second_led, mark, drawn_mark, has_drawn) = Default::default();
        let frames = FrameBuffer::new(&config);
        Self {
            clock,
            write,
            ends,
            keeps,
            next_mark,
            may_start,
            ready,
            assert_one_frame,
            cover_second_led,
            frames,
            mark,
            drawn_mark,
            has_drawn,
        }
    }
}

impl Logic for NeverTorn {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, frames);
        dff_setup!(self, clock, mark, drawn_mark, has_drawn);
        self.frames.write_data.next = bits::<8>(0).replace_bit(0, self.mark.q.val());
        self.frames.has_white.next = false;
        self.frames.write.next = self.write.val() && !self.ends.val();
        self.frames.restart.next = self.ends.val() && !self.keeps.val();
        self.frames.commit.next = self.ends.val() && self.keeps.val();
        self.frames.without_last.next = false;
        self.frames.blank.next = false;
        self.frames.may_start.next = self.may_start.val();
        self.frames.ready.next = self.ready.val();
        if self.ends.val() {
            self.mark.d.next = self.next_mark.val();
        }

        let blue = self.frames.data.val().get_bit(16);
        let is_later_led = self.frames.valid.val() && self.has_drawn.q.val();
        self.assert_one_frame.next = !is_later_led || blue == self.drawn_mark.q.val();
        self.cover_second_led.next = is_later_led && blue;
        if self.frames.starts.val() {
            self.has_drawn.d.next = false;
        } else if self.frames.valid.val() && self.ready.val() {
            self.has_drawn.d.next = true;
            self.drawn_mark.d.next = blue;
        }
    }
}
