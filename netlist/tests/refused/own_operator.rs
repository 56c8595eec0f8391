use luxgate_netlist::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Point {
    x: Bits<4>,
    y: Bits<4>,
}

impl std::ops::Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

#[derive(LogicBlock)]
pub struct Circuit {
    a: Signal<In, Point>,
    y: Signal<Out, Point>,
}

impl Logic for Circuit {
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = self.a.val() + self.a.val(); //~ +: write it out on the fields
    }
}
