//! The spectrometer on the command line.
