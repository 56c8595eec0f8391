//! The FT221X.
