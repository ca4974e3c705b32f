//! The passes of a frame, in order: shadow maps, opaque surfaces, layers, and the final bytes.

use glam::{Vec2, Vec4};
use wgpu::BindingResource::TextureView;
use wgpu::{LoadOp, StoreOp};

use super::batches::{Batch, Shared, record};
use super::bindings::Group;
use super::recipe::{Common, Pass, PipelineKey};
use super::region::Region;
use super::targets::{BYTES, DEPTH, LIGHT, Lists, Shape, Target};
use super::timer::Timer;
use super::uniforms::{PassUniforms, SLOT, slotted};
use super::{Gpu, Presented};
use crate::base::error::{Error, Result};
use crate::frame::Frame;
use crate::frame::view::View;

/// What the picture's bytes hold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Output {
    Color,
    DepthBits,
}

/// The textures and lists of all passes.
#[derive(Default)]
pub(super) struct Attachments {
    pub(super) picture: Option<Target>,
    depth: Option<Target>,
    light: Option<Target>,
    resolved: Option<Target>,
    shadow_maps: Option<Target>,
    pub(super) occluders: Option<Lists>,
    pub(super) layers: Option<Lists>,
}

/// The sizes of a `TransparentOccluder` and a `Layer` in the shaders.
pub(super) const VEIL_BYTES: u64 = 12;
pub(super) const LAYER_BYTES: u64 = 32;

struct PassTargets<'a> {
    size: [u32; 2],
    color: Option<(&'a wgpu::TextureView, LoadOp<wgpu::Color>)>,
    resolve: Option<&'a wgpu::TextureView>,
    depth: Option<(&'a wgpu::TextureView, LoadOp<f32>)>,
}

impl PassTargets<'_> {
    fn begin<'e>(
        &self,
        encoder: &'e mut wgpu::CommandEncoder,
        timer: Option<&Timer>,
    ) -> wgpu::RenderPass<'e> {
        // Once they are resolved, nothing reads the samples again.
        let store = if self.resolve.is_some() {
            StoreOp::Discard
        } else {
            StoreOp::Store
        };
        let color = self
            .color
            .map(|(view, load)| wgpu::RenderPassColorAttachment {
                view,
                depth_slice: None,
                resolve_target: self.resolve,
                ops: wgpu::Operations { load, store },
            });
        let colors = [color];
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: if self.color.is_some() { &colors } else { &[] },
            depth_stencil_attachment: self.depth.map(|(view, load)| {
                wgpu::RenderPassDepthStencilAttachment {
                    view,
                    depth_ops: Some(wgpu::Operations { load, store }),
                    stencil_ops: None,
                }
            }),
            timestamp_writes: timer.and_then(Timer::next).map(
                |(query_set, beginning_of_pass_write_index, end_of_pass_write_index)| {
                    wgpu::RenderPassTimestampWrites {
                        query_set,
                        beginning_of_pass_write_index,
                        end_of_pass_write_index,
                    }
                },
            ),
            ..Default::default()
        });
        pass.set_viewport(0.0, 0.0, self.size[0] as f32, self.size[1] as f32, 0.0, 1.0);
        pass
    }
}

fn clear_to(color: Vec4) -> LoadOp<wgpu::Color> {
    let [r, g, b, a] = color.as_dvec4().to_array();
    LoadOp::Clear(wgpu::Color { r, g, b, a })
}

impl Gpu {
    /// Draws the shadow maps, again with a larger pool if the lists overflow.
    pub(super) fn draw_shadows(&mut self, frame: &Frame, common: &Common<'_>) -> Result<()> {
        let size = frame.shadows.size;
        let maps = frame.shadows.views.len() as u32;
        if maps == 0 {
            return Ok(());
        }
        let blockers = self.batches(frame, common, Pass::Blockers)?;
        let occluders = self.batches(frame, common, Pass::Veils)?;
        let stages = (0..)
            .zip(&frame.shadows.views)
            .map(|(map, &view)| PassUniforms {
                first_head: map * size * size,
                ..PassUniforms::new(frame, view, 0)
            });
        let frame_group = self.write_stages(&slotted(stages));
        let texels = u64::from(maps * size * size);
        let largest = self.largest_buffer;
        let mut nodes = texels / 4;
        loop {
            let mut encoder = self.device.create_command_encoder(&Default::default());
            let mut lookups = None;
            if common.has_transparent_occluders {
                let lists = self
                    .attachments
                    .occluders
                    .get_or_insert_with(|| Lists::new(&self.device, VEIL_BYTES));
                if 4 * texels > largest || !lists.reserve(&self.device, nodes, largest) {
                    return Err(Error::Unsupported(
                        "the shadows of so many transparent layers do not fit this adapter's buffers".into(),
                    ));
                }
                lists.heads.reserve(&self.device, 4 * texels);
                lists.clear(&mut encoder);
                lookups = Some(self.layouts.bind(Group::NewVeils, lists.bindings()));
            }
            let target = Target::fit(
                &mut self.attachments.shadow_maps,
                &self.device,
                DEPTH,
                [size; 2],
                Shape::Layers(maps),
            );
            for (stage, map) in target.layers.iter().enumerate().take(maps as usize) {
                let pass = PassTargets {
                    size: [size; 2],
                    color: None,
                    resolve: None,
                    depth: Some((map, LoadOp::Clear(0.0))),
                };
                let shared = Shared {
                    frame: &frame_group,
                    instances: &self.instances.buffer,
                    stage,
                    lookups: lookups.as_ref(),
                };
                let mut pass = pass.begin(&mut encoder, self.timer.as_ref());
                record(&mut pass, &blockers, &shared);
                record(&mut pass, &occluders, &shared);
            }
            let Some(lists) = self
                .attachments
                .occluders
                .as_ref()
                .filter(|_| common.has_transparent_occluders)
            else {
                self.queue.submit([encoder.finish()]);
                return Ok(());
            };
            nodes = self.readback.list_length(encoder, lists)?;
            if nodes <= lists.capacity() {
                return Ok(());
            }
        }
    }

    /// Draws `window` of the frame into the top left of the picture texture. Returns whether its
    /// layers fitted the pool; if they did not, nothing usable was drawn.
    pub(super) fn draw_window(
        &mut self,
        frame: &Frame,
        common: &Common<'_>,
        window: Region,
        output: Output,
    ) -> Result<bool> {
        let pass_kind = Pass::for_opaque(frame, self.adapter.misplaces_depth());
        let opaque = self.batches(frame, common, pass_kind)?;
        let stage = PassUniforms::new(
            frame,
            View::window(&frame.viewpoint, frame.size, window.origin, window.size),
            frame.reach(),
        );
        let positions = if pass_kind == Pass::Backdrop {
            frame.samples.positions()
        } else {
            &[Vec2::splat(0.5)]
        };
        let stages = (0..).zip(positions).map(|(sample, position)| PassUniforms {
            jitter: 0.5 - *position,
            sample,
            ..stage
        });
        let frame_group = self.write_stages(&slotted(stages));
        let picture = Target::fit(
            &mut self.attachments.picture,
            &self.device,
            BYTES,
            window.size,
            Shape::Single,
        );
        let (picture, extent) = (
            picture.whole.clone(),
            [picture.texture.width(), picture.texture.height()],
        );
        let canvas = Canvas {
            frame,
            size: window.size,
            extent,
            picture,
            frame_group,
        };

        let mut encoder = self.device.create_command_encoder(&Default::default());
        self.draw_opaque(&mut encoder, &canvas, pass_kind, &opaque);
        match (pass_kind, output, &self.attachments) {
            (Pass::Backdrop, ..) => return self.draw_layers(encoder, &canvas, common),
            (
                Pass::Multisampled,
                _,
                Attachments {
                    resolved: Some(source),
                    ..
                },
            ) => {
                let source = self
                    .layouts
                    .bind(Group::Source, [TextureView(&source.whole)]);
                self.cover(
                    &mut encoder,
                    &canvas,
                    "encode_fragment",
                    (Group::Source, &source),
                );
            }
            (
                _,
                Output::DepthBits,
                Attachments {
                    depth: Some(source),
                    ..
                },
            ) => {
                let source = self
                    .layouts
                    .bind(Group::Source, [TextureView(&source.whole)]);
                self.cover(
                    &mut encoder,
                    &canvas,
                    "depth_bits_fragment",
                    (Group::Source, &source),
                );
            }
            _ => {}
        }
        self.queue.submit([encoder.finish()]);
        Ok(true)
    }

    fn draw_opaque(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        canvas: &Canvas<'_>,
        pass_kind: Pass,
        batches: &[Batch],
    ) {
        let frame = canvas.frame;
        let device = &self.device.clone();
        let lookups = self.has_storage.then(|| self.bind_shadows(Group::Shadows));
        let (shape, passes) = match pass_kind {
            Pass::Multisampled => (Shape::Multisampled, 1),
            Pass::Backdrop => (Shape::Layers(frame.samples as u32), frame.samples.count()),
            _ => (Shape::Single, 1),
        };
        let Attachments {
            depth,
            light,
            resolved,
            ..
        } = &mut self.attachments;
        // The targets of one pass must be of one size.
        let exact = |slot: &mut Option<Target>| {
            drop(slot.take_if(|old| [old.texture.width(), old.texture.height()] != canvas.extent))
        };
        [&mut *depth, light, resolved].into_iter().for_each(exact);
        let depth = Target::fit(depth, device, DEPTH, canvas.extent, shape);
        let light = (pass_kind != Pass::Direct)
            .then(|| Target::fit(light, device, LIGHT, canvas.extent, shape));
        let resolve = (pass_kind == Pass::Multisampled)
            .then(|| &Target::fit(resolved, device, LIGHT, canvas.extent, Shape::Single).whole);
        let encoded = Vec4::from(
            frame
                .background
                .to_array()
                .map(|light| frame.transfer.encode(light)),
        )
        .with_w(frame.background.w);
        for stage in 0..passes {
            let color = match light {
                Some(light) => (
                    &light.layers[stage],
                    clear_to(frame.premultiplied_background()),
                ),
                None => (
                    &canvas.picture,
                    clear_to((encoded * 255.0 + 0.5).floor() / 255.0),
                ),
            };
            let pass = PassTargets {
                size: canvas.size,
                color: Some(color),
                resolve,
                depth: Some((&depth.layers[stage], LoadOp::Clear(0.0))),
            };
            let shared = Shared {
                frame: &canvas.frame_group,
                instances: &self.instances.buffer,
                stage,
                lookups: lookups.as_ref(),
            };
            record(
                &mut pass.begin(encoder, self.timer.as_ref()),
                batches,
                &shared,
            );
        }
    }

    /// Fills the lists, growing the pool until they fit, and then sorts and composes them.
    fn draw_layers(
        &mut self,
        mut encoder: wgpu::CommandEncoder,
        canvas: &Canvas<'_>,
        common: &Common<'_>,
    ) -> Result<bool> {
        let batches = self.batches(canvas.frame, common, Pass::Layers)?;
        let pixels = u64::from(canvas.size[0] * canvas.size[1]);
        let largest = self.largest_buffer;
        let mut nodes = pixels.min((largest - 64) / LAYER_BYTES);
        loop {
            let lists = self
                .attachments
                .layers
                .get_or_insert_with(|| Lists::new(&self.device, LAYER_BYTES));
            if 4 * pixels > largest || !lists.reserve(&self.device, nodes, largest) {
                return Ok(false);
            }
            lists.heads.reserve(&self.device, 4 * pixels);
            lists.clear(&mut encoder);
            let lookups = self.bind_shadows(Group::ShadowsAndLists);
            let pass = PassTargets {
                size: canvas.size,
                color: Some((&canvas.picture, LoadOp::Load)),
                resolve: None,
                depth: None,
            };
            for stage in 0..canvas.frame.samples.count() {
                let shared = Shared {
                    frame: &canvas.frame_group,
                    instances: &self.instances.buffer,
                    stage,
                    lookups: Some(&lookups),
                };
                record(
                    &mut pass.begin(&mut encoder, self.timer.as_ref()),
                    &batches,
                    &shared,
                );
            }
            self.compose(&mut encoder, canvas);
            let Some(lists) = &self.attachments.layers else {
                return Ok(false);
            };
            nodes = self.readback.list_length(encoder, lists)?;
            if nodes <= lists.capacity() {
                return Ok(true);
            }
            encoder = self.device.create_command_encoder(&Default::default());
        }
    }

    fn compose(&mut self, encoder: &mut wgpu::CommandEncoder, canvas: &Canvas<'_>) {
        let Attachments {
            layers: Some(lists),
            depth: Some(depth),
            light: Some(light),
            ..
        } = &self.attachments
        else {
            return;
        };
        let resources = lists
            .bindings()
            .into_iter()
            .chain([TextureView(&depth.whole), TextureView(&light.whole)]);
        let lookups = self.layouts.bind(Group::Lists, resources);
        let timestamp_writes = self.timer.as_ref().and_then(Timer::next).map(
            |(query_set, beginning_of_pass_write_index, end_of_pass_write_index)| {
                wgpu::ComputePassTimestampWrites {
                    query_set,
                    beginning_of_pass_write_index,
                    end_of_pass_write_index,
                }
            },
        );
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: None,
            timestamp_writes,
        });
        pass.set_pipeline(&self.pipelines.sort(&mut self.layouts));
        pass.set_bind_group(0, &canvas.frame_group, &[0, 0]);
        pass.set_bind_group(3, &lookups, &[]);
        pass.dispatch_workgroups(canvas.size[0].div_ceil(8), canvas.size[1].div_ceil(8), 1);
        drop(pass);
        self.cover(
            encoder,
            canvas,
            "compose_fragment",
            (Group::Lists, &lookups),
        );
    }

    /// Runs `fragment` over the whole picture.
    fn cover(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        canvas: &Canvas<'_>,
        fragment: &'static str,
        lookups: (Group, &wgpu::BindGroup),
    ) {
        let pipeline = self.pipelines.get(
            &PipelineKey::screen(canvas.frame, fragment, lookups.0, BYTES),
            &mut self.layouts,
        );
        let pass = PassTargets {
            size: canvas.size,
            color: Some((&canvas.picture, clear_to(Vec4::ZERO))),
            resolve: None,
            depth: None,
        };
        draw_screen(
            &mut pass.begin(encoder, self.timer.as_ref()),
            &pipeline,
            &canvas.frame_group,
            lookups.1,
        );
    }

    /// Copies `region`, which was drawn as part of `window`, to its place in `target`.
    pub(super) fn present(
        &mut self,
        frame: &Frame,
        [region, window]: [Region; 2],
        target: &wgpu::Texture,
        presented: Presented,
    ) {
        let fragment = match presented {
            Presented::Straight => "present_fragment",
            #[cfg(feature = "viewer")]
            Presented::Premultiplied => "premultiply_fragment",
        };
        let format = target.format();
        let first_level = wgpu::TextureViewDescriptor {
            mip_level_count: Some(1),
            ..Default::default()
        };
        let target = &target.create_view(&first_level);
        let jitter = Vec2::from(window.origin.map(|start| start as f32));
        let frame_group = self.write_stages(&slotted([PassUniforms {
            jitter,
            ..PassUniforms::new(frame, frame.view, 0)
        }]));
        let Some(picture) = &self.attachments.picture else {
            return;
        };
        let source = self
            .layouts
            .bind(Group::Source, [TextureView(&picture.whole)]);
        let pipeline = self.pipelines.get(
            &PipelineKey::screen(frame, fragment, Group::Source, format),
            &mut self.layouts,
        );
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let mut pass = PassTargets {
            size: frame.size,
            color: Some((target, LoadOp::Load)),
            resolve: None,
            depth: None,
        }
        .begin(&mut encoder, self.timer.as_ref());
        pass.set_scissor_rect(
            region.origin[0],
            region.origin[1],
            region.size[0],
            region.size[1],
        );
        draw_screen(&mut pass, &pipeline, &frame_group, &source);
        drop(pass);
        self.queue.submit([encoder.finish()]);
    }

    /// Binds the shadow maps, or stand-ins where a frame has none, and the A-buffer if `group` has it.
    fn bind_shadows(&mut self, group: Group) -> wgpu::BindGroup {
        let Attachments {
            shadow_maps,
            occluders,
            layers,
            depth,
            ..
        } = &mut self.attachments;
        let maps = match shadow_maps {
            Some(maps) => maps,
            none => Target::fit(none, &self.device, DEPTH, [1; 2], Shape::Layers(1)),
        };
        let occluders = occluders.get_or_insert_with(|| Lists::new(&self.device, VEIL_BYTES));
        let shadows = [
            self.shadow_plan.buffer.as_entire_binding(),
            TextureView(&maps.whole),
        ]
        .into_iter()
        .chain(occluders.bindings());
        let lists = layers
            .iter()
            .flat_map(Lists::bindings)
            .chain(depth.iter().map(|depth| TextureView(&depth.whole)));
        self.layouts.bind(group, shadows.chain(lists))
    }

    /// Writes the stages for the next submission, and returns group 0.
    fn write_stages(&mut self, stages: &[u8]) -> wgpu::BindGroup {
        self.stages.write(&self.device, &self.queue, stages);
        let slot = |buffer| {
            wgpu::BindingResource::Buffer(wgpu::BufferBinding {
                buffer,
                offset: 0,
                size: wgpu::BufferSize::new(SLOT as u64),
            })
        };
        self.layouts.bind(
            Group::Frame,
            [
                slot(&self.stages.buffer),
                slot(&self.materials.buffer),
                self.lights.buffer.as_entire_binding(),
            ],
        )
    }
}

/// The window being drawn.
struct Canvas<'a> {
    frame: &'a Frame,
    size: [u32; 2],
    /// The size of its textures, which may be larger.
    extent: [u32; 2],
    picture: wgpu::TextureView,
    frame_group: wgpu::BindGroup,
}

fn draw_screen(
    pass: &mut wgpu::RenderPass<'_>,
    pipeline: &wgpu::RenderPipeline,
    frame: &wgpu::BindGroup,
    lookups: &wgpu::BindGroup,
) {
    pass.set_pipeline(pipeline);
    pass.set_bind_group(0, frame, &[0, 0]);
    pass.set_bind_group(3, lookups, &[]);
    pass.draw(0..3, 0..1);
}
