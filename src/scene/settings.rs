//! The `[render]` table.

use serde::{Deserialize, Serialize};

use super::clip::ClipId;
use super::environment::Environment;
use super::section::Section;
use crate::asset::playing::Fit;
use crate::base::choice::choice;
use crate::base::color::{Color, Transfer};
use crate::base::error::{Result, require};
use crate::base::limits;
use crate::material::parameters::Slot;
use crate::material::sampler::Filter;
use crate::material::slot::Content;

choice! {
    /// Where lighting is evaluated.
    Shading {
        /// Once a triangle, at its centroid, with its face normal.
        Flat = "flat",
        /// At the vertices; colours are interpolated.
        Gouraud = "gouraud",
        /// At each pixel; normals are interpolated.
        Phong = "phong",
    }
}

choice! {
    /// What is evaluated.
    Lighting {
        /// The diffuse colour alone.
        Unlit = "unlit",
        /// Emission and ambient light.
        Ambient = "ambient",
        /// Adds diffuse reflection.
        Lambert = "lambert",
        /// Adds a highlight from the reflected ray, `(R·V)ⁿ`.
        Phong = "phong",
        /// Adds a highlight from the halfway vector, `(N·H)ⁿ`.
        Blinn = "blinn",
        /// Physical: the metallic-roughness BRDF of glTF, with its extensions.
        Pbr = "pbr",
        /// Physical for a material that is given as physical, and otherwise Blinn's.
        Auto = "auto",
    }
}

choice! {
    /// How radiance is brought into the range of a display.
    ToneMap {
        /// `Neutral` where anything is drawn with physical lighting, and otherwise `None`.
        Auto = "auto",
        /// Each channel is clamped.
        None = "none",
        /// Khronos's PBR Neutral, which keeps base colours and compresses only highlights.
        Neutral = "neutral",
        /// Stephen Hill's fit to the filmic curve of ACES.
        Aces = "aces",
    }
}

choice! {
    /// Which of a model's own maps the classic lighting models read. Physical lighting reads all.
    Maps {
        /// The diffuse map alone.
        Diffuse = "diffuse",
        /// Those of alpha, normals, emission, occlusion and the highlight too.
        All = "all",
    }
}

choice! {
    /// What the camera, the ground and the lights are fitted to.
    Framing {
        /// Every vertex.
        All = "all",
        /// All but a few far ones, where those would shrink a model to a dot.
        Bulk = "bulk",
    }
}

choice! {
    /// Whether faces or their edges are drawn.
    Style {
        /// Faces.
        Solid = "solid",
        /// All polygon edges.
        Wireframe = "wireframe",
        /// The edges that no face hides.
        HiddenLine = "hidden-line",
        /// Faces and their edges.
        Edges = "edges",
    }
}

choice! {
    /// How the visible surface is found.
    Visibility {
        /// The depth buffer, and the A-buffer for what is transparent.
        Auto = "auto",
        /// It is not: surfaces are painted in draw order.
        None = "none",
        /// The depth buffer; every surface is opaque.
        ZBuffer = "zbuffer",
        /// The scan-line method, on the CPU alone; every surface is opaque.
        ScanLine = "scanline",
        /// The A-buffer, for every surface.
        ABuffer = "abuffer",
    }
}

choice! {
    /// Which faces are left out.
    Cull {
        /// Back faces, where that cannot change the picture or the file asks for it.
        Auto = "auto",
        /// Those that look away from the eye.
        Back = "back",
        /// Those that look toward the eye.
        Front = "front",
        /// None.
        None = "none",
    }
}

choice! {
    /// What the picture shows.
    Show {
        /// Light.
        Color = "color",
        /// Depth: white at the near plane, black at the far plane.
        Depth = "depth",
        /// World-space normals, with −1..1 as 0..255.
        Normals = "normals",
        /// The base colour, with its map and the vertex colours.
        BaseColor = "base-color",
        /// Opacity, with every alpha that multiplies it.
        Alpha = "alpha",
        /// The normal map, in tangent space.
        NormalMap = "normal-map",
        /// Roughness.
        Roughness = "roughness",
        /// Metalness.
        Metallic = "metallic",
        /// Emission.
        Emission = "emission",
        /// Transmission.
        Transmission = "transmission",
        /// The occlusion map.
        Occlusion = "occlusion",
        /// The specular colour.
        Specular = "specular",
        /// How much a clear coat covers.
        Clearcoat = "clearcoat",
        /// The clear coat's roughness.
        ClearcoatRoughness = "clearcoat-roughness",
        /// The clear coat's normal map.
        ClearcoatNormal = "clearcoat-normal",
        /// The sheen's colour.
        SheenColor = "sheen-color",
        /// The sheen's roughness.
        SheenRoughness = "sheen-roughness",
        /// The specular weight.
        SpecularWeight = "specular-weight",
        /// The thickness map.
        Thickness = "thickness",
        /// The direction of anisotropy in red and green, and its strength in blue.
        Anisotropy = "anisotropy",
        /// How much a thin film covers.
        Iridescence = "iridescence",
        /// The map of the film's thickness.
        IridescenceThickness = "iridescence-thickness",
    }
}

impl Show {
    /// It shows numbers, which no transfer curve applies to.
    pub(crate) fn is_data(self) -> bool {
        self.slot()
            .map_or(self != Self::Color, |slot| slot.content() == Content::Data)
    }

    /// The slot of the material whose value it shows.
    pub(crate) fn slot(self) -> Option<Slot> {
        Some(match self {
            Self::Color | Self::Depth | Self::Normals => return None,
            Self::BaseColor => Slot::Color,
            Self::Alpha => Slot::Alpha,
            Self::NormalMap => Slot::Normal,
            Self::Roughness => Slot::Roughness,
            Self::Metallic => Slot::Metallic,
            Self::Emission => Slot::Emission,
            Self::Transmission => Slot::Transmission,
            Self::Occlusion => Slot::Occlusion,
            Self::Specular => Slot::Specular,
            Self::Clearcoat => Slot::Clearcoat,
            Self::ClearcoatRoughness => Slot::ClearcoatRoughness,
            Self::ClearcoatNormal => Slot::ClearcoatNormal,
            Self::SheenColor => Slot::SheenColor,
            Self::SheenRoughness => Slot::SheenRoughness,
            Self::SpecularWeight => Slot::SpecularWeight,
            Self::Thickness => Slot::Thickness,
            Self::Anisotropy => Slot::Anisotropy,
            Self::Iridescence => Slot::Iridescence,
            Self::IridescenceThickness => Slot::IridescenceThickness,
        })
    }
}

choice! {
    /// Lines drawn with each object.
    Overlay {
        /// The model's x, y and z axes in red, green and blue.
        Axes = "axes",
        /// The model's bounding box.
        Bounds = "bounds",
        /// Each triangle's normal.
        FaceNormals = "face-normals",
        /// Each vertex's normal.
        VertexNormals = "vertex-normals",
    }
}

/// How a scene is drawn: the `[render]` table of a scene file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
#[non_exhaustive]
pub struct Settings {
    /// Width and height in pixels.
    #[serde(deserialize_with = "super::values::size")]
    pub size: [u32; 2],
    /// Where lighting is evaluated.
    pub shading: Shading,
    /// What is evaluated.
    pub lighting: Lighting,
    /// Whether faces or their edges are drawn.
    pub style: Style,
    /// How the visible surface is found.
    pub visibility: Visibility,
    /// Which faces are left out.
    pub cull: Cull,
    /// Samples in a pixel: 1 or 4.
    pub samples: u32,
    /// How textures are filtered.
    pub filter: Filter,
    /// How light becomes bytes.
    pub transfer: Transfer,
    /// The colour behind everything; it may be transparent.
    pub background: Color,
    /// The ambient light, Ia.
    pub ambient: Color,
    /// Whether lights cast shadows.
    pub shadows: bool,
    /// Whether a floor is put under the objects.
    pub ground: bool,
    /// What the picture shows.
    pub show: Show,
    /// Lines drawn with each object.
    #[serde(deserialize_with = "super::values::one_or_many")]
    pub overlays: Vec<Overlay>,
    /// The colour of edges; if unset, one that stands out.
    pub line_color: Option<Color>,
    /// The width of edges and lines, in pixels.
    pub line_width: f32,
    /// The width of points, in pixels.
    pub point_size: f32,
    /// The light from all around. It takes the place of `ambient`.
    pub environment: Environment,
    /// Multiplies the environment's light.
    pub environment_intensity: f32,
    /// Turns the environment about the up axis, in degrees counter-clockwise seen from above.
    pub environment_rotation: f64,
    /// Whether the environment is drawn behind the scene.
    pub skybox: bool,
    /// How radiance is brought into the range of a display.
    pub tone_map: ToneMap,
    /// Multiplies radiance before the tone map.
    pub exposure: f32,
    /// Which of a model's own maps the classic lighting models read.
    pub maps: Maps,
    /// Whether the lights in a model's file shine.
    pub model_lights: bool,
    /// The name of one of the sets of materials in a model's file.
    pub variant: Option<String>,
    /// Seconds into the clip, which holds its ends outside its length. If unset, the rest pose.
    pub time: Option<f64>,
    /// The clip that plays; if unset, each model's first. A model that lacks it stays at rest.
    pub animation: Option<ClipId>,
    /// What is fitted while a clip plays.
    pub fit: Fit,
    /// What the camera, the ground and the lights are fitted to.
    pub framing: Framing,
    /// Whether a texture's clear texels take the colour of their neighbours, so that they do not
    /// darken the rim of a cut-out.
    pub alpha_bleed: bool,
    /// A plane that cuts the models open.
    #[serde(deserialize_with = "super::section::read")]
    pub section: Option<Section>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            size: [800, 600],
            shading: Shading::Phong,
            lighting: Lighting::Blinn,
            style: Style::Solid,
            visibility: Visibility::Auto,
            cull: Cull::Auto,
            samples: 4,
            filter: Filter::Trilinear,
            transfer: Transfer::Srgb,
            background: Color::bytes(0x2b, 0x2e, 0x35),
            ambient: Color::grey(0.08),
            shadows: false,
            ground: false,
            show: Show::Color,
            overlays: Vec::new(),
            line_color: None,
            line_width: 1.0,
            point_size: 3.0,
            environment: Environment::None,
            environment_intensity: 1.0,
            environment_rotation: 0.0,
            skybox: false,
            tone_map: ToneMap::None,
            exposure: 1.0,
            maps: Maps::Diffuse,
            model_lights: false,
            variant: None,
            time: None,
            animation: None,
            fit: Fit::Pose,
            framing: Framing::All,
            alpha_bleed: false,
            section: None,
        }
    }
}

impl Settings {
    /// `transfer`, except that data is written as it is.
    pub(crate) fn frame_transfer(&self) -> Transfer {
        match self.show.is_data() {
            true => Transfer::Linear,
            false => self.transfer,
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        limits::check_picture_size(self.size)?;
        require(matches!(self.samples, 1 | 4), "samples", "1 or 4")?;
        for (key, width) in [
            ("line_width", self.line_width),
            ("point_size", self.point_size),
        ] {
            require((0.1..=64.0).contains(&width), key, "from 0.1 to 64 pixels")?;
        }
        for (key, factor) in [
            ("environment_intensity", self.environment_intensity),
            ("exposure", self.exposure),
        ] {
            require((0.0..=1e6).contains(&factor), key, "from 0 to 1000000")?;
        }
        let is_angle = self.environment_rotation.abs() <= 1e6;
        require(is_angle, "environment_rotation", "a finite angle")?;
        let is_time = self.time.is_none_or(f64::is_finite);
        require(is_time, "time", "a finite number of seconds")?;
        self.section.as_ref().map_or(Ok(()), Section::validate)?;
        self.background.validate("background")?;
        self.ambient.validate("ambient")?;
        self.line_color
            .map_or(Ok(()), |color| color.validate("line_color"))
    }
}
