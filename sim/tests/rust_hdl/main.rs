//! All of rust-hdl, held against its own simulation on the jit, Verilator and Icarus Verilog.

mod expressions;
mod features;
mod foreign;
mod pitfalls;
mod support;
mod widgets;
