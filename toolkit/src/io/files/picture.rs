//! Reads any picture or animation, and fits it to a panel.

use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result, bail};
use image::codecs::gif::GifDecoder;
use image::imageops::{self, ColorMap, FilterType};
use image::metadata::Orientation;
use image::{
    AnimationDecoder, DynamicImage, ImageDecoder, ImageFormat, ImageReader, Limits, Rgb, RgbImage, RgbaImage,
};
use luxgate_sim::Time;

use super::input::read_bytes;

const MAX_PIXELS: u64 = 120_000_000;
const FORMATS: [ImageFormat; 4] = [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Bmp, ImageFormat::Gif];

/// The picture upright, with what is transparent made dark. An animation gives its first frame.
pub fn read(path: &Path) -> Result<RgbImage> {
    decode(&read_bytes(path)?, path)
}

/// The first `most` frames of an animated GIF, each with its duration, or any other picture as one frame.
/// Each goes through `shrink` as soon as it is read.
pub fn read_frames(
    path: &Path,
    most: usize,
    shrink: impl Fn(RgbImage) -> RgbImage,
) -> Result<Vec<(RgbImage, Time)>> {
    /// What browsers give a frame that has no duration.
    const USUAL: Time = Time::ms(100);
    let bytes = read_bytes(path)?;
    // This also holds an animation to the limits on size.
    let first = decode(&bytes, path)?;
    if image::guess_format(&bytes).ok() != Some(ImageFormat::Gif) {
        return Ok(vec![(shrink(first), USUAL)]);
    }
    let broken = || format!("{} is a broken picture", path.display());
    let frames = GifDecoder::new(Cursor::new(&bytes)).map_err(flat).with_context(broken)?.into_frames();
    let convert = |frame: image::ImageResult<image::Frame>| {
        let frame = frame.map_err(flat).with_context(broken)?;
        let duration = Time::from_seconds(std::time::Duration::from(frame.delay()).as_secs_f64());
        Ok((shrink(on_black(frame.buffer())), if duration == Time::ZERO { USUAL } else { duration }))
    };
    frames.take(most).map(convert).collect()
}

fn decode(bytes: &[u8], path: &Path) -> Result<RgbImage> {
    let name = path.display();
    let Some(format) = image::guess_format(bytes).ok().filter(|format| FORMATS.contains(format)) else {
        bail!("{name} is not a PNG, JPEG, BMP or GIF picture: save it as one of these");
    };
    let broken = || format!("{name} is a broken picture");
    // The JPEG decoder would fill in the missing part with grey.
    let last = |marker: u8| bytes.windows(2).rposition(|pair| pair == [0xFF, marker]);
    if format == ImageFormat::Jpeg && last(0xD9).is_none() {
        bail!("{}: it is cut short", broken());
    }
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    reader.limits(Limits::no_limits());
    let mut decoder = reader.into_decoder().map_err(flat).with_context(broken)?;
    let (width, height) = decoder.dimensions();
    if !(1..=MAX_PIXELS).contains(&(u64::from(width) * u64::from(height))) {
        bail!(
            "{name} has {width} x {height} pixels, but a picture may have 1 to {} million",
            MAX_PIXELS / 1_000_000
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
    limits.max_alloc = Some(MAX_PIXELS * 16);
    decoder.set_limits(limits).map_err(flat).with_context(broken)?;
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let mut picture = DynamicImage::from_decoder(decoder).map_err(flat).with_context(broken)?;
    picture.apply_orientation(orientation);
    if !picture.color().has_alpha() {
        return Ok(picture.into_rgb8());
    }
    Ok(on_black(&picture.into_rgba8()))
}

fn on_black(picture: &RgbaImage) -> RgbImage {
    RgbImage::from_fn(picture.width(), picture.height(), |x, y| {
        let [red, green, blue, alpha] = picture[(x, y)].0.map(u32::from);
        Rgb([red, green, blue].map(|level| ((level * alpha + 127) / 255) as u8))
    })
}

/// Its message already holds its cause.
fn flat(error: image::ImageError) -> anyhow::Error {
    anyhow::anyhow!("{error}")
}

/// The picture as large as fits into this size, with its proportions kept.
fn scaled(picture: &RgbImage, (width, height): (u32, u32)) -> RgbImage {
    let is_wide =
        u64::from(picture.width()) * u64::from(height) >= u64::from(picture.height()) * u64::from(width);
    let [to, from] =
        if is_wide { [width, picture.width()] } else { [height, picture.height()] }.map(u64::from);
    let scale = |length: u32| ((u64::from(length) * to + from / 2) / from).max(1) as u32;
    if from > to {
        averaged(picture, scale(picture.width()), scale(picture.height()))
    } else {
        imageops::resize(picture, scale(picture.width()), scale(picture.height()), FilterType::Nearest)
    }
}

fn centred(picture: &RgbImage, (width, height): (u32, u32)) -> RgbImage {
    let mut canvas = RgbImage::new(width, height);
    imageops::replace(
        &mut canvas,
        picture,
        ((width - picture.width()) / 2).into(),
        ((height - picture.height()) / 2).into(),
    );
    canvas
}

/// Scales the picture to fit this width and height, centred on black.
pub fn fit_in_colour(picture: &RgbImage, size: (u32, u32)) -> RgbImage {
    centred(&scaled(picture, size), size)
}

/// The same for a square, with each colour fully on or off.
pub fn fit(picture: &RgbImage, side: u32, dither: bool) -> RgbImage {
    let mut fitted = scaled(picture, (side, side));
    let (width, height) = fitted.dimensions();
    // Dithering needs a neighbour to pass its error to.
    if dither && width > 1 && height > 1 {
        imageops::dither(&mut fitted, &OneBit);
    }
    fitted.pixels_mut().for_each(|pixel| OneBit.map_color(pixel));
    centred(&fitted, (side, side))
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
