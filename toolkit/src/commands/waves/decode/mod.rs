//! `waves decode`: the testbench's part models, fed from a file.

mod capture;
mod hub75;
mod i2c;
mod spi;
mod uart;
mod ws2812;

use anyhow::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    /// An SPI bus in any mode
    #[command(
        after_help = "Example:\n  luxgate waves decode spi capture.vcd --sclk D0 --mosi D1 --miso D2 --cs D3"
    )]
    Spi(spi::Args),
    /// An I2C bus
    #[command(
        after_help = "Example:\n  luxgate waves decode i2c capture.vcd --scl D0 --sda D1 --rate 100kHz"
    )]
    I2c(i2c::Args),
    /// A serial line
    #[command(after_help = "Example:\n  luxgate waves decode uart capture.vcd --rx D0 --baud 115200")]
    Uart(uart::Args),
    /// The data line of WS2812B or SK6812 LEDs
    #[command(after_help = "Example:\n  luxgate waves decode ws2812 capture.vcd --din D0 --part ws2812b-v5")]
    Ws2812(ws2812::Args),
    /// A HUB75 panel of any size
    #[command(
        after_help = "Example:\n  luxgate waves decode hub75 capture.vcd --rgb-top D0,D1,D2 --rgb-bottom D3,D4,D5 \\\n    --row D6,D7,D8,D9,D10 --clk D11 --latch D12 --oe D13"
    )]
    Hub75(hub75::Args),
}

pub fn run(command: &Command) -> Result<()> {
    match command {
        Command::Spi(args) => spi::run(args),
        Command::I2c(args) => i2c::run(args),
        Command::Uart(args) => uart::run(args),
        Command::Ws2812(args) => ws2812::run(args),
        Command::Hub75(args) => hub75::run(args),
    }
}
