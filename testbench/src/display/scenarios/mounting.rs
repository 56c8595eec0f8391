//! The options for other panels and other ways of mounting them.

use image::{RgbImage, imageops};
use luxgate_hdl::Options;
use luxgate_hdl::display::Config;
use luxgate_sim::Setup;
use luxgate_toolkit::io::panel;
use luxgate_toolkit::{Result, Rig, scenarios};
use rand::Rng;

use crate::display::rig::{Control, DisplayRig, FRAME, Planes};

scenarios! {
    lockstep: [],
    jit: [the_picture_is_turned_and_mirrored_at_each_clock, the_first_register_takes_any_word],
}

fn rig(setup: &Setup, options: &[(&str, &str)]) -> Result<DisplayRig> {
    let mut config = Config::default();
    options.iter().try_for_each(|(key, value)| config.set(key, value))?;
    DisplayRig::new(&config, setup)
}

fn the_picture_is_turned_and_mirrored_at_each_clock(setup: &Setup) -> Result {
    let mut rng = setup.rng();
    let sent = RgbImage::from_fn(64, 64, |_, _| [(); 3].map(|()| 255 * u8::from(rng.r#gen::<bool>())).into());
    let planes = Planes::from_fn(|plane, x, y| sent[(x as u32, y as u32)][plane] > 0);
    let turns =
        [sent.clone(), imageops::rotate90(&sent), imageops::rotate180(&sent), imageops::rotate270(&sent)];
    let mut clocks = ["20MHz", "10MHz", "5MHz"].into_iter().cycle();
    for (degrees, turned) in ["0", "90", "180", "270"].into_iter().zip(turns) {
        for (mirror, expected) in [("true", imageops::flip_horizontal(&turned)), ("false", turned)] {
            let clock = clocks.next().unwrap_or_default();
            let mut rig = rig(setup, &[("rotate", degrees), ("mirror", mirror), ("panel_clock_hz", clock)])?;
            rig.show(&planes, Control::still(200))?;
            rig.settle()?;
            rig.run_for(FRAME)?;
            let mut seen = panel::as_mounted(&mut rig.panel().light);
            seen.iter_mut().for_each(|level| *level = 255 * u8::from(*level > 0));
            assert!(seen == expected, "rotate={degrees} mirror={mirror} at {clock}");
        }
    }
    Ok(())
}

fn the_first_register_takes_any_word(setup: &Setup) -> Result {
    let mut rig = rig(setup, &[("panel", "fm6126a"), ("register_word", "0x37E0")])?;
    rig.settle()?;
    assert_eq!(rig.panel().registers(), [Some(0x37E0), Some(0x0040), None]);
    Ok(())
}
