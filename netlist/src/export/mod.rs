//! Verilog that has been held against the circuit's own Rust.
//!
//! No macro sees a hand-written `PartialEq`, and rust-hdl's drops guards, `..=` and more. So before
//! any text is returned, each block's `update` is run beside its netlist. The block is taken alone,
//! with its inputs and its sub-blocks' outputs free, which reaches states that the circuit's ports
//! would need a lifetime for.

mod logic;
mod stimulus;
mod storage;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rust_hdl::prelude::Block;

use crate::access::Handles;
use crate::error::{Error, display_path, join_path, short_type};
use crate::ir::Module;
use crate::netlist::{Netlist, take_start_values};
use crate::scan::{Scope, scan};
use crate::verilog::PortNames;

/// Later instances of a module get few trials, since most are equal in Rust too. These many get any.
const MAX_INSTANCES: usize = 64;
const LATER_SHARE: usize = 32;

/// One self-contained Verilog-2001 file for the circuit that `make` builds, with the top module
/// `top_name`, once each block's netlist has given the same results as its Rust.
///
/// The same circuit always gives the same text. The check takes random values, the values at the
/// ends of each range, and the circuit's own constants. It needs only Rust.
///
/// # Errors
/// As [`to_verilog`](crate::to_verilog), or [`Error::Differs`] with the block, its inputs and both values.
pub fn export<B: Block>(make: impl Fn() -> B, top_name: &str) -> Result<String, Error> {
    export_with(make, top_name, PortNames::default())
}

/// The same as [`export`], with a choice of names for the ports.
///
/// # Errors
/// As [`export`].
pub fn export_with<B: Block>(
    make: impl Fn() -> B,
    top_name: &str,
    port_names: PortNames,
) -> Result<String, Error> {
    let netlist = Netlist::checked(&mut make(), Some(std::any::type_name::<B>()))?;
    Ok(netlist.verilog_with(top_name, port_names)?.text)
}

impl Netlist {
    /// The netlist, once it has been held against the Rust. That leaves `block` in any state.
    pub fn checked(block: &mut dyn Block, rust_type: Option<&str>) -> Result<Self, Error> {
        take_start_values(block);
        let top = scan(block);
        let netlist = Self::of_scope(&top, &|_, _| false, None)?;
        let mut checker = Checker {
            modules: &netlist.modules,
            handles: Handles::default(),
            rng: ChaCha8Rng::seed_from_u64(0),
            instances: vec![0; netlist.modules.len()],
            errors: Vec::new(),
            rust_type,
        };
        checker.check(&top, netlist.modules.len() - 1, "");
        Error::of_all(checker.errors).map(|()| netlist)
    }
}

struct Checker<'a> {
    modules: &'a [Module],
    handles: Handles,
    rng: ChaCha8Rng,
    /// For each module, how many of its instances have been checked.
    instances: Vec<usize>,
    errors: Vec<Error>,
    rust_type: Option<&'a str>,
}

impl Checker<'_> {
    fn check(&mut self, scope: &Scope, index: usize, path: &str) {
        let module = &self.modules[index];
        for (instance, child) in module.instances.iter().zip(&scope.children) {
            self.check(child, instance.module, &join_path(path, &instance.name));
        }
        let share = if self.instances[index] == 0 { 1 } else { LATER_SHARE };
        self.instances[index] += 1;
        if self.instances[index] > MAX_INSTANCES || module.foreign.is_some() || module.tristate.is_some() {
            return;
        }
        let outcome = if module.register.is_some() || module.memory.is_some() {
            storage::check(module, scope, &mut self.handles, &mut self.rng, share)
        } else {
            logic::check(module, scope, &mut self.handles, &mut self.rng, share)
        };
        let Err((mut details, origin)) = outcome else { return };
        self.instances[index] = MAX_INSTANCES;
        if module.is_from_tree {
            details += "; rust-hdl's `#[hdl_gen]` loses part of what this block says, so use Luxgate's";
        }
        if let Some(name) = self.rust_type.filter(|_| path.is_empty() && origin.is_none()) {
            details += &format!(" (in `{}`)", short_type(name));
        }
        self.errors.push(Error::Differs { path: display_path(path), details }.at(origin));
    }
}

/// What differs, and the line that assigns it.
type Difference = (String, Option<crate::error::Origin>);

/// A value as a message shows it.
fn shown(ty: &crate::types::Type, words: &[u64]) -> String {
    let value = crate::access::number(words);
    match &ty.kind {
        crate::types::Kind::Enum(states) if let Some(state) = states.variants.get(words[0] as usize) => {
            state.clone()
        }
        _ if value < 10u8.into() => value.to_string(),
        _ => format!("{value:#x}"),
    }
}
