//! `sim display` and `serve display`.

use std::io::{Cursor, Read, Write};
use std::os::unix::net::UnixStream;

use image::codecs::gif::GifDecoder;
use image::codecs::jpeg::JpegEncoder;
use image::{
    AnimationDecoder, DynamicImage, ImageEncoder, ImageFormat, Rgb, RgbImage, Rgba, RgbaImage, imageops,
};

use crate::support::{Folder, repository, succeeds};

/// Eight colours in a pattern that no turn or mirror keeps.
fn pattern() -> RgbImage {
    RgbImage::from_fn(64, 64, |x, y| {
        Rgb([x < 16, y < 32 && x < 48, x >= 32 && y >= 16].map(|lit| 255 * u8::from(lit)))
    })
}

fn encoded(picture: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    picture.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

fn leds(preview: &RgbImage) -> RgbImage {
    assert_eq!(preview.dimensions(), (512, 512));
    RgbImage::from_fn(64, 64, |x, y| preview[(8 * x + 4, 8 * y + 4)])
}

/// What the panel shows for a picture file, whose name says nothing of its format.
fn shown(file: &[u8], flags: &str) -> RgbImage {
    let folder = Folder::new();
    folder.write("picture.dat", file);
    folder.run(&format!("sim display picture.dat --png out.png {flags}"));
    leds(&folder.picture("out.png"))
}

#[test]
fn the_test_card_is_drawn_with_the_measured_scan() {
    let text = Folder::new().run("sim display");
    assert!(
        text.contains(" █▀▄                           ██")
            && text.contains("1959.2 Hz")
            && text.contains("4.70 %")
    );
    assert!(!text.contains('\x1b'));
}

#[test]
fn every_format_depth_and_size_gives_the_same_panel() {
    let large = imageops::resize(&pattern(), 1024, 1024, imageops::Nearest);
    let files = [
        encoded(pattern(), ImageFormat::Png),
        encoded(pattern(), ImageFormat::Bmp),
        encoded(pattern(), ImageFormat::Gif),
        encoded(DynamicImage::from(pattern()).into_rgb16(), ImageFormat::Png),
        encoded(imageops::resize(&pattern(), 4, 4, imageops::Nearest), ImageFormat::Png),
        encoded(large, ImageFormat::Jpeg),
    ];
    for (index, file) in files.iter().enumerate() {
        assert!(shown(file, "") == pattern(), "file {index}");
    }
}

#[test]
fn a_wide_picture_keeps_its_shape_and_transparency_is_dark() {
    let picture = RgbaImage::from_fn(200, 100, |x, _| Rgba([255, 255, 255, if x < 100 { 255 } else { 0 }]));
    let expected =
        RgbImage::from_fn(64, 64, |x, y| Rgb([255 * u8::from(x < 32 && (16..48).contains(&y)); 3]));
    assert!(shown(&encoded(picture, ImageFormat::Png), "") == expected);
}

#[test]
fn a_photo_is_turned_as_its_exif_says() {
    let sideways = imageops::resize(&imageops::rotate270(&pattern()), 512, 512, imageops::Nearest);
    let mut file = Vec::new();
    let mut encoder = JpegEncoder::new_with_quality(&mut file, 95);
    // One entry: the orientation is 6, a quarter turn clockwise.
    encoder
        .set_exif_metadata(b"MM\0\x2a\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0".into())
        .unwrap();
    encoder.encode_image(&sideways).unwrap();
    assert!(shown(&file, "") == pattern());
}

#[test]
fn grey_is_cut_at_half_or_dithered() {
    let lit = |level: u8, flags| {
        let grey = image::GrayImage::from_pixel(64, 64, [level].into());
        shown(&encoded(grey, ImageFormat::Png), flags).pixels().filter(|pixel| pixel.0 == [255; 3]).count()
    };
    assert_eq!([lit(127, ""), lit(128, "")], [0, 4096]);
    assert!((950..1100).contains(&lit(64, "--dither")));
}

#[test]
fn rotate_and_flip_turn_the_picture() {
    let expected = imageops::flip_horizontal(&imageops::rotate90(&pattern()));
    assert!(shown(&encoded(pattern(), ImageFormat::Png), "--rotate 90 --flip horizontal") == expected);
}

#[test]
fn a_strobe_is_measured_and_saved_as_both_phases() {
    let folder = Folder::new();
    pattern().save(folder.path("in.png")).unwrap();
    let summary = folder.json("sim display in.png --strobe 25 --brightness 255 --gif out.gif");
    assert!((summary["strobe_hz"].as_f64().unwrap() - 25.0).abs() < 0.02);
    assert!((summary["duty"].as_f64().unwrap() - 255.0 / 319.0).abs() < 1e-9);
    let file = Cursor::new(std::fs::read(folder.path("out.gif")).unwrap());
    let frames = GifDecoder::new(file).unwrap().into_frames().collect_frames().unwrap();
    assert_eq!(Vec::from_iter(frames.iter().map(|frame| frame.delay().numer_denom_ms())), [(40, 1); 2]);
    for (frame, negative) in frames.into_iter().zip([false, true]) {
        let picture = pattern();
        let expected = RgbImage::from_fn(64, 64, |x, y| {
            Rgb([255 * u8::from((picture[(x, y)].0 != [0; 3]) != negative), 0, 0])
        });
        assert!(leds(&DynamicImage::from(frame.into_buffer()).into_rgb8()) == expected);
    }
}

#[test]
fn a_recorded_vector_is_an_spi_script() {
    let folder = Folder::new();
    std::fs::copy(repository("testbench/vectors/display/02_testcard.json"), folder.path("card.json"))
        .unwrap();
    folder.run("sim display --spi card.json --png script.png");
    folder.run("sim display --png built-in.png");
    assert!(folder.picture("script.png") == folder.picture("built-in.png"));

    folder.write("loose.json", "\u{feff}[{\" ALT \": true, \"Hex\": \"0x40 00 00 00,00:00 0000\"}]\r\n");
    assert_eq!(folder.json("sim display --spi loose.json")["brightness"], 64);
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let folder = Folder::new();
    let (png, jpeg) = (encoded(pattern(), ImageFormat::Png), encoded(pattern(), ImageFormat::Jpeg));
    let mut huge = encoded(pattern(), ImageFormat::Bmp);
    huge[18..26].copy_from_slice(&[30_000u32.to_le_bytes(); 2].concat());
    let cases: [(&str, &[u8], &str); 8] = [
        ("", b"hello", "is not a PNG, JPEG, BMP or GIF"),
        ("", &png[..png.len() / 2], "is a broken picture"),
        ("", &jpeg[..jpeg.len() - 40], "is a broken picture"),
        ("", &huge, "30000 x 30000 pixels"),
        ("--spi", b"{\"spi\": [", "not valid JSON"),
        ("--spi", br#"{"spi": [{"alt": 2, "hex": ""}]}"#, "in burst 1 of file: `alt` must be 0 or 1"),
        ("--spi", br#"{"spi": [{"alt": 1, "hex": "abc"}]}"#, "two digits for each byte"),
        ("--spi", br#"{"format": 2, "spi": []}"#, "reads format 1"),
    ];
    for (flag, file, cause) in cases {
        folder.write("file", file);
        folder.refuses(&format!("sim display {flag} file --png out.png --vcd out.vcd"), cause);
    }
    folder.refuses("sim display missing.png", "cannot read missing.png");
    folder.refuses("sim display --strobe 0", "the strobe flips from");
    folder.write("file", &png);
    folder.refuses("sim display file --png ./file", "it is an input of this command");
}

#[test]
#[ignore = "needs GTKWave"]
fn gtkwave_reads_the_waveform() {
    let folder = Folder::new();
    folder.run("sim display --vcd out.vcd --trace spi --to 20us");
    succeeds(&mut folder.tool("vcd2fst", "out.vcd out.fst"));
    let text = succeeds(&mut folder.tool("fst2vcd", "out.fst"));
    assert!(text.contains("panel_clk") && text.contains("shift [63:0]") && text.contains("#20000000"));
}

fn request(client: &mut UnixStream, kind: u8, bytes: &[u8]) -> Vec<u8> {
    client.write_all(&[&[kind], &(bytes.len() as u16).to_be_bytes()[..], bytes].concat()).unwrap();
    let mut header = [0; 3];
    client.read_exact(&mut header).unwrap();
    assert_eq!(header[0], kind);
    let mut reply = vec![0; u16::from_be_bytes([header[1], header[2]]).into()];
    client.read_exact(&mut reply).unwrap();
    reply
}

#[test]
fn the_server_outlives_rude_clients_and_cleans_up() {
    let folder = Folder::new();
    let server = folder.serve("display --port panel --png last.png");
    folder.refuses("serve display --port panel", "panel already exists");
    let connect = || UnixStream::connect(folder.path("panel")).unwrap();
    for rubbish in [&[0, 6, 0, 0xFF, 0xFF, 0xFF][..], &[9, 9, 9], &[1]] {
        let mut client = connect();
        client.write_all(rubbish).unwrap();
        client.shutdown(std::net::Shutdown::Write).unwrap();
        client.read_to_end(&mut Vec::new()).unwrap();
    }
    let mut client = connect();
    request(&mut client, 1, &[9, 0, 0, 0, 0, 0, 0, 0]);
    request(&mut client, 0, &[0x40, 0, 0, 0, 0, 0, 0, 0]);
    let lit = leds(&folder.picture("last.png"));
    assert!(lit == RgbImage::from_fn(64, 64, |x, y| Rgb([255 * u8::from((x, y) == (0, 1)), 0, 0])));
    let measured: serde_json::Value = serde_json::from_slice(&request(&mut client, 2, &[])).unwrap();
    assert_eq!(measured["frames"][0]["red"][0], "4000000000000000");
    assert!(server.stop().success());
    assert_eq!(folder.names(), ["last.png"]);
}
