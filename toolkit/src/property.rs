use rust_hdl::prelude::Block;

/// A claim about a circuit, for `prove`.
///
/// Its *harness* is a small circuit around the one that it speaks of, or that circuit itself. The
/// harness's inputs are free in every cycle. If it has several clocks, they are free too. Every
/// `assert!` in any of its blocks must hold, and so must these outputs, which are single bits that are
/// read before each edge:
///
/// | Name | Meaning |
/// |---|---|
/// | `assume_*` | Only runs in which it has always been high count |
/// | `assert_*` | It is always high |
/// | `cover_*` | It is high in some run, so the claim is not empty |
#[derive(Clone, Copy)]
pub struct Property {
    /// A name that is fit for a file.
    pub name: &'static str,
    /// The claim, in words.
    pub claim: &'static str,
    /// What it is proved of: which block, at which size.
    pub scope: &'static str,
    /// Builds the harness.
    pub harness: fn() -> Box<dyn Block + Send>,
    /// A bug on which the proof must fail: an instance's path in the harness, and a statement of
    /// it after the change, as `mutate` prints them.
    pub planted_bug: Option<(&'static str, &'static str)>,
}
