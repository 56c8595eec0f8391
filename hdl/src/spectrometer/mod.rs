//! The spectrometer.
