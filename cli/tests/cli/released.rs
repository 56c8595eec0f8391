//! What programs and files of an earlier release rely on. `released/f619fae.txt` was taken from its binary.

use regex::Regex;

use crate::support::{Folder, repository};

fn kept(name: &str) -> String {
    std::fs::read_to_string(repository("cli/tests/released").join(name)).unwrap()
}

#[test]
fn every_flag_json_key_option_default_and_port_is_still_there() {
    let folder = Folder::new();
    folder.run("sim ring --set leds=1 --vcd run.vcd");
    let port = Regex::new(r"(input|output)\s+(?:wire|reg)?\s*(\[\d+:0\])?\s*(\w+)").unwrap();
    for line in kept("f619fae.txt").lines() {
        let (command, items) = line.split_once('\t').unwrap();
        let mut items = Vec::from_iter(items.split(' '));
        if let Some(design) = command.strip_prefix("options ") {
            for option in folder.json(&format!("list {design}"))["options"].as_array().unwrap() {
                let [key, default] =
                    ["key", "default"].map(|key| option[key].as_str().unwrap().replace(' ', ""));
                items.retain(|item| *item != format!("{key}={default}"));
            }
        } else if let Some(design) = command.strip_prefix("ports ") {
            folder.run(&format!("export {design} --out {design}"));
            let verilog = folder.read(&format!("{design}/{design}.v"));
            let top = verilog.split(&format!("module luxgate_{} ", design.replace('-', "_"))).nth(1).unwrap();
            let ports = Vec::from_iter(port.captures_iter(top.split(");").next().unwrap()));
            assert_eq!(ports.len(), items.len(), "{command}");
            items.retain(|item| {
                ports.iter().all(|port| {
                    *item != String::from_iter(port.iter().skip(1).flatten().map(|part| part.as_str()))
                })
            });
        } else if command.ends_with("--json") {
            let answer: serde_json::Value = serde_json::from_str(&folder.run(command)).unwrap();
            items.retain(|key| answer.pointer(key).is_none());
        } else {
            let help = folder.run(command);
            items.retain(|flag| !help.split([' ', '\n', '[']).any(|word| word == *flag));
        }
        assert!(items.is_empty(), "{command} has lost {items:?}");
    }
}

#[test]
fn serve_takes_flags_before_the_design() {
    Folder::new().refuses("serve --port port --engine=jit --set lesd=1 ring", "did you mean `leds`?");
}

#[test]
fn files_of_format_1_still_open() {
    let folder = Folder::new();
    folder.write("board.toml", kept("board.toml"));
    folder.run("export display --board board.toml --out out");
    assert!(folder.read("out/top.cst").contains(&kept("display.cst")));
    folder.write("config.toml", "format = 1\n[ring]\nleds = 3\nframing = \"tpm2\"\n");
    assert_eq!(folder.json("sim ring --config config.toml")["leds"].as_array().unwrap().len(), 3);
    folder.write("script.json", r#"{"format": 1, "spi": [{"alt": 1, "hex": "2a00000000000000"}]}"#);
    assert_eq!(folder.json("sim display --spi script.json")["brightness"], 42);
}
