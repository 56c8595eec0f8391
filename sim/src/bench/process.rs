//! Concurrent processes: futures that the bench polls, on its own thread and in a fixed order.
//!
//! A process never holds the bench. It reads a copy of the pins, and what it sets is applied once
//! every process has had its turn. So all that wake in one instant see the same values, and their
//! order does not matter.

use std::future::{Future, poll_fn};
use std::panic::Location;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};

use rust_hdl::prelude::Synth;

use super::inner::{from_words, words_of};
use super::{Bench, Wires};
use crate::port::{ClockPort, Input, Output, Place, Port, Scalar};
use crate::{Error, Time};

/// What the bench and its processes tell each other.
#[derive(Default)]
struct Exchange {
    now: Time,
    pins: Vec<u64>,
    /// The pins just before the last edge that a process waited for.
    sampled: Vec<u64>,
    /// For each clock, its next rise and its period.
    clocks: Vec<(Time, Time)>,
    /// An error is a value that does not fit.
    writes: Vec<(Place, Result<Vec<u64>, String>)>,
    to_watch: Vec<usize>,
    watches_all: bool,
    /// The earliest time that a process waits for.
    due: Time,
    failure: Option<String>,
}

/// A process's view of the bench. See [`Bench::spawn`].
///
/// A wait whose limit runs out fails the run, and names the line that waited.
#[derive(Clone)]
pub struct Process(Arc<Mutex<Exchange>>);

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Process {
    /// The simulated time.
    pub fn now(&self) -> Time {
        lock(&self.0).now
    }

    /// The present value of a port or a probe.
    pub fn get<T: Scalar>(&self, port: impl Port<T>) -> T::Value {
        T::decode(lock(&self.0).pins[port.place().word])
    }

    /// The same for any type, such as an enum or a struct.
    #[track_caller]
    pub fn value<T: Synth>(&self, port: impl Port<T>) -> T {
        from_words(&lock(&self.0).pins[port.place().words()])
    }

    /// After [`rise`](Self::rise): the value that the edge sampled, before it changed any register.
    pub fn sampled<T: Scalar>(&self, port: impl Port<T>) -> T::Value {
        let exchange = lock(&self.0);
        T::decode(*exchange.sampled.get(port.place().word).unwrap_or(&exchange.pins[port.place().word]))
    }

    /// Drives an input, from when this process next waits.
    pub fn set<T: Scalar>(&self, port: Input<T>, value: T::Value) {
        let words = T::encode(value).map(|word| vec![word]).ok_or_else(|| format!("{value:?}"));
        lock(&self.0).writes.push((port.0, words));
    }

    /// The same for any type.
    pub fn set_value<T: Synth>(&self, port: Input<T>, value: T) {
        lock(&self.0).writes.push((port.0, Ok(words_of(value))));
    }

    async fn reach(&self, time: Time) {
        poll_fn(|_| {
            let mut exchange = lock(&self.0);
            if exchange.now >= time {
                return Poll::Ready(());
            }
            exchange.due = exchange.due.min(time);
            Poll::Pending
        })
        .await;
    }

    /// Waits for `duration`.
    pub async fn sleep(&self, duration: Time) {
        self.reach(self.now() + duration).await;
    }

    /// Waits until just after the next rising edge of `clock`.
    pub async fn rise(&self, clock: ClockPort) {
        self.cycles(clock, 1).await;
    }

    /// The same for `count` edges.
    pub async fn cycles(&self, clock: ClockPort, count: u64) {
        let Some(more) = count.checked_sub(1) else { return };
        let (next, period) = lock(&self.0).clocks[clock.0];
        let edge = next + period * more;
        self.reach(edge - Time::ps(1)).await;
        {
            let exchange = &mut *lock(&self.0);
            exchange.sampled.clone_from(&exchange.pins);
        }
        self.reach(edge).await;
    }

    async fn wait(&self, limit: Time, what: &str, caller: &Location<'_>, mut is_over: impl FnMut() -> bool) {
        let end = self.now() + limit;
        poll_fn(|_| {
            if is_over() {
                return Poll::Ready(());
            }
            let mut exchange = lock(&self.0);
            if exchange.now >= end {
                exchange.failure.get_or_insert(format!(
                    "{}:{}: waited {limit} in vain for {what}",
                    caller.file(),
                    caller.line()
                ));
            }
            exchange.due = exchange.due.min(end);
            Poll::Pending
        })
        .await;
    }

    /// Waits until `port` has `value`, which may be at once.
    #[track_caller]
    pub fn wait_for<T: Scalar>(
        &self,
        port: Output<T>,
        value: T::Value,
        limit: Time,
    ) -> impl Future<Output = ()> {
        lock(&self.0).to_watch.extend(port.0.words());
        let caller = Location::caller();
        let (word, wanted) = (port.0.word, T::encode(value));
        let what = format!("the value {value:?}");
        async move { self.wait(limit, &what, caller, || Some(lock(&self.0).pins[word]) == wanted).await }
    }

    /// Waits for the next change of `port`. For a single bit, that is its next edge.
    #[track_caller]
    pub fn change<T>(&self, port: Output<T>, limit: Time) -> impl Future<Output = ()> {
        let mut exchange = lock(&self.0);
        exchange.to_watch.extend(port.0.words());
        let (place, before) = (port.0, exchange.pins[port.0.words()].to_vec());
        self.wait(limit, "a change", Location::caller(), move || lock(&self.0).pins[place.words()] != before)
    }

    /// Waits until `condition` is true. It is tried whenever an output or a probe changes.
    #[track_caller]
    pub fn until(&self, limit: Time, condition: impl FnMut() -> bool) -> impl Future<Output = ()> {
        lock(&self.0).watches_all = true;
        self.wait(limit, "its condition", Location::caller(), condition)
    }
}

/// A process that has been [spawned](Bench::spawn), and its result once it has ended.
pub struct Task<T>(Arc<Mutex<Option<T>>>);

impl<T> Task<T> {
    /// Whether it has ended.
    pub fn is_finished(&self) -> bool {
        lock(&self.0).is_some()
    }
}

#[derive(Default)]
pub(super) struct Scheduler {
    exchange: Arc<Mutex<Exchange>>,
    pub processes: Vec<Pin<Box<dyn Future<Output = ()> + Send>>>,
}

impl Scheduler {
    /// Gives each process a turn. Returns when one next waits for a time.
    pub fn serve(&mut self, wires: &mut Wires) -> Result<Time, Error> {
        {
            let (mut exchange, world) = (lock(&self.exchange), &wires.core.runner.world);
            exchange.now = Time::ps(world.now);
            exchange.due = Time::NEVER;
            exchange.pins.clone_from(&world.pins);
            exchange.clocks.clear();
            exchange
                .clocks
                .extend(world.clocks.iter().map(|clock| (Time::ps(clock.next[1]), Time::ps(clock.period))));
        }
        self.processes.retain_mut(|process| {
            process.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending()
        });

        let exchange = &mut *lock(&self.exchange);
        if std::mem::take(&mut exchange.watches_all) {
            exchange.to_watch.extend(wires.core.output_words());
        }
        wires.core.watch(exchange.to_watch.drain(..));
        // A wait that has run out may yet be ended by what is set in this instant.
        let failure = exchange.failure.take().filter(|_| exchange.writes.is_empty());
        for (place, words) in exchange.writes.drain(..) {
            match words {
                Ok(words) => wires.set_place(place.port, place.word, &words),
                Err(value) => wires.refuse(place.port, value),
            }
            wires.core.woken = true;
        }
        failure.map_or(Ok(exchange.due), |message| Err(wires.fail(message)))
    }
}

impl<B> Bench<B> {
    /// Starts a process, which runs beside the test and the other processes whenever time passes.
    ///
    /// ```
    /// use luxgate_sim::{Bench, Setup, Time};
    /// use rust_hdl::prelude::*;
    ///
    /// let mut bench = Bench::new(DFF::<Bits<8>>::default(), &Setup::default())?;
    /// let clock = bench.clock(|dff| &mut dff.clock, Time::ns(10));
    /// let (d, q) = (bench.input(|dff| &mut dff.d), bench.output(|dff| &mut dff.q));
    /// bench.spawn(async move |t| loop {
    ///     t.set(d, t.get(q) + 1);
    ///     t.rise(clock).await;
    /// });
    /// let watcher = bench.spawn(async move |t| {
    ///     t.wait_for(q, 3, Time::us(1)).await;
    ///     t.now()
    /// });
    /// assert_eq!(bench.join(watcher, Time::us(1))?, Time::ns(25));
    /// # Ok::<(), luxgate_sim::Error>(())
    /// ```
    ///
    /// A panic in it is a panic of the test. One that never ends, such as a monitor, stops with the bench.
    pub fn spawn<T, F>(&mut self, process: impl FnOnce(Process) -> F + Send + 'static) -> Task<T>
    where
        T: Send + 'static,
        F: Future<Output = T> + Send + 'static,
    {
        let result = Arc::new(Mutex::new(None));
        let (slot, view) = (result.clone(), Process(self.scheduler.exchange.clone()));
        self.scheduler.processes.push(Box::pin(async move {
            let value = process(view).await;
            *lock(&slot) = Some(value);
        }));
        Task(result)
    }

    /// Runs until a process has ended, and gives its result.
    ///
    /// # Errors
    /// It has not after `limit`; or as [`run_until`](Self::run_until).
    #[track_caller]
    pub fn join<T>(&mut self, task: Task<T>, limit: Time) -> Result<T, Error> {
        self.run_until_or(self.now() + limit, |_| task.is_finished())?;
        let caller = Location::caller();
        let result = lock(&task.0).take();
        result.ok_or_else(|| {
            self.fail(format!("{}:{}: the process did not end within {limit}", caller.file(), caller.line()))
        })
    }
}
