//! `lambent._native`: the library's public interface, for the Python package beside this crate.
//!
//! That package checks arguments and converts arrays. `_native.pyi` gives the types of what is here.

#![forbid(unsafe_code)]

mod arrays;
mod batch;
mod errors;
mod pool;
mod renderer;
mod scene;

use pyo3::prelude::*;

#[pymodule(gil_used = true)]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::arrays::{Environment, Image, Mesh, Texture, save_depth_png};
    #[pymodule_export]
    use crate::batch::Batch;
    #[pymodule_export]
    use crate::pool::{set_threads, threads};
    #[pymodule_export]
    use crate::renderer::Renderer;
    #[pymodule_export]
    use crate::scene::{Loader, Scene};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        // A panic is recovered from or becomes an exception. The hook is this module's own.
        std::panic::set_hook(Box::new(|_| {}));
        crate::pool::watch_for_forks(module.py())
    }

    #[pyfunction]
    fn run_command_line(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        // The command prints its panics.
        drop(std::panic::take_hook());
        py.detach(|| lambent::run_command_line_of_script(arguments))
    }
}
