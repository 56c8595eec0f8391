//! `sim matrix`.

use image::codecs::gif::{GifDecoder, GifEncoder};
use image::{AnimationDecoder, Delay, Frame, RgbImage, RgbaImage};

use crate::support::Folder;

#[test]
fn a_picture_comes_back_in_full_colour_and_a_capture_shows_it_too() {
    let folder = Folder::new();
    let picture = RgbImage::from_fn(32, 16, |x, y| [8 * x as u8, 17 * y as u8, 200].into());
    picture.save(folder.path("in.png")).unwrap();
    let summary = folder.json(
        "sim matrix in.png --set rows=16 --set cols=32 --set multiplexing=4 --png out.png --fst run.fst",
    );
    let seen = folder.picture("out.png");
    assert!(
        picture
            .enumerate_pixels()
            .all(|(x, y, pixel)| (0..3).all(|at| seen[(8 * x, 8 * y)][at].abs_diff(pixel[at]) <= 1))
    );
    let decoded = folder.json("waves decode hub75 run.fst --multiplexing 4");
    assert_eq!([&decoded["width"], &decoded["height"]], [32, 16]);
    assert!(
        (decoded["refresh_hz"].as_f64().unwrap() / summary["refresh_hz"].as_f64().unwrap() - 1.0).abs()
            < 0.001
    );
}

#[test]
fn an_animation_keeps_its_frames_and_the_display_says_that_it_cannot() {
    let folder = Folder::new();
    let colours = [[255, 0, 0, 255], [0, 128, 255, 255]];
    let frame = |colour: [u8; 4]| {
        Frame::from_parts(
            RgbaImage::from_pixel(16, 8, colour.into()),
            0,
            0,
            Delay::from_numer_denom_ms(70, 1),
        )
    };
    GifEncoder::new(std::fs::File::create(folder.path("in.gif")).unwrap())
        .encode_frames(colours.map(frame))
        .unwrap();
    folder.run("sim matrix in.gif --set rows=8 --set cols=16 --gif out.gif");
    let frames = GifDecoder::new(std::io::Cursor::new(std::fs::read(folder.path("out.gif")).unwrap()))
        .unwrap()
        .into_frames();
    let frames =
        frames.map(Result::unwrap).map(|frame| (frame.buffer()[(5, 5)].0, frame.delay().numer_denom_ms()));
    assert_eq!(Vec::from_iter(frames), colours.map(|colour| (colour, (70, 1))));
    assert!(
        String::from_utf8(folder.output("sim display in.gif").stderr)
            .unwrap()
            .contains("only the first frame")
    );
}

#[test]
fn a_geometry_that_cannot_be_is_refused_with_its_figures() {
    for (options, cause) in [
        ("rows=9", "multiple of 2, not 9"),
        ("multiplexing=9", "map 9 is not known"),
        ("multiplexing=7", "32 columns, not 64"),
        ("cols=256 --set chain=16", "262144 pixels"),
        ("row_address_type=2", "needs 32"),
    ] {
        Folder::new().refuses(&format!("sim matrix --set {options}"), cause);
    }
}
