//! An event receiver.
