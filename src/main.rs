//! The `lambent` command.

/// It asks for huge pages and reuses freed memory. With the system's allocator, page faults take a
/// third of the time from a large file to its picture.
#[cfg(feature = "mimalloc")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    lambent::run_command_line()
}
