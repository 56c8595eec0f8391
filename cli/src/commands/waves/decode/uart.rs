use anyhow::Result;
use luxgate_sim::Time;
use luxgate_testbench::Rules;
use luxgate_testbench::parts::uart::Receiver;
use serde_json::json;

use super::{Capture, Model, Wires, rate};
use crate::console::table;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    capture: Capture,
    /// The line
    #[arg(long, visible_alias = "tx", value_name = "SIGNAL", default_value = "rx")]
    rx: String,
    /// Bits a second
    #[arg(long, value_name = "RATE", value_parser = rate, default_value = "115200")]
    baud: f64,
}

impl Model for Receiver {
    fn rules(&mut self) -> &mut Rules {
        &mut self.rules
    }

    fn observe(&mut self, now: Time, levels: u64) {
        self.observe(now, levels == 1);
    }

    fn forget(&mut self) {
        self.take();
    }
}

pub fn run(Args { capture, rx, baud }: &Args) -> Result<()> {
    let mut receiver = Receiver::new(*baud);
    capture.play(&[Wires::one("rx", rx, true)], &mut receiver)?;
    let bytes = receiver.take();
    let text = || {
        let line = |bytes: &[(Time, u8)]| {
            let digits: Vec<_> = bytes.iter().map(|(_, byte)| format!("{byte:02x}")).collect();
            let letters = bytes
                .iter()
                .map(|&(_, byte)| if byte.is_ascii_graphic() || byte == b' ' { byte.into() } else { '.' });
            [format!("{:.3}", bytes[0].0), digits.join(" "), letters.collect::<String>()]
        };
        format!("{}\n{} bytes", table(bytes.chunks(16).map(line)), bytes.len()).trim_start().to_owned()
    };
    let byte = |(time, byte): &(Time, u8)| json!({ "time_seconds": time.as_seconds(), "value": byte });
    capture.report(&receiver.rules, text, || json!({ "bytes": Vec::from_iter(bytes.iter().map(byte)) }))
}
