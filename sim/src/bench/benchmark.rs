//! Plays one stimulus on several engines, so that `luxgate bench` times the same work on each.

use std::panic::AssertUnwindSafe;
use std::sync::{Mutex, mpsc};

use luxgate_netlist::internal::{Direction, Port};
use rust_hdl::prelude::{Block, Sim, Simulation};

use super::Bench;
use super::history::{History, Stimulus};
use crate::engine::World;
use crate::engine::reference::{drive_untyped, read_outputs};
use crate::engine::verilator::tuned::Tuned;
use crate::setup::History as Extent;
use crate::{Error, Time};

/// The whole stimulus of a run.
#[doc(hidden)]
pub struct Recording {
    events: Vec<Stimulus>,
    pub end: Time,
}

fn add_outputs(checksum: u64, ports: &[Port], pins: &[u64]) -> u64 {
    /// The 64-bit prime of the Fowler-Noll-Vo hash.
    const PRIME: u64 = 0x100_0000_01b3;
    let outputs = ports.iter().filter(|port| port.direction != Direction::In);
    outputs
        .flat_map(Port::words)
        .fold(checksum, |sum, word| (sum.rotate_left(5) ^ pins[word]).wrapping_mul(PRIME))
}

#[doc(hidden)]
impl<B: Block + Send + 'static> Bench<B> {
    /// The stimulus so far, if the setup was [`recording`](crate::Setup::recording).
    pub fn recording(&self) -> Recording {
        Recording { events: self.core.history.events.clone(), end: self.now() }
    }

    /// Plays a recording from now to `end`, with nothing watched. Returns a checksum of all outputs
    /// at each multiple of `interval`.
    pub fn play(&mut self, recording: &Recording, end: Time, interval: Time) -> Result<u64, Error> {
        self.core.watch_only(Vec::new());
        self.parts.clear();
        self.core.history = History::new(Extent::None);
        let first = recording.events.partition_point(|event| event.time < self.now());
        let (mut events, mut checksum) = (recording.events[first..].iter().peekable(), 0);
        while self.now() < end {
            let stop = end.min(interval * (self.now() / interval + 1));
            while let Some(event) = events.next_if(|event| event.time < stop) {
                if event.time > self.now() {
                    self.wires().advance(event.time)?;
                }
                self.wires().set_word(event.word, event.value);
            }
            self.wires().advance(stop)?;
            checksum = add_outputs(checksum, self.layout(), &self.core.runner.world.pins);
        }
        Ok(checksum)
    }

    /// A program in which Verilator plays the recording, and times and sums it from `from` on.
    pub fn tuned(&self, recording: &Recording, from: Time, interval: Time) -> Result<Tuned, Error> {
        let netlist =
            self.core.netlist.as_ref().ok_or_else(|| Error::Engine("the circuit has no netlist".into()))?;
        let events =
            recording.events.iter().map(|event| [event.time.as_ps(), event.word as u64, event.value]);
        Tuned::new(netlist, &self.core.history.first_clocks(), events, [from, recording.end, interval])
    }

    /// The same checksum from rust-hdl's own `Simulation`, which runs a new `circuit` from power-up
    /// with one testbench thread. The bench lends its ports and clocks, and is of no use afterwards.
    pub fn play_in_simulation(
        &mut self,
        circuit: B,
        recording: &Recording,
        end: Time,
        interval: Time,
    ) -> Result<u64, Error> {
        let events: Vec<_> = recording.events.iter().copied().take_while(|event| event.time < end).collect();
        let ((sender, checksums), start) = (mpsc::channel(), self.now());
        let world = World {
            now: 0,
            pins: vec![0; self.core.runner.world.pins.len()],
            clocks: self.core.history.first_clocks(),
        };
        let drivers = (std::mem::take(&mut self.circuit.drivers), std::mem::take(&mut self.circuit.untyped));
        let lent = AssertUnwindSafe(Mutex::new((drivers, world, self.layout().to_vec(), sender)));
        let mut simulation = Simulation::new();
        simulation.add_testbench(move |mut sim: Sim<B>| {
            let ((drivers, untyped), world, ports, sender) =
                &mut *lent.lock().expect("only this thread takes it");
            let (mut block, mut events, mut checksum) = (sim.init()?, events.iter().peekable(), 0);
            let mut stop = end.min(interval * (start / interval + 1));
            loop {
                drivers.iter().for_each(|drive| drive(&mut block, &world.pins));
                drive_untyped(&mut *block, untyped, &world.pins);
                block = sim.wait(1, block)?;
                let due = events.peek().map_or(stop, |event| event.time.min(stop));
                if world.next_edge() <= due.as_ps() {
                    world.take_next_edge();
                } else if let Some(event) = events.next_if(|event| event.time < stop) {
                    world.pins[event.word] = event.value;
                } else {
                    read_outputs(&*block, ports, &mut world.pins);
                    checksum = add_outputs(checksum, ports, &world.pins);
                    if stop == end {
                        sender.send(checksum).ok();
                        return sim.done(block);
                    }
                    stop = end.min(stop + interval);
                }
            }
        });
        let result = simulation.run(Box::new(circuit), u64::MAX);
        checksums.try_recv().map_err(|_| Error::Engine(format!("rust-hdl's Simulation stopped: {result:?}")))
    }
}
