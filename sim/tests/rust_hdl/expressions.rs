//! The expressions whose meaning rust-hdl's own Verilog changes.

use luxgate_sim::Setup;
use rust_hdl::prelude::*;

use crate::support::{Result, bench, differential, evaluate};

differential!(widths_and_grouping_are_rusts, a_signed_product_widens_with_its_sign);

#[derive(LogicBlock, Default)]
struct Table {
    a: Signal<In, Bits<4>>,
    b: Signal<In, Bits<4>>,
    successor_equals: Signal<Out, Bit>,
    widened_half_sum: Signal<Out, Bits<8>>,
    widened_inverse: Signal<Out, Bits<8>>,
    disjoint: Signal<Out, Bit>,
    inverse_is_zero: Signal<Out, Bit>,
    close_above: Signal<Out, Bit>,
    successor_is_nonzero: Signal<Out, Bit>,
    rounded_half_sum: Signal<Out, Bits<4>>,
    middle_of_sum: Signal<Out, Bits<2>>,
}

impl Logic for Table {
    #[hdl_gen]
    fn update(&mut self) {
        self.successor_equals.next = (self.a.val() + 1) == self.b.val();
        self.widened_half_sum.next = bit_cast::<8, 4>((self.a.val() + self.b.val()) >> 1);
        self.widened_inverse.next = bit_cast::<8, 4>(!self.a.val());
        self.disjoint.next = self.a.val() & self.b.val() == 0;
        self.inverse_is_zero.next = (!self.a.val()) == 0;
        self.close_above.next = (self.a.val() - self.b.val()) < 3;
        self.successor_is_nonzero.next = (self.a.val() + 1).any();
        self.rounded_half_sum.next = (self.a.val() + self.b.val() + 1) >> 1;
        self.middle_of_sum.next = (self.a.val() + self.b.val()).get_bits::<2>(1);
    }
}

fn widths_and_grouping_are_rusts(setup: &Setup) -> Result {
    let inputs: Vec<_> = (0..256).map(|pair| vec![pair / 16, pair % 16]).collect();
    let outputs = evaluate(bench!(Table::default(), setup; ; a, b), &Table::default(), setup, &inputs)?;
    for (input, output) in inputs.iter().zip(outputs) {
        let (a, b) = (input[0], input[1]);
        let expected = [
            u64::from((a + 1) % 16 == b),
            (a + b) % 16 / 2,
            15 - a,
            u64::from(a & b == 0),
            u64::from(a == 15),
            u64::from((16 + a - b) % 16 < 3),
            u64::from(a != 15),
            (a + b + 1) % 16 / 2,
            (a + b) / 2 % 4,
        ];
        assert_eq!(output, expected, "for {a} and {b}");
    }
    Ok(())
}

#[derive(LogicBlock, Default)]
pub struct Product {
    a: Signal<In, Signed<16>>,
    b: Signal<In, Signed<16>>,
    wide: Signal<Out, Signed<48>>,
}

impl Logic for Product {
    #[hdl_gen]
    fn update(&mut self) {
        self.wide.next = signed_bit_cast::<48, 32>(self.a.val() * self.b.val());
    }
}

fn a_signed_product_widens_with_its_sign(setup: &Setup) -> Result {
    let values = [0i64, 1, -1, 300, -300, 32767, -32768];
    let pairs: Vec<_> = values.iter().flat_map(|&a| values.map(|b| (a, b))).collect();
    let inputs: Vec<_> = pairs.iter().map(|&(a, b)| vec![a as u64 & 0xFFFF, b as u64 & 0xFFFF]).collect();
    let expected: Vec<_> = pairs.iter().map(|(a, b)| vec![(a * b) as u64 % (1 << 48)]).collect();
    assert_eq!(
        evaluate(bench!(Product::default(), setup; ; a, b), &Product::default(), setup, &inputs)?,
        expected
    );
    Ok(())
}
