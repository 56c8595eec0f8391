//! rust-hdl's tests, where they lie in its crate. `scripts/replay-rust-hdl` writes the list.

#![allow(warnings, clippy::all)]

extern crate rust_hdl as rand;

include!(env!("UPSTREAM_MODULES"));
