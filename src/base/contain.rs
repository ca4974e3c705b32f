//! Runs another crate's decoder so that its panic on a damaged file is an error.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

thread_local! {
    static IS_CONTAINED: Cell<bool> = const { Cell::new(false) };
}

/// What `decode` leaves half done must be dropped with it.
pub(crate) fn contain<T>(decode: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    let before = IS_CONTAINED.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(decode));
    IS_CONTAINED.set(before);
    outcome.unwrap_or_else(|_| Err("it is damaged in a way that stops its decoder".into()))
}

/// Whether a panic on this thread would become an error, and so needs no message of its own.
pub(crate) fn is_contained() -> bool {
    IS_CONTAINED.get()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_an_error() {
        let outcome = contain(|| Ok([1, 2][usize::from(is_contained()) + 1]));
        assert!(outcome.unwrap_err().contains("damaged"));
        assert!(!is_contained());
    }
}
