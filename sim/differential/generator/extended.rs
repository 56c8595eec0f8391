//! The expressions and statements that Luxgate's `#[hdl_gen]` takes and rust-hdl's does not.

use rand::Rng;

use crate::expression::{Code, Generator, atom};

impl Generator {
    /// A `usize` below 2 to the power of 9 times 2 to the `depth`, so that nothing overflows.
    fn integer(&mut self, depth: usize) -> Code {
        let Some(less) = depth.checked_sub(1) else {
            let width = self.pick(&[1, 3, 8]);
            return self.unsigned(width, 0).call("index()");
        };
        let (left, constant) =
            (self.integer(less), atom(self.pick(&["3", "LANES", "(STEP as usize + 4)"]).into()));
        match self.rng.gen_range(0..7) {
            0 => left.with(self.pick(&["*", "/", "%", "+", ">>"]), constant),
            1 => left.with(self.pick(&["/", "%"]), self.integer(less).with("+", constant)),
            2 => left.call(&format!(
                "{}({})",
                self.pick(&["min", "max", "saturating_sub"]),
                self.integer(less).text
            )),
            3 => atom(format!(
                "({} as {} as u8 as usize)",
                left.into_receiver(),
                self.pick(&["i8", "u16", "i64"])
            )),
            4 => atom(format!("(!{} & 0xFF)", left.into_receiver())),
            _ => left.with(self.pick(&["+", "*", "^", "|", "&"]), self.integer(less)),
        }
    }

    pub fn extended(&mut self, width: usize, depth: usize) -> Code {
        let [first, second] = [depth, 0].map(|depth| self.unsigned(width, depth).text);
        let test = self.truth(depth).text;
        atom(match self.rng.gen_range(0..9) {
            0 => format!("(if {test} {{ {first} }} else {{ {second} }})"),
            1 => format!(
                "(match {} {{ 0 | 5 => {first}, 1..=3 if {test} => {second}, LANES => bits(1), 6..200 => !({second}), _ => bits::<{width}>(0) }})",
                self.integer(1).text
            ),
            2 => format!("({{ let x = {first}; let x = x ^ ({second}); x + x }})"),
            3 => format!("bit_cast::<{width}, 64>({}.to_bits())", self.integer(2).into_receiver()),
            4 => format!(
                "({{ let product: Bits<{width}> = ({first}) * {}; product }})",
                self.pick(&["STEP", "10", "0x1_0001"])
            ),
            5 => {
                let distance = self.rng.gen_range(0..width + 2);
                format!("unsigned_cast({} >> {distance})", self.signed(width, depth).into_receiver())
            }
            6 => format!(
                "unsigned_cast({} >> {})",
                self.signed(width, depth).into_receiver(),
                self.below(4 * width, 0).into_receiver()
            ),
            7 => format!("[{first}, {second}, !({second})][{} % 3]", self.integer(1).into_receiver()),
            _ => format!(
                "bit_cast::<{width}, 1>(({} > {}).into())",
                self.integer(2).into_receiver(),
                self.integer(1).into_receiver()
            ),
        })
    }

    /// One statement that decides `y`, and the fields that it needs.
    pub fn extended_statement(&mut self, y: &str, width: usize) -> (String, Option<String>) {
        let [first, second] = [2, 1].map(|depth| self.unsigned(width, depth).text);
        let [test, other_test] = [1, 1].map(|depth| self.truth(depth).text);
        let [to, from] = [0, 0].map(|_| self.integer(1).into_receiver());
        match self.rng.gen_range(0..5) {
            0 => (
                format!(
                    "let mut sum = {second}; for a in (1..=LANES - 1).rev() {{ if self.a.val().get_bit(a * 7 % 5) {{ \
                     sum = sum + (({second}) << (a as u64 * STEP)); }} }} self.{y}.next = sum;"
                ),
                None,
            ),
            1 => (
                format!(
                    "self.{y}.next = {first}; #[cfg(any())] if {test} {{ self.{y}.next = 0.into(); }} \
                     match {to} {{ #[cfg(any())] 0..=9 => {{}} #[cfg(all())] n if n > 3 && ({test}) => self.{y}.next = {second}, _ => {{}} }}"
                ),
                None,
            ),
            2 => (
                format!(
                    "for lane in 0..LANES {{ self.r{y}[lane].clock.next = self.clock.val(); self.r{y}[lane].d.next = self.r{y}[lane].q.val(); }} \
                     if {test} {{ self.r{y}[{to} % LANES].d.next = {second}; }} self.{y}.next = self.r{y}[{from} % LANES].q.val();"
                ),
                Some(format!("r{y}: [DFF<Bits<{width}>>; LANES],")),
            ),
            3 => (
                format!(
                    "{{ use State::*; dff_setup!(self, second_clock, r{y}); \
                     self.r{y}.d.next = match self.r{y}.q.val() {{ Idle if {test} => Busy, Busy | Done if {other_test} => Done, _ => Idle }}; \
                     self.{y}.next = if matches!(self.r{y}.q.val(), Busy | Done) {{ {first} }} else {{ {second} }}; }}"
                ),
                Some(format!("r{y}: DFF<State>,")),
            ),
            _ => (
                format!(
                    "let value = {first}; assert!(value | !value != 0, \"never\"); self.{y}.next = value;"
                ),
                None,
            ),
        }
    }
}
