//! Turns closures that reach a circuit's signals into handles.

use std::marker::PhantomData;

use rust_hdl::prelude::{Atom, Block, Clock, In, InOut, Out, Signal, Synth};

use super::Bench;
use super::inner::words_of;
use crate::Time;
use crate::engine;
use crate::port::{ClockPort, FromWords, Input, Output, Place, Port};

impl<B: Block> Bench<B> {
    /// Names an input, as in `bench.input(|d| &mut d.mosi)`. A clock named so is set by hand.
    ///
    /// # Panics
    /// Here and in the other methods that name an input, if the circuit drives the signal. An input of
    /// a sub-block counts as the bench's if nothing drives it and it was `.connect()`ed.
    #[track_caller]
    pub fn input<T: FromWords>(
        &mut self,
        reach: impl Fn(&mut B) -> &mut Signal<In, T> + Send + 'static,
    ) -> Input<T> {
        let port = self.find(|block| reach(block));
        let words = self.core.ports[port].words();
        let drive =
            move |block: &mut B, pins: &[u64]| reach(block).next = T::from_words(&pins[words.clone()]);
        self.circuit.drivers.push(Box::new(drive));
        Input(self.place(port), PhantomData)
    }

    /// Names an output. That of a sub-block is [probed](Self::probe).
    #[track_caller]
    pub fn output<T: Synth>(&mut self, reach: impl Fn(&mut B) -> &mut Signal<Out, T>) -> Output<T> {
        self.probe(reach)
    }

    /// Names a tri-state port. The input is its value while the circuit does not drive it, and the
    /// output is the value on the bus.
    #[track_caller]
    pub fn bus<T: FromWords>(
        &mut self,
        reach: impl Fn(&mut B) -> &mut Signal<InOut, T> + Send + 'static,
    ) -> (Input<T>, Output<T>) {
        let port = self.find(|block| reach(block));
        let (drive_word, word) = (self.core.ports[port].drive_word, self.core.ports[port].word);
        let place = self.place(port);
        self.circuit.drivers.push(Box::new(move |block, pins| {
            let signal = reach(block);
            if !signal.is_driving_tristate() {
                signal.next = T::from_words(&pins[drive_word..word]);
            }
        }));
        (Input(Place { word: drive_word, ..place }, PhantomData), Output(place, PhantomData))
    }

    /// Drives an input of any type, such as an enum or a struct, with no handle. It is slower than
    /// [`set`](Self::set).
    #[track_caller]
    pub fn set_value<T: Synth>(&mut self, reach: impl Fn(&mut B) -> &mut Signal<In, T>, value: T) {
        let port = self.find(&reach);
        reach(&mut self.circuit.block).next = value;
        self.set_words(Input::<T>(self.place(port), PhantomData), &words_of(value));
    }

    /// Whether a port of any type has this value.
    pub fn has_value<T: Synth>(&self, port: impl Port<T>, value: T) -> bool {
        self.words(port) == words_of(value)
    }

    /// Starts a clock, which first rises half a period from now.
    #[track_caller]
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
    #[track_caller]
    pub fn clock_from(
        &mut self,
        reach: impl Fn(&mut B) -> &mut Signal<In, Clock> + Send + 'static,
        period: Time,
        delay: Time,
    ) -> ClockPort {
        let pin = self.input(reach).0.word;
        self.start_clock(pin, period, delay)
    }

    fn place(&self, port: usize) -> Place {
        Place::of(port, &self.core.ports[port])
    }

    /// By address, since clones of a signal share its id.
    #[track_caller]
    fn find<A: Atom>(&mut self, reach: impl Fn(&mut B) -> &mut A) -> usize {
        let address = std::ptr::from_ref(reach(&mut self.circuit.block)).addr();
        let signal = self.locate(address);
        match self.layout().iter().position(|port| port.ordinal == signal.ordinal) {
            Some(port) => port,
            None => panic!("`{}` is driven by the circuit, so a test can only `probe` it", signal.path),
        }
    }
}

impl<B> Bench<B> {
    #[track_caller]
    pub(super) fn start_clock(&mut self, pin: usize, period: Time, delay: Time) -> ClockPort {
        assert!(
            period >= Time::ps(2) && delay > Time::ZERO,
            "a clock needs a period of 2 ps and a delay of 1 ps"
        );
        self.wires().set_word(pin, 0);
        let (period, rise) = (period.as_ps(), (self.now() + delay).as_ps());
        let clocks = &mut self.core.runner.world.clocks;
        assert!(clocks.iter().all(|clock| clock.pin != pin), "this clock is already running");
        clocks.push(engine::Clock { pin, period, high: period / 2, next: [rise + period / 2, rise] });
        let port = ClockPort(clocks.len() - 1);
        self.core.history.add_clock(&mut self.core.runner);
        port
    }
}
