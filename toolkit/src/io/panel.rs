//! The panel as a camera sees it.

use image::{Rgb, RgbImage};
use luxgate_parts::hub75::Light;
use luxgate_sim::Time;

/// The pixels along one side of an LED in a saved picture.
pub const LED_SIZE: u32 = 8;

/// One pixel to an LED, with column 0 at the left, exposed so that the brightest is at full scale.
pub fn upright(light: &mut Light) -> RgbImage {
    let (columns, rows) = light.size();
    let leds = light.leds();
    let most = leds.as_flattened().iter().copied().max().unwrap_or_default().max(Time::ps(1));
    let level = |time: Time| (255.0 * time.as_seconds() / most.as_seconds()).round() as u8;
    RgbImage::from_fn(columns as u32, rows as u32, |x, y| {
        Rgb(leds[y as usize * columns + x as usize].map(level))
    })
}

/// The same for a panel that is mounted with its first row at the left and its last column at the top.
pub fn as_mounted(light: &mut Light) -> RgbImage {
    image::imageops::rotate270(&upright(light))
}

/// The LEDs that were lit: for each colour, 64 panel rows in hex, in which bit `c` is column `c`.
pub fn as_json(light: &mut Light) -> serde_json::Value {
    let [red, green, blue] = light.picture().map(|plane| plane.map(|row| format!("{row:016x}")).to_vec());
    serde_json::json!({ "red": red, "green": green, "blue": blue })
}
