use crate::spectrometer::Sensor;

/// What the circuits other than its driver need to know of a sensor.
pub(super) struct Profile {
    /// Unbinned, and binned.
    pub pixels: [u16; 2],
    /// The first pixel that an auto-exposure window may hold: unbinned, and binned.
    pub first_lit: [u16; 2],
    /// A capture raises a shorter exposure to this.
    pub least_exposure: u16,
    /// Auto-exposure halves the exposure no further than this.
    pub search_floor: u16,
    /// The reply to `GetSensorHash`.
    pub hash: u32,
    /// It has binning, gain, rows and a power-down.
    pub is_programmable: bool,
}

impl Sensor {
    pub(super) fn profile(self) -> Profile {
        match self {
            Self::Lis770i => Profile {
                pixels: [784, 392],
                first_lit: [14, 7],
                least_exposure: 0,
                search_floor: 5,
                hash: 0x35_1E_A9,
                is_programmable: true,
            },
            Self::S13131 => Profile {
                pixels: [512, 512],
                first_lit: [1, 1],
                least_exposure: 9,
                search_floor: 9,
                hash: 0x91_D3_18,
                is_programmable: false,
            },
        }
    }
}
