//! One planted fault of each kind, in a circuit that is otherwise a sound handshake.

use luxgate_netlist::{Check, Problem, to_verilog};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Fault {
    Nothing,
    BareCrossing,
    LogicBeforeSynchronizer,
    Unused,
    Latch,
    Loop,
    Undriven,
}

#[derive(LogicBlock)]
struct Handshake {
    near: Signal<In, Clock>,
    far: Signal<In, Clock>,
    a: Signal<In, Bit>,
    y: Signal<Out, Bit>,
    takes: Signal<Local, Bit>,
    sender: DFF<Bit>,
    request: DFF<Bit>,
    receiver: DFF<Bit>,
    synchronizer: BitSynchronizer,
    fault: Constant<Fault>,
}

impl Logic for Handshake {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, far, sender, request);
        dff_setup!(self, near, receiver);
        clock!(self, near, synchronizer);
        self.sender.d.next = self.a.val();
        self.request.d.next = !self.request.q.val();
        self.synchronizer.sig_in.next = self.request.q.val();
        self.y.next = self.receiver.q.val() ^ self.synchronizer.sig_out.val();
        if self.fault.val() == Fault::BareCrossing {
            self.takes.next = self.a.val();
        } else if self.fault.val() == Fault::Latch {
            if self.a.val() {
                self.takes.next = true;
            }
        } else if self.fault.val() == Fault::Loop {
            self.y.next = self.takes.val();
            self.takes.next = !self.y.val();
        } else if self.fault.val() != Fault::Undriven {
            self.takes.next = self.synchronizer.sig_out.val();
        }
        if self.takes.val() {
            self.receiver.d.next = self.sender.q.val();
        }
        if self.fault.val() == Fault::LogicBeforeSynchronizer {
            self.synchronizer.sig_in.next = self.request.q.val() & self.receiver.q.val();
        } else if self.fault.val() == Fault::Unused {
            self.y.next = self.synchronizer.sig_out.val();
        }
    }
}

#[derive(LogicBlock)]
struct Top {
    near: Signal<In, Clock>,
    far: Signal<In, Clock>,
    a: Signal<In, Bit>,
    y: Signal<Out, Bit>,
    inner: [Handshake; 1],
}

impl Logic for Top {
    #[hdl_gen]
    fn update(&mut self) {
        self.inner[0].near.next = self.near.val();
        self.inner[0].far.next = self.far.val();
        self.inner[0].a.next = self.a.val();
        self.y.next = self.inner[0].y.val();
    }
}

fn with(fault: Fault) -> Top {
    let (near, far, a, y, takes, sender, request, receiver, synchronizer) = Default::default();
    let inner = [Handshake {
        near,
        far,
        a,
        y,
        takes,
        sender,
        request,
        receiver,
        synchronizer,
        fault: Constant::new(fault),
    }];
    let (near, far, a, y) = Default::default();
    Top { near, far, a, y, inner }
}

#[test]
fn each_fault_is_found_with_its_path() {
    let cases: [(Fault, Problem, &[&str]); 7] = [
        (Fault::Nothing, Problem::Crossing, &[]),
        (Fault::BareCrossing, Problem::Crossing, &["receiver"]),
        (Fault::LogicBeforeSynchronizer, Problem::Crossing, &["synchronizer.dff0"]),
        (Fault::Unused, Problem::Unused, &["takes", "sender", "receiver"]),
        (Fault::Latch, Problem::Latch, &["takes"]),
        (Fault::Loop, Problem::Loop, &["y"]),
        (Fault::Undriven, Problem::Undriven, &["takes"]),
    ];
    for (fault, problem, paths) in cases {
        let found = Check::default()
            .run(&with(fault))
            .unwrap()
            .into_iter()
            .map(|finding| (finding.problem, finding.path));
        let expected = paths.iter().map(|path| (problem, format!("inner[0].{path}")));
        assert_eq!(Vec::from_iter(found), Vec::from_iter(expected), "{fault:?}");
        assert_eq!(to_verilog(&with(fault), "top").is_err(), problem < Problem::Unused, "{fault:?}");
    }
}

#[test]
fn an_input_is_held_to_the_domain_that_it_is_given() {
    let messages = |check: Check| {
        Vec::from_iter(check.run(&with(Fault::Nothing)).unwrap().iter().map(|finding| finding.to_string()))
    };
    assert!(messages(Check::default().synchronous("a", "far")).is_empty());
    assert!(
        messages(Check::default().synchronous("a", "near"))[0]
            .starts_with("`a` (on `near`) reaches `inner[0].sender` (on `far`)")
    );
    assert!(messages(Check::default().asynchronous("a"))[0].starts_with("`a` (asynchronous) reaches"));
    assert!(
        Check::default()
            .asynchronous("b")
            .run(&with(Fault::Nothing))
            .unwrap_err()
            .to_string()
            .contains("no port `b`")
    );
}

/// Its RAM and its handshakes are recognised. Each request flag really is decoded from a state.
#[test]
fn rust_hdls_asynchronous_fifo_is_faulted_only_for_its_unregistered_flags() {
    let findings = Check::default().run(&AsynchronousFIFO::<Bits<8>, 3, 4, 1>::default()).unwrap();
    let mut paths: Vec<_> = findings
        .iter()
        .filter(|finding| finding.problem == Problem::Crossing)
        .map(|finding| &finding.path)
        .collect();
    paths.dedup();
    assert_eq!(paths, ["read_to_write.recv.sync.dff0", "write_to_read.recv.sync.dff0"]);
}
