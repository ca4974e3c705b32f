//! The constants that specialize a pipeline, and those of them that follow from a draw.

use glam::Vec3;

use crate::frame::Frame;
use crate::frame::draws::{Draw, Equation, Face};
use crate::geometry::attributes::Attribute;
use crate::material::file_material::Alpha;
use crate::material::parameters::Slot;
use crate::material::resolved::Features;
use crate::material::sampler::UvSet;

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
    has_tone: bool,
    curve: u32,
    composes_radiance: bool,
    mends_centroid: bool,
    attributes: u32,
    places_a: u32,
    places_b: u32,
    places_c: u32,
    second_uvs: u32,
    shown_slot: u32,
    shown_channel: u32,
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
    has_cubes: bool,
    has_fading: bool,
    has_spots: bool,
    has_fresnel: bool,
    has_emission: bool,
    has_environment: bool,
    has_clearcoat: bool,
    has_sheen: bool,
    has_transmission: bool,
    has_anisotropy: bool,
    has_iridescence: bool,
    stroke: u32,
    has_diagonals: bool,
}

impl Switches {
    /// With those that the surface of `draw` and its opacity depend on.
    pub(super) fn with_surface(self, draw: &Draw) -> Self {
        let mut places = [0; Slot::COUNT.div_ceil(8)];
        for slot in draw.material.maps.slots() {
            let place = draw
                .material
                .maps
                .place(slot)
                .map_or(0, |place| place as u32 + 1);
            places[slot as usize / 8] |= place << (4 * (slot as usize % 8));
        }
        let [places_a, places_b, places_c] = places;
        Self {
            attributes: bits(Attribute::ALL.map(|attribute| draw.uses(attribute))),
            places_a,
            places_b,
            places_c,
            second_uvs: bits(
                draw.maps()
                    .iter()
                    .map(|map| map.sampler.uv_set == UvSet::Second),
            ),
            is_cut_out: draw.is_cut_out(),
            is_transparent: draw.is_transparent,
            blends: draw.is_transparent && draw.material.alpha == Alpha::Blend,
            has_transmission: draw.transmits(),
            ..self
        }
    }

    /// With all that the camera's passes depend on.
    pub(super) fn with_shading(self, frame: &Frame, draw: &Draw) -> Self {
        let count_if = |condition: bool, count: usize| if condition { count as u32 } else { 0 };
        let features = match draw.equation {
            Equation::Physical => draw.material.features(),
            _ => Features::default(),
        };
        Self {
            has_tone: frame.tone_of(draw).is_some(),
            shown_slot: draw.material.shown as u32,
            shown_channel: draw.material.shown.channel() as u32,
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
            has_cubes: frame.shadows_fall_on(draw)
                && frame.shadows.views.len() > frame.shadows.casters.len(),
            has_fresnel: draw.material.parameters.fresnel,
            has_emission: draw.equation != Equation::Physical
                && draw.material.parameters.emission != Vec3::ZERO,
            stroke: draw.stroke.map_or(0, |stroke| stroke.kind as u32),
            has_diagonals: draw.stroke.is_some() && !draw.mesh.edges.is_empty(),
            has_environment: frame.environment.is_some() && draw.equation.uses_environment(),
            has_clearcoat: features.clearcoat,
            has_sheen: features.sheen,
            has_transmission: features.transmission,
            has_anisotropy: features.anisotropy,
            has_iridescence: features.iridescence,
            ..self.with_surface(draw)
        }
    }
}

fn bits(set: impl IntoIterator<Item = bool>) -> u32 {
    (0..)
        .zip(set)
        .map(|(bit, is_set)| u32::from(is_set) << bit)
        .sum()
}
