//! A difference names an output, whose statement is in `circuits.rs` in the build's output folder.

use luxgate_differential::CIRCUITS;
use luxgate_sim::{Bench, Boxed, Engine, Error, Setup, Time};
use rand::Rng;

/// Random words, or one of the values at which carries, signs and reductions turn.
fn value(rng: &mut impl Rng) -> [u64; 4] {
    let mut words: [u64; 4] = match rng.gen_range(0..8) {
        0 => [0; 4],
        1 => [u64::MAX; 4],
        2 => [rng.gen_range(0..4), 0, 0, 0],
        3 => [u64::MAX << rng.gen_range(0..64), u64::MAX, 0, 0],
        _ => rng.r#gen(),
    };
    words[3] &= 0xFF;
    words
}

fn compare(engines: &[Engine], cycles: usize) -> Result<(), Error> {
    for (index, circuit) in CIRCUITS.iter().enumerate() {
        let setup = Setup::lockstep(engines.iter().copied()).with_seed(index as u64);
        let (mut bench, mut rng) = (Bench::new(Boxed(circuit()), &setup)?, setup.rng());
        let clock = bench.clock(|d| d.0.clock(), Time::ns(10));
        let [a, b] = [0, 1].map(|index| bench.input(move |d| d.0.wide().into_iter().nth(index).unwrap()));
        let c = bench.input(|d| d.0.narrow());
        for _ in 0..cycles {
            let first = value(&mut rng);
            bench.set_words(a, &first);
            bench.set_words(b, &if rng.gen_ratio(1, 8) { first } else { value(&mut rng) });
            bench.set(c, value(&mut rng)[0] & 0xFFFF_FFFF);
            bench.tick(clock, 1)?;
        }
    }
    Ok(())
}

#[test]
fn the_jit_does_what_the_rust_does() -> Result<(), Error> {
    compare(&[Engine::RustHdl, Engine::Jit], 6)
}

#[test]
#[ignore = "needs Verilator"]
fn the_jit_and_the_verilog_do_what_the_rust_does() -> Result<(), Error> {
    compare(Engine::ALL, 40)
}
