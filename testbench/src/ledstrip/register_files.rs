//! The register map, for the software on the other side of the TCSR bus.

use luxgate_hdl::ledstrip::Config;
use luxgate_hdl::ledstrip::registers::{Field, Register, STATUS};
use serde_json::{Value, json};

fn access(register: &Register) -> &'static str {
    if register.is_writable { "RW" } else { "RO" }
}

/// The status has none, since it follows the bus.
fn reset_value(config: &Config, register: &Register) -> Option<u32> {
    (register.name != STATUS.name).then(|| config.reset_value(register))
}

pub fn c_header(config: &Config) -> String {
    let define = |name: String, value: String| format!("#define LEDSTRIP_{name:<28} {value}u\n");
    let mut text = String::from(
        "/* The registers of luxgate_ledstrip, written by `luxgate export`.\n \
         * Each has 32 bits. INDEX counts words, and OFFSET bytes. */\n\n\
         #ifndef LEDSTRIP_REGISTERS_H\n#define LEDSTRIP_REGISTERS_H\n",
    );
    for register @ Register { name, index, meaning, .. } in config.registers() {
        text += &format!("\n/* {meaning} ({}) */\n", access(register));
        text += &define(format!("{name}_INDEX"), index.to_string());
        text += &define(format!("{name}_OFFSET"), format!("{:#04x}", 4 * index));
        text.extend(
            reset_value(config, register)
                .map(|value| define(format!("{name}_DEFAULT"), format!("{value:#010x}"))),
        );
        for field in register.fields {
            text += &format!("/* {} */\n", field.meaning);
            text += &define(format!("{name}_{}_SHIFT", field.name), field.shift.to_string());
            text += &define(format!("{name}_{}_MASK", field.name), format!("{:#010x}", field.mask()));
        }
    }
    text + "\n#endif\n"
}

pub fn json(config: &Config) -> Value {
    let field = |Field { name, shift, width, meaning, .. }: &Field| json!({ "name": name, "shift": shift, "width": width, "meaning": meaning });
    let register = |register: &Register| {
        json!({
            "name": register.name,
            "index": register.index,
            "offset": 4 * register.index,
            "access": access(register),
            "reset": reset_value(config, register),
            "meaning": register.meaning,
            "fields": Vec::from_iter(register.fields.iter().map(field)),
        })
    };
    json!({ "design": "ledstrip", "width": 32, "registers": Vec::from_iter(config.registers().iter().map(register)) })
}
