//! Writes circuits of random statements. `LUXGATE_SEED` picks others.

mod expression;
mod extended;

use expression::{Generator, WIDTHS};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

/// Every second circuit has Luxgate's `#[hdl_gen]`, and the others rust-hdl's.
const CIRCUITS: usize = 8;
const STATEMENTS: usize = 96;

/// One statement that decides `y`, which has `width` bits, and any register that it needs.
fn statement(generator: &mut Generator, y: &str, width: usize) -> (String, Option<String>) {
    if generator.is_extended && generator.rng.gen_ratio(1, 3) {
        return generator.extended_statement(y, width);
    }
    let [first, second, third] = [3, 2, 1].map(|depth| generator.unsigned(width, depth).text);
    let [test, other_test] = [2, 1].map(|depth| generator.truth(depth).text);
    let [clock, other_clock] = [0, 0].map(|_| generator.pick(&["clock", "second_clock"]));
    let text = match generator.rng.gen_range(0..14) {
        0 => format!("if {test} {{ self.{y}.next = {second}; }} else {{ self.{y}.next = {third}; }}"),
        1 => format!(
            "self.{y}.next = {third}; if {test} {{ self.{y}.next = {second}; }} else if {other_test} {{ self.{y}.next = 0.into(); }}"
        ),
        2 => {
            let subject = generator.unsigned(2, 1).into_receiver();
            format!(
                "match {subject}.index() {{ 0 => self.{y}.next = {second}, 2 => self.{y}.next = {third}, _ => self.{y}.next = 1.into(), }}"
            )
        }
        3 => {
            let count = width.min(5);
            format!(
                "self.{y}.next = {second}; for i in 0..{count} {{ self.{y}.next = self.{y}.val().replace_bit(i, self.a.val().get_bit(2 * i + 1)); }}"
            )
        }
        4 | 5 => {
            let register = format!("self.r{y}");
            let text = format!(
                "dff_setup!(self, {clock}, r{y}); if {test} {{ if {other_test} {{ {register}.d.next = {register}.q.val() + ({third}); }} }} \
                 else if self.b.val().get_bit(0) {{ {register}.d.next = {second}; }} self.{y}.next = {register}.q.val();"
            );
            generator.registers.push((format!("{register}.q.val()"), width));
            return (text, Some(format!("r{y}: DFF<Bits<{width}>>,")));
        }
        6 => format!("self.{y}.next = bit_cast::<{width}, 1>(({test}).into());"),
        7 => format!("self.{y}.next = unsigned_cast({});", generator.resized(width, 2).text),
        8 => {
            let [to, from] = [0, 0].map(|_| generator.unsigned(2, 1).text);
            let ram = format!("self.r{y}");
            let text = format!(
                "{ram}.write_clock.next = self.{clock}.val(); {ram}.read_clock.next = self.{other_clock}.val(); \
                 {ram}.write_enable.next = {test}; {ram}.write_address.next = {to}; {ram}.write_data.next = {second}; \
                 {ram}.read_address.next = {from}; self.{y}.next = {ram}.read_data.val();"
            );
            return (text, Some(format!("r{y}: RAM<Bits<{width}>, 2>,")));
        }
        _ => format!("self.{y}.next = {first};"),
    };
    (text, None)
}

fn circuit(generator: &mut Generator, name: &str) -> String {
    let (mut fields, mut body) = (String::new(), String::new());
    generator.registers.clear();
    generator.is_extended ^= true;
    for index in 0..STATEMENTS {
        let (y, rng) = (format!("y{index}"), &mut generator.rng);
        let width = if rng.gen_bool(0.3) { rng.gen_range(1..=200) } else { *WIDTHS.choose(rng).unwrap() };
        let (text, register) = statement(generator, &y, width);
        fields += &format!("    {y}: Signal<Out, Bits<{width}>>, {}\n", register.unwrap_or_default());
        body += &format!("        {text}\n");
    }
    let macro_path = if generator.is_extended { "luxgate_netlist::hdl_gen" } else { "hdl_gen" };
    format!(
        "circuit!({name} {{\n{fields}}});\n\nimpl Logic for {name} {{\n    #[{macro_path}]\n    fn update(&mut self) {{\n{body}    }}\n}}\n\n"
    )
}

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=generator\ncargo::rerun-if-env-changed=LUXGATE_SEED");
    let seed =
        std::env::var("LUXGATE_SEED").map_or(0, |seed| seed.parse().expect("LUXGATE_SEED is a whole number"));
    let mut generator = Generator {
        rng: rand_chacha::ChaCha8Rng::seed_from_u64(seed),
        registers: Vec::new(),
        is_extended: false,
    };
    let names: Vec<_> = (0..CIRCUITS).map(|index| format!("Random{index}")).collect();
    let circuits: String = names.iter().map(|name| circuit(&mut generator, name)).collect();
    let list: String = names.iter().map(|name| format!("|| Box::<{name}>::default(), ")).collect();
    let path = std::path::Path::new(&std::env::var_os("OUT_DIR").expect("Cargo sets it")).join("circuits.rs");
    std::fs::write(path, format!("{circuits}pub const CIRCUITS: &[fn() -> Box<dyn Random>] = &[{list}];\n"))
}
