use super::word_register::WordRegister;
use super::{Config, registers as map};
use crate::common::{constant, with_defaults};
use crate::prelude::*;

/// The registers on the TCSR bus. Every index and bit position comes from the register map.
#[derive(LogicBlock)]
pub(super) struct TcsrRegisters {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub index: Signal<In, Bits<3>>,
    pub write: Signal<In, Bit>,
    pub byte_enables: Signal<In, Bits<4>>,
    pub write_data: Signal<In, Bits<32>>,
    /// Follows `index` in the same cycle.
    pub read_data: Signal<Out, Bits<32>>,
    /// `reset`, or the control register's own.
    pub block_reset: Signal<Out, Bit>,
    pub divider_code: Signal<Out, Bits<8>>,
    pub trigger_select: Signal<Out, Bits<4>>,
    pub marker_on: Signal<Out, Bit>,
    pub binary: Signal<Out, Bit>,
    pub pwm: Signal<Out, Bits<8>>,
    pub iref: Signal<Out, Bits<8>>,
    pub marker_mask: Signal<Out, Bits<32>>,
    pub busy: Signal<In, Bit>,
    pub sda: Signal<In, Bit>,
    pub scl: Signal<In, Bit>,
    pub arbitration_lost: Signal<In, Bits<32>>,
    pub not_acknowledged: Signal<In, Bits<32>>,
    pub read_back_errors: Signal<In, Bits<32>>,
    pub skipped_ids: Signal<In, Bits<32>>,
    pub time_outs: Signal<In, Bits<32>>,
    control: WordRegister,
    mask: WordRegister,
    control_index: Constant<Bits<3>>,
    marker_mask_index: Constant<Bits<3>>,
    arbitration_lost_index: Constant<Bits<3>>,
    not_acknowledged_index: Constant<Bits<3>>,
    read_back_errors_index: Constant<Bits<3>>,
    status_index: Constant<Bits<3>>,
    skipped_ids_index: Constant<Bits<3>>,
    time_outs_index: Constant<Bits<3>>,
    divider_at: Constant<Bits<5>>,
    trigger_at: Constant<Bits<5>>,
    marker_at: Constant<Bits<5>>,
    binary_at: Constant<Bits<5>>,
    reset_at: Constant<Bits<5>>,
    pwm_at: Constant<Bits<5>>,
    iref_at: Constant<Bits<5>>,
    busy_at: Constant<Bits<5>>,
    sda_at: Constant<Bits<5>>,
    scl_at: Constant<Bits<5>>,
}

impl TcsrRegisters {
    pub fn new(config: &Config) -> Self {
        with_defaults! {
            [clock, reset, index, write, byte_enables, write_data, read_data, block_reset, divider_code],
            [trigger_select, marker_on, binary, pwm, iref, marker_mask, busy, sda, scl, arbitration_lost],
            [not_acknowledged, read_back_errors, skipped_ids, time_outs],
            control: WordRegister::new(config.reset_value(&map::CONTROL)),
            mask: WordRegister::new(config.reset_value(&map::MARKER_MASK)),
            control_index: constant(map::CONTROL.index),
            marker_mask_index: constant(map::MARKER_MASK.index),
            arbitration_lost_index: constant(map::ARBITRATION_LOST.index),
            not_acknowledged_index: constant(map::NOT_ACKNOWLEDGED.index),
            read_back_errors_index: constant(map::READ_BACK_ERRORS.index),
            status_index: constant(map::STATUS.index),
            skipped_ids_index: constant(map::SKIPPED_IDS.index),
            time_outs_index: constant(map::TIME_OUTS.index),
            divider_at: constant(map::DIVIDER.shift),
            trigger_at: constant(map::TRIGGER.shift),
            marker_at: constant(map::MARKER.shift),
            binary_at: constant(map::BINARY.shift),
            reset_at: constant(map::RESET.shift),
            pwm_at: constant(map::PWM.shift),
            iref_at: constant(map::IREF.shift),
            busy_at: constant(map::BUSY.shift),
            sda_at: constant(map::SDA.shift),
            scl_at: constant(map::SCL.shift),
        }
    }
}

impl Logic for TcsrRegisters {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, control, mask);
        self.control.reset.next = self.reset.val();
        self.control.write.next = self.write.val() & (self.index.val() == self.control_index.val());
        self.control.byte_enables.next = self.byte_enables.val();
        self.control.data.next = self.write_data.val();
        self.mask.reset.next = self.reset.val();
        self.mask.write.next = self.write.val() & (self.index.val() == self.marker_mask_index.val());
        self.mask.byte_enables.next = self.byte_enables.val();
        self.mask.data.next = self.write_data.val();

        self.block_reset.next =
            self.reset.val() | self.control.value.val().get_bit(self.reset_at.val().index());
        self.divider_code.next = self.control.value.val().get_bits::<8>(self.divider_at.val().index());
        self.trigger_select.next = self.control.value.val().get_bits::<4>(self.trigger_at.val().index());
        self.marker_on.next = self.control.value.val().get_bit(self.marker_at.val().index());
        self.binary.next = self.control.value.val().get_bit(self.binary_at.val().index());
        self.pwm.next = self.control.value.val().get_bits::<8>(self.pwm_at.val().index());
        self.iref.next = self.control.value.val().get_bits::<8>(self.iref_at.val().index());
        self.marker_mask.next = self.mask.value.val();

        self.read_data.next = 0.into();
        if self.index.val() == self.control_index.val() {
            self.read_data.next = self.control.value.val();
        } else if self.index.val() == self.marker_mask_index.val() {
            self.read_data.next = self.mask.value.val();
        } else if self.index.val() == self.status_index.val() {
            self.read_data.next = bits::<32>(0)
                .replace_bit(self.busy_at.val().index(), self.busy.val() | self.block_reset.val())
                .replace_bit(self.sda_at.val().index(), self.sda.val())
                .replace_bit(self.scl_at.val().index(), self.scl.val());
        } else if self.index.val() == self.arbitration_lost_index.val() {
            self.read_data.next = self.arbitration_lost.val();
        } else if self.index.val() == self.not_acknowledged_index.val() {
            self.read_data.next = self.not_acknowledged.val();
        } else if self.index.val() == self.read_back_errors_index.val() {
            self.read_data.next = self.read_back_errors.val();
        } else if self.index.val() == self.skipped_ids_index.val() {
            self.read_data.next = self.skipped_ids.val();
        } else if self.index.val() == self.time_outs_index.val() {
            self.read_data.next = self.time_outs.val();
        }
    }
}
