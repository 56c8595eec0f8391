//! Models of what surrounds a circuit, which the bench serves by itself.

use std::any::Any;
use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use super::{Bench, Wires};
use crate::{Error, Time};

/// A model of a chip, a bus or a host at a circuit's pins.
///
/// Once it is [attached](Bench::attach), the bench calls [`serve`](Self::serve) whenever a watched pin
/// changes, at the time that it asked for, and at the start of each run. It may be called at other
/// times too, so it must act on what it sees and not on being called.
///
/// ```
/// use luxgate_sim::{Bench, Error, Input, Output, Part, Setup, Time, Wires};
/// use rust_hdl::prelude::*;
///
/// /// Feeds an output back to an input, inverted.
/// struct Inverter;
///
/// impl Part for Inverter {
///     type Pins = (Output<Bit>, Input<Bit>);
///
///     fn connect(&mut self, &(from, _): &Self::Pins, wires: &mut Wires) {
///         wires.watch(from);
///     }
///
///     fn serve(&mut self, &(from, to): &Self::Pins, wires: &mut Wires) -> Result<Time, Error> {
///         wires.set(to, !wires.get(from));
///         Ok(Time::NEVER)
///     }
/// }
///
/// let mut bench = Bench::new(DFF::<Bit>::default(), &Setup::default())?;
/// let clock = bench.clock(|dff| &mut dff.clock, Time::ns(10));
/// let (q, d) = (bench.output(|dff| &mut dff.q), bench.input(|dff| &mut dff.d));
/// bench.attach(Inverter, (q, d));
/// bench.tick(clock, 5)?;
/// assert!(bench.get(q));
/// # Ok::<(), Error>(())
/// ```
pub trait Part: Send + 'static {
    /// The handles of the ports that it is wired to.
    type Pins: Send + 'static;

    /// Called once, to [watch](Wires::watch) the outputs that it listens to.
    fn connect(&mut self, pins: &Self::Pins, wires: &mut Wires);

    /// Looks at the pins and drives its own. Returns when it next needs to, or [`Time::NEVER`].
    ///
    /// # Errors
    /// The result of [`Wires::fail`], if the circuit has broken one of the part's rules.
    fn serve(&mut self, pins: &Self::Pins, wires: &mut Wires) -> Result<Time, Error>;
}

/// A part that is on a bench. `bench[handle]` is the part.
pub struct Attached<P>(usize, PhantomData<fn() -> P>);

impl<P> Clone for Attached<P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P> Copy for Attached<P> {}

pub(super) trait Wired: Any + Send {
    fn serve(&mut self, wires: &mut Wires) -> Result<Time, Error>;
}

impl<P: Part> Wired for (P, P::Pins) {
    #[inline]
    fn serve(&mut self, wires: &mut Wires) -> Result<Time, Error> {
        self.0.serve(&self.1, wires)
    }
}

impl<B> Bench<B> {
    /// Wires a part to the circuit. Every run and every wait from now on serves it.
    pub fn attach<P: Part>(&mut self, mut part: P, pins: P::Pins) -> Attached<P> {
        part.connect(&pins, &mut self.wires());
        self.parts.push(Box::new((part, pins)));
        Attached(self.parts.len() - 1, PhantomData)
    }
}

const OTHER_BENCH: &str = "the part is attached to another bench";

impl<B, P: Part> Index<Attached<P>> for Bench<B> {
    type Output = P;

    #[inline]
    fn index(&self, handle: Attached<P>) -> &P {
        &(&*self.parts[handle.0] as &dyn Any).downcast_ref::<(P, P::Pins)>().expect(OTHER_BENCH).0
    }
}

impl<B, P: Part> IndexMut<Attached<P>> for Bench<B> {
    #[inline]
    fn index_mut(&mut self, handle: Attached<P>) -> &mut P {
        &mut (&mut *self.parts[handle.0] as &mut dyn Any).downcast_mut::<(P, P::Pins)>().expect(OTHER_BENCH).0
    }
}
