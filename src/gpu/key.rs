//! Which shaders, constants and fixed-function state each draw needs.

use wgpu::{CompareFunction, TextureFormat};

use super::bindings::Group;
use super::capabilities::{Capabilities, Sampling};
use super::shaders::{Interpolation, Method, Module};
use super::targets::{BYTES, LIGHT};
use crate::base::color::Transfer;
use crate::frame::draws::{Draw, Face};
use crate::frame::{self, Frame};
use crate::geometry::attributes::Attribute;
use crate::material::resolved::Alpha;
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

/// Everything that tells one render pipeline from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct PipelineKey {
    pub(super) module: Module,
    pub(super) vertex: &'static str,
    pub(super) fragment: Option<&'static str>,
    pub(super) source: VertexSource,
    pub(super) switches: Switches,
    /// Group 3.
    pub(super) lookups: Option<Group>,
    pub(super) color: Option<(TextureFormat, wgpu::ColorWrites)>,
    /// The depth test, and whether depth is written.
    pub(super) depth: Option<(CompareFunction, bool)>,
    pub(super) cull: Option<Face>,
    pub(super) is_mirrored: bool,
}

macro_rules! switches {
    ($($name:ident: $type:ty,)+) => {
        /// The values of `shaders/switches.wgsl`, which says what each means.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub(super) struct Switches {
            $(pub(super) $name: $type,)+
        }

        impl Switches {
            pub(super) fn constants(&self) -> Vec<(String, f64)> {
                vec![$((stringify!($name).to_uppercase(), self.$name.into()),)+]
            }
        }
    };
}

switches! {
    samples: u32,
    is_multisampled: bool,
    shades_samples: bool,
    is_perspective: bool,
    is_srgb: bool,
    writes_bytes: bool,
    mends_centroid: bool,
    attributes: u32,
    maps: u32,
    indexes_materials: bool,
    is_cut_out: bool,
    is_transparent: bool,
    blends: bool,
    refracts: bool,
    is_solid: bool,
    culled: i32,
    equation: u32,
    lights: u32,
    casters: u32,
    has_fading: bool,
    has_spots: bool,
    has_fresnel: bool,
    stroke: u32,
    has_diagonals: bool,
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
    pub(super) fn groups(&self) -> [Option<Group>; 4] {
        let is_pulled = matches!(self.source, VertexSource::Pulled(_));
        [
            Some(Group::Frame),
            is_pulled.then_some(Group::Mesh),
            self.binds_maps().then_some(Group::Maps),
            self.lookups,
        ]
    }

    pub(super) fn binds_maps(&self) -> bool {
        self.fragment.is_some() && matches!(self.module, Module::Surface { .. } | Module::ShadowMap)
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
    /// a shadow map counts as much as all the rest.
    pub(super) fn fragment_cost(&self) -> f64 {
        let Switches {
            shades_samples,
            samples,
            casters,
            ..
        } = self.switches;
        let invocations = if shades_samples { samples } else { 1 };
        f64::from(invocations * (1 + casters))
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
    match frame.shading {
        Shading::Flat => Method::Flat,
        Shading::Gouraud if draw.is_textured() || frame.shadows_fall_on(draw) => {
            Method::GouraudCorners
        }
        Shading::Gouraud => Method::Gouraud,
        Shading::Phong => Method::Phong,
    }
}

pub(super) fn pulls_vertices(frame: &Frame) -> bool {
    frame
        .draws
        .iter()
        .any(|draw| draw.stroke.is_some() || method(frame, draw).pulls_corners())
}

fn bits(set: impl IntoIterator<Item = bool>) -> u32 {
    (0..)
        .zip(set)
        .map(|(bit, is_set)| u32::from(is_set) << bit)
        .sum()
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
            vertex: "vertex_main",
            fragment: Some(fragment),
            source: VertexSource::Screen,
            switches: Switches {
                samples: self.common.samples,
                is_multisampled: composes && self.common.is_multisampled,
                is_srgb: self.common.is_srgb,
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

    /// `others`, with the switches that the surface of `draw` and its opacity depend on.
    fn surface_switches(&self, draw: &Draw, others: Switches) -> Switches {
        Switches {
            attributes: bits(Attribute::ALL.map(|attribute| draw.uses(attribute))),
            maps: bits(draw.maps().map(|map| map.is_some())),
            indexes_materials: self.common.indexes_materials,
            is_cut_out: draw.is_cut_out(),
            is_transparent: draw.is_transparent,
            blends: draw.is_transparent && draw.material.alpha == Alpha::Blend,
            ..others
        }
    }

    fn for_light(&self, pass: Pass, draw: &Draw) -> PipelineKey {
        let depth_only = PipelineKey {
            module: Module::ShadowMap,
            vertex: "depth_vertex",
            fragment: None,
            source: VertexSource::Bare,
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
            vertex: "vertex_main",
            fragment: Some(fragment),
            source: VertexSource::Indexed,
            switches: self.surface_switches(draw, depth_only.switches),
            ..depth_only
        }
    }

    fn camera_switches(&self, draw: &Draw) -> Switches {
        let frame = self.frame;
        let count_if = |condition: bool, count: usize| if condition { count as u32 } else { 0 };
        let own = Switches {
            refracts: draw.refracts(),
            is_solid: draw.refracts() && draw.mesh.is_solid,
            culled: match draw.cull {
                Some(Face::Front) => 1,
                Some(Face::Back) => -1,
                None => 0,
            },
            equation: draw.equation as u32,
            lights: count_if(draw.equation.uses_lights(), frame.lights.len()),
            casters: count_if(frame.shadows_fall_on(draw), frame.shadows.casters.len()),
            has_fresnel: draw.material.parameters.fresnel,
            stroke: draw.stroke.map_or(0, |stroke| stroke.kind as u32),
            has_diagonals: draw.stroke.is_some() && !draw.mesh.edges.is_empty(),
            ..self.common
        };
        self.surface_switches(draw, own)
    }

    fn for_camera(&self, pass: Pass, draw: &Draw) -> PipelineKey {
        let switches = self.camera_switches(draw);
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
            vertex: "vertex_main",
            fragment: Some("opaque_fragment"),
            source: if method.pulls_corners() {
                VertexSource::Pulled(3)
            } else {
                VertexSource::Indexed
            },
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
