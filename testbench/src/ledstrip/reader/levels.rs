//! Finds the bar in a picture, and measures each LED.
//!
//! 1. The pixels over half the peak lie along a line, which their second moments give.
//! 2. The light is summed across that line into a profile. Its outermost bright parts are the markers.
//! 3. The outer flank of a marker, where no LED is, shows the shape of one LED with all its blur.
//! 4. The profile is fitted with that shape at each LED's place. If the fit is poor, those are not the
//!    places: a marker is hidden, or the bar has another length. That is an error.

use anyhow::{Result, ensure};
use image::{ImageBuffer, Luma, RgbImage, imageops};

/// Samples for each LED, in the fit.
const STEPS: usize = 8;
/// The shape reaches so many LEDs' widths to each side.
const REACH: usize = 2;
/// The worst error of a good fit over one LED's width, as a share of a marker's light.
const MAX_MISFIT: f64 = 0.2;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Side {
    Right,
    Left,
    Top,
    Bottom,
}

pub struct Seen {
    /// Each LED's light, from LED 0 up, as a share of a marker's.
    pub levels: Vec<f64>,
    pub is_saturated: bool,
}

type Plane = ImageBuffer<Luma<f32>, Vec<f32>>;

/// Linear light above the background, smoothed over three pixels; and its peak.
fn light(picture: &RgbImage) -> Result<(Plane, f32)> {
    let linear =
        |x, y| Luma([(f32::from(picture[(x, y)].0.into_iter().max().unwrap_or(0)) / 255.0).powf(2.2)]);
    let plain = Plane::from_fn(picture.width(), picture.height(), linear);
    let mut smooth = Plane::from_fn(picture.width(), picture.height(), |x, y| {
        let near = (0..9).filter_map(|at| {
            plain.get_pixel_checked((x + at % 3).wrapping_sub(1), (y + at / 3).wrapping_sub(1))
        });
        Luma([near.map(|pixel| pixel[0]).sum::<f32>() / 9.0])
    });
    let mut sorted = smooth.to_vec();
    let quarter = sorted.len() / 4;
    let background = *sorted.select_nth_unstable_by(quarter, f32::total_cmp).1;
    let peak = sorted.into_iter().fold(0.0, f32::max);
    ensure!(peak > 2.0 * background + 0.01, "nothing in it is much brighter than the rest");
    smooth.iter_mut().for_each(|level| *level -= background);
    Ok((smooth, peak - background))
}

pub fn measure(picture: &RgbImage, leds: usize, first: Side) -> Result<Seen> {
    let (plane, peak) = light(picture)?;
    let bright: Vec<_> = plane
        .enumerate_pixels()
        .filter(|pixel| pixel.2[0] > peak / 2.0)
        .map(|(x, y, _)| [x, y].map(f64::from))
        .collect();
    let mean = |of: &dyn Fn([f64; 2]) -> f64| {
        bright.iter().map(|&point| of(point)).sum::<f64>() / bright.len() as f64
    };
    let centre = [mean(&|[x, _]| x), mean(&|[_, y]| y)];
    let moment = |a: usize, b: usize| mean(&|point| (point[a] - centre[a]) * (point[b] - centre[b]));
    let (sin, cos) = ((2.0 * moment(0, 1)).atan2(moment(0, 0) - moment(1, 1)) / 2.0).sin_cos();
    // The line points away from LED 0.
    let away = [-cos, cos, sin, -sin][first as usize];
    let (sin, cos) = (sin * away.signum(), cos * away.signum());
    let along = |[x, y]: [f64; 2]| (x - centre[0]) * cos + (y - centre[1]) * sin;
    let across = |[x, y]: [f64; 2]| (y - centre[1]) * cos - (x - centre[0]) * sin;
    let extreme =
        |of: &dyn Fn([f64; 2]) -> f64| bright.iter().map(|&point| of(point)).fold(0.0, f64::max) + 0.5;
    let (start, end) = (-extreme(&|point| -along(point)), extreme(&along));
    // A marker is round, so it is as long as it is wide.
    let rough_pitch = (end - start) / leds as f64;
    let radius = |edge: f64| {
        extreme(&|point| if (along(point) - edge).abs() < rough_pitch { across(point).abs() } else { 0.0 })
    };
    let (start, end) = (start + radius(start), end - radius(end));
    let pitch = (end - start) / (leds - 1) as f64;
    let width = extreme(&|point| across(point).abs());
    ensure!(
        pitch >= 3.0 && width < pitch,
        "its bright parts are not a row of {leds} LEDs, three pixels apart or more"
    );
    ensure!(
        away.abs() > 0.25,
        "the bar lies across the side that --first names, so its ends cannot be told apart"
    );

    let sample = |index: usize| {
        let distance = start + (index as f64 / STEPS as f64 - REACH as f64) * pitch;
        let at = |offset: f64| {
            let [x, y] =
                [centre[0] + distance * cos - offset * sin, centre[1] + distance * sin + offset * cos];
            imageops::interpolate_bilinear(&plane, x as f32, y as f32)
                .map_or(0.0, |pixel| f64::from(pixel[0]))
        };
        (-4..=4).map(|step| at(f64::from(step) * width / 6.0)).sum::<f64>() / 9.0
    };
    let profile: Vec<_> = (0..=(leds - 1 + 2 * REACH) * STEPS).map(sample).collect();
    let is_clipped = |&&[x, y]: &&[f64; 2]| picture[(x as u32, y as u32)].0.contains(&255);
    let is_saturated = 10 * bright.iter().filter(is_clipped).count() > bright.len();
    let ceiling = if is_saturated { profile.iter().copied().fold(0.0, f64::max) } else { f64::MAX };
    Ok(Seen { levels: fit(&profile, leds, ceiling)?, is_saturated })
}

/// The level of each LED that best explains the profile, which is cut off at `ceiling`.
fn fit(profile: &[f64], leds: usize, ceiling: f64) -> Result<Vec<f64>> {
    let (reach, last) = (REACH * STEPS, profile.len() - 1);
    let flank = |distance: usize| (profile[reach - distance] + profile[last - reach + distance]) / 2.0;
    let shape: Vec<_> = (0..=reach).map(|distance| flank(distance).max(0.0)).collect();
    let top = shape.iter().copied().fold(1e-9, f64::max);
    ensure!(shape[STEPS] < 0.25 * top, "it is too blurred: each LED's light reaches its neighbours");
    let weight = |led: usize, at: usize| shape.get(at.abs_diff(reach + led * STEPS)).copied().unwrap_or(0.0);
    let error = |levels: &[f64], at: usize| {
        profile[at]
            - levels.iter().enumerate().map(|(led, level)| level * weight(led, at)).sum::<f64>().min(ceiling)
    };
    let around = |led: usize| reach + led * STEPS - STEPS / 2..=reach + led * STEPS + STEPS / 2;
    let mut levels = vec![0.0; leds];
    for led in (0..20 * leds).map(|step| step % leds) {
        // Only its core counts, where its neighbours and any clipping matter least.
        let core = || around(led).skip(STEPS / 4).take(STEPS / 2 + 1);
        let step = core().map(|at| error(&levels, at) * weight(led, at)).sum::<f64>()
            / core().map(|at| weight(led, at).powi(2)).sum::<f64>();
        levels[led] = (levels[led] + step).clamp(0.0, 2.0);
    }
    let misfit =
        |led: usize| (around(led).map(|at| error(&levels, at).powi(2)).sum::<f64>() / STEPS as f64).sqrt();
    ensure!(
        (0..leds).all(|led| misfit(led) < MAX_MISFIT * top),
        "its lights are not at the places of {leds} LEDs: check --leds, and that both markers can be seen"
    );
    Ok(levels)
}
