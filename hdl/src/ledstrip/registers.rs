//! The register map. The decoder, the test rig, the C header and the JSON file all come from here.

/// A 32-bit register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Register {
    /// Its name, in capitals.
    pub name: &'static str,
    /// Its word address, on `tcsr_add`.
    pub index: u8,
    /// Whether a write changes it.
    pub is_writable: bool,
    /// What it holds.
    pub meaning: &'static str,
    /// Its fields, highest first. A register with none is one number.
    pub fields: &'static [Field],
}

/// Some neighbouring bits of a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// Its name, in capitals.
    pub name: &'static str,
    /// Its lowest bit.
    pub shift: u8,
    /// The number of its bits.
    pub width: u8,
    /// What it does.
    pub meaning: &'static str,
}

impl Field {
    /// Its bits, in place.
    pub const fn mask(&self) -> u32 {
        u32::MAX >> (32 - self.width) << self.shift
    }

    /// Its value in `word`.
    pub const fn get(&self, word: u32) -> u32 {
        (word & self.mask()) >> self.shift
    }

    /// `word` with as much of `value` as fits in this field.
    pub const fn set(&self, word: u32, value: u32) -> u32 {
        word & !self.mask() | value << self.shift & self.mask()
    }
}

macro_rules! register_map {
    ($(
        $index:literal $name:ident, writable: $is_writable:literal, $meaning:literal
        { $( [$high:literal : $low:literal] $field:ident $field_meaning:literal )* }
    )+) => {
        $(
            #[doc = concat!($meaning, ".")]
            pub const $name: Register = Register {
                name: stringify!($name),
                index: $index,
                is_writable: $is_writable,
                meaning: $meaning,
                fields: &[$( $field ),*],
            };
            $(
                #[doc = concat!("In [`", stringify!($name), "`]. ", $field_meaning, ".")]
                pub const $field: Field =
                    Field { name: stringify!($field), shift: $low, width: $high + 1 - $low, meaning: $field_meaning };
            )*
        )+

        /// Every register, by index.
        pub const MAP: &[Register] = &[$( $name ),+];
    };
}

register_map! {
    0 CONTROL, writable: true, "Settings" {
        [31:24] DIVIDER "The SCL divider code, which applies from the next update"
        [23:20] TRIGGER "The bit of `led_trig` that releases an ID"
        [19:19] SPARE "Stored, with no effect"
        [18:18] MARKER "Shift the code up by one LED, and add the marker mask"
        [17:17] BINARY "Show the ID in binary, not in Gray code"
        [16:16] RESET "Hold all but registers 0 and 1 in reset"
        [15:8] PWM "The duty cycle of every LED"
        [7:0] IREF "The current of every LED"
    }
    1 MARKER_MASK, writable: true, "The LEDs that are lit whenever the marker is on" {}
    2 ARBITRATION_LOST, writable: false, "Counts transactions that were lost to another master" {}
    3 NOT_ACKNOWLEDGED, writable: false, "Counts sent bytes that were not acknowledged" {}
    4 READ_BACK_ERRORS, writable: false, "Counts LED bytes that were read back wrong, or not at all" {}
    5 STATUS, writable: false, "The present state" {
        [20:20] BUSY "An update is due or running, or the block is held in reset"
        [11:11] SDA "The level of SDA, after the input filter"
        [10:10] SCL "The level of SCL, after the input filter"
    }
    6 SKIPPED_IDS, writable: false, "Counts released IDs that were passed over for a newer one" {}
    7 TIME_OUTS, writable: false, "Counts updates that were abandoned because a line stayed low" {}
}

const fn read_only(index: u8, name: &'static str, meaning: &'static str) -> Register {
    Register { name, index, is_writable: false, meaning, fields: &[] }
}

/// Only in [`MAP_2021`].
pub const VERSION: Register = read_only(0, "VERSION", "The `version` option in bits 31:4, and 0 below");
/// Only in [`MAP_2021`].
pub const SEQUENCE_ERRORS: Register =
    read_only(6, "SEQUENCE_ERRORS", "Counts IDs that are not the one before plus 1");
/// Only in [`MAP_2021`].
pub const WATCHDOG_ERRORS: Register =
    read_only(7, "WATCHDOG_ERRORS", "Counts each `watchdog_ms` that passes with no ID");
/// Only in [`MAP_2021`].
pub const RECEIVED_IDS: Register = read_only(8, "RECEIVED_IDS", "Counts complete IDs, whatever the trigger");
/// Only in [`MAP_2021`].
pub const STREAM_ERRORS: Register =
    read_only(9, "STREAM_ERRORS", "Counts IDs that were discarded because a byte was missing or came twice");

/// Every register with `layout=2021`, by index.
pub const MAP_2021: &[Register] = &[
    VERSION,
    Register { index: 1, ..CONTROL },
    Register { index: 2, ..MARKER_MASK },
    Register { index: 3, ..ARBITRATION_LOST },
    Register { index: 4, ..NOT_ACKNOWLEDGED },
    Register { index: 5, ..READ_BACK_ERRORS },
    SEQUENCE_ERRORS,
    WATCHDOG_ERRORS,
    RECEIVED_IDS,
    STREAM_ERRORS,
    Register { index: 10, ..STATUS },
    Register { index: 11, ..SKIPPED_IDS },
    Register { index: 12, ..TIME_OUTS },
];
