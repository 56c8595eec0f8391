use image::{RgbImage, imageops};
use luxgate_sim::Setup;
use rand::Rng;

use super::{Side, read};

#[derive(Clone, Copy, Debug)]
struct Camera {
    degrees: f64,
    /// Its standard deviation, in pixels; the LEDs are 12 apart.
    blur: f32,
    noise: f64,
    gain: f64,
}

const SHARP: Camera = Camera { degrees: 0.0, blur: 0.5, noise: 0.0, gain: 0.8 };

/// 30 LEDs, each with its share of the exposure.
fn shoot(camera: Camera, light: impl Fn(usize) -> f64, rng: &mut impl Rng) -> RgbImage {
    let (sin, cos) = camera.degrees.to_radians().sin_cos();
    let scene = image::ImageBuffer::from_fn(420, 420, |x, y| {
        let (x, y) = (f64::from(x) - 211.3, f64::from(y) - 207.6);
        let (place, offset) = (14.5 - (x * cos + y * sin) / 12.0, y * cos - x * sin);
        let is_led = (-0.5..29.5).contains(&place) && ((place - place.round()) * 12.0).hypot(offset) < 4.0;
        image::Luma([if is_led { light(place.round() as usize) as f32 } else { 0.0 }])
    });
    let blurred = imageops::blur(&scene, camera.blur);
    RgbImage::from_fn(420, 420, |x, y| {
        let level = (f64::from(blurred[(x, y)][0]) * camera.gain + 0.01).powf(1.0 / 2.2);
        [(255.0 * level + camera.noise * rng.gen_range(-1.0..1.0)).round() as u8; 3].into()
    })
}

fn lit(id: u64, led: usize) -> f64 {
    (((id ^ id >> 1) << 1 | 1 | 1 << 29) >> led & 1) as f64
}

#[test]
fn a_turned_blurred_noisy_or_over_exposed_picture_gives_its_id() {
    let mut rng = Setup::default().rng();
    for index in 0..40 {
        let camera = Camera {
            degrees: rng.gen_range(-70.0..70.0),
            blur: rng.gen_range(0.5..2.2),
            noise: rng.gen_range(0.0..20.0),
            gain: [0.4, 0.9, 3.0][index % 3],
        };
        let id = if index == 0 { 0 } else { rng.gen_range(1 << 30..1 << 40) };
        let picture = shoot(camera, |led| lit(id, led), &mut rng);
        let reading =
            read(&picture, 30, Side::Right, false, Some(id + 99_999)).map_err(|error| error.to_string());
        assert_eq!(reading.map(|reading| (reading.id, reading.is_changing)), Ok((id, false)), "{camera:?}");
    }
}

#[test]
fn a_partly_lit_led_gives_the_phase() {
    let mut rng = Setup::default().rng();
    for (id, phase) in [(1000, 0.3), (1001, 0.5), (1002, 0.7), (4095, 0.4)] {
        let camera = Camera { degrees: 100.0, blur: 1.5, noise: 5.0, ..SHARP };
        let picture = shoot(camera, |led| lit(id, led) * (1.0 - phase) + lit(id + 1, led) * phase, &mut rng);
        let reading = read(&picture, 30, Side::Bottom, false, None).unwrap();
        assert!(reading.id == id && (reading.phase.unwrap() - phase).abs() < 0.06, "{reading:?}");
    }
}

#[test]
fn what_cannot_be_read_is_an_error() {
    let mut rng = Setup::default().rng();
    let id = 0x0ABC_DEF1;
    type Light<'a> = &'a dyn Fn(usize) -> f64;
    let cases: [(Camera, Light, u32); 6] = [
        (Camera { noise: 20.0, ..SHARP }, &|_| 0.0, 30),
        (Camera { blur: 9.0, ..SHARP }, &|led| lit(id, led), 30),
        (Camera { degrees: 88.0, ..SHARP }, &|led| lit(id, led), 30),
        (SHARP, &|led| if led == 0 { 0.0 } else { lit(id, led) }, 30),
        (SHARP, &|led| if led % 7 == 3 { 0.5 } else { lit(id, led) }, 30),
        (SHARP, &|led| lit(id, led), 32),
    ];
    for (index, (camera, light, leds)) in cases.into_iter().enumerate() {
        let reading = read(&shoot(camera, light, &mut rng), leds, Side::Right, false, None);
        assert!(reading.is_err(), "case {index} gave {reading:?}");
    }
}
