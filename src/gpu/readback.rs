//! Bringing results back to main memory.

use super::region::Region;
use super::targets::{Growing, Lists};
use crate::base::error::{Error, Result};

pub(super) struct Readback {
    device: wgpu::Device,
    queue: wgpu::Queue,
    staging: Growing,
}

impl Readback {
    pub(super) fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self {
            device: device.clone(),
            queue: queue.clone(),
            staging: Growing::new(device, wgpu::BufferUsages::MAP_READ, 16),
        }
    }

    /// Submits `encoder`, and returns how many nodes its passes tried to add to `lists`.
    pub(super) fn list_length(
        &mut self,
        encoder: wgpu::CommandEncoder,
        lists: &Lists,
    ) -> Result<u64> {
        match self.first::<[u32; 2]>(encoder, &lists.pool.buffer)? {
            [count, 0] => Ok(count.into()),
            _ => Err(Error::Unsupported(
                "a pixel has more layers than this driver lets a shader loop over".into(),
            )),
        }
    }

    /// Submits `encoder`, and returns what is then at the start of `buffer`.
    pub(super) fn first<T: bytemuck::Pod>(
        &mut self,
        mut encoder: wgpu::CommandEncoder,
        buffer: &wgpu::Buffer,
    ) -> Result<T> {
        let size = size_of::<T>() as u64;
        self.staging.reserve(&self.device, size);
        encoder.copy_buffer_to_buffer(buffer, 0, &self.staging.buffer, 0, size);
        self.read(encoder, size, bytemuck::pod_read_unaligned)
    }

    /// Copies `region`, which `texture` holds as part of `window`, to its place in `picture`.
    pub(super) fn pixels(
        &mut self,
        texture: &wgpu::Texture,
        [region, window]: [Region; 2],
        picture: &mut [[u8; 4]],
        stride: u32,
    ) -> Result<()> {
        let [width, height] = region.size;
        let row_bytes = (4 * width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let size = u64::from(row_bytes) * u64::from(height);
        self.staging.reserve(&self.device, size);
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let origin = wgpu::Origin3d {
            x: region.origin[0] - window.origin[0],
            y: region.origin[1] - window.origin[1],
            z: 0,
        };
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(row_bytes),
            rows_per_image: None,
        };
        encoder.copy_texture_to_buffer(
            wgpu::TexelCopyTextureInfo {
                origin,
                ..texture.as_image_copy()
            },
            wgpu::TexelCopyBufferInfo {
                buffer: &self.staging.buffer,
                layout,
            },
            wgpu::Extent3d {
                width,
                height,
                depth_or_array_layers: 1,
            },
        );
        self.read(encoder, size, |bytes| {
            let rows = picture
                .chunks_mut(stride as usize)
                .skip(region.origin[1] as usize);
            for (row, padded) in rows.zip(bytes.chunks(row_bytes as usize)) {
                let row = row[region.origin[0] as usize..][..width as usize].as_flattened_mut();
                row.copy_from_slice(&padded[..row.len()]);
            }
        })
    }

    fn read<T>(
        &mut self,
        encoder: wgpu::CommandEncoder,
        size: u64,
        take: impl FnOnce(&[u8]) -> T,
    ) -> Result<T> {
        let failed = |error: &dyn std::fmt::Display| Error::Device(error.to_string());
        self.queue.submit([encoder.finish()]);
        let (sender, receiver) = std::sync::mpsc::channel();
        self.staging
            .buffer
            .map_async(wgpu::MapMode::Read, ..size, move |result| {
                drop(sender.send(result))
            });
        self.device
            .poll(wgpu::PollType::wait_indefinitely())
            .map_err(|error| failed(&error))?;
        receiver
            .recv()
            .map_err(|error| failed(&error))?
            .map_err(|error| failed(&error))?;
        let result = self
            .staging
            .buffer
            .get_mapped_range(..size)
            .map(|bytes| take(&bytes));
        self.staging.buffer.unmap();
        result.map_err(|error| failed(&error))
    }
}
