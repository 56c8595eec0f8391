//! The command set. Both halves' decoders are built from it, and the manual is tested against it.

use rust_hdl::prelude::*;

macro_rules! commands {
    ($( $(#[doc = $doc:literal])+ $name:ident = $code:literal, $arguments:expr, $reply:expr; )+) => {
        /// What a host can ask. A field such as `ticks:2` has two bytes, the high one first.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, LogicState)]
        #[non_exhaustive]
        pub enum Command {
            /// Any code that is no command. It takes no arguments and is refused.
            Unknown,
            $( $(#[doc = $doc])+ $name, )+
        }

        impl Command {
            /// Every command, with its code.
            pub const CODES: &[(u8, Self)] = &[$( ($code, Self::$name) ),+];

            /// The fields that follow the code.
            pub fn arguments(self) -> &'static [&'static str] {
                match self {
                    Self::Unknown => &[],
                    $( Self::$name => &$arguments, )+
                }
            }

            /// The fields that follow the reply's status. A frame's pixels come after them.
            pub fn reply(self) -> &'static [&'static str] {
                match self {
                    Self::Unknown => &[],
                    $( Self::$name => &$reply, )+
                }
            }
        }
    };
}

const SENSOR_CONFIG: [&str; 3] = ["binning", "gain", "row_bitmap"];
const SEARCH: [&str; 6] =
    ["max_tries", "start_pixel:2", "stop_pixel:2", "target:2", "target_tolerance:2", "max_exposure:2"];

commands! {
    /// Does nothing, and has no reply at all.
    Null = 0x00, [], [];
    /// Reads the bridge's LED.
    GetBridgeLed = 0x01, ["led"], ["state"];
    /// Sets the bridge's LED.
    SetBridgeLed = 0x02, ["led", "state"], [];
    /// Reads one of the sensor side's LEDs.
    GetSensorLed = 0x03, ["led"], ["state"];
    /// Sets one of the sensor side's LEDs.
    SetSensorLed = 0x04, ["led", "state"], [];
    /// Reads what the LIS-770i is programmed with.
    GetSensorConfig = 0x07, [], SENSOR_CONFIG;
    /// Programs the LIS-770i.
    SetSensorConfig = 0x08, SENSOR_CONFIG, [];
    /// Reads the exposure.
    GetExposure = 0x09, [], ["exposure:2"];
    /// Sets the exposure.
    SetExposure = 0x0A, ["exposure:2"], [];
    /// Takes a frame.
    CaptureFrame = 0x0B, [], ["num_pixels:2"];
    /// Searches for the exposure that brings the highest pixel to a target.
    AutoExposure = 0x0C, [], ["success", "iterations"];
    /// Reads the settings of that search.
    GetAutoExposeConfig = 0x0D, [], SEARCH;
    /// Changes the settings of that search.
    SetAutoExposeConfig = 0x0E, SEARCH, [];
    /// Tells which sensor the gateware is built for.
    GetSensorHash = 0x0F, [], ["hash:3"];
    /// Enters or leaves the LIS-770i's power-down.
    SetPowerDown = 0x20, ["on"], [];
    /// Makes one count of the exposure 1 or 10 ticks.
    SetExposureScale = 0x21, ["scale"], [];
    /// Reads the number of frames whose end pulse was missing or misplaced.
    GetEndErrors = 0x22, [], ["frames:2"];
}

fn bytes_in(fields: &[&str]) -> usize {
    let bytes = |field: &&str| field.split_once(':').and_then(|(_, bytes)| bytes.parse().ok()).unwrap_or(1);
    fields.iter().map(bytes).sum()
}

impl Command {
    /// The command that has this code.
    pub fn from_code(code: u8) -> Self {
        Self::CODES.iter().find(|entry| entry.0 == code).map_or(Self::Unknown, |entry| entry.1)
    }

    /// Its code. That of `Unknown` is one of the many that are no command.
    pub fn code(self) -> u8 {
        Self::CODES.iter().find(|entry| entry.1 == self).map_or(0xFF, |entry| entry.0)
    }

    /// The number of bytes in [`arguments`](Self::arguments).
    pub fn argument_bytes(self) -> usize {
        bytes_in(self.arguments())
    }

    /// The number of bytes in [`reply`](Self::reply).
    pub fn reply_bytes(self) -> usize {
        bytes_in(self.reply())
    }

    /// Whether the bridge passes it to the sensor side, whose status then follows the bridge's own.
    pub fn is_relayed(self) -> bool {
        !matches!(self, Self::Unknown | Self::Null | Self::GetBridgeLed | Self::SetBridgeLed)
    }
}
