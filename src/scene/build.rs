//! Constructors that read like the scene file.

use std::path::Path;

use super::Scene;
use super::camera::{Axes, Camera};
use super::file::loader::is_scene_file;
use super::file::version::Version;
use super::light::Light;
use super::object::Object;
use crate::asset::model::Model;
use crate::base::color::Color;
use crate::base::error::{Result, require};
use crate::material::parameters::Material;

impl Scene {
    /// These objects, with the newest defaults, as in a scene file that states nothing else.
    ///
    /// ```
    /// use lambent::{Backend, Camera, Color, Light, Material, Model, Object, Renderer, Scene};
    ///
    /// let copper = Material::physical(Color::bytes(0xb8, 0x73, 0x33), 1.0, 0.3);
    /// let scene = Scene::new([
    ///     Object::from(Model::load("teapot")?).with_material(copper),
    ///     Object::from(Model::load("sphere")?).with_translate([5.0, 1.0, 0.0]),
    /// ])
    /// .with_size([320, 240])
    /// .with_camera(Camera::look_at([3.0, 6.0, 18.0], [1.5, 1.0, 0.0]))
    /// .with_light(Light::directional([1.0, -2.0, -1.0]));
    /// assert_eq!(Renderer::new(Backend::Cpu)?.render(&scene)?.width(), 320);
    /// # Ok::<(), lambent::Error>(())
    /// ```
    pub fn new(objects: impl IntoIterator<Item = impl Into<Object>>) -> Self {
        let mut scene = Self {
            render: Version::NEWEST.settings(),
            objects: objects.into_iter().map(Into::into).collect(),
            ..Self::default()
        };
        scene.stand_upright();
        scene
    }

    /// With this `size`.
    pub fn with_size(mut self, size: [u32; 2]) -> Self {
        self.render.size = size;
        self
    }

    /// With this `[camera]`, whose `up` replaces the first model's.
    pub fn with_camera(self, camera: Camera) -> Self {
        Self { camera, ..self }
    }

    /// With one more `[[light]]`.
    pub fn with_light(mut self, light: Light) -> Self {
        self.lights.push(light);
        self
    }
}

impl Model {
    /// Opens a mesh file or the built-in shape of that name, with the newest defaults.
    pub fn load(input: impl AsRef<Path>) -> Result<Self> {
        require(
            !is_scene_file(input.as_ref()),
            "mesh",
            "a model, and not a scene file",
        )?;
        Ok(Scene::load(input)?.objects.swap_remove(0).model)
    }
}

impl Object {
    /// With this `scale`.
    pub fn with_scale(self, scale: [f64; 3]) -> Self {
        Self { scale, ..self }
    }

    /// With this `rotate`.
    pub fn with_rotate(self, rotate: [f64; 3]) -> Self {
        Self { rotate, ..self }
    }

    /// With this `translate`.
    pub fn with_translate(self, translate: [f64; 3]) -> Self {
        Self { translate, ..self }
    }

    /// With this `matrix`, which cannot stand beside those three.
    pub fn with_matrix(self, matrix: [[f64; 4]; 4]) -> Self {
        Self {
            matrix: Some(matrix),
            ..self
        }
    }

    /// With this `material`, or a preset.
    pub fn with_material(self, material: impl Into<Material>) -> Self {
        Self {
            material: material.into(),
            ..self
        }
    }
}

impl Camera {
    /// With this `eye` and `target`.
    pub fn look_at(eye: [f64; 3], target: [f64; 3]) -> Self {
        Self {
            eye: Some(eye),
            target: Some(target),
            ..Self::default()
        }
    }

    /// With these `intrinsics`, this `pose` and its `axes`.
    pub fn calibrated(intrinsics: [f64; 4], pose: [[f64; 4]; 4], axes: Axes) -> Self {
        Self {
            intrinsics: Some(intrinsics),
            pose: Some(pose),
            axes,
            ..Self::default()
        }
    }
}

impl Material {
    /// With this `base_color`, `metallic` and `roughness`.
    pub fn physical(base_color: impl Into<Color>, metallic: f32, roughness: f32) -> Self {
        Self {
            base_color: Some(base_color.into()),
            metallic: Some(metallic),
            roughness: Some(roughness),
            ..Self::default()
        }
    }
}
