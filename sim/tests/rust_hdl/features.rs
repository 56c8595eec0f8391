//! The parts of the language that the widgets and the random expressions leave out.

use luxgate_sim::{Bench, FromWords, Setup, Time};
use rust_hdl::prelude::*;

use crate::support::{Result, bench, differential, shake};

differential!(
    structs_and_states,
    values_need_no_handle,
    a_register_on_the_falling_edge,
    interfaces_arrays_and_vectors,
    two_buffers_share_a_bus
);

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Operation {
    Keep,
    Add,
    Negate,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Order {
    tag: Bits<3>,
    amount: Bits<70>,
}

impl FromWords for Order {
    fn from_words(words: &[u64]) -> Self {
        let bits = Bits::<73>::from_words(words);
        Self { tag: bits.get_bits(0), amount: bits.get_bits(3) }
    }
}

#[derive(LogicBlock, Default)]
struct Ledger {
    clock: Signal<In, Clock>,
    order: Signal<In, Order>,
    receipt: Signal<Out, Order>,
    doing: Signal<Out, Operation>,
    is_negative: Signal<Out, Bit>,
    operation: DFF<Operation>,
    last: DFF<Order>,
    total: DFF<Signed<70>>,
}

impl Logic for Ledger {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, operation, last, total);
        self.last.d.next = self.order.val();
        match self.order.val().tag.index() {
            0 => self.operation.d.next = Operation::Keep,
            1 => self.operation.d.next = Operation::Negate,
            _ => self.operation.d.next = Operation::Add,
        }
        match self.operation.q.val() {
            Operation::Keep => {}
            Operation::Add => self.total.d.next = self.total.q.val() + signed_cast(self.last.q.val().amount),
            Operation::Negate => self.total.d.next = -self.total.q.val(),
        }
        self.receipt.next.tag = self.last.q.val().tag;
        self.receipt.next.amount = unsigned_cast(self.total.q.val());
        self.doing.next = self.operation.q.val();
        self.is_negative.next = self.total.q.val() < signed_cast(self.last.q.val().amount);
    }
}

fn structs_and_states(setup: &Setup) -> Result {
    shake(bench!(Ledger::default(), setup; clock; order), 1000, &[], |_, value| value)
}

fn values_need_no_handle(setup: &Setup) -> Result {
    let mut bench = Bench::new(Ledger::default(), setup)?;
    let clock = bench.clock(|d| &mut d.clock, Time::ns(10));
    let (doing, receipt) = (bench.output(|d| &mut d.doing), bench.output(|d| &mut d.receipt));
    bench.set_value(|d| &mut d.order, Order { tag: 5.into(), amount: bits::<70>(3) << 67 });
    bench.tick(clock, 3)?;
    assert!(bench.has_value(doing, Operation::Add) && !bench.has_value(doing, Operation::Keep));
    assert!(bench.has_value(receipt, Order { tag: 5.into(), amount: bits::<70>(6) << 67 }));
    Ok(())
}

#[derive(LogicBlock, Default)]
struct BothEdges {
    clock: Signal<In, Clock>,
    a: Signal<In, Bits<8>>,
    y: Signal<Out, Bits<8>>,
    rising: DFF<Bits<8>>,
    falling: DFF<Bits<8>>,
}

impl Logic for BothEdges {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, rising);
        self.falling.clock.next = !self.clock.val();
        self.rising.d.next = self.a.val() ^ self.falling.q.val();
        self.falling.d.next = self.rising.q.val() + self.falling.q.val();
        self.y.next = self.falling.q.val();
    }
}

fn a_register_on_the_falling_edge(setup: &Setup) -> Result {
    shake(bench!(BothEdges::default(), setup; clock; a), 200, &[], |_, value| value)
}

#[derive(LogicInterface, Default)]
#[join = "Downstream"]
struct Upstream {
    data: Signal<In, Bits<8>>,
    stall: Signal<Out, Bit>,
}

#[derive(LogicInterface, Default)]
#[join = "Upstream"]
struct Downstream {
    data: Signal<Out, Bits<8>>,
    stall: Signal<In, Bit>,
}

#[derive(LogicBlock)]
struct Stage {
    clock: Signal<In, Clock>,
    from: Upstream,
    to: Downstream,
    held: DFF<Bits<8>>,
    step: Constant<Bits<8>>,
}

fn stage(step: u64) -> Stage {
    let (from, to) = Default::default();
    Stage { clock: Signal::default(), from, to, held: DFF::default(), step: Constant::new(step.into()) }
}

impl Logic for Stage {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held);
        if !self.to.stall.val() {
            self.held.d.next = self.from.data.val() + self.step.val();
        }
        self.from.stall.next = self.to.stall.val();
        self.to.data.next = self.held.q.val();
    }
}

#[derive(LogicBlock)]
struct Pipeline {
    clock: Signal<In, Clock>,
    from: Upstream,
    to: Downstream,
    taps: [Signal<Out, Bits<8>>; 3],
    first: Stage,
    second: Stage,
    delays: Vec<DFF<Bits<8>>>,
}

impl Logic for Pipeline {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, first, second);
        Upstream::link(&mut self.from, &mut self.first.from);
        Downstream::join(&mut self.first.to, &mut self.second.from);
        Downstream::link(&mut self.to, &mut self.second.to);
        self.delays[0].d.next = self.from.data.val();
        for i in 1..self.delays.len() {
            self.delays[i].d.next = self.delays[i - 1].q.val();
        }
        for i in 0..3 {
            self.delays[i].clock.next = self.clock.val();
            self.taps[i].next = self.delays[i].q.val();
        }
    }
}

fn interfaces_arrays_and_vectors(setup: &Setup) -> Result {
    let (clock, from, to, taps) = Default::default();
    let pipeline = Pipeline {
        clock,
        from,
        to,
        taps,
        first: stage(1),
        second: stage(40),
        delays: vec![DFF::default(); 3],
    };
    shake(bench!(pipeline, setup; clock; from.data, to.stall), 500, &[], |_, value| value)
}

#[derive(LogicBlock, Default)]
struct SharedBus {
    left_speaks: Signal<In, Bit>,
    word: Signal<In, Bits<8>>,
    heard: Signal<Out, Bits<8>>,
    left: TristateBuffer<Bits<8>>,
    right: TristateBuffer<Bits<8>>,
}

impl Logic for SharedBus {
    #[hdl_gen]
    fn update(&mut self) {
        Signal::<InOut, Bits<8>>::join(&mut self.left.bus, &mut self.right.bus);
        self.left.write_enable.next = self.left_speaks.val();
        self.right.write_enable.next = !self.left_speaks.val();
        self.left.write_data.next = self.word.val();
        self.right.write_data.next = !self.word.val();
        self.heard.next = self.left.read_data.val() & self.right.read_data.val();
    }
}

fn two_buffers_share_a_bus(setup: &Setup) -> Result {
    let mut bench = Bench::new(SharedBus::default(), setup)?;
    let (left_speaks, word) = (bench.input(|d| &mut d.left_speaks), bench.input(|d| &mut d.word));
    let heard = bench.output(|d| &mut d.heard);
    bench.set(word, 0x12);
    assert_eq!(bench.get(heard), 0xED);
    bench.set(left_speaks, true);
    assert_eq!(bench.get(heard), 0x12);
    bench.finish()
}
