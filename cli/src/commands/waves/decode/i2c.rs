use anyhow::Result;
use luxgate_sim::Time;
use luxgate_testbench::Rules;
use luxgate_testbench::parts::i2c::{Event, Mode, Monitor};
use serde_json::json;

use super::{Capture, Model, Wires, rate};
use crate::console::table;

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

impl Model for Monitor {
    fn rules(&mut self) -> &mut Rules {
        &mut self.rules
    }

    fn observe(&mut self, now: Time, levels: u64) {
        self.observe(now, levels & 1 != 0, levels & 2 != 0);
    }

    fn forget(&mut self) {
        self.take();
    }
}

pub fn run(Args { capture, scl, sda, rate }: &Args) -> Result<()> {
    let mut monitor = Monitor::new(Mode::for_rate(*rate));
    let wires = [Wires::one("scl", scl, true), Wires::one("sda", sda, true)];
    capture.play(&wires, &mut monitor)?;
    let events = monitor.take();
    let word = |&(_, event): &(Time, Event)| match event {
        Event::Byte { acknowledged: false, .. } => format!("{event}-"),
        _ => event.to_string(),
    };
    let transactions = events.split_inclusive(|(_, event)| *event == Event::Stop);
    let transactions: Vec<_> =
        transactions.map(|events| (events[0].0, Vec::from_iter(events.iter().map(word)).join(" "))).collect();
    let text = || {
        let lines = table(transactions.iter().map(|(time, traffic)| [format!("{time:.3}"), traffic.clone()]));
        let summary = format!(
            "{} transactions in {}; a byte with - was not acknowledged",
            transactions.len(),
            monitor.mode
        );
        format!("{lines}\n{summary}").trim_start().to_owned()
    };
    let transaction =
        |(time, traffic): &(Time, String)| json!({ "time_seconds": time.as_seconds(), "traffic": traffic });
    capture.report(
        &monitor.rules,
        text,
        || json!({ "transactions": Vec::from_iter(transactions.iter().map(transaction)) }),
    )
}
