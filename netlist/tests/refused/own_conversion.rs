use luxgate_netlist::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum Mode {
    Off,
    On,
}

impl From<Bits<4>> for Mode {
    fn from(code: Bits<4>) -> Self {
        if code == 9 { Self::On } else { Self::Off }
    }
}

#[derive(LogicBlock)]
pub struct Circuit {
    a: Signal<In, Bits<4>>,
    y: Signal<Out, Mode>,
}

impl Logic for Circuit {
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = self.a.val().into(); //~ into: `match`
    }
}
