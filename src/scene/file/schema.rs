//! The keys of a scene file that have no public type of their own.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::geometry::options::{Faces, FrontFace, Normals};
use crate::geometry::shapes::Shape;
use crate::material::parameters::MaterialKeys;
use crate::scene::camera::Camera;
use crate::scene::light::Light;
use crate::scene::nodes::NodeId;
use crate::scene::settings::Settings;
use crate::scene::values::{self, BoxKeys, FormulaText};

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct SceneKeys {
    pub(super) version: Option<i64>,
    pub(super) render: Settings,
    pub(super) camera: Camera,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) light: Vec<Light>,
    pub(super) object: Vec<ObjectKeys>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(super) struct ObjectKeys {
    pub(super) mesh: Option<PathBuf>,
    pub(super) shape: Option<Shape>,
    pub(super) implicit: Option<String>,
    #[serde(deserialize_with = "values::bounds")]
    pub(super) bounds: Option<BoxKeys>,
    #[serde(deserialize_with = "values::some_exactly")]
    pub(super) parametric: Option<[FormulaText; 3]>,
    #[serde(deserialize_with = "values::range")]
    pub(super) range: Option<[[f64; 2]; 2]>,
    pub(super) tessellation: Option<u32>,
    #[serde(deserialize_with = "values::scale")]
    pub(super) scale: Option<[f64; 3]>,
    #[serde(deserialize_with = "values::some_exactly")]
    pub(super) rotate: Option<[f64; 3]>,
    #[serde(deserialize_with = "values::some_exactly")]
    pub(super) translate: Option<[f64; 3]>,
    #[serde(deserialize_with = "values::matrix")]
    pub(super) matrix: Option<[[f64; 4]; 4]>,
    pub(super) normals: Option<Normals>,
    pub(super) crease: Option<f64>,
    pub(super) front_face: Option<FrontFace>,
    pub(super) faces: Option<Faces>,
    #[serde(
        deserialize_with = "values::one_or_many",
        skip_serializing_if = "Vec::is_empty"
    )]
    pub(super) hide: Vec<NodeId>,
    pub(super) material: Option<MaterialKeys>,
}
