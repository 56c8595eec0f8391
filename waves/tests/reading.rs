//! The kinds of VCD that simulators write, and damaged ones.

use luxgate_waves::Moment;
use luxgate_waves::diff::{first_difference, pair_up};
use luxgate_waves::draw::Diagram;
use luxgate_waves::read::{Result, Waveform};
use luxgate_waves::stats::measure;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const SAMPLE: &str = "$date today $end
$timescale 10 ns $end
$attrbegin misc 02 STD_LOGIC 1030 $end
$scope module tb $end
$var wire 1 ! clk $end
$scope unheard_of dut $end
$var novel 8 \"# data [7:0] $end
$var real 64 r level $end
$var string 0 s state $end
$upscope $end
$scope module dut $end
$var wire 1 ! clk $end
$var wire 1 a row [1] $end
$var wire 1 b row [0] $end
$var wire 4 c rising [0:3] $end
$upscope $end
$upscope $end
$enddefinitions $end
$dumpvars 0! bx \"# r0.50 r sIdle s Za 1b b1000 c $end
#1
1!
b101 \"#
$comment 1! is no change here $end
#3
0!
sat\\040rest s
#4.5
1!
1a
0a
bZ01 \"#
r1e-9 r
#6
0!
#10
";

fn open(text: impl AsRef<[u8]>) -> Result<Waveform> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    Waveform::open(file.path())
}

fn at(text: &str) -> Moment {
    text.parse().unwrap()
}

/// Every change of the signals that `pattern` names, and the warnings.
fn story(text: impl AsRef<[u8]>, pattern: &str) -> Result<(Vec<String>, Vec<String>)> {
    let file = open(text)?;
    let signals = file.select(&[pattern.into()])?;
    let (mut cursor, mut changes) = (file.cursor(&signals)?, Vec::new());
    while let Some(time) = cursor.step(Moment::END)? {
        changes.extend(
            cursor
                .changed
                .iter()
                .map(|&index| format!("{time}={}", cursor.values[index].full(signals[index].width))),
        );
    }
    Ok((changes, cursor.warnings().collect()))
}

#[test]
fn every_kind_of_signal_has_its_values() {
    for (pattern, changes) in [
        ("clk", &["0 s=0", "10 ns=1", "30 ns=0", "45 ns=1", "60 ns=0"][..]),
        ("data", &["10 ns=00000101", "45 ns=zzzzzz01"]),
        ("level", &["0 s=0.5", "45 ns=1e-9"]),
        ("STATE", &["0 s=Idle", "30 ns=at rest"]),
        ("dut.row", &["0 s=z1", "45 ns=01"]),
        ("row[1]", &["0 s=z", "45 ns=0"]),
        ("data[2]", &["10 ns=1", "45 ns=z"]),
        ("rising[0]", &["0 s=1"]),
    ] {
        assert_eq!(
            story(SAMPLE, pattern).unwrap(),
            (changes.iter().map(|change| change.to_string()).collect(), vec![]),
            "{pattern}"
        );
    }
}

#[test]
fn the_way_that_it_was_saved_makes_no_difference() {
    let utf16: Vec<u8> = format!("\u{feff}{SAMPLE}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts =
        [SAMPLE.replace('\n', "\r\n"), format!("\u{feff}{SAMPLE}"), format!("META samplerate: 1\n{SAMPLE}")];
    let spelt = [
        SAMPLE.replace("10 ns", "\n\t10NS\n"),
        SAMPLE.replace("10 ns", "0.01us"),
        SAMPLE.replace("$end", "$END"),
    ];
    for file in texts.into_iter().chain(spelt).map(String::into_bytes).chain([utf16]) {
        assert_eq!(story(file, "*").unwrap(), story(SAMPLE, "*").unwrap());
    }
}

#[test]
fn a_missing_timescale_is_a_nanosecond_with_a_warning() {
    let (changes, warnings) = story(SAMPLE.replace("$timescale 10 ns $end", ""), "clk").unwrap();
    assert!(changes[1] == "1 ns=1" && warnings[0].ends_with("so 1 ns is assumed"));
}

#[test]
fn a_wrong_name_gets_help() {
    let error = |text: &str, pattern| story(text, pattern).unwrap_err().to_string();
    assert!(error(SAMPLE, "dtaa").ends_with("did you mean `tb.dut.data`?"));
    assert!(error(SAMPLE, "data[8]").contains("is no bit of `tb.dut.data`"));
    let twice = "$scope m t $end $scope m a $end $var w 1 ! q $end $upscope $end $scope m b $end $var w 1 ? q $end $enddefinitions $end\n";
    assert!(error(twice, "q").contains("fits 2 signals, such as t.a.q, t.b.q"));
}

#[test]
fn a_file_that_is_cut_anywhere_is_read_up_to_the_cut() {
    let (whole, _) = story(SAMPLE, "clk").unwrap();
    for length in SAMPLE.find("$scope unheard").unwrap()..SAMPLE.len() {
        let text = &SAMPLE[..length];
        let (changes, warnings) = story(text, "clk").unwrap_or_else(|error| panic!("{error} at {length}"));
        assert!(
            whole.starts_with(&changes) && changes.len() >= text.matches("!\n").count(),
            "{changes:?} at {length}"
        );
        assert!(text.ends_with('\n') || warnings[0].contains("cut off"), "at {length}");
    }
}

#[test]
fn a_broken_file_is_refused_with_its_line() {
    for (good, bad, cause) in [
        ("#3\n", "#0\n", "line 24: time goes back from 10 ns to 0 s"),
        ("#3\n", "#3x\n", "line 24: \"#3x\" is not a time"),
        ("b101 ", "b121 ", "line 22: \"b121\" is not a value change"),
        ("b1000 c", "b11000 c", "line 19: a value of 5 bits is given to a signal of 4"),
        ("1a\n", "1q\n", "line 29: \"1q\" changes a signal that is not declared"),
        ("novel 8", "novel 99999999999", "line 7: \"99999999999\" is not a width"),
        ("10 ns", "10 furlongs", "line 2: \"10furlongs\" is not a timescale"),
        ("$enddefinitions $end", "#0", "\"#0\" stands where a declaration"),
        (SAMPLE, "time,level\n0,1\n", "it is not a VCD, FST or GHW file"),
    ] {
        let error = story(SAMPLE.replace(good, bad), "clk").unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

fn use_in_every_way(text: &[u8]) -> Result<()> {
    let signals = open(text)?.select(&["*".into()])?;
    measure(&mut open(text)?.cursor(&signals)?, &signals, Moment(0), Moment::END)?;
    let diagram = Diagram::new(
        &mut open(text)?.cursor(&signals)?,
        &signals,
        (Moment(0), at("100ns")),
        50,
        Default::default(),
    )?;
    assert!(
        diagram.text(10).lines().all(|line| line.chars().count() <= 60)
            && diagram.svg().ends_with("</svg>\n")
    );
    let (first, second) = (open(text)?, open(SAMPLE)?);
    let [ours, theirs] = pair_up(&first.signals, &second.signals, &signals);
    first_difference(&mut [first.cursor(&ours)?, second.cursor(&theirs)?], Moment(0), Moment::END).map(drop)
}

#[test]
fn no_damage_makes_it_panic() {
    let (mut rng, mut refused) = (ChaCha8Rng::seed_from_u64(7), 0);
    for _ in 0..3000 {
        let mut text = SAMPLE.as_bytes().to_vec();
        for _ in 0..rng.gen_range(1..4) {
            let [at, from] = [(); 2].map(|()| rng.gen_range(0..text.len() - 20));
            match rng.gen_range(0..4) {
                0 => text[at] = rng.r#gen(),
                1 => drop(text.drain(at..at + rng.gen_range(1..20))),
                2 => drop(text.splice(at..at, text[from..from + rng.gen_range(1..20)].to_vec())),
                _ => drop(text.splice(at..at, vec![b'9'; rng.gen_range(1..40)])),
            }
        }
        refused += usize::from(use_in_every_way(&text).is_err());
    }
    assert!((300..2700).contains(&refused), "{refused} were refused");
}

#[test]
fn stats_count_whole_pulses_and_periods() {
    let file = open(SAMPLE).unwrap();
    let signals = file.select(&[]).unwrap();
    let stats =
        measure(&mut file.cursor(&signals).unwrap(), &signals, Moment(0), Moment::END).unwrap().remove(0);
    assert_eq!((stats.changes, stats.rising, stats.falling), (4, 2, 2));
    assert_eq!((stats.high, stats.low), (Some((at("15ns"), at("20ns"))), Some((at("15ns"), at("15ns")))));
    assert_eq!((stats.hertz, stats.duty), (Some(1e9 / 35.0), Some(20.0 / 35.0)));
}

#[test]
fn a_diagram_shows_levels_buses_and_states() {
    let file = open(SAMPLE.replace("sIdle", "s<I&>")).unwrap();
    let signals = file.select(&["tb.clk", "data", "state"].map(String::from)).unwrap();
    let diagram = Diagram::new(
        &mut file.cursor(&signals).unwrap(),
        &signals,
        (Moment(0), at("100ns")),
        20,
        Default::default(),
    )
    .unwrap();
    let expected = [
        "           ╷0 s",
        "clk        ▁▁▆▆▆▆▁▁▁▆▆▆▁▁▁▁▁▁▁▁",
        "…ata (hex) │ │05    │zX",
        "dut.state  │<I&> │at rest",
    ];
    assert_eq!(Vec::from_iter(diagram.text(11).lines()), expected);
    let signals = &signals[2..];
    let mut cursor = open(SAMPLE.replace("sIdle", "s<I&>")).unwrap().cursor(signals).unwrap();
    assert!(
        Diagram::new(&mut cursor, signals, (Moment(0), at("100ns")), 500, Default::default())
            .unwrap()
            .svg()
            .contains(">&lt;I&amp;&gt;<")
    );
}

#[test]
fn a_difference_is_found_across_timescales_and_outer_scopes() {
    let difference = |second: &str| {
        let first = open("$timescale 1ns $end $scope m tb $end $var w 4 ! n $end $enddefinitions $end #0 b0 ! #5 b11 ! #9\n").unwrap();
        let header = "$timescale 100ps $end $scope m TOP $end $scope m t $end $var w 4 a n[3:0] $end $enddefinitions $end";
        let second = open(format!("{header} #0 b0000 a {second}\n")).unwrap();
        let [ours, theirs] = pair_up(&first.signals, &second.signals, &first.signals);
        let mut cursors = [first.cursor(&ours).unwrap(), second.cursor(&theirs).unwrap()];
        first_difference(&mut cursors, Moment(0), Moment::END).unwrap().map(|(time, _)| time)
    };
    assert_eq!(difference("#50 b1 a b0011 a"), None);
    assert_eq!(difference("#51 b0011 a"), Some(at("5ns")));
    assert_eq!(difference("#50 b11 a #72 b1 a"), Some(at("7.2ns")));
}
