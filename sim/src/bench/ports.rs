//! Turns closures that reach a circuit's signals into handles.

use std::marker::PhantomData;

use luxgate_netlist::internal::value_of;
use rust_hdl::prelude::{Atom, Block, Clock, Constant, In, InOut, Out, Probe, Signal, Synth};

use super::Bench;
use crate::Time;
use crate::engine;
use crate::port::{ClockPort, FromWords, Input, Output, Place, Port};

impl<B: Block> Bench<B> {
    /// Names an input, as in `bench.input(|d| &mut d.mosi)`. A clock named so is set by hand.
    ///
    /// # Panics
    /// Here and in the other methods that name a port, if the signal belongs to a sub-block.
    pub fn input<T: FromWords>(
        &mut self,
        reach: impl Fn(&mut B) -> &mut Signal<In, T> + Send + 'static,
    ) -> Input<T> {
        let port = self.find(|block| reach(block));
        let words = self.ports[port].words();
        let word = words.start;
        let drive =
            move |block: &mut B, pins: &[u64]| reach(block).next = T::from_words(&pins[words.clone()]);
        self.runner.circuit.drivers.push(Box::new(drive));
        Input(Place { port, word }, PhantomData)
    }

    /// Names an output.
    pub fn output<T: Synth>(&mut self, reach: impl Fn(&mut B) -> &mut Signal<Out, T>) -> Output<T> {
        let port = self.find(|block| reach(block));
        Output(Place { port, word: self.ports[port].word }, PhantomData)
    }

    /// Names a tri-state port. The input is its value while the circuit does not drive it, and the
    /// output is the value on the bus.
    pub fn bus<T: FromWords>(
        &mut self,
        reach: impl Fn(&mut B) -> &mut Signal<InOut, T> + Send + 'static,
    ) -> (Input<T>, Output<T>) {
        let port = self.find(|block| reach(block));
        let (drive_word, word) = (self.ports[port].drive_word, self.ports[port].word);
        self.runner.circuit.drivers.push(Box::new(move |block, pins| {
            let signal = reach(block);
            if !signal.is_driving_tristate() {
                signal.next = T::from_words(&pins[drive_word..word]);
            }
        }));
        (Input(Place { port, word: drive_word }, PhantomData), Output(Place { port, word }, PhantomData))
    }

    /// Drives an input of any type, such as an enum or a struct, with no handle. It is slower than
    /// [`set`](Self::set).
    pub fn set_value<T: Synth>(&mut self, reach: impl Fn(&mut B) -> &mut Signal<In, T>, value: T) {
        let port = self.find(&reach);
        reach(&mut self.runner.circuit.block).next = value;
        self.set_words(
            Input::<T>(Place { port, word: self.ports[port].word }, PhantomData),
            &words_of(value),
        );
    }

    /// Whether a port of any type has this value.
    pub fn has_value<T: Synth>(&self, port: impl Port<T>, value: T) -> bool {
        self.words(port) == words_of(value)
    }

    /// Starts a clock, which first rises half a period from now.
    pub fn clock(
        &mut self,
        reach: impl Fn(&mut B) -> &mut Signal<In, Clock> + Send + 'static,
        period: Time,
    ) -> ClockPort {
        self.clock_from(reach, period, period - period / 2)
    }

    /// Starts a clock that first rises after `delay`. It is high for half its period, rounded down.
    ///
    /// # Panics
    /// If the period is under 2 ps, the delay is zero, or the clock is already running.
    pub fn clock_from(
        &mut self,
        reach: impl Fn(&mut B) -> &mut Signal<In, Clock> + Send + 'static,
        period: Time,
        delay: Time,
    ) -> ClockPort {
        assert!(
            period >= Time::ps(2) && delay > Time::ZERO,
            "a clock needs a period of 2 ps and a delay of 1 ps"
        );
        let input = self.input(reach);
        self.set(input, false);
        let (pin, period, rise) = (input.0.word, period.as_ps(), (self.now() + delay).as_ps());
        let clocks = &mut self.runner.world.clocks;
        assert!(clocks.iter().all(|clock| clock.pin != pin), "this clock is already running");
        clocks.push(engine::Clock { pin, period, high: period / 2, next: [rise + period / 2, rise] });
        let port = ClockPort(clocks.len() - 1);
        self.history.add_clock(&mut self.runner);
        port
    }

    /// By address, since clones of a signal share its id.
    #[track_caller]
    fn find<A: Atom>(&mut self, reach: impl Fn(&mut B) -> &mut A) -> usize {
        let block = &mut self.runner.circuit.block;
        let mut finder = Finder { address: std::ptr::from_ref(reach(block)).addr(), passed: 0, found: None };
        block.accept("top", &mut finder);
        self.ports.iter().position(|port| Some(port.ordinal) == finder.found).expect(
            "only the ports of the circuit itself can be named, and those inputs of its sub-blocks that nothing drives and that were `.connect()`ed",
        )
    }
}

fn words_of<T: Synth>(value: T) -> Vec<u64> {
    let mut words = value_of(&Constant::new(value)).to_u64_digits();
    words.resize(T::BITS.div_ceil(64), 0);
    words
}

struct Finder {
    address: usize,
    passed: usize,
    found: Option<usize>,
}

impl Probe for Finder {
    fn visit_atom(&mut self, _: &str, atom: &dyn Atom) {
        if std::ptr::from_ref(atom).addr() == self.address {
            self.found = Some(self.passed);
        }
        self.passed += 1;
    }
}
