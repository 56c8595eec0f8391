//! `luxgate serve display`. `docs/display.md` gives the socket's protocol.

use std::io::{self, Read, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::time::Duration;

use anyhow::{Result, bail};
use image::RgbImage;
use luxgate_hdl::display::Config;
use luxgate_testbench::rigs::Rig;
use luxgate_testbench::rigs::display::DisplayRig;
use serde_json::json;

use super::preview;
use crate::commands::serve::Args;
use crate::console::{self, LiveView};
use crate::drawing;
use crate::serve::Socket;

/// A request's first byte. The first two are the level of ALT.
const IMAGE: u8 = 0;
const CONTROL: u8 = 1;
const MEASURE: u8 = 2;
/// A terminal cannot show a faster strobe than this.
const FASTEST_FLIP: Duration = Duration::from_millis(50);

struct Request {
    kind: u8,
    bytes: Vec<u8>,
    reply: Sender<Vec<u8>>,
}

pub fn run(config: &Config, args: &Args) -> Result<()> {
    let mut device =
        Device { rig: DisplayRig::new(config, &args.setup())?, args, view: LiveView::default(), shown: None };
    device.refresh()?;
    let socket = Socket::create(&args.port)?;
    let (sender, requests) = mpsc::sync_channel(0);
    let listener = socket.listener.try_clone()?;
    std::thread::spawn(move || accept(&listener, &sender));
    args.announce()?;
    device.run(&requests)
}

fn accept(listener: &UnixListener, requests: &SyncSender<Request>) {
    for client in listener.incoming() {
        let Ok(client) = client else {
            // Out of file handles, most likely, until some client leaves.
            std::thread::sleep(FASTEST_FLIP);
            continue;
        };
        let requests = requests.clone();
        // However a client leaves, the others go on.
        std::thread::spawn(move || attend(client, &requests).ok());
    }
}

fn attend(mut client: UnixStream, requests: &SyncSender<Request>) -> io::Result<()> {
    loop {
        let mut header = [0; 3];
        client.read_exact(&mut header)?;
        let [kind, high, low] = header;
        if kind > MEASURE {
            console::complain("warning", &format!("dropped a client that sent the unknown request {kind}"));
            return Ok(());
        }
        // What came of a burst that was cut short is clocked out, as it would be on the wire.
        let mut bytes = Vec::new();
        (&client).take(u16::from_be_bytes([high, low]).into()).read_to_end(&mut bytes).ok();
        let (reply, replies) = mpsc::channel();
        requests.send(Request { kind, bytes, reply }).map_err(io::Error::other)?;
        let reply = replies.recv().map_err(io::Error::other)?;
        // A client need not wait for its replies, so its later requests are still served.
        client.write_all(&[&[kind], &(reply.len() as u16).to_be_bytes()[..], &reply].concat()).ok();
    }
}

struct Device<'a> {
    rig: DisplayRig,
    args: &'a Args,
    view: LiveView,
    shown: Option<RgbImage>,
}

impl Device<'_> {
    /// Simulated time stands still between requests, unless a strobe is being watched.
    fn run(&mut self, requests: &Receiver<Request>) -> Result<()> {
        loop {
            let flip = self.rig.expected.control.flip_period().filter(|_| self.view.is_visible());
            let pause = flip
                .map_or(Duration::MAX, |flip| Duration::from_secs_f64(flip.as_seconds()).max(FASTEST_FLIP));
            match requests.recv_timeout(pause) {
                Ok(request) => {
                    let reply = self.answer(&request)?;
                    request.reply.send(reply).ok();
                }
                Err(RecvTimeoutError::Timeout) => {
                    // An odd number of flips from one refresh to the next shows the other phase.
                    let (flip, start) = (flip.unwrap_or_default(), self.rig.bench.now());
                    self.refresh()?;
                    let spent = self.rig.bench.now() - start;
                    self.rig.run_for(flip * ((spent / flip + 1) | 1) - spent)?;
                }
                Err(RecvTimeoutError::Disconnected) => bail!("the socket has closed"),
            }
        }
    }

    fn answer(&mut self, request: &Request) -> Result<Vec<u8>> {
        if matches!(request.kind, IMAGE | CONTROL) {
            self.rig.send(request.kind == CONTROL, &request.bytes)?;
            self.refresh()?;
            return Ok(Vec::new());
        }
        let mut look = self.rig.look()?;
        let frames = look.pictures.iter_mut().map(preview::as_json);
        let measured = json!({
            "frames": frames.collect::<Vec<_>>(),
            "refresh_hz": look.scan.refreshes_per_second,
            "duty": look.scan.duty,
            "strobe_hz": look.flips_per_second,
        });
        Ok(measured.to_string().into_bytes())
    }

    /// Scans the panel once, and shows and saves what it looked like.
    fn refresh(&mut self) -> Result<()> {
        self.rig.settle()?;
        self.rig.rows(32)?;
        let picture = preview::as_mounted(&mut self.rig.panel.light);
        if self.shown.as_ref() != Some(&picture) {
            self.args.save(|| drawing::enlarged(&picture, preview::LED_SIZE))?;
        }
        if self.shown.is_some() {
            let control = self.rig.expected.control;
            let strobe = control
                .flip_period()
                .map_or("off".into(), |flip| format!("{:.2} Hz", 1.0 / flip.as_seconds()));
            self.view.show(&format!(
                "{}\nbrightness {}, strobe {strobe}",
                drawing::in_terminal(&picture),
                control.brightness
            ))?;
        }
        self.shown = Some(picture);
        Ok(())
    }
}
