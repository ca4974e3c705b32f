//! The `[camera]` table.

use glam::{DMat4, DVec3};
use serde::{Deserialize, Serialize};

use super::matrix;
use super::values::{self, check_direction, check_vector};
use crate::base::choice::choice;
use crate::base::error::{Result, require};

choice! {
    /// How the scene is projected onto the picture.
    Projection {
        /// Toward the eye.
        Perspective = "perspective",
        /// Along parallel rays.
        Orthographic = "orthographic",
        /// Not at all: the scene is scaled to fit and seen along −z, whatever the other keys say.
        Identity = "identity",
    }
}

choice! {
    /// Which way a camera's own axes point. x is to the right in both.
    Axes {
        /// It looks down −z, with y up.
        OpenGl = "opengl",
        /// It looks down +z, with y down.
        OpenCv = "opencv",
    }
}

impl Axes {
    /// From a camera with these axes to one with OpenGL's, and back.
    pub(crate) fn flip(self) -> DMat4 {
        match self {
            Self::OpenGl => DMat4::IDENTITY,
            Self::OpenCv => DMat4::from_scale(DVec3::new(1.0, -1.0, -1.0)),
        }
    }
}

/// Where a scene is seen from. What is left unset is fitted to the scene.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
#[non_exhaustive]
pub struct Camera {
    /// How the scene is projected.
    pub projection: Projection,
    /// The position of the eye.
    #[serde(deserialize_with = "values::some_exactly")]
    pub eye: Option<[f64; 3]>,
    /// The point at the centre of the picture.
    #[serde(deserialize_with = "values::some_exactly")]
    pub target: Option<[f64; 3]>,
    /// The direction that is up in the picture, and that the ground faces.
    #[serde(deserialize_with = "values::axis")]
    pub up: [f64; 3],
    /// Without an `eye`: degrees round `up` from the front, toward the right side. From straight
    /// above or below, any but the default turns the picture.
    pub azimuth: f64,
    /// Without an `eye`: degrees above the horizon.
    pub elevation: f64,
    /// The vertical field of view of a perspective camera, in degrees.
    pub fov: f64,
    /// The height that an orthographic camera sees, in world units.
    pub height: Option<f64>,
    /// The distance from the eye to the near plane.
    pub near: Option<f64>,
    /// The distance from the eye to the far plane.
    pub far: Option<f64>,
    /// One of the cameras in the models' files, counted from 0. It decides all but `up`, which
    /// stays the ground's, and the planes that are stated here.
    pub from_file: Option<usize>,
    /// fx, fy, cx and cy in pixels, in place of `fov`. As in OpenCV, the centre of the top left
    /// pixel is at (0, 0).
    #[serde(deserialize_with = "values::intrinsics")]
    pub intrinsics: Option<[f64; 4]>,
    /// World from camera, by rows, in place of `eye`, `target` and the angles. `up` is then only
    /// the ground's and the environment's.
    #[serde(deserialize_with = "values::matrix")]
    pub pose: Option<[[f64; 4]; 4]>,
    /// Those of `pose`.
    pub axes: Axes,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            projection: Projection::Perspective,
            eye: None,
            target: None,
            up: [0.0, 1.0, 0.0],
            azimuth: 25.0,
            elevation: 20.0,
            fov: 30.0,
            height: None,
            near: None,
            far: None,
            from_file: None,
            intrinsics: None,
            pose: None,
            axes: Axes::OpenGl,
        }
    }
}

impl Camera {
    /// In degrees. So far from a pole a view still has a right side, and no pixel has moved.
    pub(crate) const POLE_TILT: f64 = 1e-4;

    /// Whether it looks from a pole with no azimuth of its own, and so stays square to the axes.
    pub(crate) fn is_square_from_pole(&self) -> bool {
        self.elevation.abs() == 90.0 && self.azimuth == Self::default().azimuth
    }

    /// Its elevation, off a pole where the azimuth is to turn the picture.
    pub(crate) fn tilted_elevation(&self) -> f64 {
        let highest = 90.0 - Self::POLE_TILT;
        match self.is_square_from_pole() || self.azimuth == 0.0 {
            true => self.elevation,
            false => self.elevation.clamp(-highest, highest),
        }
    }

    /// With the vertical view that its intrinsics have in a picture so many pixels high, but with
    /// square pixels, and its axis at the centre.
    pub(crate) fn without_intrinsics(self, height: u32) -> Self {
        let fov = |[_, fy, ..]: [f64; 4]| 2.0 * libm::atan(f64::from(height) / 2.0 / fy);
        let fov = self
            .intrinsics
            .map(|it| fov(it).to_degrees().clamp(0.01, 179.0));
        Self {
            fov: fov.unwrap_or(self.fov),
            intrinsics: None,
            ..self
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        if let Some(rows) = &self.pose {
            matrix::check_rigid("pose", rows)?;
        }
        if let Some([fx, fy, cx, cy]) = self.intrinsics {
            let is_focal = |length: f64| (1e-2..=1e9).contains(&length);
            require(
                is_focal(fx) && is_focal(fy) && cx.abs() <= 1e6 && cy.abs() <= 1e6,
                "intrinsics",
                "fx, fy, cx, cy in pixels: finite, with fx and fy at least 0.01",
            )?;
            require(
                self.projection == Projection::Perspective,
                "intrinsics",
                "those of a perspective camera; an orthographic one takes `height`",
            )?;
        }
        check_vector("eye", self.eye)?;
        check_vector("target", self.target)?;
        check_direction("up", Some(self.up))?;
        require(
            self.eye.is_none() || self.eye != self.target,
            "eye",
            "a different point from the target",
        )?;
        require(self.azimuth.abs() <= 1e6, "azimuth", "a finite angle")?;
        require(
            self.elevation.abs() <= 90.0,
            "elevation",
            "from -90 to 90 degrees",
        )?;
        require(
            (0.01..=179.0).contains(&self.fov),
            "fov",
            "from 0.01 to 179 degrees",
        )?;
        let is_length = |length: f64| length > 0.0 && length.is_finite();
        require(self.height.is_none_or(is_length), "height", "more than 0")?;
        let is_parallel = self.projection != Projection::Perspective;
        require(
            self.near
                .is_none_or(|near| is_length(near) || is_parallel && near.is_finite()),
            "near",
            "more than 0",
        )?;
        let is_beyond = |far: f64| far.is_finite() && far > self.near.unwrap_or(0.0);
        require(self.far.is_none_or(is_beyond), "far", "more than `near`")
    }
}
