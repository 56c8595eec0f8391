use crate::{choices, options};

choices! {
    /// The linear image sensor.
    pub enum Sensor {
        /// Dynamax LIS-770i: 784 pixels, or 392 when they are binned.
        Lis770i = "lis770i",
        /// Hamamatsu S13131-512: 512 pixels.
        S13131 = "s13131",
    }
}

choices! {
    /// How the bridge reaches the host.
    pub enum Link {
        /// A serial line, 8N1.
        Uart = "uart",
        /// An FT221X USB chip on its FT1248 bus.
        Ft1248 = "ft1248",
    }
}

choices! {
    /// The data lines of the FT1248 bus.
    pub enum BusWidth {
        /// One line.
        One = "1",
        /// Two lines.
        Two = "2",
        /// Four lines.
        Four = "4",
        /// Eight lines.
        Eight = "8",
    }
}

choices! {
    /// How the sensor side says that a reply is ready.
    pub enum Ready {
        /// MISO goes high and then low while deselected, once for each reply.
        Miso = "miso",
        /// A fifth wire goes low, once for each byte.
        Wire = "wire",
    }
}

choices! {
    /// What follows from a frame whose end pulse is missing or misplaced.
    pub enum EndCheck {
        /// It is counted and delivered.
        Report = "report",
        /// It is counted and the capture fails.
        Strict = "strict",
    }
}

impl BusWidth {
    /// The number of lines.
    pub fn lines(self) -> u8 {
        match self {
            Self::One => 1,
            Self::Two => 2,
            Self::Four => 4,
            Self::Eight => 8,
        }
    }
}

/// Each option is declared once, for the whole design and for the half that it belongs to.
macro_rules! configs {
    (both { $($both:tt)* } sensor { $($sensor:tt)* } bridge { $($bridge:tt)* }) => {
        options! {
            /// The options of the whole spectrometer.
            pub struct Config { $($both)* $($sensor)* $($bridge)* }
        }
        options! {
            /// The options of the sensor side.
            pub struct SensorConfig { $($both)* $($sensor)* }
        }
        options! {
            /// The options of the bridge.
            pub struct BridgeConfig { $($both)* $($bridge)* }
        }
    };
}

configs! {
    both {
        /// The rate of `clock`.
        clock_hz: u32 = 50_000_000; 5_000_000..=200_000_000,
        /// How the sensor side says that a reply is ready: on MISO, or on a fifth wire.
        ready: Ready = Ready::Miso,
    }
    sensor {
        /// The image sensor.
        sensor: Sensor = Sensor::Lis770i,
        /// The sensor's clock, whose period is one tick. The ADC limits it to about 85 kHz.
        sensor_clock_hz: u32 = 50_000; 15_000..=2_000_000,
        /// The S13131's first pixel is sampled so many falling edges after ST falls.
        first_pixel_edge: u32 = 14; 12..=16,
        /// Whether a missing or misplaced end pulse is only counted, or fails the capture.
        end_check: EndCheck = EndCheck::Report,
        /// The end pulse starts so many falling edges after the last pixel is sampled.
        end_edge: u32 = 1; 0..=16,
    }
    bridge {
        /// The link to the host.
        link: Link = Link::Uart,
        /// The UART's rate.
        baud: u32 = 115_200; 1_200..=12_000_000,
        /// The data lines of the FT1248 bus.
        ft1248_width: BusWidth = BusWidth::Eight,
    }
}

impl Config {
    /// The clock cycles in one period of the sensor's clock, which is high for half of them.
    pub fn cycles_per_tick(&self) -> u32 {
        self.clock_hz / self.sensor_clock_hz.max(1) / 2 * 2
    }

    /// The fewest clock cycles that last `nanoseconds`.
    pub(super) fn cycles(&self, nanoseconds: u32) -> u32 {
        (u64::from(self.clock_hz) * u64::from(nanoseconds)).div_ceil(1_000_000_000) as u32
    }
}

/// A half's options to and from the whole's, in which those of the other half are the defaults.
macro_rules! half_of_config {
    ($half:ident: $($key:ident),+) => {
        impl From<Config> for $half {
            fn from(whole: Config) -> Self {
                Self { $($key: whole.$key),+ }
            }
        }

        impl From<$half> for Config {
            fn from(half: $half) -> Self {
                Self { $($key: half.$key,)+ ..Self::default() }
            }
        }
    };
}

half_of_config!(SensorConfig: clock_hz, ready, sensor, sensor_clock_hz, first_pixel_edge, end_check, end_edge);
half_of_config!(BridgeConfig: clock_hz, ready, link, baud, ft1248_width);
