//! An I2C bus.
