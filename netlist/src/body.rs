//! What one symbolic run of an `update` gives, and how to ask a block for it.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use rust_hdl::prelude::{Block, Verilog};

use crate::error::Origin;
use crate::ir::{Assertion, SignalId, Statement};
use crate::types::Type;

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
pub struct Driven(pub(crate) BTreeSet<(usize, usize, bool)>);

impl Driven {
    /// What the block's body drives.
    pub fn by(block: &dyn Block) -> Self {
        describe(block).map(|body| body.driven).unwrap_or_default()
    }

    /// An interface and its first signal have one address, but not one size.
    pub(crate) fn key<T: ?Sized>(part: &T, is_destination: bool) -> (usize, usize, bool) {
        (std::ptr::from_ref(part).addr(), size_of_val(part), is_destination)
    }

    /// Whether it drives this signal, or this end of a link.
    pub fn has<T>(&self, part: &T, is_destination: bool) -> bool {
        self.0.contains(&Self::key(part, is_destination))
    }
}

thread_local! {
    /// `Logic::hdl` can return only rust-hdl's untyped tree, so a caller that wants the typed body
    /// leaves `Some(None)` here first.
    pub(crate) static WANTED: RefCell<Option<Option<Body>>> = const { RefCell::new(None) };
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
