//! Numbers as users write them.

use anyhow::{Context, Result};

/// A number of hertz or baud, with or without a unit.
pub fn rate(text: &str) -> Result<f64> {
    let text = text.to_lowercase().replace(['_', ' '], "");
    let number = text.trim_end_matches("hz").trim_end_matches("baud");
    let prefixes = [("k", 1e3), ("m", 1e6), ("g", 1e9), ("", 1.0)];
    let rate = prefixes
        .into_iter()
        .find_map(|(prefix, scale)| Some(number.strip_suffix(prefix)?.parse::<f64>().ok()? * scale));
    rate.filter(|rate| (1.0..=1e11).contains(rate))
        .context("give a rate from 1 Hz to 100 GHz, such as 115200 or 24MHz")
}
