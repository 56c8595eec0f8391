//! The WS2812B ring.
