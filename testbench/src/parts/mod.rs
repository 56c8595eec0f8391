//! The models. One that listens has `observe(now, pins)`, to be called at each change of its pins;
//! the first call only gives the starting levels.

pub mod hub75;
pub mod pi_spi;
pub mod uart;
