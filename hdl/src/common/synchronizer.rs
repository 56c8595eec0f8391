use super::Register;
use crate::prelude::*;

/// Brings one asynchronous bit into a clock domain through a chain of flip-flops.
///
/// A change arrives after as many edges as there are stages, or one more. So two bits that change
/// together may arrive a cycle apart, and a pulse of under two cycles may be lost.
#[derive(LogicBlock)]
pub struct Synchronizer {
    /// The receiving domain's clock.
    pub clock: Signal<In, Clock>,
    /// From a pin, or straight from a register of another domain.
    pub raw: Signal<In, Bit>,
    /// The same level, safe to use.
    pub level: Signal<Out, Bit>,
    stages: Vec<Register<Bit>>,
}

impl Synchronizer {
    /// Two stages, which start at `idle`.
    pub fn new(idle: bool) -> Self {
        Self::with_stages(idle, 2)
    }

    /// So many stages, which start at `idle`.
    ///
    /// # Panics
    /// With fewer than two.
    pub fn with_stages(idle: bool, stages: usize) -> Self {
        assert!(stages >= 2, "a synchroniser needs at least two stages");
        let stages = (0..stages).map(|_| Register::starting_at(idle)).collect();
        Self { clock: Signal::default(), raw: Signal::default(), level: Signal::default(), stages }
    }
}

impl Logic for Synchronizer {
    #[hdl_gen]
    fn update(&mut self) {
        self.stages[0].d.next = self.raw.val();
        for i in 1..self.stages.len() {
            self.stages[i].d.next = self.stages[i - 1].q.val();
        }
        for i in 0..self.stages.len() {
            self.stages[i].clock.next = self.clock.val();
            self.level.next = self.stages[i].q.val();
        }
    }
}
