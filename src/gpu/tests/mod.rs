//! The shaders, checked without a GPU, and what the public interface cannot show.

#[cfg(target_os = "linux")]
mod compilers;
mod counts;
mod faults;
#[cfg(target_os = "linux")]
mod hlsl;
mod layouts;
mod occupied;
mod seeded;
mod sharpness;
mod variants;

use super::pipelines::Compiler;
use super::{Gpu, adapter};
use crate::base::counts::Counts;
use crate::base::stopwatch::Stopwatch;
use crate::frame::Frame;
use crate::image::Image;
use crate::scene::Scene;

fn gpu() -> Gpu {
    Gpu::open(&adapter::headless(None).unwrap()).unwrap()
}

fn scene(text: &str) -> Scene {
    Scene::from_toml(text, "test.toml").unwrap()
}

fn render(gpu: &mut Gpu, scene: &Scene) -> crate::Result<Image> {
    let frame = Frame::new(scene)?;
    let mut image = Image::default();
    gpu.render(&frame, image.reset(frame.size), &mut Stopwatch::start())?;
    Ok(image)
}

fn counted(gpu: &mut Gpu, scene: &Scene) -> (Image, Counts) {
    gpu.start_counts().unwrap();
    (render(gpu, scene).unwrap(), gpu.take_counts().unwrap())
}

fn set_compiler(gpu: &mut Gpu, compiler: Compiler) {
    let set = |schedule: &mut super::Schedule| {
        schedule.context.pipelines.compiler = Some(compiler);
        Ok(())
    };
    gpu.once(set).unwrap();
}
