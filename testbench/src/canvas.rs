//! Lines and text on a picture.

use std::convert::Infallible;

use embedded_graphics::mono_font::MonoTextStyle;
use embedded_graphics::mono_font::ascii::FONT_7X13;
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{Polyline, PrimitiveStyle};
use embedded_graphics::text::{Alignment, Text};
use image::{Rgb, RgbImage};

pub struct Canvas {
    pub picture: RgbImage,
    /// The colour of text.
    pub ink: Rgb888,
}

impl Canvas {
    pub fn line(&mut self, points: &[Point], colour: Rgb888) {
        let Ok(()) = Polyline::new(points).into_styled(PrimitiveStyle::with_stroke(colour, 1)).draw(self);
    }

    pub fn text(&mut self, text: &str, place: Point, alignment: Alignment) {
        let Ok(_) =
            Text::with_alignment(text, place, MonoTextStyle::new(&FONT_7X13, self.ink), alignment).draw(self);
    }
}

impl OriginDimensions for Canvas {
    fn size(&self) -> Size {
        self.picture.dimensions().into()
    }
}

impl DrawTarget for Canvas {
    type Color = Rgb888;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Rgb888>>>(&mut self, pixels: I) -> Result<(), Infallible> {
        for Pixel(point, colour) in pixels {
            if let Some(pixel) = self.picture.get_pixel_mut_checked(point.x as u32, point.y as u32) {
                *pixel = Rgb([colour.r(), colour.g(), colour.b()]);
            }
        }
        Ok(())
    }
}
