//! Which shaders, constants and fixed-function state each draw needs.

use wgpu::{CompareFunction, TextureFormat};

use super::bindings::Group;
use super::capabilities::{Capabilities, Sampling};
use super::shaders::{Interpolation, Method, Module};
use super::switches::Switches;
use super::targets::{BYTES, LIGHT};
use crate::base::color::Transfer;
use crate::frame::draws::{Draw, Equation, Face};
use crate::frame::{self, Frame, Product};
use crate::geometry::attributes::Attribute;
use crate::scene::settings::Shading;

/// A pass over meshes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Pass {
    Opaque,
    /// Into the A-buffer's lists.
    Layers,
    /// Into a shadow map's depths.
    OpaqueOccluders,
    /// Into a shadow map's lists.
    TransparentOccluders,
}

/// Where a vertex shader finds its vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum VertexSource {
    /// Indexed, with positions and normals alone.
    Bare,
    /// Indexed, with every attribute.
    Indexed,
    /// It reads the mesh as storage, and runs this many times for each primitive.
    Pulled(u32),
    /// There is no mesh: one triangle covers the screen.
    Screen,
}

/// Everything that tells one pipeline from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct PipelineKey {
    pub(super) module: Module,
    /// `None` for a module that has only compute shaders.
    pub(super) vertex: Option<&'static str>,
    pub(super) fragment: Option<&'static str>,
    pub(super) source: VertexSource,
    /// How many group 2 holds.
    pub(super) maps: usize,
    pub(super) switches: Switches,
    /// Group 3.
    pub(super) lookups: Option<Group>,
    pub(super) color: Option<(TextureFormat, wgpu::ColorWrites)>,
    /// The depth test, and whether depth is written.
    pub(super) depth: Option<(CompareFunction, bool)>,
    pub(super) cull: Option<Face>,
    pub(super) is_mirrored: bool,
}

/// Makes a frame's keys. It holds what they have in common, worked out once.
pub(super) struct Keys<'a> {
    pub(super) frame: &'a Frame,
    pub(super) sampling: Sampling,
    pub(super) has_layers: bool,
    pub(super) has_transparent_occluders: bool,
    reads_sample_mask: bool,
    common: Switches,
}

impl Pass {
    pub(super) fn takes(self, draw: &Draw) -> bool {
        match self {
            Self::Opaque => !draw.is_layered,
            Self::Layers => draw.is_layered,
            Self::OpaqueOccluders => draw.casts_shadows && !draw.is_transparent,
            Self::TransparentOccluders => draw.casts_shadows && draw.is_transparent,
        }
    }
}

impl PipelineKey {
    /// Of the compute shaders that deform a mesh.
    pub(super) fn deforming() -> Self {
        Self {
            module: Module::Deform,
            vertex: None,
            fragment: None,
            source: VertexSource::Screen,
            maps: 0,
            switches: Switches::default(),
            lookups: None,
            color: None,
            depth: None,
            cull: None,
            is_mirrored: false,
        }
    }

    pub(super) fn groups(&self) -> [Option<Group>; 4] {
        if self.module == Module::Deform {
            return [Some(Group::Deforming), None, None, None];
        }
        let is_pulled = matches!(self.source, VertexSource::Pulled(_));
        [
            Some(Group::Frame),
            is_pulled.then_some(Group::Mesh),
            (self.maps > 0).then_some(Group::Maps(self.maps)),
            self.lookups,
        ]
    }

    pub(super) fn is_physical(&self) -> bool {
        self.switches.equation == Equation::Physical as u32
    }

    pub(super) fn interpolation(&self) -> Interpolation {
        if self.switches.shades_samples {
            Interpolation::Sample
        } else if self.switches.is_multisampled {
            Interpolation::Centroid
        } else {
            Interpolation::Center
        }
    }

    /// About how many times the work of a plain fragment each of its fragments takes. A look-up in
    /// a shadow map counts as much as all the rest, and physical lighting three times as much.
    pub(super) fn fragment_cost(&self) -> f64 {
        let Switches {
            shades_samples,
            samples,
            casters,
            ..
        } = self.switches;
        let invocations = if shades_samples { samples } else { 1 };
        f64::from(invocations * (1 + casters + 3 * u32::from(self.is_physical())))
    }

    /// Of its targets. A pass over the picture reads the samples but writes one.
    pub(super) fn sample_count(&self) -> u32 {
        if self.switches.is_multisampled && self.source != VertexSource::Screen {
            4
        } else {
            1
        }
    }
}

/// The one place where the shading method is chosen.
fn method(frame: &Frame, draw: &Draw) -> Method {
    let needs_corners = || {
        draw.is_textured()
            || frame.shadows_fall_on(draw)
            || draw.transmits()
            || draw.uses(Attribute::Tangent)
    };
    match frame.shading_of(draw) {
        Shading::Flat => Method::Flat,
        Shading::Gouraud if needs_corners() => Method::GouraudCorners,
        Shading::Gouraud => Method::Gouraud,
        Shading::Phong => Method::Phong,
    }
}

pub(super) fn pulls_vertices(frame: &Frame) -> bool {
    let pulls = |draw: &Draw| draw.stroke.is_some() || method(frame, draw).pulls_corners();
    frame.product == Product::Elements || frame.draws.iter().any(pulls)
}

impl<'a> Keys<'a> {
    pub(super) fn new(
        frame: &'a Frame,
        capabilities: &Capabilities,
        indexes_materials: bool,
    ) -> Self {
        let sampling = capabilities.sampling(frame);
        let is_multisampled = sampling == Sampling::Multisampled;
        let has_layers = frame.has_layers();
        let dims_light = |draw: &Draw| Pass::TransparentOccluders.takes(draw);
        Self {
            frame,
            sampling,
            has_layers,
            has_transparent_occluders: !frame.shadows.casters.is_empty()
                && frame.draws.iter().any(dims_light),
            reads_sample_mask: !capabilities.workarounds.misdeclares_sample_mask,
            common: Switches {
                samples: frame.samples as u32,
                is_multisampled,
                is_perspective: frame.view.perspective > 0.0,
                is_srgb: frame.transfer == Transfer::Srgb,
                writes_bytes: sampling == Sampling::Single && !has_layers,
                curve: frame.tone.map_or(0, |tone| tone.curve as u32),
                composes_radiance: frame.composes_radiance(),
                mends_centroid: is_multisampled && capabilities.workarounds.scales_centroid,
                indexes_materials,
                has_fading: frame.lights.iter().any(|light| light.fades()),
                has_spots: frame.lights.iter().any(|light| light.is_spot == 1),
                ..Switches::default()
            },
        }
    }

    /// Whether the opaque pass gives the finished picture.
    pub(super) fn writes_bytes(&self) -> bool {
        self.common.writes_bytes
    }

    /// Group 3 of every draw in `pass`.
    pub(super) fn lookups(&self, pass: Pass) -> Option<Group> {
        let has_transparent_occluders = self.has_transparent_occluders;
        match pass {
            Pass::Opaque => Some(Group::Shadows {
                has_transparent_occluders,
            }),
            Pass::Layers => Some(Group::ShadowsAndLayers {
                has_transparent_occluders,
                is_multisampled: self.common.is_multisampled,
            }),
            Pass::OpaqueOccluders => None,
            Pass::TransparentOccluders => Some(Group::NewOccluders),
        }
    }

    pub(super) fn for_draw(&self, pass: Pass, draw: &Draw) -> PipelineKey {
        match pass {
            Pass::Opaque if self.frame.product == Product::Elements => self.for_elements(draw),
            Pass::Opaque | Pass::Layers => self.for_camera(pass, draw),
            Pass::OpaqueOccluders | Pass::TransparentOccluders => self.for_light(pass, draw),
        }
    }

    /// A pass that runs `fragment` over a whole target of `format`.
    pub(super) fn for_screen(
        &self,
        fragment: &'static str,
        lookups: Group,
        format: TextureFormat,
    ) -> PipelineKey {
        let composes = matches!(lookups, Group::Layers { .. });
        PipelineKey {
            module: if composes {
                Module::Compose
            } else {
                Module::Screen
            },
            vertex: Some("vertex_main"),
            fragment: Some(fragment),
            source: VertexSource::Screen,
            maps: 0,
            switches: Switches {
                samples: self.common.samples,
                is_multisampled: lookups != Group::Source && self.common.is_multisampled,
                is_srgb: self.common.is_srgb,
                curve: if composes { self.common.curve } else { 0 },
                composes_radiance: composes && self.common.composes_radiance,
                writes_bytes: !format.is_srgb(),
                ..Switches::default()
            },
            lookups: Some(lookups),
            color: Some((format, wgpu::ColorWrites::ALL)),
            depth: None,
            cull: None,
            is_mirrored: false,
        }
    }

    fn for_light(&self, pass: Pass, draw: &Draw) -> PipelineKey {
        let depth_only = PipelineKey {
            module: Module::ShadowMap,
            vertex: Some("depth_vertex"),
            fragment: None,
            source: VertexSource::Bare,
            maps: 0,
            switches: Switches {
                samples: 1,
                ..Switches::default()
            },
            lookups: self.lookups(pass),
            color: None,
            depth: Some((CompareFunction::Greater, pass == Pass::OpaqueOccluders)),
            cull: None,
            is_mirrored: false,
        };
        let fragment = match pass {
            Pass::TransparentOccluders => "transparent_fragment",
            _ if draw.is_cut_out() => "cut_out_fragment",
            _ => return depth_only,
        };
        PipelineKey {
            vertex: Some("vertex_main"),
            fragment: Some(fragment),
            source: VertexSource::Indexed,
            maps: draw.maps().len(),
            switches: Switches {
                indexes_materials: self.common.indexes_materials,
                ..depth_only.switches.with_surface(draw)
            },
            ..depth_only
        }
    }

    fn for_camera(&self, pass: Pass, draw: &Draw) -> PipelineKey {
        let switches = self.common.with_shading(self.frame, draw);
        let method = method(self.frame, draw);
        let test = match self.frame.method {
            frame::Method::DrawOrder => CompareFunction::Always,
            frame::Method::DepthBuffer | frame::Method::ScanLine => CompareFunction::Greater,
        };
        let opaque = PipelineKey {
            module: Module::Surface {
                method,
                is_layered: pass == Pass::Layers,
                has_transparent_occluders: self.has_transparent_occluders,
            },
            vertex: Some("vertex_main"),
            fragment: Some("opaque_fragment"),
            source: if method.pulls_corners() {
                VertexSource::Pulled(3)
            } else {
                VertexSource::Indexed
            },
            maps: draw.maps().len(),
            switches,
            lookups: self.lookups(pass),
            color: Some((
                if switches.writes_bytes { BYTES } else { LIGHT },
                wgpu::ColorWrites::ALL,
            )),
            depth: Some((test, true)),
            cull: draw.cull,
            is_mirrored: draw.is_mirrored(),
        };
        let is_bare =
            switches.attributes == 0 && switches.casters == 0 && !switches.indexes_materials;
        if let Some(stroke) = draw.stroke {
            PipelineKey {
                module: Module::Stroke,
                source: VertexSource::Pulled(6 * stroke.kind.per_primitive()),
                lookups: None,
                cull: None,
                ..opaque
            }
        } else if pass == Pass::Layers {
            self.for_layers(opaque)
        } else if draw.is_cut_out() {
            PipelineKey {
                fragment: Some("cut_out_fragment"),
                ..opaque
            }
        } else if method == Method::Phong && is_bare {
            PipelineKey {
                module: Module::PhongBare,
                source: VertexSource::Bare,
                lookups: None,
                ..opaque
            }
        } else {
            opaque
        }
    }

    /// Writes the number of what would be drawn, in place of its colour.
    fn for_elements(&self, draw: &Draw) -> PipelineKey {
        let colored = self.for_camera(Pass::Opaque, draw);
        if draw.stroke.is_some() {
            return PipelineKey {
                vertex: Some("element_vertex"),
                fragment: Some("element_fragment"),
                ..colored
            };
        }
        let switches = Switches {
            samples: 1,
            indexes_materials: self.common.indexes_materials,
            ..Switches::default()
        };
        PipelineKey {
            module: Module::Elements,
            source: VertexSource::Pulled(3),
            switches: switches.with_surface(draw),
            lookups: None,
            ..colored
        }
    }

    /// Adds to the A-buffer what `opaque` would draw.
    fn for_layers(&self, opaque: PipelineKey) -> PipelineKey {
        let mut switches = opaque.switches;
        let fragment = if !switches.is_multisampled {
            "layer_fragment"
        } else if self.reads_sample_mask {
            "multisampled_layer_fragment"
        } else {
            switches.shades_samples = true;
            "per_sample_layer_fragment"
        };
        PipelineKey {
            fragment: Some(fragment),
            switches,
            // A pass needs a target, though this one writes only to storage.
            color: Some((LIGHT, wgpu::ColorWrites::empty())),
            depth: None,
            ..opaque
        }
    }
}
