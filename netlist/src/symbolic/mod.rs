//! What the code that `#[hdl_gen]` writes calls. Nothing here is for use by hand.
//!
//! That code runs the body of `update` once over symbols, and a [`Builder`] records what it does.
//! The result is a `Body`: typed statements that name signals by their addresses.

mod arithmetic;
mod branches;
mod builder;
pub mod class;
mod compound;
mod native;
mod rust_hdl_tree;
mod types;
mod value;

pub use arithmetic::Op;
pub use branches::Arms;
pub use builder::Builder;
pub use native::{
    Shift, Times, assertion_failed, recording_assertions, resize_signed, shift_left, shift_right, times,
};
use rust_hdl::prelude::Block;
pub use rust_hdl::prelude::{Logic, LogicJoin, LogicLink, Verilog};
pub use types::{Convert, Readable, Sym, UNIT, Variable, comparable, constant_value, plain, same_function};

pub use crate::body::Driven;
use crate::body::{Body, Slot, WANTED};
use crate::error::Origin;

/// The functions that a body may call on a symbol.
pub mod functions {
    pub use rust_hdl::prelude::{
        bit_cast, bits, signed, signed_bit_cast, signed_cast, unsigned_bit_cast, unsigned_cast,
    };
}

pub fn origin(rust_type: &'static str, file: &'static str, line: u32) -> Origin {
    Origin { rust_type, file, line }
}

/// The whole of a generated `Logic::hdl`.
pub fn hdl(block: &dyn Block, origin: Origin, run: &dyn Fn(&Builder)) -> Verilog {
    let is_wanted = WANTED.take().is_some();
    let builder = Builder::new(origin);
    if let Err(message) = crate::quiet::catch(|| run(&builder)) {
        builder.refuse(format!("this line panics whenever it runs: {message}"));
    }
    let body = builder.finish();
    if !is_wanted {
        return rust_hdl_tree::translate(block, &body);
    }
    WANTED.set(Some(Some(body)));
    Verilog::Empty
}
