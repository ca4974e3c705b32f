//! The shader modules, each joined from the files that it needs.

macro_rules! join {
    ($($file:literal),+) => {
        concat!($(include_str!(concat!("../../shaders/", $file, ".wgsl"))),+)
    };
}

const FRAME: &str = join!("switches", "frame", "tone", "output");
/// What the three steps of shading have in common, whatever the lighting.
const SHADING: &str = join!("vertices", "interpolate", "material", "texture");
const LIGHTS: &str = join!("incident", "environment");
// Each declares `light_point`.
const CLASSIC: &str = join!("surface", "classic");
const PHYSICAL: &str = join!("physical_surface", "microfacet", "iridescence", "physical");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Module {
    Surface {
        method: Method,
        /// It adds to the A-buffer, rather than drawing through the depth buffer.
        is_layered: bool,
        has_transparent_occluders: bool,
    },
    PhongBare,
    Stroke,
    ShadowMap,
    /// The visibility buffer.
    Elements,
    /// Sorts and composes the A-buffer.
    Compose,
    Screen,
    /// Morph targets and skinning.
    Deform,
}

/// A shading method, as the GPU carries it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Method {
    Flat,
    Gouraud,
    GouraudCorners,
    Phong,
}

/// Where in a pixel its attributes are interpolated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Interpolation {
    /// Without MSAA.
    Center,
    Centroid,
    Sample,
}

/// All that decides a module's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Source {
    pub(super) module: Module,
    pub(super) interpolation: Interpolation,
    pub(super) is_physical: bool,
    /// How many maps it binds.
    pub(super) maps: usize,
    /// See `Workarounds::rejects_invariant_input`.
    pub(super) drops_invariant: bool,
}

impl Method {
    pub(super) fn pulls_corners(self) -> bool {
        matches!(self, Self::Flat | Self::GouraudCorners)
    }

    fn files(self) -> &'static str {
        match self {
            Self::Flat => join!("mesh", "corners", "flat"),
            Self::Gouraud => join!("gouraud"),
            Self::GouraudCorners => join!("mesh", "corners", "gouraud_corners"),
            Self::Phong => join!("phong"),
        }
    }
}

impl Source {
    pub(super) fn text(self) -> String {
        // No override constant can reach an attribute. Centroid sampling changes nothing with one
        // sample, but a driver may charge for it all the same.
        let attribute = match self.interpolation {
            Interpolation::Center => "perspective)",
            Interpolation::Centroid => "perspective, centroid)",
            Interpolation::Sample => "perspective, sample)",
        };
        let mut text = self
            .files()
            .concat()
            .replace("perspective, centroid)", attribute);
        if !matches!(
            self.module,
            Module::Compose | Module::Screen | Module::Deform
        ) {
            text += &map_bindings(self.maps);
        }
        if self.drops_invariant {
            text = text.replace(" @invariant", "");
        }
        text
    }

    pub(super) fn files(self) -> Vec<&'static str> {
        let backdrop = match self.interpolation {
            Interpolation::Center => join!("backdrop"),
            Interpolation::Centroid | Interpolation::Sample => join!("backdrop_msaa"),
        };
        let lighting = if self.is_physical { PHYSICAL } else { CLASSIC };
        match self.module {
            Module::Surface {
                method,
                is_layered,
                has_transparent_occluders,
            } => {
                let mut files = vec![
                    FRAME,
                    SHADING,
                    LIGHTS,
                    lighting,
                    join!("shadow"),
                    method.files(),
                ];
                files.push(if has_transparent_occluders {
                    join!("occluder", "pcf_transparent")
                } else {
                    join!("pcf")
                });
                if is_layered {
                    files.extend([backdrop, join!("refraction", "layer", "abuffer")]);
                } else {
                    files.push(join!("opaque"));
                }
                files
            }
            Module::PhongBare => vec![FRAME, SHADING, LIGHTS, lighting, join!("phong_bare")],
            Module::Stroke => vec![FRAME, SHADING, LIGHTS, lighting, join!("mesh", "stroke")],
            Module::ShadowMap => vec![FRAME, SHADING, join!("cut_out", "occluder", "shadow_map")],
            Module::Elements => vec![FRAME, SHADING, join!("cut_out", "mesh", "elements")],
            Module::Compose => vec![
                FRAME,
                backdrop,
                join!("screen", "layer", "sort", "frost", "compose"),
            ],
            Module::Deform => vec![join!("switches", "deform")],
            Module::Screen => vec![FRAME, backdrop, join!("screen")],
        }
    }
}

/// WGSL has no array of textures, and a pipeline must bind every one that its text names.
fn map_bindings(count: usize) -> String {
    let mut declarations = format!("\nconst MAPS = {count}u;\n");
    let mut values = "vec4f(1.0)".to_owned();
    for map in 0..count {
        let [texture, sampler] = [2 * map + 1, 2 * map + 2];
        declarations += &format!(
            "@group(2) @binding({texture}) var map_{map}: texture_2d<f32>;\n\
             @group(2) @binding({sampler}) var sampler_{map}: sampler;\n"
        );
        values += &format!(", sample_map({map}u, map_{map}, sampler_{map}, fragment)");
    }
    format!(
        "{declarations}fn sample_maps(fragment: Fragment) -> Texels {{\n    \
         return Texels(array({values}), fragment.at.tangent);\n}}\n"
    )
}
