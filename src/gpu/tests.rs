//! The shaders, checked without a GPU, and what the public interface cannot show.

use std::collections::BTreeSet;
use std::mem::offset_of;

use naga::back::{glsl, hlsl, msl, pipeline_constants, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};

use super::passes::{LAYER_BYTES, VEIL_BYTES};
use super::pipelines::{INSTANCE, VERTEX};
use super::shaders::Module;
use super::uniforms::{MaterialUniforms, PassUniforms, ShadowPlan};
use super::{Gpu, adapter};
use crate::base::limits;
use crate::base::stopwatch::Stopwatch;
use crate::frame::Frame;
use crate::frame::draws::{Equation, StrokeKind};
use crate::frame::instance::Instance;
use crate::frame::lights::ResolvedLight;
use crate::frame::shadows::Caster;
use crate::frame::view::View;
use crate::geometry::mesh::Vertex;
use crate::scene::Scene;
use crate::scene::settings::{Shading, Style};

const MODULES: [Module; 4] = [
    Module::Smooth,
    Module::Facet,
    Module::Stroke,
    Module::Screen,
];

/// With no capability beyond WebGPU's baseline.
fn validated(module: Module) -> (naga::Module, ModuleInfo) {
    let parsed = naga::front::wgsl::parse_str(module.source())
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(module.source())));
    let info = Validator::new(ValidationFlags::all(), Capabilities::default())
        .validate(&parsed)
        .unwrap();
    (parsed, info)
}

#[test]
fn every_shader_file_is_in_a_module_that_validates() {
    MODULES
        .into_iter()
        .for_each(|module| drop(validated(module)));
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders")).unwrap() {
        let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
        assert!(
            MODULES.iter().any(|module| module.source().contains(&text)),
            "{}",
            &text[..80]
        );
    }
}

#[test]
fn every_entry_point_translates_to_every_language() {
    for (module, info) in MODULES.map(validated) {
        // Every switch on, so that no code is left out.
        let switches = module
            .overrides
            .iter()
            .filter(|(_, value)| module.types[value.ty].inner.scalar() == Some(naga::Scalar::BOOL));
        let constants = switches
            .map(|(_, value)| (value.name.clone().unwrap(), 1.0))
            .collect();
        for entry in &module.entry_points {
            let stage = entry.stage;
            let name = entry.name.clone();
            let (module, info) = pipeline_constants::process_overrides(
                &module,
                &info,
                Some((stage, &name)),
                &constants,
            )
            .unwrap();
            let mut texts = [String::new(), String::new()];
            assert!(
                !spv::write_vec(&module, &info, &Default::default(), None)
                    .unwrap()
                    .is_empty()
            );
            let metal = msl::Options {
                lang_version: (2, 1),
                ..Default::default()
            };
            let (metal, translation) =
                msl::write_string(&module, &info, &metal, &Default::default()).unwrap();
            assert!(
                translation.entry_point_names.iter().all(Result::is_ok),
                "{name}"
            );
            let direct3d =
                hlsl::Writer::new(&mut texts[0], &Default::default(), &Default::default())
                    .write(&module, &info, None)
                    .unwrap();
            assert!(
                direct3d.entry_point_names.iter().all(Result::is_ok),
                "{name}"
            );
            let pipeline = glsl::PipelineOptions {
                shader_stage: stage,
                entry_point: name.clone(),
                multiview: None,
            };
            glsl::Writer::new(
                &mut texts[1],
                &module,
                &info,
                &Default::default(),
                &pipeline,
                Default::default(),
            )
            .unwrap()
            .write()
            .unwrap();
            assert!(
                metal.contains(&name)
                    && texts[0].contains(&name)
                    && texts[1].contains("void main()"),
                "{name}"
            );
        }
    }
}

fn members(module: &naga::Module, name: &str) -> (Vec<naga::StructMember>, u32) {
    match &module
        .types
        .iter()
        .find(|(_, ty)| ty.name.as_deref() == Some(name))
        .unwrap()
        .1
        .inner
    {
        naga::TypeInner::Struct { members, span } => (members.clone(), *span),
        other => panic!("{name} is {other:?}"),
    }
}

/// Each field's name, offset and size.
macro_rules! fields {
    ($type:ty: $($field:ident)+) => {{
        let value: $type = bytemuck::Zeroable::zeroed();
        vec![$((stringify!($field).to_owned(), offset_of!($type, $field), size_of_val(&value.$field))),+]
    }};
}

#[test]
fn rust_and_wgsl_structs_agree() {
    let (module, _) = validated(Module::Facet);
    let check = |name: &str, size: usize, fields: Vec<(String, usize, usize)>| {
        let (members, span) = members(&module, name);
        let size_of = |member: &naga::StructMember| {
            module.types[member.ty].inner.size(module.to_ctx()) as usize
        };
        let found: Vec<_> = members
            .iter()
            .map(|member| {
                (
                    member.name.clone().unwrap(),
                    member.offset as usize,
                    size_of(member),
                )
            })
            .collect();
        assert_eq!((found, span as usize), (fields, size), "{name}");
    };
    macro_rules! agree {
        ($type:ident: $($field:ident)+) => { check(stringify!($type), size_of::<$type>(), fields!($type: $($field)+)) };
    }
    agree!(View: clip_from_world eye perspective right pixel_size up depth_offset forward padding size center);
    agree!(PassUniforms: view background ambient reach jitter sample first_head);
    type Light = ResolvedLight;
    agree!(Light: position radiance caster attenuation is_spot axis exponent flap_min cos_cone flap_max padding);
    agree!(Caster: light first_map maps padding);
    agree!(ShadowPlan: casters views);
    agree!(MaterialUniforms: ambient shininess diffuse opacity specular ior emission thickness uv_axes uv_offset wrap cutoff
        is_nearest is_solid last_level width length culled padding);
    assert_eq!(
        [
            members(&module, "TransparentOccluder").1,
            members(&module, "Layer").1
        ]
        .map(u64::from),
        [VEIL_BYTES, LAYER_BYTES]
    );
}

#[test]
fn vertex_attributes_match_their_structs() {
    let offsets = |attributes: &[wgpu::VertexAttribute]| {
        attributes
            .iter()
            .map(|a| a.offset as usize)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        offsets(&VERTEX),
        [offset_of!(Vertex, position), offset_of!(Vertex, normal)]
    );
    let rows = offset_of!(Instance, rows);
    let normals = offset_of!(Instance, normal_rows);
    let rest = [
        offset_of!(Instance, handedness),
        offset_of!(Instance, surface),
    ];
    assert_eq!(
        offsets(&INSTANCE),
        [
            &[
                rows,
                rows + 16,
                rows + 32,
                normals,
                normals + 12,
                normals + 24
            ][..],
            &rest
        ]
        .concat()
    );
}

#[test]
fn rust_and_wgsl_constants_agree() {
    let expected = [
        ("MOST_LIGHTS", limits::LIGHTS),
        ("MOST_CASTERS", limits::SHADOW_CASTERS),
        ("MOST_SHIFTS", limits::SHIFTS),
        ("UNLIT", Equation::Unlit as usize),
        ("PHONG", Equation::Phong as usize),
        ("BLINN", Equation::Blinn as usize),
        ("NORMAL", Equation::Normal as usize),
        ("DEPTH", Equation::Depth as usize),
        ("BACKGROUND", Equation::Background as usize),
        ("FLAT", Shading::Flat as usize),
        ("GOURAUD", Shading::Gouraud as usize),
        ("LINES", StrokeKind::Lines as usize),
        ("POINTS", StrokeKind::Points as usize),
        ("FACE_NORMALS", StrokeKind::FaceNormals as usize),
        ("VERTEX_NORMALS", StrokeKind::VertexNormals as usize),
    ];
    let lines: BTreeSet<&str> = MODULES
        .iter()
        .flat_map(|module| module.source().lines())
        .collect();
    for (name, value) in expected {
        assert!(
            lines.contains(format!("const {name} = {value}u;").as_str()),
            "{name}"
        );
    }
}

#[test]
fn settings_upload_no_mesh_again_and_an_opaque_scene_has_no_a_buffer() {
    let adapter = adapter::headless(None).unwrap();
    let (device, queue) = adapter::open(&adapter).unwrap();
    let mut gpu = Gpu::new(&adapter, &device, &queue);
    let mut scene = Scene::open("teapot").unwrap();
    scene.render.size = [32, 32];
    let draw = |gpu: &mut Gpu, scene: &Scene| {
        gpu.render(
            &Frame::new(scene).unwrap(),
            &mut [[0; 4]; 1024],
            &mut Stopwatch::start(),
        )
        .unwrap()
    };
    for (&shading, &style) in Shading::ALL.iter().zip(Style::ALL) {
        scene.render.shading = shading;
        scene.render.style = style;
        scene.camera.azimuth += 10.0;
        draw(&mut gpu, &scene);
    }
    assert!(gpu.attachments.layers.is_none());
    let first_upload = gpu.uploads.meshes.values().next().unwrap().1.clone();
    scene.render.style = Style::Solid;
    scene.objects[0].material.transparency = Some(0.5);
    draw(&mut gpu, &scene);
    assert!(gpu.attachments.layers.is_some());
    assert!(
        gpu.uploads
            .meshes
            .values()
            .all(|(_, pieces)| std::sync::Arc::ptr_eq(pieces, &first_upload))
    );

    device.destroy();
    let lost = gpu.render(
        &Frame::new(&scene).unwrap(),
        &mut [[0; 4]; 1024],
        &mut Stopwatch::start(),
    );
    assert!(matches!(lost, Err(crate::Error::Device(_))));
}
