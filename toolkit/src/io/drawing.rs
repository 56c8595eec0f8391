//! Pictures for the terminal and for files.

use std::fmt::Write;
use std::io::Cursor;

use anyhow::Result;
use image::buffer::ConvertBuffer;
use image::codecs::gif::{GifEncoder, Repeat};
use image::{Delay, Frame, ImageFormat, Rgb, RgbImage};
use luxgate_sim::Time;

use crate::io::console;

/// Two pixels to a character. Without colour, a pixel is drawn if it is not nearly black.
pub fn in_terminal(picture: &RgbImage) -> String {
    let has_colour = console::has_colour();
    let line = |y: u32| {
        let mut line = String::new();
        for x in 0..picture.width() {
            let [top, bottom] =
                [y, y + 1].map(|y| picture.get_pixel_checked(x, y).map_or([0; 3], |pixel| pixel.0));
            if has_colour {
                let ([r, g, b], [s, h, c]) = (top, bottom);
                write!(line, "\x1b[38;2;{r};{g};{b};48;2;{s};{h};{c}m▀").ok();
            } else {
                let is_lit = |pixel: [u8; 3]| usize::from(pixel.iter().any(|&level| level >= 48));
                line.push([' ', '▀', '▄', '█'][is_lit(top) + 2 * is_lit(bottom)]);
            }
        }
        line + if has_colour { "\x1b[0m" } else { "" }
    };
    (0..picture.height()).step_by(2).map(line).collect::<Vec<_>>().join("\n")
}

/// Each pixel as a square of `factor` pixels a side.
pub fn enlarged(picture: &RgbImage, factor: u32) -> RgbImage {
    let pixel = |x, y| -> Rgb<u8> { picture[(x / factor, y / factor)] };
    RgbImage::from_fn(picture.width() * factor, picture.height() * factor, pixel)
}

/// The bytes of a PNG file.
pub fn png(picture: &RgbImage) -> Result<Vec<u8>> {
    let mut bytes = Cursor::new(Vec::new());
    picture.write_to(&mut bytes, ImageFormat::Png)?;
    Ok(bytes.into_inner())
}

/// An endless animation. Viewers slow down anything under 20 ms, so no frame is shorter.
pub fn gif(frames: &[(RgbImage, Time)]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = GifEncoder::new_with_speed(&mut bytes, 10);
    encoder.set_repeat(Repeat::Infinite)?;
    for (picture, duration) in frames {
        let milliseconds = (*duration / Time::ms(1)).clamp(20, 600_000) as u32;
        encoder.encode_frame(Frame::from_parts(
            picture.convert(),
            0,
            0,
            Delay::from_numer_denom_ms(milliseconds, 1),
        ))?;
    }
    drop(encoder);
    Ok(bytes)
}
