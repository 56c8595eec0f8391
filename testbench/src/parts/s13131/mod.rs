//! The S13131-512 sensor.
