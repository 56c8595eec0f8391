//! `luxgate sim ledstrip`.

use crate::ledstrip::rig::{Counters, LedStripRig};
use anyhow::{Context, Result};
use clap::ValueEnum;
use clap::builder::BoolishValueParser;
use luxgate_hdl::ledstrip::Config;
use luxgate_hdl::ledstrip::registers::{BINARY, MARKER};
use luxgate_parts::i2c::{Interval, Monitor, transcript};
use luxgate_sim::{Setup, Time};
use luxgate_toolkit::Rig;
use serde_json::{Map, json};

use super::fault::Fault;
use super::preview::View;
use luxgate_toolkit::Report;

/// The terminal gets the traffic of so many updates, and the JSON all.
const PRINTED_UPDATES: usize = 4;
const FRAME_TIME: Time = Time::ms(250);

#[derive(clap::Args)]
#[command(after_help = "Example:\n  luxgate sim ledstrip --pulse-id 1000 --count 4 --fault nack")]
pub struct Args {
    /// The first ID, in decimal or as 0x...
    #[arg(long, value_name = "N", default_value = "12345678901", value_parser = pulse_id, allow_negative_numbers = true)]
    pulse_id: u64,
    /// Show so many successive IDs, from 1 to 10000
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..=10_000), allow_negative_numbers = true)]
    count: u64,
    /// How the ID is drawn
    #[arg(long, ignore_case = true, default_value = "gray")]
    encoding: Encoding,
    /// Turn the marker on or off [default: the `marker` option]
    #[arg(long, value_name = "on|off", value_parser = BoolishValueParser::new(), hide_possible_values = true, num_args = 0..=1, default_missing_value = "on")]
    marker: Option<bool>,
    /// Disturb the first update
    #[arg(long, ignore_case = true)]
    fault: Option<Fault>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Encoding {
    #[value(alias = "grey")]
    Gray,
    Binary,
}

pub fn pulse_id(text: &str) -> Result<u64> {
    let text = text.trim().replace('_', "").to_lowercase();
    let number =
        text.strip_prefix("0x").map_or_else(|| text.parse(), |digits| u64::from_str_radix(digits, 16));
    number.ok().context("an ID is a whole number from 0 to 2^64 - 1")
}

/// What became of one ID.
struct Update {
    id: u64,
    view: View,
    decoded: u64,
    traffic: Vec<String>,
}

pub fn run(config: &Config, args: &Args, setup: &Setup) -> Result<Report> {
    let mut rig = LedStripRig::new(config, setup)?;
    rig.set(BINARY, args.encoding == Encoding::Binary)?;
    rig.set(MARKER, args.marker.unwrap_or(config.marker))?;
    if rig.receiver.carried(args.pulse_id) != args.pulse_id {
        let (id, bytes) = (args.pulse_id, config.id_length);
        luxgate_toolkit::io::console::complain(
            "warning",
            &format!("the stream carries only the low {bytes} bytes of the ID {id}"),
        );
    }
    let (coding, mut updates) = (rig.coding()?, Vec::new());
    args.fault.iter().try_for_each(|fault| fault.inject(&mut rig))?;
    // A fault may break a minimum by itself, which is then reported and not a failure.
    rig.bar().judges_timing = args.fault.is_none();
    for step in 0..args.count {
        let id = rig.receiver.carried(args.pulse_id.wrapping_add(step));
        rig.send(id)?;
        rig.finish_updates()?;
        rig.bar().heal();
        let powered =
            (0..config.leds).map(|led| u32::from(rig.bar().brightness(led as usize) > 0.0) << led).sum();
        let view = View {
            leds: config.leds,
            pattern: rig.bar().leds(),
            markers: coding.marker.unwrap_or(0),
            powered,
        };
        let decoded = coding.decode(view.pattern, config.leds, id);
        updates.push(Update { id, view, decoded, traffic: transcript(&rig.bar().monitor.take()) });
    }
    let counters = rig.counters()?;
    rig.bench.finish()?;

    let mut report = Report::new(drawing(&updates), rig.bench.now());
    let (last, bits) = (&updates[updates.len() - 1], coding.readable_bits(config.leds));
    report.add_json("pulse_id", json!(last.id));
    report.add_json("leds", json!(last.view.pattern));
    report.add_json("readable_bits", json!(bits));
    let decoded = format!("{}, with its low {bits} bits from the LEDs", last.decoded);
    report.add("decoded_id", json!(last.decoded), "decoded", decoded);
    let lit = last.view.powered.count_ones();
    let brightness = format!("{lit} of {} LEDs can give light; fresh chips need 64 updates", config.leds);
    report.add("leds_with_brightness", json!(lit), "brightness", brightness);
    add_timing(&mut report, &rig.bar().monitor);
    add_speed(&mut report, args.fault.is_none().then(|| speed(config)).transpose()?);
    add_counters(&mut report, counters);
    let describe = |Update { id, view, decoded, traffic }: &Update| json!({ "pulse_id": id, "leds": view.pattern, "decoded_id": decoded, "traffic": traffic });
    report.add_json("updates", updates.iter().map(describe).collect());
    report.frames = updates.iter().map(|update| (update.view.picture(update.id), FRAME_TIME)).collect();
    report.still = updates.len() - 1;
    Ok(report)
}

fn drawing(updates: &[Update]) -> String {
    let bars = updates.iter().map(|Update { id, view, decoded, .. }| {
        let verdict = if id == decoded { String::new() } else { format!("WRONG: it reads as {decoded}") };
        format!("{}  {id}  {verdict}", view.in_terminal()).trim_end().to_owned()
    });
    let mut traffic: Vec<_> =
        updates.iter().take(PRINTED_UPDATES).flat_map(|update| update.traffic.clone()).collect();
    if updates.len() > PRINTED_UPDATES {
        traffic.push(format!("and so on; --json has all {} updates", updates.len()));
    }
    format!("{}\n\n{}\n", Vec::from_iter(bars).join("\n"), traffic.join("\n"))
}

fn add_timing(report: &mut Report, monitor: &Monitor) {
    let rate = monitor.shortest(Interval::Period).map(|period| 1.0 / period.as_seconds());
    let text = rate.map_or("never ran".into(), |rate| format!("{:.3} kHz, {}", rate / 1e3, monitor.mode));
    report.add("scl_hz", json!(rate), "SCL", text);
    for &interval in Interval::ALL {
        let Some(minimum) = monitor.mode.minimum(interval) else { continue };
        let shortest = monitor.shortest(interval);
        let text =
            shortest.map_or("did not occur".into(), |time| format!("{time:.3}, of at least {minimum}"));
        let key = format!("{}_seconds", interval.name().to_lowercase().replace([' ', '-'], "_"));
        report.add(&key, json!(shortest.map(Time::as_seconds)), interval.name(), text);
    }
    let first = monitor.rules.violations().first();
    let text =
        first.map_or("none".into(), |first| format!("{}; the first is {first}", monitor.rules.count()));
    report.add("timing_faults", json!(monitor.rules.count()), "timing faults", text);
}

/// The time from ID to light and the highest rate, from a run of their own on a healthy bus.
fn speed(config: &Config) -> Result<(Time, f64)> {
    let mut rig = LedStripRig::new(config, &Setup::default())?;
    rig.set(MARKER, false)?;
    rig.send(0)?;
    let sent = rig.bench.now();
    rig.let_cross()?;
    rig.send(1)?;
    let limit = rig.scl_period()? * 1000;
    rig.wait_for("second pattern", limit, |bar| bar.frames.len() == 2)?;
    Ok((rig.bar().frames[0].0 - sent, 1.0 / (rig.bar().frames[1].0 - rig.bar().frames[0].0).as_seconds()))
}

fn add_speed(report: &mut Report, speed: Option<(Time, f64)>) {
    let ((latency, rate), unknown) = (speed.unzip(), || "not measured with a fault".to_owned());
    let text = latency.map_or_else(unknown, |latency| format!("{latency:.1}"));
    report.add("id_to_light_seconds", json!(latency.map(Time::as_seconds)), "ID to light", text);
    let text = rate.map_or_else(unknown, |rate| format!("{rate:.1} updates a second"));
    report.add("highest_update_hz", json!(rate), "highest rate", text);
}

fn add_counters(report: &mut Report, counters: Counters) {
    let counts = [
        ("arbitration_lost", "arbitration lost", counters.arbitration_lost),
        ("not_acknowledged", "not acknowledged", counters.not_acknowledged),
        ("read_back_errors", "read-back errors", counters.read_back_errors),
        ("skipped_ids", "skipped IDs", counters.skipped_ids),
        ("time_outs", "time-outs", counters.time_outs),
    ];
    let object: Map<_, _> = counts.iter().map(|&(key, _, count)| (key.into(), json!(count))).collect();
    let text = counts.map(|(_, label, count)| format!("{label} {count}")).join(", ");
    report.add("counters", object.into(), "counters", text);
}
