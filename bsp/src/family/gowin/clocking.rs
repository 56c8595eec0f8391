//! Gowin's two kinds of PLL.

use crate::Result;
use crate::board::Oscillator;
use crate::family::interface::{PLL_CLOCK, gated};
use crate::family::pll::{Pll, Setting};

/// The oscillator's limits are what both Gowin (700 to 1400 MHz) and Apicula (800 to 1600) allow.
pub(super) const PLLA: Pll = Pll {
    input_dividers: 1..=64,
    multipliers: 2..=128,
    output_dividers: 1..=128,
    has_divider: |_| true,
    feeds_back_output: false,
    detector: 19e6..=81.25e6,
    oscillator: 800e6..=1400e6,
    best_oscillator: 1e9,
};

/// The limits that the GW1NR-9C and the GW2AR-18C both allow.
pub(super) const RPLL: Pll = Pll {
    input_dividers: 1..=64,
    multipliers: 1..=64,
    output_dividers: 2..=128,
    has_divider: |divider| divider.is_power_of_two() || divider % 16 == 0,
    feeds_back_output: true,
    detector: 3e6..=400e6,
    oscillator: 500e6..=1200e6,
    best_oscillator: 700e6,
};

pub(super) fn plla(clock: &Oscillator, hertz: u32) -> Result<String> {
    let Setting { input_divider, multiplier, output_divider, .. } = PLLA.solve(clock.hertz, hertz)?;
    let (input, output) = (clock.hertz / 1e6, f64::from(hertz) / 1e6);
    // Apicula needs a value for every output's divider, used or not.
    let unused: String =
        (1..7).map(|index| format!(",\n        .ODIV{index}_SEL(8), .CLKOUT{index}_EN(\"FALSE\")")).collect();
    Ok(gated(&format!(
        r#"    // {input} MHz / {input_divider} x {multiplier} / {output_divider} = {output} MHz
    PLLA #(
        .FCLKIN("{input}"), .IDIV_SEL({input_divider}), .FBDIV_SEL(1), .MDIV_SEL({multiplier}),
        .CLKFB_SEL("INTERNAL"), .SSC_EN("FALSE"),
        .ODIV0_SEL({output_divider}), .CLKOUT0_EN("TRUE"){unused}
    ) pll (
        .CLKIN(board_clock), .CLKOUT0({PLL_CLOCK}), .CLKFB(1'b0), .LOCK(locked),
        .RESET(1'b0), .RESET_I(1'b0), .RESET_O(1'b0), .PLLPWD(1'b0),
        .PSSEL(3'b0), .PSDIR(1'b0), .PSPULSE(1'b0),
        .SSCPOL(1'b0), .SSCON(1'b0), .SSCMDSEL(7'b0), .SSCMDSEL_FRAC(3'b0),
        .MDCLK(1'b0), .MDOPC(2'b0), .MDAINC(1'b0), .MDWDI(8'b0)
    );
"#
    )))
}

pub(super) fn rpll(clock: &Oscillator, hertz: u32, device: &str) -> Result<String> {
    let Setting { input_divider, multiplier, output_divider, .. } = RPLL.solve(clock.hertz, hertz)?;
    let (input, output) = (clock.hertz / 1e6, f64::from(hertz) / 1e6);
    Ok(gated(&format!(
        r#"    // {input} MHz / {input_divider} x {multiplier} = {output} MHz
    rPLL #(
        .DEVICE("{device}"), .FCLKIN("{input}"), .IDIV_SEL({}), .FBDIV_SEL({}), .ODIV_SEL({output_divider})
    ) pll (
        .CLKIN(board_clock), .CLKOUT({PLL_CLOCK}), .CLKFB(1'b0), .LOCK(locked), .RESET(1'b0), .RESET_P(1'b0),
        .FBDSEL(6'b0), .IDSEL(6'b0), .ODSEL(6'b0), .PSDA(4'b0), .DUTYDA(4'b0), .FDLY(4'b0)
    );
"#,
        input_divider - 1,
        multiplier - 1,
    )))
}

#[test]
fn the_pll_makes_exact_clocks_or_names_the_nearest() {
    let Setting { input_divider, multiplier, output_divider, .. } = PLLA.solve(50e6, 40_000_000).unwrap();
    assert_eq!([input_divider, multiplier, output_divider], [1, 20, 25]);
    let Setting { input_divider, multiplier, output_divider, .. } = RPLL.solve(27e6, 40_500_000).unwrap();
    assert_eq!([input_divider, multiplier, output_divider], [2, 3, 16]);
    // Only an oscillator of 1550 MHz would give this one.
    assert!(PLLA.solve(50e6, 62_000_000).unwrap_err().to_string().contains("the nearest is"));
    assert!(PLLA.solve(50e6, 40_000_100).unwrap_err().to_string().ends_with("the nearest is 40 MHz"));
    assert!(PLLA.solve(50e6, 1_000_000).unwrap_err().to_string().ends_with("the nearest is 6.25 MHz"));
}
