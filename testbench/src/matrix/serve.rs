//! `luxgate serve matrix`. `docs/matrix.md` gives the socket's protocol.

use std::time::Duration;

use luxgate_hdl::matrix::Config;
use luxgate_toolkit::io::console::LiveView;
use luxgate_toolkit::io::serve::{Client, Socket};
use luxgate_toolkit::io::{drawing, panel};
use luxgate_toolkit::{Result, Rig, Serving};
use serde_json::json;

use super::rig::{Look, MatrixRig};

/// A request's first byte.
const WRITE: u8 = 0;
const EXCHANGE: u8 = 1;
const MEASURE: u8 = 2;
/// What has been written is drawn after so long a pause, if no request has asked for it.
const PAUSE: Duration = Duration::from_millis(50);

#[derive(clap::Args)]
pub struct Args {}

/// Simulated time stands still between requests.
pub fn run(config: &Config, _: &Args, serving: &Serving) -> Result {
    let rig = MatrixRig::new(config, &serving.setup())?;
    let mut device = Device { rig, serving, view: LiveView::default(), is_stale: false };
    let mut socket = Socket::create(&serving.port)?;
    device.look()?;
    serving.announce()?;
    loop {
        if !socket.serve(device.is_stale.then_some(PAUSE), |client| device.attend(client))? && device.is_stale
        {
            device.look()?;
        }
    }
}

struct Device<'a> {
    rig: MatrixRig,
    serving: &'a Serving,
    view: LiveView,
    /// Something has been written since the picture was drawn.
    is_stale: bool,
}

impl Device<'_> {
    fn attend(&mut self, client: &mut Client) -> Result {
        while let Some((kind, bytes)) = client.next_request(MEASURE) {
            let reply = match kind {
                WRITE => {
                    self.is_stale = true;
                    self.rig.send(&bytes)?;
                    continue;
                }
                EXCHANGE => {
                    if self.is_stale {
                        self.look()?;
                    }
                    self.rig.exchange(&bytes)?
                }
                _ => {
                    let Look { light, full, refresh, duty } = self.look()?;
                    let light = Vec::from_iter(light.as_flattened().iter().map(|time| time.as_ps()));
                    let refresh_hz = 1.0 / refresh.as_seconds();
                    json!({ "refresh_hz": refresh_hz, "duty": duty, "full_ps": full.as_ps(), "light_ps": light }).to_string().into()
                }
            };
            client.reply(&[&(reply.len() as u32).to_be_bytes()[..], &reply].concat());
        }
        Ok(())
    }

    /// Lets the newest frame and brightness take effect, and shows and saves one refresh.
    fn look(&mut self) -> Result<Look> {
        let before = self.rig.status()?;
        if before.is_waiting {
            self.rig.await_swap()?;
        } else {
            self.rig.look(1)?;
        }
        let look = self.rig.look(1)?;
        let picture = look.picture(&self.rig.config, before.brightness);
        self.serving.save(|| drawing::enlarged(&picture, panel::LED_SIZE))?;
        if std::mem::take(&mut self.is_stale) {
            self.view.show(&format!(
                "{}\n{} frames dropped",
                drawing::in_terminal(&picture),
                before.dropped
            ))?;
        }
        Ok(look)
    }
}
