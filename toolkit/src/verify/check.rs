use std::collections::BTreeSet;

use luxgate_bsp::{check_for, top_name};
use luxgate_netlist::Finding;
use luxgate_netlist::internal::{Netlist, Passage, ports_of};

use crate::error::Result;
use crate::product::Entry;
use crate::settings::Overrides;

/// A value that enters a clock domain in a way that is known to be safe.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct SafeCrossing {
    /// The input or the register that it comes from.
    pub from: String,
    /// The register that takes it.
    pub to: String,
    /// That register's clock.
    pub clock: String,
    /// `synchroniser` or `handshake`.
    pub by: &'static str,
}

/// What [`check`] found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CheckReport {
    /// Everything that is wrong.
    pub findings: Vec<Finding>,
    /// The crossings that are right.
    pub safe_crossings: BTreeSet<SafeCrossing>,
    /// Each block whose export has only been tested against its Rust, or not at all, and the reason.
    pub unvouched: BTreeSet<(String, &'static str)>,
}

/// Looks for latches, loops, unused and undriven signals and unsafe crossings, and holds each block's
/// netlist against its Rust. With no `options`, it does so for each of the design's variants.
///
/// # Errors
/// The design refuses the options, or a block cannot be exported exactly.
pub fn check(design: &Entry, options: &Overrides) -> Result<CheckReport> {
    let mut report = CheckReport::default();
    for options in design.configurations(options) {
        let mut built = design.build(&options)?;
        let check = check_for(design.check.clone(), &ports_of(&*built.circuit), &built.clocks);
        let netlist = Netlist::checked(&mut *built.circuit, None);
        for finding in check.run_on(netlist.as_ref())? {
            if !report.findings.contains(&finding) {
                report.findings.push(finding);
            }
        }
        let Ok(netlist) = netlist else { continue };
        report.unvouched.extend(netlist.unvouched_blocks());
        for crossing in check.crossings(&netlist)? {
            let by = match crossing.passage {
                Passage::Synchronizer => "synchroniser",
                Passage::Handshake => "handshake",
                _ => continue,
            };
            report.safe_crossings.insert(SafeCrossing {
                from: crossing.from,
                to: crossing.to,
                clock: crossing.to_clock,
                by,
            });
        }
    }
    Ok(report)
}

/// The design's netlist, once it has been held against its Rust.
pub(crate) fn netlist(design: &Entry, options: &Overrides) -> Result<Netlist> {
    Ok(Netlist::checked(&mut *design.build(options)?.circuit, None)?)
}

/// The design's Verilog, once each block's netlist has given the same results as its Rust.
///
/// # Errors
/// The design refuses the options, or cannot be exported exactly.
pub fn export(design: &Entry, options: &Overrides) -> Result<String> {
    Ok(netlist(design, options)?.verilog(&top_name(design.name()))?.text)
}
