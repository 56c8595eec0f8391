use super::*;
use crate::i2c::tests::Script;
use crate::i2c::{Event, Mode};

/// Each byte on the bus, and whether it was acknowledged.
fn play(chip: &mut Chip, words: &str) -> Vec<(u8, bool)> {
    let events = Script::new(Mode::Fast).play(words).run(Mode::Fast, &mut [chip]).take();
    let byte = |(_, event)| match event {
        Event::Byte { value, acknowledged, .. } => Some((value, acknowledged)),
        _ => None,
    };
    events.into_iter().filter_map(byte).collect()
}

#[test]
fn outputs_change_at_the_stop_even_after_another_address() {
    let (mut unstopped, mut stopped) = (Chip::new(5), Chip::new(5));
    play(&mut unstopped, "S 0A 82 02 00 00 80 Sr D2 82 FF");
    play(&mut stopped, "S 0A 82 02 00 00 80 Sr D2 82 FF P");
    assert_eq!((unstopped.switched_on(), stopped.switched_on()), (0xFFFF, 0x8001));
}

#[test]
fn reads_go_on_from_the_pointer_which_moves_only_when_asked_to() {
    let mut chip = Chip::new(5);
    play(&mut chip, "S 0A 83 11 22 P");
    assert_eq!(
        play(&mut chip, "S 0A 82 Sr 0B read read last P")[3..],
        [(0xAA, true), (0x11, true), (0x22, false)]
    );
    assert_eq!(play(&mut chip, "S 0A 03 Sr 0B read last P")[3..], [(0x11, true), (0x11, false)]);
}

#[test]
fn a_channel_is_dark_until_it_has_pwm_and_current() {
    let mut chip = Chip::new(5);
    play(&mut chip, "S 0A 8B FF P");
    assert_eq!(chip.brightness(3), 0.0);
    play(&mut chip, "S 0A 9B 33 P");
    assert_eq!(chip.brightness(3), 0.2);
}

#[test]
fn a_write_to_another_register_is_reported() {
    let mut chip = Chip::new(5);
    play(&mut chip, "S 0A 85 00 FF P");
    assert_eq!(chip.rules.take().iter().map(|violation| &violation.measured).collect::<Vec<_>>(), ["0x06"]);
}

#[test]
fn each_fault_shows_on_the_bus() {
    let with = |faults| play(&mut Chip { faults, ..Chip::new(5) }, "S 0A 82 Sr 0B last P");
    assert!(with(Faults { absent: true, ..Faults::default() }).iter().all(|(_, acknowledged)| !acknowledged));
    assert_eq!(
        with(Faults { refuses_after: Some(1), ..Faults::default() })[..2],
        [(0x0A, true), (0x82, false)]
    );
    assert_eq!(with(Faults { flipped: [0x0F, 0, 0, 0], ..Faults::default() })[3], (0xA5, false));
}
