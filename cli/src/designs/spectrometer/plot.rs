//! A spectrum as counts against pixel number, on the ADC's whole range.

use std::convert::Infallible;

use embedded_graphics::mono_font::MonoTextStyle;
use embedded_graphics::mono_font::ascii::FONT_7X13;
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{Polyline, PrimitiveStyle};
use embedded_graphics::text::{Alignment, Text};
use image::{Rgb, RgbImage};

use crate::console;

const FULL_SCALE: usize = 65_536;
const PIXELS_PER_LABEL: usize = 100;

const TERMINAL_ROWS: usize = 16;
const BARS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

/// Bars, each the highest of the pixels that share its column, so that no line is lost.
pub fn in_terminal(frame: &[u16]) -> String {
    let per_column = frame.len().div_ceil(console::width() - 10).max(1);
    let eighths = |pixels: &[u16]| {
        (usize::from(pixels.iter().copied().max().unwrap_or(0)) * 8 * TERMINAL_ROWS).div_ceil(FULL_SCALE)
    };
    let heights: Vec<usize> = frame.chunks(per_column).map(eighths).collect();
    let row = |row: usize| {
        let bars: String = heights.iter().map(|height| BARS[height.saturating_sub(8 * row).min(8)]).collect();
        let top = ((row + 1) * FULL_SCALE / TERMINAL_ROWS).min(FULL_SCALE - 1);
        let scale = if row % 4 == 3 { format!("{top:6} ┤") } else { format!("{:6} │", "") };
        format!("{scale}{}\n", bars.trim_end())
    };
    let (mut axis, mut labels) = (vec!['─'; heights.len()], format!("{:>6}  ", "pixel"));
    for pixel in [1].into_iter().chain((PIXELS_PER_LABEL..=frame.len()).step_by(PIXELS_PER_LABEL)) {
        let column = (pixel - 1) / per_column;
        if let Some(mark) = axis.get_mut(column).filter(|_| column == 0 || labels.len() < 8 + column) {
            *mark = '┬';
            labels = format!("{labels:width$}{pixel}", width = 8 + column);
        }
    }
    let rows: String = (0..TERMINAL_ROWS).rev().map(row).collect();
    format!("counts\n{rows}{:6} └{}\n{labels}\n", 0, String::from_iter(axis))
}

const SIZE: Size = Size::new(880, 400);
/// The plot's lower left corner, and its extent.
const ORIGIN: Point = Point::new(64, 352);
const EXTENT: [usize; 2] = [784, 320];
const INK: Rgb888 = Rgb888::new(40, 40, 40);
const GRID: Rgb888 = Rgb888::new(225, 225, 225);
const TRACE: Rgb888 = Rgb888::new(20, 90, 200);

pub fn picture(frame: &[u16]) -> RgbImage {
    let mut canvas = Canvas(RgbImage::from_pixel(SIZE.width, SIZE.height, Rgb([255; 3])));
    let last = frame.len().max(2);
    let place = |pixel: usize, counts: usize| {
        ORIGIN
            + Point::new(
                ((pixel - 1) * EXTENT[0] / (last - 1)) as i32,
                -((counts * EXTENT[1] / FULL_SCALE) as i32),
            )
    };
    for counts in (0..FULL_SCALE).step_by(10_000) {
        canvas.line(&[place(1, counts), place(last, counts)], GRID);
        canvas.text(&counts.to_string(), place(1, counts) + Point::new(-8, 4), Alignment::Right);
    }
    for pixel in [1].into_iter().chain((PIXELS_PER_LABEL..=last).step_by(PIXELS_PER_LABEL)) {
        canvas.line(&[place(pixel, 0), place(pixel, FULL_SCALE)], GRID);
        canvas.text(&pixel.to_string(), place(pixel, 0) + Point::new(0, 17), Alignment::Center);
    }
    canvas.line(&[place(1, FULL_SCALE), ORIGIN, place(last, 0)], INK);
    canvas.text("counts", place(1, FULL_SCALE) + Point::new(-8, -4), Alignment::Right);
    canvas.text("pixel", place(last / 2, 0) + Point::new(0, 37), Alignment::Center);
    let trace: Vec<_> = (1..).zip(frame).map(|(pixel, &counts)| place(pixel, counts.into())).collect();
    canvas.line(&trace, TRACE);
    canvas.0
}

struct Canvas(RgbImage);

impl Canvas {
    fn line(&mut self, points: &[Point], colour: Rgb888) {
        let Ok(()) = Polyline::new(points).into_styled(PrimitiveStyle::with_stroke(colour, 1)).draw(self);
    }

    fn text(&mut self, text: &str, place: Point, alignment: Alignment) {
        let Ok(_) =
            Text::with_alignment(text, place, MonoTextStyle::new(&FONT_7X13, INK), alignment).draw(self);
    }
}

impl OriginDimensions for Canvas {
    fn size(&self) -> Size {
        SIZE
    }
}

impl DrawTarget for Canvas {
    type Color = Rgb888;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Rgb888>>>(&mut self, pixels: I) -> Result<(), Infallible> {
        for Pixel(point, colour) in pixels {
            if let Some(pixel) = self.0.get_pixel_mut_checked(point.x as u32, point.y as u32) {
                *pixel = Rgb([colour.r(), colour.g(), colour.b()]);
            }
        }
        Ok(())
    }
}
