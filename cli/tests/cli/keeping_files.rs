//! No command removes, replaces or changes what it did not make and was not told to.

use std::fs::{self, File};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, symlink};

use crate::support::{Folder, succeeds};

#[test]
fn a_server_leaves_whatever_has_taken_the_place_of_its_port() {
    let folder = Folder::new();
    for design in ["display", "spectrometer"] {
        let (port, arguments) = (folder.path("port"), format!("{design} --port port"));
        let older = folder.serve(&arguments);
        fs::remove_file(&port).unwrap();
        let newer = folder.serve(&arguments);
        assert!(older.stop().success() && port.exists());

        fs::remove_file(&port).unwrap();
        fs::create_dir(&port).unwrap();
        folder.write("port/notes", "mine");
        assert!(newer.stop().success());
        assert_eq!(folder.read("port/notes"), "mine");
        fs::remove_dir_all(&port).unwrap();
    }
}

#[test]
fn an_export_replaces_only_its_own_files() {
    let folder = Folder::new();
    for board in ["tang-primer-25k", "xem7010", "evr"] {
        let export = format!("export ledstrip --board {board} --out .");
        for name in folder.run(&export).lines() {
            folder.run(&export);
            folder.write(name, "// mine\n");
            folder.refuses(&export, &format!("did not write {name}"));
            assert_eq!(folder.read(name), "// mine\n");
            folder.run(&format!("{export} --force"));
        }
    }
}

#[test]
fn files_from_before_the_mark_are_known_as_ours() {
    let folder = Folder::new();
    folder.write(
        "top.cst",
        "IO_LOC \"board_clock\" E2;\nIO_PORT \"board_clock\" IO_TYPE=LVCMOS33 PULL_MODE=NONE;\n",
    );
    folder.write("top.sdc", "create_clock -name core_clock -period 20.000 [get_nets {core_clock}]\n");
    folder.write("gowin.tcl", "# For Gowin's own tools, in this folder: gw_sh gowin.tcl\n");
    assert_eq!(folder.run("export ring --board tang-primer-25k --out .").lines().count(), 5);
}

#[test]
fn one_file_under_two_names_is_refused() {
    let folder = Folder::new();
    fs::create_dir(folder.path("below")).unwrap();
    symlink("a", folder.path("link")).unwrap();
    for other in ["./a", "below/../a", "link"] {
        folder.refuses(&format!("sim ring --png a --gif {other}"), "is named for two outputs");
    }
    folder.refuses("sim ring --png - --vcd /dev/stdout", "is named for two outputs");
}

#[test]
fn links_modes_and_devices_stay_as_they_are() {
    let folder = Folder::new();
    symlink("later.png", folder.path("link.png")).unwrap();
    folder.write("shared.gif", "");
    fs::set_permissions(folder.path("shared.gif"), PermissionsExt::from_mode(0o666)).unwrap();
    folder.run("sim ring --set leds=1 --png link.png --gif shared.gif");
    assert!(folder.path("link.png").is_symlink() && folder.picture("later.png").width() > 0);
    assert_eq!(fs::metadata(folder.path("shared.gif")).unwrap().mode() & 0o777, 0o666);

    let null = || {
        fs::symlink_metadata("/dev/null")
            .map(|null| (null.file_type().is_char_device(), null.mode(), null.ino()))
    };
    let before = null().unwrap();
    folder.run("sim ring --set leds=1 --png /dev/null --gif /dev/null --vcd /dev/null");
    assert_eq!(null().unwrap(), before);
}

#[test]
fn a_file_that_the_shell_opened_keeps_what_it_held() {
    let folder = Folder::new();
    for name in ["-", "/dev/fd/1"] {
        folder.write("log", "before\n");
        let log = File::options().append(true).open(folder.path("log")).unwrap();
        succeeds(folder.luxgate(&format!("sim spectrometer --csv {name}")).stdout(log));
        assert!(folder.read("log").starts_with("before\npixel,counts"));
    }
}

#[test]
#[ignore = "needs Verilator"]
fn a_damaged_model_in_the_cache_is_built_again() {
    let folder = Folder::new();
    let run = || {
        succeeds(
            folder.luxgate("sim ring --set leds=1 --engine verilator").env("LUXGATE_CACHE", folder.path("")),
        )
    };
    let first = run();
    for file in fs::read_dir(folder.path("verilator")).unwrap().map(|file| file.unwrap().path()) {
        if file.extension().is_some_and(|extension| extension == "so") {
            File::options().write(true).open(file).unwrap().set_len(5000).unwrap();
        }
    }
    assert_eq!(run(), first);
}
