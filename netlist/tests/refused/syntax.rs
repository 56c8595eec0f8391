use luxgate_netlist::prelude::*;

fn mirrored(value: Bits<8>) -> Bits<8> {
    value << 4 | value >> 4
}

#[derive(LogicBlock)]
pub struct Circuit {
    a: Signal<In, Bits<8>>,
    y: Signal<Out, Bits<8>>,
}

impl Logic for Circuit {
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = mirrored(self.a.val()); //~ mirrored: write its body here, or make it a block
        self.y.next = self.a.val().index().pow(2).to_bits(); //~ pow: cannot see what `pow` does
        while self.y.val() > 3 {} //~ while: `for`
        if self.a.val() == 0 {
            return; //~ return: `else`
        }
    }
}
