//! Typed handles to a circuit's ports.

use std::fmt::Debug;
use std::marker::PhantomData;

use rust_hdl::prelude::{Bit, Bits, Clock, Signed, Synth, signed_cast};

/// A type for which an input can have a handle. Others take [`set_value`](crate::Bench::set_value).
pub trait FromWords: Synth + 'static {
    /// The value whose bits are `words`, least significant first. A struct's first field is lowest.
    fn from_words(words: &[u64]) -> Self;
}

/// A port type of up to 64 bits that is set and read as a plain Rust value.
pub trait Scalar: Synth {
    /// `bool`, `u64` or `i64`.
    type Value: Copy + PartialEq + Debug;

    /// The value's bits, if it fits.
    fn encode(value: Self::Value) -> Option<u64>;

    /// The value that these bits mean.
    fn decode(word: u64) -> Self::Value;
}

impl FromWords for Bit {
    fn from_words(words: &[u64]) -> Self {
        words[0] == 1
    }
}

impl FromWords for Clock {
    fn from_words(words: &[u64]) -> Self {
        Self { clk: words[0] == 1 }
    }
}

impl<const N: usize> FromWords for Bits<N> {
    fn from_words(words: &[u64]) -> Self {
        if N <= 32 {
            return words[0].into();
        }
        (0..N).fold(Self::default(), |bits, at| bits.replace_bit(at, words[at / 64] >> (at % 64) & 1 == 1))
    }
}

impl<const N: usize> FromWords for Signed<N> {
    fn from_words(words: &[u64]) -> Self {
        signed_cast(Bits::from_words(words))
    }
}

macro_rules! one_bit_scalar {
    ($($ty:ty),*) => {$(
        impl Scalar for $ty {
            type Value = bool;

            #[inline]
            fn encode(value: bool) -> Option<u64> {
                Some(value.into())
            }

            #[inline]
            fn decode(word: u64) -> bool {
                word != 0
            }
        }
    )*};
}
one_bit_scalar!(Bit, Clock);

/// The bits of a word that a port of `N` bits leaves unused.
const fn spare<const N: usize>() -> usize {
    const { assert!(N <= 64, "use `set_words` and `words` for a port of more than 64 bits") };
    64 - N
}

impl<const N: usize> Scalar for Bits<N> {
    type Value = u64;

    fn encode(value: u64) -> Option<u64> {
        (value.leading_zeros() as usize >= spare::<N>()).then_some(value)
    }

    fn decode(word: u64) -> u64 {
        word & u64::MAX >> spare::<N>()
    }
}

impl<const N: usize> Scalar for Signed<N> {
    type Value = i64;

    fn encode(value: i64) -> Option<u64> {
        let word = Bits::<N>::decode(value as u64);
        (Self::decode(word) == value).then_some(word)
    }

    fn decode(word: u64) -> i64 {
        (word << spare::<N>()) as i64 >> spare::<N>()
    }
}

/// Where a port lies among the bench's words.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub(crate) port: usize,
    pub(crate) word: usize,
    pub(crate) count: usize,
}

impl Place {
    pub(crate) fn of(port: usize, layout: &luxgate_netlist::internal::Port) -> Self {
        Self { port, word: layout.word, count: layout.words().len() }
    }

    pub(crate) fn words(self) -> std::ops::Range<usize> {
        self.word..self.word + self.count
    }
}

pub trait Placed {
    fn place(self) -> Place;
}

/// An [`Input`] or an [`Output`]: something that can be read.
pub trait Port<T>: Placed + Copy {}

/// A port that the test drives.
#[derive(Clone, Copy, Debug)]
pub struct Input<T>(pub(crate) Place, pub(crate) PhantomData<T>);

/// A port that the circuit drives.
#[derive(Clone, Copy, Debug)]
pub struct Output<T>(pub(crate) Place, pub(crate) PhantomData<T>);

/// A clock that runs by itself.
#[derive(Clone, Copy, Debug)]
pub struct ClockPort(pub(crate) usize);

impl<T> Placed for Input<T> {
    fn place(self) -> Place {
        self.0
    }
}

impl<T> Placed for Output<T> {
    fn place(self) -> Place {
        self.0
    }
}

impl<T: Copy> Port<T> for Input<T> {}
impl<T: Copy> Port<T> for Output<T> {}
