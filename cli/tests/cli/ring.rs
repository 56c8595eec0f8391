//! The WS2812B ring on the command line.
