//! The master of a TCSR bus, the register bus of the TOSCA-II firmware. An access takes one cycle.

use luxgate_sim::Time;

use crate::Rules;

/// What the master drives for one cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Request {
    /// The register's word address.
    pub index: u8,
    /// The data to write.
    pub data: u32,
    /// Which of its bytes count, from bit 0 up.
    pub byte_enables: u8,
    /// The write strobe.
    pub write: bool,
    /// The read strobe.
    pub read: bool,
}

impl Request {
    /// Reads a register. The write data and the byte enables are high, and must not matter.
    pub fn read(index: u8) -> Self {
        Self { index, data: u32::MAX, byte_enables: 0xF, write: false, read: true }
    }

    /// Writes a whole register.
    pub fn write(index: u8, data: u32) -> Self {
        Self { index, data, byte_enables: 0xF, write: true, read: false }
    }
}

/// What the target drives in the same cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Response {
    /// The register's value.
    pub data: u32,
    /// The access is accepted.
    pub acknowledge: bool,
    /// The access has failed.
    pub error: bool,
}

/// Checks each response.
#[derive(Clone, Debug, Default)]
pub struct Master {
    /// The checks.
    pub rules: Rules,
}

impl Master {
    /// Ends an access, and gives the data that was read.
    pub fn complete(&mut self, now: Time, response: Response) -> u32 {
        if !response.acknowledge {
            self.rules.broken(now, "ACK", "low", "high in the cycle of an access");
        }
        if response.error {
            self.rules.broken(now, "ERR", "high", "low");
        }
        response.data
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_acknowledge_and_an_error_are_reported() {
        for (acknowledge, error, broken) in
            [(true, false, None), (false, false, Some("ACK")), (true, true, Some("ERR"))]
        {
            let mut master = Master::default();
            assert_eq!(master.complete(Time::ZERO, Response { data: 7, acknowledge, error }), 7);
            assert!(master.rules.take().iter().map(|violation| violation.rule).eq(broken));
        }
    }
}
