//! The `lambent` command.

/// It asks for huge pages and reuses freed memory. With the system's allocator, page faults take a
/// third of the time from a large file to its picture.
#[cfg(feature = "mimalloc")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// mimalloc keeps freed memory for a second, and hands it only to blocks of a like size. That suits a
/// stream of frames. On the way from a large file to one picture, each stage has blocks of its own, and
/// what the earlier ones leave adds a quarter to the peak.
#[cfg(feature = "mimalloc")]
fn return_freed_memory_soon() {
    use std::ffi::{c_int, c_long};
    /// `mi_option_purge_delay` of mimalloc.h, in milliseconds. The crate has no name for it.
    const PURGE_DELAY: c_int = 15;
    // SAFETY: this is its signature in mimalloc.h. It checks the option's range, and stores a number.
    unsafe extern "C" {
        safe fn mi_option_set_default(option: c_int, value: c_long);
    }
    mi_option_set_default(PURGE_DELAY, 10);
}

fn main() -> std::process::ExitCode {
    #[cfg(feature = "mimalloc")]
    if std::env::args_os()
        .nth(1)
        .is_some_and(|word| word == "render")
    {
        return_freed_memory_soon();
    }
    lambent::run_command_line()
}
