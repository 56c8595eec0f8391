//! The bar as a camera sees it, with LED 0 on the right.

use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::Point;
use embedded_graphics::text::Alignment;
use image::{Rgb, RgbImage};
use luxgate_toolkit::io::console;

use crate::canvas::Canvas;

const PITCH: u32 = 24;
const RADIUS: f64 = 9.0;
/// An LED that is switched on but gives no light is a ring around a hole of this radius.
const HOLE: f64 = 4.0;
/// Dim, so that it is not taken for an LED.
const INK: Rgb888 = Rgb888::new(135, 135, 135);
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
    /// The LEDs whose chips have been sent a brightness.
    pub powered: u32,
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

    pub fn picture(self, id: u64) -> RgbImage {
        let (width, bottom) = ((self.leds * PITCH) as i32, 2 * PITCH as i32 - 2);
        let mut canvas = Canvas { picture: self.lamps(), ink: INK };
        let hint =
            if self.pattern & !self.powered == 0 { "" } else { "; rings are on, but have no brightness yet" };
        canvas.text(&format!("ID {id}{hint}"), Point::new(4, 10), Alignment::Left);
        canvas.text(&format!("LED {}, high bit", self.leds - 1), Point::new(4, bottom), Alignment::Left);
        canvas.text("low bit, LED 0", Point::new(width - 4, bottom), Alignment::Right);
        canvas.picture
    }

    fn lamps(self) -> RgbImage {
        let colours: Vec<_> = self.colours().collect();
        RgbImage::from_fn(self.leds * PITCH, 2 * PITCH, |x, y| {
            let from_centre = |at: u32, size: u32| f64::from(at) + 0.5 - f64::from(size) / 2.0;
            let distance = from_centre(x % PITCH, PITCH).hypot(from_centre(y, 2 * PITCH));
            let (cover, led) = ((RADIUS + 0.5 - distance).clamp(0.0, 1.0), colours[(x / PITCH) as usize]);
            let is_hole = distance < HOLE && self.powered >> (self.leds - 1 - x / PITCH) & 1 == 0;
            let led = if is_hole { OFF } else { led };
            Rgb([0, 1, 2].map(|c| (f64::from(led[c]) * cover + f64::from(BOARD[c]) * (1.0 - cover)) as u8))
        })
    }
}
