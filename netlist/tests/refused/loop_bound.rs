use luxgate_netlist::prelude::*;

#[derive(LogicBlock)]
pub struct Circuit {
    a: Signal<In, Bits<8>>,
}

impl Logic for Circuit {
    #[hdl_gen]
    fn update(&mut self) {
        for _ in 0..self.a.val().index() {} //~ self.a: a loop is unrolled
    }
}
