//! `export --board`, `build`, `flash` and `doctor`.

use std::os::unix::fs::PermissionsExt;

use serde_json::Value;

use crate::support::{Folder, repository, succeeds};

const TANG: &str = "--board tang-primer-25k";

fn tang_file() -> String {
    std::fs::read_to_string(repository("bsp/boards/tang-primer-25k.toml")).unwrap()
}

#[test]
fn constraints_follow_the_board_and_a_moved_pin() {
    let folder = Folder::new();
    folder.run(&format!("export display {TANG} --pin ROW[4]=e8 --out out"));
    let pins = folder.read("out/top.cst");
    assert!(
        pins.contains("IO_LOC \"row[4]\" E8;")
            && pins.contains("IO_PORT \"sclk\" IO_TYPE=LVCMOS33 PULL_MODE=DOWN;")
    );
    assert!(
        folder.read("out/gowin.tcl").contains("-use_ready_as_gpio 1")
            && folder.read("out/top.sdc").contains("-period 25.000")
    );
}

#[test]
fn a_board_file_means_the_same_however_it_is_saved() {
    let folder = Folder::new();
    folder.run(&format!("export display {TANG} --out built-in"));
    let loose = format!(
        "\u{feff}{}",
        tang_file()
            .to_uppercase()
            .replace("\"G10\"", "\" g10 \"")
            .replace("HERTZ = 50_000_000", "HERTZ = \"50000000\"")
            .replace('\n', " \r\n")
    );
    for file in [loose.clone().into_bytes(), loose.encode_utf16().flat_map(u16::to_be_bytes).collect()] {
        folder.write("mine.toml", file);
        folder.run("export display --board mine.toml --out mine");
        for name in ["top.v", "top.cst", "top.sdc", "gowin.tcl"] {
            assert_eq!(folder.read(&format!("mine/{name}")), folder.read(&format!("built-in/{name}")));
        }
    }
}

#[test]
fn a_bad_pin_clock_or_board_is_named_before_any_tool_runs() {
    let folder = Folder::new();
    for (arguments, cause) in [
        ("--pin mosi=G11", "`sclk` and `mosi` are both on G11"),
        ("--pin mosi=Z99", "`mosi` is on Z99, which is on none"),
        ("--pin mosi=E2", "which is the board's clock"),
        ("--pin mois=H5", "did you mean `mosi`?"),
        ("--pin mosi", "PORT=BALL"),
        ("--pin mosi=A1;exec", "cannot be the ball of `mosi`"),
    ] {
        folder.refuses(&format!("build display {TANG} {arguments} --out out"), cause);
    }
    for (good, bad, cause) in [
        ("latch = \"H8\"\n", "", "`latch` has no ball"),
        ("latch = ", "lacth = ", "\"lacth\", which is no port of display"),
        ("\"G7\", \"L5\"]", "\"G7\", \"L5\", \"H5\"]", "gives `row` 6 balls, but it has 5 bits"),
        (
            "hertz = 50_000_000",
            "hertz = 26_999_000",
            "cannot make a clock of 40 MHz from its 26.999 MHz: the nearest is",
        ),
        ("I0\"", "I0 [exec rm]\"", "cannot be a part"),
        ("\"gw5a\"", "\"ice40\"", "at line 4: there is no family \"ice40\""),
        ("[options.ledstrip]", "[options.ledstirp]", "there is no design \"ledstirp\""),
        ("pull_up =", "pullup =", "did you mean `pull_up`?"),
        ("[\"ce_n\"]", "[\"alt\"]", "pulls `alt` both up and down"),
        ("loader =", "laoder =", "unknown field `laoder`"),
        ("format = 1", "format = 2", "this version reads format 1"),
    ] {
        folder.write("mine.toml", tang_file().replacen(good, bad, 1));
        folder.refuses("build display --board mine.toml --out out", cause);
    }
    folder.refuses("export display --board evr --out out", "takes only ledstrip");
    folder.refuses(
        "export display --board tang --out out",
        "give tang-primer-25k, evr, xem7010 or a .toml file",
    );
}

fn with_tools(scripts: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    for (name, script) in scripts {
        folder.write(name, format!("#!/bin/sh\n{script}\n"));
        std::fs::set_permissions(folder.path(name), PermissionsExt::from_mode(0o755)).unwrap();
    }
    folder
}

/// A command that finds no tools but those in the folder.
fn isolated(folder: &Folder, arguments: &str) -> std::process::Command {
    let mut command = folder.luxgate(arguments);
    command.env("PATH", folder.path("")).env("LUXGATE_CACHE", folder.path("cache"));
    command
}

#[test]
fn a_tool_that_is_missing_or_too_old_is_named_with_the_cure() {
    let folder =
        with_tools(&[("yosys", "echo Yosys 0.23"), ("openFPGALoader", "echo openFPGALoader v1.0.0")]);
    folder.refuses_command(
        &mut isolated(&folder, &format!("build display {TANG} --out out")),
        "run `luxgate doctor --install`",
    );
    let tools: Vec<Value> = serde_json::from_str(&succeeds(&mut isolated(&folder, "doctor --json"))).unwrap();
    let found: Vec<_> =
        tools.iter().filter(|tool| tool["found"].is_string()).map(|tool| &tool["tool"]).collect();
    assert_eq!(found, ["openFPGALoader"]);
}

#[test]
fn flash_passes_on_its_flags_and_every_failure() {
    let script =
        "[ \"$1\" = -V ] && echo v1.1.1 && exit; echo \"$@\" > arguments; echo \"$SAY\"; exit $STATUS";
    let folder = with_tools(&[("openFPGALoader", script)]);
    folder.write("-a.fs", "0101");
    let flash = |flags: &str, say: &str, status: &str| {
        let output = isolated(&folder, &format!("flash {flags} -- -a.fs"))
            .env("SAY", say)
            .env("STATUS", status)
            .output()
            .unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
    };
    assert_eq!(flash("", "Done", "0"), (0, String::new()));
    assert!(folder.read("arguments").starts_with("--board tangprimer25k --write-sram /"));
    assert_eq!(
        flash("--flash --reset", "CRC check : FAIL", "0"),
        (1, "error: openFPGALoader failed: CRC check : FAIL\n".into())
    );
    assert!(folder.read("arguments").contains(" --write-flash --reset /"));
    assert_eq!(flash("", "no cable", "1"), (1, "error: openFPGALoader failed: no cable\n".into()));
    folder.refuses("flash missing.fs", "cannot read missing.fs");
}

/// Builds for the Tang Primer, which must leave half as much again in hand.
fn bitstream(design_and_options: &str) -> Value {
    let folder = Folder::new();
    let report = folder.json(&format!("build {design_and_options} {TANG} --out out"));
    let [constraint, fmax] =
        ["constraint_mhz", "fmax_mhz"].map(|key| report["clocks"]["core_clock"][key].as_f64().unwrap());
    assert!(fmax >= 1.5 * constraint, "{report:#}");
    assert!(folder.read(&format!("out/{}", report["bitstream"].as_str().unwrap())).len() > 500_000);
    assert_eq!(serde_json::from_str::<Value>(&folder.read("out/report.json")).unwrap(), report);
    assert!(folder.read("out/place-and-route.log").contains("Max frequency"));
    report
}

#[test]
#[ignore = "needs Yosys, nextpnr and Apicula"]
fn the_display_builds_smaller_than_the_original() {
    let report = bitstream("display");
    let [luts, flip_flops, rams] =
        ["lut", "flip_flop", "block_ram"].map(|kind| report["totals"][kind].as_u64().unwrap());
    assert!((1..653).contains(&luts) && (1..=828 / 2).contains(&flip_flops) && rams > 0, "{report:#}");
}

#[test]
#[ignore = "needs Yosys, nextpnr and Apicula"]
fn the_ring_builds_small_and_large() {
    assert_eq!(bitstream("ring")["totals"]["block_ram"], 1);
    bitstream("ring --set leds=1024 --set rgbw=true --set framing=adalight --set baud=3M");
}

#[test]
#[ignore = "needs Yosys, nextpnr and Apicula"]
fn the_spectrometer_builds_for_both_sensors_and_links() {
    bitstream("spectrometer");
    bitstream("spectrometer --set sensor=s13131 --set link=ft1248");
}

#[test]
#[ignore = "needs Yosys, nextpnr and Apicula"]
fn the_spectrometers_halves_build() {
    bitstream("spectrometer-sensor");
    bitstream("spectrometer-bridge --set ready=wire");
}

#[test]
#[ignore = "needs Yosys"]
fn every_design_synthesises_for_the_xem7010() {
    let folder = Folder::new();
    for design in folder.designs() {
        let report = folder.json(&format!("build {design} --board xem7010 --out out"));
        assert!(
            report["bitstream"].is_null() && report["totals"]["flip_flop"].as_u64() > Some(50),
            "{report:#}"
        );
        assert_eq!([&report["cells"]["IBUFDS"], &report["cells"]["MMCME2_BASE"]], [1, 1]);
        assert!(
            folder
                .read("out/top.xdc")
                .contains("{PACKAGE_PIN J4 IOSTANDARD LVDS_25} [get_ports {board_clock_n}]")
        );
    }
}

#[test]
#[ignore = "needs Yosys, nextpnr and Apicula"]
fn the_led_bars_bench_set_up_builds() {
    bitstream("ledstrip");
}
