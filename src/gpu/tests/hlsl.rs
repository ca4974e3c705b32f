//! Draws with what DirectX 12 would be given: naga's HLSL, compiled by glslang to SPIR-V.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex};

use naga::back::hlsl;
use wgpu::Features;

use super::compilers::{check_every_variant, extension, tool};
use super::render;
use super::variants::{Specialized, every_key};
use crate::gpu::pipelines::{Compiler, ShaderStage};
use crate::gpu::{Gpu, adapter};
use crate::verify::{Comparison, suite};

/// The text, and the name that the entry point has in it. A group is a space, and its registers are
/// numbered from 0, as wgpu numbers the bindings of Vulkan.
fn to_hlsl(shader: &Specialized, stage: ShaderStage<'_>) -> (String, String) {
    let mut options = hlsl::Options {
        fake_missing_bindings: false,
        ..Default::default()
    };
    for (space, group) in (0u8..).zip(stage.key.groups()) {
        let key = hlsl::SamplerIndexBufferKey {
            group: space.into(),
        };
        options
            .sampler_buffer_binding_map
            .insert(key, Default::default());
        for (register, (binding, _)) in (0..).zip(group.iter().flat_map(|group| group.bindings())) {
            let target = hlsl::BindTarget {
                space,
                register,
                ..Default::default()
            };
            options.binding_map.insert(
                naga::ResourceBinding {
                    group: space.into(),
                    binding,
                },
                target,
            );
        }
    }
    let pipeline = hlsl::PipelineOptions {
        entry_point: Some((shader.stage, shader.entry.into())),
    };
    let mut text = String::new();
    let written =
        hlsl::Writer::new(&mut text, &options, &pipeline).write(&shader.module, &shader.info, None);
    let entry = written.unwrap().entry_point_names.remove(0).unwrap();
    (text, entry)
}

/// Changes the declarations that Vulkan links in another way, and no statement: each sampler gets
/// a register in place of DirectX's heap, and each `LOC` semantic a location.
fn for_vulkan(hlsl: &str) -> String {
    let line = |line: &str| match line.strip_prefix("static const Sampler") {
        Some(rest) => {
            let (declaration, heap) = rest.split_once(" = ").unwrap();
            let mut numbers = heap
                .split(|c: char| !c.is_ascii_digit())
                .filter(|digits| !digits.is_empty());
            let (space, register) = numbers.next().zip(numbers.next()).unwrap();
            format!("Sampler{declaration} : register(s{register}, space{space});\n")
        }
        None if line.contains("SamplerHeap[") || line.contains("SamplerIndexArray") => {
            String::new()
        }
        None => format!("{line}\n"),
    };
    let text: String = hlsl.lines().map(line).collect();
    let located = |piece: &str| match piece.split_once(" : LOC") {
        Some((_, rest)) => format!("[[vk::location({})]]{piece}", &rest[..rest.len() - 1]),
        None => piece.to_owned(),
    };
    text.split_inclusive(['{', ';', '(', ',', ')'])
        .map(located)
        .collect()
}

/// Spells out two forms that glslang does not take: a cast of 0 to an array, and a signed 0 in the
/// `InterlockedOr` that stands for an atomic load. And glslang gives a byte address buffer's length
/// in words, where HLSL has bytes.
fn for_glslang(hlsl: &str) -> String {
    let line = |line: &str| match line
        .strip_suffix("])0;")
        .and_then(|rest| rest.rsplit_once(" = ("))
    {
        Some((variable, array)) => {
            let length = array.split_once('[').unwrap().1.parse().unwrap();
            format!("{variable} = {{{}}};\n", vec!["0"; length].join(", "))
        }
        None if line.contains(".InterlockedOr(") => line.replace(", 0, ", ", 0u, ") + "\n",
        None if line.trim() == "buffer.GetDimensions(ret);" => format!("{line} ret *= 4;\n"),
        None => format!("{line}\n"),
    };
    hlsl.lines().map(line).collect()
}

fn to_spir_v(wgsl: &str, stage: ShaderStage<'_>) -> Result<Vec<u32>, String> {
    // glslang is slow to start, and many pipelines share a stage.
    static COMPILED: LazyLock<Mutex<HashMap<String, Vec<u32>>>> = LazyLock::new(Mutex::default);
    let shader = Specialized::new(wgsl, stage);
    let (text, entry) = to_hlsl(&shader, stage);
    if let Some(words) = COMPILED.lock().unwrap().get(&text) {
        return Ok(words.clone());
    }
    let folder = tempfile::tempdir().unwrap();

    std::fs::write(
        folder.path().join("shader.hlsl"),
        for_vulkan(&for_glslang(&text)),
    )
    .unwrap();

    let flags = format!(
        "-S {} -e {} --source-entrypoint {entry}",
        extension(shader.stage),
        shader.entry
    );
    tool(
        folder.path(),
        &format!("glslangValidator -D -V {flags} -o shader.spv shader.hlsl"),
    )?;
    tool(folder.path(), "spirv-val --target-env vulkan1.1 shader.spv")?;
    let bytes = std::fs::read(folder.path().join("shader.spv")).unwrap();
    let words = bytemuck::pod_collect_to_vec(&bytes);
    COMPILED.lock().unwrap().insert(text, words.clone());
    Ok(words)
}

fn text_of(stage: ShaderStage<'_>) -> String {
    stage.source(Default::default()).text()
}

#[allow(
    unsafe_code,
    reason = "wgpu takes SPIR-V as it stands only through an unsafe call"
)]
fn by_way_of_hlsl(device: &wgpu::Device, wgsl: &str, stage: ShaderStage<'_>) -> wgpu::ShaderModule {
    let entry = wgpu::PassthroughShaderEntryPoint {
        name: stage.entry.into(),
        workgroup_size: (0, 0, 0),
    };
    let descriptor = wgpu::ShaderModuleDescriptorPassthrough {
        spirv: Some(to_spir_v(wgsl, stage).unwrap().into()),
        entry_points: vec![entry].into(),
        ..Default::default()
    };
    // SAFETY: spirv-val has accepted it, and its bindings are those of the pipeline's layout.
    unsafe { device.create_shader_module_passthrough(descriptor) }
}

fn gpu_with(compiler: Compiler) -> Gpu {
    let adapter = adapter::headless(Some("lavapipe")).unwrap();
    let descriptor = wgpu::DeviceDescriptor {
        required_features: Features::PASSTHROUGH_SHADERS,
        ..Default::default()
    };
    let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();
    let mut gpu = Gpu::lent(&adapter, &device, &queue);
    super::set_compiler(&mut gpu, compiler);
    // As on DirectX 12. glslang declares the mask rightly.
    let context = &mut gpu.schedule.as_mut().unwrap().context;
    context.capabilities.workarounds.misdeclares_sample_mask = false;
    gpu
}

/// Those of the suite's scenes with `part` in their names that have a wrong pixel.
fn failures(compiler: Compiler, part: &str) -> Vec<String> {
    let gpu = &mut gpu_with(compiler);
    let mut scenes = suite::scenes().unwrap();
    scenes.retain(|entry| entry.name.contains(part));
    assert!(!scenes.is_empty());
    scenes.retain(|suite::SuiteScene { scene, .. }| {
        !Comparison::of_adapter(scene, &render(gpu, scene).unwrap(), None)
            .unwrap()
            .passed()
    });
    scenes.into_iter().map(|entry| entry.name).collect()
}

#[test]
fn glslang_accepts_the_hlsl_of_every_variant() {
    check_every_variant(&every_key(), |stage| {
        to_spir_v(&text_of(stage), stage).map(drop)
    });
}

#[test]
fn the_hlsl_draws_the_whole_suite_rightly() {
    assert_eq!(
        failures(
            |device, stage| by_way_of_hlsl(device, &text_of(stage), stage),
            ""
        ),
        [""; 0]
    );
}

/// In HLSL, naga splits a struct's matrix of two-element columns into vectors, and stores to it
/// through a function that takes the struct by value. The store is lost.
#[test]
fn a_store_that_the_hlsl_loses_is_caught() {
    fn seeded(stage: ShaderStage<'_>) -> String {
        let store = "var holder: Holder;
            holder.uvs = mat3x2f(fragment.at.uvs.xy, vec2f(0.0), vec2f(0.0));
            let uv = axes * holder.uvs[0]";
        text_of(stage).replace(
            "let uv = axes * select(fragment.at.uvs.xy, fragment.at.uvs.zw, is_second)",
            store,
        ) + "struct Holder { uvs: mat3x2f }"
    }
    let as_wgsl: Compiler = |device, stage| {
        device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(seeded(stage).into()),
        })
    };
    let as_hlsl: Compiler = |device, stage| by_way_of_hlsl(device, &seeded(stage), stage);
    assert_eq!(failures(as_wgsl, "texture-mipmaps"), [""; 0]);
    assert_eq!(failures(as_hlsl, "texture-mipmaps"), ["texture-mipmaps"]);
}
