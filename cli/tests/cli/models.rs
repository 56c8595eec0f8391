//! A model's limits are its part's, whatever the circuit's options say.

use crate::support::Folder;

#[test]
fn the_leds_object_to_times_that_the_circuit_was_given() {
    let folder = Folder::new();
    let slow = "sim ring --set leds=2 --set zero_high_ns=600";
    assert!(folder.fails(slow).contains("high time of a zero"));
    assert_eq!(folder.json(&format!("{slow} --part 600,900,900,350,50"))["frames_shown"], 2);
    assert!(folder.fails("sim ring --set leds=2 --part ws2812b-v5").contains("low time of a one"));
    assert!(
        folder
            .fails("sim ring --set leds=2 --set baud=3M --fps 60000 --set latch_us=10")
            .contains("low time")
    );
    folder.refuses("sim ring --part 1,2,3", "T0H,T0L,T1H,T1L");
}

#[test]
fn the_panel_objects_to_too_little_blanking() {
    let folder = Folder::new();
    assert!(folder.fails("sim display --set blanking=1").contains("ghosting"));
    folder.run("sim display --set blanking=1 --panel-blanking 50ns");
}

#[test]
fn the_s13131_objects_to_being_read_at_another_edge() {
    let folder = Folder::new();
    let sim = "sim spectrometer-sensor --set sensor=s13131";
    for edge in [13, 15] {
        let moved = format!("{sim} --set first_pixel_edge={edge}");
        assert!(folder.fails(&moved).contains("image sensor: conversion"));
        assert_eq!(
            folder.json(&format!("{moved} --sensor-first-pixel {edge}"))["counts"],
            folder.json(sim)["counts"]
        );
    }
    let strict = format!("{sim} --set end_check=strict --set end_edge=3");
    folder.fails(&strict);
    folder.run(&format!("{strict} --sensor-end-edge 3"));
}

#[test]
fn an_i2c_address_may_be_binary_but_no_broadcast() {
    let folder = Folder::new();
    let address = |text: &str| {
        let options = folder.json(&format!("list ledstrip --set right_address={text}"))["options"].clone();
        options.as_array().unwrap().iter().find(|option| option["key"] == "right_address").unwrap()["value"]
            .clone()
    };
    assert_eq!(
        ["0000101", "0b101", "1100101", "101", "5"].map(address),
        ["0x05", "0x05", "0x65", "0x65", "0x05"]
    );
    folder.refuses("list ledstrip --set right_address=0101", "seven binary digits");
    for setting in ["right_address=0", "left_address=0x70", "right_address=1110110"] {
        folder.refuses(&format!("list ledstrip --set {setting}"), "broadcast");
    }
}
