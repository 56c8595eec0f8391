//! The bar as a camera sees it, with LED 0 on the right.

use image::{Rgb, RgbImage};

use crate::console;

const PITCH: u32 = 24;
const RADIUS: f64 = 9.0;
const BOARD: [u8; 3] = [16, 18, 20];
const OFF: [u8; 3] = [52, 56, 60];
const CODE: [u8; 3] = [70, 235, 100];
const MARKER: [u8; 3] = [255, 176, 32];

/// The LEDs that are switched on, and those among them that are markers.
#[derive(Clone, Copy)]
pub struct View {
    pub leds: u32,
    pub pattern: u32,
    pub markers: u32,
}

impl View {
    fn colours(self) -> impl Iterator<Item = [u8; 3]> {
        (0..self.leds).rev().map(move |led| match (self.pattern >> led & 1, self.markers >> led & 1) {
            (0, _) => OFF,
            (_, 0) => CODE,
            _ => MARKER,
        })
    }

    pub fn in_terminal(self) -> String {
        let has_colour = console::has_colour();
        let led = |colour @ [r, g, b]: [u8; 3]| {
            let shape = if colour == OFF { '○' } else { '●' };
            if has_colour { format!("\x1b[38;2;{r};{g};{b}m{shape}\x1b[0m") } else { shape.into() }
        };
        self.colours().map(led).collect()
    }

    pub fn picture(self) -> RgbImage {
        let colours: Vec<_> = self.colours().collect();
        RgbImage::from_fn(self.leds * PITCH, 2 * PITCH, |x, y| {
            let from_centre = |at: u32, size: u32| f64::from(at) + 0.5 - f64::from(size) / 2.0;
            let distance = from_centre(x % PITCH, PITCH).hypot(from_centre(y, 2 * PITCH));
            let (cover, led) = ((RADIUS + 0.5 - distance).clamp(0.0, 1.0), colours[(x / PITCH) as usize]);
            Rgb([0, 1, 2].map(|c| (f64::from(led[c]) * cover + f64::from(BOARD[c]) * (1.0 - cover)) as u8))
        })
    }
}
