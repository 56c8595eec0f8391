//! Each decoder, on a run of ours that sigrok has sampled as a logic analyser would.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::support::{Folder, succeeds};

/// A sample rate in megahertz, and the wires to take if not all.
type Analyser = (f64, &'static str);

/// Samples `NAME.vcd` into `capture.vcd`, and gives the sample period in seconds.
fn sample(folder: &Folder, name: &str, (megahertz, channels): Analyser) -> f64 {
    // sigrok writes at most 94 channels, and mixes them up if it is asked to leave some out.
    let (text, mut unused) = (folder.read(&format!("{name}.vcd")), Vec::new());
    let is_probed = |line: &&str| match Vec::from_iter(line.split(' '))[..] {
        ["$var", _, _, code, name, _]
            if !channels.is_empty() && !channels.split(' ').any(|wire| wire == name) =>
        {
            unused.push(code.to_owned());
            false
        }
        _ => line.starts_with(['$', '#']) || !unused.iter().any(|code| *code == line[1..]),
    };
    folder
        .write("probed.vcd", String::from_iter(text.lines().filter(is_probed).flat_map(|line| [line, "\n"])));
    let picoseconds = (1e6 / megahertz).round();
    succeeds(
        &mut folder.tool(
            "sigrok-cli",
            &format!("-I vcd:downsample={picoseconds} -i probed.vcd -O vcd -o capture.vcd"),
        ),
    );
    picoseconds * 1e-12
}

/// Copies `run.vcd` to `faulty.vcd` with change number `index` of a wire moved by `shift_ns`, and
/// gives its new time in seconds. Change 0 is the starting level.
fn move_edge(folder: &Folder, wire: &str, index: usize, shift_ns: i64) -> f64 {
    let text = folder.read("run.vcd");
    let (header, body) = text.split_once("$enddefinitions $end\n").unwrap();
    let code = header
        .lines()
        .find(|line| line.ends_with(&format!(" {wire} $end")))
        .unwrap()
        .split(' ')
        .nth(3)
        .unwrap();
    let (mut instants, mut now, mut seen, mut moved) = (BTreeMap::<i64, String>::new(), 0, 0, 0);
    for line in body.lines() {
        if let Some(time) = line.strip_prefix('#') {
            now = time.parse().unwrap();
            instants.entry(now).or_default();
            continue;
        }
        let is_chosen = line[1..] == *code && (seen += 1, seen == index + 1).1;
        if is_chosen {
            moved = now + shift_ns * 1000;
        }
        instants.entry(if is_chosen { moved } else { now }).or_default().extend([line, "\n"]);
    }
    let body: String = instants.iter().map(|(time, changes)| format!("#{time}\n{changes}")).collect();
    folder.write("faulty.vcd", format!("{header}$enddefinitions $end\n{body}"));
    moved as f64 * 1e-12
}

/// Decodes the sampled run, which must be sound. Then plants a fault, which must break `rule` at
/// the edge that was moved.
fn round_trip(
    folder: &Folder,
    decoder: &str,
    analyser: Analyser,
    (wire, index, shift_ns, rule): (&str, usize, i64, &str),
) -> Value {
    let (name, flags) = decoder.split_once(' ').unwrap_or((decoder, ""));
    let command = format!("waves decode {name} capture.vcd {flags}");
    let planted = move_edge(folder, wire, index, shift_ns);
    let period = sample(folder, "faulty", analyser);
    let output = folder.output(&format!("{command} --json"));
    let first = &serde_json::from_slice::<Value>(&output.stdout).unwrap()["violations"][0];
    assert_eq!((output.status.code(), first["rule"].as_str()), (Some(1), Some(rule)), "{first}");
    assert!(
        (first["time_seconds"].as_f64().unwrap() - planted).abs() <= 1.1 * period,
        "{first}, not at {planted}"
    );
    assert!(
        String::from_utf8_lossy(&folder.output(&command).stdout).contains(&format!("broken: {rule} at "))
    );

    sample(folder, "run", analyser);
    folder.json(&command)
}

fn numbers(list: &Value, key: &str) -> Vec<u8> {
    list.as_array().unwrap().iter().map(|item| item[key].as_u64().unwrap() as u8).collect()
}

#[test]
#[ignore = "needs sigrok-cli"]
fn spi() {
    let folder = Folder::new();
    folder.write("script.json", r#"[{"alt": 1, "hex": "0f00a5ff 00127e00"}]"#);
    folder.run("sim display --spi script.json --spi-hz 1000000 --vcd run.vcd --to 100us");
    let decoded = round_trip(
        &folder,
        "spi --cs ce_n --pulse-width 400ns",
        (24.0, ""),
        ("sclk", 20, -250, "clock pulse width"),
    );
    assert_eq!(numbers(&decoded["words"], "mosi"), [0x0F, 0x00, 0xA5, 0xFF, 0x00, 0x12, 0x7E, 0x00]);
}

#[test]
#[ignore = "needs sigrok-cli"]
fn hub75() {
    let folder = Folder::new();
    folder.run("sim display --vcd run.vcd --png sent.png");
    round_trip(
        &folder,
        "hub75 --png seen.png",
        (200.0, ""),
        ("oe_n", 5, -50, "ghosting: dark time after a latch or row change"),
    );
    let lit = |name| folder.picture(name).iter().map(|&level| level > 0).collect::<Vec<_>>();
    assert!(lit("seen.png") == lit("sent.png"));
    let dark = folder.run("waves decode hub75 capture.vcd --to 1ms");
    assert!(dark.starts_with("the panel is dark: the output enable is never low"), "{dark}");
}

const COLOURS: &[u8] = b"\x55\x00\xFF\x12\x34\x56";

fn with_ring() -> Folder {
    let folder = Folder::new();
    folder.write("frames.bin", COLOURS);
    folder.run("sim ring frames.bin --set leds=2 --vcd run.vcd");
    folder
}

#[test]
#[ignore = "needs sigrok-cli"]
fn uart() {
    let folder = with_ring();
    let decoded = round_trip(&folder, "uart", (24.0, ""), ("rx", 3, 3500, "edge offset from its bit time"));
    assert_eq!(numbers(&decoded["bytes"], "value"), COLOURS);
    let theirs = succeeds(&mut folder.tool(
        "sigrok-cli",
        "-I vcd:downsample=10000 -i run.vcd -P uart:rx=rx:baudrate=115200 -A uart=rx-data",
    ));
    assert_eq!(hex::decode(theirs.replace("uart-1: ", "").replace('\n', "")).unwrap(), COLOURS);
}

#[test]
#[ignore = "needs sigrok-cli"]
fn ws2812() {
    let folder = with_ring();
    let decoded = round_trip(&folder, "ws2812", (24.0, ""), ("led", 4, -230, "high time of a zero"));
    assert_eq!(decoded["frames"][0]["leds"], serde_json::json!(["5500ff", "123456"]));
    let theirs = succeeds(&mut folder.tool(
        "sigrok-cli",
        "-I vcd:downsample=10000 -i run.vcd -P rgb_led_ws281x:din=led -A rgb_led_ws281x=rgb",
    ));
    assert_eq!(theirs.replace("rgb_led_ws281x-1: ", ""), "#5500ff\n#123456\n");
}

#[test]
#[ignore = "needs sigrok-cli"]
fn i2c() {
    let folder = Folder::new();
    let sent = folder.json("sim ledstrip --count 1 --vcd run.vcd");
    let decoded = round_trip(&folder, "i2c", (24.0, "scl_in sda_in"), ("scl_in", 10, -500, "SCL low"));
    let traffic = decoded["transactions"]
        .as_array()
        .unwrap()
        .iter()
        .map(|one| one["traffic"].as_str().unwrap().replace('-', ""));
    assert_eq!(Value::from_iter(traffic), sent["updates"][0]["traffic"]);
}
