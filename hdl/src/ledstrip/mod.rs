//! Shows an accelerator's pulse ID on an LED bar, through two PCA9955B on I2C.
//! `docs/ledstrip.md` gives the protocol.
//!
//! ```text
//! ID extractor -> trigger mux -> ID crossing -> Gray encoder -> marker -> sequencer -> I2C master
//!                                TCSR registers <- fault counters <-------------'
//! ```

mod config;
mod divider_decoder;
mod fault_counters;
#[allow(missing_docs)]
mod gray_encoder;
#[allow(missing_docs)]
mod id_crossing;
mod id_extractor;
mod layout_2021;
mod marker;
mod pca9955_sequencer;
pub mod registers;
mod standalone;
mod stream_checker;
mod tcsr_registers;
mod trigger_mux;
mod word_register;

pub use crate::common::I2cMaster;
use crate::common::{Optional, with_defaults};
use crate::prelude::*;
use crate::{ConfigError, Design, DesignClock};
pub use config::{Config, EVENT_CLOCK_HZ, Layout};
use divider_decoder::DividerDecoder;
use fault_counters::FaultCounters;
use gray_encoder::GrayEncoder;
use id_crossing::IdCrossing;
use id_extractor::IdExtractor;
use layout_2021::Layout2021;
use marker::Marker;
use pca9955_sequencer::Pca9955Sequencer;
pub use standalone::Standalone;
use stream_checker::StreamChecker;
use tcsr_registers::TcsrRegisters;
use trigger_mux::TriggerMux;

/// Sub-circuits that are tested or proved alone. They may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use super::gray_encoder::GrayEncoder;
    pub use super::id_crossing::IdCrossing;
}

/// As much of an ID as can reach the LEDs: bit 31 of its Gray code depends on bit 32.
type Id = Bits<33>;

/// The whole block. From power-up it leaves the bus alone until an ID is released.
#[derive(LogicBlock)]
pub struct LedStrip {
    /// The bus clock.
    pub tcsr_clk: Signal<In, Clock>,
    /// Synchronous reset, to the power-up state.
    pub tcsr_rst: Signal<In, Bit>,
    /// The register's index.
    pub tcsr_add: Optional<Signal<In, Bits<3>>>,
    /// It takes the place of `tcsr_add` with `layout=2021`, and has that name in the Verilog.
    pub tcsr_add_2021: Optional<Signal<In, Bits<4>>>,
    /// The data to write.
    pub tcsr_datw: Signal<In, Bits<32>>,
    /// Which of its bytes to write.
    pub tcsr_we: Signal<In, Bits<4>>,
    /// Writes at each edge at which it is high.
    pub tcsr_wr: Signal<In, Bit>,
    /// Has no effect, since reading changes nothing.
    pub tcsr_rd: Signal<In, Bit>,
    /// The register at `tcsr_add`, in the same cycle.
    pub tcsr_datr: Signal<Out, Bits<32>>,
    /// Always high.
    pub tcsr_ack: Signal<Out, Bit>,
    /// Always low.
    pub tcsr_err: Signal<Out, Bit>,
    /// The level of SCL, asynchronous.
    pub scl_in: Signal<In, Bit>,
    /// The level of SDA, asynchronous.
    pub sda_in: Signal<In, Bit>,
    /// Low to pull SCL low, and high to release it.
    pub scl_out: Signal<Out, Bit>,
    /// The same for SDA.
    pub sda_out: Signal<Out, Bit>,
    /// The event clock, which need have no relation to the bus clock.
    pub evr_clk: Signal<In, Clock>,
    /// A byte of the event receiver's stream.
    pub evr_data: Signal<In, Bits<8>>,
    /// Its address.
    pub evr_addr: Signal<In, Bits<11>>,
    /// High for one cycle for each byte.
    pub evr_valid: Signal<In, Bit>,
    /// The triggers, on the event clock.
    pub led_trig: Signal<In, Bits<16>>,
    registers: TcsrRegisters,
    extractor: IdExtractor,
    trigger: TriggerMux,
    crossing: IdCrossing,
    encoder: GrayEncoder,
    marker: Marker,
    sequencer: Pca9955Sequencer,
    decoder: DividerDecoder,
    master: I2cMaster,
    counters: FaultCounters,
    checker: Optional<StreamChecker>,
    layout_2021: Optional<Layout2021>,
    is_2021: Constant<Bit>,
}

impl Design for LedStrip {
    const NAME: &'static str = "ledstrip";
    const SUMMARY: &'static str = "An event receiver's pulse ID on an LED bar, over I2C";

    type Config = Config;

    fn new(config: &Config) -> Result<Self, ConfigError> {
        config.check()?;
        let is_2021 = config.layout == Layout::Of2021;
        Ok(with_defaults! {
            [tcsr_clk, tcsr_rst, tcsr_datw, tcsr_we, tcsr_wr, tcsr_rd, tcsr_datr, tcsr_ack],
            [tcsr_err, scl_in, sda_in, scl_out, sda_out, evr_clk, evr_data, evr_addr, evr_valid, led_trig],
            [crossing, encoder, marker, decoder, counters],
            tcsr_add: Optional::port(!is_2021),
            tcsr_add_2021: Optional::port(is_2021).named("tcsr_add"),
            checker: Optional::new(is_2021, StreamChecker::new(config)),
            layout_2021: Optional::new(is_2021, Layout2021::new(config)),
            is_2021: Constant::new(is_2021),
            registers: TcsrRegisters::new(config),
            extractor: IdExtractor::new(config),
            trigger: TriggerMux::new(config.fixed_triggers),
            sequencer: Pca9955Sequencer::new(config),
            master: I2cMaster::new(config.clock_hz, config.sync_stages, config.debounce_cycles)?,
        })
    }

    fn clocks(config: &Config) -> Vec<DesignClock> {
        let bus_inputs = &["tcsr_rst", "tcsr_add", "tcsr_datw", "tcsr_we", "tcsr_wr", "tcsr_rd"];
        let event_inputs = &["evr_data", "evr_addr", "evr_valid", "led_trig"];
        vec![
            DesignClock::new("tcsr_clk", config.clock_hz).with_inputs(bus_inputs),
            DesignClock::new("evr_clk", EVENT_CLOCK_HZ).with_inputs(event_inputs),
        ]
    }
}

impl Logic for LedStrip {
    #[hdl_gen]
    fn update(&mut self) {
        self.registers.clock.next = self.tcsr_clk.val();
        self.registers.reset.next = self.tcsr_rst.val();
        self.registers.write.next = self.tcsr_wr.val();
        self.registers.byte_enables.next = self.tcsr_we.val();
        self.registers.write_data.next = self.tcsr_datw.val();
        self.tcsr_datr.next = self.registers.read_data.val();
        self.tcsr_ack.next = true;
        self.tcsr_err.next = false;

        self.extractor.clock.next = self.evr_clk.val();
        self.extractor.data.next = self.evr_data.val();
        self.extractor.address.next = self.evr_addr.val();
        self.extractor.valid.next = self.evr_valid.val();

        if self.is_2021.val() {
            self.checker.clock.next = self.evr_clk.val();
            self.checker.data.next = self.evr_data.val();
            self.checker.address.next = self.evr_addr.val();
            self.checker.valid.next = self.evr_valid.val();
            self.extractor.valid.next = self.checker.passes.val();
            self.layout_2021.event_clock.next = self.evr_clk.val();
            self.layout_2021.events[0].next = self.checker.received.val();
            self.layout_2021.events[1].next = self.checker.out_of_sequence.val();
            self.layout_2021.events[2].next = self.checker.discarded.val();
            self.layout_2021.bus_clock.next = self.tcsr_clk.val();
            self.layout_2021.reset.next = self.tcsr_rst.val();
            self.layout_2021.index.next = self.tcsr_add_2021.val();
            self.registers.index.next = self.layout_2021.shared_index.val();
            self.layout_2021.shared_data.next = self.registers.read_data.val();
            self.tcsr_datr.next = self.layout_2021.read_data.val();
        } else {
            self.registers.index.next = self.tcsr_add.val();
        }

        self.trigger.bus_clock.next = self.tcsr_clk.val();
        self.trigger.select.next = self.registers.trigger_select.val();
        self.trigger.event_clock.next = self.evr_clk.val();
        self.trigger.reset.next = self.crossing.event_reset.val();
        self.trigger.triggers.next = self.led_trig.val();
        self.trigger.id.next = self.extractor.id.val();
        self.trigger.complete.next = self.extractor.complete.val();

        self.crossing.event_clock.next = self.evr_clk.val();
        self.crossing.released_id.next = self.trigger.released_id.val();
        self.crossing.released.next = self.trigger.released.val();
        self.crossing.bus_clock.next = self.tcsr_clk.val();
        self.crossing.reset.next = self.registers.block_reset.val();
        self.crossing.ready.next = self.sequencer.idle.val();

        self.encoder.id.next = self.crossing.id.val();
        self.encoder.binary.next = self.registers.binary.val();
        self.marker.code.next = self.encoder.code.val();
        self.marker.enable.next = self.registers.marker_on.val();
        self.marker.mask.next = self.registers.marker_mask.val();

        self.sequencer.clock.next = self.tcsr_clk.val();
        self.sequencer.reset.next = self.registers.block_reset.val();
        self.sequencer.pattern.next = self.marker.pattern.val();
        self.sequencer.pattern_valid.next = self.crossing.valid.val();
        self.sequencer.pwm.next = self.registers.pwm.val();
        self.sequencer.iref.next = self.registers.iref.val();
        self.sequencer.ready.next = self.master.ready.val();
        self.sequencer.done.next = self.master.done.val();
        self.sequencer.received.next = self.master.received.val();
        self.sequencer.not_acknowledged.next = self.master.not_acknowledged.val();
        self.sequencer.arbitration_lost.next = self.master.arbitration_lost.val();
        self.sequencer.timed_out.next = self.master.timed_out.val();

        self.decoder.clock.next = self.tcsr_clk.val();
        self.decoder.code.next = self.registers.divider_code.val();
        self.decoder.follow.next = self.sequencer.idle.val();

        self.master.clock.next = self.tcsr_clk.val();
        self.master.reset.next = self.registers.block_reset.val();
        self.master.divider.next = self.decoder.divider.val();
        self.master.data.next = self.sequencer.data.val();
        self.master.start.next = self.sequencer.start.val();
        self.master.read.next = self.sequencer.read.val();
        self.master.last.next = self.sequencer.last.val();
        self.master.stop.next = self.sequencer.stop.val();
        self.master.valid.next = self.sequencer.valid.val();
        self.master.scl_in.next = self.scl_in.val();
        self.master.sda_in.next = self.sda_in.val();
        self.scl_out.next = self.master.scl_out.val();
        self.sda_out.next = self.master.sda_out.val();

        self.counters.clock.next = self.tcsr_clk.val();
        self.counters.reset.next = self.registers.block_reset.val();
        self.counters.command_done.next = self.master.done.val();
        self.counters.arbitration_lost.next = self.master.arbitration_lost.val();
        self.counters.not_acknowledged.next = self.master.not_acknowledged.val();
        self.counters.timed_out.next = self.master.timed_out.val();
        self.counters.update_done.next = self.sequencer.finished.val();
        self.counters.errors.next = self.sequencer.errors.val();

        self.registers.busy.next = self.crossing.valid.val() | !self.sequencer.idle.val();
        self.registers.sda.next = self.master.sda.val();
        self.registers.scl.next = self.master.scl.val();
        self.registers.arbitration_lost.next = self.counters.losses.val();
        self.registers.not_acknowledged.next = self.counters.refusals.val();
        self.registers.read_back_errors.next = self.counters.read_back_errors.val();
        self.registers.skipped_ids.next = self.crossing.skipped.val();
        self.registers.time_outs.next = self.counters.time_outs.val();
    }
}
