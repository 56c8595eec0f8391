//! The spectrometer's scenarios. Most run on the whole design and on a half, with a stand-in for
//! the other half.

mod commands;
mod frames;
mod host_link;
mod search;
mod sensors;
mod spi_link;
mod timing;

use luxgate_hdl::Options;
use luxgate_hdl::spectrometer::{Config, Link, Ready, Sensor};
use luxgate_sim::Setup;

use crate::spectrometer::rig::{Kit, Wired};
use luxgate_parts::optics::Light;
use luxgate_toolkit::Result;
use luxgate_toolkit::Scenario;

/// Makes a module of scenarios from those that take any circuit.
macro_rules! on_circuit {
    (
        $module:ident, $circuit:ident,
        lockstep: [$($short_file:ident::$short:ident),* $(,)?],
        jit: [$($long_file:ident::$long:ident),* $(,)?] $(,)?
    ) => {
        mod $module {
            use luxgate_hdl::spectrometer::$circuit;
            use luxgate_sim::Setup;

            $( fn $short(setup: &Setup) -> luxgate_toolkit::Result { super::$short_file::$short::<$circuit>(setup) } )*
            $( fn $long(setup: &Setup) -> luxgate_toolkit::Result { super::$long_file::$long::<$circuit>(setup) } )*

            luxgate_toolkit::scenarios! { lockstep: [$($short),*], jit: [$($long),*] }
        }
    };
}

/// The same, with the scenarios added that every circuit which drives a sensor has.
macro_rules! with_sensor {
    ($module:ident, $circuit:ident, lockstep: $short:tt, jit: [$($own:tt)*] $(,)?) => {
        on_circuit! {
            $module, $circuit,
            lockstep: $short,
            jit: [
                commands::the_power_up_settings_are_the_kits,
                commands::each_argument_is_held_to_its_limits,
                commands::the_s13131_has_no_registers,
                commands::random_commands_are_answered_as_in_software,
                commands::the_sensor_leds_show_work_and_success,
                frames::each_value_arrives_at_its_own_index,
                frames::the_integration_time_is_exact,
                frames::the_default_rates_keep_every_parts_timing,
                frames::a_missing_sensor_gives_an_error_and_the_next_command_works,
                frames::a_wrong_end_pulse_is_counted_and_fails_only_if_strict,
                sensors::the_lis770i_holds_what_was_set,
                sensors::the_lis770i_sleeps_and_is_programmed_again,
                sensors::a_late_sync_is_followed_for_16_ticks,
                sensors::the_s13131_may_be_read_an_edge_earlier,
                search::each_kind_of_search_goes_as_in_software,
                search::the_limits_of_a_search_hold,
                timing::each_pixel_is_converted_and_read_at_fixed_times,
                $($own)*
            ],
        }
    };
}

with_sensor! {
    whole, Spectrometer,
    lockstep: [
        commands::a_short_session_is_answered,
        search::a_dim_frame_scales_the_exposure,
    ],
    jit: [
        host_link::the_bridge_led_is_set_and_read,
        host_link::every_bus_width_carries_commands_and_flushes,
        host_link::a_host_that_stalls_loses_no_byte,
        host_link::commands_may_come_back_to_back_or_in_pieces,
        host_link::the_uart_queues_512_bytes,
        host_link::noise_on_the_uart_adds_no_byte,
        host_link::the_light_is_on_for_measurements_only,
        timing::the_uart_answers_a_fixed_time_after_the_middle_of_the_stop_bit,
        spi_link::a_command_takes_the_time_of_its_bytes_on_the_link,
    ],
}

with_sensor! {
    sensor_side, SensorSide,
    lockstep: [
        commands::a_short_session_is_answered,
        frames::one_frame_is_taken_and_sent,
    ],
    jit: [
        spi_link::miso_is_driven_only_from_a_request_to_its_reply,
        spi_link::miso_is_high_for_10_us_after_the_last_of_several_requests,
        spi_link::a_deselection_drops_a_fragment_and_ends_a_reply,
        spi_link::a_reply_waits_for_the_end_of_a_request,
        spi_link::twenty_four_bytes_queue_behind_a_command,
    ],
}

on_circuit! {
    bridge, Bridge,
    lockstep: [
        commands::a_short_session_is_answered,
        host_link::the_bridge_led_is_set_and_read,
        host_link::every_bus_width_carries_commands_and_flushes,
    ],
    jit: [
        commands::the_power_up_settings_are_the_kits,
        commands::each_argument_is_held_to_its_limits,
        commands::the_s13131_has_no_registers,
        commands::random_commands_are_answered_as_in_software,
        frames::each_value_arrives_at_its_own_index,
        frames::the_default_rates_keep_every_parts_timing,
        host_link::a_host_that_stalls_loses_no_byte,
        host_link::commands_may_come_back_to_back_or_in_pieces,
        host_link::the_uart_queues_512_bytes,
        host_link::noise_on_the_uart_adds_no_byte,
        host_link::the_light_is_on_for_measurements_only,
        timing::the_uart_answers_a_fixed_time_after_the_middle_of_the_stop_bit,
        spi_link::only_the_sensor_sides_commands_are_relayed,
    ],
}

/// What happens on the link between the halves does not show at the whole design's pins, so it also has
/// the scenarios of each half that are about that link.
pub fn of_whole() -> Vec<Scenario> {
    let on_the_link = [
        "miso_is_driven_only_from_a_request_to_its_reply",
        "miso_is_high_for_10_us_after_the_last_of_several_requests",
        "a_deselection_drops_a_fragment_and_ends_a_reply",
        "a_reply_waits_for_the_end_of_a_request",
        "twenty_four_bytes_queue_behind_a_command",
        "a_short_session_is_answered",
        "only_the_sensor_sides_commands_are_relayed",
        "the_light_is_on_for_measurements_only",
    ];
    let of_halves = sensor_side::SCENARIOS.iter().chain(bridge::SCENARIOS);
    whole::SCENARIOS
        .iter()
        .chain(of_halves.filter(|scenario| on_the_link.contains(&scenario.name)))
        .copied()
        .collect()
}

pub fn of_sensor_side() -> Vec<Scenario> {
    sensor_side::SCENARIOS.to_vec()
}

pub fn of_bridge() -> Vec<Scenario> {
    bridge::SCENARIOS.to_vec()
}

/// The slowest clock, with which a tick of 20 us takes only 100 cycles, and a UART to match.
pub fn quick(change: impl FnOnce(&mut Config)) -> Config {
    let mut config = Config::default();
    (config.clock_hz, config.baud) = (5_000_000, 400_000);
    change(&mut config);
    config
}

/// The first two already hold both links and both ready signals.
const LINKS: [(Link, Ready); 4] = [
    (Link::Uart, Ready::Miso),
    (Link::Ft1248, Ready::Wire),
    (Link::Uart, Ready::Wire),
    (Link::Ft1248, Ready::Miso),
];

/// Runs `test` with each of `links` that makes a difference to the circuit.
fn on_links<B: Wired>(
    setup: &Setup,
    sensor: Sensor,
    links: &[(Link, Ready)],
    mut test: impl FnMut(&mut Kit<B>) -> Result,
) -> Result {
    let mut tried = Vec::new();
    for &(link, ready) in links {
        let config = quick(|config| (config.sensor, config.link, config.ready) = (sensor, link, ready));
        let options = B::Config::from(config.clone()).describe();
        if !tried.contains(&options) {
            tried.push(options);
            test(&mut Kit::with(&config, setup)?)?;
        }
    }
    Ok(())
}

fn bytes(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).expect("the scenario's bytes are hex")
}

/// Sends each request and compares its reply, both in hex.
fn talk<B: Wired>(kit: &mut Kit<B>, exchanges: &[(&str, &str)]) -> Result {
    for (request, reply) in exchanges {
        assert_eq!(
            hex::encode(kit.ask(&bytes(request))?),
            hex::encode(bytes(reply)),
            "the reply to {request}"
        );
    }
    Ok(())
}

/// Lights each pixel differently, and returns the frame that a millisecond of it gives.
fn light_each_pixel<B: Wired>(kit: &mut Kit<B>, pixels: usize) -> Vec<u16> {
    // A step that shares no factor with the range repeats no value, and stirs every bit.
    let signal = |index: usize| ((index + 1) * 40_503 % 64_536) as u16;
    kit.array().light = Light::new((0..pixels).map(|index| signal(index).into()));
    let blind = if pixels == 512 { 0 } else { pixels / 56 };
    (0..pixels).map(|index| if index < blind { 1000 } else { 1000 + signal(index) }).collect()
}
