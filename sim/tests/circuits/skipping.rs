//! Skipping against the plain jit, on seeded random circuits that are full of counters.

use luxgate_netlist::prelude::*;
use luxgate_sim::{Bench, Error, Setup, Skipping, Time};
use rand::Rng;
use rand::seq::SliceRandom;

const LANES: usize = 5;

/// How one counter is built.
#[derive(Clone, Copy)]
struct Plan {
    is_on_second_clock: bool,
    step: u64,
    mask: u64,
    limit: u64,
    /// The lane that it looks at.
    other: usize,
    event: u8,
    reaction: u8,
    enable: u8,
    shown: u8,
}

#[derive(LogicBlock)]
struct Counters {
    clocks: [Signal<In, Clock>; 2],
    level: Signal<In, Bits<20>>,
    shown: Signal<Out, Bits<LANES>>,
    word: Signal<Out, Bits<20>>,
    counts: [DFF<Bits<20>>; LANES],
    copies: [DFF<Bits<20>>; LANES],
    flags: [DFF<Bit>; LANES],
    ram: RAM<Bits<20>, 3>,
    _plans: [Plan; LANES],
}

impl Counters {
    fn new(seed: u64) -> Self {
        let mut rng = Setup::default().with_seed(seed).rng();
        let second_share = if seed.is_multiple_of(2) { 0.0 } else { 0.4 };
        let plan = |lane| Plan {
            is_on_second_clock: rng.gen_bool(second_share),
            step: *[1, 1, 1, 0xF_FFFF, 0xF_FFFF, 3, 77, 0xF_FFF9].choose(&mut rng).unwrap(),
            mask: (1 << rng.gen_range(8..=20)) - 1,
            limit: rng.gen_range(0..3000),
            other: if rng.r#gen() { lane } else { rng.gen_range(0..LANES) },
            event: rng.gen_range(0..8),
            reaction: rng.gen_range(0..5),
            enable: rng.gen_range(0..4),
            shown: rng.gen_range(0..4),
        };
        let (clocks, level, shown, word, counts, copies, flags, ram) = Default::default();
        Self { clocks, level, shown, word, counts, copies, flags, ram, _plans: std::array::from_fn(plan) }
    }
}

impl Logic for Counters {
    #[hdl_gen]
    fn update(&mut self) {
        self.shown.next = 0.into();
        for lane in 0..LANES {
            let plan = self._plans[lane];
            let clock = self.clocks[usize::from(plan.is_on_second_clock)].val();
            self.counts[lane].clock.next = clock;
            self.copies[lane].clock.next = clock;
            self.flags[lane].clock.next = clock;
            let (count, other) = (self.counts[lane].q.val(), self.counts[plan.other].q.val());
            let event = match plan.event {
                0 => count == plan.limit,
                1 => count > plan.limit,
                2 => count == other + 500,
                3 => count < self.level.val(),
                4 => count.get_bit(7),
                5 => (count & 0x180) == 0x100,
                6 => self.copies[lane].q.val() - other == plan.limit,
                _ => matches!(count.index(), 100 | 200 | 1000),
            };
            let runs = match plan.enable {
                0 => self.flags[plan.other].q.val(),
                1 => self.level.val().get_bit(0),
                _ => true,
            };
            self.copies[lane].d.next = count;
            self.flags[lane].d.next =
                if plan.reaction == 0 { self.flags[lane].q.val() ^ event } else { event };
            let counted = if runs { (count + plan.step) & plan.mask } else { count };
            self.counts[lane].d.next = counted;
            if event {
                self.counts[lane].d.next = match plan.reaction {
                    0 => 0.into(),
                    1 => self.level.val(),
                    2 => count,
                    3 => count + 2,
                    _ => counted,
                };
            }
            let shown = match plan.shown {
                0 => count.get_bit(9),
                1 => count > other + 40,
                2 => self.flags[lane].q.val(),
                _ => false,
            };
            self.shown.next = self.shown.val().replace_bit(lane, shown);
        }
        self.ram.write_clock.next = self.clocks[0].val();
        self.ram.write_enable.next = self.counts[0].q.val() < self._plans[0].limit / 16;
        self.ram.write_address.next = self.counts[1].q.val().get_bits::<3>(usize::from(self._plans[1].event));
        self.ram.write_data.next = self.counts[2].q.val();
        self.ram.read_clock.next = self.clocks[0].val();
        self.ram.read_address.next = self.level.val().get_bits::<3>(4);
        self.word.next = self.ram.read_data.val();
    }
}

/// A time, and the whole state then.
type Stop = (Time, Vec<u64>);

/// Every stop, and whether any cycle was skipped.
fn history(seed: u64, skipping: Skipping) -> Result<(Vec<Stop>, bool), Error> {
    let setup = Setup::default().without_waveforms().skipping(skipping).with_seed(seed);
    let (mut bench, mut rng) = (Bench::new(Counters::new(seed), &setup)?, setup.rng());
    bench.clock(|d| &mut d.clocks[0], Time::ns(10));
    bench.clock(|d| &mut d.clocks[1], Time::ps(*[10_000, 7_003, 130_000].choose(&mut rng).unwrap()));
    let (level, shown, word) =
        (bench.input(|d| &mut d.level), bench.output(|d| &mut d.shown), bench.output(|d| &mut d.word));
    bench.watch(shown);
    let mut probes = vec![word];
    for lane in 0..LANES {
        probes.extend([bench.probe(|d| &mut d.counts[lane].q), bench.probe(|d| &mut d.copies[lane].q)]);
    }
    let (ram, mut stops) = (bench.memory(|d| &mut d.ram), Vec::new());
    for _ in 0..12 {
        bench.set(level, rng.gen_range(0..2000));
        let end = bench.now() + Time::ps(rng.gen_range(1..60_000_000));
        while bench.now() < end {
            bench.run_until(end)?;
            let values = probes.iter().map(|&probe| bench.get(probe)).chain([bench.get(shown)]).collect();
            stops.push((bench.now(), [values, bench.read(ram, 0..8)?].concat()));
        }
    }
    Ok((stops, bench.has_skipped()))
}

#[test]
fn every_stop_and_every_register_is_as_without_skipping() -> Result<(), Error> {
    let number = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (first, count) = (number("LUXGATE_SEED", 0), number("LUXGATE_CIRCUITS", 200));
    let mut skipped = [0; 2];
    for seed in (0..count).map(|index| first * count + index) {
        let (expected, _) = history(seed, Skipping::Off)?;
        for skipping in [Skipping::Always, Skipping::FromStart] {
            let (found, has_skipped) = history(seed, skipping)?;
            let difference = expected.iter().zip(&found).find(|(expected, found)| expected != found);
            assert!(
                difference.is_none() && expected.len() == found.len(),
                "seed {seed}, {skipping:?}: {difference:?}"
            );
            skipped[seed as usize % 2] += u64::from(has_skipped);
        }
    }
    assert!(
        skipped.iter().all(|&skipped| skipped > count / 4),
        "too few circuits skipped, with one clock and with two: {skipped:?}"
    );
    Ok(())
}

#[test]
fn a_day_of_counting_takes_no_time() -> Result<(), Error> {
    let mut bench = Bench::new(Strobe::<40>::new(1_000_000_000, 0.001), &Setup::default())?;
    let (_, strobe) = (bench.clock(|d| &mut d.clock, Time::ns(1)), bench.output(|d| &mut d.strobe));
    bench.set_value(|d| &mut d.enable, true);
    bench.watch(strobe);
    let mut pulses = 0;
    while bench.run_until(Time::ms(86_400_000))? {
        pulses += u64::from(bench.get(strobe));
    }
    assert_eq!(pulses, 86);
    Ok(())
}

#[test]
fn the_survey_starts_skipping_only_where_the_circuit_rests() -> Result<(), Error> {
    for is_busy in [false, true] {
        let mut bench = Bench::new(LFSRSimple::default(), &Setup::default())?;
        let clock = bench.clock(|d| &mut d.clock, Time::ns(1));
        bench.set_value(|d| &mut d.strobe, is_busy);
        bench.tick(clock, 1_000_000)?;
        assert_eq!(bench.has_skipped(), !is_busy);
    }
    Ok(())
}
