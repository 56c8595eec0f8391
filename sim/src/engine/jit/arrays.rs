//! Finds register files, so that they are read and written by index.
//!
//! An array of flip-flops reaches the netlist as one comparison for each element at every port:
//!
//! ```text
//! r0' = we && wa == 0 ? data : r0        a = ra == 0 ? r0 : ra == 1 ? r1 : ...
//! r1' = we && wa == 1 ? data : r1
//! ```
//!
//! Where neighbouring registers differ only in that number, and there is one for every value of the
//! address, they become a memory: `if we { r[wa] = data }` and `a = r[ra]`. The memory lies on top of
//! the registers' own words of the state, so waveforms and probes still find each register there.

use luxgate_netlist::internal::{Binary, Edge, Flat, Graph, Memory, Op, Register, Word, Write};
use rustc_hash::FxHashMap;

/// Two registers are as quickly handled by selects.
const MIN_DEPTH: usize = 4;

/// A memory of the netlist that stands for `depth` registers from `first` on.
#[derive(Clone, Copy)]
pub(super) struct Array {
    pub memory: usize,
    pub first: usize,
    depth: usize,
}

/// When a register takes a new value, and which.
#[derive(PartialEq)]
struct Port {
    clock: Edge,
    conditions: Vec<Word>,
    address: Word,
    data: Word,
}

/// The subject and the label of a comparison with a constant.
fn compared(graph: &Graph, condition: Word) -> Option<(Word, u64)> {
    match graph.op(condition) {
        Op::Binary(Binary::Eq, subject, label) => Some((subject, graph.value(label)?)),
        _ => None,
    }
}

/// The ways to see `register` as element `index` of an array.
fn ports(graph: &mut Graph, register: &Register, index: u64) -> Vec<Port> {
    let Some(clock) = register.clock else { return Vec::new() };
    let (mut data, mut open) = (register.next, Vec::new());
    while let Op::Mux(select, then, otherwise) = graph.op(data) {
        let (condition, taken) = match register.value {
            kept if kept == otherwise => (select, then),
            kept if kept == then => (graph.not(select), otherwise),
            _ => break,
        };
        open.push(condition);
        data = taken;
    }
    let mut conditions = Vec::new();
    while let Some(condition) = open.pop() {
        match graph.op(condition) {
            Op::Binary(Binary::And, a, b) if graph.mask(a) | graph.mask(b) == 1 => open.extend([a, b]),
            _ => conditions.push(condition),
        }
    }
    conditions.sort_unstable();
    let port = |&condition: &Word| {
        let (address, _) = compared(graph, condition).filter(|&(_, label)| label == index)?;
        let conditions = conditions.iter().copied().filter(|&other| other != condition).collect();
        Some(Port { clock, conditions, address, data })
    };
    conditions.iter().filter_map(port).collect()
}

/// The write port of the array that begins at the first of `registers`, and its depth.
fn array_at(graph: &mut Graph, registers: &[Register]) -> Option<(Port, usize)> {
    ports(graph, &registers[0], 0).into_iter().find_map(|port| {
        let depth = usize::try_from(graph.mask(port.address)).ok()?.checked_add(1)?;
        let elements = registers.get(..depth).filter(|_| depth >= MIN_DEPTH && depth.is_power_of_two())?;
        let is_array = (0..).zip(elements).all(|(index, element)| {
            graph.mask(element.value) == graph.mask(elements[0].value)
                && ports(graph, element, index).contains(&port)
        });
        is_array.then_some((port, depth))
    })
}

/// Turns each register file into a memory.
pub(super) fn convert(flat: &mut Flat) -> Vec<Array> {
    let (mut arrays, mut first) = (Vec::new(), 0);
    while first < flat.registers.len() {
        let Some((port, depth)) = array_at(&mut flat.graph, &flat.registers[first..]) else {
            first += 1;
            continue;
        };
        let always = flat.graph.constant(1);
        let enable =
            port.conditions.iter().fold(always, |all, &one| flat.graph.binary(Binary::And, all, one));
        arrays.push(Array { memory: flat.memories.len(), first, depth });
        flat.memories.push(Memory {
            scope: flat.registers[first].scope,
            depth,
            fill: 0,
            contents: Vec::new(),
            read_address: None,
            write: Some(Write { clock: port.clock, enable, address: port.address, data: port.data }),
        });
        for element in &mut flat.registers[first..][..depth] {
            (element.clock, element.next) = (None, element.value);
        }
        first += depth;
    }
    if !arrays.is_empty() {
        read_by_index(flat, &arrays);
    }
    arrays
}

/// Rewrites the logic of a cycle so that it knows the elements only as words of their memories. The
/// planner orders stores after reads by those names.
fn read_by_index(flat: &mut Flat, arrays: &[Array]) {
    let Flat { graph, registers, memories, .. } = flat;
    let elements: FxHashMap<Word, (Array, u64)> = arrays
        .iter()
        .flat_map(|&array| (0..array.depth).map(move |index| (array, index)))
        .map(|(array, index)| (registers[array.first + index].value, (array, index as u64)))
        .collect();
    let writes = memories.iter_mut().filter_map(|memory| memory.write.as_mut());
    let clocked = registers.iter_mut().filter(|register| register.clock.is_some());
    let mut roots: Vec<&mut Word> = clocked.map(|register| &mut register.next).collect();
    roots.extend(writes.flat_map(|write| [&mut write.enable, &mut write.address, &mut write.data]));

    let mut rewritten: FxHashMap<Word, Word> = FxHashMap::default();
    for word in graph.cone(roots.iter().map(|root| **root)) {
        let new = |operand: Word| rewritten[&operand];
        let op = if let Some(&(array, index)) = elements.get(&word) {
            Op::Load(array.memory, graph.constant(index))
        } else if let Some((array, address)) = indexed_read(graph, &elements, word) {
            Op::Load(array.memory, new(address))
        } else {
            match graph.op(word) {
                Op::Load(memory, address) => Op::Load(memory, new(address)),
                Op::Binary(binary, a, b) => Op::Binary(binary, new(a), new(b)),
                Op::Mux(select, then, otherwise) => Op::Mux(new(select), new(then), new(otherwise)),
                Op::Parity(a) => Op::Parity(new(a)),
                leaf => leaf,
            }
        };
        rewritten.insert(word, graph.add(op, graph.mask(word)));
    }
    roots.into_iter().for_each(|root| *root = rewritten[root]);
}

/// The array and the address, if `word` is a chain of multiplexers that picks the addressed element.
fn indexed_read(
    graph: &Graph,
    elements: &FxHashMap<Word, (Array, u64)>,
    word: Word,
) -> Option<(Array, Word)> {
    let Op::Mux(select, then, _) = graph.op(word) else { return None };
    let ((address, _), &(array, _)) = (compared(graph, select)?, elements.get(&then)?);
    let is_element =
        |word, index| elements.get(&word).is_some_and(|(a, i)| (a.memory, *i) == (array.memory, index));
    if graph.mask(address) != array.depth as u64 - 1 {
        return None;
    }
    let (mut rest, mut missing) = (word, std::collections::BTreeSet::from_iter(0..array.depth as u64));
    while let Op::Mux(select, then, otherwise) = graph.op(rest)
        && let Some((subject, label)) = compared(graph, select)
        && subject == address
        && is_element(then, label)
    {
        missing.remove(&label);
        rest = otherwise;
    }
    missing.into_iter().all(|index| is_element(rest, index)).then_some((array, address))
}

#[cfg(test)]
mod tests {
    use luxgate_netlist::internal::Netlist;
    use luxgate_netlist::prelude::*;

    use super::*;

    #[derive(LogicBlock, Default)]
    struct File {
        clock: Signal<In, Clock>,
        word: Signal<In, Bits<8>>,
        shown: Signal<Out, Bits<8>>,
        elements: [DFF<Bits<8>>; 4],
        read: DFF<Bits<8>>,
        _skips_last: bool,
    }

    impl Logic for File {
        #[hdl_gen]
        fn update(&mut self) {
            let word = self.word.val();
            for index in 0..4 {
                self.elements[index].clock.next = self.clock.val();
                let is_written = !(self._skips_last && index == 3) && word.get_bits::<2>(0) == index as u64;
                self.elements[index].d.next = if is_written { word } else { self.elements[index].q.val() };
            }
            self.read.clock.next = self.clock.val();
            self.read.d.next = self.elements[word.get_bits::<2>(2).index()].q.val();
            self.shown.next = self.read.q.val();
        }
    }

    #[test]
    fn only_a_whole_array_becomes_a_memory_and_is_read_by_one_load() {
        for (_skips_last, count) in [(false, 1), (true, 0)] {
            let mut flat = Netlist::new(&File { _skips_last, ..File::default() }).unwrap().flat;
            assert_eq!(convert(&mut flat).len(), count);
            assert_eq!(matches!(flat.graph.op(flat.registers[4].next), Op::Load(..)), count == 1);
        }
    }
}
