use anyhow::Result;
use luxgate_parts::Rules;
use luxgate_parts::i2c::{Event, Mode, Monitor};
use luxgate_sim::Time;
use serde_json::json;

use super::capture::{Capture, Decoded, Model, Wires};
use crate::io::console::table;
use crate::io::units::rate;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    capture: Capture,
    /// The clock line
    #[arg(long, value_name = "SIGNAL", default_value = "scl_in")]
    scl: String,
    /// The data line
    #[arg(long, value_name = "SIGNAL", default_value = "sda_in")]
    sda: String,
    /// The bus's top rate, which chooses the timing limits: 100kHz, 400kHz or 1MHz
    #[arg(long, value_name = "RATE", value_parser = rate, default_value = "400kHz")]
    rate: f64,
}

/// The monitor, which is not judged until the bus has shown that it is up: by a START and a whole byte.
struct Bus {
    monitor: Monitor,
    events: Vec<(Time, Event)>,
    is_up: bool,
    /// The lines moved before that.
    has_prelude: bool,
    has_byte_under_way: bool,
}

impl Model for Bus {
    fn rules(&mut self) -> &mut Rules {
        &mut self.monitor.rules
    }

    fn observe(&mut self, now: Time, levels: u64) {
        self.monitor.observe(now, levels & 1 != 0, levels & 2 != 0);
        for (time, event) in self.monitor.take() {
            self.is_up |= matches!(event, Event::Byte { .. });
            self.has_byte_under_way = event != Event::Stop;
            if !self.is_up && event != Event::RepeatedStart {
                self.has_prelude |=
                    !self.events.is_empty() || event != Event::Start || self.monitor.clocks() > 0;
                self.events.clear();
                self.monitor.rules.take();
            }
            if self.is_up || matches!(event, Event::Start | Event::RepeatedStart) {
                self.events.push((time, event));
            }
        }
    }

    fn forget(&mut self) {
        self.events.clear();
    }
}

pub fn run(Args { capture, scl, sda, rate }: &Args) -> Result<()> {
    let monitor = Monitor::new(Mode::for_rate(*rate));
    let mut bus =
        Bus { monitor, events: Vec::new(), is_up: false, has_prelude: false, has_byte_under_way: false };
    capture.play(&[Wires::one("scl", scl, true), Wires::one("sda", sda, true)], &mut bus)?;
    let Bus { mut monitor, mut events, .. } = bus;
    let mut notes = Vec::new();
    if bus.has_prelude || !bus.is_up && monitor.clocks() > 0 {
        notes.push("the capture starts at power-up or inside a transaction, which is left out".into());
    }
    if !bus.is_up {
        monitor.rules.take();
        events.clear();
    } else if bus.has_byte_under_way {
        notes.push("the capture ends inside the last transaction".into());
    }

    let word = |&(_, event): &(Time, Event)| match event {
        Event::Byte { acknowledged: false, .. } => format!("{event}-"),
        _ => event.to_string(),
    };
    let transactions = events.split_inclusive(|(_, event)| *event == Event::Stop);
    let transactions: Vec<_> = transactions
        .map(|events| (capture.moment(events[0].0), Vec::from_iter(events.iter().map(word)).join(" ")))
        .collect();
    let lines = table(transactions.iter().map(|(time, traffic)| [format!("{time:.3}"), traffic.clone()]));
    let summary = format!(
        "{} transactions in {}; a byte with - was not acknowledged",
        transactions.len(),
        monitor.mode
    );
    let objects = transactions
        .iter()
        .map(|(time, traffic)| json!({ "time_seconds": time.as_seconds(), "traffic": traffic }));
    let bytes = events.windows(2).filter(|pair| pair[0].1 != Event::Stop);
    let measured =
        monitor.shortest(luxgate_parts::i2c::Interval::Period).map(|period| 1.0 / period.as_seconds());
    let is_faster = |hertz: &f64| {
        monitor.rules.count() > 0 && *hertz > 1.5 * rate && Mode::for_rate(*hertz) != monitor.mode
    };
    let decoded = Decoded {
        text: format!("{lines}\n{summary}").trim_start().to_owned(),
        json: json!({ "transactions": Vec::from_iter(objects) }),
        items: bytes.map(|pair| (pair[0].0, pair[1].0, word(&pair[0]))).collect(),
        notes,
        advice: measured
            .filter(is_faster)
            .map(|hertz| format!("SCL reaches {:.0} kHz: is --rate too low?", hertz / 1e3)),
        nothing: transactions.is_empty().then_some("whole transaction"),
    };
    capture.report(&monitor.rules, decoded)
}
