//! What `update` itself calls: `assert!`, and the operations that rust-hdl's types lack.

use std::cell::RefCell;
use std::fmt::Arguments;
use std::ops::{Shl, Shr};

use rust_hdl::prelude::{Bits, Signed, bit_cast, signed_cast, unsigned_cast};

use super::class::Integer;
use crate::error::Origin;

thread_local! {
    /// While an engine listens: the first assertion that has failed.
    static FAILED: RefCell<Option<Option<String>>> = const { RefCell::new(None) };
}

/// Runs `pass`, in which a failed `assert!` does not panic, and returns the first that failed. A
/// circuit passes through states that are not real while it settles, so only its last pass counts.
pub fn recording_assertions<T>(pass: impl FnOnce() -> T) -> (T, Option<String>) {
    struct Listener(Option<Option<String>>);
    impl Drop for Listener {
        fn drop(&mut self) {
            FAILED.set(self.0.take());
        }
    }
    let _listener = Listener(FAILED.replace(Some(None)));
    (pass(), FAILED.take().flatten())
}

#[cold]
#[track_caller]
pub fn assertion_failed(text: &str, origin: Origin, details: Arguments) {
    let details = details.to_string();
    let message =
        origin.describe(format!("`{text}` fails{}{details}", if details.is_empty() { "" } else { ": " }));
    if !FAILED
        .with_borrow_mut(|failed| failed.as_mut().map(|first| first.get_or_insert(message.clone())).is_some())
    {
        panic!("{message}");
    }
}

#[diagnostic::on_unimplemented(
    message = "a `{Self}` cannot be shifted by a `{D}` in hardware",
    note = "shift `Bits` and `Signed` by `Bits` or by a `u64`, and an integer by an integer"
)]
pub trait Shift<D> {
    fn left(self, distance: D) -> Self;
    fn right(self, distance: D) -> Self;
}

impl<const N: usize, D> Shift<D> for Bits<N>
where
    Self: Shl<D, Output = Self> + Shr<D, Output = Self>,
{
    fn left(self, distance: D) -> Self {
        self << distance
    }

    fn right(self, distance: D) -> Self {
        self >> distance
    }
}

impl<const N: usize, D> Shift<D> for Signed<N>
where
    Bits<N>: Shift<D>,
{
    fn left(self, distance: D) -> Self {
        signed_cast(unsigned_cast(self).left(distance))
    }

    fn right(self, distance: D) -> Self {
        let bits = unsigned_cast(self);
        signed_cast(if self.sign_bit() { !(!bits).right(distance) } else { bits.right(distance) })
    }
}

pub fn shift_left<T: Shift<D>, D>(value: T, distance: D) -> T {
    value.left(distance)
}

pub fn shift_right<T: Shift<D>, D>(value: T, distance: D) -> T {
    value.right(distance)
}

/// A product with a constant. `Bits` and `Signed` times a number have the width that their place
/// wants, and wrap there.
#[diagnostic::on_unimplemented(
    message = "a `{Self}` times a `{B}` cannot give a `{R}`",
    note = "multiply `Bits` by a `u64`, `Signed` by an `i64`, or 16 bits by 16 bits"
)]
pub trait Times<B, R> {
    fn times(self, factor: B) -> R;
}

impl<const N: usize, const M: usize> Times<u64, Bits<M>> for Bits<N> {
    fn times(self, factor: u64) -> Bits<M> {
        let terms = (0..64).filter(|bit| factor >> bit & 1 == 1).map(|bit| bit_cast::<M, N>(self) << bit);
        terms.fold(Bits::default(), |sum, term| sum + term)
    }
}

impl<const N: usize, const M: usize> Times<i64, Signed<M>> for Signed<N> {
    fn times(self, factor: i64) -> Signed<M> {
        let product = signed_cast(unsigned_cast(extended::<M, N>(self)).times(factor.unsigned_abs()));
        if factor < 0 { -product } else { product }
    }
}

macro_rules! native_products {
    ($($factor:ty => $product:ty),+) => {$(
        impl Times<Self, $product> for $factor {
            fn times(self, factor: Self) -> $product {
                self * factor
            }
        }
    )+};
}
native_products!(Bits<16> => Bits<32>, Signed<16> => Signed<32>);

macro_rules! native_integers {
    ($($integer:ty),+) => {$(
        native_products!($integer => $integer);

        impl<D: Integer> Shift<D> for $integer {
            fn left(self, distance: D) -> Self {
                self << distance.to_word()
            }

            fn right(self, distance: D) -> Self {
                self >> distance.to_word()
            }
        }
    )+};
}
native_integers!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);

pub fn times<T: Times<B, R>, B, R>(value: T, factor: B) -> R {
    value.times(factor)
}

fn extended<const M: usize, const N: usize>(value: Signed<N>) -> Signed<M> {
    let bits = unsigned_cast(value);
    signed_cast(if value.sign_bit() { !bit_cast::<M, N>(!bits) } else { bit_cast(bits) })
}

/// `signed_bit_cast`, which is passed only to give the widths.
pub fn resize_signed<const M: usize, const N: usize>(
    _: fn(Signed<N>) -> Signed<M>,
    value: Signed<N>,
) -> Signed<M> {
    extended(value)
}
