//! A spectrum as counts against pixel number or wavelength, on the ADC's whole range.

use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::text::Alignment;
use image::{Rgb, RgbImage};
use luxgate_toolkit::io::console;

use super::light::Map;
use crate::canvas::Canvas;

const FULL_SCALE: usize = 65_536;
/// In pixels or nanometres.
const LABEL_STEP: usize = 100;

const TERMINAL_ROWS: usize = 16;
const BARS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

/// The name of the axis, and each pixel on it that has a label.
fn marks(pixels: usize, map: Option<&Map>) -> (&'static str, Vec<(usize, usize)>) {
    let Some(map) = map else {
        let numbers = [1].into_iter().chain((LABEL_STEP..=pixels).step_by(LABEL_STEP));
        return ("pixel", numbers.map(|pixel| (pixel, pixel)).collect());
    };
    let mark = |index: usize| {
        let (from, to) = map.span(index, pixels)?;
        let round = (to / LABEL_STEP as f64).floor() * LABEL_STEP as f64;
        (round > from).then_some((index + 1, round as usize))
    };
    ("nm", (0..pixels).filter_map(mark).collect())
}

/// Bars, each the highest of the pixels that share its column, so that no line is lost.
pub fn in_terminal(frame: &[u16], map: Option<&Map>) -> String {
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
    let (unit, marks) = marks(frame.len(), map);
    let (mut axis, mut labels) = (vec!['─'; heights.len()], format!("{unit:>6}  "));
    for (pixel, label) in marks {
        let column = (pixel - 1) / per_column;
        if let Some(mark) = axis.get_mut(column).filter(|_| column == 0 || labels.len() < 8 + column) {
            *mark = '┬';
            labels = format!("{labels:width$}{label}", width = 8 + column);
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

pub fn picture(frame: &[u16], map: Option<&Map>) -> RgbImage {
    let mut canvas =
        Canvas { picture: RgbImage::from_pixel(SIZE.width, SIZE.height, Rgb([255; 3])), ink: INK };
    let (unit, marks) = marks(frame.len(), map);
    let mut free_from = 0;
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
    for (pixel, label) in marks {
        canvas.line(&[place(pixel, 0), place(pixel, FULL_SCALE)], GRID);
        if place(pixel, 0).x >= free_from {
            free_from = place(pixel, 0).x + 32;
            canvas.text(&label.to_string(), place(pixel, 0) + Point::new(0, 17), Alignment::Center);
        }
    }
    canvas.line(&[place(1, FULL_SCALE), ORIGIN, place(last, 0)], INK);
    canvas.text("counts", place(1, FULL_SCALE) + Point::new(-8, -4), Alignment::Right);
    canvas.text(unit, place(last / 2, 0) + Point::new(0, 37), Alignment::Center);
    let trace: Vec<_> = (1..).zip(frame).map(|(pixel, &counts)| place(pixel, counts.into())).collect();
    canvas.line(&trace, TRACE);
    canvas.picture
}
