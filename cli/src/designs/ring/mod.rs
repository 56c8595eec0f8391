//! The WS2812B ring on the command line.

use super::Entry;

pub const ENTRIES: &[&dyn Entry] = &[];
