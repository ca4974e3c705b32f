//! A draw: which primitives, where, and with what material.

use std::ops::Range;
use std::sync::Arc;

use glam::{DMat4, DVec3, Vec3};

use super::instance::Instance;
use super::viewpoint::{Lens, Viewpoint};
use crate::asset::decals::Decal;
use crate::asset::owner::Owner;
use crate::geometry::attributes::Attribute;
use crate::geometry::bounds::Bounds;
use crate::geometry::deformed::{AsDrawn, Deformed};
use crate::geometry::faces::NO_FACE;
use crate::geometry::mesh::{Mesh, Topology};
use crate::geometry::section::Cut;
use crate::material::resolved::ResolvedMaterial;
use crate::material::sampler::UvSet;
use crate::material::slot::Map;
use crate::scene::camera::Camera;
use crate::scene::settings::{Cull, Lighting, Settings, Show, Visibility};

#[derive(Clone)]
pub(crate) struct Draw {
    /// Its vertices are those at rest; see [`Draw::as_drawn`].
    pub(crate) mesh: Arc<Mesh>,
    pub(crate) deformed: Option<Arc<Deformed>>,
    pub(crate) primitives: Range<u32>,
    /// `None` for filled triangles.
    pub(crate) stroke: Option<Stroke>,
    pub(crate) material: Arc<ResolvedMaterial>,
    pub(crate) equation: Equation,
    pub(crate) has_vertex_colors: bool,
    pub(crate) world_from_local: DMat4,
    pub(crate) instance: Instance,
    pub(crate) bounds: Bounds,
    /// Only if its triangles lie on others.
    pub(super) decal: Option<Box<Decal>>,
    /// Only if it has been lifted as a decal: `world_from_local` before that.
    pub(super) before_lift: Option<Box<DMat4>>,
    /// The box that shadow maps cover of it, if not all.
    pub(super) shaded_part: Option<Bounds>,
    /// The faces that are left out.
    pub(crate) cull: Option<Face>,
    /// It goes to the A-buffer rather than the depth buffer.
    pub(crate) is_layered: bool,
    pub(crate) casts_shadows: bool,
    /// It dims light rather than blocking it.
    pub(crate) is_transparent: bool,
    /// Nothing of its mesh can be seen through.
    pub(super) is_sealed: bool,
    /// Its index in the scene; `None` for the ground and the skybox.
    pub(crate) object: Option<usize>,
    /// `None` for those, and for overlays.
    pub(super) origin: Option<Origin>,
}

/// Where in its model a draw comes from.
#[derive(Clone)]
pub(super) struct Origin {
    /// Its index among the model's placed meshes.
    pub(super) placed: usize,
    /// Of the primitives of the whole mesh.
    pub(super) owner: Owner,
    /// If the section plane has cut that.
    pub(super) cut: Option<Arc<Cut>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stroke {
    pub(crate) kind: StrokeKind,
    /// In pixels.
    pub(crate) width: f32,
    /// Of a normal, in the world.
    pub(crate) length: f32,
}

/// The values are those of the shaders' `STROKE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum StrokeKind {
    Edges,
    Lines,
    Points,
    FaceNormals,
    VertexNormals,
}

/// What gives a point its colour. The values are those of the shaders' `EQUATION`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Equation {
    Unlit,
    Ambient,
    Lambert,
    Phong,
    Blinn,
    Normal,
    Depth,
    /// The background, alpha and all: a face that only hides lines.
    Background,
    Physical,
    /// The environment, straight ahead.
    Sky,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Face {
    Front,
    Back,
}

impl StrokeKind {
    /// Strokes for each primitive of the mesh.
    pub(crate) fn per_primitive(self) -> u32 {
        if matches!(self, Self::Edges | Self::VertexNormals) {
            3
        } else {
            1
        }
    }
}

impl Equation {
    pub(super) fn of(settings: &Settings, material: &ResolvedMaterial) -> Self {
        match (settings.show, settings.lighting) {
            (Show::Depth, _) => Self::Depth,
            (Show::Normals, _) => Self::Normal,
            _ if material.unlit || settings.show != Show::Color => Self::Unlit,
            _ if material.is_physical => Self::Physical,
            (_, Lighting::Unlit) => Self::Unlit,
            (_, Lighting::Ambient) => Self::Ambient,
            (_, Lighting::Lambert) => Self::Lambert,
            (_, Lighting::Phong) => Self::Phong,
            (_, Lighting::Blinn | Lighting::Pbr | Lighting::Auto) => Self::Blinn,
        }
    }

    pub(crate) fn uses_lights(self) -> bool {
        matches!(
            self,
            Self::Lambert | Self::Phong | Self::Blinn | Self::Physical
        )
    }

    pub(crate) fn uses_environment(self) -> bool {
        self.uses_lights() || matches!(self, Self::Ambient | Self::Sky)
    }
}

impl Draw {
    /// The whole of `mesh` in one colour, opaque, and casting no shadow.
    pub(super) fn plain(
        mesh: &Arc<Mesh>,
        world_from_local: DMat4,
        material: Arc<ResolvedMaterial>,
        object: Option<usize>,
    ) -> Self {
        Self {
            mesh: mesh.clone(),
            deformed: None,
            primitives: 0..mesh.primitive_count() as u32,
            stroke: None,
            material,
            equation: Equation::Unlit,
            has_vertex_colors: false,
            instance: Instance::new(&world_from_local),
            bounds: mesh.bounds.transformed(&world_from_local),
            decal: None,
            before_lift: None,
            shaded_part: None,
            world_from_local,
            cull: None,
            is_layered: false,
            casts_shadows: false,
            is_transparent: false,
            is_sealed: false,
            object,
            origin: None,
        }
    }

    pub(super) fn deformed_as(mut self, deformed: Option<Arc<Deformed>>) -> Self {
        if let Some(deformed) = &deformed {
            self.bounds = deformed.pose.bounds.transformed(&self.world_from_local);
        }
        Self { deformed, ..self }
    }

    #[inline]
    pub(crate) fn as_drawn(&self) -> AsDrawn<'_> {
        AsDrawn {
            mesh: &self.mesh,
            deformed: self.deformed.as_deref(),
        }
    }

    /// `world_from_local`, as its model has it.
    pub(crate) fn unlifted(&self) -> DMat4 {
        *self
            .before_lift
            .as_deref()
            .unwrap_or(&self.world_from_local)
    }

    pub(crate) fn positions(&self, triangle: [u32; 3]) -> [Vec3; 3] {
        let vertices = self.as_drawn().vertices();
        triangle.map(|index| vertices[index as usize].position)
    }

    /// The node of its model's tree that a primitive of its mesh belongs to.
    pub(crate) fn node_of(&self, primitive: u32) -> Option<usize> {
        let Origin { owner, cut, .. } = self.origin.as_ref()?;
        let source = cut
            .as_ref()
            .map_or(primitive, |cut| cut.sources[primitive as usize]);
        let mut stretches = owner.stretches(source..source + 1);
        stretches.next().map(|(_, node)| node)
    }

    /// The caller's own face that a primitive of its mesh is part of.
    pub(crate) fn face_of(&self, primitive: u32) -> Option<u32> {
        let has_faces = self.origin.is_some() && self.mesh.topology == Topology::Triangles;
        let face = has_faces.then(|| self.mesh.face_numbers.of(primitive));
        face.filter(|&face| face != NO_FACE)
    }

    /// Triangles, or strokes.
    pub(crate) fn element_count(&self) -> u32 {
        self.primitives.len() as u32 * self.stroke.map_or(1, |stroke| stroke.kind.per_primitive())
    }

    pub(crate) fn is_mirrored(&self) -> bool {
        self.instance.handedness < 0.0
    }

    /// Each is read once, whichever slots share it.
    pub(crate) fn maps(&self) -> &[Map] {
        &self.material.maps.list
    }

    pub(crate) fn is_textured(&self) -> bool {
        !self.maps().is_empty()
    }

    pub(crate) fn reads(&self, set: UvSet) -> bool {
        self.maps().iter().any(|map| map.sampler.uv_set == set)
    }

    pub(crate) fn uses(&self, attribute: Attribute) -> bool {
        match attribute {
            Attribute::Uv => self.reads(UvSet::First),
            Attribute::SecondUv => self.reads(UvSet::Second),
            Attribute::Color => self.has_vertex_colors,
            Attribute::Tangent => self.material.tangent_set().is_some(),
        }
    }

    /// A stroke that is no point.
    pub(crate) fn is_line(&self) -> bool {
        self.stroke
            .is_some_and(|stroke| stroke.kind != StrokeKind::Points)
    }

    /// What lies behind shows through its material, and not only past it.
    pub(crate) fn transmits(&self) -> bool {
        self.is_transparent && self.material.features().transmission
    }

    pub(crate) fn is_cut_out(&self) -> bool {
        self.stroke.is_none() && self.material.is_cut_out()
    }

    pub(crate) fn refracts(&self) -> bool {
        self.is_layered && self.material.refracts()
    }

    pub(super) fn blurs(&self) -> bool {
        self.is_layered && self.transmits() && self.material.parameters.roughness > 0.0
    }

    /// The corners of the mesh's own box, in the world.
    pub(super) fn corners(&self) -> [DVec3; 8] {
        self.as_drawn()
            .bounds()
            .corners()
            .map(|corner| self.world_from_local.transform_point3(corner))
    }

    pub(super) fn settle_culling(
        &mut self,
        settings: &Settings,
        camera: &Camera,
        viewpoint: &Viewpoint,
    ) {
        let has_faces = self
            .stroke
            .is_none_or(|stroke| stroke.kind == StrokeKind::Edges);
        if !has_faces || self.object.is_none() {
            return;
        }
        // Once the near plane cuts into a solid, or the eye is in it, its inside shows.
        let is_whole = || {
            self.corners()
                .iter()
                .all(|&corner| viewpoint.local(corner).z > viewpoint.near)
        };
        let is_outside = || match viewpoint.lens {
            Lens::Perspective(_) if camera.near.is_none() => {
                viewpoint
                    .eye
                    .distance(viewpoint.eye.clamp(self.bounds.min, self.bounds.max))
                    > viewpoint.near
                    || is_whole()
            }
            _ => is_whole(),
        };
        let is_harmless = self.is_sealed && settings.visibility != Visibility::None && is_outside();
        let is_one_sided = self.material.single_sided
            || self.decal.as_ref().is_some_and(|it| it.remedy.is_one_sided);
        self.cull = match settings.cull {
            Cull::Auto => (is_one_sided || is_harmless).then_some(Face::Back),
            Cull::Back => Some(Face::Back),
            Cull::Front => Some(Face::Front),
            Cull::None => None,
        };
    }
}
