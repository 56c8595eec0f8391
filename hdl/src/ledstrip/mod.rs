//! The pulse-ID LED bar.
