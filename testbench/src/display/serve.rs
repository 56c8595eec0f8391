//! `luxgate serve display`. `docs/display.md` gives the socket's protocol.

use std::time::Duration;

use crate::display::rig::DisplayRig;
use anyhow::Result;
use image::RgbImage;
use luxgate_hdl::display::Config;
use serde_json::json;

use super::sim::PanelArgs;
use luxgate_toolkit::Serving;
use luxgate_toolkit::io::console::LiveView;
use luxgate_toolkit::io::drawing;
use luxgate_toolkit::io::panel as preview;
use luxgate_toolkit::io::serve::{Client, Socket};

/// A request's first byte. The first two are the level of ALT.
const IMAGE: u8 = 0;
const CONTROL: u8 = 1;
const MEASURE: u8 = 2;
/// A terminal cannot show a faster strobe than this.
const FASTEST_FLIP: Duration = Duration::from_millis(50);

pub fn run(config: &Config, panel: &PanelArgs, args: &Serving) -> Result<()> {
    let rig = DisplayRig::with_panel(config, panel.variant(config), &args.setup())?;
    let mut device = Device { rig, args, view: LiveView::default(), shown: None };
    let mut socket = Socket::create(&args.port)?;
    device.refresh()?;
    args.announce()?;
    // Simulated time stands still between requests, unless a strobe is being watched.
    loop {
        let flip = device.rig.expected.control.flip_period().filter(|_| device.view.is_visible());
        let pause = flip.map(|flip| Duration::from_secs_f64(flip.as_seconds()).max(FASTEST_FLIP));
        if !socket.serve(pause, |client| device.attend(client))?
            && let Some(flip) = flip
        {
            // An odd number of flips from one refresh to the next shows the other phase.
            let start = device.rig.bench.now();
            device.refresh()?;
            let spent = device.rig.bench.now() - start;
            device.rig.run_for(flip * ((spent / flip + 1) | 1) - spent)?;
        }
    }
}

struct Device<'a> {
    rig: DisplayRig,
    args: &'a Serving,
    view: LiveView,
    shown: Option<RgbImage>,
}

impl Device<'_> {
    fn attend(&mut self, client: &mut Client) -> Result<()> {
        let mut has_changed = false;
        while let Some((kind, bytes)) = client.next_request(MEASURE) {
            let mut reply = Vec::new();
            if matches!(kind, IMAGE | CONTROL) {
                self.rig.send(kind == CONTROL, &bytes)?;
                has_changed = true;
            } else {
                reply = self.measure()?;
            }
            client.reply(&[&[kind], &(reply.len() as u16).to_be_bytes()[..], &reply].concat());
        }
        // The replies go out after this, so the picture is never behind them.
        if has_changed { self.refresh() } else { Ok(()) }
    }

    fn measure(&mut self) -> Result<Vec<u8>> {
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
        let picture = preview::as_mounted(&mut self.rig.panel().light);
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
