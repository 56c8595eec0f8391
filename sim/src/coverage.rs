//! Which branches, states and register bits the runs of a circuit have reached.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use luxgate_netlist::Origin;
use luxgate_netlist::internal::{Binary, Edge, Flat, Kind, Netlist, Op, Word, display_path};

use crate::register::add_register;

/// What a [`Point`] is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Measure {
    /// An arm of an `if` or a `match` has run at a clock edge.
    Branch,
    /// A register of an enum has held a state.
    State,
    /// A register's bit has left its start value.
    Toggle,
}

/// One thing in one instance that a test can reach.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Point {
    /// Its kind.
    pub measure: Measure,
    /// The Rust path of the block or the register.
    pub instance: String,
    /// Such as `if ready`, `Idle` or `bit 3`.
    pub description: String,
    /// The line of a branch, in a block that has Luxgate's `#[hdl_gen]`.
    pub origin: Option<Origin>,
    /// Whether any run has reached it.
    pub is_reached: bool,
}

/// The same in every configuration of a design.
type Key = (Measure, String, u64, String);

/// Gathers what every bench with [this setup](crate::Setup::with_coverage) reaches on the jit. Its
/// clones share one record.
#[derive(Clone, Debug, Default)]
pub struct Coverage(Arc<Mutex<BTreeMap<Key, Point>>>);

impl Coverage {
    /// Every point of every bench that has been dropped so far.
    pub fn points(&self) -> Vec<Point> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).values().cloned().collect()
    }

    /// The points of these netlists, whether or not a bench ran them, and no others.
    #[doc(hidden)]
    pub fn points_of(&self, netlists: &[Netlist]) -> Vec<Point> {
        let recorded = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let sensors =
            netlists.iter().flat_map(|netlist| Sensors::add_to(&mut netlist.flat.clone(), netlist).0);
        let points: BTreeMap<_, _> = sensors.map(|sensor| (sensor.key, sensor.point)).collect();
        let judge = |(key, point)| Point {
            is_reached: recorded.get(&key).is_some_and(|point| point.is_reached),
            ..point
        };
        points.into_iter().map(judge).collect()
    }

    pub(crate) fn merge(&self, sensors: &Sensors, state: &[u64]) {
        let mut recorded = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for Sensor { key, point, register, bit } in &sensors.0 {
            recorded.entry(key.clone()).or_insert_with(|| point.clone()).is_reached |=
                state[*register] >> bit & 1 == 1;
        }
    }
}

/// A bit of a register that is set for good when a point is reached.
struct Sensor {
    key: Key,
    point: Point,
    register: usize,
    bit: usize,
}

pub(crate) struct Sensors(Vec<Sensor>);

/// Adds a register that gathers each bit which `bits` has at an edge, and gives its index.
fn add_sticky(flat: &mut Flat, clock: Option<Edge>, bits: Word) -> usize {
    let mask = flat.graph.mask(bits) | 1;
    add_register(flat, clock, (0, mask), |Flat { graph, .. }, seen| {
        let one = graph.constant(1);
        // As a multiplexer, it shares the branches of the logic that it watches.
        if mask == 1 { graph.mux(bits, one, seen) } else { graph.binary(Binary::Or, seen, bits) }
    });
    flat.registers.len() - 1
}

impl Sensors {
    /// Adds the sensors to `flat`, which is a copy of the netlist's.
    pub fn add_to(flat: &mut Flat, netlist: &Netlist) -> Self {
        let mut sensors = Self(Vec::new());
        let first_edge = flat.edges().first().copied();
        for branch in netlist.branches(flat) {
            let clock_of = |word| {
                if let Op::Register(index) = flat.graph.op(word) { flat.registers[index].clock } else { None }
            };
            let mut clocks: Vec<_> =
                flat.graph.cone([branch.taken]).into_iter().filter_map(clock_of).map(Some).collect();
            clocks.sort_unstable();
            clocks.dedup();
            let instance = display_path(&flat.scopes[branch.scope].path);
            for clock in if clocks.is_empty() { vec![first_edge] } else { clocks } {
                let key = (Measure::Branch, instance.clone(), branch.key.0, branch.key.1.clone());
                sensors.add(
                    key,
                    branch.description.clone(),
                    branch.origin,
                    (add_sticky(flat, clock, branch.taken), 0),
                );
            }
        }
        for (path, net) in netlist
            .flat
            .inner_signals()
            .into_iter()
            .filter(|(_, net)| netlist.flat.scopes[net.scope].is_register)
        {
            for (index, &word) in net.words.iter().enumerate() {
                let Op::Register(register) = flat.graph.op(word) else { continue };
                let (clock, start) = (flat.registers[register].clock, flat.registers[register].start);
                let (measure, bits, names) = match &net.ty.kind {
                    Kind::Enum(states) if net.ty.width <= 6 => {
                        let one = flat.graph.constant(1);
                        (Measure::State, flat.graph.binary(Binary::Shl, one, word), states.variants.clone())
                    }
                    _ => {
                        let names =
                            (64 * index..net.ty.width.min(64 * index + 64)).map(|bit| format!("bit {bit}"));
                        (Measure::Toggle, flat.graph.with_constant(Binary::Xor, word, start), names.collect())
                    }
                };
                let sticky = add_sticky(flat, clock, bits);
                for (bit, name) in names.into_iter().enumerate() {
                    sensors.add(
                        (measure, path.clone(), (64 * index + bit) as u64, String::new()),
                        name,
                        None,
                        (sticky, bit),
                    );
                }
            }
        }
        sensors
    }

    fn add(
        &mut self,
        key: Key,
        description: String,
        origin: Option<Origin>,
        (register, bit): (usize, usize),
    ) {
        let point = Point { measure: key.0, instance: key.1.clone(), description, origin, is_reached: false };
        self.0.push(Sensor { key, point, register, bit });
    }

    /// Each sensor's register and its next value.
    pub fn updates(&self, flat: &Flat) -> Vec<(usize, Word)> {
        self.0.iter().map(|sensor| (sensor.register, flat.registers[sensor.register].next)).collect()
    }
}
