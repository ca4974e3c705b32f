//! The shaders, checked without a GPU, and what the public interface cannot show.

mod layouts;
mod variants;

use super::{Gpu, adapter};

fn gpu() -> Gpu {
    Gpu::open(&adapter::headless(None).unwrap()).unwrap()
}
