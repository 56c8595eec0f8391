//! The LED bar as a drop-in for the event receiver's firmware.

use std::collections::BTreeSet;

use crate::support::{Folder, succeeds};

/// As the surrounding firmware names things.
const FIRMWARE: &str = "
library ieee;
use ieee.std_logic_1164.all;
use work.LedStripTcsrWrapperPkg.all;
entity firmware is generic (LEDS : natural := 30); end;
architecture test of firmware is
  signal clk, ack, err, scl, sda : std_logic := '0';
  signal data : std_logic_vector(31 downto 0);
  signal address : std_logic_vector(23 downto 2) := (others => '0');
  signal stream : EvrStreamType := (data => x\"00\", addr => (others => '0'), valid => '0');
begin
  bar : entity work.LedStripTcsrWrapper
    generic map (
      TCSR_CLOCK_FRQ_G => 125.0E6, DFLT_I2C_SCL_FRQ_G => 4.0E5, PULSEID_OFFSET_G => 52, PULSEID_LENGTH_G => 8,
      PULSEID_BIGEND_G => false, ASYNC_CLOCKS_G => false, I2C_ADDR_R_G => \"0000101\", I2C_ADDR_L_G => \"1101001\",
      I2C_SYNC_STAGES_G => 3, I2C_DEBOUNCE_CYCLES_G => 10, NUM_LEDS_G => LEDS, DFLT_MARKER_ENABLE_G => '1')
    port map (
      tcsrCLK => clk, tcsrRST => '0', tcsrADD => address(4 downto 2), tcsrDATW => x\"00000000\", tcsrWE => x\"0\",
      tcsrWR => '0', tcsrRD => '0', tcsrDATR => data, tcsrACK => ack, tcsrERR => err,
      sclInp => '1', sdaInp => '1', sclOut => scl, sdaOut => sda, evrClk => clk, evrStream => stream);
end;
";

fn exported(options: &str) -> Folder {
    let folder = Folder::new();
    folder.run(&format!("export ledstrip --board evr --out . {options}"));
    folder
}

#[test]
#[ignore = "needs GHDL"]
fn the_firmware_elaborates_only_with_the_exported_generics() {
    let elaborate = |options: &str, leds: u32| {
        let folder = exported(options);
        folder.write("firmware.vhd", FIRMWARE);
        succeeds(
            &mut folder
                .tool("ghdl", "-a --std=93c LedStripTcsrWrapperPkg.vhd LedStripTcsrWrapper.vhd firmware.vhd"),
        );
        let output =
            folder.tool("ghdl", &format!("--elab-run --std=93c firmware -gLEDS={leds}")).output().unwrap();
        (output.status.success(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    };
    assert!(elaborate("", 30).0 && elaborate("--set leds=32", 32).0);
    let (is_success, said) = elaborate("", 32);
    assert!(
        !is_success
            && said.contains(
                "NUM_LEDS_G differs from the exported 30: run luxgate export again with --set leds=32"
            ),
        "{said}"
    );
    assert!(said.contains("elaboration"), "{said}");
    let others = [
        "clock_hz=1e8",
        "scl_hz=1e5",
        "id_offset=0",
        "id_length=4",
        "id_big_endian=true",
        "right_address=1",
        "left_address=2",
    ];
    for option in others.into_iter().chain(["sync_stages=2", "debounce_cycles=9", "marker=false"]) {
        let (is_success, said) = elaborate(&format!("--set {option}"), 30);
        assert!(
            !is_success && said.contains(&format!("--set {}=", option.split('=').next().unwrap())),
            "{said}"
        );
    }
}

#[test]
fn the_shells_component_has_the_verilog_modules_ports() {
    let folder = exported("");
    let (verilog, shell) = (folder.read("ledstrip.v"), folder.read("LedStripTcsrWrapper.vhd"));
    let between = |text: &str, start: &str, end: &str| {
        text.split_once(start).unwrap().1.split_once(end).unwrap().0.to_owned()
    };
    let as_vhdl = |line: &str| {
        let words: Vec<_> = line.trim_end_matches(',').split_whitespace().collect();
        let top = words.iter().find_map(|word| word.strip_prefix('[')?.strip_suffix(":0]"));
        let ty = top.map_or("std_logic".into(), |top| format!("std_logic_vector({top} downto 0)"));
        format!("{} : {} {ty}", words[words.len() - 1], words[0].trim_end_matches("put"))
    };
    let module: Vec<_> =
        between(&verilog, "module luxgate_ledstrip (\n", ");").lines().map(as_vhdl).collect();
    let component = between(&shell, "component luxgate_ledstrip is\n    port (\n", "\n    );");
    let component: Vec<_> = component
        .lines()
        .map(|line| Vec::from_iter(line.trim_end_matches(';').split_whitespace()).join(" "))
        .collect();
    assert_eq!((module.len(), component), (19, module));
    folder.refuses(
        "export ledstrip --board evr --set fixed_triggers=true --out .",
        "needs --set fixed_triggers=false",
    );
}

#[test]
#[ignore = "needs Yosys"]
fn it_synthesises_and_its_constraints_name_real_registers() {
    let folder = Folder::new();
    let report = folder.json("build ledstrip --board evr --out .");
    assert!(report["totals"]["flip_flop"].as_u64() > Some(300) && report["bitstream"].is_null());
    assert!(report["cells"]["SRL16E"].is_null(), "a synchroniser is a LUT");

    let yosys = folder.found("yosys").display().to_string();
    let script = "read_verilog ledstrip.v; hierarchy -top luxgate_ledstrip; proc; flatten; tee -q -o wires select -list w:*";
    succeeds(folder.tool(&yosys, "-q -p").arg(script));
    let [ucf, xdc] = ["ledstrip.ucf", "ledstrip.xdc"].map(|name| {
        let text = folder.read(name);
        BTreeSet::from_iter(
            text.split("*u_luxgate/").skip(1).map(|rest| rest.split('*').next().unwrap().replace('/', ".")),
        )
    });
    assert!(ucf == xdc && ucf.len() >= 6, "{ucf:?}");
    for register in ucf {
        assert!(
            folder.read("wires").contains(&format!("luxgate_ledstrip/{register}\n")),
            "there is no {register}"
        );
    }
}

#[test]
#[ignore = "needs GHDL and Icarus Verilog"]
fn the_shell_and_the_verilog_run_together_in_both_layouts() {
    for (options, package, expected) in [
        ("", "LedStripTcsrWrapperPkg", "cf04ff80 20000001 00000000 "),
        ("--set layout=2021", "Evr320StreamPkg", "00000000 cf04ff80 20000001 "),
    ] {
        let folder = exported(options);
        succeeds(&mut folder.tool("ghdl", &format!("-a --std=93 {package}.vhd LedStripTcsrWrapper.vhd")));
        let shell = succeeds(&mut folder.tool("ghdl", "--synth --std=93 --out=verilog LedStripTcsrWrapper"));
        // GHDL writes an empty module in place of the Verilog.
        let modules =
            shell.split_inclusive("endmodule").filter(|text| !text.contains("module luxgate_ledstrip"));
        folder.write("shell.v", String::from_iter(modules));
        folder.write(
            "bench.v",
            "module bench; reg clock = 0; reg [3:0] index; wire [31:0] data;
             LedStripTcsrWrapper bar (.tcsrCLK(clock), .tcsrRST(1'b0), .tcsrADD(index), .tcsrWR(1'b0), .tcsrDATR(data));
             initial for (index = 0; index < 3; index = index + 1) begin #1 clock = 1; #1 clock = 0; $write(\"%h \", data); end
             endmodule",
        );
        succeeds(&mut folder.tool("iverilog", "-g2005 -o run bench.v shell.v ledstrip.v"));
        assert_eq!(succeeds(&mut folder.tool("vvp", "-n run")), expected);
    }
}
