//! A recorded serial line, which can be read with any settings.

use luxgate_parts::Rules;
use luxgate_parts::uart::{Character, Format, Parity, Receiver};
use luxgate_sim::Time;

use super::super::capture::Model;

/// The first is what a line is taken to have if nothing speaks against it.
const USUAL_RATES: [f64; 22] = [
    115_200.0, 300.0, 600.0, 1200.0, 2400.0, 4800.0, 9600.0, 14_400.0, 19_200.0, 31_250.0, 38_400.0,
    57_600.0, 74_880.0, 100_000.0, 230_400.0, 250_000.0, 460_800.0, 500_000.0, 921_600.0, 1e6, 2e6, 3e6,
];
/// A pulse under this share of a bit is a spike.
const SPIKE: u64 = 4;
/// So many edges are enough to try other settings on.
const TRIAL_EDGES: usize = 4000;

#[derive(Clone, Copy, PartialEq)]
pub struct Settings {
    pub baud: f64,
    pub format: Format,
    pub is_inverted: bool,
}

impl Settings {
    /// As flags.
    pub fn flags(self) -> String {
        let parity =
            self.format.parity.map_or("none", |parity| if parity == Parity::Even { "even" } else { "odd" });
        let invert = if self.is_inverted { " --invert" } else { "" };
        format!("--baud {} --bits {} --parity {parity}{invert}", self.baud, self.format.data_bits)
    }

    pub fn character_time(self) -> Time {
        Time::period_of(self.baud)
            * (2 + u64::from(self.format.data_bits) + u64::from(self.format.parity.is_some()))
    }
}

#[derive(Clone, Default)]
pub struct Line {
    /// Only their tolerance counts.
    rules: Rules,
    /// The first level, and each change.
    edges: Vec<(Time, bool)>,
    /// The start of the window, and the end.
    from: Time,
    end: Time,
}

impl Model for Line {
    fn rules(&mut self) -> &mut Rules {
        &mut self.rules
    }

    fn observe(&mut self, now: Time, levels: u64) {
        self.end = now;
        if self.edges.last().is_none_or(|&(_, level)| level != (levels == 1)) {
            self.edges.push((now, levels == 1));
        }
    }

    fn forget(&mut self) {
        self.from = self.end;
    }
}

pub struct Reading {
    pub characters: Vec<Character>,
    pub rules: Rules,
    /// The capture starts inside a character, so the receiver was out of step up to this time.
    pub cut_until: Option<Time>,
    pub is_cut_at_end: bool,
}

impl Reading {
    fn is_clean(&self) -> bool {
        self.rules.count() == 0 && self.cut_until.is_none() && !self.characters.is_empty()
    }
}

impl Line {
    pub fn read(&self, settings: Settings) -> Reading {
        let mut receiver = Receiver::new(settings.baud).with_format(settings.format);
        receiver.rules = self.rules.clone();
        let bit = Time::period_of(settings.baud);
        let Some((&(start, first), mut edges)) = self.edges.split_first() else {
            return Reading {
                characters: Vec::new(),
                rules: receiver.rules,
                cut_until: None,
                is_cut_at_end: false,
            };
        };
        // A line that starts busy is joined in mid-character. It is in step for sure after a pause.
        let pause = self.edges.windows(2).find(|pair| {
            pair[0].1 != settings.is_inverted && pair[1].0 - pair[0].0 >= settings.character_time()
        });
        let starts_busy = first == settings.is_inverted
            && edges.first().is_some_and(|edge| edge.0 - start < settings.character_time());
        let unsure_until =
            pause.map_or(Time::NEVER, |pair| pair[1].0).min(start + settings.character_time() * 8);
        let mut cut_until = None;
        receiver.observe(start, first != settings.is_inverted);
        while let [(time, level), rest @ ..] = edges {
            match rest {
                [(next, _), after @ ..] if (*next - *time) * SPIKE < bit => {
                    receiver.observe(*time, *level == settings.is_inverted);
                    receiver.rules.broken(*time, "spike", *next - *time, format_args!("a bit of {bit:.3}"));
                    edges = after;
                }
                _ => {
                    receiver.observe(*time, *level != settings.is_inverted);
                    edges = rest;
                }
            }
            if *time <= self.from {
                receiver.rules.take();
            } else if starts_busy && *time <= unsure_until && !receiver.rules.take().is_empty() {
                cut_until = Some(*time);
            }
        }
        receiver.observe(self.end, self.edges[self.edges.len() - 1].1 != settings.is_inverted);
        let mut characters = receiver.take_characters();
        characters.retain(|character| character.start + settings.character_time() > self.from + bit / 2);
        Reading {
            characters,
            is_cut_at_end: receiver.byte_due() != Time::NEVER,
            rules: receiver.rules,
            cut_until,
        }
    }

    fn start_of_it(&self) -> Self {
        let edges: Vec<_> = self.edges.iter().copied().take(TRIAL_EDGES).collect();
        let end = self.edges.get(TRIAL_EDGES).map_or(self.end, |edge| edge.0);
        Self { rules: self.rules.clone(), edges, from: Time::ZERO, end }
    }

    /// The rate of which most pulses are a whole number of bits, and some a single one.
    pub fn find_baud(&self) -> f64 {
        let edges = self.edges.get(1..).unwrap_or_default();
        let mut widths: Vec<_> = edges
            .windows(2)
            .take(TRIAL_EDGES)
            .map(|pair| (pair[1].0 - pair[0].0).as_seconds())
            .filter(|&width| width > 0.0)
            .collect();
        widths.sort_by(f64::total_cmp);
        // The pulses that fit, with their bits.
        let fitting = |bit: f64| {
            widths.iter().map(move |width| (width, (width / bit).round())).filter(move |(width, bits)| {
                (1.0..=10.0).contains(bits) && (*width / bit - bits).abs() < 0.25
            })
        };
        let guesses = [0, 20, 5, 2]
            .into_iter()
            .filter_map(|share| widths.get(widths.len().checked_div(share).unwrap_or(0)));
        let guesses = guesses.flat_map(|width| [1.0, 2.0, 3.0].map(|bits| width / bits)).map(|bit| {
            let (time, bits) =
                fitting(bit).fold((0.0, 0.0), |(time, bits), (width, more)| (time + width, bits + more));
            let measured = bits / time;
            USUAL_RATES
                .into_iter()
                .find(|usual| (usual / measured - 1.0).abs() < 0.03)
                .unwrap_or(measured.round().max(1.0))
        });
        // Of the rates that fit equally well, the slowest.
        let score = |baud: f64| (fitting(1.0 / baud).count(), baud == USUAL_RATES[0], -baud as i64);
        guesses.chain([USUAL_RATES[0]]).max_by_key(|&baud| score(baud)).unwrap_or(USUAL_RATES[0])
    }

    /// Other settings with which the line is clean.
    pub fn better_than(&self, given: Settings) -> Option<Settings> {
        let trial = self.start_of_it();
        let parities = [None, Some(Parity::Even), Some(Parity::Odd)];
        let formats = [8, 7, 9, 5, 6]
            .into_iter()
            .flat_map(|data_bits| parities.map(|parity| Format { data_bits, parity, stop_bits: 1 }));
        let formats: Vec<_> = [given.format].into_iter().chain(formats).collect();
        let mut others = [given.baud, self.find_baud()].into_iter().flat_map(|baud| {
            formats.iter().flat_map(move |&format| {
                [given.is_inverted, !given.is_inverted].map(|is_inverted| Settings {
                    baud,
                    format,
                    is_inverted,
                })
            })
        });
        others.find(|&other| other != given && trial.read(other).is_clean())
    }
}
