//! An SPI bus.
