//! Arrays of flip-flops, which the jit reads and writes by index, against their Rust.

use luxgate_netlist::prelude::*;
use luxgate_sim::{Bench, Engine, Error, Setup, Skipping, Time};
use rand::Rng;

#[derive(LogicBlock, Default)]
struct File {
    clocks: [Signal<In, Clock>; 2],
    word: Signal<In, Bits<16>>,
    shown: Signal<Out, Bits<8>>,
    direct: Signal<Out, Bits<8>>,
    elements: [DFF<Bits<8>>; 8],
    read: DFF<Bits<8>>,
    count: DFF<Bits<12>>,
    /// Each bit chooses a way in which it is built.
    _shape: usize,
}

impl Logic for File {
    #[hdl_gen]
    fn update(&mut self) {
        let (word, count) = (self.word.val(), self.count.q.val());
        self.count.clock.next = self.clocks[0].val();
        self.count.d.next = count + 1;
        let to = if self._shape & 1 == 0 { word.get_bits::<3>(0) } else { count.get_bits::<3>(5) };
        let from = self.elements[word.get_bits::<3>(3).index()].q.val();
        let data = match self._shape >> 1 & 3 {
            0 => word.get_bits::<8>(8),
            1 => self.elements[to.index()].q.val() + 1,
            2 => from ^ self.elements[5].q.val() ^ word.get_bits::<8>(8),
            _ => self.read.q.val() + count.get_bits::<8>(4),
        };
        for index in 0..8 {
            self.elements[index].clock.next = self.clocks[0].val();
            self.elements[index].d.next = self.elements[index].q.val();
            if (self._shape & 8 == 0 || word.get_bit(6)) && to == index as u64 {
                self.elements[index].d.next = data;
            }
        }
        self.read.clock.next = self.clocks[self._shape >> 4].val();
        self.read.d.next = from + self.elements[0].q.val();
        self.shown.next = self.read.q.val();
        self.direct.next = from;
    }
}

#[test]
fn each_shape_does_what_its_rust_does() -> Result<(), Error> {
    for _shape in 0..32 {
        let setup = Setup::lockstep([Engine::Jit, Engine::RustHdl]).with_seed(_shape as u64);
        let setup = setup.skipping(if _shape % 3 == 0 { Skipping::Off } else { Skipping::Always });
        let (mut bench, mut rng) = (Bench::new(File { _shape, ..File::default() }, &setup)?, setup.rng());
        let clock = bench.clock(|d| &mut d.clocks[0], Time::ns(10));
        bench.clock(|d| &mut d.clocks[1], Time::ns(6));
        let (word, element) = (bench.input(|d| &mut d.word), bench.probe(|d| &mut d.elements[3].q));
        let mut values = std::collections::BTreeSet::new();
        for _ in 0..150 {
            bench.set(word, rng.gen_range(0..0x1_0000));
            bench.tick(clock, rng.gen_range(1..8))?;
            values.insert(bench.get(element));
        }
        bench.finish()?;
        assert!(values.len() > 1, "shape {_shape} never wrote");
    }
    Ok(())
}
