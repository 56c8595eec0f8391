//! Where signals enter a design's clock domains, by the names that a vendor's tool will know.

use std::collections::BTreeSet;

use luxgate_hdl::DesignClock;
use luxgate_netlist::Check;
use luxgate_netlist::internal::{Direction, Kind, Netlist, Passage, Port, Source};

use crate::Result;

/// A check in which every input that belongs to none of `clocks` is asynchronous.
pub fn check_for(start: Check, ports: &[Port], clocks: &[DesignClock]) -> Check {
    let inputs = ports.iter().filter(|port| port.direction != Direction::Out && port.ty.kind != Kind::Clock);
    inputs.fold(start, |check, port| {
        match clocks.iter().find(|clock| clock.inputs.contains(&port.path.as_str())) {
            Some(clock) => check.synchronous(&port.path, clock.port),
            None => check.asynchronous(&port.path),
        }
    })
}

/// Each register is a pattern for its flip-flops, such as `core/u_spi/stages_0_q*`.
#[derive(Default)]
pub(crate) struct Crossings {
    /// Each asynchronous input, and the first stage of a synchroniser that takes it.
    pub inputs: BTreeSet<(String, String)>,
    /// Each register that another clock's reads, that register, and its clock.
    pub between_clocks: BTreeSet<(String, String, String)>,
    /// Every stage of every synchroniser.
    pub stages: BTreeSet<String>,
}

impl Crossings {
    /// `instance` is the pattern for the design's own module.
    pub fn new(netlist: &Netlist, source: &Source, clocks: &[DesignClock], instance: &str) -> Result<Self> {
        let flat = &netlist.flat;
        let cells = |scope: usize| format!("{instance}/{}*", source.scopes[scope].join("/"));
        let stages = flat.synchronizers().into_iter().flat_map(|synchronizer| synchronizer.stages);
        let mut found = Self {
            stages: stages.map(|stage| cells(flat.registers[stage].scope)).collect(),
            ..Self::default()
        };
        for crossing in check_for(Check::default(), &flat.ports, clocks).crossings(netlist)? {
            let to = cells(crossing.to_scope);
            match crossing.from_scope {
                Some(from) => found.between_clocks.insert((cells(from), to, crossing.to_clock)),
                None => crossing.passage == Passage::Synchronizer && found.inputs.insert((crossing.from, to)),
            };
        }
        Ok(found)
    }
}

/// Vivado's way to name the flip-flops that match a pattern.
pub(crate) fn xdc_cells(pattern: &str) -> String {
    format!("[get_cells -hierarchical -filter {{NAME =~ {pattern} && IS_SEQUENTIAL}}]")
}

/// Marks each stage for Vivado's placer, which then keeps a synchroniser in one slice.
pub(crate) fn xdc_stages(crossings: &Crossings) -> String {
    crossings
        .stages
        .iter()
        .map(|stage| format!("set_property ASYNC_REG true {}\n", xdc_cells(stage)))
        .collect()
}
