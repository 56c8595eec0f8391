//! A chain of WS2812 LEDs.
