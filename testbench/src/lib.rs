//! Pin-level part models, rigs and scenarios for Luxgate's designs.
