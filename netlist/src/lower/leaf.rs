//! Recognises rust-hdl's storage and tri-state widgets by their whole Verilog text.
//!
//! The text is the only place that holds memory contents. Anything that differs
//! from it, other than in spacing, stays foreign Verilog.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::Refusal;
use crate::expr::Expr;
use crate::ir::{Memory, Module, Register, SignalId, Statement, Tristate, WritePort};
use crate::scan::{Scope, parse_literal};

/// A memory of 2^24 words is far beyond any FPGA, and the simulators still hold it whole.
const MAX_ADDRESS_BITS: usize = 24;

/// Fills in `module` if `code` is a known leaf, and otherwise gives `None`.
pub(super) fn recognise(module: &mut Module, scope: &Scope, code: &str) -> Option<Result<(), Refusal>> {
    let code: String = code.split_whitespace().collect();
    let leaves = [register, ram, sync_rom, rom, tristate, open_drain, registered_tristate];
    leaves.iter().find_map(|leaf| leaf(module, &code))?;
    // The text knows nothing of a start value that was set on the output, or of a type's default.
    let present = |id: SignalId| scope.ports.get(id).map(|pin| pin.value.clone()).unwrap_or_default();
    if let Some(register) = &mut module.register {
        register.start = present(register.q);
    }
    let Some(memory) = &mut module.memory else { return Some(Ok(())) };
    if memory.read_clock.is_some() {
        memory.fill = present(memory.read_data);
    }
    memory.contents.retain(|_, word| *word != memory.fill);
    let fits = module.signals[memory.read_address].ty.width <= MAX_ADDRESS_BITS;
    Some(if fits {
        Ok(())
    } else {
        Err(format!("a memory may have at most {MAX_ADDRESS_BITS} address bits"))
    })
}

fn find<const N: usize>(module: &Module, names: [&str; N]) -> Option<[SignalId; N]> {
    let ids = names.map(|name| module.signals.iter().position(|signal| signal.name == name));
    ids.into_iter().collect::<Option<Vec<_>>>()?.try_into().ok()
}

fn number(text: &str) -> Option<BigUint> {
    parse_literal(text)?.1.to_biguint()
}

fn connect(module: &mut Module, target: SignalId, source: SignalId) {
    module.statements.push(Statement::assign(0, target, module.read(source)));
}

fn register(module: &mut Module, code: &str) -> Option<()> {
    let (start, process) = code.strip_prefix("initialbeginq=")?.split_once(';')?;
    let clock = match process {
        "endalways@(posedgeclock)beginq<=d;end" => "clock",
        "endalways@(posedgeclk)q<=d;" => "clk",
        _ => return None,
    };
    let [clock, d, q] = find(module, [clock, "d", "q"])?;
    module.register = Some(Register { clock, d, q, start: number(start)? });
    Some(())
}

/// Parses entries such as `mem[ADDRESS]=WORD;`.
fn contents(list: &str, before: &str, between: &str) -> Option<BTreeMap<usize, BigUint>> {
    let mut words = BTreeMap::new();
    for entry in list.split(';').filter(|entry| !entry.is_empty()) {
        let (address, word) = entry.strip_prefix(before)?.split_once(between)?;
        words.insert(number(address)?.to_usize()?, number(word)?);
    }
    Some(words)
}

/// The contents of a memory declared as `mem` and used by `processes`.
fn declared_contents(code: &str, processes: &str) -> Option<BTreeMap<usize, BigUint>> {
    let (declaration, start) = code.strip_suffix(processes)?.split_once(';')?;
    declaration.strip_prefix("reg[")?.split_once(":0]mem[")?;
    match start {
        "" => Some(BTreeMap::new()),
        _ => contents(start.strip_prefix("initialbegin")?.strip_suffix("end")?, "mem[", "]="),
    }
}

fn ram(module: &mut Module, code: &str) -> Option<()> {
    let processes = "always@(posedgeread_clock)beginread_data<=mem[read_address];end\
        always@(posedgewrite_clock)beginif(write_enable)beginmem[write_address]<=write_data;endend";
    let contents = declared_contents(code, processes)?;
    let [read_clock, read_address, read_data] = find(module, ["read_clock", "read_address", "read_data"])?;
    let [clock, address, data, enable] =
        find(module, ["write_clock", "write_address", "write_data", "write_enable"])?;
    let (read_clock, write) = (Some(read_clock), Some(WritePort { clock, address, data, enable }));
    module.memory =
        Some(Memory { read_clock, read_address, read_data, write, fill: BigUint::ZERO, contents });
    Some(())
}

fn sync_rom(module: &mut Module, code: &str) -> Option<()> {
    let contents = declared_contents(code, "always@(posedgeclock)begindata<=mem[address];end")?;
    let [clock] = find(module, ["clock"])?;
    read_only(module, Some(clock), BigUint::ZERO, contents)
}

fn rom(module: &mut Module, code: &str) -> Option<()> {
    let cases = code.strip_prefix("always@*case(address)")?.strip_suffix(";endcase")?;
    let (cases, default) = cases.split_once("default:data=")?;
    read_only(module, None, number(default)?, contents(cases, "", ":data=")?)
}

fn read_only(
    module: &mut Module,
    read_clock: Option<SignalId>,
    fill: BigUint,
    contents: BTreeMap<usize, BigUint>,
) -> Option<()> {
    let [read_address, read_data] = find(module, ["address", "data"])?;
    module.memory = Some(Memory { read_clock, read_address, read_data, write: None, fill, contents });
    Some(())
}

fn tristate(module: &mut Module, code: &str) -> Option<()> {
    let [bus, enable, data, read] = find(module, ["bus", "write_enable", "write_data", "read_data"])?;
    let width = module.signals[bus].ty.width;
    let known = format!("assignbus=write_enable?write_data:{width}'bz;always@(*)read_data=bus;");
    (code == known).then(|| {
        module.tristate = Some(Tristate { bus, enable, data: module.read(data) });
        connect(module, read, bus);
    })
}

fn open_drain(module: &mut Module, code: &str) -> Option<()> {
    let [bus, enable, read] = find(module, ["bus", "control$drive_low", "control$line_state"])?;
    (code == "assignbus=control$drive_low?0:1'bz;always@(*)control$line_state=bus;").then(|| {
        module.tristate = Some(Tristate { bus, enable, data: Expr::zero(1) });
        connect(module, read, bus);
    })
}

/// Built as its Rust behaves: its own Verilog leaves the top bit driven low.
fn registered_tristate(module: &mut Module, code: &str) -> Option<()> {
    let [bus, enable, data] = find(module, ["bus", "write_enable", "dff_out$q"])?;
    let top = module.signals[bus].ty.width - 1;
    let known = format!(
        "reg[{top}:0]dff_in;reg[{top}:0]dff_out;assignbus=write_enable?dff_out:{top}'bz;\
         assignread_data=dff_in;always@(posedgeclock)begindff_in<=bus;end\
         always@(posedgeclock)begindff_out<=write_data;end"
    );
    let targets = find(module, ["dff_in$clock", "dff_out$clock", "dff_in$d", "dff_out$d", "read_data"])?;
    let sources = find(module, ["clock", "clock", "bus", "write_data", "dff_in$q"])?;
    (code == known).then(|| {
        module.tristate = Some(Tristate { bus, enable, data: module.read(data) });
        targets.into_iter().zip(sources).for_each(|(target, source)| connect(module, target, source));
    })
}
