//! `sim` and `serve` for the spectrometer and its halves.

use std::fs::{File, OpenOptions};
use std::io::{Read, Write};
use std::process::Command as Process;
use std::time::Duration;

use luxgate_hdl::spectrometer::Command;
use serde_json::{Value, json};

use crate::support::{Folder, python, repository, succeeds};

/// The slowest clock, which makes for the shortest run.
const QUICK: &str = "--set clock_hz=5MHz --set baud=400000";

fn counts(summary: &Value) -> Vec<u64> {
    serde_json::from_value(summary["counts"].clone()).unwrap()
}

/// A light file in which pixel `n` gains `10 n` counts a millisecond.
fn ramp(pixels: u64) -> String {
    (1..=pixels).fold("pixel,light\n".into(), |text, pixel| text + &format!("{pixel},{}\n", 10 * pixel))
}

#[test]
fn the_built_in_light_is_plotted_and_saved() {
    let folder = Folder::new();
    let text = folder.run("sim spectrometer --png plot.png --csv spectrum.csv");
    assert!(
        text.contains("49152 ┤") && text.contains('█') && text.contains("42489 counts at pixel 185"),
        "{text}"
    );
    let table = folder.read("spectrum.csv");
    assert!(table.starts_with("pixel,counts\n1,1000\n") && table.contains("\n185,42489\n"));
    assert_eq!(table.lines().count(), 393);
    let picture = folder.picture("plot.png");
    let top = picture.enumerate_pixels().find(|(_, _, colour)| colour.0 == [20, 90, 200]).unwrap();
    assert_eq!((top.0, top.1), (64 + 184 * 784 / 391, 352 - 42_489 * 320 / 65_536));
}

#[test]
fn each_half_gives_the_spectrum_of_the_whole() {
    let folder = Folder::new();
    let [whole, sensor, bridge] = ["spectrometer", "spectrometer-sensor", "spectrometer-bridge"]
        .map(|design| folder.json(&format!("sim {design} --set clock_hz=5MHz --gain 2.5 --auto")));
    assert_eq!(whole["auto_exposure"]["success"], true);
    assert!((43_143..=49_697).contains(&whole["peak_counts"].as_u64().unwrap()));
    assert!(counts(&whole) == counts(&sensor) && counts(&whole) == counts(&bridge));
}

#[test]
fn a_light_file_has_one_row_for_each_pixel() {
    let folder = Folder::new();
    for (pixels, blind, flags) in [(392, 7, ""), (784, 14, ""), (512, 0, "--set sensor=s13131")] {
        folder.write("light.csv", ramp(pixels));
        let summary = folder.json(&format!("sim spectrometer light.csv {QUICK} --exposure-ms 2.5 {flags}"));
        let expected = (1..=pixels).map(|pixel| if pixel > blind { 1000 + 25 * pixel } else { 1000 });
        assert_eq!((counts(&summary), &summary["exposure_ms"]), (expected.collect(), &json!(2.5)));
    }
}

#[test]
fn a_long_exposure_uses_the_scale_and_noise_follows_the_seed() {
    let run = |flags: &str| Folder::new().json(&format!("sim spectrometer {QUICK} {flags}"));
    assert_eq!(run("--exposure-ms 1400")["exposure_ticks"], 70_000);
    let [first, again, other] = [1, 1, 2].map(|seed| counts(&run(&format!("--noise 50 --seed {seed}"))));
    assert!(first == again && first != other);
}

#[test]
fn bad_input_gets_one_line() {
    let folder = Folder::new();
    folder.write("short.csv", ramp(100));
    folder.write("light.csv", ramp(392));
    for (arguments, cause) in [
        ("short.csv", "it has 100 rows of numbers, but this sensor needs 392 or 784"),
        ("none.csv", "cannot read none.csv"),
        ("light.csv --csv light.csv", "it is an input of this command"),
        ("--exposure-ms 0.001", "is exposed for 20 us to 13.107 s"),
        ("--exposure-ms 1e300", "is exposed for 20 us to 13.107 s"),
        ("--exposure-ms 0.1 --set sensor=s13131", "is exposed for 180 us"),
        ("--exposure-ms nan", "give a number above 0"),
        ("--exposure-ms 1 --auto", "cannot be used with"),
        ("--gain 4 --set sensor=s13131", "has no binning and no gain"),
        ("--set sensor_clock_hz=200kHz", "the ADC needs 5.74 us"),
        ("--set baud=12000000", "option `baud` cannot be met"),
        ("--set ft1248_width=3", "it takes 1, 2, 4 or 8"),
    ] {
        folder.refuses(&format!("sim spectrometer {arguments}"), cause);
    }
    folder.refuses("serve spectrometer --port light.csv", "light.csv already exists");
    folder.refuses("serve spectrometer-sensor --port port", "has no host link");
    assert_eq!(folder.read("light.csv"), ramp(392));
}

#[test]
fn an_export_has_the_ports_of_its_own_link_only() {
    let ports = |design: &str, flags: &str| {
        let folder = Folder::new();
        folder.run(&format!("export {design} --out . {flags}"));
        let text = folder.read(&format!("{design}.v"));
        let header = text.split(&format!("module luxgate_{} (", design.replace('-', "_"))).nth(1).unwrap();
        let ports = header.split(");").next().unwrap().split(',');
        Vec::from_iter(ports.filter_map(|port| port.split_whitespace().last())).join(" ")
    };
    let head = "sensor_clk sensor_start pix_select sensor_sync adc_conv adc_sck adc_sdo";
    assert_eq!(
        ports("spectrometer", ""),
        format!("clock rx tx {head} light bridge_led sensor_led0 sensor_led1")
    );
    assert_eq!(
        ports("spectrometer-sensor", ""),
        format!("clock sck mosi ss_n miso_out miso_oe {head} sensor_led0 sensor_led1")
    );
    assert_eq!(
        ports("spectrometer-bridge", "--set link=ft1248 --set ready=wire"),
        "clock ft_sclk ft_cs_n ft_miso ft_data_in ft_data_out ft_data_oe sck mosi ss_n miso ready_n light bridge_led"
    );
}

#[test]
fn the_manual_lists_the_command_set() {
    let manual = std::fs::read_to_string(repository("docs/spectrometer.md")).unwrap();
    let rows = manual.lines().skip_while(|line| !line.starts_with("| Code |")).skip(2);
    let cells =
        |row: &str| Vec::from_iter(row.split('|').skip(1).take(4).map(|cell| cell.trim().replace('`', "")));
    let listed: Vec<_> = rows.take_while(|line| !line.is_empty()).map(cells).collect();
    let row = |&(code, command): &(u8, Command)| {
        [
            format!("{code:02X}"),
            format!("{command:?}"),
            command.arguments().join(", "),
            command.reply().join(", "),
        ]
    };
    assert_eq!(listed, Vec::from_iter(Command::CODES.iter().map(row)));
}

fn open_port(folder: &Folder) -> File {
    OpenOptions::new().read(true).write(true).open(folder.path("port")).unwrap()
}

fn ask(port: &mut File, request: &[u8], length: usize) -> Vec<u8> {
    let mut reply = vec![0; length];
    port.write_all(request).unwrap();
    port.read_exact(&mut reply).unwrap();
    reply
}

#[test]
fn the_port_is_raw_outlives_its_clients_and_goes_on_exit() {
    for flags in ["--set baud=9600", "--set link=ft1248 --set ready=wire"] {
        let folder = Folder::new();
        let server =
            folder.serve(&format!("spectrometer --port port --set clock_hz=5MHz --png plot.png {flags}"));
        let dark = folder.picture("plot.png");
        // A terminal that was not raw would act on each of these bytes.
        for exposure in [[0x0D, 0x0A], [0x03, 0x11], [0x13, 0x7F], [0x00, 0x32]] {
            assert_eq!(ask(&mut open_port(&folder), &[0x0A, exposure[0], exposure[1]], 2), [0, 0]);
            assert_eq!(ask(&mut open_port(&folder), &[0x09], 4)[2..], exposure);
        }
        let mut port = open_port(&folder);
        assert_eq!(ask(&mut port, &[0x0B], 788)[..6], [0x00, 0x00, 0x01, 0x88, 0x03, 0xE8]);
        // More than the bridge can queue.
        assert_eq!(ask(&mut port, &[0x09; 700], 2800), [0, 0, 0, 0x32].repeat(700));
        assert!(folder.picture("plot.png") != dark);
        assert!(server.stop().success());
        assert_eq!(folder.names(), ["plot.png"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn an_idle_server_uses_no_processor_time_even_within_a_command() {
    let folder = Folder::new();
    let server = folder.serve("spectrometer --port port");
    let hundredths_used = || {
        let status = std::fs::read_to_string(format!("/proc/{}/stat", server.0.id())).unwrap();
        status.split(' ').skip(13).take(2).map(|field| field.parse::<u64>().unwrap()).sum::<u64>()
    };
    let mut port = open_port(&folder);
    assert_eq!(ask(&mut port, &[0x09, 0x0A, 0x00], 4), [0, 0, 0, 50]);
    let before = hundredths_used();
    std::thread::sleep(Duration::from_secs(1));
    assert!(hundredths_used() - before < 15);
    assert_eq!(ask(&mut port, &[0x07], 2), [0, 0]);
}

/// Serves the spectrometer with this sensor, and runs pytest on it.
fn pytest(sensor: &str, arguments: impl FnOnce(&mut Process) -> &mut Process) -> String {
    let folder = Folder::new();
    let _server = folder.serve(&format!("spectrometer --port port --set sensor={sensor}"));
    let mut pytest = folder.tool(&python(), "-B -m pytest -q -p no:cacheprovider");
    pytest.env("LUXGATE_PORT", folder.path("port")).env("LUXGATE_SENSOR", sensor);
    succeeds(arguments(pytest.env("PYTHONPATH", repository("cli/tests/microspec"))))
}

#[test]
#[ignore = "needs microspec"]
fn microspec_drives_every_command_on_both_sensors() {
    for sensor in ["lis770i", "s13131"] {
        let report = pytest(sensor, |pytest| pytest.arg(repository("cli/tests/microspec")));
        assert!(report.contains("6 passed"), "{report}");
    }
}

#[test]
#[ignore = "needs microspec"]
fn microspec_passes_its_own_tests() {
    let report =
        pytest("lis770i", |pytest| pytest.args(["-p", "virtual_kit", "--pyargs", "microspec.tests"]));
    assert!(report.contains("174 passed"), "{report}");
}

#[test]
#[ignore = "needs sigrok-cli"]
fn sigrok_reads_the_same_words_from_the_adc_and_the_link() {
    let folder = Folder::new();
    let frame = counts(&folder.json("sim spectrometer-sensor --set clock_hz=5MHz --vcd pins.vcd"));
    let decode = |decoder: &str| {
        let arguments = format!("-I vcd:downsample=50000 -i pins.vcd -P spi:{decoder} -A spi=miso-data");
        let text = succeeds(&mut folder.tool("sigrok-cli", &arguments));
        let word = |line: &str| u64::from_str_radix(line.rsplit(' ').next().unwrap(), 16).unwrap();
        text.lines().map(word).collect::<Vec<_>>()
    };
    assert_eq!(decode("clk=adc_sck:miso=adc_sdo:cs=adc_conv:cpol=1:cpha=1:wordsize=16"), frame);
    // The request, and then the status and the number of pixels.
    let link = decode("clk=sck:miso=miso_out:cs=ss_n");
    assert_eq!(link[1..4], [0x00, 0x01, 0x88]);
    assert_eq!(Vec::from_iter(link[4..].chunks(2).map(|pair| pair[0] << 8 | pair[1])), frame);
}

#[test]
fn a_spectrum_gives_wavelengths_and_a_dark_frame_is_subtracted() {
    let folder = Folder::new();
    folder.write(
        "line.txt",
        b"Messung \xB5W\0\0\r\nWellenl\xE4nge;A;B\r\n540,0;1;-0,1\r\n546,1;1;9\r\n552,0;1;0\r\nEnde",
    );
    folder.refuses("sim spectrometer line.txt", "column 2, \"A\"; column 3, \"B\"");
    let summary =
        folder.json("sim spectrometer line.txt --column b --peak 5000 --dark --average 2 --csv out.csv");
    assert_eq!(summary["peak_counts"], 5000);
    assert!((summary["peak_nm"].as_f64().unwrap() - 546.1).abs() < 1.0);
    assert!(folder.read("out.csv").starts_with("pixel,counts,wavelength_nm\n1,0,300.89\n"));
    folder.write("book.xlsx", b"PK\x03\x04\x14\x01\x06\x02");
    folder.refuses("sim spectrometer book.xlsx", "a ZIP archive");
}

#[test]
#[ignore = "needs LUXGATE_SPECTRA to name a folder of instruments' files"]
fn public_spectra_peak_where_their_tables_do() {
    let Some(spectra) = std::env::var_os("LUXGATE_SPECTRA") else { return };
    let folder = Folder::new();
    std::os::unix::fs::symlink(spectra, folder.path("s")).unwrap();
    for (file, nanometres) in [
        ("CIE_std_illum_D65.csv", 458.0),
        ("CIE_illum_FLs_1nm.csv --column 3 --wavelengths s/1002-19_map.txt", 435.0),
    ] {
        let peak = folder.json(&format!("sim spectrometer s/{file}"))["peak_nm"].as_f64().unwrap();
        assert!((peak - nanometres).abs() < 5.0, "{file}: {peak}");
    }
}
