//! A crate from `luxgate new` gets every command.

use crate::docs::{own_target, run_page};
use crate::families::BOARDS;
use crate::support::{Folder, Server, repository, succeeds};

/// All that a circuit with no options needs beyond itself.
const SMALLEST: &str = r#"
fn main() -> std::process::ExitCode {
    let product = Product::of("blinky", Echo::default).clock("clock", 50_000_000).serial("rx", "tx", 115_200);
    Catalog::default().with(product).main()
}
"#;
const ECHO: &str = "use luxgate::prelude::*;
#[derive(LogicBlock)]
struct Echo { clock: Signal<In, Clock>, rx: Signal<In, Bit>, tx: Signal<Out, Bit>, line: luxgate::hdl::common::Synchronizer }
impl Default for Echo {
    fn default() -> Self {
        let (clock, rx, tx) = Default::default();
        Self { clock, rx, tx, line: luxgate::hdl::common::Synchronizer::new(true) }
    }
}
impl Logic for Echo {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, line);
        self.line.raw.next = self.rx.val();
        self.tx.next = self.line.level.val();
    }
}";

#[test]
#[ignore = "needs the outside tools"]
fn the_tutorial_leads_to_a_bitstream_and_every_command_works_there() {
    let folder = Folder::new();
    // Optimising these again would take longer than all the rest.
    let crates = ["bsp", "hdl", "parts", "toolkit", "waves"];
    std::fs::create_dir(folder.path(".cargo")).unwrap();
    folder.write(
        ".cargo/config.toml",
        crates.map(|name| format!("profile.dev.package.luxgate-{name}.opt-level = 0\n")).concat(),
    );
    run_page(&folder, &std::fs::read_to_string(repository("docs/testing.md")).unwrap());
    let program = own_target().join("debug/blinky");
    let blinky = |arguments: &str| folder.tool(program.to_str().unwrap(), arguments);

    folder.write_script(
        "openFPGALoader",
        "[ \"$1\" = --Version ] && echo v1.0.0 || { echo \"$@\" > loaded; echo DONE; }",
    );
    let path = format!("{}:{}", folder.path("").display(), std::env::var("PATH").unwrap());
    for board in BOARDS {
        let report = succeeds(&mut blinky(&format!("build blinky --board {board} --out {board} --json")));
        let report: serde_json::Value = serde_json::from_str(&report).unwrap();
        let bitstream = report["bitstream"].as_str().unwrap();
        succeeds(blinky(&format!("flash {board}/{bitstream} --board {board}")).env("PATH", &path));
        assert!(folder.read("loaded").contains(bitstream));
    }
    succeeds(folder.tool("genhtml", "-q -o ../html cover.info").current_dir(folder.path("blinky")));
    assert!(folder.read("html/index.html").contains("100.0 %"));

    folder.write("blinky/src/main.rs", [ECHO, SMALLEST].concat());
    succeeds(
        folder
            .tool("cargo", "build -q")
            .current_dir(folder.path("blinky"))
            .env("CARGO_TARGET_DIR", own_target()),
    );
    let pins = "--board tang-primer-25k --pin rx=B3 --pin tx=J4.1";
    for arguments in
        ["check blinky", "sim blinky --for 1us --input rx=0", &format!("export blinky {pins} --out echo")]
    {
        succeeds(&mut blinky(arguments));
    }
    let _server = Server::start(&mut blinky("serve blinky --port port"));
    assert_eq!(
        succeeds(folder.tool("bash", "-c").arg("exec 3<>port; printf hello >&3; timeout 60 head -c5 <&3")),
        "hello"
    );
}
