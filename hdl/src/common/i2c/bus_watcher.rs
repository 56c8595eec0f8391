use super::line_filter::LineFilter;
use super::time_limit::TimeLimit;
use crate::common::{Register, with_defaults};
use crate::prelude::*;

/// Another master that leaves SCL high for this long has gone without its STOP.
const DESERTED_MS: u64 = 1;

/// Filters both lines, and knows whether another master has the bus (UM10204, 3.1.4).
///
/// It has no reset, since another master's transaction goes on through ours.
#[derive(LogicBlock)]
pub(super) struct BusWatcher {
    pub clock: Signal<In, Clock>,
    pub scl_in: Signal<In, Bit>,
    pub sda_in: Signal<In, Bit>,
    /// What happens on the bus is this master's doing.
    pub is_ours: Signal<In, Bit>,
    /// This master has just lost the bus to another.
    pub lost: Signal<In, Bit>,
    pub scl: Signal<Out, Bit>,
    pub scl_fell: Signal<Out, Bit>,
    /// One cycle behind `scl`, so that data with no hold time is never seen to move before it.
    pub sda: Signal<Out, Bit>,
    /// No transaction is under way, SCL is high and SDA is steady.
    pub is_quiet: Signal<Out, Bit>,
    scl_filter: LineFilter,
    sda_filter: LineFilter,
    deserted: TimeLimit,
    sda_moved: Signal<Local, Bit>,
    /// Bit 0 is the newer.
    earlier_scl: Register<Bits<2>>,
    earlier_sda: Register<Bits<2>>,
    is_taken: Register<Bit>,
}

impl BusWatcher {
    pub fn new(clock_hz: u32, sync_stages: u32, debounce_cycles: u32) -> Self {
        with_defaults! {
            [clock, scl_in, sda_in, is_ours, lost, scl, scl_fell, sda, is_quiet, sda_moved, is_taken],
            scl_filter: LineFilter::new(sync_stages, debounce_cycles),
            sda_filter: LineFilter::new(sync_stages, debounce_cycles),
            deserted: TimeLimit::new(clock_hz, DESERTED_MS),
            earlier_scl: Register::starting_at(0b11.into()),
            earlier_sda: Register::starting_at(0b11.into()),
        }
    }
}

impl Logic for BusWatcher {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, scl_filter, sda_filter, deserted);
        dff_setup!(self, clock, earlier_scl, earlier_sda, is_taken);
        self.scl_filter.pin.next = self.scl_in.val();
        self.sda_filter.pin.next = self.sda_in.val();
        self.earlier_scl.d.next = (self.earlier_scl.q.val() << 1).replace_bit(0, self.scl_filter.level.val());
        self.earlier_sda.d.next = (self.earlier_sda.q.val() << 1).replace_bit(0, self.sda_filter.level.val());
        self.sda_moved.next = self.earlier_sda.q.val().xor();

        self.scl.next = self.scl_filter.level.val();
        self.scl_fell.next = self.earlier_scl.q.val().get_bit(0) & !self.scl_filter.level.val();
        self.sda.next = self.earlier_sda.q.val().get_bit(0);
        self.is_quiet.next = !self.is_taken.q.val() & self.scl_filter.level.val() & !self.sda_moved.val();

        self.deserted.condition.next = self.is_taken.q.val() & self.scl_filter.level.val();
        if self.lost.val() {
            self.is_taken.d.next = true;
        } else if self.is_ours.val() | self.deserted.reached.val() {
            self.is_taken.d.next = false;
        } else if self.sda_moved.val() & self.scl_filter.level.val() & self.earlier_scl.q.val().all() {
            // A START if SDA fell, and a STOP if it rose.
            self.is_taken.d.next = !self.earlier_sda.q.val().get_bit(0);
        }
    }
}
