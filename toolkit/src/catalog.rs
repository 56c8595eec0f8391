use anyhow::{Context, Result};

use crate::product::Entry;

/// The designs that a command line has.
///
/// ```no_run
/// use luxgate_toolkit::{Catalog, Product};
/// use rust_hdl::prelude::*;
///
/// fn main() -> std::process::ExitCode {
///     let product = Product::of("register", DFF::<Bit>::default).clock("clock", 50_000_000);
///     Catalog::default().with(product).main()
/// }
/// ```
#[derive(Default)]
pub struct Catalog(Vec<Entry>);

impl Catalog {
    /// Adds a design, in place of any that has its name.
    pub fn with(mut self, product: impl Into<Entry>) -> Self {
        let entry = product.into();
        self.0.retain(|other| other.name() != entry.name());
        self.0.push(entry);
        self
    }

    /// Its designs, in the order in which they were added.
    pub fn designs(&self) -> &[Entry] {
        &self.0
    }

    pub(crate) fn names(&self) -> Vec<&'static str> {
        self.0.iter().map(Entry::name).collect()
    }

    /// The design with this name, in any case.
    ///
    /// # Errors
    /// There is none.
    pub fn design(&self, name: &str) -> Result<&Entry> {
        let found = self.0.iter().find(|design| design.name().eq_ignore_ascii_case(name));
        found.with_context(|| {
            format!("there is no design {name:?}: the designs are {}", self.names().join(", "))
        })
    }
}
