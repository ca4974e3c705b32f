//! A model placed in a scene.

use glam::{DMat4, DQuat, DVec3};

use super::matrix;
use super::nodes::{NodeId, named_with_descendants};
use super::settings::Framing;
use super::values::check_vector;
use crate::asset::model::Model;
use crate::base::error::{Result, require};
use crate::geometry::bounds::Bounds;
use crate::geometry::bulk::Bulk;
use crate::material::parameters::Material;

/// A model placed in a scene: scaled, turned about x, y and z in that order, then moved.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Object {
    /// The geometry and its own materials.
    pub model: Model,
    /// The factor along each axis; a negative one mirrors.
    pub scale: [f64; 3],
    /// Degrees about each axis.
    pub rotate: [f64; 3],
    /// The offset.
    pub translate: [f64; 3],
    /// World from object, by rows. `scale`, `rotate` and `translate` must then be left as they are.
    pub matrix: Option<[[f64; 4]; 4]>,
    /// Overrides for the model's own materials.
    pub material: Material,
    /// Nodes that are not drawn, with all that is under them. They are still framed.
    pub hide: Vec<NodeId>,
}

impl From<Model> for Object {
    fn from(model: Model) -> Self {
        Self {
            model,
            scale: [1.0; 3],
            rotate: [0.0; 3],
            translate: [0.0; 3],
            matrix: None,
            material: Material::default(),
            hide: Vec::new(),
        }
    }
}

impl Object {
    pub(crate) fn world_from_model(&self) -> DMat4 {
        if let Some(rows) = &self.matrix {
            return matrix::from_rows(rows);
        }
        // libm's sine is the same on every platform; the system's is not.
        let turn = |axis: DVec3, degrees: f64| {
            let (sin, cos) = libm::sincos(degrees.to_radians() / 2.0);
            DQuat::from_vec4((axis * sin).extend(cos))
        };
        let [x, y, z] = self.rotate;
        let rotation = turn(DVec3::Z, z) * turn(DVec3::Y, y) * turn(DVec3::X, x);
        DMat4::from_scale_rotation_translation(self.scale.into(), rotation, self.translate.into())
    }

    /// For each node of its model's tree, whether `hide` leaves it out.
    pub(crate) fn hidden_nodes(&self) -> Vec<bool> {
        named_with_descendants(&self.hide, &self.model)
    }

    /// What is framed of its model, if that is not all of it.
    pub(crate) fn bulk(&self, framing: Framing) -> Option<Bulk> {
        self.model.0.bulk.filter(|_| framing == Framing::Bulk)
    }

    /// In its model's coordinates.
    pub(crate) fn framed_bounds(&self, framing: Framing) -> Bounds {
        self.bulk(framing)
            .map_or(self.model.0.bounds, |bulk| bulk.bounds)
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let is_factor = |factor: &f64| (1e-30..1e30).contains(&factor.abs());
        require(
            self.scale.iter().all(is_factor),
            "scale",
            "finite and not 0",
        )?;
        check_vector("rotate", Some(self.rotate))?;
        check_vector("translate", Some(self.translate))?;
        if let Some(rows) = &self.matrix {
            matrix::check_affine("matrix", rows)?;
            require(
                [self.scale, self.rotate, self.translate] == [[1.0; 3], [0.0; 3], [0.0; 3]],
                "matrix",
                "given without `scale`, `rotate` and `translate`",
            )?;
        }
        self.material
            .validate()
            .map_err(|error| error.within("material"))
    }
}
