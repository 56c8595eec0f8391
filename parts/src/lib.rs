//! Models of chips and buses that check the circuit which drives them.
//!
//! A model is written from the part's data and shares no logic with any circuit. It sees only timed pin
//! changes, so it can be fed from a simulation or from a logic analyser's capture, and it reports each
//! rule that is broken in its [`Rules`]. One that listens has `observe(now, pins)`, to be called at each
//! change of its pins; the first call only gives the starting levels.
//!
//! These are ready to [attach](luxgate_sim::Bench::attach) to a bench: [`uart::Uart`], [`spi::Target`],
//! [`i2c::RegisterDevice`], [`stream::Source`], [`stream::Sink`], [`ws2812::Chain`] and [`hub75::Panel`].
//!
//! ```
//! use luxgate_parts::uart::{Receiver, Sender};
//! use luxgate_sim::Time;
//!
//! let (mut sender, mut receiver) = (Sender::new(9600.0), Receiver::new(9600.0));
//! receiver.observe(Time::ZERO, true);
//! sender.send(Time::ms(1), b"A");
//! while let now = sender.next_change() && let Some(level) = sender.advance(now) {
//!     receiver.observe(now, level);
//! }
//! receiver.observe(Time::ms(3), true);
//! assert_eq!(receiver.take(), [(Time::ms(1), b'A')]);
//! ```

pub mod evr;
pub mod ft221x;
pub mod hub75;
pub mod i2c;
pub mod lis770i;
pub mod ltc1864l;
pub mod optics;
pub mod pca9955b;
pub mod pi_spi;
mod rules;
pub mod s13131;
pub mod spi;
pub mod stream;
pub mod tcsr;
pub mod uart;
pub mod ws2812;

pub use rules::{Rules, Violation};
