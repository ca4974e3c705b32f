//! A mesh renderer whose every pixel can be checked. It draws with the classic visibility, shading
//! and lighting methods and with physical materials, in WGSL on the GPU and in a CPU reference that
//! uses no driver.
//!
//! ```
//! use lambent::{Backend, Renderer, Scene, Shading};
//!
//! let mut scene = Scene::load("teapot")?; // or a mesh file, or a scene file
//! scene.render.shading = Shading::Gouraud;
//! let picture = Renderer::new(Backend::Auto)?.render(&scene)?;
//! picture.save(std::env::temp_dir().join("teapot.png"))?;
//! # Ok::<(), lambent::Error>(())
//! ```

#![cfg_attr(not(test), forbid(unsafe_code))]
#![deny(unsafe_code)]
#![warn(missing_docs)]

// In the order that data flows. A module uses only those above it.
mod base;

mod material;

mod geometry;

mod formats;

mod asset;

mod scene;

mod frame;

mod cpu;
mod gpu;

mod image;

mod renderer;

mod verify;

mod batch;

#[cfg(feature = "viewer")]
mod viewer;

mod cli;

/// The version of wgpu that [`Renderer::with_device`] takes. It stays wgpu 30 in later releases, and
/// a newer one will have a name of its own.
pub use wgpu;

pub use crate::asset::info::{ClipInfo, Info};
pub use crate::asset::model::Model;
pub use crate::asset::playing::Fit;
pub use crate::base::color::{Color, Transfer};
pub use crate::base::error::{Error, Location, Result, Warning};
pub use crate::batch::Batch;
#[doc(hidden)]
pub use crate::cli::{main as run_command_line, main_of_script as run_command_line_of_script};
pub use crate::formats::arrays::MeshArrays;
pub use crate::formats::conventions::Axis;
pub use crate::frame::matrices::Matrices;
pub use crate::geometry::options::{Faces, FrontFace, ModelOptions, Normals};
pub use crate::geometry::orientation::Winding;
pub use crate::geometry::plane::{Plane, Side};
pub use crate::geometry::shapes::Shape;
pub use crate::gpu::adapter::Adapter;
pub use crate::image::Image;
pub use crate::image::depth::DepthImage;
pub use crate::image::depth_png::save_depth_png;
pub use crate::image::outputs::{Output, Outputs};
pub use crate::material::environment::EnvironmentMap;
pub use crate::material::parameters::Material;
pub use crate::material::preset::Preset;
pub use crate::material::sampler::Filter;
pub use crate::material::texture::Texture;
pub use crate::renderer::{Backend, Renderer};
pub use crate::scene::Scene;
pub use crate::scene::camera::{Axes, Camera, Projection};
pub use crate::scene::clip::ClipId;
pub use crate::scene::environment::Environment;
pub use crate::scene::file::loader::Loader;
pub use crate::scene::file::overrides::Override;
pub use crate::scene::light::{Flaps, Light, LightKind, Space};
pub use crate::scene::nodes::NodeId;
pub use crate::scene::object::Object;
pub use crate::scene::section::Section;
pub use crate::scene::settings::{
    Cull, Framing, Lighting, Maps, Overlay, Settings, Shading, Show, Style, ToneMap, Visibility,
};
pub use crate::verify::Comparison;
pub use crate::verify::class::Class;
pub use crate::verify::mistakes::Mistake;
pub use crate::verify::probe::{Facing, Fate, Fragment, FragmentKind, Probe};
pub use crate::verify::trace::{Evaluation, Terms};
