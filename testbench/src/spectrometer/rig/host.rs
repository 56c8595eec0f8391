//! The computer, behind either link.

use luxgate_hdl::spectrometer::Config;
use luxgate_sim::{Error, Input, Output, Part, Time, Wires};
use rust_hdl::prelude::{Bit, Bits};

use luxgate_parts::ft221x::{self, Ft221x};
use luxgate_parts::uart::{Receiver, Sender};
use luxgate_toolkit::Result;

pub(super) enum LinkPorts {
    Uart { rx: Input<Bit>, tx: Output<Bit> },
    Ft1248(Ft1248Ports),
}

pub(super) struct Ft1248Ports {
    pub sclk: Output<Bit>,
    pub cs_n: Output<Bit>,
    pub miso: Input<Bit>,
    pub data_in: Input<Bits<8>>,
    pub data_out: Output<Bits<8>>,
    pub data_oe: Output<Bits<8>>,
}

enum Adapter {
    Uart { sender: Sender, receiver: Receiver, rx: Input<Bit>, tx: Output<Bit> },
    Ft1248 { chip: Ft221x, ports: Ft1248Ports },
}

pub struct Host {
    /// The bytes that have arrived and not been taken.
    pub received: Vec<u8>,
    /// When `light` has changed. It starts low.
    pub light_changes: Vec<Time>,
    pub led: Output<Bits<2>>,
    pub light: Output<Bit>,
    is_lit: bool,
    adapter: Adapter,
}

impl Host {
    pub(super) fn new(
        config: &Config,
        ports: LinkPorts,
        (light, led): (Output<Bit>, Output<Bits<2>>),
    ) -> Self {
        let adapter = match ports {
            LinkPorts::Uart { rx, tx } => {
                let baud = config.baud.into();
                Adapter::Uart { sender: Sender::new(baud), receiver: Receiver::new(baud), rx, tx }
            }
            LinkPorts::Ft1248(ports) => Adapter::Ft1248 { chip: Ft221x::default(), ports },
        };
        Self { received: Vec::new(), light_changes: Vec::new(), led, light, is_lit: false, adapter }
    }

    /// # Panics
    /// If the link is the UART.
    pub fn ft221x(&mut self) -> &mut Ft221x {
        match &mut self.adapter {
            Adapter::Ft1248 { chip, .. } => chip,
            Adapter::Uart { .. } => panic!("the link is the UART"),
        }
    }

    /// # Panics
    /// If the link is FT1248.
    pub fn uart(&mut self) -> &mut Sender {
        match &mut self.adapter {
            Adapter::Uart { sender, .. } => sender,
            Adapter::Ft1248 { .. } => panic!("the link is FT1248"),
        }
    }

    /// # Panics
    /// If the link is FT1248.
    pub fn tx(&self) -> Output<Bit> {
        match self.adapter {
            Adapter::Uart { tx, .. } => tx,
            Adapter::Ft1248 { .. } => panic!("the link is FT1248"),
        }
    }

    pub(super) fn send(&mut self, now: Time, bytes: &[u8]) {
        match &mut self.adapter {
            Adapter::Uart { sender, .. } => sender.send(now, bytes),
            Adapter::Ft1248 { chip, .. } => chip.send(bytes),
        }
    }

    /// No byte is on its way in either direction.
    pub(super) fn is_quiet(&self, now: Time) -> bool {
        match &self.adapter {
            Adapter::Uart { sender, receiver, .. } => {
                sender.idle_from() <= now && receiver.byte_due() == Time::NEVER
            }
            Adapter::Ft1248 { chip, .. } => chip.waiting() == (0, 0),
        }
    }
}

impl Part for Host {
    /// It keeps its own.
    type Pins = ();

    fn connect(&mut self, (): &(), wires: &mut Wires) {
        wires.watch(self.light);
        match &self.adapter {
            &Adapter::Uart { rx, tx, .. } => {
                wires.set(rx, true);
                wires.watch(tx);
            }
            Adapter::Ft1248 { ports, .. } => {
                [ports.sclk, ports.cs_n].into_iter().for_each(|port| wires.watch(port));
                [ports.data_out, ports.data_oe].into_iter().for_each(|port| wires.watch(port));
            }
        }
    }

    #[inline]
    fn serve(&mut self, (): &(), wires: &mut Wires) -> Result<Time, Error> {
        let now = wires.now();
        if wires.get(self.light) != self.is_lit {
            self.is_lit = !self.is_lit;
            self.light_changes.push(now);
        }
        match &mut self.adapter {
            Adapter::Uart { sender, receiver, rx, tx } => {
                if let Some(level) = sender.advance(now) {
                    wires.set(*rx, level);
                }
                let completes = receiver.byte_due() <= now;
                receiver.observe(now, wires.get(*tx));
                if completes {
                    self.received.extend(receiver.take().into_iter().map(|(_, byte)| byte));
                }
                receiver.rules.check(wires, "host's UART")?;
                Ok(sender.next_change().min(receiver.byte_due()))
            }
            Adapter::Ft1248 { chip, ports } => {
                let (data, drives) = (wires.get(ports.data_out) as u8, wires.get(ports.data_oe) as u8);
                chip.observe(
                    now,
                    ft221x::Pins { sclk: wires.get(ports.sclk), cs_n: wires.get(ports.cs_n), data, drives },
                );
                wires.set(ports.miso, chip.miso());
                wires.set(ports.data_in, chip.bus().into());
                self.received.append(&mut chip.take());
                chip.rules.check(wires, "FT221X")?;
                Ok(chip.next_change())
            }
        }
    }
}
