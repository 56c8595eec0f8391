//! A ring of LEDs, with the first at the top and the others clockwise; or a long strip, in rows.

use std::f64::consts::TAU;

use image::{Rgb, RgbImage};

use crate::io::drawing;

const PICTURE_SIDE: u32 = 256;
const TERMINAL_SIDE: u32 = 36;
/// An LED that is off is still faintly seen.
const UNLIT: [u8; 3] = [28; 3];
/// The colours of so many LEDs are listed.
const LISTED: usize = 24;

/// More than so many LEDs are a strip, which is drawn in rows of this length.
const ROW: usize = 60;

/// What each LED shows.
#[derive(Clone, PartialEq)]
pub struct Leds {
    bytes: Vec<u8>,
    per_led: usize,
}

impl Leds {
    /// So many LEDs, all off.
    pub fn dark(count: usize, rgbw: bool) -> Self {
        let per_led = 3 + usize::from(rgbw);
        Self { bytes: vec![0; count.max(1) * per_led], per_led }
    }

    /// LEDs that a short frame does not reach keep their colours.
    pub fn take(&mut self, frame: &[u8]) {
        self.bytes.iter_mut().zip(frame).for_each(|(byte, new)| *byte = *new);
    }

    /// Each LED's bytes in hex.
    pub fn hex(&self) -> Vec<String> {
        self.bytes.chunks(self.per_led).map(hex::encode).collect()
    }

    /// For a file.
    pub fn picture(&self) -> RgbImage {
        if self.count() > ROW { self.draw_strip(12, 2) } else { self.draw(PICTURE_SIDE, 0.82, 0.94) }
    }

    /// For the terminal, with the first LEDs' colours under it.
    pub fn in_terminal(&self) -> String {
        let colours = self.hex();
        let lines: Vec<_> =
            colours[..colours.len().min(LISTED)].chunks(6).map(|line| line.join(" ")).collect();
        let more = if colours.len() > LISTED { " ..." } else { "" };
        let picture =
            if self.count() > ROW { self.draw_strip(1, 0) } else { self.draw(TERMINAL_SIDE, 0.76, 0.98) };
        format!("{}\n{}{more}", drawing::in_terminal(&picture), lines.join("\n"))
    }

    fn count(&self) -> usize {
        self.bytes.len() / self.per_led
    }

    fn colour(&self, index: usize) -> Rgb<u8> {
        let led = &self.bytes[index * self.per_led..][..self.per_led];
        let colour = [0, 1, 2].map(|index| led[index].saturating_add(led.get(3).copied().unwrap_or(0)));
        Rgb(if colour == [0; 3] { UNLIT } else { colour })
    }

    /// From left to right, with an empty row under each.
    fn draw_strip(&self, pitch: u32, gap: u32) -> RgbImage {
        RgbImage::from_fn(ROW as u32 * pitch, 2 * self.count().div_ceil(ROW) as u32 * pitch, |x, y| {
            let index = (y / (2 * pitch)) as usize * ROW + (x / pitch) as usize;
            let is_led =
                index < self.count() && x % pitch >= gap && (gap..pitch).contains(&(y % (2 * pitch)));
            if is_led { self.colour(index) } else { Rgb([0; 3]) }
        })
    }

    /// The band from `inner` to `outer`, as shares of the radius, in one sector for each LED.
    fn draw(&self, side: u32, inner: f64, outer: f64) -> RgbImage {
        let (count, radius) = (self.count() as f64, f64::from(side) / 2.0);
        let gap = if TAU * inner * radius / count >= 8.0 { 0.12 } else { 0.0 };
        RgbImage::from_fn(side, side, |x, y| {
            let [x, y] = [x, y].map(|at| (f64::from(at) + 0.5) / radius - 1.0);
            if !(inner * inner..=outer * outer).contains(&(x * x + y * y)) {
                return Rgb([0; 3]);
            }
            let position = (x.atan2(-y) / TAU * count + 0.5).rem_euclid(count);
            let is_led = (gap..=1.0 - gap).contains(&position.fract());
            if is_led { self.colour(position as usize % self.count()) } else { Rgb([0; 3]) }
        })
    }
}
