use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use luxgate_netlist::internal::{Crossing, Netlist, Passage, ports_of};
use serde_json::json;

use crate::CheckFailed;
use crate::console::{say, say_json, table};
use crate::designs::Chosen;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    chosen: Chosen,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let mut findings = BTreeMap::new();
    let mut crossings = Vec::new();
    for built in args.chosen.design.builds(&args.chosen.settings)? {
        let check = luxgate_bsp::check_for(&ports_of(&*built.circuit), &built.clocks);
        findings.extend(
            check.run(&*built.circuit)?.into_iter().map(|finding| (finding.message.clone(), finding)),
        );
        if let Ok(netlist) = Netlist::new(&*built.circuit) {
            crossings.extend(check.crossings(&netlist)?);
        }
    }
    let by = |crossing: &Crossing| match crossing.passage {
        Passage::Synchronizer => Some("synchroniser"),
        Passage::Handshake => Some("handshake"),
        _ => None,
    };
    let safe: BTreeSet<_> = crossings
        .iter()
        .filter_map(|c| Some([c.from.clone(), c.to.clone(), c.to_clock.clone(), by(c)?.into()]))
        .collect();
    let name = args.chosen.design.name();
    if args.json {
        let findings = findings.values().map(|f| json!({ "problem": format!("{:?}", f.problem).to_lowercase(), "path": f.path, "message": f.message }));
        let safe = safe
            .iter()
            .map(|[from, to, clock, by]| json!({ "from": from, "to": to, "clock": clock, "by": by }));
        say_json(
            &json!({ "design": name, "findings": Vec::from_iter(findings), "safe_crossings": Vec::from_iter(safe) }),
        )?;
    } else {
        say(table(
            [["Safe crossing from", "to", "on clock", "by"].map(String::from)].into_iter().chain(safe),
        ) + "\n")?;
        findings.keys().try_for_each(say)?;
        if findings.is_empty() {
            say(format_args!("{name} has no latch, loop, undriven or unused signal, or unsafe crossing"))?;
        }
    }
    if findings.is_empty() {
        Ok(())
    } else {
        Err(CheckFailed(format!("{name} has {} findings", findings.len())).into())
    }
}
