//! Proves that a harness's outputs stay as they should, on its exported Verilog.
//!
//! SymbiYosys tries induction first. Where that is not enough, ABC's
//! engines take over on its model: first a short walk through the reachable states, which suits
//! counters, and then property-directed reachability, which looks for the missing invariant.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use luxgate_netlist::internal::{Direction, Kind, Netlist};

use crate::tools::{Tool, Toolbox, failure};
use crate::{Error, Result, read, write};

/// For Yosys to start, and ABC to read its model.
const GRACE_SECONDS: u64 = 5;
const INDUCTION_DEPTH: u32 = 4;
/// The walk ends within a second where it ends at all.
const WALK_SECONDS: u32 = 4;

#[derive(Clone, Copy)]
pub enum Goal<'a> {
    /// Every `assert_*` output is always high, and every `assert!` in a body holds.
    Assertions,
    /// This output is never high, so that a counterexample shows it high.
    Never(&'a str),
}

/// For each step, the value of each bit of an input, by the port's index and the bit's.
pub type Trace = Vec<BTreeMap<(usize, usize), bool>>;

pub enum Verdict {
    /// It holds for all time, by this method.
    Proved(&'static str),
    /// It holds for so many steps, and the time ran out.
    Bounded(u32),
    Refuted(Trace),
}

/// The checks around the harness, whose inputs become `p0`, `p1` and so on.
fn wrapper(netlist: &Netlist, names: &[String], goal: Goal) -> String {
    let (mut inputs, mut body, mut connections) = (Vec::new(), String::new(), Vec::new());
    for (index, (port, name)) in netlist.flat.ports.iter().zip(names).enumerate() {
        let declaration = format!("wire [{}:0] p{index}", port.ty.width - 1);
        connections.push(format!(".{name}(p{index})"));
        if port.direction == Direction::In {
            inputs.push(format!("input {declaration}"));
            continue;
        }
        body += &format!("    {declaration};\n");
        body += &match goal {
            _ if port.path.starts_with("assume_") => format!("    always @* assume (p{index});\n"),
            Goal::Assertions if port.path.starts_with("assert_") => {
                format!("    always @* assert (p{index});\n")
            }
            Goal::Never(output) if port.path == output => format!("    always @* assert (!p{index});\n"),
            _ => String::new(),
        };
    }
    format!(
        "module formal ({});\n{body}    harness harness ({});\nendmodule\n",
        inputs.join(", "),
        connections.join(", ")
    )
}

/// With one clock, a step is a cycle. With more, each is a free input and a step is any change.
pub fn solve(tools: &Toolbox, folder: &Path, netlist: &Netlist, goal: Goal, seconds: u32) -> Result<Verdict> {
    let source = netlist.verilog("harness")?;
    let clocks = netlist.flat.ports.iter().filter(|port| port.ty.kind == Kind::Clock).count();
    let read_harness = if matches!(goal, Goal::Assertions) { "read -formal" } else { "read_verilog" };
    let job = format!(
        "[options]\nmode prove\ndepth {INDUCTION_DEPTH}\nmulticlock {}\nmake_model aig\nvcd off\ntimeout {seconds}\n\n[engines]\nsmtbmc z3\n\n\
         [script]\n{read_harness} harness.v\nread -formal formal.v\nprep -top formal\n\n[files]\nharness.v\nformal.v\n",
        if clocks > 1 { "on" } else { "off" },
    );
    write(&folder.join("harness.v"), &source.text)?;
    write(&folder.join("formal.v"), &wrapper(netlist, &source.ports, goal))?;
    write(&folder.join("job.sby"), &job)?;
    tools.find(Tool::Z3)?;
    let mut arguments = vec!["-f".to_owned(), "job.sby".to_owned()];
    for (flag, tool) in [("--yosys", Tool::Yosys), ("--smtbmc", Tool::Smtbmc), ("--witness", Tool::Witness)] {
        // SymbiYosys puts these into shell commands as they are.
        arguments.extend([
            flag.into(),
            format!("'{}'", tools.find(tool)?.path.to_string_lossy().replace('\'', r"'\''")),
        ]);
    }
    let (_, log) =
        tools.attempt(Tool::Sby, folder, &Vec::from_iter(arguments.iter().map(String::as_str)), "sby.log")?;
    match read(&folder.join("job/status")).unwrap_or_default().split(' ').next() {
        Some("PASS") => Ok(Verdict::Proved("induction")),
        // The counterexample is known to be this short, so the search for it needs no time limit.
        Some("FAIL") => {
            // `bmc3` gives up on a circuit with no register, unless one is added.
            for prepare in ["", "addflop; strash; "] {
                let engine = format!("{prepare}bmc3 -F {}", INDUCTION_DEPTH + 2);
                if let refuted @ Verdict::Refuted(_) = search(tools, folder, &engine, u32::MAX)? {
                    return Ok(refuted);
                }
            }
            Err(Error::Failed("SymbiYosys found a counterexample that ABC does not repeat".into()))
        }
        Some("UNKNOWN") => prove_by_reachability(tools, folder, seconds),
        Some("TIMEOUT") => Ok(Verdict::Bounded(0)),
        _ => Err(failure("SymbiYosys", &log, "sby.log")),
    }
}

fn prove_by_reachability(tools: &Toolbox, folder: &Path, seconds: u32) -> Result<Verdict> {
    // Only a proof is taken from the walk, since it gives no inputs with a counterexample.
    let walk = format!("scleanup; dc2; reach -F 100000 -B 500000 -T {}", seconds.min(WALK_SECONDS));
    if let Ok(proved @ Verdict::Proved(_)) = search(tools, folder, &walk, WALK_SECONDS) {
        return Ok(proved);
    }
    let verdict =
        search(tools, folder, &format!("scleanup; dc2; scorr; dc2; pdr -T {seconds}"), seconds.max(30))?;
    // That gives no answer where no register is left to reason about.
    if let Verdict::Bounded(INDUCTION_DEPTH) = verdict
        && let Ok(proved @ Verdict::Proved(_)) = search(tools, folder, "dprove -T 1", 1)
    {
        return Ok(proved);
    }
    Ok(verdict)
}

/// Runs ABC's `commands`, and gives what `write_status` then writes, which is nothing if it has to be stopped
/// some time after `seconds`; and the log.
///
/// YoWASP has no ABC of its own, so this runs the one inside Yosys, by giving its `abc` command one
/// gate and a script that ignores it. Yosys then complains.
pub(crate) fn run_abc(
    tools: &Toolbox,
    folder: &Path,
    commands: &str,
    seconds: u32,
) -> Result<(String, String)> {
    write(&folder.join("pdr.abc"), &format!("{commands}; write_status verdict\n"))?;
    write(&folder.join("gate.v"), "module gate (input a, b, output y); assign y = a & b; endmodule\n")?;
    write(&folder.join("verdict"), "")?;
    let log = tools.attempt_within(
        Tool::Yosys,
        folder,
        &["-q", "-p", "read_verilog gate.v; techmap; abc -script pdr.abc"],
        "pdr.log",
        Duration::from_secs(u64::from(seconds) + GRACE_SECONDS),
    )?;
    Ok((read(&folder.join("verdict"))?, log))
}

fn search(tools: &Toolbox, folder: &Path, engine: &str, seconds: u32) -> Result<Verdict> {
    let (verdict, log) = run_abc(
        tools,
        folder,
        &format!("read_aiger job/model/design_aiger.aig; fold; strash; {engine}"),
        seconds.saturating_mul(2),
    )?;
    let mut lines = verdict.lines();
    match Vec::from_iter(lines.next().unwrap_or_default().split(' '))[..] {
        ["snl_UNSAT", ..] => Ok(Verdict::Proved("reachability")),
        ["snl_UNK", depth, ..] => Ok(Verdict::Bounded(depth.parse().unwrap_or(0).max(INDUCTION_DEPTH))),
        ["snl_SAT", ..] => {
            let map = read(&folder.join("job/model/design_aiger.ywa"))?;
            let trace = lines.nth(1).and_then(|bits| trace(&map, bits));
            trace
                .map(Verdict::Refuted)
                .ok_or_else(|| Error::Failed("ABC's counterexample cannot be read".into()))
        }
        _ => Err(failure("ABC", &log, "pdr.log")),
    }
}

/// `bits` holds every input of the model, for one step after another.
fn trace(map: &str, bits: &str) -> Option<Trace> {
    let map: serde_json::Value = serde_json::from_str(map).ok()?;
    let count = map["input_count"].as_u64().filter(|&count| count > 0)? as usize;
    let input = |entry: &serde_json::Value| {
        let port: usize = entry["path"][0].as_str()?.strip_prefix("\\p")?.parse().ok()?;
        Some((entry["input"].as_u64()? as usize, (port, entry["offset"].as_u64()? as usize)))
    };
    let inputs: Vec<_> = map["inputs"].as_array()?.iter().filter_map(input).collect();
    let step =
        |levels: &[u8]| inputs.iter().map(|&(index, bit)| (bit, levels.get(index) == Some(&b'1'))).collect();
    Some(bits.as_bytes().chunks(count).map(step).collect())
}
