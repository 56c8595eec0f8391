//! Luxgate's circuits, in rust-hdl.
