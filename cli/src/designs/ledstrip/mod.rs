//! The pulse-ID LED bar on the command line.

use super::Entry;

pub const ENTRIES: &[&dyn Entry] = &[];
