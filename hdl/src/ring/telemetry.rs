use super::timer::Timer;
use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;

/// Streams a record of 13 bytes at the end of each second. The counts stop at their largest values.
#[derive(LogicBlock)]
pub(super) struct Telemetry {
    pub clock: Signal<In, Clock>,
    /// Each of these three is counted in every cycle in which it is high.
    pub idle: Signal<In, Bit>,
    pub fault: Signal<In, Bit>,
    pub drawn: Signal<In, Bit>,
    pub data: Signal<Out, Bits<8>>,
    pub valid: Signal<Out, Bit>,
    pub ready: Signal<In, Bit>,
    clock_hz: Constant<Bits<32>>,
    second: Timer,
    /// So that the long path to a fault does not end in a counter.
    had_fault: Register<Bit>,
    idle_cycles: Register<Bits<28>>,
    faults: Register<Bits<16>>,
    frames: Register<Bits<8>>,
    /// The record's four fields.
    cycles_field: Register<Bits<32>>,
    idle_field: Register<Bits<28>>,
    faults_field: Register<Bits<16>>,
    frames_field: Register<Bits<8>>,
    /// Its bytes that are still to be sent.
    left: Register<Bits<4>>,
}

impl Telemetry {
    pub fn new(clock_hz: u32) -> Self {
        with_defaults! {
            [clock, idle, fault, drawn, data, valid, ready, had_fault, idle_cycles, faults, frames],
            [cycles_field, idle_field, faults_field, frames_field, left],
            clock_hz: constant(clock_hz),
            second: Timer::new(clock_hz.into()),
        }
    }
}

impl Logic for Telemetry {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, second);
        dff_setup!(
            self,
            clock,
            had_fault,
            idle_cycles,
            faults,
            frames,
            cycles_field,
            idle_field,
            faults_field,
            frames_field,
            left
        );
        self.second.restart.next = false;
        self.had_fault.d.next = self.fault.val();
        if self.idle.val() {
            self.idle_cycles.d.next = self.idle_cycles.q.val() + 1;
        }
        if self.had_fault.q.val() & !self.faults.q.val().all() {
            self.faults.d.next = self.faults.q.val() + 1;
        }
        if self.drawn.val() & !self.frames.q.val().all() {
            self.frames.d.next = self.frames.q.val() + 1;
        }

        self.valid.next = self.left.q.val().any();
        if self.second.expired.val() {
            self.cycles_field.d.next = self.cycles_field.q.val() + self.clock_hz.val();
            self.idle_field.d.next = self.idle_cycles.q.val();
            self.faults_field.d.next = self.faults.q.val();
            self.frames_field.d.next = self.frames.q.val();
            // What happens in this very cycle opens the next record.
            self.idle_cycles.d.next = bit_cast::<28, 1>(self.idle.val().into());
            self.faults.d.next = bit_cast::<16, 1>(self.had_fault.q.val().into());
            self.frames.d.next = bit_cast::<8, 1>(self.drawn.val().into());
            self.left.d.next = 13.into();
        } else if self.valid.val() & self.ready.val() {
            self.left.d.next = self.left.q.val() - 1;
        }

        match self.left.q.val().index() {
            13 => self.data.next = 0xAA.into(),
            12 => self.data.next = self.cycles_field.q.val().get_bits::<8>(0),
            11 => self.data.next = self.cycles_field.q.val().get_bits::<8>(8),
            10 => self.data.next = self.cycles_field.q.val().get_bits::<8>(16),
            9 => self.data.next = self.cycles_field.q.val().get_bits::<8>(24),
            8 => self.data.next = self.idle_field.q.val().get_bits::<8>(0),
            7 => self.data.next = self.idle_field.q.val().get_bits::<8>(8),
            6 => self.data.next = self.idle_field.q.val().get_bits::<8>(16),
            5 => self.data.next = self.idle_field.q.val().get_bits::<8>(24),
            4 => self.data.next = self.faults_field.q.val().get_bits::<8>(0),
            3 => self.data.next = self.faults_field.q.val().get_bits::<8>(8),
            2 => self.data.next = self.frames_field.q.val(),
            _ => self.data.next = 0x55.into(),
        }
    }
}
