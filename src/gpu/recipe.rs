//! Which shaders, constants and fixed state a draw needs. A feature that is off costs nothing.

use wgpu::TextureFormat;

use super::bindings::Group;
use super::shaders::Module;
use super::targets::{BYTES, LIGHT};
use crate::base::color::Transfer;
use crate::frame::draws::{Draw, Face};
use crate::frame::{Frame, Method, Samples};
use crate::material::resolved::Alpha;
use crate::scene::settings::Shading;

/// The pass that a draw is part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Pass {
    /// Opaque surfaces with one sample, straight into the picture.
    Direct,
    /// Opaque surfaces into a multisampled target.
    Multisampled,
    /// Opaque surfaces at one of the samples, to lie behind the A-buffer.
    Backdrop,
    /// Into the A-buffer's lists.
    Layers,
    /// Opaque surfaces into a shadow map.
    Blockers,
    /// Transparent surfaces into a shadow map's lists.
    Veils,
}

/// Where a vertex shader finds its vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum VertexSource {
    Indexed,
    IndexedWithColors,
    /// It reads the mesh as storage, and runs this many times for each primitive.
    Pulled(u32),
    /// There is no mesh: one triangle covers the screen.
    Screen,
}

/// Everything that tells one render pipeline from another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct PipelineKey {
    pub(super) module: Module,
    pub(super) vertex: &'static str,
    pub(super) fragment: Option<&'static str>,
    pub(super) feed: VertexSource,
    /// Values for the module's `override` declarations.
    pub(super) constants: Vec<(&'static str, u32)>,
    pub(super) groups: [Option<Group>; 4],
    /// The colour target, and whether it is written.
    pub(super) color: Option<(TextureFormat, bool)>,
    /// The depth test, and whether depth is written.
    pub(super) depth: Option<(wgpu::CompareFunction, bool)>,
    pub(super) samples: u32,
    pub(super) cull: Option<Face>,
    pub(super) is_mirrored: bool,
}

impl Pass {
    /// The pass that draws a frame's opaque surfaces.
    pub(super) fn for_opaque(frame: &Frame, misplaces_depth: bool) -> Self {
        match frame.samples {
            _ if frame.has_layers() => Self::Backdrop,
            Samples::One => Self::Direct,
            Samples::Four if misplaces_depth => Self::Backdrop,
            Samples::Four => Self::Multisampled,
        }
    }

    pub(super) fn takes(self, draw: &Draw) -> bool {
        match self {
            Self::Direct | Self::Multisampled | Self::Backdrop => !draw.is_layered,
            Self::Layers => draw.is_layered,
            Self::Blockers => draw.casts_shadows && !draw.is_transparent,
            Self::Veils => draw.casts_shadows && draw.is_transparent,
        }
    }

    fn is_for_light(self) -> bool {
        matches!(self, Self::Blockers | Self::Veils)
    }
}

/// What a frame's draws have in common, worked out once.
pub(super) struct Common<'a> {
    frame: &'a Frame,
    has_fading: bool,
    has_spots: bool,
    pub(super) has_transparent_occluders: bool,
}

impl<'a> Common<'a> {
    pub(super) fn new(frame: &'a Frame) -> Self {
        let has_transparent_occluders = !frame.shadows.casters.is_empty()
            && frame.draws.iter().any(|draw| Pass::Veils.takes(draw));
        Self {
            frame,
            has_fading: frame.lights.iter().any(|light| light.fades()),
            has_spots: frame.lights.iter().any(|light| light.is_spot == 1),
            has_transparent_occluders,
        }
    }

    pub(super) fn recipe(&self, pass_kind: Pass, draw: &Draw) -> PipelineKey {
        let frame = self.frame;
        let is_lit = draw.equation.uses_lights() && !pass_kind.is_for_light();
        let casters = if is_lit && draw.stroke.is_none() {
            frame.shadows.casters.len() as u32
        } else {
            0
        };
        let test = match frame.method {
            Method::DrawOrder if !pass_kind.is_for_light() => wgpu::CompareFunction::Always,
            _ => wgpu::CompareFunction::Greater,
        };
        let mut recipe = PipelineKey {
            module: Module::Smooth,
            vertex: "depth_vertex",
            fragment: None,
            feed: VertexSource::Indexed,
            constants: frame_constants(
                frame,
                if pass_kind.is_for_light() {
                    Samples::One
                } else {
                    frame.samples
                },
                pass_kind == Pass::Direct,
            ),
            groups: [Some(Group::Frame), None, None, None],
            color: match pass_kind {
                Pass::Direct => Some((BYTES, true)),
                Pass::Multisampled | Pass::Backdrop => Some((LIGHT, true)),
                // A pass needs a target, though this one only writes to storage.
                Pass::Layers => Some((BYTES, false)),
                Pass::Blockers | Pass::Veils => None,
            },
            depth: (pass_kind != Pass::Layers).then_some((test, pass_kind != Pass::Veils)),
            samples: if pass_kind == Pass::Multisampled {
                4
            } else {
                1
            },
            cull: draw
                .cull
                .filter(|_| draw.stroke.is_none() && !pass_kind.is_for_light()),
            is_mirrored: draw.is_mirrored(),
        };
        if !pass_kind.is_for_light() {
            recipe.constants.extend([
                ("IS_PERSPECTIVE", (frame.view.perspective > 0.0).into()),
                ("EQUATION", draw.equation as u32),
                ("LIGHTS", if is_lit { frame.lights.len() as u32 } else { 0 }),
                ("CASTERS", casters),
                ("HAS_FADING", self.has_fading.into()),
                ("HAS_SPOTS", self.has_spots.into()),
                ("HAS_FRESNEL", draw.material.parameters.fresnel.into()),
            ]);
        }
        let needs_facet = match pass_kind {
            Pass::Layers | Pass::Veils => true,
            Pass::Blockers => draw.is_cut_out(),
            // A backdrop is drawn at one sample but must be shaded as if all four were drawn at once.
            Pass::Backdrop if frame.samples == Samples::Four => true,
            _ => {
                frame.shading == Shading::Flat
                    || casters > 0
                    || draw.is_textured()
                    || draw.is_cut_out()
            }
        };
        match draw.stroke {
            Some(stroke) => {
                recipe.module = Module::Stroke;
                recipe.vertex = "stroke_vertex";
                recipe.fragment = Some("stroke_fragment");
                recipe.feed = VertexSource::Pulled(6 * stroke.kind.per_primitive());
                recipe.groups[1] = Some(Group::Mesh);
                let has_diagonals = !draw.mesh.edges.is_empty();
                let constants = [
                    ("STROKE", stroke.kind as u32),
                    ("HAS_DIAGONALS", has_diagonals.into()),
                ];
                recipe.constants.extend(
                    constants
                        .into_iter()
                        .chain([("HAS_VERTEX_COLORS", draw.has_vertex_colors.into())]),
                );
            }
            None if needs_facet => self.use_facets(&mut recipe, pass_kind, draw),
            None if pass_kind == Pass::Blockers => {}
            None => self.use_vertices(&mut recipe, draw),
        }
        recipe
    }

    fn use_vertices(&self, recipe: &mut PipelineKey, draw: &Draw) {
        let (vertex, fragment) = match (self.frame.shading, draw.has_vertex_colors) {
            (Shading::Gouraud, false) => ("gouraud_vertex", "gouraud_fragment"),
            (Shading::Gouraud, true) => ("tinted_gouraud_vertex", "gouraud_fragment"),
            (_, false) => ("phong_vertex", "phong_fragment"),
            (_, true) => ("tinted_phong_vertex", "tinted_phong_fragment"),
        };
        recipe.vertex = vertex;
        recipe.fragment = Some(fragment);
        recipe.feed = if draw.has_vertex_colors {
            VertexSource::IndexedWithColors
        } else {
            VertexSource::Indexed
        };
        recipe
            .constants
            .push(("IS_TWO_SIDED", (draw.cull != Some(Face::Back)).into()));
    }

    fn use_facets(&self, recipe: &mut PipelineKey, pass_kind: Pass, draw: &Draw) {
        let (fragment, lookups) = match pass_kind {
            Pass::Layers => ("layer_fragment", Some(Group::ShadowsAndLists)),
            Pass::Veils => ("veil_fragment", Some(Group::NewVeils)),
            Pass::Blockers => ("cut_out_caster_fragment", None),
            _ if draw.is_cut_out() => ("cut_out_fragment", Some(Group::Shadows)),
            _ => ("solid_fragment", Some(Group::Shadows)),
        };
        recipe.module = Module::Facet;
        recipe.vertex = "facet_vertex";
        recipe.fragment = Some(fragment);
        recipe.feed = VertexSource::Pulled(3);
        recipe.groups = [
            Some(Group::Frame),
            Some(Group::Mesh),
            Some(Group::Texture),
            lookups,
        ];
        recipe.constants.extend([
            ("SHADING", self.frame.shading as u32),
            ("HAS_VERTEX_COLORS", draw.has_vertex_colors.into()),
            ("IS_TEXTURED", draw.is_textured().into()),
            ("IS_CUT_OUT", draw.is_cut_out().into()),
            (
                "BLENDS",
                (draw.is_transparent && draw.material.alpha == Alpha::Blend).into(),
            ),
            ("CAN_REFRACT", draw.refracts().into()),
            (
                "HAS_TRANSPARENT_OCCLUDERS",
                self.has_transparent_occluders.into(),
            ),
        ]);
    }
}

fn frame_constants(
    frame: &Frame,
    samples: Samples,
    writes_bytes: bool,
) -> Vec<(&'static str, u32)> {
    vec![
        ("SAMPLES", samples as u32),
        ("IS_SRGB", (frame.transfer == Transfer::Srgb).into()),
        ("WRITES_BYTES", writes_bytes.into()),
    ]
}

impl PipelineKey {
    /// A pass over the whole of a target of `format`, reading from `group`.
    pub(super) fn screen(
        frame: &Frame,
        fragment: &'static str,
        group: Group,
        format: TextureFormat,
    ) -> Self {
        Self {
            module: Module::Screen,
            vertex: "screen_vertex",
            fragment: Some(fragment),
            feed: VertexSource::Screen,
            constants: frame_constants(frame, frame.samples, !format.is_srgb()),
            groups: [Some(Group::Frame), None, None, Some(group)],
            color: Some((format, true)),
            depth: None,
            samples: 1,
            cull: None,
            is_mirrored: false,
        }
    }
}
