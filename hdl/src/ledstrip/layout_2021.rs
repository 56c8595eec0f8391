use luxgate_netlist::prelude::*;

use super::Config;
use super::registers::{
    MAP, MAP_2021, RECEIVED_IDS, SEQUENCE_ERRORS, STATUS, STREAM_ERRORS, VERSION, WATCHDOG_ERRORS,
};
use crate::common::{Mailbox, Register, with_defaults};

/// The registers of the three events, in the order of `events`.
const COUNTERS: [u8; 3] = [RECEIVED_IDS.index, SEQUENCE_ERRORS.index, STREAM_ERRORS.index];

/// The index in the layout of 2020 of the register that has this one in that of 2021.
fn earlier_index(index: usize) -> Option<u64> {
    let name = MAP_2021.get(index).unwrap_or(&STATUS).name;
    MAP.iter().find(|register| register.name == name).map(|register| register.index.into())
}

/// The registers that the layout of 2021 adds, and the new places of the others.
///
/// Events are counted on the event clock only until the mailbox is free, and summed on the bus clock.
#[derive(LogicBlock)]
pub(super) struct Layout2021 {
    pub event_clock: Signal<In, Clock>,
    /// An ID is received, out of sequence, or discarded.
    pub events: [Signal<In, Bit>; 3],
    pub bus_clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub index: Signal<In, Bits<4>>,
    pub read_data: Signal<Out, Bits<32>>,
    /// To and from the registers that both layouts have.
    pub shared_index: Signal<Out, Bits<3>>,
    pub shared_data: Signal<In, Bits<32>>,
    unsent: [Register<Bits<16>>; 3],
    mailbox: Mailbox<Bits<48>>,
    counts: [Register<Bits<32>>; 3],
    silence: Register<Bits<32>>,
    watchdog_errors: Register<Bits<32>>,
    _watchdog_cycles: u64,
    _version: u64,
}

impl Layout2021 {
    pub fn new(config: &Config) -> Self {
        with_defaults! {
            [event_clock, events, bus_clock, reset, index, read_data, shared_index, shared_data, unsent],
            [mailbox, counts, silence, watchdog_errors],
            _watchdog_cycles: u64::from(config.watchdog_ms) * u64::from(config.clock_hz) / 1000,
            _version: config.reset_value(&VERSION).into(),
        }
    }
}

impl Logic for Layout2021 {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, bus_clock, silence, watchdog_errors);
        self.mailbox.send_clock.next = self.event_clock.val();
        self.mailbox.receive_clock.next = self.bus_clock.val();
        let index = self.index.val();
        // A register that cannot be written stands in for those of this layout alone.
        self.shared_index.next = bits::<3>(u64::from(STATUS.index));
        for new in 0..16 {
            if index == new as u64 {
                self.shared_index.next = bits::<3>(earlier_index(new).unwrap_or(STATUS.index.into()));
            }
        }
        self.read_data.next = self.shared_data.val();
        if index == u64::from(VERSION.index) {
            self.read_data.next = bits::<32>(self._version);
        } else if index == u64::from(WATCHDOG_ERRORS.index) {
            self.read_data.next = self.watchdog_errors.q.val();
        }

        let mut letter = bits::<48>(0);
        for (event, register) in COUNTERS.into_iter().enumerate() {
            let unsent = self.unsent[event].q.val();
            letter = letter | bit_cast::<48, 16>(unsent) << (16 * event as u64);
            self.unsent[event].clock.next = self.event_clock.val();
            let kept = if self.mailbox.ready.val() { bits::<16>(0) } else { unsent };
            self.unsent[event].d.next = kept + self.events[event].val();

            let count = self.counts[event].q.val();
            self.counts[event].clock.next = self.bus_clock.val();
            self.counts[event].d.next = count;
            if self.reset.val() {
                self.counts[event].d.next = 0.into();
            } else if self.mailbox.arrived.val() {
                let news = self.mailbox.received.val().get_bits::<16>(16 * event);
                self.counts[event].d.next = count + bit_cast::<32, 16>(news);
            }
            if index == u64::from(register) {
                self.read_data.next = count;
            }
        }
        self.mailbox.data.next = letter;
        self.mailbox.valid.next = letter.any();

        if self._watchdog_cycles > 0 {
            let has_id = self.mailbox.arrived.val() && self.mailbox.received.val().get_bits::<16>(0).any();
            let is_over = self.silence.q.val() == self._watchdog_cycles - 1;
            self.silence.d.next = self.silence.q.val() + 1;
            if has_id || is_over || self.reset.val() {
                self.silence.d.next = 0.into();
            }
            if self.reset.val() {
                self.watchdog_errors.d.next = 0.into();
            } else if is_over && !has_id {
                self.watchdog_errors.d.next = self.watchdog_errors.q.val() + 1;
            }
        }
    }
}
