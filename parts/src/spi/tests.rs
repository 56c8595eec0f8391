use luxgate_sim::Time;

use super::*;

/// Sends `bits` on MOSI and their inverse on MISO in one selection. Data changes `lead` before
/// each sampling edge, and a period is `2 * half`; both are in nanoseconds.
fn watch(format: Format, bits: &str, half: u64, lead: u64) -> (Vec<Word>, Vec<&'static str>) {
    let (idles_high, is_late) = (format.mode >= 2, u64::from(format.mode % 2));
    let bits: Vec<bool> = bits.chars().filter(|&bit| bit != ' ').map(|bit| bit == '1').collect();
    let (mut monitor, clocked) = (Monitor::new(format), 200..200 + 2 * half * bits.len() as u64);
    for ns in 0..clocked.end + 200 {
        let index = (ns + lead).saturating_sub(clocked.start + is_late * half) / (2 * half);
        let mosi = bits[(index as usize).min(bits.len() - 1)];
        let sck = idles_high != (clocked.contains(&ns) && ((ns - clocked.start) / half).is_multiple_of(2));
        monitor.observe(
            Time::ns(ns),
            Pins { sck, mosi, miso: !mosi, cs_n: !(100..clocked.end + 100).contains(&ns) },
        );
    }
    let mut rules: Vec<_> = monitor.rules.take().iter().map(|violation| violation.rule).collect();
    rules.sort_unstable();
    rules.dedup();
    (monitor.take(), rules)
}

#[test]
fn every_mode_and_bit_order_gives_timed_words() {
    for mode in 0..4 {
        for (lsb_first, expected) in [(false, [0xC5, 0x01]), (true, [0xA3, 0x80])] {
            let (words, rules) =
                watch(Format { mode, lsb_first, ..Format::default() }, "11000101 00000001", 50, 20);
            assert_eq!(
                Vec::from_iter(words.iter().map(|w| (w.mosi, w.miso))),
                expected.map(|w| (w, w ^ 0xFF))
            );
            let start = Time::ns(200 + 50 * u64::from(mode % 2));
            assert_eq!((words[0].start, words[0].end, rules), (start, start + Time::ns(700), vec![]));
        }
    }
}

#[test]
fn a_word_may_have_one_bit_or_sixty_four() {
    let words = |word_bits, bits: &str| watch(Format { word_bits, ..Format::default() }, bits, 50, 20).0;
    assert_eq!(Vec::from_iter(words(1, "101").iter().map(|word| word.mosi)), [1, 0, 1]);
    assert_eq!(words(64, &format!("{:064b}", 0x8123_4567_89AB_CDEFu64))[0].mosi, 0x8123_4567_89AB_CDEF);
}

#[test]
fn each_broken_rule_is_reported() {
    let broken = |bits, half, lead| watch(Format::default(), bits, half, lead).1;
    assert_eq!(broken("10101010", 50, 4), ["MISO set-up", "MOSI set-up"]);
    assert_eq!(broken("10101010", 50, 96), ["MISO hold", "MOSI hold"]);
    assert_eq!(broken("10101010", 9, 9), ["clock pulse width"]);
    assert_eq!(broken("10101010 101", 50, 20), ["end of selection"]);
}

#[test]
fn clocks_for_another_slave_are_ignored() {
    let mut monitor = Monitor::new(Format { word_bits: 1, ..Format::default() });
    (0..4).for_each(|ns| {
        monitor.observe(Time::ns(ns), Pins { sck: ns % 2 == 1, cs_n: true, ..Pins::default() })
    });
    assert_eq!((monitor.take(), monitor.rules.count()), (vec![], 0));
}

#[test]
fn a_line_is_quick_when_driven_and_slow_through_its_pull_up() {
    let mut line = Line::pulled_up(Time::ns(10), Time::us(5));
    line.drive(Time::ZERO, Some(false));
    assert!(line.advance(Time::ns(9)) && !line.advance(Time::ns(10)));
    line.drive(Time::us(1), None);
    assert_eq!(line.next_change(), Time::us(6));
    line.drive(Time::us(2), Some(true));
    assert_eq!(line.next_change(), Time::ns(2010));
}
