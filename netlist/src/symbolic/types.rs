//! The types that a symbol may have, and the bounds by which all others are compile errors.
//!
//! Rust does not let a trait be implemented both for every `Synth` type and for `u8`, since rust-hdl
//! might one day make `u8` one. So such traits take a marker that tells their implementations apart,
//! and the compiler infers it.

use std::marker::PhantomData;

use rust_hdl::prelude::{Bits, Clock, Constant, Direction, Local, Out, Signal, Signed, Synth};

use super::class::Integer;
use super::value::{Scalar, Value};
use crate::scan::bits_of;
use crate::types::Type;

/// A value of type `T` that depends on signals.
pub struct Sym<T>(pub(super) Untyped, pub(super) PhantomData<T>);

/// An index into the builder's values.
#[derive(Clone, Copy)]
pub struct Untyped(pub(super) usize);

/// A `let mut` that holds a symbol.
pub struct Variable<T>(pub(super) usize, pub(super) PhantomData<T>);

/// The builder starts with these two values.
pub const UNIT: Sym<()> = Untyped(0).typed();

impl Untyped {
    pub(super) const fn typed<T>(self) -> Sym<T> {
        Sym(self, PhantomData)
    }
}

impl<T> Sym<T> {
    pub const NEVER: Self = Untyped(1).typed();

    /// Only for the types in code that never runs.
    pub fn witness(self) -> T {
        unreachable!("a witness is never evaluated")
    }

    pub fn untyped(self) -> Untyped {
        self.0
    }

    pub fn same(self) -> Self {
        self
    }

    pub fn like(self, _: &T) -> Self {
        self
    }
}

macro_rules! copy_for_any_type {
    ($($handle:ident),+) => {$(
        impl<T> Clone for $handle<T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Copy for $handle<T> {}
    )+};
}
copy_for_any_type!(Sym, Variable);

/// The markers.
pub struct Marker<const NUMBER: u8>;
type IsSynth = Marker<0>;
type IsInteger = Marker<1>;

#[diagnostic::on_unimplemented(
    message = "a `{Self}` cannot be a value in hardware",
    note = "what depends on a signal must be `Bits`, `Signed`, `bool`, a state, a `LogicStruct`, an integer of up to 64 bits, or a tuple or an array of those"
)]
pub trait Hardware<M> {
    fn value(&self) -> Value;

    /// Any value of the type.
    fn example() -> Value;
}

impl<T: Synth> Hardware<IsSynth> for T {
    fn value(&self) -> Value {
        Value::Scalar(Scalar::constant(bits_of(&self.verilog(), T::BITS), Type::of(&T::descriptor())))
    }

    fn example() -> Value {
        Value::Scalar(Scalar::constant(0u8.into(), Type::of(&T::descriptor())))
    }
}

impl<T: Integer> Hardware<IsInteger> for T {
    fn value(&self) -> Value {
        let ty = if T::IS_SIGNED { Type::signed } else { Type::unsigned };
        Value::Scalar(Scalar::integer(self.to_word(), ty(8 * size_of::<T>())))
    }

    fn example() -> Value {
        T::default().value()
    }
}

impl<T: Hardware<M>, M, const N: usize> Hardware<[M; 1]> for [T; N] {
    fn value(&self) -> Value {
        Value::Parts(self.iter().map(T::value).collect())
    }

    fn example() -> Value {
        Value::Parts(vec![T::example(); N])
    }
}

macro_rules! tuples {
    ($(($($index:tt $part:ident $marker:ident),*))+) => {$(
        impl<$($part: Hardware<$marker>, $marker),*> Hardware<($($marker,)*)> for ($($part,)*) {
            fn value(&self) -> Value {
                Value::Parts(vec![$(self.$index.value()),*])
            }

            fn example() -> Value {
                Value::Parts(vec![$($part::example()),*])
            }
        }
    )+};
}
tuples! {
    ()
    (0 A MA)
    (0 A MA, 1 B MB)
    (0 A MA, 1 B MB, 2 C MC)
    (0 A MA, 1 B MB, 2 C MC, 3 D MD)
    (0 A MA, 1 B MB, 2 C MC, 3 D MD, 4 E ME)
    (0 A MA, 1 B MB, 2 C MC, 3 D MD, 4 E ME, 5 F MF)
}

/// What `.val()` reads.
pub enum Source<T> {
    Signal { address: usize },
    Constant(T),
}

/// A method, so that it is found through `Deref` as `val` is.
pub trait Readable<T> {
    fn hdl_source(&self) -> Source<T>;
}

impl<D: Direction, T: Synth> Readable<T> for Signal<D, T> {
    fn hdl_source(&self) -> Source<T> {
        Source::Signal { address: std::ptr::from_ref(self).addr() }
    }
}

impl<T: Synth> Readable<T> for Constant<T> {
    fn hdl_source(&self) -> Source<T> {
        Source::Constant(self.val())
    }
}

#[diagnostic::on_unimplemented(
    message = "this signal's `.next` cannot be read",
    note = "compute the value in a `let mut`, and assign it once"
)]
pub trait ReadsNext: Direction {}
impl ReadsNext for Out {}
impl ReadsNext for Local {}

#[diagnostic::on_unimplemented(
    message = "a loop is unrolled, so its bounds cannot depend on a signal",
    note = "use a fixed range, and an `if` inside the loop"
)]
pub trait IsConstant<T> {
    fn get(&self) -> T;
}

impl<T: Synth> IsConstant<T> for Constant<T> {
    fn get(&self) -> T {
        self.val()
    }
}

pub fn constant_value<T>(source: &impl IsConstant<T>) -> T {
    source.get()
}

#[diagnostic::on_unimplemented(
    message = "`#[hdl_gen]` cannot see what is done with this `{Self}`",
    note = "read a signal with `.val()`, and keep plain data in a field whose name starts with `_`"
)]
pub trait Plain<M> {}
impl<T: Hardware<M>, M> Plain<M> for T {}

/// A field that is known to hold no signal.
pub fn plain<T: Plain<M>, M>(field: &T) -> &T {
    field
}

pub fn same_function<F>(_: F, called: F) -> F {
    called
}

#[diagnostic::on_unimplemented(
    message = "comparing a `{Self}` with a `{B}` is your own code, which `#[hdl_gen]` cannot see",
    note = "compare two values of one type, or use `match`"
)]
pub trait Comparable<B> {}
impl<T> Comparable<T> for T {}
impl<const N: usize> Comparable<u64> for Bits<N> {}
impl<const N: usize> Comparable<Bits<N>> for u64 {}
impl Comparable<bool> for Bits<1> {}
impl Comparable<Bits<1>> for bool {}

pub fn comparable<A: Comparable<B>, B>(_: A, _: B) -> bool {
    true
}

/// The conversions of rust-hdl and of Rust itself.
#[diagnostic::on_unimplemented(
    message = "converting a `{Self}` to a `{R}` is your own code, which `#[hdl_gen]` cannot see",
    note = "write it here as a `match`"
)]
pub trait Convert<R, M> {
    const IS_KNOWN: bool = true;
}

impl<T: Synth, const N: usize> Convert<Bits<N>, IsSynth> for T {
    const IS_KNOWN: bool = T::BITS == N;
}
impl<A: Integer, R: Integer> Convert<R, IsInteger> for A {}
impl<R: Integer> Convert<R, Marker<2>> for bool {}
impl<const N: usize> Convert<Bits<N>, Marker<3>> for u64 {}
impl<const N: usize> Convert<u64, Marker<3>> for Bits<N> {}
impl<const N: usize> Convert<Signed<N>, Marker<3>> for i64 {}
impl<const N: usize> Convert<Self, Marker<3>> for Signed<N> {}
impl Convert<bool, Marker<3>> for Bits<1> {}
impl Convert<bool, Marker<3>> for bool {}
impl Convert<Clock, Marker<3>> for bool {}
impl Convert<Self, Marker<3>> for Clock {}
