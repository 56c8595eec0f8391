//! The image sensor and its ADC, at the pins of a circuit.

use std::any::Any;

use luxgate_hdl::spectrometer::{Config, Sensor};
use luxgate_sim::{Error, Input, Output, Part, Time, Wires};
use rust_hdl::prelude::{Bit, Bits};

use luxgate_parts::lis770i::Lis770i;
use luxgate_parts::ltc1864l::{self, Ltc1864l};
use luxgate_parts::optics::{self, ImageSensor};
use luxgate_parts::s13131::S13131;
use luxgate_toolkit::Result;

pub(super) struct HeadPorts {
    /// CLK, RST or ST, PIX_SELECT, CONV and SCK.
    pub outputs: [Output<Bit>; 5],
    pub sync: Input<Bit>,
    pub sdo: Input<Bit>,
    pub leds: [Output<Bits<2>>; 2],
}

/// The numbers of pixels that a sensor's frames can have. The first is that after power-up.
pub fn frame_sizes(sensor: Sensor) -> &'static [usize] {
    match sensor {
        Sensor::S13131 => &[512],
        _ => &[392, 784],
    }
}

pub struct Head {
    pub sensor: Box<dyn ImageSensor + Send>,
    pub adc: Ltc1864l,
    /// The sensor is missing, and its SYNC or EOS wire rests at this level.
    pub unplugged: Option<bool>,
    pub has_seen_pix_select: bool,
    pub leds: [Output<Bits<2>>; 2],
    ports: HeadPorts,
    seen: optics::Pins,
}

impl Head {
    /// The sensor's CLK, and the ADC's CONV and SCK.
    pub fn clock_ports(&self) -> [Output<Bit>; 3] {
        let [clock, _, _, conv, sck] = self.ports.outputs;
        [clock, conv, sck]
    }

    pub(super) fn new(config: &Config, ports: HeadPorts) -> Self {
        let mut sensor: Box<dyn ImageSensor + Send> = match config.sensor {
            Sensor::S13131 => Box::<S13131>::default(),
            _ => Box::<Lis770i>::default(),
        };
        sensor.observe(Time::ZERO, optics::Pins::default());
        let seen = optics::Pins::default();
        Self {
            sensor,
            adc: Ltc1864l::default(),
            unplugged: None,
            has_seen_pix_select: false,
            leds: ports.leds,
            ports,
            seen,
        }
    }

    /// Puts another sensor in, at power-up.
    pub fn fit(&mut self, sensor: impl ImageSensor + Send) {
        self.sensor = Box::new(sensor);
        self.sensor.observe(Time::ZERO, self.seen);
    }

    /// # Panics
    /// If the sensor is another.
    pub fn lis770i(&mut self) -> &mut Lis770i {
        (&mut *self.sensor as &mut dyn Any).downcast_mut().expect("the sensor is a LIS-770i")
    }
}

impl Part for Head {
    /// It keeps its own.
    type Pins = ();

    fn connect(&mut self, (): &(), wires: &mut Wires) {
        self.ports.outputs.into_iter().for_each(|port| wires.watch(port));
    }

    #[inline]
    fn serve(&mut self, (): &(), wires: &mut Wires) -> Result<Time, Error> {
        let (now, is_there) = (wires.now(), self.unplugged.is_none());
        let [clk, start, pix_select, conv, sck] = self.ports.outputs.map(|port| wires.get(port));
        let pins = optics::Pins { clk, start: start && is_there, pix_select: pix_select && is_there };
        if std::mem::replace(&mut self.seen, pins) != pins {
            self.sensor.observe(now, pins);
            self.has_seen_pix_select |= pix_select;
        }
        let video = || if is_there { self.sensor.sample(now, ltc1864l::CONVERSION) } else { 0.0 };
        self.adc.observe(now, ltc1864l::Pins { conv, sck }, video);
        let array = self.sensor.array();
        wires.set(self.ports.sync, self.unplugged.unwrap_or(array.sync.advance(now)));
        wires.set(self.ports.sdo, self.adc.sdo.advance(now));
        array.rules.check(wires, "image sensor")?;
        self.adc.rules.check(wires, "ADC")?;
        Ok(array.sync.next_change().min(self.adc.sdo.next_change()))
    }
}
