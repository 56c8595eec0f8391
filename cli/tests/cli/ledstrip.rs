//! The pulse-ID LED bar on the command line.
