//! `sim ring`, `serve ring` and the ring's host tools.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use image::AnimationDecoder;
use image::codecs::gif::GifDecoder;
use serde_json::{Value, json};

use crate::support::{Folder, succeeds};

fn played(folder: &Folder, arguments: &str) -> Vec<u8> {
    let output = folder.output(&format!("ring play {arguments}"));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

#[test]
fn play_writes_frames_in_the_chosen_framing() {
    let folder = Folder::new();
    assert_eq!(played(&folder, "single FF4000"), [0xFF, 0x40, 0].repeat(24));
    assert_eq!(played(&folder, "single 010203 --set framing=adalight")[..9], *b"Ada\x00\x17\x42\x01\x02\x03");
    let tpm2 =
        played(&folder, "roulette -f 255 01020304 --count 2 --set framing=tpm2 --set leds=2 --set rgbw=true");
    assert_eq!(hex::encode(tpm2), "c9da0008010203040000000036c9da0008000000000102030436");
    let [first, same, other] =
        [1, 1, 2].map(|seed| played(&folder, &format!("random -f 255 --count 2 --seed {seed}")));
    assert!(first.len() == 144 && first[..72] != first[72..] && first == same && first != other);
    for (arguments, cause) in [
        ("roulette ff0000", "needs -f"),
        ("single", "needs a colour"),
        ("single red", "six hex digits"),
        ("random -f 0", "1..=255"),
    ] {
        folder.refuses(&format!("ring play {arguments}"), cause);
    }
    folder.refuses("ring play single ff0000 --port missing", "cannot open missing as a serial port");
}

#[test]
fn log_prints_the_originals_lines_and_skips_rubbish() {
    let folder = Folder::new();
    let record = |cycles: u32, idle: u32| {
        [&[0xAA][..], &cycles.to_le_bytes(), &idle.to_le_bytes(), &[0xE0, 0x01, 160, 0x55]].concat()
    };
    let wrapping = u32::MAX - 999_999;
    folder.write(
        "bytes",
        [&b"\xAA\x00\x55"[..], &record(wrapping, 0), &record(7_000_000, 6_796_000), b"\xAA\x01"].concat(),
    );
    let lines =
        succeeds(folder.luxgate("ring log").stdin(std::fs::File::open(folder.path("bytes")).unwrap()));
    assert_eq!(lines, "CS: 480, F: 160\nCPU: 15.05% - CS: 480, F: 160\n");
}

#[test]
fn sim_counts_frames_and_draws_the_last() {
    let folder = Folder::new();
    folder.write("frames.bin", played(&folder, "roulette -f 255 00ff00 --count 7"));
    let summary = folder.json("sim ring frames.bin --fps 25 --png last.png --gif all.gif");
    assert_eq!(
        [&summary["frames_shown"], &summary["frames_dropped"], &summary["leds"][6]],
        [&json!(7), &json!(0), &json!("00ff00")]
    );
    // The seventh LED is a quarter of the way round.
    assert_eq!(
        [(240, 128), (128, 16)].map(|place| folder.picture("last.png")[place].0),
        [[0, 255, 0], [28; 3]]
    );
    let gif = GifDecoder::new(std::io::Cursor::new(std::fs::read(folder.path("all.gif")).unwrap())).unwrap();
    assert_eq!(
        Vec::from_iter(gif.into_frames().map(|frame| frame.unwrap().delay().numer_denom_ms())),
        [(40, 1); 7]
    );

    let flood = folder.json("sim ring frames.bin --set baud=3M");
    assert_eq!([&flood["frames_sent"], &flood["frames_shown"], &flood["frames_dropped"]], [7, 3, 4]);
    folder.refuses(
        "sim ring frames.bin --set leds=1000",
        "the file has 504 bytes, but one frame of 1000 LEDs has 3000",
    );
    folder.write("packets.bin", played(&folder, "single 010203 --set framing=tpm2"));
    assert_eq!(folder.json("sim ring packets.bin --set framing=tpm2")["leds"][0], "010203");
    assert_eq!(folder.json("sim ring")["frames_shown"], 24);
}

#[test]
fn the_virtual_ring_loses_no_byte_from_dd_or_play() {
    let folder = Folder::new();
    // However slow this machine is, no pause of the writer's may count as a gap.
    let server = folder.serve("ring --port ring --png last.png --set idle_gap_ms=10000");
    let mut log = folder
        .luxgate("ring log --port ring --json --count 60")
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut records = BufReader::new(log.stdout.take().unwrap())
        .lines()
        .map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());
    records.next().unwrap();

    succeeds(&mut folder.tool("dd", "if=/dev/urandom of=ring bs=72 count=100"));
    // One lost byte would turn this colour into another.
    folder.run("ring play single 102030 --port ring");
    let mut frames = 0;
    while frames < 101 {
        let record = records.next().expect("all frames are drawn");
        assert_eq!(record["faults"], 0);
        frames += record["frames"].as_u64().unwrap();
    }
    records.next().unwrap();
    assert_eq!((frames, folder.picture("last.png")[(128, 16)].0), (101, [0x10, 0x20, 0x30]));
    assert!(server.stop().success());
    log.wait().unwrap();
    assert_eq!(folder.names(), ["last.png"]);
}

#[test]
fn no_loop_in_the_largest_export_is_too_long_for_gowin() {
    let folder = Folder::new();
    folder.run("export ring --set leds=1024 --set rgbw=true --out .");
    let verilog = folder.read("ring.v");
    let loops = verilog.lines().filter(|line| line.contains("for ("));
    let turns: Vec<u32> =
        loops.map(|line| line.split([';', '<']).nth(2).unwrap().trim().parse().unwrap()).collect();
    assert_eq!(turns, [1024, 4]);
}

#[test]
fn a_recording_for_fewer_leds_lights_only_those() {
    let folder = Folder::new();
    for framing in ["adalight", "awa", "tpm2"] {
        folder.write(
            "line.bin",
            played(&folder, &format!("single ff0000 --set leds=2 --set framing={framing}")),
        );
        let summary = folder.json("sim ring line.bin --set leds=3 --set framing=auto");
        assert_eq!(summary["leds"], json!(["ff0000", "ff0000", "000000"]), "{framing}");
    }
}
