//! Pointers into a circuit that outlive the borrow which rust-hdl's probe lends.
#![allow(unsafe_code)]

use rust_hdl::prelude::{Atom, Block};

pub(crate) fn erase_atom(atom: &dyn Atom) -> *const (dyn Atom + 'static) {
    // SAFETY: only the pointer's lifetime changes.
    unsafe { std::mem::transmute(std::ptr::from_ref(atom)) }
}

pub(crate) fn erase_block(block: &dyn Block) -> *const (dyn Block + 'static) {
    // SAFETY: only the pointer's lifetime changes.
    unsafe { std::mem::transmute(std::ptr::from_ref(block)) }
}
