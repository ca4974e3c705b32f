//! From a scene's objects to the list of draws.

use std::sync::Arc;

use glam::{DMat4, Vec3};
use rayon::prelude::*;

use super::draws::{Draw, Equation, Origin, Stroke, StrokeKind};
use super::{decals, ground, hidden, overlay, section};
use crate::asset::node::Node;
use crate::base::color::Transfer;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::geometry::attributes::Attribute;
use crate::geometry::bounds::Bounds;
use crate::geometry::mesh::{Part, Topology};
use crate::material::resolved::{Circumstances, Family, Purpose, ResolvedMaterial};
use crate::material::sampler::UvSet;
use crate::scene::Scene;
use crate::scene::contents::mean_scale;
use crate::scene::settings::{Lighting, Maps, Overlay, Settings, Show, Style, Visibility};

/// Elements that the 28 bits of a visibility buffer's entry can number.
const MOST_ELEMENTS: usize = (1 << 28) - 1;
/// Surfaces that a fragment of the A-buffer can tell apart.
const SURFACE_MASK: u32 = (1 << 24) - 1;

/// Surfaces in the scene's order, then all strokes, so that lines lie on top when nothing sorts
/// them.
pub(super) fn collect(
    scene: &Scene,
    bounds: Bounds,
    world_from_scene: &DMat4,
) -> Result<Vec<Draw>> {
    let settings = &scene.render;
    let mut list = List::new(settings, bounds.radius() * world_from_scene.x_axis.x);
    let given = circumstances(settings);
    list.surfaces.extend(
        ground::ground(scene, &given, bounds, world_from_scene).map(|ground| Draw {
            equation: if settings.style == Style::HiddenLine {
                Equation::Background
            } else {
                Equation::of(settings, &ground.material)
            },
            ..ground
        }),
    );
    let scale = world_from_scene.x_axis.x as f32;
    for (index, object) in scene.objects.iter().enumerate() {
        let scene_from_model = object.world_from_model();
        let world_from_model = *world_from_scene * scene_from_model;
        // Instances follow one another, and share their materials unless their sizes differ.
        let mut last: Option<(&Node, f32)> = None;
        let mut materials = Vec::new();
        for (placed, node) in object.model.0.nodes.iter().enumerate() {
            let given = on_node(given, &scene_from_model, node);
            let is_like_last = last.is_some_and(|(last, unit)| {
                let is_thin = |it: &Arc<ResolvedMaterial>| it.parameters.thickness == 0.0;
                Arc::ptr_eq(&last.mesh, &node.mesh)
                    && (unit == given.mesh_unit || unit > 0.0 && materials.iter().all(is_thin))
            });
            if !is_like_last {
                last = Some((node, given.mesh_unit));
                let resolve = |part: &Part| {
                    let own = object.own_material(part, settings.variant.as_deref());
                    let mut material = in_world(object.material.resolve(own, &given), scale);
                    // A section shows the inside, which a file's author did not expect to be seen.
                    material.single_sided &=
                        settings.section.is_none() || material.is_transparent();
                    material.single_sided |= part.is_one_sided;
                    Arc::new(material)
                };
                materials = node.mesh.parts.iter().map(resolve).collect();
            }
            let world_from_local = world_from_model * node.model_from_local;
            let parts = node.mesh.parts.iter().zip(&materials);
            let parts = parts.map(|(part, material)| {
                let node = match material.tangent_set() {
                    Some(set) if node.mesh.topology == Topology::Triangles => {
                        &with_tangents(node, set, material, settings.frame_transfer())
                    }
                    _ => node,
                };
                let plain =
                    Draw::plain(&node.mesh, world_from_local, material.clone(), Some(index));
                Draw {
                    primitives: part.primitives.clone(),
                    has_vertex_colors: given.has_vertex_colors,
                    origin: Some(Origin {
                        placed,
                        owner: node.owner.clone(),
                        cut: None,
                    }),
                    ..plain.deformed_as(node.deformed.clone())
                }
            });
            // Depths are the same whichever of two in a plane is seen, and a lift would change them.
            list.add_mesh(
                match node
                    .decals
                    .as_ref()
                    .filter(|_| settings.show != Show::Depth)
                {
                    Some(all) => parts.flat_map(|part| decals::split(part, all)).collect(),
                    None => parts.collect(),
                },
            );
        }
        list.strokes
            .extend(overlay::lines(scene, index, &world_from_model));
    }
    let mut draws = list.surfaces;
    draws.append(&mut list.strokes);
    draws = hidden::leave_out(scene, draws);
    draws = section::cut(scene, bounds, draws);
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

/// A first frame computes tangents on one thread, so the others make the mipmaps meanwhile.
fn with_tangents(node: &Node, set: UvSet, material: &ResolvedMaterial, transfer: Transfer) -> Node {
    if node.mesh.tangent_twins[set as usize].get().is_none() {
        let maps = material.maps.list.par_iter();
        rayon::join(
            || node.mesh.with_tangents(set),
            || maps.for_each(|map| _ = map.mipmaps(transfer)),
        );
    }
    node.with_tangents(set)
}

/// With its lengths in the world, which is the scene times `scale`.
fn in_world(mut material: ResolvedMaterial, scale: f32) -> ResolvedMaterial {
    let parameters = &mut material.parameters;
    parameters.thickness *= scale;
    parameters.attenuation_distance = (parameters.attenuation_distance * scale).clamp(1e-30, 1e30);
    material
}

/// What the settings ask of every material.
pub(crate) fn circumstances(settings: &Settings) -> Circumstances {
    let family = match settings.lighting {
        _ if settings.show.slot().is_some() => Family::Physical,
        Lighting::Pbr => Family::Physical,
        Lighting::Auto => Family::Own,
        _ => Family::Classic,
    };
    let purpose = match (settings.show, settings.show.slot()) {
        (_, Some(slot)) => Purpose::Showing(slot),
        (Show::Normals, _) => Purpose::Normals,
        (Show::Color, _) if settings.lighting != Lighting::Unlit => Purpose::Lighting,
        _ => Purpose::Unlit,
    };
    Circumstances {
        family,
        purpose,
        reads_all_maps: settings.maps == Maps::All,
        bleeds_alpha: settings.alpha_bleed && settings.show == Show::Color,
        filter: settings.filter,
        ..Circumstances::plain(settings.transfer)
    }
}

/// With what the mesh of `node` has, and how large it is.
pub(crate) fn on_node(
    given: Circumstances,
    scene_from_model: &DMat4,
    node: &Node,
) -> Circumstances {
    let model_unit = mean_scale(scene_from_model);
    Circumstances {
        has_vertex_colors: node.mesh.has(Attribute::Color),
        is_solid: node.mesh.is_solid,
        has_uvs: UvSet::ALL.map(|set| !node.mesh.uvs(set).is_empty()),
        mesh_unit: (model_unit * mean_scale(&node.model_from_local) * node.as_drawn().file_unit())
            as f32,
        model_unit: model_unit as f32,
        ..given
    }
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
        // A pose may open a solid at a seam, or turn a part of it inside out.
        let is_solid = |part: &Draw| part.mesh.is_solid && part.deformed.is_none();
        let is_sealed = parts
            .iter()
            .all(|part| is_solid(part) && !is_see_through(part));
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
            draw.bounds = draw.bounds.grown(self.normal_length.into());
        }
        self.strokes.push(draw);
    }
}
