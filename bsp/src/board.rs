//! The board file. `docs/boards.md` gives its format.

use std::collections::BTreeMap;

use serde::de::Error;
use serde::{Deserialize, Deserializer};

use crate::{Result, refuse};

/// The version of the format. A file that names none has this one.
const FORMAT: f64 = 1.0;

const BUILT_IN: [&str; 8] = [
    include_str!("../boards/tang-primer-25k.toml"),
    include_str!("../boards/xem7010.toml"),
    include_str!("../boards/icebreaker.toml"),
    include_str!("../boards/alchitry-cu.toml"),
    include_str!("../boards/colorlight-5a-75b.toml"),
    include_str!("../boards/ulx3s.toml"),
    include_str!("../boards/tang-nano-9k.toml"),
    include_str!("../boards/tang-nano-20k.toml"),
];

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Board {
    #[serde(default = "first_format", deserialize_with = "number")]
    format: f64,
    #[serde(default)]
    pub name: String,
    #[serde(default)]
    pub summary: String,
    pub(crate) family: String,
    #[serde(default)]
    pub(crate) part: String,
    /// openFPGALoader's name for the board.
    pub(crate) loader: Option<String>,
    /// The design that goes into this board's firmware as a sub-block, with no pins of its own.
    pub(crate) drop_in: Option<String>,
    #[serde(default = "usual_io_standard")]
    pub(crate) io_standard: String,
    pub(crate) clock: Option<Oscillator>,
    #[serde(default)]
    pub(crate) connectors: BTreeMap<String, Connector>,
    /// For each configuration function, the balls that must be freed from it to be used.
    #[serde(default)]
    pub(crate) dual_purpose: BTreeMap<String, Vec<String>>,
    /// What can be plugged in.
    #[serde(default)]
    pub(crate) modules: BTreeMap<String, Module>,
    /// For each design, the options that the board sets before the user's.
    #[serde(default)]
    options: BTreeMap<String, toml::Table>,
    #[serde(default)]
    pub(crate) pins: BTreeMap<String, PinMap>,
}

fn first_format() -> f64 {
    1.0
}

/// A number, with or without quotes.
fn number<'de, D: Deserializer<'de>>(deserializer: D) -> std::result::Result<f64, D::Error> {
    let text = toml::Value::deserialize(deserializer)?.to_string();
    text.trim_matches(['"', ' '])
        .replace('_', "")
        .parse()
        .map_err(|_| D::Error::custom(format!("{text} is not a number")))
}

fn usual_io_standard() -> String {
    "LVCMOS33".into()
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Oscillator {
    #[serde(deserialize_with = "number")]
    pub hertz: f64,
    pub ball: String,
    /// The other ball of a differential pair.
    pub negative_ball: Option<String>,
    /// On the iCE40: the ball is the PLL's own, so the PLL must take the clock from there.
    #[serde(default)]
    pub on_pll_pad: bool,
    pub io_standard: Option<String>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Connector {
    /// In order; `-` for a pin with no signal.
    pub balls: Vec<String>,
    /// The number of the first, where the pins' numbers are known.
    pub first_pin: Option<u16>,
    /// Or the number of each.
    #[serde(default)]
    pub numbers: Vec<u16>,
    /// A buffer stands between the FPGA and the connector.
    #[serde(default)]
    pub output_only: bool,
    /// In milliamperes.
    pub drive: Option<u8>,
    /// What is fitted to its pins is on, or pressed, when they are low.
    #[serde(default)]
    pub active_low: bool,
    /// An output on it is only pulled low or let go.
    #[serde(default)]
    pub open_drain: bool,
    pub io_standard: Option<String>,
}

impl Connector {
    /// Each ball with its pin's number. Where the file gives none, they count from 1.
    fn pins(&self) -> impl Iterator<Item = (usize, &String)> {
        let number = |index: usize| {
            self.numbers
                .get(index)
                .map_or(usize::from(self.first_pin.unwrap_or(1)) + index, |&number| number.into())
        };
        self.balls
            .iter()
            .enumerate()
            .map(move |(index, ball)| (number(index), ball))
            .filter(|(_, ball)| ball.trim() != "-")
    }
}

/// A board that plugs into connectors, and gives its pins to the ports that have their names.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Module {
    #[serde(default)]
    pub summary: String,
    /// The connectors that nothing else can then use.
    #[serde(default)]
    pub covers: Vec<String>,
    pub drive: Option<u8>,
    pub pins: BTreeMap<String, Balls>,
}

/// One design on one board.
#[derive(Clone, Debug, Default, Deserialize)]
pub(crate) struct PinMap {
    #[serde(default)]
    pub pull_up: Vec<String>,
    #[serde(default)]
    pub pull_down: Vec<String>,
    #[serde(default)]
    pub active_low: Vec<String>,
    /// Ports that are not inverted although their connector is active low.
    #[serde(default)]
    pub active_high: Vec<String>,
    /// In milliamperes, by port.
    #[serde(default)]
    pub drive: BTreeMap<String, u8>,
    #[serde(default)]
    options: toml::Table,
    /// For each module, the ports that move when it is plugged in.
    #[serde(default)]
    pub with: BTreeMap<String, BTreeMap<String, Balls>>,
    #[serde(flatten)]
    pub ports: BTreeMap<String, Balls>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged, expecting = "a port takes a ball, or a list of balls from bit 0 up")]
pub(crate) enum Balls {
    One(String),
    Several(Vec<String>),
}

impl Balls {
    pub fn list(&self) -> &[String] {
        match self {
            Self::One(ball) => std::slice::from_ref(ball),
            Self::Several(balls) => balls,
        }
    }
}

/// Names go into Verilog, Tcl and commands, so they may hold only what no tool acts on.
pub(crate) fn checked_name(what: &str, name: &str, also: &str) -> Result<String> {
    let name = name.trim().to_uppercase();
    let is_plain = |c: char| c.is_ascii_alphanumeric() || also.contains(c);
    if !name.starts_with(|c: char| c.is_ascii_alphanumeric()) || !name.chars().all(is_plain) {
        refuse!("{name:?} cannot be {what}: use letters and digits");
    }
    Ok(name)
}

impl Board {
    pub fn built_in() -> Vec<Self> {
        BUILT_IN.into_iter().map(|text| Self::parse(text).expect("the built-in boards are tested")).collect()
    }

    pub fn parse(text: &str) -> Result<Self> {
        toml::from_str::<Self>(text).map_err(|error| crate::Error::Refused(error.to_string()))?.checked()
    }

    /// Adds a design's own pins for this board, unless the board's file has some for it. `placements`
    /// has a table for each board.
    pub fn place(&mut self, design: &str, placements: &str) -> Result<()> {
        let mut boards: BTreeMap<String, PinMap> = match toml::from_str(placements) {
            Ok(boards) => boards,
            Err(error) => refuse!("in the placements of {design}: {}", error.message()),
        };
        if let Some(map) = boards.remove(&self.name) {
            self.pins.entry(design.into()).or_insert(map);
        }
        Ok(())
    }

    /// Each module's name and summary.
    pub fn modules(&self) -> impl Iterator<Item = (&str, &str)> {
        self.modules.iter().map(|(name, module)| (name.as_str(), module.summary.as_str()))
    }

    /// Refuses what no design could use, and writes each name in its usual case.
    pub fn checked(mut self) -> Result<Self> {
        if self.format != FORMAT {
            refuse!("it has format {}, but this version reads format {FORMAT}", self.format);
        }
        if self.drop_in.is_some() {
            return Ok(self);
        }
        let Some(clock) = &mut self.clock else { refuse!("it has no [clock] with `hertz` and `ball`") };
        if !(1e6..=1e9).contains(&clock.hertz) {
            refuse!("its clock has {} hertz, but must have 1000000 to 1000000000", clock.hertz);
        }
        self.part = checked_name("a part", &self.part, "-/")?;
        self.loader = self
            .loader
            .map(|name| checked_name("a loader's board", &name, "_-"))
            .transpose()?
            .map(|name| name.to_lowercase());
        let mut standards = vec![&mut self.io_standard];
        let mut balls = vec![&mut clock.ball];
        standards.extend(&mut clock.io_standard);
        balls.extend(&mut clock.negative_ball);
        for connector in self.connectors.values_mut() {
            standards.extend(&mut connector.io_standard);
            balls.extend(connector.balls.iter_mut().filter(|ball| ball.trim() != "-"));
        }
        balls.extend(self.dual_purpose.values_mut().flatten());
        for standard in standards {
            *standard = checked_name("an I/O standard", standard, "_")?;
        }
        for ball in balls {
            *ball = checked_name("a ball", ball, "")?;
        }
        Ok(self)
    }

    /// The designs that it has a place for.
    pub fn designs(&self) -> Vec<&str> {
        self.drop_in.iter().chain(self.pins.keys()).map(String::as_str).collect()
    }

    /// Those, and the ones that it only has options for.
    pub fn mentioned_designs(&self) -> impl Iterator<Item = &str> {
        self.designs().into_iter().chain(self.options.keys().map(String::as_str))
    }

    pub fn is_drop_in(&self) -> bool {
        self.drop_in.is_some()
    }

    /// The options that it sets for `design`.
    pub fn options(&self, design: &str) -> impl Iterator<Item = (&String, &toml::Value)> {
        let own = self.pins.get(design).map(|map| &map.options);
        own.into_iter().chain(self.options.get(design)).flatten()
    }

    /// The ball that `name` means: itself, or a connector's pin such as `J4.1`, and that connector.
    pub(crate) fn resolve(&self, what: &str, name: &str) -> Result<(String, Option<Socket<'_>>)> {
        let Some((wanted, number)) = name.trim().split_once('.') else {
            let ball = checked_name(what, name, "")?;
            let pin = |(name, connector): (&String, &Connector)| {
                Some((name.clone(), connector.pins().find(|(_, other)| **other == ball)?.0))
            };
            let socket =
                self.connectors.iter().find_map(pin).map(|(name, number)| self.socket(&name, number));
            return Ok((ball, socket));
        };
        let Some((known, connector)) =
            self.connectors.iter().find(|(name, _)| name.eq_ignore_ascii_case(wanted))
        else {
            refuse!(
                "{name:?} cannot be {what}: {}",
                crate::suggestion(wanted, self.connectors.keys().map(String::as_str))
            )
        };
        match connector.pins().find(|(other, _)| Ok(*other) == number.parse()) {
            Some((number, ball)) => Ok((ball.clone(), Some(self.socket(known, number)))),
            None => {
                let numbers: Vec<_> = connector.pins().map(|(number, _)| number.to_string()).collect();
                refuse!("{name:?} cannot be {what}: {known} has signals on its pins {}", numbers.join(", "))
            }
        }
    }

    fn socket(&self, name: &str, number: usize) -> Socket<'_> {
        Socket { connector: &self.connectors[name], name: name.into(), number }
    }
}

/// One pin of a connector.
pub(crate) struct Socket<'a> {
    pub connector: &'a Connector,
    pub name: String,
    pub number: usize,
}
