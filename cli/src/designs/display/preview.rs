//! The panel as a camera sees it.

use image::{Rgb, RgbImage};
use luxgate_sim::Time;
use luxgate_testbench::parts::hub75::Light;

/// The pixels along one side of an LED in a saved picture.
pub const LED_SIZE: u32 = 8;

/// The panel as mounted, one pixel to an LED, exposed so that the brightest is at full scale.
pub fn as_mounted(light: &mut Light) -> RgbImage {
    let totals = light.totals();
    let most =
        totals.as_flattened().as_flattened().iter().copied().max().unwrap_or_default().max(Time::ps(1));
    let level = |time: Time| (255.0 * time.as_seconds() / most.as_seconds()).round() as u8;
    RgbImage::from_fn(64, 64, |x, y| {
        Rgb(totals.each_ref().map(|colour| level(colour[x as usize][63 - y as usize])))
    })
}

/// The LEDs that were lit: for each colour, 64 panel rows in hex, in which bit `c` is column `c`.
pub fn as_json(light: &mut Light) -> serde_json::Value {
    let [red, green, blue] = light.picture().map(|plane| plane.map(|row| format!("{row:016x}")).to_vec());
    serde_json::json!({ "red": red, "green": green, "blue": blue })
}
