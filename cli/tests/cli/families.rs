//! The boards of every family, and the evidence for a build.

use std::path::PathBuf;

use luxgate::verify::{LinkOutcome, Target, evidence};
use regex::Regex;
use serde_json::Value;

use crate::support::{Folder, repository, succeeds};

/// Those with a bitstream, but for the Tang Primer 25K.
pub const BOARDS: [&str; 6] =
    ["icebreaker", "alchitry-cu", "colorlight-5a-75b", "ulx3s", "tang-nano-9k", "tang-nano-20k"];

fn cache() -> PathBuf {
    std::env::var("LUXGATE_CACHE").expect("run scripts/test, or source scripts/environment").into()
}

#[test]
#[ignore = "needs litex-boards"]
fn every_boards_pins_are_those_of_litex() {
    /// Connectors that neither package describes.
    const NOT_IN_LITEX: [(&str, &str); 6] = [
        ("alchitry-cu", "A"),
        ("tang-nano-20k", "J5"),
        ("tang-nano-20k", "J6"),
        ("tang-primer-25k", "USB"),
        ("tang-primer-25k", "LED"),
        ("tang-primer-25k", "Button"),
    ];
    let amaranth = std::fs::read_to_string(cache().join("board-files/amaranth_boards/ulx3s.py")).unwrap();
    let theirs = [
        "icebreaker",
        "alchitry_cu",
        "colorlight_5a_75b",
        "radiona_ulx3s",
        "sipeed_tang_nano_9k",
        "sipeed_tang_nano_20k",
    ];
    let strings = Regex::new(r#""((?:\s*(?:[A-Z]?\d+|-+))+)\s*""#).unwrap();
    for (board, file) in BOARDS.into_iter().zip(theirs).chain([("tang-primer-25k", "sipeed_tang_primer_25k")])
    {
        let litex =
            std::fs::read_to_string(cache().join(format!("board-files/litex_boards/platforms/{file}.py")))
                .unwrap();
        let ours: toml::Table = std::fs::read_to_string(repository(&format!("bsp/boards/{board}.toml")))
            .unwrap()
            .parse()
            .unwrap();
        // A single ball must be on a line that says what it is. A connector's must stand in a row.
        let is_named = |ball: &str, words: &str| {
            Regex::new(&format!(r#"(?i)({words}).*Pins\(\s*"{ball}"\)"#)).unwrap().is_match(&litex)
        };
        assert!(
            is_named(ours["clock"]["ball"].as_str().unwrap(), "clk") && !is_named("Z99", "clk"),
            "{board}"
        );
        let all = strings
            .captures_iter(&litex)
            .flat_map(|found| Vec::from_iter(found[1].split_whitespace().map(String::from)));
        let all: Vec<_> = all.filter(|ball| !ball.starts_with('-')).collect();
        for (name, connector) in ours["connectors"].as_table().unwrap() {
            let balls = Vec::from_iter(
                connector["balls"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .filter_map(|ball| ball.as_str())
                    .filter(|ball| *ball != "-"),
            );
            let fits = match name.as_str() {
                "USB" => is_named(balls[0], "rx") && is_named(balls[1], "tx"),
                "LED" | "RGB" => balls.iter().all(|ball| is_named(ball, "led")),
                "Button" | "Power" => balls.iter().all(|ball| is_named(ball, "btn|rst|reset")),
                // LiteX has both voltages of the header in one row.
                "J7" if board == "tang-nano-9k" => all.windows(balls.len() - 1).any(|run| run == &balls[1..]),
                "GP" | "GN" => balls.iter().enumerate().all(|(pin, ball)| {
                    let sign = if name == "GP" { '+' } else { '-' };
                    amaranth.replace(' ', "").contains(&format!(r#""{pin}{sign}":"{ball}""#))
                }),
                _ => all.windows(balls.len()).any(|run| run == balls),
            };
            assert!(fits || NOT_IN_LITEX.contains(&(board, name)), "{board}: {name}");
        }
    }
}

#[test]
#[ignore = "needs icepll and ecppll"]
fn each_pll_setting_gives_the_rate_that_the_familys_own_tool_gives() {
    let folder = Folder::new();
    let number = |text: &str, name: &str| -> f64 {
        let digits = &Regex::new(&format!(r"{name}\D*?([\d.]+)"))
            .unwrap()
            .captures(text)
            .unwrap_or_else(|| panic!("{name}: {text}"))[1];
        digits.parse().unwrap()
    };
    for (board, input) in [("icebreaker", 12.0), ("alchitry-cu", 100.0), ("ulx3s", 25.0)] {
        for wanted in [20, 36, 48, 50, 77, 120] {
            folder.run(&format!("export ring --board {board} --set clock_hz={wanted}M --out out"));
            let top = folder.read("out/top.v");
            let tool = cache().join(if board == "ulx3s" {
                "tools/bin/yowasp-ecppll"
            } else {
                "tools/bin/yowasp-icepll"
            });
            let theirs =
                succeeds(&mut folder.tool(tool.to_str().unwrap(), &format!("-i {input} -o {wanted}")));
            let (rate, their_rate) = if board == "ulx3s" {
                let rate = input * number(&top, "CLKFB_DIV") / number(&top, "CLKI_DIV");
                assert!((400.0..=800.0).contains(&(rate * number(&top, "CLKOP_DIV"))));
                (rate, number(&theirs, "clkout0 frequency"))
            } else {
                assert_eq!(number(&top, "DIVQ"), number(&theirs, "DIVQ"), "{board} at {wanted}");
                let oscillator = input * (number(&top, "DIVF") + 1.0) / (number(&top, "DIVR") + 1.0);
                (
                    oscillator / number(&top, "DIVQ").exp2(),
                    number(theirs.split("(requested)").nth(1).unwrap(), "F_PLLOUT"),
                )
            };
            assert!((rate - their_rate).abs() < 0.002, "{board}: {rate} and {their_rate} for {wanted}");
        }
    }
}

/// Builds into `out`, and gives each link's result.
fn verified(folder: &Folder, arguments: &str) -> Vec<String> {
    let report = folder.json(&format!("build {arguments} --verify --out out"));
    report["evidence"]
        .as_array()
        .unwrap()
        .iter()
        .map(|link| link["result"].as_str().unwrap().into())
        .collect()
}

fn assert_every_link_differs(folder: &Folder, board: &str) {
    let links = evidence(luxgate::catalog().design("ring").unwrap(), &Target::on(board), &folder.path("out"))
        .unwrap();
    assert!(
        links.len() == 3 && links.iter().all(|link| matches!(link.outcome, LinkOutcome::Differs(_))),
        "{links:#?}"
    );
}

/// Inverts the tables of the encoder's LUTs. One alone may be for a state that the workload never reaches.
fn plant_fault(folder: &Folder, file: &str, parameter: &str) {
    let mut netlist: Value = serde_json::from_str(&folder.read(file)).unwrap();
    let cells = netlist["modules"]["top"]["cells"].as_object_mut().unwrap().iter_mut();
    for (_, cell) in cells.filter(|(name, _)| name.contains("encoder.state")) {
        let is_lut = cell["type"].as_str().unwrap().contains("LUT");
        if let (true, Some(Value::String(table))) = (is_lut, cell["parameters"].get_mut(parameter)) {
            *table = String::from_iter(table.chars().map(|bit| if bit == '0' { '1' } else { '0' }));
        }
    }
    folder.write(file, netlist.to_string());
}

#[test]
#[ignore = "needs Yosys, nextpnr, Apicula and Verilator"]
fn each_link_holds_on_the_tang_primer_and_catches_a_fault() {
    let folder = Folder::new();
    assert_eq!(
        verified(&folder, "display --board tang-primer-25k --module hub75e"),
        ["proved", "simulated", "compared"]
    );
    assert_eq!(verified(&folder, "ring --board tang-primer-25k"), ["proved", "simulated", "compared"]);
    plant_fault(&folder, "out/synthesised.json", "INIT");
    plant_fault(&folder, "out/routed.json", "INIT");
    assert_every_link_differs(&folder, "tang-primer-25k");
}

#[test]
#[ignore = "needs Yosys, nextpnr, IceStorm and Verilator"]
fn each_link_holds_on_an_ice40_and_catches_a_fault() {
    let folder = Folder::new();
    assert_eq!(verified(&folder, "ring --board icebreaker"), ["proved", "simulated", "simulated"]);
    plant_fault(&folder, "out/synthesised.json", "LUT_INIT");
    folder.run("build ring --board icebreaker --set channel_order=gbr --out other");
    for name in ["top.asc", "ring.bin"] {
        std::fs::copy(folder.path("other").join(name), folder.path("out").join(name)).unwrap();
    }
    assert_every_link_differs(&folder, "icebreaker");
}

#[test]
#[ignore = "needs Yosys, nextpnr, Apicula and Verilator"]
fn long_on_boards_the_matrix_builds_for_sipeeds_module_with_evidence() {
    let links = verified(&Folder::new(), "matrix --board tang-primer-25k --module hub75e");
    assert!(links[0] != "not_checked" && links[1..] == ["simulated", "compared"], "{links:?}");
}

#[test]
#[ignore = "needs every family's tools, and is slow"]
fn long_on_boards_every_design_builds_where_it_has_pins() {
    let folder = Folder::new();
    for (design, board) in folder.designs().iter().flat_map(|design| BOARDS.map(|board| (design, board))) {
        if design == "ring" || folder.output(&format!("list {design} --board {board}")).status.success() {
            assert!(
                folder.json(&format!("build {design} --board {board} --out {design}-{board}"))["bitstream"]
                    .is_string()
            );
        }
    }
}
