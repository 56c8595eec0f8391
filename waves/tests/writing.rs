//! Our VCD files, as Surfer's reader sees them.

use luxgate_waves::Time;
use luxgate_waves::writer::{Form, Variable, VcdWriter};

#[test]
fn wellen_reads_wires_vectors_and_states() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let variable =
        |path: &str, width, form| Variable { path: path.split('.').map(String::from).collect(), width, form };
    let variables = vec![
        variable("row", 3, Form::Wires),
        variable("spi.shift", 66, Form::Vector),
        variable("spi.state", 1, Form::States(vec!["Idle".into(), "Busy".into()])),
    ];
    let mut writer = VcdWriter::create(file.path(), "top", variables).unwrap();
    for (ns, values) in [(0, [&[0][..], &[0, 0], &[0]]), (5, [&[0b110], &[1, 2], &[1]])] {
        (0..3).for_each(|index| writer.sample(Time::ns(ns), index, values[index]).unwrap());
    }
    writer.finish(Time::ns(9)).unwrap();

    let mut waveform = wellen::simple::read(file.path()).unwrap();
    assert_eq!(waveform.time_table(), [0, 5000, 9000]);
    let expected = [
        (&["top"][..], "row", "110".into()),
        (&["top", "spi"], "shift", format!("1{:065}", 1)),
        (&["top", "spi"], "state", "Busy".into()),
    ];
    for (scopes, name, value) in expected {
        let signal =
            waveform.hierarchy()[waveform.hierarchy().lookup_var(scopes, name).unwrap()].signal_ref();
        waveform.load_signals(&[signal]);
        let (index, last) = waveform.get_signal(signal).unwrap().iter_changes().last().unwrap();
        assert_eq!((index, last.to_string()), (1, value));
    }
}
