use rust_hdl::prelude::{Block, Logic, Probe};

/// A circuit behind a trait object, so that one bench type serves many circuits.
#[doc(hidden)]
pub struct Boxed<B: ?Sized>(pub Box<B>);

impl<B: ?Sized> Logic for Boxed<B> {
    fn update(&mut self) {}
}

impl<B: Block + ?Sized> Block for Boxed<B> {
    fn connect_all(&mut self) {
        self.0.connect_all();
    }

    fn update_all(&mut self) {
        self.0.update_all();
    }

    fn has_changed(&self) -> bool {
        self.0.has_changed()
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.0.accept(name, probe);
    }
}
