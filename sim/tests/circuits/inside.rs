//! Probes, registers, memories and coverage.

use luxgate_netlist::prelude::*;
use luxgate_sim::{Bench, Coverage, Engine, Error, Measure, Setup, Time};

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum Phase {
    Low,
    High,
    #[allow(dead_code)]
    Never,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Status {
    phase: Phase,
    address: Bits<4>,
}

/// Steps through a table.
#[derive(LogicBlock, Default)]
pub struct Player {
    pub clock: Signal<In, Clock>,
    pub stride: Signal<In, Bits<4>>,
    pub word: Signal<Out, Bits<12>>,
    pub shown: Signal<Out, Status>,
    status: Signal<Local, Status>,
    address: DFF<Bits<4>>,
    phase: DFF<Phase>,
    table: RAM<Bits<12>, 4>,
}

impl Logic for Player {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, address, phase);
        self.address.d.next = self.address.q.val() + self.stride.val();
        if self.address.q.val() > 7 {
            self.phase.d.next = Phase::High;
        }
        self.status.next = Status { phase: self.phase.q.val(), address: self.address.q.val() };
        self.shown.next = self.status.val();
        self.table.read_clock.next = self.clock.val();
        self.table.read_address.next = self.address.q.val();
        self.table.write_clock.next = self.clock.val();
        self.table.write_address.next = 15.into();
        self.table.write_data.next = 0xABC.into();
        self.table.write_enable.next = true;
        self.word.next = self.table.read_data.val();
    }
}

fn signals_and_registers(engines: &[Engine]) -> Result<(), Error> {
    let mut bench = Bench::new(Player::default(), &Setup::lockstep(engines.iter().copied()))?;
    let clock = bench.clock(|d| &mut d.clock, Time::ns(10));
    let (status, address) = (bench.probe(|d| &mut d.status), bench.probe_at::<Bits<4>>("address")?);
    bench.set_value(|d| &mut d.stride, 1.into());
    bench.wait_for(address, 3, Time::us(1))?;
    assert_eq!(bench.now(), Time::ns(25));
    bench.set_register(|d| &mut d.address.q, 9.into())?;
    assert_eq!(bench.get(address), 9);
    bench.tick(clock, 1)?;
    assert_eq!(bench.value(status), Status { phase: Phase::High, address: 10.into() });
    bench.finish()
}

fn memories(engine: Engine) -> Result<(), Error> {
    let mut bench = Bench::new(Player::default(), &Setup::on(engine))?;
    let (clock, word) = (bench.clock(|d| &mut d.clock, Time::ns(10)), bench.output(|d| &mut d.word));
    let (table, file) = (bench.memory(|d| &mut d.table), tempfile::NamedTempFile::new().unwrap());
    bench.load(table, 0, &[7, 8])?;
    std::fs::write(&file, "@2 fff // the last\r\n").unwrap();
    bench.load_hex(table, &file)?;
    assert!(bench.load(table, 0, &[1, 0x1000]).unwrap_err().to_string().contains("does not fit 12 bits"));
    bench.set_value(|d| &mut d.stride, 1.into());
    for expected in [7, 8, 0xFFF, 0] {
        bench.tick(clock, 1)?;
        assert_eq!(bench.get(word), expected);
    }
    assert_eq!(bench.read(table, 14..16)?, [0, 0xABC]);
    Ok(())
}

#[test]
fn are_reached_in_rust_and_on_the_jit() -> Result<(), Error> {
    [&[Engine::Jit][..], &[Engine::RustHdl], &[Engine::Jit, Engine::RustHdl]]
        .into_iter()
        .try_for_each(signals_and_registers)?;
    memories(Engine::Jit)
}

#[test]
#[ignore = "needs Verilator"]
fn are_reached_in_the_verilog() -> Result<(), Error> {
    signals_and_registers(&[Engine::Verilator])?;
    signals_and_registers(Engine::ALL)?;
    memories(Engine::Verilator)
}

#[test]
fn what_cannot_be_reached_is_named_at_the_callers_line() -> Result<(), Error> {
    let message = memories(Engine::RustHdl).unwrap_err().to_string();
    assert!(
        message.contains("inside.rs:") && message.contains("cannot set `table`: rust-hdl keeps"),
        "{message}"
    );
    let message = Bench::new(Player::default(), &Setup::default())?
        .probe_at::<Bit>("adress.q")
        .unwrap_err()
        .to_string();
    assert!(message.contains("inside.rs:") && message.ends_with("did you mean `address.q`?"), "{message}");
    Ok(())
}

#[test]
fn coverage_lists_what_no_run_reached() -> Result<(), Error> {
    let coverage = Coverage::default();
    let unreached_after = |cycles| -> Result<Vec<String>, Error> {
        let mut bench = Bench::new(Player::default(), &Setup::default().with_coverage(&coverage))?;
        let clock = bench.clock(|d| &mut d.clock, Time::ns(10));
        bench.set_value(|d| &mut d.stride, 2.into());
        bench.tick(clock, cycles)?;
        drop(bench);
        let points = coverage.points().into_iter().filter(|point| !point.is_reached);
        Ok(points
            .inspect(|point| assert_eq!(point.origin.is_some(), point.measure == Measure::Branch))
            .map(|point| point.description)
            .collect())
    };
    assert_eq!(unreached_after(4)?, ["if address.q > 7", "High", "Never", "bit 0", "bit 3"]);
    assert_eq!(unreached_after(6)?, ["Never", "bit 0"]);
    Ok(())
}

/// With `has_guard` its `match` becomes a chain of `if`s, and without it a `case`.
#[derive(LogicBlock, Default)]
struct Guarded {
    choice: Signal<In, Bits<2>>,
    is_armed: Signal<In, Bit>,
    number: Signal<Out, Bits<4>>,
    _has_guard: bool,
}

impl Logic for Guarded {
    #[hdl_gen]
    fn update(&mut self) {
        match self.choice.val().index() {
            0 if self._has_guard && self.is_armed.val() => self.number.next = 9.into(),
            0 => self.number.next = 1.into(),
            1 => self.number.next = 2.into(),
            _ => self.number.next = 3.into(),
        }
    }
}

#[test]
fn an_arm_is_one_point_whichever_options_reach_it() -> Result<(), Error> {
    let coverage = Coverage::default();
    for (_has_guard, choice) in [(true, 0), (false, 1), (false, 2)] {
        let circuit = Guarded { _has_guard, ..Guarded::default() };
        let mut bench = Bench::new(circuit, &Setup::default().with_coverage(&coverage))?;
        bench.set_value(|d| &mut d.choice, choice.into());
    }
    let mut points = Vec::from_iter(coverage.points().iter().map(|point| (point.origin, point.is_reached)));
    points.sort();
    assert_eq!(
        Vec::from_iter(points.into_iter().map(|(_, is_reached)| is_reached)),
        [false, true, true, true]
    );
    Ok(())
}
