use std::collections::BTreeMap;

use super::Command;
use crate::common::{Register, with_defaults};
use crate::prelude::*;

/// Holds a command's code, and looks it up in the command set.
#[derive(LogicBlock)]
pub(super) struct CommandDecoder {
    pub clock: Signal<In, Clock>,
    pub code: Signal<In, Bits<8>>,
    /// The outputs describe `code` from the next cycle on.
    pub load: Signal<In, Bit>,
    pub command: Signal<Out, Command>,
    pub argument_bytes: Signal<Out, Bits<4>>,
    pub reply_bytes: Signal<Out, Bits<4>>,
    commands: ROM<Command, 8>,
    /// The reply's bytes in the high half of a word, and the arguments' in the low.
    lengths: ROM<Bits<8>, 8>,
    found: Register<Command>,
    found_lengths: Register<Bits<8>>,
}

impl CommandDecoder {
    /// Commands for which `is_known` is false are [`Command::Unknown`].
    pub fn new(is_known: impl Fn(Command) -> bool) -> Self {
        let known = Command::CODES.iter().filter(|(_, command)| is_known(*command));
        let commands: BTreeMap<_, _> = known.map(|&(code, command)| (bits(code.into()), command)).collect();
        let packed = |command: &Command| bits((command.reply_bytes() << 4 | command.argument_bytes()) as u64);
        let lengths = commands.iter().map(|(&code, command)| (code, packed(command))).collect();
        with_defaults! {
            [clock, code, load, command, argument_bytes, reply_bytes, found, found_lengths],
            lengths: ROM::new(lengths),
            commands: ROM::new(commands),
        }
    }
}

impl Logic for CommandDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, found, found_lengths);
        self.commands.address.next = self.code.val();
        self.lengths.address.next = self.code.val();
        if self.load.val() {
            self.found.d.next = self.commands.data.val();
            self.found_lengths.d.next = self.lengths.data.val();
        }
        self.command.next = self.found.q.val();
        self.argument_bytes.next = self.found_lengths.q.val().get_bits::<4>(0);
        self.reply_bytes.next = self.found_lengths.q.val().get_bits::<4>(4);
    }
}
