//! Finds registers that rust-hdl's simulation clocks too late.
//!
//! rust-hdl runs every `update` in passes, and a value crosses one port in each. A clock that goes
//! straight down the hierarchy always arrives before any data that the same edge has changed. One
//! that takes a detour, through a buffer block for instance, can arrive after it. The register then
//! takes the new value in Rust, but the old one in Verilog.

use rustc_hash::FxHashMap;

use super::Flat;
use super::nets::{Driver, Wiring};
use crate::ir::Role;

impl Wiring<'_> {
    /// Whether a pass goes by before the readers of `net` see it.
    fn delay(&self, net: usize, flat: &Flat) -> usize {
        let Driver::Logic { scope, signal } = self.drivers[net] else { return 0 };
        let role = self.modules[flat.scopes[scope].module].signals[signal].role;
        usize::from(matches!(role, Role::Port(_) | Role::Pin(_)))
    }

    /// The scopes of each register, and of one that overtakes its clock. `order` has every net after
    /// those it needs.
    pub fn races(&self, flat: &Flat, order: &[usize]) -> Vec<(usize, usize)> {
        // For each net that carries a clock: the port that it comes from, and the passes since.
        let mut arrivals: FxHashMap<usize, (usize, usize)> = FxHashMap::default();
        for &net in order.iter().filter(|&&net| flat.nets[net].ty.width == 1) {
            if net < flat.ports.len()
                && flat.nets[net].ty.kind == crate::types::Kind::Clock
                && matches!(self.drivers[net], Driver::Source)
            {
                arrivals.insert(net, (net, 0));
            } else if let Some(&(port, passes)) =
                self.needs(net, flat).iter().filter_map(|need| arrivals.get(need)).max()
            {
                arrivals.insert(net, (port, passes + self.delay(net, flat)));
            }
        }
        let clocked = |scope: usize| {
            let (register, nets) =
                (self.modules[flat.scopes[scope].module].register.as_ref()?, &flat.scopes[scope].nets);
            Some((*arrivals.get(&nets[register.clock])?, nets[register.d], nets[register.q]))
        };
        let depth = |scope: usize| {
            std::iter::successors(Some(scope), |&at| (at > 0).then(|| flat.scopes[at].parent)).count() - 1
        };
        let mut races = Vec::new();
        for late in 0..flat.scopes.len() {
            let Some(((port, passes), d, _)) =
                clocked(late).filter(|((_, passes), ..)| *passes > depth(late))
            else {
                continue;
            };
            // Each net that `d` is made from, with the passes from there. A register's output takes one more.
            let mut open = vec![(d, 1)];
            let mut seen = rustc_hash::FxHashSet::default();
            while let Some((net, needed)) = open.pop() {
                let early = flat.nets[net].scope;
                if needed > passes || !seen.insert((net, needed)) {
                    continue;
                } else if clocked(early).is_some_and(|((source, first), _, q)| {
                    q == net && source == port && first + needed <= passes
                }) {
                    races.push((early, late));
                }
                open.extend(
                    self.needs(net, flat).into_iter().map(|need| (need, needed + self.delay(net, flat))),
                );
            }
        }
        races.sort_unstable();
        races.dedup();
        races
    }
}
