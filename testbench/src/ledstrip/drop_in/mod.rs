//! The LED bar as a drop-in for the VHDL entity that it replaces in an event receiver's firmware.

use anyhow::{Result, ensure};
use luxgate_hdl::Options;
use luxgate_hdl::ledstrip::{Config, Layout};

/// What the layout of 2021 adds to the shell.
const LATER_GENERICS: &str = ";
    PULSEID_WDOG_PER_MS_G : real                         := 12.0;
    VERSION_G             : std_logic_vector(27 downto 0) := (others => '0')";
const LATER_CHECKS: &str = r#"    require("PULSEID_WDOG_PER_MS_G", "watchdog_ms", integer'image(integer(PULSEID_WDOG_PER_MS_G)), "{watchdog_ms}");
    require("VERSION_G", "version", integer'image(to_integer(unsigned(VERSION_G))), "{version}");
"#;

pub fn files(config: &Config) -> Result<Vec<(String, String)>> {
    ensure!(!config.fixed_triggers, "the shell passes `ledTrig` on, so it needs --set fixed_triggers=false");
    let is_later = config.layout == Layout::Of2021;
    let package = if is_later { "Evr320StreamPkg" } else { "LedStripTcsrWrapperPkg" };
    let for_layout = |template: &str| {
        let text = template
            .replace("{package}", package)
            .replace("{address_top}", if is_later { "5" } else { "4" })
            .replace("{index_top}", if is_later { "3" } else { "2" })
            .replace("{later_generics}", if is_later { LATER_GENERICS } else { "" })
            .replace("{later_checks}", if is_later { LATER_CHECKS } else { "" });
        filled(&text, config)
    };
    Ok(vec![
        (format!("{package}.vhd"), for_layout(include_str!("package.vhd"))),
        ("LedStripTcsrWrapper.vhd".into(), for_layout(include_str!("shell.vhd"))),
    ])
}

/// The template, with each `{option}` as it was exported.
fn filled(template: &str, config: &Config) -> String {
    config.describe().into_iter().fold(template.into(), |text, option| {
        text.replace(
            &format!("{{{}}}", option.key),
            &option.number.map_or(option.value, |number| number.to_string()),
        )
    })
}
