//! A TCSR bus master.
