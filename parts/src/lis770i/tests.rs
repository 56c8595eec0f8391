use super::*;
use crate::optics::Light;
use crate::optics::script::Script;

fn programmed(bits: &str) -> Script<Lis770i> {
    let mut script = Script::new(Lis770i::default());
    script.sensor.array.light = Light::new([100.0; 784]);
    bits.chars().filter(|&bit| bit != ' ').for_each(|bit| script.tick_with(bit == '1', true, |_| ()));
    script.ticks(1, false);
    script
}

/// Exposes for one millisecond, and stops before the first pixel.
fn exposed(mut script: Script<Lis770i>) -> Script<Lis770i> {
    script.ticks(50, true);
    script.ticks(1, false);
    assert!(script.sync());
    script.ticks(1, false);
    assert!(!script.sync());
    script
}

fn frame(script: Script<Lis770i>, pixels: usize) -> Vec<u32> {
    let mut script = exposed(script);
    let frame = (0..pixels).map(|_| script.tick_with(false, false, Script::convert)).collect();
    assert!(script.sync() && script.broken_rules().is_empty());
    frame
}

#[test]
fn charge_follows_binning_gain_and_rows() {
    let two_levels = |blind, lit, level| [vec![1000; blind], vec![level; lit]].concat();
    assert_eq!(frame(programmed(""), 784), two_levels(14, 770, 1250));
    assert_eq!(frame(programmed("1 00 01001 01001 01001 01001 01001"), 392), two_levels(7, 385, 1080));
    assert_eq!(frame(programmed("0 11 10000 00000 00000 00000 00000"), 784), two_levels(630, 154, 1100));
}

#[test]
fn a_pixel_saturates_and_its_noise_follows_the_seed() {
    let noisy = |seed| {
        let mut script = programmed("");
        script.sensor.array.saturation = 1100.0;
        script.sensor.array.add_noise(10.0, seed);
        frame(script, 784).split_off(14)
    };
    let variance = noisy(1).iter().map(|&level| (f64::from(level) - 1100.0).powi(2)).sum::<f64>() / 770.0;
    assert!((85.0..115.0).contains(&variance), "{variance}");
    assert!(noisy(1) == noisy(1) && noisy(1) != noisy(2));
}

#[test]
fn a_power_down_forgets_the_program() {
    let mut script = programmed("1 00 11111 11111 11111 11111 11111");
    script.after(0, |pins| pins.start = true);
    script.after(100_000, |pins| pins.start = false);
    script.ticks(2, false);
    assert_eq!((script.sensor.program, script.broken_rules()), (Program::RESET, vec![]));
}

#[test]
fn each_broken_rule_is_reported() {
    let broken = |fault: fn(&mut Script<Lis770i>)| {
        let mut script = exposed(programmed(""));
        fault(&mut script);
        script.broken_rules()
    };
    assert_eq!(programmed("1 00 1111").broken_rules(), ["programming"]);
    assert_eq!(broken(|s| s.ticks(1, true)), ["RST or PIX_SELECT"]);
    assert_eq!(broken(|s| s.after(60_000, |pins| pins.clk = true)), ["clock period"]);
    assert_eq!(broken(|s| (0..3).for_each(|_| s.after(2_000, |pins| pins.clk ^= true))), ["clock period"]);
    assert_eq!(broken(|s| _ = s.convert()), ["conversion"]);
    assert_eq!(
        broken(|s| s.tick_with(false, false, |s| s.after(0, |pins| pins.start = true))),
        ["input change"]
    );
    let hasty = |script: &mut Script<Lis770i>| {
        script.after(9_000, |pins| pins.clk = true);
        script.convert();
        script.after(4_000, |pins| pins.clk = false);
        script.after(9, |pins| pins.start = true);
        script.after(9_000, |pins| pins.start = false);
        script.after(9, |pins| pins.clk = true);
    };
    assert_eq!(broken(hasty), ["VIDEO settling", "clock edge", "input hold", "input set-up"]);
}
