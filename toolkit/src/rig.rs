//! A design wired to its parts, and the work that `bench` and `build --verify` give it.

use luxgate_hdl::Design;
use luxgate_sim::{Bench, Recording, Setup, Time, Tuned};
use rust_hdl::prelude::Block;

use crate::Result;

/// A design on a bench, with models of the parts around it.
pub trait Rig: Sized + 'static {
    /// The design.
    type Circuit: Design;

    /// Powers up the design with healthy parts that suit `config`.
    ///
    /// # Errors
    /// The design refuses its options, or the bench cannot start.
    fn new(config: &<Self::Circuit as Design>::Config, setup: &Setup) -> Result<Self>;

    /// Its bench.
    fn bench(&mut self) -> &mut Bench<Self::Circuit>;
}

/// A rig and its work, with their types hidden. All but `run` are the bench's methods.
pub(crate) trait Workload {
    fn run(&mut self) -> Result;
    fn now(&mut self) -> Time;
    fn run_for(&mut self, duration: Time) -> Result;
    fn recording(&mut self) -> Recording;
    fn play(&mut self, recording: &Recording, end: Time, interval: Time) -> Result<u64>;
    fn play_in_simulation(&mut self, recording: &Recording, end: Time, interval: Time) -> Result<u64>;
    fn tuned(&mut self, recording: &Recording, from: Time, interval: Time) -> Result<Tuned>;
}

pub(crate) struct Work<R, B> {
    pub rig: R,
    pub bench: fn(&mut R) -> &mut Bench<B>,
    pub run: fn(&mut R) -> Result,
    /// Builds the circuit again.
    pub spare: Box<dyn Fn() -> Result<B>>,
}

impl<R, B: Block + Send + 'static> Workload for Work<R, B> {
    fn run(&mut self) -> Result {
        (self.run)(&mut self.rig)
    }

    fn now(&mut self) -> Time {
        (self.bench)(&mut self.rig).now()
    }

    fn run_for(&mut self, duration: Time) -> Result {
        Ok((self.bench)(&mut self.rig).run_for(duration)?)
    }

    fn recording(&mut self) -> Recording {
        (self.bench)(&mut self.rig).recording()
    }

    fn play(&mut self, recording: &Recording, end: Time, interval: Time) -> Result<u64> {
        Ok((self.bench)(&mut self.rig).play(recording, end, interval)?)
    }

    fn play_in_simulation(&mut self, recording: &Recording, end: Time, interval: Time) -> Result<u64> {
        Ok((self.bench)(&mut self.rig).play_in_simulation((self.spare)()?, recording, end, interval)?)
    }

    fn tuned(&mut self, recording: &Recording, from: Time, interval: Time) -> Result<Tuned> {
        Ok((self.bench)(&mut self.rig).tuned(recording, from, interval)?)
    }
}
