//! The classes of type on which an operation's meaning is known. No other crate can implement an
//! operator between two of these types, so none of them can run a user's code.

use rust_hdl::prelude::{Bits, Clock, Signed};

use super::types::{Sym, Untyped};

/// Declares a class, and the function that takes only its members.
macro_rules! classes {
    ($($function:ident $class:ident: $($plain:ident),* $(; $($sized:ident),+)? .)+) => {$(
        #[diagnostic::on_unimplemented(
            message = "on a `{Self}` this is your own code, which `#[hdl_gen]` cannot see",
            note = "write it out on the fields, or make it a block of its own"
        )]
        pub trait $class {}
        $(impl $class for $plain {})*
        $($(impl<const N: usize> $class for $sized<N> {})+)?

        pub fn $function<T: $class>(value: Sym<T>) -> Untyped {
            value.untyped()
        }
    )+};
}

classes! {
    number Number: bool, Clock, u8, u16, u32, u64, usize, i8, i16, i32, i64, isize; Bits, Signed.
    ordered Ordered: bool, u8, u16, u32, u64, usize, i8, i16, i32, i64, isize; Bits.
    integer AnyInteger: u8, u16, u32, u64, usize, i8, i16, i32, i64, isize.
    unsigned Unsigned: u8, u16, u32, u64, usize.
    vector Vector: ; Bits, Signed.
    bits IsBits: ; Bits.
    signed IsSigned: ; Signed.
}

pub fn anything<T>(value: Sym<T>) -> Untyped {
    value.untyped()
}

pub trait Integer: AnyInteger + Copy + Default {
    const IS_SIGNED: bool;

    /// Its bits, with the sign extended.
    fn to_word(self) -> u64;
}

macro_rules! integers {
    ($($integer:ty),+) => {$(
        impl Integer for $integer {
            const IS_SIGNED: bool = <$integer>::MIN != 0;

            fn to_word(self) -> u64 {
                self as u64
            }
        }
    )+};
}
integers!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);
