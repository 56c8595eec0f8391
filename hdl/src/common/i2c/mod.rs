//! An I2C master, after NXP's UM10204. The byte layer is here, and the bit layer below it.

mod bit_layer;
mod bus_watcher;
mod line_filter;
mod phase_timer;
mod time_limit;

use std::ops::RangeInclusive;

use crate::ConfigError;
use crate::common::{Register, with_defaults};
use crate::prelude::*;
use bit_layer::{BitLayer, Symbol};
use line_filter::LineFilter;
use phase_timer::PhaseTimer;

pub(crate) const SYNC_STAGES: RangeInclusive<u32> = 2..=8;
pub(crate) const DEBOUNCE_CYCLES: RangeInclusive<u32> = 0..=255;

/// The least divider that a master with this input filter runs at.
pub(crate) fn least_divider(sync_stages: u32, debounce_cycles: u32) -> u32 {
    PhaseTimer::least_divider(LineFilter::latency(sync_stages, debounce_cycles))
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Stage {
    Idle,
    Start,
    Byte,
    Acknowledge,
    Stop,
}

/// An I2C master for Standard-mode, Fast-mode and Fast-mode Plus, which may share its bus.
///
/// Each command moves one byte. Commands are a stream, and each ends in one pulse of `done`. Between
/// the commands of a transaction the master holds SCL low; one that comes in the cycle after `done`
/// costs no time. To read one byte from register 2 of the target at address 5:
///
/// | `data` | `start` | `read` | `last` | `stop` | On the bus |
/// |---|---|---|---|---|---|
/// | 0x0A | 1 | | | | `S 0A` |
/// | 0x02 | | | | | `02` |
/// | 0x0B | 1 | | | | `Sr 0B` |
/// | | | 1 | 1 | 1 | the byte, no acknowledge, `P` |
///
/// Any fault ends the transaction. The master waits for a stretched clock at any bit and for a free
/// bus before a START, and it clears a bus whose SDA is held low. High-speed mode is not supported.
///
/// ```
/// let master = luxgate_hdl::common::I2cMaster::new(50_000_000, 2, 3)?;
/// # Ok::<(), luxgate_hdl::ConfigError>(())
/// ```
#[derive(LogicBlock)]
pub struct I2cMaster {
    /// The clock of everything but `scl_in` and `sda_in`.
    pub clock: Signal<In, Clock>,
    /// Releases both lines at the next edge, and drops the command with no `done`.
    pub reset: Signal<In, Bit>,
    /// A quarter of the SCL period, in cycles. One that is too small for the input filter is raised.
    /// It must be steady from a transaction's first `valid` to its last `done`.
    pub divider: Signal<In, Bits<16>>,
    /// The byte to write.
    pub data: Signal<In, Bits<8>>,
    /// Send a repeated START first. A transaction's first byte always gets a START.
    pub start: Signal<In, Bit>,
    /// Read the byte.
    pub read: Signal<In, Bit>,
    /// Do not acknowledge the byte that is read.
    pub last: Signal<In, Bit>,
    /// Send a STOP afterwards.
    pub stop: Signal<In, Bit>,
    /// There is a command.
    pub valid: Signal<In, Bit>,
    /// High while no command is under way, which is when one is taken.
    pub ready: Signal<Out, Bit>,
    /// High for one cycle at the end of a command. The next four hold until another is taken.
    pub done: Signal<Out, Bit>,
    /// The byte that was on the bus.
    pub received: Signal<Out, Bits<8>>,
    /// A written byte was not acknowledged, so a STOP was sent.
    pub not_acknowledged: Signal<Out, Bit>,
    /// Another master won the bus, so both lines were released.
    pub arbitration_lost: Signal<Out, Bit>,
    /// SCL was held low for 25 ms, or SDA through a bus clear, so both lines were released.
    pub timed_out: Signal<Out, Bit>,
    /// The level of SCL, asynchronous.
    pub scl_in: Signal<In, Bit>,
    /// The level of SDA, asynchronous.
    pub sda_in: Signal<In, Bit>,
    /// Low to pull SCL low. It comes straight from a register, and is high from power-up.
    pub scl_out: Signal<Out, Bit>,
    /// The same for SDA.
    pub sda_out: Signal<Out, Bit>,
    /// SCL after the input filter.
    pub scl: Signal<Out, Bit>,
    /// SDA after the input filter.
    pub sda: Signal<Out, Bit>,
    bit_layer: BitLayer,
    stage: Register<Stage>,
    shift: Register<Bits<8>>,
    bits_moved: Register<Bits<3>>,
    is_read: Register<Bit>,
    is_last: Register<Bit>,
    must_stop: Register<Bit>,
    is_done: Register<Bit>,
    was_refused: Register<Bit>,
    has_lost: Register<Bit>,
    has_timed_out: Register<Bit>,
}

impl I2cMaster {
    /// Each line passes `sync_stages` flip-flops, and then a filter that ignores any pulse of up to
    /// `debounce_cycles`. UM10204 asks for 50 ns.
    ///
    /// # Errors
    /// `sync_stages` is not from 2 to 8, or `debounce_cycles` is over 255.
    pub fn new(clock_hz: u32, sync_stages: u32, debounce_cycles: u32) -> Result<Self, ConfigError> {
        for (key, value, range) in
            [("sync_stages", sync_stages, SYNC_STAGES), ("debounce_cycles", debounce_cycles, DEBOUNCE_CYCLES)]
        {
            if !range.contains(&value) {
                let allowed = format!("{} to {}", range.start(), range.end());
                return Err(ConfigError::invalid(key, &value.to_string(), &allowed));
            }
        }
        Ok(with_defaults! {
            [clock, reset, divider, data, start, read, last, stop, valid, ready, done, received],
            [not_acknowledged, arbitration_lost, timed_out, scl_in, sda_in, scl_out, sda_out, scl, sda],
            [stage, shift, bits_moved, is_read, is_last, must_stop, is_done, was_refused, has_lost],
            [has_timed_out],
            bit_layer: BitLayer::new(clock_hz, sync_stages, debounce_cycles),
        })
    }
}

impl Logic for I2cMaster {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, bit_layer);
        dff_setup!(self, clock, stage, shift, bits_moved, is_read, is_last, must_stop);
        dff_setup!(self, clock, is_done, was_refused, has_lost, has_timed_out);
        self.bit_layer.reset.next = self.reset.val();
        self.bit_layer.divider.next = self.divider.val();
        self.bit_layer.scl_in.next = self.scl_in.val();
        self.bit_layer.sda_in.next = self.sda_in.val();
        self.scl_out.next = self.bit_layer.scl_out.val();
        self.sda_out.next = self.bit_layer.sda_out.val();
        self.scl.next = self.bit_layer.scl.val();
        self.sda.next = self.bit_layer.sda.val();
        self.ready.next = self.stage.q.val() == Stage::Idle;
        self.done.next = self.is_done.q.val();
        self.received.next = self.shift.q.val();
        self.not_acknowledged.next = self.was_refused.q.val();
        self.arbitration_lost.next = self.has_lost.q.val();
        self.timed_out.next = self.has_timed_out.q.val();

        self.bit_layer.symbol.next = Symbol::Send;
        self.bit_layer.level.next = self.shift.q.val().get_bit(7);
        match self.stage.q.val() {
            Stage::Idle => self.bit_layer.symbol.next = Symbol::Nothing,
            Stage::Start => self.bit_layer.symbol.next = Symbol::Start,
            Stage::Byte => {
                if self.is_read.q.val() {
                    self.bit_layer.symbol.next = Symbol::Receive;
                }
            }
            Stage::Acknowledge => {
                self.bit_layer.level.next = self.is_last.q.val();
                if !self.is_read.q.val() {
                    self.bit_layer.symbol.next = Symbol::Receive;
                }
            }
            Stage::Stop => self.bit_layer.symbol.next = Symbol::Stop,
        }

        self.is_done.d.next = false;
        if self.stage.q.val() == Stage::Idle {
            if self.valid.val() {
                self.shift.d.next = self.data.val();
                self.bits_moved.d.next = 0.into();
                self.is_read.d.next = self.read.val();
                self.is_last.d.next = self.last.val();
                self.must_stop.d.next = self.stop.val();
                self.was_refused.d.next = false;
                if self.start.val() | !self.bit_layer.has_bus.val() {
                    self.stage.d.next = Stage::Start;
                } else {
                    self.stage.d.next = Stage::Byte;
                }
            }
        } else if self.bit_layer.done.val() {
            self.has_lost.d.next = self.bit_layer.lost.val();
            self.has_timed_out.d.next = self.bit_layer.timed_out.val();
            if !self.bit_layer.has_bus.val() {
                // After a STOP, or a fault.
                self.is_done.d.next = true;
                self.stage.d.next = Stage::Idle;
            } else if self.stage.q.val() == Stage::Start {
                self.stage.d.next = Stage::Byte;
            } else if self.stage.q.val() == Stage::Byte {
                self.shift.d.next = (self.shift.q.val() << 1).replace_bit(0, self.bit_layer.received.val());
                self.bits_moved.d.next = self.bits_moved.q.val() + 1;
                if self.bits_moved.q.val().all() {
                    self.stage.d.next = Stage::Acknowledge;
                }
            } else if !self.is_read.q.val() & self.bit_layer.received.val() {
                self.was_refused.d.next = true;
                self.stage.d.next = Stage::Stop;
            } else if self.must_stop.q.val() {
                self.stage.d.next = Stage::Stop;
            } else {
                self.is_done.d.next = true;
                self.stage.d.next = Stage::Idle;
            }
        }

        if self.reset.val() {
            self.is_done.d.next = false;
            self.stage.d.next = Stage::Idle;
        }
    }
}
