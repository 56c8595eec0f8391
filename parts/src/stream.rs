//! The two ends of a stream with `valid` and `ready`. An item moves at a rising edge at which both are
//! high. Once `valid` is high, it and `data` must stay until then.

use std::collections::VecDeque;

use luxgate_sim::{ClockPort, Error, Input, Output, Part, Scalar, Time, Wires};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rust_hdl::prelude::Bit;

/// Wakes a part just before each rising edge, to sample, and at the edge, to drive.
#[derive(Clone, Debug)]
struct Cycle {
    sampled_for: Option<Time>,
    /// The share of cycles in which the part holds back.
    stalls: f64,
    rng: ChaCha8Rng,
}

enum Phase {
    Sample,
    Drive,
    Wait,
}

impl Cycle {
    fn new(stalls: f64, seed: u64) -> Self {
        Self { sampled_for: None, stalls: stalls.clamp(0.0, 1.0), rng: ChaCha8Rng::seed_from_u64(seed) }
    }

    /// What to do now, and when to wake next.
    fn phase(&mut self, clock: ClockPort, wires: &Wires) -> (Phase, Time) {
        let edge = wires.next_rise(clock);
        let eve = edge - Time::ps(1);
        if self.sampled_for.take_if(|sampled| *sampled != edge).is_some() {
            (Phase::Drive, eve)
        } else if wires.now() == eve {
            self.sampled_for = Some(edge);
            (Phase::Sample, edge)
        } else {
            (Phase::Wait, eve)
        }
    }

    fn goes_on(&mut self) -> bool {
        !self.rng.gen_bool(self.stalls)
    }
}

/// Offers items to a circuit. Its pins are the circuit's `(clock, data, valid, ready)`.
pub struct Source<T: Scalar> {
    /// The items that the circuit has not yet taken. Add to it at any time.
    pub items: VecDeque<T::Value>,
    cycle: Cycle,
    is_taken: bool,
}

impl<T: Scalar> Source<T> {
    /// A source that offers `items` as fast as they are taken.
    pub fn new(items: impl IntoIterator<Item = T::Value>) -> Self {
        Self { items: items.into_iter().collect(), cycle: Cycle::new(0.0, 0), is_taken: false }
    }

    /// The same, but it offers nothing in this share of the cycles in which it could.
    pub fn stalling(self, share: f64, seed: u64) -> Self {
        Self { cycle: Cycle::new(share, seed), ..self }
    }
}

impl<T: Scalar<Value: Send> + Send + 'static> Part for Source<T> {
    type Pins = (ClockPort, Input<T>, Input<Bit>, Output<Bit>);

    fn connect(&mut self, _: &Self::Pins, _: &mut Wires) {}

    fn serve(&mut self, &(clock, data, valid, ready): &Self::Pins, wires: &mut Wires) -> Result<Time, Error> {
        let (phase, next) = self.cycle.phase(clock, wires);
        match phase {
            Phase::Sample => self.is_taken = wires.get(valid) && wires.get(ready),
            Phase::Drive if self.is_taken || !wires.get(valid) => {
                if self.is_taken {
                    self.items.pop_front();
                }
                let item = self.items.front().copied().filter(|_| self.cycle.goes_on());
                wires.set(valid, item.is_some());
                if let Some(item) = item {
                    wires.set(data, item);
                }
            }
            _ => {}
        }
        Ok(next)
    }
}

/// Takes items from a circuit, and fails the run if one is withdrawn or changed before it is taken. Its
/// pins are the circuit's `(clock, data, valid, ready)`.
pub struct Sink<T: Scalar> {
    /// The items so far.
    pub items: Vec<T::Value>,
    cycle: Cycle,
    /// What is offered to the coming edge, and what the last edge left waiting.
    offered: Option<T::Value>,
    waiting: Option<T::Value>,
}

/// A sink that is always ready.
impl<T: Scalar> Default for Sink<T> {
    fn default() -> Self {
        Self { items: Vec::new(), cycle: Cycle::new(0.0, 0), offered: None, waiting: None }
    }
}

impl<T: Scalar> Sink<T> {
    /// The same, but it is not ready in this share of the cycles.
    pub fn stalling(self, share: f64, seed: u64) -> Self {
        Self { cycle: Cycle::new(share, seed), ..self }
    }
}

impl<T: Scalar<Value: Send> + Send + 'static> Part for Sink<T> {
    type Pins = (ClockPort, Output<T>, Output<Bit>, Input<Bit>);

    fn connect(&mut self, &(.., ready): &Self::Pins, wires: &mut Wires) {
        wires.set(ready, self.cycle.goes_on());
    }

    fn serve(&mut self, &(clock, data, valid, ready): &Self::Pins, wires: &mut Wires) -> Result<Time, Error> {
        let (phase, next) = self.cycle.phase(clock, wires);
        match phase {
            Phase::Sample => self.offered = wires.get(valid).then(|| wires.get(data)),
            Phase::Drive => {
                if let Some(item) = self.waiting.filter(|&item| Some(item) != self.offered) {
                    return Err(wires.fail(format!(
                        "stream: the item {item:?} was withdrawn or changed before it was taken"
                    )));
                }
                self.waiting = self.offered.filter(|_| !wires.get(ready));
                self.items.extend(self.offered.filter(|_| wires.get(ready)));
                wires.set(ready, self.cycle.goes_on());
            }
            Phase::Wait => {}
        }
        Ok(next)
    }
}
