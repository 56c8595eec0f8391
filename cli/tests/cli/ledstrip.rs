//! `sim ledstrip`, the files that `export` adds, and the manual's tables.

use luxgate_hdl::ledstrip::registers::{MAP, STATUS};
use serde_json::json;

use crate::support::{Folder, repository, succeeds};

/// 1 MHz from the slowest clock that can make it.
const QUICK: &str = "sim ledstrip --set clock_hz=40MHz --set scl_hz=1MHz";

fn manual() -> String {
    std::fs::read_to_string(repository("docs/ledstrip.md")).unwrap()
}

#[test]
fn the_bar_is_drawn_with_its_traffic() {
    let text = Folder::new().run("sim ledstrip --pulse-id 13");
    assert!(text.starts_with("●○○○○○○○○○○○○○○○○○○○○○○○○●○●●●  13\n"), "{text}");
    assert!(text.contains("\nS 0A 82 2A 02 00 00 Sr D2 82 00 00 00 08 P\n"), "{text}");
    assert!(text.contains("395.570 kHz, Fast-mode") && !text.contains('\x1b'), "{text}");
}

#[test]
fn each_coding_is_decoded_from_the_leds() {
    for (flags, leds, bits) in [
        ("", 0x2000_0111, 28),
        ("--marker off", 0x88, 30),
        ("--encoding binary", 0x2000_01E1, 28),
        ("--encoding binary --set marker=false --set leds=8", 0xF0, 8),
    ] {
        let summary = Folder::new().json(&format!("{QUICK} --pulse-id 0xEE --count 3 {flags}"));
        let found = ["leds", "readable_bits", "decoded_id"].map(|key| summary[key].as_u64());
        assert_eq!(found, [leds, bits, 0xF0].map(Some), "{flags}");
    }
}

#[test]
fn each_fault_is_counted_and_the_next_id_is_right() {
    for (fault, counts, is_shown) in [
        ("absent", [0, 2, 8, 0, 0], false),
        ("absent-left", [0, 2, 4, 0, 0], false),
        ("nack", [0, 1, 7, 0, 0], false),
        ("flipped-read", [0, 0, 1, 0, 0], true),
        ("stretch", [0; 5], true),
        ("second-master", [1, 0, 7, 0, 0], false),
        ("stuck-scl", [0, 0, 8, 0, 1], false),
        ("stuck-sda", [0, 0, 8, 0, 1], false),
        ("held-sda", [0; 5], true),
        ("spikes", [0; 5], true),
    ] {
        let summary = Folder::new().json(&format!("sim ledstrip --pulse-id 5 --count 2 --fault {fault}"));
        let found: Vec<_> = summary["counters"].as_object().unwrap().values().cloned().collect();
        assert_eq!(json!(found), json!(counts), "{fault}");
        assert_eq!(summary["updates"][0]["decoded_id"] == 5, is_shown, "{fault}");
        assert_eq!(summary["decoded_id"], 6, "{fault}");
    }
}

#[test]
fn the_picture_has_led_0_on_the_right() {
    let folder = Folder::new();
    folder.run(&format!("{QUICK} --set leds=4 --pulse-id 1 --png bar.png"));
    let picture = folder.picture("bar.png");
    let (marker, off, code) = ([255, 176, 32], [52, 56, 60], [70, 235, 100]);
    assert_eq!(picture.dimensions(), (96, 48));
    assert_eq!([0, 1, 2, 3].map(|led| picture[(24 * led + 18, 24)].0), [marker, off, code, marker]);
}

#[test]
fn extreme_options_run() {
    for flags in [
        "--pulse-id 0xFFFFFFFFFFFFFFFF --count 2 --set leds=32",
        "--set leds=1 --set id_length=1 --set id_offset=2047 --set right_address=1 --set left_address=0x7F",
        "--set clock_hz=100kHz --set scl_hz=10 --fault stretch",
        "--set clock_hz=100kHz --set sync_stages=8 --set debounce_cycles=255 --fault stuck-sda",
        "--set clock_hz=500MHz --set scl_hz=1MHz --set sync_stages=2 --set debounce_cycles=0 --fault spikes",
    ] {
        let summary = Folder::new().json(&format!("sim ledstrip {flags}"));
        assert!(summary["scl_hz"].as_f64() > Some(0.0), "{flags}");
        // A run with a fault does not borrow the figures of a healthy one.
        assert_eq!(summary["highest_update_hz"].as_f64() > Some(0.0), !flags.contains("--fault"), "{flags}");
    }
}

#[test]
fn bad_input_is_refused() {
    let folder = Folder::new();
    folder.refuses("sim ledstrip --pulse-id -1", "from 0 to 2^64 - 1");
    folder.refuses("sim ledstrip --pulse-id 18446744073709551616", "from 0 to 2^64 - 1");
    folder.refuses("sim ledstrip --count 0", "1..=10000");
    folder.refuses("sim ledstrip --fault gremlin", "stuck-sda");
    folder.refuses("sim ledstrip --set scl_hz=100 --png bar.png", "is 509 Hz");
    folder.refuses("export ledstrip --set left_address=5 --out rtl", "both chips");
}

#[test]
#[ignore = "needs sigrok-cli"]
fn sigrok_reads_the_same_traffic_from_the_waveform() {
    for flags in ["--set scl_hz=100kHz", "--count 2 --fault nack", "--set scl_hz=1MHz --fault stretch"] {
        let folder = Folder::new();
        let summary = folder.json(&format!("sim ledstrip {flags} --vcd bus.vcd"));
        let updates = summary["updates"].as_array().unwrap().iter();
        let lines = updates.flat_map(|update| update["traffic"].as_array().unwrap());
        let ours: Vec<_> = lines.flat_map(|line| line.as_str().unwrap().split(' ')).collect();
        let decoder = "-P i2c:scl=scl_in:sda=sda_in:address_format=unshifted -A i2c=addr-data";
        let text = succeeds(
            &mut folder.tool("sigrok-cli", &format!("-I vcd:downsample=10000 -i bus.vcd {decoder}")),
        );
        let word = |line| match line {
            "i2c-1: Start" => Some("S"),
            "i2c-1: Start repeat" => Some("Sr"),
            "i2c-1: Stop" => Some("P"),
            _ => str::split(line, ": ").nth(2),
        };
        assert!(ours.len() >= 38);
        assert_eq!(Vec::from_iter(text.lines().filter_map(word)), ours, "{flags}");
    }
}

#[test]
#[ignore = "needs a C compiler"]
fn the_header_compiles_and_has_the_exported_defaults() {
    let folder = Folder::new();
    folder.run("export ledstrip --set leds=16 --set pwm=7 --out .");
    folder.write(
        "use.c",
        "#include \"ledstrip_registers.h\"\n\
         _Static_assert(LEDSTRIP_CONTROL_DEFAULT == 0xCF040780 && LEDSTRIP_MARKER_MASK_DEFAULT == 0x8001, \"\");\n\
         _Static_assert(LEDSTRIP_CONTROL_TRIGGER_MASK == 0xF00000 && LEDSTRIP_STATUS_BUSY_SHIFT == 20, \"\");\n\
         _Static_assert(LEDSTRIP_SKIPPED_IDS_INDEX == 6 && LEDSTRIP_TIME_OUTS_OFFSET == 0x1C, \"\");\n",
    );
    succeeds(&mut folder.tool("cc", "-std=c11 -Wall -Werror -fsyntax-only use.c"));
}

#[test]
fn the_json_map_has_every_register() {
    let folder = Folder::new();
    folder.run("export ledstrip --out .");
    let map: serde_json::Value = serde_json::from_str(&folder.read("ledstrip_registers.json")).unwrap();
    let registers = map["registers"].as_array().unwrap();
    let resets = registers.iter().map(|register| register["reset"].clone()).collect::<Vec<_>>();
    assert_eq!(json!(resets), json!([0xCF04_FF80u32, 0x2000_0001, 0, 0, 0, null, 0, 0]));
    let trigger = &registers[0]["fields"][1];
    assert_eq!(json!([trigger["name"], trigger["shift"], trigger["width"]]), json!(["TRIGGER", 20, 4]));
}

#[test]
fn the_manual_has_the_declared_register_map() {
    let (config, mut table) = (luxgate_hdl::ledstrip::Config::default(), String::new());
    for register in MAP {
        let access = if register.is_writable { "RW" } else { "RO" };
        let reset =
            if *register == STATUS { String::new() } else { format!("0x{:X}", config.reset_value(register)) };
        table += &format!(
            "| {} | | `{}` | {access} | {reset} | {} |\n",
            register.index, register.name, register.meaning
        );
        for field in register.fields {
            let (high, low) = (field.shift + field.width - 1, field.shift);
            let bits = if high == low { low.to_string() } else { format!("{high}:{low}") };
            table += &format!("| | {bits} | `{}` | | | {} |\n", field.name, field.meaning);
        }
    }
    assert!(manual().contains(&format!("---|\n{table}\n")), "the table should be:\n{table}");
}

#[test]
fn the_manual_has_the_measured_speeds() {
    for rate in ["100kHz", "400kHz", "1MHz"] {
        let summary = Folder::new().json(&format!("sim ledstrip --set scl_hz={rate}"));
        let [scl, light, updates] =
            ["scl_hz", "id_to_light_seconds", "highest_update_hz"].map(|key| summary[key].as_f64().unwrap());
        let row = format!("| `{rate}` | {:.1} kHz | {:.1} µs | {updates:.0} |", scl / 1e3, light * 1e6);
        assert!(manual().contains(&row), "the row should be {row}");
    }
}

#[test]
fn the_id_is_read_back_from_its_picture() {
    let folder = Folder::new();
    for count in [1, 64] {
        folder
            .run(&format!("sim ledstrip --pulse-id 123456700 --count {count} --set scl_hz=1M --png bar.png"));
        assert_eq!(folder.json("ledstrip read bar.png")[0]["id"], 123_456_699 + count);
    }
    folder.run("sim ring --png ring.png");
    folder.refuses("ledstrip read ring.png", "not a row of 30 LEDs");
}
