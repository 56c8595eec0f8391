//! The byte queue loses and repeats nothing.
//!
//! Each byte that is taken in carries the next number, so the numbers must come out in order.

use luxgate_hdl::common::{ByteQueue, Register};
use luxgate_netlist::prelude::*;
use luxgate_toolkit::Property;

pub const PROPERTY: Property = Property {
    name: "queue-in-order",
    claim: "the byte queue gives every byte that it took, once and in order, and refuses one only when it is full",
    scope: "the byte queue, with room for 3 bytes, which are numbered modulo 8",
    harness: || Box::new(InOrder::new()),
    planted_bug: Some(("queue", "read_address.d = read_address.q - 1")),
};

const CAPACITY: u32 = 3;

#[derive(LogicBlock)]
struct InOrder {
    clock: Signal<In, Clock>,
    arrives: Signal<In, Bit>,
    ready: Signal<In, Bit>,
    assert_in_order: Signal<Out, Bit>,
    cover_overflow: Signal<Out, Bit>,
    queue: ByteQueue<2>,
    taken: Register<Bits<3>>,
    given: Register<Bits<3>>,
}

impl InOrder {
    fn new() -> Self {
        let (clock, arrives, ready, assert_in_order, cover_overflow, taken, given) = Default::default();
        Self {
            clock,
            arrives,
            ready,
            assert_in_order,
            cover_overflow,
            queue: ByteQueue::new(CAPACITY),
            taken,
            given,
        }
    }
}

impl Logic for InOrder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, queue);
        dff_setup!(self, clock, taken, given);
        self.queue.arrival.next = bit_cast::<8, 3>(self.taken.q.val());
        self.queue.arrives.next = self.arrives.val();
        self.queue.ready.next = self.ready.val();
        let overflows = self.queue.overflows.val();
        self.taken.d.next = self.taken.q.val() + (self.arrives.val() && !overflows);
        self.given.d.next = self.given.q.val() + (self.queue.valid.val() && self.ready.val());
        let held = self.taken.q.val() - self.given.q.val();
        let is_next = held.any() && self.queue.data.val() == bit_cast::<8, 3>(self.given.q.val());
        self.assert_in_order.next =
            (is_next || !self.queue.valid.val()) && (held == u64::from(CAPACITY) || !overflows);
        self.cover_overflow.next = overflows;
    }
}
