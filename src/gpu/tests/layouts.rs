//! What is declared in both Rust and WGSL agrees.

use std::collections::BTreeSet;
use std::mem::offset_of;

use super::variants::validated;
use crate::base::limits;
use crate::frame::draws::{Equation, StrokeKind};
use crate::frame::instance::Instance;
use crate::frame::lights::ResolvedLight as Light;
use crate::frame::shadows::Caster;
use crate::frame::tone::Curve;
use crate::frame::view::View;
use crate::geometry::attributes::Attribute;
use crate::geometry::mesh::Vertex;
use crate::gpu::chunk;
use crate::gpu::passes::abuffer::LAYER_BYTES;
use crate::gpu::passes::shadow_maps::OCCLUDER_BYTES;
use crate::gpu::pipelines::{INSTANCE, VERTEX};
use crate::gpu::resident::MATERIALS_AT_ONCE;
use crate::gpu::shaders::{Interpolation, Method, Module, Source};
use crate::gpu::switches::Switches;
use crate::gpu::uniforms::{
    EnvironmentUniforms, MapTransform, MaterialUniforms, PassUniforms, ShadowUniforms, laid_out,
};
use crate::material::albedo;
use crate::material::environment::atlas;
use crate::material::parameters::{Parameters, Slot};
use crate::material::resolved::ResolvedMaterial;

/// It has every struct.
const LARGEST: Module = Module::Surface {
    method: Method::Flat,
    is_layered: true,
    has_transparent_occluders: true,
};

fn text(module: Module) -> String {
    Source {
        module,
        interpolation: Interpolation::Center,
        is_physical: true,
        maps: limits::MAPS,
        drops_invariant: false,
    }
    .text()
}

/// Each member's name, offset and size, and the size of the whole.
fn layout(module: &naga::Module, name: &str) -> (Vec<(String, usize, usize)>, usize) {
    let (_, ty) = module
        .types
        .iter()
        .find(|(_, ty)| ty.name.as_deref() == Some(name))
        .unwrap();
    let naga::TypeInner::Struct { members, span } = &ty.inner else {
        panic!("{name} is no struct")
    };
    let describe = |member: &naga::StructMember| {
        let size = module.types[member.ty].inner.size(module.to_ctx());
        (
            member.name.clone().unwrap(),
            member.offset as usize,
            size as usize,
        )
    };
    (members.iter().map(describe).collect(), *span as usize)
}

#[test]
fn structs_agree() {
    let (module, _) = validated(&text(LARGEST));
    macro_rules! agree {
        ($type:ident: $($field:ident)+) => {
            let value: $type = bytemuck::Zeroable::zeroed();
            let fields = vec![$(
                (stringify!($field).to_owned(), offset_of!($type, $field), size_of_val(&value.$field))
            ),+];
            assert_eq!(layout(&module, stringify!($type)), (fields, size_of::<$type>()));
        };
    }
    agree!(View: clip_from_world eye perspective right pixel_size up depth_offset forward pixel_aspect
        size center);
    agree!(PassUniforms: view background ambient reach offset sample first_head padding widest_blur exposure);
    agree!(EnvironmentUniforms: axes maps size scale padding);
    agree!(Light: position radiance caster attenuation is_spot axis exponent flap_min cos_cone
        flap_max cone_scale least_divisor inverse_range padding);
    agree!(Caster: light first_map maps padding);
    agree!(ShadowUniforms: casters views);
    agree!(MapTransform: u_axis v_axis offset padding);
    agree!(MaterialUniforms: parameters cutoff width normal_length padding);

    let parameters = ResolvedMaterial::solid(glam::Vec3::ONE).parameters;
    let members = laid_out(&parameters)
        .map(|(name, word, numbers)| (name.to_owned(), 4 * word, 4 * numbers.len()));
    assert_eq!(
        layout(&module, "Parameters"),
        (members.collect(), 4 * Parameters::WORDS)
    );
    let nodes = ["TransparentOccluder", "Layer"].map(|name| layout(&module, name).1 as u64);
    assert_eq!(nodes, [OCCLUDER_BYTES, LAYER_BYTES]);
}

#[test]
fn vertex_attributes_match_their_structs() {
    let vertex = [offset_of!(Vertex, position), offset_of!(Vertex, normal)];
    assert_eq!(VERTEX.map(|attribute| attribute.offset as usize), vertex);
    let rows = [0, 16, 32].map(|row| offset_of!(Instance, rows) + row);
    let normal_rows = [0, 12, 24].map(|row| offset_of!(Instance, normal_rows) + row);
    let rest = [
        offset_of!(Instance, handedness),
        offset_of!(Instance, surface),
    ];
    assert_eq!(
        INSTANCE.map(|attribute| attribute.offset as usize)[..],
        [&rows[..], &normal_rows, &rest].concat()
    );
    assert_eq!(
        offset_of!(Instance, material),
        offset_of!(Instance, surface) + 4
    );
}

#[test]
fn switches_agree() {
    let (module, _) = validated(&text(Module::Screen));
    let declared: Vec<_> = module
        .overrides
        .iter()
        .map(|(_, switch)| switch.name.clone().unwrap())
        .collect();
    let set: Vec<_> = Switches::default()
        .constants()
        .into_iter()
        .map(|(name, _)| name)
        .collect();
    assert_eq!(BTreeSet::from_iter(declared), BTreeSet::from_iter(set));
}

#[test]
fn constants_agree() {
    let fixed = [
        ("MOST_LIGHTS", limits::LIGHTS),
        ("MOST_CASTERS", limits::SHADOW_CASTERS),
        ("MOST_SHIFTS", limits::SHIFTS),
        ("MATERIALS_AT_ONCE", MATERIALS_AT_ONCE),
        ("MOST_MATERIAL_MAPS", limits::MAPS),
        ("ROUGHEST", atlas::ROUGHEST),
        ("DIFFUSE", atlas::DIFFUSE),
        ("ALBEDO_SIDE", albedo::SIDE),
        ("SHEEN_ROW", albedo::SHEEN_ROW),
        ("NEUTRAL", Curve::Neutral as usize),
        ("ACES", Curve::Aces as usize),
        ("SKY", Equation::Sky as usize),
        ("VERTEX_STREAM", chunk::VERTEX_STREAM),
        ("INDEX_STREAM", chunk::INDEX_STREAM),
        ("EDGE_STREAM", chunk::EDGE_STREAM),
        ("FIRST_ATTRIBUTE_STREAM", chunk::FIRST_ATTRIBUTE_STREAM),
        ("UNLIT", Equation::Unlit as usize),
        ("PHONG", Equation::Phong as usize),
        ("BLINN", Equation::Blinn as usize),
        ("NORMAL", Equation::Normal as usize),
        ("DEPTH", Equation::Depth as usize),
        ("BACKGROUND", Equation::Background as usize),
        ("EDGES", StrokeKind::Edges as usize),
        ("LINES", StrokeKind::Lines as usize),
        ("POINTS", StrokeKind::Points as usize),
        ("FACE_NORMALS", StrokeKind::FaceNormals as usize),
        ("VERTEX_NORMALS", StrokeKind::VertexNormals as usize),
    ];
    let mut expected = fixed.map(|(name, value)| (name.to_owned(), value)).to_vec();
    expected.extend(Slot::ALL.map(|slot| (format!("{slot:?}_SLOT"), slot as usize)));
    expected.extend(Attribute::ALL.map(|attribute| (format!("{attribute:?}"), attribute as usize)));
    let all = [LARGEST, Module::Stroke, Module::Compose]
        .map(text)
        .concat()
        .replace('_', "")
        .to_uppercase();
    for (name, value) in expected {
        let line = format!("\nconst {name} = {value}u;")
            .replace('_', "")
            .to_uppercase();
        assert!(all.contains(&line), "{name}");
    }
}
