//! Catches a panic in a circuit's own Rust, with nothing printed.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
    static PANIC_FILE: Cell<String> = const { Cell::new(String::new()) };
}

/// The result of `run`, or the message with which it panicked. Other threads' panics print as usual.
pub fn catch<T>(run: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    // The hook cannot be changed during a panic, as when a bench is dropped by one.
    if !std::thread::panicking() {
        HOOK.call_once(|| {
            let usual = panic::take_hook();
            panic::set_hook(Box::new(move |details| {
                if IS_CATCHING.get() {
                    PANIC_FILE.set(details.location().map_or("", |location| location.file()).into());
                } else {
                    usual(details);
                }
            }));
        });
    }
    let outer = IS_CATCHING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(run));
    IS_CATCHING.set(outer);
    result.map_err(|payload| match payload.downcast::<String>() {
        Ok(message) => *message,
        Err(payload) => payload.downcast_ref::<&str>().map_or("no message", |message| message).to_owned(),
    })
}

/// The source file of the last panic that this thread caught.
pub fn last_panic_file() -> String {
    PANIC_FILE.take()
}
