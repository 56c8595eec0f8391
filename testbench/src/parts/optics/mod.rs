//! The light on a sensor.
