//! What holds for the display whatever arrives on its SPI pins.

use luxgate_hdl::Design;
use luxgate_hdl::common::{Register, Synchronizer};
use luxgate_hdl::display::internal::{Masker, SpiCommunicator};
use luxgate_hdl::display::{Config, Display};
use luxgate_netlist::prelude::*;

use luxgate_toolkit::Property;

pub fn all() -> Vec<Property> {
    vec![
        Property {
            name: "dark-while-switching",
            claim: "the panel is dark whenever `row` or `latch` changes",
            scope: "the whole design, with its default options",
            harness: || Box::new(DarkWhileSwitching::new()),
            planted_bug: Some((
                "display.writer",
                "is_dark.d = (cycle + first_lit_cycle) >= {0, lit_cycles.q}",
            )),
        },
        Property {
            name: "image-pointer",
            claim: "the image pointer stays below 192, and a clock with ALT high resets it",
            scope: "the SPI receiver, as shipped",
            harness: || Box::new(ImagePointer::new()),
            planted_bug: Some(("spi", "address.d = address.q - 1")),
        },
        Property {
            name: "masker-truth-table",
            claim: "the masker follows its truth table, and passes the planes when it is off",
            scope: "the masker, as shipped",
            harness: || Box::<MaskerTruthTable>::default(),
            planted_bug: Some(("masker", "is_lit = !planes[1] & (planes[0] | (planes[2] | is_flipped.q))")),
        },
    ]
}

#[derive(LogicBlock)]
struct DarkWhileSwitching {
    clock: Signal<In, Clock>,
    mosi: Signal<In, Bit>,
    sclk: Signal<In, Bit>,
    alt: Signal<In, Bit>,
    assert_dark: Signal<Out, Bit>,
    cover_switch_after_light: Signal<Out, Bit>,
    display: Display,
    switches: Signal<Local, Bit>,
    last_row: Register<Bits<5>>,
    last_latch: Register<Bit>,
    was_lit: Register<Bit>,
    has_been_lit: Register<Bit>,
}

impl DarkWhileSwitching {
    fn new() -> Self {
        Self {
            clock: Signal::default(),
            mosi: Signal::default(),
            sclk: Signal::default(),
            alt: Signal::default(),
            assert_dark: Signal::default(),
            cover_switch_after_light: Signal::default(),
            display: Display::new(&Config::default()).expect("the defaults are valid"),
            switches: Signal::default(),
            last_row: Register::default(),
            last_latch: Register::default(),
            was_lit: Register::default(),
            has_been_lit: Register::default(),
        }
    }
}

impl Logic for DarkWhileSwitching {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, display);
        dff_setup!(self, clock, last_row, last_latch, was_lit, has_been_lit);
        self.display.mosi.next = self.mosi.val();
        self.display.sclk.next = self.sclk.val();
        self.display.alt.next = self.alt.val();
        self.display.ce_n.next = false;
        self.last_row.d.next = self.display.row.val();
        self.last_latch.d.next = self.display.latch.val();
        self.was_lit.d.next = !self.display.oe_n.val();
        self.has_been_lit.d.next = self.has_been_lit.q.val() | self.was_lit.q.val();
        self.switches.next = (self.display.row.val() != self.last_row.q.val())
            | (self.display.latch.val() != self.last_latch.q.val());
        self.assert_dark.next = !self.switches.val() | (self.display.oe_n.val() & !self.was_lit.q.val());
        self.cover_switch_after_light.next = self.switches.val() & self.has_been_lit.q.val();
    }
}

#[derive(LogicBlock)]
struct ImagePointer {
    clock: Signal<In, Clock>,
    mosi: Signal<In, Bit>,
    sclk: Signal<In, Bit>,
    alt: Signal<In, Bit>,
    assert_in_range: Signal<Out, Bit>,
    assert_reset: Signal<Out, Bit>,
    cover_reset_from_elsewhere: Signal<Out, Bit>,
    spi: SpiCommunicator,
    last_sclk: Register<Bit>,
    /// Delays a clock with ALT high by as much as the circuit's own inputs are delayed.
    clocked_with_alt: Synchronizer,
    must_be_reset: Register<Bit>,
}

impl ImagePointer {
    fn new() -> Self {
        Self {
            clock: Signal::default(),
            mosi: Signal::default(),
            sclk: Signal::default(),
            alt: Signal::default(),
            assert_in_range: Signal::default(),
            assert_reset: Signal::default(),
            cover_reset_from_elsewhere: Signal::default(),
            spi: SpiCommunicator::new(false),
            last_sclk: Register::default(),
            clocked_with_alt: Synchronizer::new(false),
            must_be_reset: Register::default(),
        }
    }
}

impl Logic for ImagePointer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, spi, clocked_with_alt);
        dff_setup!(self, clock, last_sclk, must_be_reset);
        self.spi.mosi.next = self.mosi.val();
        self.spi.sclk.next = self.sclk.val();
        self.spi.alt.next = self.alt.val();
        self.spi.ce_n.next = false;
        self.last_sclk.d.next = self.sclk.val();
        self.clocked_with_alt.raw.next = self.sclk.val() & !self.last_sclk.q.val() & self.alt.val();
        self.must_be_reset.d.next = self.clocked_with_alt.level.val();
        self.assert_in_range.next = self.spi.pointer.val() < 192;
        self.assert_reset.next = !self.must_be_reset.q.val() | (self.spi.pointer.val() == 0);
        self.cover_reset_from_elsewhere.next =
            self.clocked_with_alt.level.val() & self.spi.pointer.val().any();
    }
}

#[derive(LogicBlock, Default)]
struct MaskerTruthTable {
    clock: Signal<In, Clock>,
    enable: Signal<In, Bit>,
    phase: Signal<In, Bit>,
    sample: Signal<In, Bit>,
    planes: Signal<In, Bits<3>>,
    assert_pixel: Signal<Out, Bit>,
    cover_empty_pixel_lit: Signal<Out, Bit>,
    masker: Masker,
    /// Which of the eight combinations of planes are lit, or zero while the masker is off.
    table: Register<Bits<8>>,
}

impl Logic for MaskerTruthTable {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, masker);
        dff_setup!(self, clock, table);
        self.masker.enable.next = self.enable.val();
        self.masker.phase.next = self.phase.val();
        self.masker.sample.next = self.sample.val();
        self.masker.planes.next = self.planes.val();
        if self.sample.val() {
            if !self.enable.val() {
                self.table.d.next = 0.into();
            } else if self.phase.val() {
                self.table.d.next = 0b0010_0011.into();
            } else {
                self.table.d.next = 0b0011_0010.into();
            }
        }
        if !self.table.q.val().any() {
            self.assert_pixel.next = self.masker.pixel.val() == self.planes.val();
        } else if self.table.q.val().get_bit(self.planes.val().index()) {
            self.assert_pixel.next = self.masker.pixel.val() == 1;
        } else {
            self.assert_pixel.next = self.masker.pixel.val() == 0;
        }
        self.cover_empty_pixel_lit.next = !self.planes.val().any() & self.masker.pixel.val().any();
    }
}
