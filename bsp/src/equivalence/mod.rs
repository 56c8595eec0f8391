//! Proves that a netlist and a changed copy of it can never differ at an output.
//!
//! Both go into one circuit, a [miter](miter), whose only output is high when they differ. Most harmless
//! changes are already invisible a short way from where they are, and that is far easier to prove than a
//! claim about the pins. So in the first try the copy has only those registers of its own that the change
//! feeds directly. In the next it has all that it reaches in its block, then in the block around that, and so on.

mod miter;
mod verilog;

use std::path::Path;

use luxgate_netlist::internal::Flat;

use crate::formal::run_abc;
use crate::tools::{Tool, Toolbox};
use crate::{Result, write};
use miter::Miter;

/// True if it is proved, with `seconds` for each try. `changed` is the path of the instance that differs.
pub fn are_equivalent(
    tools: &Toolbox,
    folder: &Path,
    [first, second]: [&Flat; 2],
    changed: &str,
    seconds: u32,
) -> Result<bool> {
    let is_plain = |flat: &Flat| flat.unsupported.is_empty() && flat.derived_clocks.is_empty();
    let shape = |flat: &Flat| {
        let registers = flat.registers.iter().map(|register| (register.scope, register.clock));
        let memories =
            flat.memories.iter().map(|memory| (memory.scope, memory.write.map(|write| write.clock)));
        Vec::from_iter(registers.chain(memories))
    };
    if !is_plain(first) || !is_plain(second) || shape(first) != shape(second) {
        return Ok(false);
    }
    let is_inside = |path: &str, block: &str| {
        block.is_empty()
            || path.strip_prefix(block).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    };
    let around = first.scopes.iter().filter(|scope| !scope.is_register && is_inside(changed, &scope.path));
    let mut blocks = Vec::from_iter(around.map(|scope| &scope.path[..]));
    blocks.sort_by_key(|block| std::cmp::Reverse(block.len()));
    let mut tried = None;
    for block in [None].into_iter().chain(blocks.into_iter().map(Some)) {
        let miter = Miter::new(first, second, |scope, is_direct| {
            block.map_or(is_direct, |block| is_inside(&first.scopes[scope].path, block))
        });
        let is_new = tried.replace(miter.split.clone()).as_ref() != Some(&miter.split);
        if miter.differences.is_empty() || is_new && never_differs(tools, folder, &miter, seconds)? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn never_differs(tools: &Toolbox, folder: &Path, miter: &Miter, seconds: u32) -> Result<bool> {
    write(&folder.join("miter.v"), &verilog::module(miter))?;
    let script = "read_verilog miter.v; proc; wreduce; opt_clean; techmap; dffunmap; aigmap; opt_clean; \
                  write_aiger -zinit miter.aig";
    tools.run(Tool::Yosys, folder, &["-q", "-p", script], "miter.log")?;
    // Signal correspondence merges the registers that are equal by induction, and PDR does the rest.
    let commands =
        format!("&r miter.aig; &st; &scl; &scorr -C 500; &w reduced.aig; &put; strash; pdr -T {seconds}");
    write(&folder.join("reduced.aig"), "")?;
    let (verdict, _) = run_abc(tools, folder, &commands, seconds)?;
    Ok(verdict.starts_with("snl_UNSAT")
        || is_constantly_low(&std::fs::read(folder.join("reduced.aig")).unwrap_or_default()))
}

/// PDR gives no verdict where nothing is left for it: an AIGER file with no latch, whose output is literal 0.
fn is_constantly_low(aiger: &[u8]) -> bool {
    let text = String::from_utf8_lossy(aiger);
    matches!(Vec::from_iter(text.split_whitespace().take(7))[..], ["aig", _, _, "0", "1", _, "0"])
}
