use super::*;

fn receive(mut sender: Sender) -> (Vec<u8>, Vec<&'static str>) {
    let mut receiver = Receiver::new(1e6);
    receiver.observe(Time::ZERO, true);
    while let now = sender.next_change()
        && let Some(level) = sender.advance(now)
    {
        receiver.observe(now, level);
    }
    receiver.observe(Time::ms(10), true);
    let bytes = receiver.take().into_iter().map(|(_, byte)| byte).collect();
    (bytes, receiver.rules.take().into_iter().map(|violation| violation.rule).collect())
}

fn sending(baud: f64, bytes: &[u8]) -> Sender {
    let mut sender = Sender::new(baud);
    sender.send(Time::us(1), bytes);
    sender
}

#[test]
fn the_lowest_bit_follows_the_start_bit() {
    let changes = [(1, false), (2, true), (3, false), (10, true)].map(|(us, level)| (Time::us(us), level));
    assert_eq!(sending(1e6, &[0x01]).changes, changes);
}

#[test]
fn every_byte_arrives_with_a_small_error_in_rate() {
    let bytes: Vec<u8> = (0..=255).collect();
    for baud in [0.97e6, 1e6, 1.03e6] {
        assert_eq!(receive(sending(baud, &bytes)), (bytes.clone(), vec![]));
    }
}

#[test]
fn a_wrong_rate_a_low_stop_bit_and_a_spike_are_reported() {
    assert_eq!(receive(sending(0.95e6, &[0x00])).1, ["edge offset from its bit time"]);
    let mut sender = Sender::new(1e6);
    sender.send_broken(Time::us(1), 0x55);
    assert_eq!(receive(sender), (vec![], vec!["stop bit"]));
    assert_eq!(receive(sending(10e6, &[0xFF])).1, ["start bit"]);
}

#[test]
fn a_wrong_parity_is_reported_and_the_character_kept() {
    let format = |parity| Format { data_bits: 7, parity: Some(parity), ..Format::default() };
    for (parity, flaw) in [(Parity::Even, None), (Parity::Odd, Some(Flaw::Parity))] {
        let mut sender = Sender::new(1e6).with_format(format(parity));
        let mut receiver = Receiver::new(1e6).with_format(format(Parity::Even));
        sender.send(Time::us(1), b"C");
        // 0x43 has three ones, so even parity makes bit 8 of the frame high, straight after bit 7.
        assert_eq!(sender.changes.back().unwrap().0, Time::us(if flaw.is_none() { 8 } else { 10 }));
        receiver.observe(Time::ZERO, true);
        sender.changes.iter().for_each(|&(time, level)| receiver.observe(time, level));
        receiver.observe(Time::us(20), true);
        assert_eq!(receiver.take_characters(), [Character { start: Time::us(1), value: 0x43, flaw }]);
        assert_eq!(receiver.rules.count(), u64::from(flaw.is_some()));
    }
}
