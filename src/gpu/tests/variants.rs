//! The pipelines that scenes can ask for, and their shaders as naga sees them.

use std::collections::HashSet;

use naga::back::pipeline_constants::process_overrides;
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use wgpu::{ShaderStages, TextureFormat};

use crate::frame::Frame;
use crate::gpu::bindings::Group;
use crate::gpu::key::{Keys, Pass, PipelineKey};
use crate::gpu::pipelines::ShaderStage;
use crate::gpu::schedule::Schedule;
use crate::gpu::targets::BYTES;
use crate::gpu::workarounds::Workarounds;
use crate::scene::camera::Projection;
use crate::scene::settings::Shading;
use crate::verify::suite::unit::Unit;
use crate::verify::{Comparison, suite};

/// The samples, and the faults that choose other pipelines for them.
fn ways_to_sample() -> Vec<(u32, Workarounds)> {
    let none = Workarounds::default();
    let supersampled = Workarounds {
        misplaces_depth: true,
        ..none
    };
    let mut ways = vec![(1, none), (4, supersampled)];
    for scales_centroid in [false, true] {
        for misdeclares_sample_mask in [false, true] {
            let multisampled = Workarounds {
                scales_centroid,
                misdeclares_sample_mask,
                ..none
            };
            ways.push((4, multisampled));
        }
    }
    ways
}

/// The suite under every shading method, in each way to sample it. Physical lighting is long to
/// compile and knows nothing of either, so most of its scenes keep to their own.
pub(super) fn every_key() -> Vec<PipelineKey> {
    let mut capabilities = super::gpu()
        .once(|schedule| Ok(schedule.context.capabilities))
        .unwrap();
    let mut keys = vec![PipelineKey::deforming()];
    for suite::SuiteScene {
        mut scene,
        name,
        unit,
    } in suite::scenes().unwrap()
    {
        let elements = Frame::new(&scene).unwrap().into_elements(&scene).unwrap();
        let indexes_materials = elements.draws.len() > 64;
        keys.extend(keys_of(&Keys::new(
            &elements,
            &capabilities,
            indexes_materials,
        )));
        let own = (scene.render.shading, scene.render.samples, false);
        let keeps_own = unit == Unit::Physical && name != "physical-flat";
        for &shading in Shading::ALL {
            for (samples, workarounds) in ways_to_sample() {
                if keeps_own && (shading, samples, workarounds.scales_centroid) != own {
                    continue;
                }
                scene.render.shading = shading;
                scene.render.samples = samples;
                capabilities.workarounds = workarounds;
                let frame = Frame::new(&scene).unwrap();
                let indexes_materials = frame.draws.len() > 64;
                keys.extend(keys_of(&Keys::new(
                    &frame,
                    &capabilities,
                    indexes_materials,
                )));
            }
        }
    }
    let mut seen = HashSet::new();
    keys.retain(|key| seen.insert(*key));
    keys
}

fn keys_of(keys: &Keys<'_>) -> Vec<PipelineKey> {
    let mut passes = vec![Pass::Opaque, Pass::Layers];
    if !keys.frame.shadows.views.is_empty() {
        passes.extend([Pass::OpaqueOccluders, Pass::TransparentOccluders]);
    }
    let is_multisampled = keys.sampling == crate::gpu::capabilities::Sampling::Multisampled;
    let mut all = vec![
        keys.for_screen("compose_fragment", Group::Layers { is_multisampled }, BYTES),
        keys.for_screen(
            "average_fragment",
            Group::Samples { is_multisampled },
            BYTES,
        ),
        keys.for_screen(
            "present_fragment",
            Group::Source,
            TextureFormat::Rgba8UnormSrgb,
        ),
    ];
    let others = [
        "encode_fragment",
        "depth_bits_fragment",
        "present_fragment",
        "premultiply_fragment",
    ];
    all.extend(others.map(|fragment| keys.for_screen(fragment, Group::Source, BYTES)));
    for pass in passes {
        let taken = keys.frame.draws.iter().filter(|draw| pass.takes(draw));
        all.extend(taken.map(|draw| keys.for_draw(pass, draw)));
    }
    all
}

pub(super) fn stages(key: &PipelineKey) -> Vec<ShaderStage<'_>> {
    let sort = matches!(key.lookups, Some(Group::Layers { .. })).then_some("sort_lists");
    let deforms = *key == PipelineKey::deforming();
    let entries = [
        (ShaderStages::VERTEX, key.vertex),
        (ShaderStages::FRAGMENT, key.fragment),
        (ShaderStages::COMPUTE, sort),
        (ShaderStages::COMPUTE, deforms.then_some("deform")),
        (ShaderStages::COMPUTE, deforms.then_some("follow_faces")),
    ];
    entries
        .into_iter()
        .filter_map(|(stage, entry)| {
            Some(ShaderStage {
                key,
                stage,
                entry: entry?,
            })
        })
        .collect()
}

/// With no capability beyond WebGPU's baseline.
pub(super) fn validated(text: &str) -> (naga::Module, ModuleInfo) {
    let module = naga::front::wgsl::parse_str(text)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(text)));
    let info = Validator::new(ValidationFlags::all(), Capabilities::default()).validate(&module);
    (
        module,
        info.unwrap_or_else(|error| panic!("{}", error.emit_to_string(text))),
    )
}

/// One entry point with its switches set, as wgpu hands it to a back end.
pub(super) struct Specialized {
    pub(super) module: naga::Module,
    pub(super) info: ModuleInfo,
    pub(super) stage: naga::ShaderStage,
    pub(super) entry: &'static str,
}

impl Specialized {
    pub(super) fn new(text: &str, ShaderStage { key, stage, entry }: ShaderStage<'_>) -> Self {
        let stage = match stage {
            ShaderStages::VERTEX => naga::ShaderStage::Vertex,
            ShaderStages::FRAGMENT => naga::ShaderStage::Fragment,
            _ => naga::ShaderStage::Compute,
        };
        let (module, info) = validated(text);
        let constants = key.switches.constants().into_iter().collect();
        let (module, info) =
            process_overrides(&module, &info, Some((stage, entry)), &constants).unwrap();
        Self {
            module: module.into_owned(),
            info: info.into_owned(),
            stage,
            entry,
        }
    }
}

#[test]
fn every_shader_file_and_entry_point_is_in_some_pipeline() {
    let keys = every_key();
    let stages: Vec<_> = keys.iter().flat_map(stages).collect();
    let files: HashSet<&str> = stages
        .iter()
        .flat_map(|stage| stage.source(Default::default()).files())
        .collect();
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders")).unwrap() {
        let path = file.unwrap().path();
        let text = std::fs::read_to_string(&path).unwrap();
        assert!(
            files.iter().any(|joined| joined.contains(&text)),
            "{path:?}"
        );
        let mut lines = text.lines();
        while lines.any(|line| {
            ["@vertex", "@fragment", "@compute"]
                .iter()
                .any(|mark| line.starts_with(mark))
        }) {
            let entry = lines.next().unwrap().split([' ', '(']).nth(1).unwrap();
            let runs = |stage: &ShaderStage<'_>| {
                stage.entry == entry
                    && stage
                        .source(Default::default())
                        .files()
                        .concat()
                        .contains(&text)
            };
            assert!(stages.iter().any(runs), "{entry} of {path:?}");
        }
    }
}

#[test]
fn every_entry_point_translates_to_metal() {
    let keys = every_key();
    let mut seen = HashSet::new();
    for stage in keys.iter().flat_map(stages) {
        let source = stage.source(Default::default());
        if seen.insert((source, stage.entry)) {
            let Specialized {
                module,
                info,
                stage,
                entry,
            } = Specialized::new(&source.text(), stage);
            let options = naga::back::msl::Options {
                lang_version: (2, 1),
                ..Default::default()
            };
            let pipeline = naga::back::msl::PipelineOptions {
                entry_point: Some((stage, entry.into())),
                ..Default::default()
            };
            let (_, translation) =
                naga::back::msl::write_string(&module, &info, &options, &pipeline).unwrap();
            assert!(
                matches!(translation.entry_point_names[..], [Ok(_)]),
                "{entry}"
            );
        }
    }
}

/// No driver here gets the MSAA pipelines that a card does. But llvmpipe's fault at a centroid is in
/// its perspective correction, so it can draw with them under a parallel projection.
#[test]
fn the_multisampled_pipelines_of_a_card_draw_rightly() {
    let gpu = &mut super::gpu();
    let as_on_a_card = |schedule: &mut Schedule| {
        schedule.context.capabilities.workarounds.scales_centroid = false;
        Ok(())
    };
    gpu.once(as_on_a_card).unwrap();
    let mut scenes = suite::scenes().unwrap().into_iter();
    let mut scene = scenes
        .find(|entry| entry.name == "combined-still-life")
        .unwrap()
        .scene;
    scene.render.samples = 4;
    scene.camera.projection = Projection::Orthographic;
    for &shading in Shading::ALL {
        scene.render.shading = shading;
        let comparison = Comparison::new(&scene, &super::render(gpu, &scene).unwrap()).unwrap();
        assert!(comparison.passed(), "{shading}: {comparison}");
    }
}
