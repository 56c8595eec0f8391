//! What logic analysers save, and the decoders' word on settings that do not fit.

use std::fmt::Write;

use serde_json::json;

use crate::support::{Folder, LUXGATE, python, succeeds};

/// A VCD of signals whose levels are given for each step of 10 us, with spaces for the eye.
fn steps(signals: &[(&str, &str)]) -> String {
    let mut text = "$timescale 10us $end\n".to_owned();
    let levels: Vec<_> = signals.iter().map(|(_, levels)| levels.replace(' ', "").into_bytes()).collect();
    signals.iter().for_each(|(name, _)| writeln!(text, "$var wire 1 {name} {name} $end").unwrap());
    text += "$enddefinitions $end\n";
    for step in 0..levels[0].len() {
        writeln!(text, "#{step}").unwrap();
        signals
            .iter()
            .zip(&levels)
            .for_each(|((name, _), levels)| writeln!(text, "{}{name}", levels[step] as char).unwrap());
    }
    text + &format!("#{}\n", levels[0].len())
}

#[test]
fn a_serial_line_in_another_format_names_the_settings_that_fit() {
    let folder = Folder::new();
    let frame = |byte: u8| {
        format!("0{}{}1 11", String::from_iter(format!("{byte:07b}").chars().rev()), byte.count_ones() % 2)
    };
    let line = format!("11{}", String::from_iter(b"Light".map(frame)));
    folder.write("7e1.vcd", steps(&[("rx", &line)]));
    assert!(folder.fails("waves decode uart 7e1.vcd").contains("--baud 100000 --bits 7 --parity even"));
    assert!(folder.run("waves decode uart 7e1.vcd --bits 7 --parity even --svg lane.svg").contains("Light"));
    assert!(folder.read("lane.svg").contains(">4c<"));
    folder.write("low.vcd", steps(&[("rx", "11 0 10000010 1 0 01000010 0 11 0 00000000 0 00 11")]));
    assert!(folder.fails("waves decode uart low.vcd --baud 100000").contains("41 42! 00!"));
    folder.write("still.vcd", steps(&[("rx", "1111")]));
    assert!(folder.fails("waves decode uart still.vcd").contains("nothing was checked"));
}

#[test]
fn spi_in_another_mode_or_polarity_is_no_pass_and_a_cut_start_is() {
    let folder = Folder::new();
    let (sclk, mosi) = ("0 1010 00 0 10101010 00", "0 1100 00 0 11001111 00");
    folder.write("low.vcd", steps(&[("sclk", sclk), ("mosi", mosi), ("cs", "0 0000 11 0 00000000 01")]));
    let decoded = folder.json("waves decode spi low.vcd --cs cs --bits 4 --mode 1");
    assert_eq!(
        (&decoded["words"][0]["mosi"], &decoded["notes"].as_array().unwrap().len()),
        (&json!(0b1011), &1)
    );
    assert!(folder.fails("waves decode spi low.vcd --cs cs --bits 4").contains("try --mode 1"));
    assert!(
        folder.fails("waves decode spi low.vcd --cs cs --bits 4 --cs-high").contains("leave out --cs-high")
    );
}

#[test]
fn other_formats_dialects_and_parts_of_a_bus_are_read() {
    let folder = Folder::new();
    let header = "$var wire 8 ! a [7:0] $end";
    for (contents, query, expected) in [
        (
            format!(
                "$timescale 1ns $end $timezero -50 $end {header} $enddefinitions $end #0 b0 ! #20 b10100101 ! #99\n"
            ),
            "a[7:4] --at -30ns",
            "0xa",
        ),
        (
            format!("$timescale 0.01fs $end {header} $dumpvars b0b11111110 ! $end #100000000\n"),
            "a --at 1ns --radix signed",
            "-2",
        ),
        ("A title\r\nTime [s];D0;a\r\n-0,5;0;0\r\n1e-3;0;1\r\n".into(), "a --at 1ms", "1"),
        (
            "Sample in Buffer,Sample in Window,top/a[3:0]\nRadix - UNSIGNED,UNSIGNED,SIGNED\n0,0,1\n1,1,-3\n"
                .into(),
            "a --at 1ns",
            "0xd",
        ),
    ] {
        folder.write("file", contents);
        assert_eq!(
            folder.run(&format!("waves value file {query}")).split_whitespace().nth(1),
            Some(expected),
            "{query}"
        );
    }
    folder.write("off.vcd", "$var wire 1 ! a $end $enddefinitions $end #0 0! #5 1! #10 0! #15 1! #17 $dumpoff x! $end #900 $dumpon 0! $end #905 1!\n");
    assert_eq!(folder.json("waves stats off.vcd")["signals"][0]["frequency_hz"], 1e8);
    folder.write("run.fsdb", [4, 3, 2, 1]);
    folder.refuses("waves list run.fsdb", "fsdb2vcd");
    folder.refuses("waves show off.vcd --svg off.png", "png");
}

#[test]
#[ignore = "needs GTKWave's tools and sigrok"]
fn fst_gzip_standard_input_and_sigrok_give_what_the_vcd_does() {
    let folder = Folder::new();
    for output in ["--vcd run.vcd", "--fst run.fst"] {
        folder.run(&format!("sim ring --set leds=2 --to 1ms {output}"));
    }
    let script = format!(
        "fst2vcd run.fst | {LUXGATE} waves diff run.vcd - && {LUXGATE} waves diff - run.vcd <run.fst && gzip -k run.vcd && \
         {LUXGATE} waves diff run.vcd run.vcd.gz && sigrok-cli -i run.vcd -I vcd:downsample=10000 -C led -o run.sr"
    );
    succeeds(folder.tool("bash", "-o pipefail -c").arg(script));
    let [ours, theirs] = ["run.vcd", "run.sr"]
        .map(|file| folder.json(&format!("waves decode ws2812 {file}"))["frames"][0]["leds"].clone());
    assert!(ours == theirs && ours.is_array());
    succeeds(
        folder.tool("bash", "-c").arg("(head -n 3 run.vcd; head -c 200M /dev/zero) | gzip > bomb.vcd.gz"),
    );
    folder.refuses("waves list bomb.vcd.gz", "which is the limit");
}

#[test]
#[ignore = "needs sigrok, and LUXGATE_CAPTURES to name a folder of real captures"]
fn real_captures_decode_as_in_sigrok() {
    let Ok(captures) = std::env::var("LUXGATE_CAPTURES") else { return };
    let arguments = [&format!("{captures}/compare.py"), LUXGATE, &captures, &format!("{captures}/list.txt")];
    succeeds(Folder::new().tool(&python(), "").args(arguments));
}
