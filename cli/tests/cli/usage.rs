//! What all commands share: options, errors and files.

use std::process::Stdio;

use crate::support::Folder;

#[test]
fn bad_usage_gets_one_line() {
    let folder = Folder::new();
    for (arguments, cause) in [
        ("sim display --set blanking=0", "it takes 1 to 31"),
        ("sim display --set corector=true", "did you mean `corrector`"),
        ("sim display --set corrector", "KEY=VALUE"),
        ("sim display --brightness 256", "256 is not in 0..=255"),
        ("sim display --engine spice", "possible values: jit, rust-hdl, verilator"),
        ("sim display --vcd a.vcd --trace nothing", "no signal matches `nothing`"),
        ("sim display --vcd a.vcd --from 1s", "the run ended at"),
        ("sim display --png no/such/folder.png", "there is no folder no/such"),
        ("sim display --png same --vcd same", "named for two outputs"),
        ("sim display --png a.jpg", "end its name in .png"),
        ("sim dispaly", "the designs are display"),
        ("export dispaly --out rtl", "a similar value exists: 'display'"),
        ("export display", "--out <DIR>"),
        ("mutate display --shard 0/2", "I from 1 to N"),
    ] {
        folder.refuses(arguments, cause);
    }
}

#[test]
fn a_missing_verilator_is_named_with_the_cure() {
    let folder = Folder::new();
    let mut command = folder.luxgate("sim display --engine verilator --vcd a.vcd");
    folder.refuses_command(
        command.env("PATH", folder.path("")),
        "`verilator` is not on PATH: install Verilator 5",
    );
}

#[test]
fn a_config_file_means_the_same_however_it_is_saved() {
    let folder = Folder::new();
    let expected = folder.json("list display --set corrector=true --set panel=fm6126a --set blanking=4");
    let clean = "corrector = true\npanel = \"fm6126a\"\nblanking = 3\n";
    let utf16: Vec<u8> = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let loose = "\u{feff}format = \"1\"\r\n[Display]\r\n  Corrector = TRUE \r\nPANEL = “ FM6126A ”\r\n";
    for file in [clean.into(), utf16, loose.into()] {
        folder.write("a.toml", file);
        assert_eq!(folder.json("list display --set blanking=4 --config a.toml"), expected);
    }
}

#[test]
fn a_bad_config_file_is_named_with_the_cause() {
    let folder = Folder::new();
    for (text, cause) in [
        ("corrector = true\nblanking = \n", "in a.toml, at line 2"),
        ("blanking = 99", "in a.toml: option `blanking` cannot be \"99\""),
        ("[options]\nblanking = 3", "[options] is no design"),
        ("format = 2", "this version reads format 1"),
        ("\u{1}\u{1}\0\0\0", "not a text file"),
    ] {
        folder.write("a.toml", text);
        folder.refuses("export display --config a.toml --out rtl", cause);
    }
    folder.refuses("export display --config /dev/zero --out rtl", "larger than the limit of 64 MiB");
}

#[test]
fn an_export_is_always_the_same_bytes() {
    let folder = Folder::new();
    for name in folder.designs() {
        let [first, second] = ["a", "b"].map(|out| {
            folder.run(&format!("export {name} --out {out}"));
            folder.read(&format!("{out}/{name}.v"))
        });
        assert!(
            first.contains(&format!("module luxgate_{} (", name.replace('-', "_"))) && !first.contains('$')
        );
        assert!(first == second, "{name} differs");
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let folder = Folder::new();
    let output = folder.luxgate("sim display").stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn a_file_on_standard_output_has_it_to_itself() {
    let folder = Folder::new();
    folder.run("sim display --png a.png --vcd a.vcd --to 1us");
    assert!(folder.output("sim display --png -").stdout == std::fs::read(folder.path("a.png")).unwrap());
    assert!(folder.run("sim display --vcd - --to 1us") == folder.read("a.vcd"));
    assert_eq!(folder.names(), ["a.gtkw", "a.png", "a.vcd"]);
}

#[test]
fn only_our_own_gtkwave_layout_is_replaced() {
    let folder = Folder::new();
    folder.write("mine.gtkw", "mine");
    for arguments in ["mine.vcd", "ours.vcd", "ours.vcd --trace strobe"] {
        folder.run(&format!("sim display --to 1us --vcd {arguments}"));
    }
    assert!(folder.read("mine.gtkw") == "mine" && folder.read("ours.gtkw").contains("strobe"));
}

#[test]
fn every_command_has_an_example() {
    fn visit(folder: &Folder, command: &str) {
        let help = folder.run(&format!("{command} --help"));
        assert!(help.contains("Example"), "`luxgate {command}` has none");
        let listed = help.lines().skip_while(|line| !["Commands:", "Designs:"].contains(line)).skip(1);
        let names = listed
            .take_while(|line| !line.is_empty())
            .filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
        names
            .filter(|name| !["", "help"].contains(name))
            .for_each(|name| visit(folder, &format!("{command} {name}")));
    }
    visit(&Folder::new(), "");
}

#[test]
fn completions_know_the_designs_own_flags() {
    assert!(Folder::new().run("completions bash").contains("--brightness"));
}
