//! The list of draws: which primitives, where, and with what material.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DMat4, DVec3, Vec3, Vec4};

use super::framing::{Lens, Viewpoint};
use super::overlay;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::geometry::attributes::Attribute;
use crate::geometry::bounds::Bounds;
use crate::geometry::mesh::Mesh;
use crate::geometry::mesh::Topology;
use crate::material::parameters::Slot;
use crate::material::resolved::{FileMaterial, Map, ResolvedMaterial};
use crate::scene::Scene;
use crate::scene::settings::{Cull, Lighting, Overlay, Settings, Show, Style, Visibility};

/// Elements that the 28 bits of a visibility buffer's entry can number.
const MOST_ELEMENTS: usize = (1 << 28) - 1;
/// Surfaces that a fragment of the A-buffer can tell apart.
const SURFACE_MASK: u32 = (1 << 24) - 1;

#[derive(Clone)]
pub(crate) struct Draw {
    pub(crate) mesh: Arc<Mesh>,
    pub(crate) primitives: Range<u32>,
    /// `None` for filled triangles.
    pub(crate) stroke: Option<Stroke>,
    pub(crate) material: Arc<ResolvedMaterial>,
    pub(crate) equation: Equation,
    pub(crate) has_vertex_colors: bool,
    pub(crate) world_from_local: DMat4,
    pub(crate) instance: Instance,
    pub(crate) bounds: Bounds,
    /// The faces that are left out.
    pub(crate) cull: Option<Face>,
    /// It goes to the A-buffer rather than the depth buffer.
    pub(crate) is_layered: bool,
    pub(crate) casts_shadows: bool,
    /// It dims light rather than blocking it.
    pub(crate) is_transparent: bool,
    /// Nothing of its mesh can be seen through.
    is_sealed: bool,
    /// Its index in the scene; `None` for the ground.
    pub(crate) object: Option<usize>,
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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Face {
    Front,
    Back,
}

/// Where a mesh stands. The same bytes are the shaders' per-instance `Instance`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Instance {
    /// The rows of `world_from_local`.
    pub(crate) rows: [Vec4; 3],
    /// The rows of its inverse transpose, up to a positive factor.
    pub(crate) normal_rows: [Vec3; 3],
    /// −1 if it mirrors, else 1.
    pub(crate) handedness: f32,
    /// Tells this draw's fragments from others' in the A-buffer.
    pub(crate) surface: u32,
    pub(crate) padding: u32,
}

impl Instance {
    fn new(world_from_local: &DMat4) -> Self {
        let m = DMat3::from_mat4(*world_from_local);
        let handedness = if m.determinant() < 0.0 { -1.0 } else { 1.0 };
        let cofactors = DMat3::from_cols(
            m.y_axis.cross(m.z_axis),
            m.z_axis.cross(m.x_axis),
            m.x_axis.cross(m.y_axis),
        );
        let largest = cofactors
            .to_cols_array()
            .into_iter()
            .fold(f64::MIN_POSITIVE, |a, b| a.max(b.abs()));
        Self {
            rows: [0, 1, 2].map(|row| world_from_local.row(row).as_vec4()),
            normal_rows: [0, 1, 2].map(|row| (cofactors.row(row) * handedness / largest).as_vec3()),
            handedness: handedness as f32,
            surface: 0,
            padding: 0,
        }
    }

    /// Whether it only moves the mesh and scales it evenly, which leaves normals as they are.
    pub(crate) fn is_upright(&self) -> bool {
        let scale = self.rows[0].x;
        scale > 0.0
            && self
                .rows
                .iter()
                .zip(Vec3::AXES)
                .all(|(row, axis)| row.truncate() == axis * scale)
    }

    pub(crate) fn point(&self, local: Vec3) -> Vec3 {
        self.rows
            .map(|row| row.truncate().dot(local) + row.w)
            .into()
    }

    pub(crate) fn normal(&self, local: Vec3) -> Vec3 {
        Vec3::from(self.normal_rows.map(|row| row.dot(local))).normalize_or_zero()
    }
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
    fn of(settings: &Settings, material: &ResolvedMaterial) -> Self {
        match (settings.show, settings.lighting) {
            (Show::Depth, _) => Self::Depth,
            (Show::Normals, _) => Self::Normal,
            _ if material.unlit => Self::Unlit,
            (_, Lighting::Unlit) => Self::Unlit,
            (_, Lighting::Ambient) => Self::Ambient,
            (_, Lighting::Lambert) => Self::Lambert,
            (_, Lighting::Phong) => Self::Phong,
            (_, Lighting::Blinn) => Self::Blinn,
        }
    }

    pub(crate) fn uses_lights(self) -> bool {
        matches!(self, Self::Lambert | Self::Phong | Self::Blinn)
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
            primitives: 0..mesh.primitive_count() as u32,
            stroke: None,
            material,
            equation: Equation::Unlit,
            has_vertex_colors: false,
            instance: Instance::new(&world_from_local),
            bounds: mesh.bounds.transformed(&world_from_local),
            world_from_local,
            cull: None,
            is_layered: false,
            casts_shadows: false,
            is_transparent: false,
            is_sealed: false,
            object,
        }
    }

    /// Triangles, or strokes.
    pub(crate) fn element_count(&self) -> u32 {
        self.primitives.len() as u32 * self.stroke.map_or(1, |stroke| stroke.kind.per_primitive())
    }

    pub(crate) fn is_mirrored(&self) -> bool {
        self.instance.handedness < 0.0
    }

    /// The map in `slot`, if the mesh has the coordinates to read it with.
    pub(crate) fn map(&self, slot: Slot) -> Option<&Map> {
        self.material.maps[slot as usize]
            .as_ref()
            .filter(|_| self.mesh.has(Attribute::Uv))
    }

    pub(crate) fn is_textured(&self) -> bool {
        Slot::ALL.into_iter().any(|slot| self.map(slot).is_some())
    }

    pub(crate) fn is_cut_out(&self) -> bool {
        self.stroke.is_none() && self.material.is_cut_out()
    }

    pub(crate) fn refracts(&self) -> bool {
        self.is_layered && self.material.refracts()
    }

    /// The corners of the mesh's own box, in the world.
    pub(super) fn corners(&self) -> [DVec3; 8] {
        self.mesh
            .bounds
            .corners()
            .map(|corner| self.world_from_local.transform_point3(corner))
    }

    pub(super) fn settle_culling(&mut self, scene: &Scene, viewpoint: &Viewpoint) {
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
            Lens::Perspective(_) if scene.camera.near.is_none() => {
                viewpoint
                    .eye
                    .distance(viewpoint.eye.clamp(self.bounds.min, self.bounds.max))
                    > viewpoint.near
                    || is_whole()
            }
            _ => is_whole(),
        };
        let is_harmless =
            self.is_sealed && scene.render.visibility != Visibility::None && is_outside();
        self.cull = match scene.render.cull {
            Cull::Auto => (self.material.single_sided || is_harmless).then_some(Face::Back),
            Cull::Back => Some(Face::Back),
            Cull::Front => Some(Face::Front),
            Cull::None => None,
        };
    }
}

/// Surfaces in the scene's order, then all strokes, so that lines lie on top when nothing sorts them.
pub(super) fn collect(
    scene: &Scene,
    bounds: Bounds,
    world_from_scene: &DMat4,
) -> Result<Vec<Draw>> {
    let settings = &scene.render;
    let mut list = List::new(settings, bounds.radius() * world_from_scene.x_axis.x);
    list.surfaces.extend(
        overlay::ground(scene, bounds, world_from_scene).map(|ground| Draw {
            equation: if settings.style == Style::HiddenLine {
                Equation::Background
            } else {
                Equation::of(settings, &ground.material)
            },
            ..ground
        }),
    );
    let unnamed = FileMaterial::default();
    for (index, object) in scene.objects.iter().enumerate() {
        let world_from_model = *world_from_scene * object.world_from_model();
        for node in &object.model.0.nodes {
            let has_vertex_colors = node.mesh.has(Attribute::Color);
            let parts = node.mesh.parts.iter().map(|part| {
                let own = part
                    .material
                    .and_then(|index| object.model.0.materials.get(index))
                    .unwrap_or(&unnamed);
                let mut material =
                    object
                        .material
                        .resolve(own, has_vertex_colors, settings.transfer);
                material.parameters.thickness *= world_from_scene.x_axis.x as f32;
                let material = Arc::new(material);
                let whole = Draw::plain(
                    &node.mesh,
                    world_from_model * node.model_from_local,
                    material,
                    Some(index),
                );
                Draw {
                    primitives: part.primitives.clone(),
                    has_vertex_colors,
                    ..whole
                }
            });
            list.add_mesh(parts.collect());
        }
        list.strokes
            .extend(overlay::lines(scene, index, &world_from_model));
    }
    let mut draws = list.surfaces;
    draws.append(&mut list.strokes);
    (0..)
        .zip(&mut draws)
        .for_each(|(index, draw)| draw.instance.surface = index & SURFACE_MASK);

    let primitives: usize = draws
        .iter()
        .filter(|draw| draw.stroke.is_none())
        .map(|draw| draw.primitives.len())
        .sum();
    if primitives > limits::PRIMITIVES {
        return Err(Error::invalid(
            "object",
            format!(
                "{primitives} triangles are past the limit of {}",
                limits::PRIMITIVES
            ),
        ));
    }
    let elements: usize = draws.iter().map(|draw| draw.element_count() as usize).sum();
    if elements > MOST_ELEMENTS {
        return Err(Error::invalid(
            "render",
            format!("{elements} faces and lines are past the limit of {MOST_ELEMENTS}"),
        ));
    }
    Ok(draws)
}

struct List<'a> {
    settings: &'a Settings,
    surfaces: Vec<Draw>,
    strokes: Vec<Draw>,
    edge_color: Vec3,
    normal_length: f32,
}

impl<'a> List<'a> {
    fn new(settings: &'a Settings, radius: f64) -> Self {
        let background = settings.background.linear(settings.transfer);
        let is_on_light = settings.style == Style::Edges || background.element_sum() > 0.6;
        let plain = Vec3::splat(if is_on_light { 0.01 } else { 0.85 });
        Self {
            settings,
            surfaces: Vec::new(),
            strokes: Vec::new(),
            edge_color: settings
                .line_color
                .map_or(plain, |color| color.linear(settings.transfer)),
            normal_length: 0.06 * radius as f32,
        }
    }

    fn add_mesh(&mut self, parts: Vec<Draw>) {
        let settings = self.settings;
        let can_layer = settings.show == Show::Color
            && settings.style != Style::HiddenLine
            && matches!(settings.visibility, Visibility::Auto | Visibility::ABuffer);
        let is_see_through =
            |part: &Draw| can_layer && part.material.is_transparent() || part.material.is_cut_out();
        let is_sealed = parts
            .iter()
            .all(|part| part.mesh.is_solid && !is_see_through(part));
        for part in parts {
            let equation = Equation::of(settings, &part.material);
            match part.mesh.topology {
                Topology::Lines => self.add_stroke(&part, StrokeKind::Lines, None),
                Topology::Points => {
                    let can_shade =
                        equation == Equation::Depth || part.mesh.vertices[0].normal != Vec3::ZERO;
                    let equation = if can_shade { equation } else { Equation::Unlit };
                    self.add_stroke(&Draw { equation, ..part }, StrokeKind::Points, None);
                }
                Topology::Triangles => {
                    self.add_lines_of(&part);
                    let is_transparent = can_layer && part.material.is_transparent();
                    let is_layered =
                        is_transparent || can_layer && settings.visibility == Visibility::ABuffer;
                    let equation = if settings.style == Style::HiddenLine {
                        Equation::Background
                    } else {
                        equation
                    };
                    if settings.style != Style::Wireframe {
                        self.surfaces.push(Draw {
                            equation,
                            is_layered,
                            is_transparent,
                            is_sealed,
                            casts_shadows: true,
                            ..part
                        });
                    }
                }
            }
        }
    }

    fn add_lines_of(&mut self, surface: &Draw) {
        if self.settings.style != Style::Solid {
            self.add_stroke(surface, StrokeKind::Edges, Some(self.edge_color));
        }
        if self.settings.overlays.contains(&Overlay::FaceNormals) {
            self.add_stroke(
                surface,
                StrokeKind::FaceNormals,
                Some(Vec3::new(0.9, 0.1, 0.7)),
            );
        }
        if self.settings.overlays.contains(&Overlay::VertexNormals) {
            self.add_stroke(
                surface,
                StrokeKind::VertexNormals,
                Some(Vec3::new(0.05, 0.7, 0.9)),
            );
        }
    }

    /// Strokes over the primitives of `part`, in `color` or else in its own.
    fn add_stroke(&mut self, part: &Draw, kind: StrokeKind, color: Option<Vec3>) {
        let width = if kind == StrokeKind::Points {
            self.settings.point_size
        } else {
            self.settings.line_width
        };
        let mut draw = Draw {
            stroke: Some(Stroke {
                kind,
                width,
                length: self.normal_length,
            }),
            ..part.clone()
        };
        let material = color.map_or_else(|| (*part.material).clone(), ResolvedMaterial::solid);
        draw.material = Arc::new(material.bare());
        draw.has_vertex_colors &= color.is_none();
        if matches!(kind, StrokeKind::FaceNormals | StrokeKind::VertexNormals) {
            let length = f64::from(self.normal_length);
            draw.bounds = Bounds {
                min: draw.bounds.min - length,
                max: draw.bounds.max + length,
            };
        }
        self.strokes.push(draw);
    }
}
