//! Hostile surroundings: little memory, a lost terminal, and clients that do not let go.

use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::{Folder, LUXGATE, Server};

#[test]
fn the_largest_files_fit_in_a_gigabyte() {
    let folder = Folder::new();
    let filled =
        |start: &str, unit: &str, end: &str| [start, &unit.repeat((63 << 20) / unit.len()), end].concat();
    for (command, text, status) in [
        ("sim spectrometer", filled("", "1\n", ""), 2),
        ("sim spectrometer", filled("", "1,", ""), 2),
        ("sim display --spi", filled("[", "0,", "0]"), 2),
        ("sim display --spi", filled(r#"{"spi": [], "notes": ["#, "0,", "0]}"), 0),
        ("list ring --config", filled("leds = [", "0,", "]"), 2),
    ] {
        folder.write("large", text);
        let script = format!("ulimit -v 1000000; exec '{LUXGATE}' {command} large");
        let output = folder.tool("sh", "-c").arg(script).output().unwrap();
        assert_eq!(
            output.status.code(),
            Some(status),
            "{command}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
    }
}

fn measures(folder: &Folder) -> bool {
    let mut client = UnixStream::connect(folder.path("port")).unwrap();
    // Only so that a server that never answers fails the test.
    client.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
    client.write_all(&[2, 0, 0]).and_then(|()| client.read_exact(&mut [0; 3])).is_ok()
}

#[test]
fn a_server_under_nohup_outlives_its_terminal() {
    let folder = Folder::new();
    let server =
        Server::start(folder.tool("nohup", "").args([LUXGATE, "serve", "display", "--port", "port"]));
    kill(Pid::from_raw(server.0.id() as i32), Signal::SIGHUP).unwrap();
    assert!((0..20).all(|_| measures(&folder)));
    assert!(server.stop().success());
}

#[test]
fn a_streaming_client_is_held_back_and_starves_no_other() {
    let folder = Folder::new();
    let server = folder.serve("display --port port");
    let mut streamer = UnixStream::connect(folder.path("port")).unwrap();
    let requests = [&[0, 0x06, 0x00][..], &[0x55; 0x600]].concat().repeat(1000);
    streamer.write_all(&requests).unwrap();
    let streaming =
        std::thread::spawn(move || (0..1000).take_while(|_| streamer.write_all(&requests).is_ok()).count());
    assert!(measures(&folder));
    drop(server);
    assert!(streaming.join().unwrap() < 100);
}

#[test]
fn a_flags_value_is_never_taken_for_the_design() {
    let folder = Folder::new();
    assert_eq!(folder.json("sim --png ring display")["design"], "display");
    assert_eq!(folder.json("sim --marker ledstrip")["design"], "ledstrip");
    assert_eq!(folder.names(), ["ring"]);
    drop(folder.serve("--port display ring"));
}
