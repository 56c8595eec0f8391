//! Skips the cycles in which hardware only waits or counts, with exactly the results of running them.
//!
//! # Why it is exact
//!
//! Let `F` be the function from one cycle's state to the next, with the inputs held. Suppose that the
//! last cycle changed only some counters, by the steps `d`, and left the state `S`. If
//!
//! ```text
//! F(S + n d) = S + (n + 1) d      for every n from 0 to R,
//! ```
//!
//! then by induction the state after `R + 1` cycles is `S + (R + 1) d`, and one multiplication gets there.
//!
//! The *scout* finds such an `R`. It is the cycle's own program, run on `S` with nothing stored, in
//! which each word `w` also has a slope, so that its value in cycle `n` is `w + n slope`:
//!
//! | Operation | Slope | `R` is lowered so that |
//! |---|---|---|
//! | A counter | Its step | |
//! | Any other register, an input, a constant | 0 | |
//! | `a + b`, `a - b` | The sum, the difference | |
//! | `a & 0b0111` | That of `a` | The result does not wrap round |
//! | A multiplexer | That of the chosen operand | |
//! | `a == b`, `a < b`, a `match` on `a` | 0 | `a - b` does not reach or pass zero |
//! | `a >> k`, `a & 0b1100` | 0 | No carry reaches the bits that are kept |
//! | Anything else, such as a RAM's address | 0 | It is 0 unless no operand moves |
//!
//! So every branch goes the same way in all those cycles, and each word follows its line. It remains
//! to check, once, that each counter's next value is its own plus its step, with that step as its slope,
//! and that nothing else is changed. The watched words, among them the assertions' verdict, are
//! scouted too and must not move. Waveforms, probes and coverage are only watched words and registers,
//! so they need no rule of their own.
//!
//! With several clocks, a register that another clock's logic reads never counts as a counter. Each
//! domain then sees the others stand still, so all can jump at once, up to the earliest of their
//! limits. Any other change in one domain makes all of them scout again.
//!
//! Skipping is not tried where logic reads a clock's level or makes a clock, or in a circuit so large
//! that it is compiled in pieces.
//!
//! # When it pays
//!
//! A cycle that looks for a chance to skip costs more than a plain one, so there is an account of
//! *fuel*, in halves of a plain cycle. Looking and scouting spend it, and skipping earns it. When it
//! runs out, plain cycles run for a while before the next try. A circuit that is always busy does not
//! even pay for compiling the scout, since a [`Survey`] must first find it mostly quiet.

mod control;
mod counters;
mod scout;
mod survey;

pub(super) use counters::Counters;
use survey::SAMPLE_CYCLES;
pub(super) use survey::Survey;

/// The words of the state through which the machine code and the scheduler talk, from `Layout::leap` on.
const FUEL: usize = 0;
/// For how many more cycles the counters are known to keep their steps.
const STEADY_CYCLES: usize = 1;
/// Not zero if anything but a counter has changed since it was cleared.
const DISTURBED: usize = 2;
/// Each register's step follows.
pub(super) const STEPS: usize = 3;

/// A run of fewer cycles has too little to skip.
const BRIEF_CYCLES: u64 = 3;
const CYCLE_COST: i64 = 1;
const SCOUT_COST: i64 = 6;
/// Bounds what a busy spell can waste of what an idle one has saved.
const MAX_FUEL: i64 = 20_000;
/// A failed try wastes 300 cycles' time, which is 2 % of the plain cycles that follow it.
const TRIAL_FUEL: u64 = 600;
const REST_CYCLES: u64 = 16_384;
/// The first try waits for about as many cycles as take the time to compile the scout.
const WARM_UP_CYCLES: u64 = 500_000;
