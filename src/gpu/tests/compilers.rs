//! Every variant of the shaders through compilers that are not naga: glslang, and the SPIR-V tools.

use std::collections::HashSet;
use std::path::Path;
use std::process::Command;

use naga::back::{glsl, spv};
use rayon::prelude::*;

use super::variants::{Specialized, every_key, stages};
use crate::gpu::bindings::Group;
use crate::gpu::key::PipelineKey;
use crate::gpu::pipelines::ShaderStage;
use crate::gpu::workarounds::Workarounds;

/// Runs `command`, which is split at spaces, in `folder`. Fails with what it printed.
pub(super) fn tool(folder: &Path, command: &str) -> Result<(), String> {
    let mut words = command.split(' ');
    let output = Command::new(words.next().unwrap())
        .args(words)
        .current_dir(folder)
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    if output.status.success() {
        Ok(())
    } else {
        Err(printed)
    }
}

pub(super) fn extension(stage: naga::ShaderStage) -> &'static str {
    match stage {
        naga::ShaderStage::Vertex => "vert",
        naga::ShaderStage::Fragment => "frag",
        _ => "comp",
    }
}

/// A switch reaches a compiler only as the value of a constant in the same text. So for each entry
/// point of each module, this takes enough pipelines to give every switch each of its values.
fn variants(keys: &[PipelineKey]) -> Vec<ShaderStage<'_>> {
    let mut all: Vec<ShaderStage<'_>> = keys.iter().flat_map(stages).collect();
    let values = |stage: &ShaderStage<'_>| {
        let place = (stage.source(Workarounds::default()), stage.entry);
        let constants = stage.key.switches.constants().into_iter().enumerate();
        constants.map(move |(switch, (_, value))| (place, switch, value.to_bits()))
    };
    let mut seen = HashSet::new();
    all.retain(|stage| values(stage).filter(|&value| seen.insert(value)).count() > 0);
    assert!(all.len() > 100, "{}", all.len());
    all
}

pub(super) fn check_every_variant(
    keys: &[PipelineKey],
    check: impl Fn(ShaderStage<'_>) -> Result<(), String> + Sync,
) {
    let fault = |stage: ShaderStage<'_>| {
        Some(format!(
            "{} of {:?}:\n{}",
            stage.entry,
            stage.key,
            check(stage).err()?
        ))
    };
    if let Some(fault) = variants(keys).into_par_iter().find_map_first(fault) {
        panic!("{fault}");
    }
}

/// The text, and the extension that tells glslang its stage.
fn to_glsl(
    stage: ShaderStage<'_>,
    workarounds: Workarounds,
    version: glsl::Version,
) -> (String, &'static str) {
    let Specialized {
        module,
        info,
        stage,
        entry,
    } = Specialized::new(&stage.source(workarounds).text(), stage);
    let slots = module
        .global_variables
        .iter()
        .filter_map(|(_, global)| global.binding);
    let options = glsl::Options {
        version,
        binding_map: slots.zip(0..).collect(),
        ..Default::default()
    };
    let pipeline = glsl::PipelineOptions {
        shader_stage: stage,
        entry_point: entry.into(),
        multiview: None,
    };
    let mut text = String::new();
    let writer = glsl::Writer::new(
        &mut text,
        &module,
        &info,
        &options,
        &pipeline,
        Default::default(),
    );
    writer.and_then(|mut writer| writer.write()).unwrap();
    (text, extension(stage))
}

/// glslang takes far longer to start than to compile a shader, so one process gets them all. Each
/// file is named by its place in `stages`.
fn check_glsl(
    stages: &[ShaderStage<'_>],
    workarounds: Workarounds,
    version: glsl::Version,
) -> Result<(), String> {
    let folder = tempfile::tempdir().unwrap();
    let mut command = String::from("glslangValidator");
    for (index, &stage) in stages.iter().enumerate() {
        let (text, extension) = to_glsl(stage, workarounds, version);
        let file = format!("{index}-{}.{extension}", stage.entry);
        std::fs::write(folder.path().join(&file), text).unwrap();
        command += &format!(" {file}");
    }
    tool(folder.path(), &command)
}

fn on_opengl() -> Workarounds {
    Workarounds::of(&wgpu::AdapterInfo::new(
        wgpu::DeviceType::Other,
        wgpu::Backend::Gl,
    ))
}

#[test]
fn glslang_accepts_the_glsl_of_every_variant() {
    let mut keys = every_key();
    // OpenGL never reads the samples of MSAA.
    keys.retain(|key| {
        !matches!(
            key.lookups,
            Some(
                Group::Layers {
                    is_multisampled: true
                } | Group::ShadowsAndLayers {
                    is_multisampled: true,
                    ..
                }
            )
        )
    });
    let all = variants(&keys);
    for version in [glsl::Version::Desktop(430), glsl::Version::new_gles(310)] {
        check_glsl(&all, on_opengl(), version).unwrap_or_else(|printed| panic!("{printed}"));
    }
}

#[test]
fn glslang_rejects_an_invariant_fragment_input() {
    let key = every_key()
        .into_iter()
        .find(|key| key.maps > 0 && key.sample_count() == 1)
        .unwrap();
    // The faulty one is neither the first file nor the last.
    let stages = [0, 1, 0].map(|index| stages(&key)[index]);
    let check = |workarounds| check_glsl(&stages, workarounds, glsl::Version::new_gles(310));
    assert_eq!(check(on_opengl()), Ok(()));
    assert!(
        check(Workarounds::default())
            .unwrap_err()
            .contains("invariant")
    );
}

fn check_spir_v(stage: ShaderStage<'_>) -> Result<(), String> {
    let Specialized {
        module,
        info,
        stage,
        entry,
    } = Specialized::new(&stage.source(Workarounds::default()).text(), stage);
    let pipeline = spv::PipelineOptions {
        shader_stage: stage,
        entry_point: entry.into(),
    };
    let words = spv::write_vec(&module, &info, &Default::default(), Some(&pipeline)).unwrap();
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("shader.spv"),
        bytemuck::cast_slice(&words),
    )
    .unwrap();
    tool(folder.path(), "spirv-val --target-env vulkan1.1 shader.spv")?;
    tool(
        folder.path(),
        "spirv-cross --msl --msl-version 20100 shader.spv",
    )
}

fn reads_sample_mask(key: &PipelineKey) -> bool {
    key.fragment == Some("multisampled_layer_fragment")
}

#[test]
fn the_spir_v_of_every_variant_is_valid_and_crosses_to_metal() {
    let mut keys = every_key();
    keys.retain(|key| !reads_sample_mask(key));
    check_every_variant(&keys, check_spir_v);
}

/// When this fails, `Workarounds::misdeclares_sample_mask` can go.
#[test]
fn spirv_val_rejects_naga_s_sample_mask() {
    let key = every_key().into_iter().find(reads_sample_mask).unwrap();
    let fault = check_spir_v(stages(&key)[1]).unwrap_err();
    assert!(fault.contains("SampleMask"), "{fault}");
}
