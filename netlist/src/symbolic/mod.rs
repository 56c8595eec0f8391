//! What the code that `#[hdl_gen]` writes calls. Nothing here is for use by hand.
//!
//! That code runs the body of `update` once over symbols, and a [`Builder`] records what it does.
//! The result is a [`Body`]: typed statements that name signals by their addresses.

mod arithmetic;
mod branches;
mod builder;
pub mod class;
mod compound;
mod native;
mod rust_hdl_tree;
mod types;
mod value;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

pub use arithmetic::Op;
pub use branches::Arms;
pub use builder::Builder;
pub use native::{
    Shift, Times, assertion_failed, recording_assertions, resize_signed, shift_left, shift_right, times,
};
use rust_hdl::prelude::Block;
pub use rust_hdl::prelude::{Logic, LogicJoin, LogicLink, Verilog};
pub use types::{Convert, Readable, Sym, UNIT, Variable, comparable, constant_value, plain, same_function};

use crate::error::Origin;
use crate::ir::{Assertion, SignalId, Statement};
use crate::types::Type;

/// The functions that a body may call on a symbol.
pub mod functions {
    pub use rust_hdl::prelude::{
        bit_cast, bits, signed, signed_bit_cast, signed_cast, unsigned_bit_cast, unsigned_cast,
    };
}

pub fn origin(rust_type: &'static str, file: &'static str, line: u32) -> Origin {
    Origin { rust_type, file, line }
}

/// What a [`SignalId`] of a [`Body`] stands for.
pub(crate) enum Slot {
    /// A `Signal`, by its address, and where the body first names it.
    Signal {
        address: usize,
        site: u64,
    },
    Temporary {
        name: String,
        ty: Type,
    },
}

/// One run of a body.
pub(crate) struct Body {
    /// Where `update` is.
    pub origin: Origin,
    pub slots: Vec<Slot>,
    pub statements: Vec<Statement>,
    /// Pairs of `InOut` signals that are one wire.
    pub ties: Vec<(SignalId, SignalId)>,
    pub assertions: Vec<Assertion>,
    /// The line of each statement's origin.
    pub lines: BTreeMap<u64, u32>,
    /// What turned out not to be hardware, each with its line.
    pub refusals: Vec<(u32, String)>,
    pub driven: Driven,
}

/// What a body drives, for `connect`.
#[derive(Default)]
pub struct Driven(BTreeSet<(usize, usize, bool)>);

impl Driven {
    pub fn by(block: &dyn Block) -> Self {
        describe(block).map(|body| body.driven).unwrap_or_default()
    }

    /// An interface and its first signal have one address, but not one size.
    fn key<T: ?Sized>(part: &T, is_destination: bool) -> (usize, usize, bool) {
        (std::ptr::from_ref(part).addr(), size_of_val(part), is_destination)
    }

    pub fn has<T>(&self, part: &T, is_destination: bool) -> bool {
        self.0.contains(&Self::key(part, is_destination))
    }
}

thread_local! {
    /// `Logic::hdl` can return only rust-hdl's untyped tree, so a caller that wants the typed body
    /// leaves `Some(None)` here first.
    static WANTED: RefCell<Option<Option<Body>>> = const { RefCell::new(None) };
}

/// The block's body if it has our `#[hdl_gen]`, or else what it tells rust-hdl.
pub(crate) fn describe(block: &dyn Block) -> Result<Body, Verilog> {
    struct Request;
    impl Drop for Request {
        fn drop(&mut self) {
            WANTED.take();
        }
    }
    WANTED.set(Some(None));
    let _request = Request;
    let verilog = block.hdl();
    WANTED.take().flatten().ok_or(verilog)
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
