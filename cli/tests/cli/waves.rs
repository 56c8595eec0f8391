//! `waves` on our own files and on other simulators'.

use std::collections::BTreeMap;
use std::path::Path;

use luxgate_waves::Moment;
use luxgate_waves::read::Waveform;
use rand::{Rng, SeedableRng};
use serde_json::json;

use crate::support::{Folder, succeeds};

fn with_run() -> Folder {
    let folder = Folder::new();
    folder.run("sim display --vcd run.vcd --trace reader.tick --from 1.3ms --to 1.4ms");
    folder
}

#[test]
fn our_own_run_is_listed_queried_and_drawn() {
    let folder = with_run();
    let list = folder.json("waves list run.vcd r*");
    let names = ["display.rgb_top", "display.rgb_bottom", "display.row", "display.reader.tick"];
    assert_eq!(
        Vec::from_iter(list["signals"].as_array().unwrap().iter().map(|signal| &signal["name"])),
        names
    );
    assert_eq!(
        (&list["start_seconds"], &list["end_seconds"], &list["signals"][2]["width"]),
        (&json!(1.3e-3), &json!(1.4e-3), &json!(5))
    );

    assert_eq!(folder.run("waves value run.vcd row --at 1.315ms"), "display.row  0x12 (18)\n");
    let latch = &folder.json("waves stats run.vcd latch")["signals"][0];
    assert!(
        (latch["frequency_hz"].as_f64().unwrap() - 62_695.9).abs() < 0.1
            && latch["high_seconds"]["longest"] == 50e-9
    );

    let diagram = succeeds(folder.luxgate("waves show run.vcd").env("COLUMNS", "60"));
    assert!(
        diagram.lines().count() == 12 && diagram.lines().all(|line| line.chars().count() <= 60),
        "{diagram}"
    );
    folder.run("waves show run.vcd row --svg row.svg");
    assert!(folder.read("row.svg").contains(">12</text>") && folder.read("run.gtkw").contains("-reader\n"));
    assert_eq!(folder.json("waves show run.vcd row")["signals"][0]["runs"][1]["value"], "12");
}

#[test]
fn diff_fails_at_the_first_difference() {
    let folder = with_run();
    folder.run("sim display --vcd brighter.vcd --brightness 16 --from 1.3ms --to 1.4ms");
    assert_eq!(folder.json("waves diff run.vcd brighter.vcd row latch row[1]")["compared"], 3);
    let output = folder.output("waves diff run.vcd brighter.vcd --from 1.31ms");
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(
        String::from_utf8_lossy(&output.stdout),
        "at 1.3121625 ms  run.vcd  brighter.vcd\ndisplay.oe_n     1        0\n"
    );
}

#[test]
fn bad_requests_get_one_line() {
    let folder = with_run();
    folder.write("text.vcd", "hello\n");
    for (arguments, cause) in [
        ("list missing.vcd", "cannot read missing.vcd"),
        ("list text.vcd", "not a VCD, FST or GHW file"),
        ("show run.vcd lacth", "did you mean `display.latch`?"),
        ("show run.vcd --from 2ms", "after the end of the file, at 1.4 ms"),
        ("show run.vcd --svg run.vcd", "cannot write a .vcd file"),
        ("stats run.vcd --from 2ms --to 1ms", "is not before"),
        ("value run.vcd --at 15", "such as 1.5ms"),
        ("decode uart run.vcd", "for --rx: run.vcd has no signal `rx`"),
        ("decode hub75 run.vcd --rgb-top latch", "--rgb-top takes 3 bits, but latch has 1"),
    ] {
        folder.refuses(&format!("waves {arguments}"), cause);
    }
}

#[test]
#[ignore = "needs GTKWave"]
fn a_damaged_fst_file_is_an_error_or_is_read() {
    let (folder, mut rng) = (with_run(), rand_chacha::ChaCha8Rng::seed_from_u64(0));
    succeeds(&mut folder.tool("vcd2fst", "run.vcd run.fst"));
    assert_eq!(folder.json("waves diff run.vcd run.fst")["compared"], 12);
    let whole = std::fs::read(folder.path("run.fst")).unwrap();
    for round in 0..400 {
        let (mut bytes, at) = (whole.clone(), rng.gen_range(0..whole.len()));
        if round % 8 == 0 {
            bytes.truncate(at)
        } else {
            bytes[at] = rng.r#gen()
        }
        folder.write("damaged.fst", bytes);
        let output = folder.output("waves stats damaged.fst *");
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.success() || output.status.code() == Some(2) && message.lines().count() == 1,
            "round {round}: {message}"
        );
    }
}

/// Each variable's name, and its value at each time, from a VCD as GTKWave's `fst2vcd` writes it.
fn as_gtkwave_reads(text: &str) -> BTreeMap<String, Vec<(u64, String)>> {
    let (mut scopes, mut names, mut changes, mut now) =
        (Vec::new(), Vec::new(), BTreeMap::<&str, Vec<_>>::new(), 0);
    for line in text.lines() {
        match Vec::from_iter(line.split(' '))[..] {
            ["$scope", _, name, ..] => scopes.push(name),
            ["$upscope", ..] => drop(scopes.pop()),
            ["$var", kind, _, code, ref name @ .., _] if kind != "event" => {
                names.push(([&scopes[..], &[&name.concat()]].concat().join("."), code))
            }
            [time] if time.starts_with('#') => now = time[1..].parse().unwrap(),
            [value, code] if value.starts_with(['b', 'r', 's']) => {
                changes.entry(code).or_default().push((now, value.to_owned()))
            }
            [change] if change.starts_with(|c| "01xzuwlh-".contains(c)) => {
                changes.entry(&change[1..]).or_default().push((now, format!("b{}", &change[..1])));
            }
            _ => {}
        }
    }
    names.into_iter().filter_map(|(name, code)| Some((name, changes.get(code)?.clone()))).collect()
}

fn check_sample(folder: &Folder, path: &Path) -> usize {
    std::fs::copy(path, folder.path("sample.vcd")).unwrap();
    let tick = Waveform::open(path).unwrap().tick;
    folder.run("waves list sample.vcd");
    folder.run("waves value sample.vcd * --at 0");
    folder.run("waves show sample.vcd * --svg sample.svg");
    folder.run("waves stats sample.vcd *");
    // It cannot take changes on the line of their time, which is how sigrok writes them.
    let split =
        |line: &str| if line.starts_with('#') { line.replace(' ', "\n") } else { line.to_owned() } + "\n";
    folder.write("split.vcd", String::from_iter(folder.read("sample.vcd").lines().map(split)));
    succeeds(&mut folder.tool("vcd2fst", "split.vcd sample.fst"));
    let theirs = as_gtkwave_reads(&succeeds(&mut folder.tool("fst2vcd", "sample.fst")));
    let mut times: Vec<u64> = theirs.values().flatten().map(|(time, _)| *time).collect();
    times.sort_unstable();
    times.dedup();
    let mut compared = 0;
    for &time in times.iter().step_by(times.len().div_ceil(12)) {
        let due = theirs
            .iter()
            .filter_map(|(name, changes)| Some((name, &changes.iter().rfind(|(at, _)| *at <= time)?.1)));
        for (file, (name, value)) in
            ["sample.vcd", "sample.fst"].into_iter().flat_map(|file| due.clone().map(move |due| (file, due)))
        {
            let waveform = Waveform::open(&folder.path(file)).unwrap();
            let signals = waveform.select(std::slice::from_ref(name)).unwrap();
            let mut cursor = waveform.cursor(&signals).unwrap();
            cursor.skip_to(Moment(i128::from(time) * tick.0)).unwrap();
            let (ours, (kind, value)) = (cursor.values[0].full(signals[0].width), value.split_at(1));
            match kind {
                "r" => assert_eq!(ours.parse::<f64>().unwrap() as f32, value.parse::<f64>().unwrap() as f32),
                _ => assert_eq!(
                    ours,
                    value.replace("\\040", " ").replace("\\'", "'"),
                    "{name} at {time} in {path:?} as {file}"
                ),
            }
            compared += 1;
        }
    }
    compared
}

/// Ours always, and those in the folder `LUXGATE_WAVE_SAMPLES` if it is set.
#[test]
#[ignore = "needs GTKWave"]
fn values_are_those_that_gtkwave_reads() {
    let folder = with_run();
    let others = std::env::var_os("LUXGATE_WAVE_SAMPLES")
        .into_iter()
        .flat_map(|samples| std::fs::read_dir(samples).unwrap());
    let others = others
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension().is_some_and(|end| end == "vcd"));
    for path in others.chain([folder.path("run.vcd")]) {
        let compared = check_sample(&folder, &path);
        println!("{}: {compared} values", path.display());
        assert!(compared > 0);
    }
}

#[test]
fn integers_have_signs_and_escaped_names_need_no_mark() {
    let folder = Folder::new();
    folder.write("a.vcd", "$timescale 1ns $end $var integer 8 ! n $end $var reg 2 ? \\m[1] [1:0] $end $enddefinitions $end #0 b11111101 ! b10 ?\n");
    assert_eq!(folder.run("waves value a.vcd n m[1] --at 0"), "n     0xfd (-3)\nm[1]  0x2 (2)\n");
}

#[test]
fn a_window_may_begin_inside_a_byte() {
    let folder = Folder::new();
    folder.write("frames.bin", "abcdef");
    folder.run("sim ring frames.bin --set leds=2 --vcd run.vcd");
    assert!(folder.run("waves decode uart run.vcd --from 200us").contains("63 64 65 66  cdef\n4 bytes"));
}

#[test]
#[ignore = "needs GHDL"]
fn one_run_is_the_same_as_ghw_and_as_vcd() {
    let folder = Folder::new();
    let body = "signal n : integer := -3; signal b : boolean; begin n <= 4 after 2 ns; b <= true after 3 ns;";
    folder.write("g.vhd", format!("entity g is end; architecture a of g is {body} end;"));
    succeeds(&mut folder.tool("ghdl", "-a g.vhd"));
    succeeds(&mut folder.tool("ghdl", "--elab-run g --wave=g.ghw --vcd=g.vcd"));
    assert_eq!(folder.json("waves diff g.ghw g.vcd")["compared"], 2);
    assert_eq!(folder.run("waves value g.ghw n b --at 1ns"), "g.n  0xfffffffd (-3)\ng.b  false\n");
}

#[test]
fn a_late_and_short_window_is_drawn_from_its_start_and_its_gaps_are_named() {
    let folder = Folder::new();
    for (window, has_gaps) in [("--to 1.5ms", true), ("", false)] {
        folder.run(&format!("sim display --vcd run.vcd --from 1.25ms {window}"));
        assert_eq!(folder.json("waves show run.vcd latch --to 1.3ms")["from_seconds"], 1.25e-3);
        assert_eq!(folder.run("waves decode hub75 run.vcd").contains("may have gaps"), has_gaps);
    }
}
