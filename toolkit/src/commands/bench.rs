use anyhow::{Result, ensure};
use serde_json::{Value, json};

use crate::catalog::Catalog;
use crate::io::console::{self, say, say_json, table};
use crate::settings::Settings;
use crate::verify::{self, Speeds};

#[derive(clap::Args)]
pub struct Args {
    /// Measure only this design
    design: Option<String>,
    #[command(flatten)]
    settings: Settings,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn as_json(speeds: &Speeds) -> Value {
    let mut object = json!({
        "design": speeds.design,
        "cycles": speeds.cycles,
        "checksum": format!("{:016x}", speeds.checksum),
        "cycles_per_second": {
            "jit": speeds.jit,
            "jit_without_skipping": speeds.jit_without_skipping,
            "verilator": speeds.verilator,
            "verilator_tuned": speeds.verilator_tuned,
            "rust-hdl": speeds.rust_hdl,
            "rust-hdl-simulation": speeds.rust_hdl_simulation,
        },
        "seconds_to_first_cycle": speeds.ready_seconds,
        "rig_cycles_per_second": speeds.rig,
        "rig_share_of_real_time": speeds.rig / speeds.clock_hz,
    });
    speeds.own.iter().for_each(|figure| object[figure.key] = json!(figure.seconds));
    object
}

const HEADER: [&str; 11] = [
    "design",
    "jit",
    "no skipping",
    "verilator",
    "tuned",
    "rust-hdl",
    "Simulation",
    "jit/tuned",
    "ready in",
    "rig",
    "rig/real time",
];

fn row(speeds: &Speeds) -> [String; 11] {
    let millions = |speed: f64, decimals| format!("{:.decimals$}", speed / 1e6);
    [
        speeds.design.into(),
        millions(speeds.jit, 1),
        millions(speeds.jit_without_skipping, 1),
        speeds.verilator.map_or("-".into(), |speed| millions(speed, 1)),
        speeds.verilator_tuned.map_or("-".into(), |speed| millions(speed, 1)),
        millions(speeds.rust_hdl, 3),
        millions(speeds.rust_hdl_simulation, 3),
        speeds.verilator_tuned.map_or("-".into(), |speed| format!("{:.1}", speeds.jit / speed)),
        format!("{:.0} ms", speeds.ready_seconds * 1e3),
        millions(speeds.rig, 1),
        format!("{:.2}", speeds.rig / speeds.clock_hz),
    ]
}

pub fn run(catalog: &Catalog, args: &Args) -> Result<()> {
    ensure!(args.design.is_some() || args.settings.are_empty(), "options belong to a design, so name one");
    if let Err(error) = luxgate_sim::verilator_version() {
        console::complain("warning", &format!("Verilator is not measured: {error}"));
    }
    let designs = match &args.design {
        Some(name) => std::slice::from_ref(catalog.design(name)?),
        None => catalog.designs(),
    };
    let bar = console::progress("measuring", Some(designs.len()));
    let measured = bar
        .wrap_iter(designs.iter())
        .map(|design| verify::measure(design, &args.settings.read(design.name(), &catalog.names())?));
    let measured: Vec<_> = measured.collect::<Result<_>>()?;
    drop(bar);
    if args.json {
        return say_json(&measured.iter().map(as_json).collect());
    }
    say("Million cycles a second, with equal output checksums on all engines:\n")?;
    say(table([HEADER.map(String::from)].into_iter().chain(measured.iter().map(row))))?;
    for speeds in &measured {
        speeds.own.iter().try_for_each(|figure| {
            say(format_args!("{}: {} takes {:.3} s", speeds.design, figure.label, figure.seconds))
        })?;
    }
    Ok(())
}
