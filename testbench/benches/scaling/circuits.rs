//! Circuits that have work to do in every cycle.

use luxgate_netlist::prelude::*;
use rust_hdl::sim::sdr_sdram::chip::SDRAMSimulator;

/// A small processor with eight registers, which runs pseudo-random instructions.
#[derive(LogicBlock, Default)]
struct Core {
    clock: Signal<In, Clock>,
    feed: Signal<In, Bits<32>>,
    result: Signal<Out, Bits<32>>,
    instruction: DFF<Bits<32>>,
    last: DFF<Bits<32>>,
    file: [DFF<Bits<32>>; 8],
}

impl Logic for Core {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, instruction, last);
        let instruction = self.instruction.q.val();
        self.instruction.d.next = instruction * 0x0019_660D + (self.feed.val() | 1);
        let a = self.file[instruction.get_bits::<3>(29).index()].q.val();
        let b = self.file[instruction.get_bits::<3>(26).index()].q.val();
        let value = match instruction.get_bits::<2>(24).index() {
            0 => a + b,
            1 => a ^ instruction,
            2 => a - self.feed.val(),
            _ => (a >> 3) | (b << 5),
        };
        for (number, register) in self.file.iter_mut().enumerate() {
            register.clock.next = self.clock.val();
            register.d.next =
                if instruction.get_bits::<3>(21) == number as u64 { value } else { register.q.val() };
        }
        self.last.d.next = value;
        self.result.next = self.last.q.val();
    }
}

/// Cores in a row, each feeding the next.
#[derive(LogicBlock, Default)]
pub struct Cores {
    clock: Signal<In, Clock>,
    feed: Signal<In, Bits<32>>,
    result: Signal<Out, Bits<32>>,
    cores: Vec<Core>,
}

impl Cores {
    pub fn new(count: usize) -> Self {
        Self { cores: (0..count).map(|_| Core::default()).collect(), ..Self::default() }
    }
}

impl Logic for Cores {
    #[hdl_gen]
    fn update(&mut self) {
        let mut value = self.feed.val();
        for core in &mut self.cores {
            core.clock.next = self.clock.val();
            core.feed.next = value;
            value = core.result.val();
        }
        self.result.next = value;
    }
}

/// A stream goes through a CRC, a filter with four taps and a delay line in RAM.
#[derive(LogicBlock, Default)]
struct Lane {
    clock: Signal<In, Clock>,
    feed: Signal<In, Bits<16>>,
    result: Signal<Out, Bits<16>>,
    crc: DFF<Bits<32>>,
    taps: [DFF<Bits<16>>; 4],
    sum: DFF<Bits<16>>,
    pointer: DFF<Bits<6>>,
    delay: RAM<Bits<16>, 6>,
}

impl Logic for Lane {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, crc, sum, pointer);
        let mut crc = self.crc.q.val() ^ bit_cast::<32, 16>(self.feed.val() | 1);
        for _ in 0..2 {
            crc = if crc.get_bit(0) { (crc >> 1) ^ 0xEDB8_8320 } else { crc >> 1 };
        }
        self.crc.d.next = crc;
        let (mut sample, mut sum) = (self.crc.q.val().get_bits::<16>(0), bits::<16>(0));
        for (tap, weight) in self.taps.iter_mut().zip([3, 11, 11, 3]) {
            tap.clock.next = self.clock.val();
            tap.d.next = sample;
            sample = tap.q.val();
            sum = sum + sample * weight;
        }
        self.sum.d.next = sum;
        self.pointer.d.next = self.pointer.q.val() + 1;
        self.delay.write_clock.next = self.clock.val();
        self.delay.write_enable.next = true;
        self.delay.write_address.next = self.pointer.q.val();
        self.delay.write_data.next = self.sum.q.val();
        self.delay.read_clock.next = self.clock.val();
        self.delay.read_address.next = self.pointer.q.val() + 1;
        self.result.next = self.delay.read_data.val();
    }
}

/// Lanes in a row, each feeding the next.
#[derive(LogicBlock, Default)]
pub struct Lanes {
    clock: Signal<In, Clock>,
    feed: Signal<In, Bits<16>>,
    result: Signal<Out, Bits<16>>,
    lanes: Vec<Lane>,
}

impl Lanes {
    pub fn new(count: usize) -> Self {
        Self { lanes: (0..count).map(|_| Lane::default()).collect(), ..Self::default() }
    }
}

impl Logic for Lanes {
    #[hdl_gen]
    fn update(&mut self) {
        let mut value = self.feed.val();
        for lane in &mut self.lanes {
            lane.clock.next = self.clock.val();
            lane.feed.next = value;
            value = lane.result.val();
        }
        self.result.next = value;
    }
}

/// rust-hdl's FIFO in SDRAM, with its model of the chip. It is written and read as fast as it allows.
#[derive(LogicBlock)]
pub struct SdramFifo {
    clock: Signal<In, Clock>,
    feed: Signal<In, Bits<16>>,
    result: Signal<Out, Bits<16>>,
    fifo: SDRAMFIFOController<6, 4, 16, 16, 12>,
    chip: SDRAMSimulator<6, 4, 10, 16>,
    sum: DFF<Bits<16>>,
}

impl SdramFifo {
    pub fn new() -> Self {
        let timings = MemoryTimings::fast_boot_sim(100e6);
        let (clock, feed, result, sum) = Default::default();
        let fifo = SDRAMFIFOController::new(3, timings, OutputBuffer::Wired);
        Self { clock, feed, result, fifo, chip: SDRAMSimulator::new(timings), sum }
    }
}

impl Logic for SdramFifo {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, fifo);
        dff_setup!(self, clock, sum);
        SDRAMDriver::<16>::join(&mut self.fifo.sdram, &mut self.chip.sdram);
        self.fifo.ram_clock.next = self.clock.val();
        self.fifo.data_in.next = self.feed.val() + self.sum.q.val();
        self.fifo.write.next = !self.fifo.full.val();
        self.fifo.read.next = !self.fifo.empty.val();
        if !self.fifo.empty.val() {
            self.sum.d.next = self.sum.q.val() + self.fifo.data_out.val();
        }
        self.result.next = self.sum.q.val();
    }
}
