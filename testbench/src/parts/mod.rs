//! The models. One that listens has `observe(now, pins)`, to be called at each change of its pins;
//! the first call only gives the starting levels.

pub mod evr;
pub mod ft221x;
pub mod hub75;
pub mod i2c;
pub mod lis770i;
pub mod ltc1864l;
pub mod optics;
pub mod pca9955b;
pub mod pi_spi;
pub mod s13131;
pub mod spi;
pub mod tcsr;
pub mod uart;
pub mod ws2812;
