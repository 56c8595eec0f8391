use rust_hdl::prelude::*;

/// A flip-flop like rust-hdl's `DFF`, but with any power-up value. `dff_setup!` works on it.
#[derive(Clone, Debug, LogicBlock)]
pub struct Register<T: Synth> {
    /// Sampled on the rising edge.
    pub d: Signal<In, T>,
    /// The stored value.
    pub q: Signal<Out, T>,
    /// The clock.
    pub clock: Signal<In, Clock>,
    _start: T,
}

impl<T: Synth> Register<T> {
    /// A register that holds `start` until the first clock edge.
    pub fn starting_at(start: T) -> Self {
        Self {
            d: Signal::default(),
            q: Signal::new_with_default(start),
            clock: Signal::default(),
            _start: start,
        }
    }
}

impl<T: Synth> Default for Register<T> {
    fn default() -> Self {
        Self::starting_at(T::default())
    }
}

impl<T: Synth> Logic for Register<T> {
    fn update(&mut self) {
        if self.clock.pos_edge() {
            self.q.next = self.d.val();
        }
    }

    fn connect(&mut self) {
        self.q.connect();
    }

    /// `DFF`'s text, by which the netlist knows a register.
    fn hdl(&self) -> Verilog {
        let start = self._start.verilog();
        Verilog::Custom(format!(
            "initial begin q = {start:x}; end\nalways @(posedge clock) begin q <= d; end"
        ))
    }
}
