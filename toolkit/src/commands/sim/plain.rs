//! `sim` for a design that has no simulation of its own.

use anyhow::{Context, Result, bail, ensure};
use luxgate_netlist::internal::{Direction, Kind, Port, low_bits};
use luxgate_sim::{Setup, Time};
use num_bigint::{BigInt, BigUint};
use serde_json::json;

use crate::io::console::table;
use crate::product::{AnyBench, Entry};
use crate::report::Report;
use crate::settings::Overrides;

const MAX_DURATION: Time = Time::ms(3_600_000);

#[derive(clap::Args)]
#[command(after_help = "Example:\n  luxgate sim {design} --for 2ms --input button=1@0.5ms --vcd run.vcd")]
pub struct Args {
    /// How long to simulate
    #[arg(long = "for", value_name = "TIME", default_value = "1ms")]
    duration: Time,
    /// Set an input, from the start or from a time on. The others stay at zero
    #[arg(long, value_name = "PORT=VALUE[@TIME]")]
    input: Vec<String>,
}

/// A state's name, or a number in decimal, hex or binary.
fn words_of(text: &str, port: &Port) -> Result<Vec<u64>> {
    if let Kind::Enum(states) = &port.ty.kind {
        let state = states.variants.iter().position(|state| state.eq_ignore_ascii_case(text));
        return Ok(vec![state.with_context(|| format!("it takes {}", states.variants.join(", ")))? as u64]);
    }
    let text = text.to_lowercase().replace("true", "1").replace("false", "0");
    let (digits, radix) = [("0x", 16), ("0b", 2)]
        .into_iter()
        .find_map(|(mark, radix)| Some((text.strip_prefix(mark)?, radix)))
        .unwrap_or((&text, 10));
    let number =
        BigInt::parse_bytes(digits.as_bytes(), radix).context("give a number such as 5, 0x1f or 0b101")?;
    let span = BigInt::from(1) << port.ty.width;
    let least = if port.ty.kind == Kind::Signed { -(&span >> 1u8) } else { BigInt::ZERO };
    ensure!((least..span.clone()).contains(&number), "it does not fit {} bits", port.ty.width);
    Ok(((number + &span) % span).to_u64_digits().1)
}

fn change(bench: &AnyBench, text: &str) -> Result<(Time, String, Vec<u64>)> {
    let (name, rest) = text.split_once('=').context("give PORT=VALUE, or PORT=VALUE@TIME")?;
    let (value, time) = rest.split_once('@').unwrap_or((rest, "0s"));
    let inputs = || {
        bench.layout().iter().filter(|port| port.direction != Direction::Out && port.ty.kind != Kind::Clock)
    };
    let Some(port) = inputs().find(|port| port.path.eq_ignore_ascii_case(name.trim())) else {
        bail!("the inputs are [{}]", Vec::from_iter(inputs().map(|port| port.path.as_str())).join(", "));
    };
    Ok((time.parse()?, port.path.clone(), words_of(value.trim(), port)?))
}

fn value_of(bench: &AnyBench, port: &Port) -> String {
    let first = bench.pin(port.word);
    match &port.ty.kind {
        Kind::Enum(states) if let Some(state) = states.variants.get(first as usize) => state.clone(),
        Kind::Signed if port.ty.width <= 64 && first >> (port.ty.width - 1) == 1 => {
            ((first | !low_bits(port.ty.width)) as i64).to_string()
        }
        _ => port
            .words()
            .rev()
            .fold(BigUint::ZERO, |high, word| high << 64 | BigUint::from(bench.pin(word)))
            .to_string(),
    }
}

pub fn run(design: &Entry, options: &Overrides, args: &Args, setup: &Setup) -> Result<Report> {
    ensure!(args.duration <= MAX_DURATION, "--for takes at most an hour");
    let mut bench = design.build(options)?.bench(setup)?;
    if let Some((rx, ..)) = design.serial {
        bench.set_at(rx, &[1])?;
    }
    let parse = |text: &String| change(&bench, text).with_context(|| format!("--input {text:?}"));
    let mut changes = args.input.iter().map(parse).collect::<Result<Vec<_>>>()?;
    changes.sort_by_key(|(time, ..)| *time);
    for (time, path, words) in changes {
        ensure!(time <= args.duration, "`{path}` is set at {time}, after the end: make --for longer");
        bench.run_for(time - bench.now())?;
        bench.set_at(&path, &words)?;
    }
    bench.run_for(args.duration - bench.now())?;
    bench.finish()?;

    let outputs = bench.layout().iter().filter(|port| port.direction != Direction::In);
    let rows: Vec<_> = outputs.map(|port| [port.path.clone(), value_of(&bench, port)]).collect();
    let mut report = Report::new(
        table([["Output", "At the end"].map(String::from)].iter().chain(&rows)) + "\n",
        bench.now(),
    );
    report.add_json("outputs", rows.into_iter().map(|[name, value]| (name, json!(value))).collect());
    Ok(report)
}
