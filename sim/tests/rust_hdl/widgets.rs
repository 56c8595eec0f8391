//! rust-hdl's own widgets, which nobody here wrote, in lockstep on random input.

use std::collections::BTreeMap;

use luxgate_sim::Setup;
use rust_hdl::prelude::*;
use rust_hdl::widgets::edge_ff::EdgeDFF;
use rust_hdl::widgets::registered_edge_tristate::RegisteredEdgeTristate;

use crate::support::{Result, bench, differential, shake};

differential!(
    synchronous_fifo,
    asynchronous_fifo,
    reducer,
    expander,
    spi_master,
    spi_slave,
    pwm,
    strobe,
    mac_fir,
    ram,
    rom,
    synchronous_rom,
    sdram_controller,
    edge_dff,
    tristate_buffer,
    registered_tristate,
    open_drain_buffer,
);

fn any(_: &str, value: u64) -> u64 {
    value
}

fn synchronous_fifo(setup: &Setup) -> Result {
    shake(
        bench!(SynchronousFIFO::<Bits<70>, 3, 4, 2>::default(), setup; clock; read, write, data_in),
        3000,
        &[],
        any,
    )
}

fn asynchronous_fifo(setup: &Setup) -> Result {
    let fifo = AsynchronousFIFO::<Bits<16>, 3, 4, 2>::default();
    shake(bench!(fifo, setup; read_clock, write_clock; read, write, data_in), 3000, &[], any)
}

fn reducer(setup: &Setup) -> Result {
    shake(
        bench!(FIFOReducerN::<32, 4>::new(WordOrder::MostSignificantFirst), setup; clock; data_in, empty, full),
        2000,
        &[],
        any,
    )
}

fn expander(setup: &Setup) -> Result {
    shake(
        bench!(FIFOExpanderN::<8, 64>::new(WordOrder::LeastSignificantFirst), setup; clock; data_in, empty, full),
        2000,
        &[],
        any,
    )
}

const SPI: SPIConfig = SPIConfig {
    clock_speed: 100_000_000,
    cs_off: true,
    mosi_off: true,
    speed_hz: 2_000_000,
    cpha: true,
    cpol: true,
};

fn short_transfers(port: &str, value: u64) -> u64 {
    if port.starts_with("bits") { value % 8 + 1 } else { value }
}

fn spi_master(setup: &Setup) -> Result {
    let bench = bench!(SPIMaster::<32>::new(SPI), setup; clock; bits_outbound, data_outbound, start_send, continued_transaction, wires.miso);
    shake(bench, 6000, &[], short_transfers)
}

fn spi_slave(setup: &Setup) -> Result {
    let slave = SPISlave::<32>::new(SPI);
    let bench = bench!(slave, setup; clock; wires.mosi, wires.msel, wires.mclk, disabled, start_send, data_outbound, bits, continued_transaction);
    shake(bench, 12_000, &[], |port, value| {
        if port == "disabled" { u64::from(value % 64 == 0) } else { short_transfers(port, value) }
    })
}

fn pwm(setup: &Setup) -> Result {
    shake(bench!(PulseWidthModulator::<5>::default(), setup; clock; enable, threshold), 1000, &[], any)
}

fn strobe(setup: &Setup) -> Result {
    shake(bench!(Strobe::<32>::new(100, 7.0), setup; clock; enable), 1000, &[], any)
}

fn mac_fir(setup: &Setup) -> Result {
    let filter =
        MultiplyAccumulateSymmetricFiniteImpulseResponseFilter::<3>::new(&[1, -2000, 32767, -2000, 1]);
    shake(bench!(filter, setup; clock; data_in, strobe_in), 2000, &[], any)
}

fn contents<const N: usize>() -> BTreeMap<Bits<4>, Bits<N>> {
    (1..12u64)
        .map(|address| (address.into(), bit_cast::<N, 8>((address * 21).into()) << (N as u64 - 8)))
        .collect()
}

fn ram(setup: &Setup) -> Result {
    let bench = bench!(RAM::new(contents::<100>()), setup; read_clock, write_clock; read_address, write_address, write_data, write_enable);
    shake(bench, 2000, &[], any)
}

fn rom(setup: &Setup) -> Result {
    shake(bench!(ROM::new(contents::<9>()), setup; ; address), 300, &[], any)
}

fn synchronous_rom(setup: &Setup) -> Result {
    shake(bench!(SyncROM::new(contents::<65>()), setup; clock; address), 300, &[], any)
}

fn sdram_controller(setup: &Setup) -> Result {
    let controller = SDRAMBaseController::<5, 5, 64, 16>::new(
        3,
        MemoryTimings::fast_boot_sim(100e6),
        OutputBuffer::DelayTwo,
    );
    let bench =
        bench!(controller, setup; clock; sdram.read_data, data_in, write_not_read, cmd_strobe, cmd_address);
    shake(bench, 5000, &["sdram.cs_not", "error"], any)
}

fn edge_dff(setup: &Setup) -> Result {
    shake(bench!(EdgeDFF::new(bits::<8>(0x5A)), setup; clk; d), 100, &[], any)
}

fn tristate_buffer(setup: &Setup) -> Result {
    let mut bench = bench!(TristateBuffer::<Bits<8>>::default(), setup; ; write_enable, write_data);
    bench.bus(|d| &mut d.bus);
    shake(bench, 500, &[], any)
}

fn registered_tristate(setup: &Setup) -> Result {
    let mut bench = bench!(RegisteredEdgeTristate::<8>::default(), setup; clock; write_enable, write_data);
    bench.bus(|d| &mut d.bus);
    shake(bench, 500, &[], any)
}

fn open_drain_buffer(setup: &Setup) -> Result {
    let mut bench = bench!(OpenDrainBuffer::default(), setup; ; control.drive_low);
    bench.bus(|d| &mut d.bus);
    shake(bench, 500, &[], any)
}
