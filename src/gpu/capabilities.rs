//! What an adapter can do, and whether that is enough for a frame.

use wgpu::{DownlevelFlags, TextureFormatFeatureFlags, TextureUsages};

use super::targets::{DEPTH, LIGHT};
use super::workarounds::Workarounds;
use crate::base::error::{Error, Result};
use crate::frame::{Frame, Samples};
use crate::material::sampler::MipmapFilter;
use crate::material::slot::Map;

#[derive(Clone, Copy, Debug)]
pub(super) struct Capabilities {
    pub(super) workarounds: Workarounds,
    /// Shaders are told which binding each of their resources has.
    has_bindings: bool,
    pub(super) has_vertex_storage: bool,
    /// Fragment and compute shaders can write storage buffers.
    has_fragment_storage: bool,
    /// Compute shaders can read and write storage buffers.
    pub(super) has_compute: bool,
    has_float_targets: bool,
    has_comparison_samplers: bool,
    has_odd_mipmaps: bool,
    has_msaa: bool,
    /// Shaders can read a multisampled texture, and learn which samples a fragment covers.
    reads_samples: bool,
    /// It has no hardware to resolve MSAA, and would do so in a pass of its own. The pass that encodes
    /// the picture then does that too.
    pub(super) resolves_in_shader: bool,
    /// Its memory is main memory, so a buffer can be filled in place.
    pub(super) maps_buffers: bool,
    /// In bytes.
    pub(super) largest_buffer: u64,
    pub(super) largest_index: u32,
    /// In texels.
    pub(super) longest_side: u32,
}

/// How a frame's samples are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Sampling {
    Single,
    /// With MSAA.
    Multisampled,
    /// A pass for each sample, which is also shaded at its own place.
    Supersampled,
}

impl Sampling {
    /// How often the camera's passes draw the meshes.
    pub(super) fn passes(self) -> usize {
        if self == Self::Supersampled {
            Samples::Four.count()
        } else {
            1
        }
    }
}

impl Capabilities {
    pub(super) fn of(adapter: &wgpu::Adapter, device: &wgpu::Device) -> Self {
        let info = adapter.get_info();
        let limits = device.limits();
        let flags = adapter.get_downlevel_capabilities().flags;
        let is_gl = info.backend == wgpu::Backend::Gl;
        let is_gl_below = |version| {
            is_gl && desktop_gl_version(&info.driver_info).is_some_and(|has| has < version)
        };
        // Older drivers offer storage as an extension, which the GLSL of their version cannot use.
        let storage_buffers = if is_gl_below([4, 3]) {
            0
        } else {
            limits.max_storage_buffers_per_shader_stage
        };
        let has_vertex_storage =
            storage_buffers >= 1 && flags.contains(DownlevelFlags::VERTEX_STORAGE);
        let has_compute = storage_buffers >= 4
            && flags.contains(DownlevelFlags::COMPUTE_SHADERS)
            && limits.max_compute_invocations_per_workgroup >= 64;
        let [light, depth] =
            [LIGHT, DEPTH].map(|format| adapter.get_texture_format_features(format));
        let four = TextureFormatFeatureFlags::MULTISAMPLE_X4;
        let largest_binding = if storage_buffers > 0 {
            limits.max_storage_buffer_binding_size
        } else {
            u64::MAX
        };
        // wgpu's OpenGL back end can make neither a multisampled texture nor GLSL for the mask.
        let reads_samples = !is_gl && flags.contains(DownlevelFlags::MULTISAMPLED_SHADING);
        let workarounds = Workarounds::of(&info);
        #[cfg(test)]
        let workarounds = super::seed::workarounds(workarounds);
        Self {
            workarounds,
            // wgpu leaves bindings to the shader wherever the driver has compute shaders, even as
            // an extension. Before GLSL 4.20 a shader cannot state them, and all become binding 0.
            has_bindings: !(is_gl_below([4, 2]) && flags.contains(DownlevelFlags::COMPUTE_SHADERS)),
            has_vertex_storage,
            has_fragment_storage: has_compute
                && flags.contains(DownlevelFlags::FRAGMENT_WRITABLE_STORAGE),
            has_compute,
            has_float_targets: light
                .allowed_usages
                .contains(TextureUsages::RENDER_ATTACHMENT),
            has_comparison_samplers: flags.contains(DownlevelFlags::COMPARISON_SAMPLERS),
            has_odd_mipmaps: flags.contains(DownlevelFlags::NON_POWER_OF_TWO_MIPMAPPED_TEXTURES),
            has_msaa: light
                .flags
                .contains(four | TextureFormatFeatureFlags::MULTISAMPLE_RESOLVE)
                && depth.flags.contains(four),
            reads_samples,
            resolves_in_shader: reads_samples && info.device_type == wgpu::DeviceType::Cpu,
            maps_buffers: info.device_type == wgpu::DeviceType::Cpu
                && device
                    .features()
                    .contains(wgpu::Features::MAPPABLE_PRIMARY_BUFFERS),
            // Shaders index with 32 bits, and some drivers take those as signed.
            largest_buffer: limits.max_buffer_size.min(largest_binding).min(1 << 30),
            largest_index: if flags.contains(DownlevelFlags::FULL_DRAW_INDEX_UINT32) {
                u32::MAX
            } else {
                (1 << 24) - 1
            },
            longest_side: limits.max_texture_dimension_2d,
        }
    }

    pub(super) fn sampling(&self, frame: &Frame) -> Sampling {
        let is_anisotropic = |map: &Map| map.sampler.filters.mipmaps == MipmapFilter::Anisotropic;
        let can_multisample = self.has_msaa
            && !self.workarounds.misplaces_depth
            && !(self.workarounds.ignores_gradients && frame.maps().any(is_anisotropic));
        match frame.samples {
            Samples::One => Sampling::Single,
            Samples::Four if can_multisample && (self.reads_samples || !frame.has_layers()) => {
                Sampling::Multisampled
            }
            Samples::Four => Sampling::Supersampled,
        }
    }

    /// Fails with the first thing that `frame` needs and the adapter lacks.
    pub(super) fn check(&self, frame: &Frame, pulls_vertices: bool) -> Result<()> {
        let has_layers = frame.has_layers();
        let sides = || {
            frame
                .maps()
                .flat_map(|map| [map.texture.0.base.width, map.texture.0.base.height])
        };
        let tables = frame
            .environment
            .iter()
            .flat_map(|environment| environment.atlas.table.size);
        let longest = sides()
            .chain(tables.map(|side| side as u32))
            .fold(frame.shadows.size, u32::max);
        let lacking = if !self.has_bindings {
            "shader bindings (OpenGL 4.2), which every scene needs"
        } else if has_layers && !self.has_fragment_storage {
            "fragment-stage storage (OpenGL 4.3), which the A-buffer needs"
        } else if !self.has_compute && frame.draws.iter().any(|draw| draw.deformed.is_some()) {
            "compute shaders (OpenGL 4.3), which skins and morph targets need"
        } else if pulls_vertices && !self.has_vertex_storage {
            "vertex-stage storage (OpenGL 4.3), which lines, flat shading, Gouraud shading with a map or a shadow, and the outputs beside colour need"
        } else if (has_layers || frame.samples == Samples::Four) && !self.has_float_targets {
            "16-bit float targets, which four samples and the A-buffer need"
        } else if !frame.shadows.views.is_empty() && !self.has_comparison_samplers {
            "comparison samplers, which shadows need"
        } else if !self.has_odd_mipmaps && !sides().all(u32::is_power_of_two) {
            "mipmaps for a texture whose sides are not powers of two"
        } else if longest > self.longest_side {
            &format!(
                "textures {longest} texels long; its limit is {}",
                self.longest_side
            )
        } else {
            return Ok(());
        };
        Err(Error::Unsupported(format!("this adapter has no {lacking}")))
    }
}

/// From a version string such as `3.3.0 NVIDIA 550.54`. That of OpenGL ES opens with words.
fn desktop_gl_version(version: &str) -> Option<[u32; 2]> {
    let mut numbers = version.split(['.', ' ']).map(str::parse);
    Some([numbers.next()?.ok()?, numbers.next()?.ok()?])
}

#[cfg(test)]
mod tests {
    #[test]
    fn versions_are_read_as_drivers_write_them() {
        let versions = [
            "3.3.0 NVIDIA 550.54.14",
            "4.1 (Core Profile) Mesa 22.3.6",
            "OpenGL ES 3.2 Mesa 22.3.6",
        ];
        assert_eq!(
            versions.map(super::desktop_gl_version),
            [Some([3, 3]), Some([4, 1]), None]
        );
    }
}
