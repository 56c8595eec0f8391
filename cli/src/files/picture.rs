//! Reads any picture, and reduces it to a square of one bit for each colour.

use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result, bail};
use image::imageops::{self, ColorMap, FilterType};
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, Limits, Rgb, RgbImage};

use super::read_bytes;

const MOST_PIXELS: u64 = 120_000_000;
const FORMATS: [ImageFormat; 4] = [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Bmp, ImageFormat::Gif];

/// The picture upright, with what is transparent made dark. An animation gives its first frame.
pub fn read(path: &Path) -> Result<RgbImage> {
    let (bytes, name) = (read_bytes(path)?, path.display());
    let Some(format) = image::guess_format(&bytes).ok().filter(|format| FORMATS.contains(format)) else {
        bail!("{name} is not a PNG, JPEG, BMP or GIF picture: save it as one of these");
    };
    let broken = || format!("{name} is a broken picture");
    // The JPEG decoder would fill in the missing part with grey.
    let last = |marker: u8| bytes.windows(2).rposition(|pair| pair == [0xFF, marker]);
    if format == ImageFormat::Jpeg && last(0xD9).is_none() {
        bail!("{}: it is cut short", broken());
    }
    let mut reader = ImageReader::with_format(Cursor::new(&bytes), format);
    reader.limits(Limits::no_limits());
    let mut decoder = reader.into_decoder().map_err(flat).with_context(broken)?;
    let (width, height) = decoder.dimensions();
    if !(1..=MOST_PIXELS).contains(&(u64::from(width) * u64::from(height))) {
        bail!(
            "{name} has {width} x {height} pixels, but a picture may have 1 to {} million",
            MOST_PIXELS / 1_000_000
        );
    }
    // Turning or converting it makes a second copy, and running out of memory there would abort.
    let needed = decoder
        .total_bytes()
        .saturating_add(decoder.total_bytes().max(u64::from(width) * u64::from(height) * 4));
    if Vec::<u8>::new().try_reserve_exact(needed as usize).is_err() {
        bail!("{name} needs {} MiB of memory, which is not there: scale it down", needed >> 20);
    }
    let mut limits = Limits::no_limits();
    limits.max_alloc = Some(MOST_PIXELS * 16);
    decoder.set_limits(limits).map_err(flat).with_context(broken)?;
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let mut picture = DynamicImage::from_decoder(decoder).map_err(flat).with_context(broken)?;
    picture.apply_orientation(orientation);
    if !picture.color().has_alpha() {
        return Ok(picture.into_rgb8());
    }
    let picture = picture.into_rgba8();
    Ok(RgbImage::from_fn(picture.width(), picture.height(), |x, y| {
        let [red, green, blue, alpha] = picture[(x, y)].0.map(u32::from);
        Rgb([red, green, blue].map(|level| ((level * alpha + 127) / 255) as u8))
    }))
}

/// Its message already holds its cause.
fn flat(error: image::ImageError) -> anyhow::Error {
    anyhow::anyhow!("{error}")
}

/// Scales the picture to fit a square, centred on black, and turns each colour fully on or off.
pub fn fit(picture: &RgbImage, side: u32, dither: bool) -> RgbImage {
    let longer = u64::from(picture.width().max(picture.height()));
    let scaled = |length: u32| ((u64::from(length) * u64::from(side) + longer / 2) / longer).max(1) as u32;
    let (width, height) = (scaled(picture.width()), scaled(picture.height()));
    let mut fitted = if longer > u64::from(side) {
        averaged(picture, width, height)
    } else {
        imageops::resize(picture, width, height, FilterType::Nearest)
    };
    // Dithering needs a neighbour to pass its error to.
    if dither && width > 1 && height > 1 {
        imageops::dither(&mut fitted, &OneBit);
    }
    fitted.pixels_mut().for_each(|pixel| OneBit.map_color(pixel));
    let mut square = RgbImage::new(side, side);
    imageops::replace(&mut square, &fitted, ((side - width) / 2).into(), ((side - height) / 2).into());
    square
}

/// Each pixel is the mean of those that it covers, so enlarged pixel art comes back exactly.
fn averaged(picture: &RgbImage, width: u32, height: u32) -> RgbImage {
    let cell = |at: u32, from: u32, to: u32| {
        ((2 * u64::from(at) + 1) * u64::from(to) / (2 * u64::from(from))) as u32
    };
    let mut sums = vec![[0u64; 4]; (width * height) as usize];
    for (x, y, pixel) in picture.enumerate_pixels() {
        let sum =
            &mut sums[(cell(y, picture.height(), height) * width + cell(x, picture.width(), width)) as usize];
        sum.iter_mut().zip(pixel.0.into_iter().chain([1])).for_each(|(sum, level)| *sum += u64::from(level));
    }
    RgbImage::from_fn(width, height, |x, y| {
        let [red, green, blue, count] = sums[(y * width + x) as usize];
        Rgb([red, green, blue].map(|sum| ((sum + count / 2) / count.max(1)) as u8))
    })
}

struct OneBit;

impl ColorMap for OneBit {
    type Color = Rgb<u8>;

    fn index_of(&self, colour: &Rgb<u8>) -> usize {
        colour.0.iter().fold(0, |index, level| index * 2 + usize::from(level >> 7))
    }

    fn map_color(&self, colour: &mut Rgb<u8>) {
        colour.0 = colour.0.map(|level| (level >> 7) * 255);
    }
}
