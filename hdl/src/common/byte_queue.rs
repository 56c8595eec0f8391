use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;

/// Keeps the bytes of a source that cannot wait, in a block RAM of `2^N` words.
///
/// The read port stays on the word that it fetched last, which is never the next to be written.
#[derive(LogicBlock)]
pub struct ByteQueue<const N: usize> {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// The byte that `arrives`.
    pub arrival: Signal<In, Bits<8>>,
    /// High for one cycle for each byte.
    pub arrives: Signal<In, Bit>,
    /// High with `arrives` if the byte finds no room.
    pub overflows: Signal<Out, Bit>,
    /// The oldest byte, while `valid` is high.
    pub data: Signal<Out, Bits<8>>,
    /// There is a byte.
    pub valid: Signal<Out, Bit>,
    /// Takes it.
    pub ready: Signal<In, Bit>,
    ram: RAM<Bits<8>, N>,
    capacity: Constant<Bits<N>>,
    stores: Signal<Local, Bit>,
    gives: Signal<Local, Bit>,
    count: Register<Bits<N>>,
    write_address: Register<Bits<N>>,
    read_address: Register<Bits<N>>,
    is_fetching: Register<Bit>,
    is_showing: Register<Bit>,
}

impl<const N: usize> ByteQueue<N> {
    /// `capacity` is the number of bytes that it keeps.
    ///
    /// # Panics
    /// If that is not less than `2^N`.
    pub fn new(capacity: u32) -> Self {
        assert!(u64::from(capacity) < 1 << N, "a ByteQueue<{N}> keeps fewer than 2^{N} bytes");
        with_defaults! {
            [clock, arrival, arrives, overflows, data, valid, ready],
            [ram, stores, gives, count, read_address, is_fetching, is_showing],
            capacity: constant(capacity),
            write_address: Register::starting_at(1.into()),
        }
    }
}

impl<const N: usize> Logic for ByteQueue<N> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count, write_address, read_address, is_fetching, is_showing);
        self.overflows.next = self.arrives.val() & (self.count.q.val() == self.capacity.val());
        self.stores.next = self.arrives.val() & (self.count.q.val() != self.capacity.val());
        self.gives.next = self.is_showing.q.val() & self.ready.val();

        self.ram.write_clock.next = self.clock.val();
        self.ram.write_address.next = self.write_address.q.val();
        self.ram.write_data.next = self.arrival.val();
        self.ram.write_enable.next = self.stores.val();
        self.ram.read_clock.next = self.clock.val();
        self.ram.read_address.next = self.read_address.q.val();
        self.data.next = self.ram.read_data.val();
        self.valid.next = self.is_showing.q.val();

        if self.stores.val() {
            self.write_address.d.next = self.write_address.q.val() + 1;
            if !self.gives.val() {
                self.count.d.next = self.count.q.val() + 1;
            }
        } else if self.gives.val() {
            self.count.d.next = self.count.q.val() - 1;
        }

        if self.is_showing.q.val() {
            self.is_showing.d.next = !self.ready.val();
        } else if self.is_fetching.q.val() {
            self.is_fetching.d.next = false;
            self.is_showing.d.next = true;
        } else if self.count.q.val().any() {
            self.read_address.d.next = self.read_address.q.val() + 1;
            self.is_fetching.d.next = true;
        }
    }
}
