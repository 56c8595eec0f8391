//! Circuits that any design may use.
//!
//! Blocks pass data as a stream of `data`, `valid` and `ready`. An item moves on a clock edge at
//! which both are high. Once `valid` is high, it and `data` stay until then. A source that cannot
//! wait has no `ready`, and holds `valid` high for one cycle for each item.

mod bit_timer;
mod byte_queue;
pub(crate) mod i2c;
mod mailbox;
mod optional;
mod register;
mod reset_crossing;
mod spi_master;
mod spi_slave;
mod synchronizer;
mod uart_receiver;
mod uart_transmitter;

pub use byte_queue::ByteQueue;
pub use i2c::I2cMaster;
pub use mailbox::Mailbox;
pub use optional::Optional;
pub use register::Register;
pub use reset_crossing::ResetCrossing;
pub use spi_master::SpiMaster;
pub use spi_slave::SpiSlave;
pub use synchronizer::Synchronizer;
pub use uart_receiver::UartReceiver;
pub use uart_transmitter::UartTransmitter;

use rust_hdl::prelude::{Bits, Constant};

/// A constant from a number that the design's `Config` has already checked.
pub(crate) fn constant<const N: usize>(value: impl Into<u64>) -> Constant<Bits<N>> {
    Constant::new(Bits::from(value.into()))
}

/// `Self`, with the default value for each field in brackets.
macro_rules! with_defaults {
    ($([$($plain:ident),+],)+ $($field:ident $(: $value:expr)?),+ $(,)?) => {
        Self { $($field $(: $value)?,)+ $($($plain: Default::default(),)+)+ }
    };
}
pub(crate) use with_defaults;
