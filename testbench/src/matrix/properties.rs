//! What holds for the matrix whatever comes over SPI.

use luxgate_hdl::common::Register;
use luxgate_hdl::matrix::Config;
use luxgate_hdl::matrix::internal::{Receiver, Scanner};
use luxgate_netlist::prelude::*;
use luxgate_toolkit::Property;

const SCOPE: &str = "the receiver and the scanner with any bytes, for 16 x 8 pixels of 2 planes";

pub const PROPERTIES: &[Property] = &[
    Property {
        name: "one-picture",
        claim: "no refresh shows two pictures: the buffers swap only between refreshes, and a frame that waits is not written",
        scope: SCOPE,
        harness: || Box::new(Watched::new(Claim::OnePicture)),
        planted_bug: Some((
            "scanner",
            "read_address = {(index << 2)[16:2], shifter.is_bottom, is_latching.q}",
        )),
    },
    Property {
        name: "switches-in-the-dark",
        claim: "the panel is dark whenever `row` or `latch` changes",
        scope: "the scanner, for 16 x 8 pixels of 2 planes, with serial rows and an FM6126A",
        harness: || Box::new(Watched::new(Claim::Dark)),
        planted_bug: Some(("scanner", "if !shifter.is_busy | light.is_over")),
    },
];

#[derive(Clone, Copy, PartialEq)]
enum Claim {
    OnePicture,
    Dark,
}

#[derive(LogicBlock)]
struct Watched {
    clock: Signal<In, Clock>,
    byte: Signal<In, Bits<8>>,
    valid: Signal<In, Bit>,
    is_command: Signal<In, Bit>,
    /// Stands for a frame with a right check, which a solver would take too long to find.
    has_frame: Signal<In, Bit>,
    assert_claim: Signal<Out, Bit>,
    cover_it_matters: Signal<Out, Bit>,
    receiver: Receiver,
    scanner: Scanner,
    front: Register<Bit>,
    /// The latch pulses of this refresh so far.
    planes: Register<Bits<3>>,
    row: Register<Bits<5>>,
    latch: Register<Bit>,
    was_lit: Register<Bit>,
    _claim: Claim,
}

impl Watched {
    fn new(claim: Claim) -> Self {
        let mut config = Config::default();
        (config.rows, config.cols, config.bits, config.lsb_ns) = (8, 16, 2, Some(50));
        if claim == Claim::Dark {
            (config.row_address_type, config.panel, config.lsb_ns) =
                (3, luxgate_hdl::matrix::Panel::Fm6126a, Some(500));
        }
        let (clock, byte, valid, is_command, has_frame, assert_claim, cover_it_matters) = Default::default();
        let (front, planes, row, latch, was_lit) = Default::default();
        Self {
            clock,
            byte,
            valid,
            is_command,
            has_frame,
            assert_claim,
            cover_it_matters,
            receiver: Receiver::new(&config),
            scanner: Scanner::new(&config),
            front,
            planes,
            row,
            latch,
            was_lit,
            _claim: claim,
        }
    }
}

impl Logic for Watched {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, receiver, scanner);
        dff_setup!(self, clock, front, planes, row, latch, was_lit);
        self.receiver.byte.next = self.byte.val();
        self.receiver.valid.next = self.valid.val();
        self.receiver.is_command.next = self.is_command.val();
        self.receiver.swapped.next = self.scanner.swaps.val();
        self.scanner.is_waiting.next = self.has_frame.val();
        self.scanner.brightness.next = self.byte.val();
        self.scanner.lines.next = 0.into();

        let latch = self.scanner.latch.val();
        let is_lit = !self.scanner.oe_n.val();
        self.front.d.next = self.scanner.read_address.val().get_bit(0);
        self.planes.d.next = self.planes.q.val() + (latch && !self.latch.q.val());
        self.row.d.next = self.scanner.row.val();
        self.latch.d.next = latch;
        self.was_lit.d.next = is_lit;
        if self._claim == Claim::OnePicture {
            // Four addresses of two planes make eight pulses.
            let swaps = self.front.d.val() != self.front.q.val();
            let overwrites = self.receiver.write.val() && self.receiver.is_waiting.val();
            let is_between = self.planes.q.val() == 0 && self.scanner.read_address.val() < 2;
            self.assert_claim.next = (is_between || !swaps) && !overwrites;
            self.cover_it_matters.next = swaps && self.scanner.refreshes.val() > 1;
        } else {
            let switches = self.scanner.row.val() != self.row.q.val() || latch != self.latch.q.val();
            self.assert_claim.next = !(switches && (is_lit || self.was_lit.q.val()));
            self.cover_it_matters.next = is_lit;
        }
    }
}
