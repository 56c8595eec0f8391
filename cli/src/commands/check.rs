use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use luxgate_netlist::Check;
use luxgate_netlist::internal::{Crossing, Direction, Kind, Netlist, Passage, ports_of};
use serde_json::json;

use crate::CheckFailed;
use crate::console::{say, say_json, table};
use crate::designs::{Built, Chosen};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    chosen: Chosen,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// Every input that belongs to no clock is asynchronous.
fn check_of(built: &Built) -> Check {
    let ports = ports_of(&*built.circuit);
    let inputs = ports.iter().filter(|port| port.direction != Direction::Out && port.ty.kind != Kind::Clock);
    inputs.fold(Check::default(), |check, port| {
        match built.clocks.iter().find(|clock| clock.inputs.contains(&port.path.as_str())) {
            Some(clock) => check.synchronous(&port.path, clock.port),
            None => check.asynchronous(&port.path),
        }
    })
}

pub fn run(args: &Args) -> Result<()> {
    let (mut findings, mut crossings) = (BTreeMap::new(), BTreeSet::new());
    for built in args.chosen.design.builds(&args.chosen.settings)? {
        let check = check_of(&built);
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
    let safe: Vec<_> = crossings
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
