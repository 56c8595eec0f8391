//! The matrix's scenarios.

mod pictures;
mod pins;

use image::RgbImage;
use luxgate_hdl::Options;
use luxgate_hdl::matrix::Config;
use luxgate_sim::{Setup, Time};
use luxgate_toolkit::{Result, Rig, Scenario};

use super::rig::{Look, MatrixRig};

pub fn all() -> Vec<Scenario> {
    [pictures::SCENARIOS, pins::SCENARIOS].concat()
}

/// The smallest panel, with short planes.
const SMALL: &str = "rows=8 cols=16 bits=4 lsb_ns=100";

fn rig(setup: &Setup, options: &str) -> Result<MatrixRig> {
    let mut config = Config::default();
    for (key, value) in options.split_whitespace().filter_map(|option| option.split_once('=')) {
        config.set(key, value)?;
    }
    MatrixRig::new(&config, setup)
}

/// CIE 1931, from the standard's own form.
fn cie(value: u8, bits: u32) -> u64 {
    let lightness = f64::from(value) / 2.55;
    let luminance = if lightness > 8.0 { ((lightness + 16.0) / 116.0).powf(3.0) } else { lightness / 902.3 };
    (luminance * (2f64.powi(bits as i32) - 1.0)).round() as u64
}

#[test]
fn the_curve_has_the_published_values() {
    assert_eq!(
        [1, 8, 16, 32, 64, 128, 192, 255].map(|value| cie(value, 11)),
        [1, 7, 14, 31, 91, 380, 998, 2047]
    );
    assert_eq!([8, 11].map(|bits| (0..=255).map(|value| cie(value, bits)).sum::<u64>()), [18_973, 152_308]);
}

#[track_caller]
fn assert_shows(look: &Look, picture: &RgbImage, bits: u32, case: &str) {
    let step = look.full / ((1 << bits) - 1);
    assert!(step > Time::ZERO, "{case}: it is dark");
    for (index, (light, pixel)) in look.light.iter().zip(picture.pixels()).enumerate() {
        assert_eq!(*light, pixel.0.map(|value| step * cie(value, bits)), "{case}: pixel {index}");
    }
}

fn shows_a_random_picture(setup: &Setup, options: &str) -> Result<(MatrixRig, Look)> {
    let mut rig = rig(setup, options)?;
    let picture = rig.random_picture(&mut setup.rng());
    rig.show(&picture)?;
    let look = rig.look(1)?;
    assert_shows(&look, &picture, rig.config.bits, options);
    Ok((rig, look))
}
