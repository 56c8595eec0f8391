//! A design as one value.

use std::ops::Deref;
use std::sync::Arc;

use clap::{ArgMatches, Args, Command, FromArgMatches, Subcommand};
use luxgate_hdl::{Design, DesignClock, OptionInfo, Options};
use luxgate_netlist::Check;
use luxgate_sim::{Bench, Boxed, Setup, Time};
use rust_hdl::prelude::Block;

use crate::error::Result;
use crate::property::Property;
use crate::report::{Figure, Report};
use crate::rig::{Rig, Work, Workload};
use crate::scenario::Scenario;
use crate::serving::Serving;
use crate::settings::Overrides;

pub(crate) type Circuit = Box<dyn Block + Send>;
pub(crate) type AnyBench = Bench<Boxed<dyn Block + Send>>;
/// Each file's name and text.
type Files = Vec<(String, String)>;
type Hook<T> = Option<Box<dyn Fn(&Overrides) -> Result<T> + Send + Sync>>;
type Simulate = dyn Fn(&Overrides, &ArgMatches, &Setup) -> Result<Report> + Send + Sync;
type Serve = dyn Fn(&Overrides, &ArgMatches, &Serving) -> Result + Send + Sync;
type Tools = dyn Fn(&ArgMatches, &[&str]) -> Result + Send + Sync;
type Rigging = dyn Fn(&Overrides, &Setup) -> Result<Box<dyn Workload>> + Send + Sync;
type Make<B, O> = Arc<dyn Fn(&O) -> Result<B> + Send + Sync>;

/// A design's own part of a command: its flags, and what runs with them.
pub(crate) struct Own<F: ?Sized> {
    pub flags: fn(Command) -> Command,
    pub run: Box<F>,
}

/// A design built with some options.
pub(crate) struct Built {
    pub circuit: Circuit,
    pub clocks: Vec<DesignClock>,
    pub options: Vec<OptionInfo>,
}

impl Built {
    /// A bench on which its clocks run.
    pub fn bench(self, setup: &Setup) -> Result<AnyBench> {
        let mut bench = Bench::new(Boxed(self.circuit), setup)?;
        for clock in &self.clocks {
            anyhow::ensure!(clock.hertz > 0, "the clock `{}` has a rate of zero", clock.port);
            bench.clock_at(clock.port, Time::period_of(clock.hertz.into()))?;
        }
        Ok(bench)
    }
}

/// A [`Product`] with its types hidden, as a [`Catalog`](crate::Catalog) holds it and the functions in
/// [`verify`](crate::verify) take it. `&product` is one.
#[derive(Default)]
pub struct Entry {
    name: &'static str,
    summary: &'static str,
    build: Hook<Built>,
    clocks: Vec<DesignClock>,
    variants: Vec<Overrides>,
    pub(crate) check: Check,
    pub(crate) scenarios: Vec<Scenario>,
    pub(crate) properties: Vec<Property>,
    /// Branches that no scenario can reach: the end of an instance's path, its description, and why.
    pub(crate) unreachable: Vec<[&'static str; 3]>,
    pub(crate) placements: &'static str,
    pub(crate) simulation: Option<Own<Simulate>>,
    pub(crate) server: Option<Own<Serve>>,
    /// Its `rx`, its `tx` and their rate.
    pub(crate) serial: Option<(&'static str, &'static str, u32)>,
    pub(crate) tools: Option<Own<Tools>>,
    pub(crate) workload: Option<Box<Rigging>>,
    pub(crate) benchmarks: Hook<Vec<Figure>>,
    pub(crate) companions: Hook<Files>,
    pub(crate) standalone: Hook<Circuit>,
    pub(crate) drop_in_board: Option<&'static str>,
    pub(crate) shell: Hook<Files>,
}

impl Entry {
    /// Its name on the command line.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it is, in one line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// Its scenarios.
    pub fn scenario_list(&self) -> &[Scenario] {
        &self.scenarios
    }

    /// Its properties.
    pub fn property_list(&self) -> &[Property] {
        &self.properties
    }

    /// `options`, or if those are empty, the defaults and each of its [variants](Product::variants).
    pub fn configurations(&self, options: &Overrides) -> Vec<Overrides> {
        let variants = self.variants.iter().filter(|_| options.is_empty());
        [options].into_iter().chain(variants).cloned().collect()
    }

    pub(crate) fn build(&self, options: &Overrides) -> Result<Built> {
        let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || "-_".contains(c);
        anyhow::ensure!(
            self.name.starts_with(|c: char| c.is_ascii_lowercase()) && self.name.chars().all(is_plain),
            "{:?} cannot name a design: use small letters, digits, `-` and `_`",
            self.name
        );
        let mut built =
            self.build.as_ref().ok_or_else(|| anyhow::anyhow!("the design has no circuit"))?(options)?;
        built.clocks.extend(self.clocks.iter().cloned());
        Ok(built)
    }
}

/// A design: a circuit `B` with the options `O`, and all else that it has.
///
/// The circuit alone is enough for `list`, `check`, `export`, `build`, `flash`, `sim`, `replay` and
/// `bench`. Each method adds something. A command whose part is missing names the method to call.
pub struct Product<B, O = ()> {
    entry: Entry,
    make: Make<B, O>,
}

impl<B, O> Deref for Product<B, O> {
    type Target = Entry;

    fn deref(&self) -> &Entry {
        &self.entry
    }
}

impl<B, O> From<Product<B, O>> for Entry {
    fn from(product: Product<B, O>) -> Self {
        product.entry
    }
}

impl<B: Block + Send + 'static> Product<B> {
    /// The product of a circuit with no options. Name its clock with [`clock`](Self::clock).
    pub fn of(name: &'static str, make: impl Fn() -> B + Send + Sync + 'static) -> Self {
        Self::with(name, "A circuit of your own", Arc::new(move |()| Ok(make())), |()| Vec::new())
    }
}

impl<D: Design<Config = O>, O: Options> Product<D, O> {
    /// The product of a [`Design`], which gives its name, its options and its clocks.
    #[allow(clippy::new_without_default)]
    pub fn new() -> Self {
        Self::with(D::NAME, D::SUMMARY, Arc::new(|options| Ok(D::new(options)?)), D::clocks)
    }

    /// What `bench` times and `build --verify` simulates: a few million busy cycles, the same each time.
    /// Without one, the inputs change at random.
    pub fn workload<R: Rig<Circuit = D>>(mut self, run: fn(&mut R) -> Result) -> Self {
        self.entry.workload = Some(Box::new(move |options, setup| {
            let options: O = options.apply()?;
            let rig = R::new(&options, setup)?;
            Ok(Box::new(Work { rig, bench: R::bench, run, spare: Box::new(move || Ok(D::new(&options)?)) }))
        }));
        self
    }
}

impl<B: Block + Send + 'static, O: Options> Product<B, O> {
    fn with(
        name: &'static str,
        summary: &'static str,
        make: Make<B, O>,
        clocks: fn(&O) -> Vec<DesignClock>,
    ) -> Self {
        let circuit = make.clone();
        let build = move |options: &Overrides| {
            let options = options.apply()?;
            Ok(Built {
                circuit: Box::new(circuit(&options)?),
                clocks: clocks(&options),
                options: options.describe(),
            })
        };
        Self { entry: Entry { name, summary, build: Some(Box::new(build)), ..Entry::default() }, make }
    }

    /// Turns overrides into options which the circuit is known to accept.
    fn options(&self) -> impl Fn(&Overrides) -> Result<O> + Send + Sync + use<B, O> {
        let make = self.make.clone();
        move |overrides| overrides.apply().and_then(|options| make(&options).map(|_| options))
    }

    fn hook<T: 'static>(&self, run: impl Fn(&O) -> Result<T> + Send + Sync + 'static) -> Hook<T> {
        let options = self.options();
        Some(Box::new(move |overrides| run(&options(overrides)?)))
    }

    /// Says what it is, in one line.
    pub fn described(mut self, summary: &'static str) -> Self {
        self.entry.summary = summary;
        self
    }

    /// Names a clock port and its rate. A board makes the first clock, and the others come in on pins.
    pub fn clock(self, port: &'static str, hertz: u32) -> Self {
        self.clock_with_inputs(port, hertz, &[])
    }

    /// The same, with the inputs that are synchronous to it. `check` takes all others to be asynchronous.
    pub fn clock_with_inputs(
        mut self,
        port: &'static str,
        hertz: u32,
        inputs: &'static [&'static str],
    ) -> Self {
        self.entry.clocks.push(DesignClock::new(port, hertz).with_inputs(inputs));
        self
    }

    /// Sets of options, such as `"leds=60 rgbw=true"`, that between them and the defaults hold all of
    /// its logic. `check`, `cover` and `mutate` take each in turn.
    pub fn variants(mut self, variants: &[&str]) -> Self {
        self.entry.variants.extend(variants.iter().map(|text| Overrides::parse(text)));
        self
    }

    /// What `check` is to allow, such as an input that is ignored on purpose.
    pub fn checked_with(mut self, check: Check) -> Self {
        self.entry.check = check;
        self
    }

    /// Adds scenarios, for `cover` and `mutate`. See [`scenarios!`](crate::scenarios).
    pub fn scenarios(mut self, scenarios: impl AsRef<[Scenario]>) -> Self {
        self.entry.scenarios.extend(scenarios.as_ref());
        self
    }

    /// Tells `cover` why no scenario can reach a branch. It is still listed, with this reason. `instance`
    /// is the end of a path, and `branch` is as `cover` prints it.
    pub fn unreachable(mut self, instance: &'static str, branch: &'static str, reason: &'static str) -> Self {
        self.entry.unreachable.push([instance, branch, reason]);
        self
    }

    /// Adds properties, for `prove`. An `assert!` in the circuit itself needs none.
    pub fn properties(mut self, properties: impl AsRef<[Property]>) -> Self {
        self.entry.properties.extend(properties.as_ref());
        self
    }

    /// Its pins on each board, as TOML with one table for each. `docs/boards.md` gives the format.
    pub fn placements(mut self, toml: &'static str) -> Self {
        self.entry.placements = toml;
        self
    }

    /// Gives `sim` flags and a picture of its own. `run` must call [`Bench::finish`].
    pub fn simulation<A: Args + 'static>(mut self, run: fn(&O, &A, &Setup) -> Result<Report>) -> Self {
        let options = self.options();
        let run = move |overrides: &Overrides, matches: &ArgMatches, setup: &Setup| {
            run(&options(overrides)?, &A::from_arg_matches(matches)?, setup)
        };
        self.entry.simulation = Some(Own { flags: A::augment_args, run: Box::new(run) });
        self
    }

    /// Makes `serve` run it as a virtual device, until a signal ends the program.
    pub fn server<A: Args + 'static>(mut self, run: fn(&O, &A, &Serving) -> Result) -> Self {
        let options = self.options();
        let run = move |overrides: &Overrides, matches: &ArgMatches, serving: &Serving| {
            run(&options(overrides)?, &A::from_arg_matches(matches)?, serving)
        };
        self.entry.server = Some(Own { flags: A::augment_args, run: Box::new(run) });
        self
    }

    /// Makes `serve` put its 8N1 serial pins behind a pseudo-terminal. `rx` is the input.
    pub fn serial(mut self, rx: &'static str, tx: &'static str, baud: u32) -> Self {
        self.entry.serial = Some((rx, tx, baud));
        self
    }

    /// Adds a command with the design's name, whose subcommands are `C`. `run` also gets the catalog's
    /// names, for [`Settings::read`](crate::Settings::read).
    pub fn tools<C: Subcommand + FromArgMatches + 'static>(mut self, run: fn(&C, &[&str]) -> Result) -> Self {
        let run = move |matches: &ArgMatches, designs: &[&str]| run(&C::from_arg_matches(matches)?, designs);
        self.entry.tools = Some(Own { flags: C::augment_subcommands, run: Box::new(run) });
        self
    }

    /// Adds its own measurements to `bench`.
    pub fn benchmarks(mut self, run: fn(&O) -> Result<Vec<Figure>>) -> Self {
        self.entry.benchmarks = self.hook(run);
        self
    }

    /// Gives the name and the text of each file that `export` writes beside the Verilog.
    pub fn companions(mut self, files: fn(&O) -> Result<Files>) -> Self {
        self.entry.companions = self.hook(files);
        self
    }

    /// For a design that is a sub-block: a circuit with its first clock that runs it alone on a board.
    pub fn standalone<S: Block + Send + 'static>(mut self, make: fn(&O) -> Result<S>) -> Self {
        self.entry.standalone = self.hook(move |options| Ok(Box::new(make(options)?) as Circuit));
        self
    }

    /// For the same: a board file with `drop_in`, and the files that fit it into that board's firmware.
    pub fn drop_in(mut self, board: &'static str, shell: fn(&O) -> Result<Files>) -> Self {
        self.entry.drop_in_board = Some(board);
        self.entry.shell = self.hook(shell);
        self
    }
}
