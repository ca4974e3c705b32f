//! One front for both back ends.

use std::fmt;

use crate::base::choice::choice;
use crate::base::counts::Counts;
use crate::base::error::{Error, Result, require};
use crate::base::memory::require_room;
use crate::base::stopwatch::Stopwatch;
use crate::cpu::Cpu;
use crate::cpu::gbuffer::GBuffer;
use crate::frame::matrices::Matrices;
use crate::frame::{Frame, Method};
use crate::gpu::adapter::{self, Adapter};
use crate::gpu::{Gpu, Pace, Presented};
use crate::image::Image;
use crate::image::depth::DepthImage;
use crate::image::outputs::{Output, Outputs};
use crate::scene::Scene;

choice! {
    /// What draws.
    Backend {
        /// A graphics card; the CPU if there is none, or it cannot draw the scene, or it fails. A
        /// software adapter is slower than the CPU, and is taken only if the environment picks it.
        Auto = "auto",
        /// An adapter, and never the CPU.
        Gpu = "gpu",
        /// The CPU reference, on the current `rayon` thread pool.
        Cpu = "cpu",
    }
}

/// What [`Backend::Auto`] chooses for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aim {
    Speed,
    /// An adapter's own picture, even if the adapter is software.
    Adapter,
}

/// Draws scenes. Keep one for many pictures: it holds the device, the pipelines and the uploaded
/// meshes.
pub struct Renderer {
    backend: Backend,
    pub(crate) gpu: Option<Gpu>,
    pub(crate) cpu: Cpu,
    /// Why the CPU drew the last picture although it was not asked to.
    excuse: Option<String>,
    /// The visibility buffer, kept for its allocation.
    elements: Vec<u32>,
}

impl Renderer {
    /// Opens a back end. Only [`Backend::Gpu`] can fail.
    pub fn new(backend: Backend) -> Result<Self> {
        Self::open(backend, None, Aim::Speed)
    }

    /// Draws on the best adapter whose description, as [`Adapter`] prints it, contains `name`.
    pub fn with_adapter(name: &str) -> Result<Self> {
        Self::open(Backend::Gpu, Some(name), Aim::Adapter)
    }

    /// Draws on a device of the caller's own. It needs no features, and only the default limits.
    pub fn with_device(
        adapter: &wgpu::Adapter,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
    ) -> Self {
        Self::from_gpu(Backend::Gpu, Gpu::lent(adapter, device, queue))
    }

    pub(crate) fn from_gpu(backend: Backend, gpu: Gpu) -> Self {
        Self {
            backend,
            gpu: Some(gpu),
            ..Self::on_cpu(None)
        }
    }

    pub(crate) fn on_cpu(excuse: Option<String>) -> Self {
        Self {
            backend: Backend::Cpu,
            gpu: None,
            cpu: Cpu::new(),
            excuse,
            elements: Vec::new(),
        }
    }

    pub(crate) fn open(backend: Backend, name: Option<&str>, aim: Aim) -> Result<Self> {
        if backend == Backend::Cpu {
            return Ok(Self::on_cpu(None));
        }
        let is_free_to_choose = backend == Backend::Auto && name.is_none();
        let shuns_software =
            is_free_to_choose && aim == Aim::Speed && !adapter::is_chosen_by_environment();
        let opened = adapter::headless(name).and_then(|found| {
            if shuns_software && adapter::describe(&found).software {
                return Ok(Self::on_cpu(Some("there is no graphics card".into())));
            }
            Ok(Self::from_gpu(backend, Gpu::open(&found)?))
        });
        match opened {
            // What follows the semicolon is advice on getting an adapter.
            Err(error) if is_free_to_choose => Ok(Self::on_cpu(
                error.to_string().split(';').next().map(str::to_owned),
            )),
            opened => opened,
        }
    }

    /// The adapter that drew the last picture, or will draw the first; `None` for the CPU.
    pub fn adapter(&self) -> Option<&Adapter> {
        self.gpu
            .as_ref()
            .filter(|_| self.excuse.is_none())
            .map(|gpu| &gpu.adapter)
    }

    /// Draws a scene.
    pub fn render(&mut self, scene: &Scene) -> Result<Image> {
        let mut image = Image::default();
        self.render_timed(scene, &mut image, &mut Stopwatch::start())?;
        Ok(image)
    }

    /// Draws the `wanted` ones of a picture, its depths in world units, its normals and its ids.
    ///
    /// ```
    /// use lambent::{Backend, Output, Renderer, Scene};
    ///
    /// let scene = Scene::load("box")?;
    /// let outputs = Renderer::new(Backend::Auto)?.render_outputs(&scene, &[Output::Color, Output::Depth])?;
    /// outputs.save(Output::Depth, std::env::temp_dir().join("box.depth.npy"))?;
    /// assert!(outputs.depth.is_some_and(|depth| depth[300 * 800 + 400] > 0.0));
    /// # Ok::<(), lambent::Error>(())
    /// ```
    pub fn render_outputs(&mut self, scene: &Scene, wanted: &[Output]) -> Result<Outputs> {
        let mut frame = Frame::new(scene)?;
        let matrices = Matrices::of(&frame, scene);
        let count = frame.size[0] as usize * frame.size[1] as usize;
        // For the picture and the visibility buffer.
        require_room(8 * count).map_err(|why| Error::invalid("render.size", why))?;
        let has_arrays = wanted.iter().any(|&output| output != Output::Color);
        let mut elements = std::mem::take(&mut self.elements);
        elements.resize(if has_arrays { count } else { 0 }, 0);

        let mut color = wanted.contains(&Output::Color).then(Image::default);
        let mut lacks_elements = has_arrays;
        let mut is_on_gpu = self.gpu.is_some();
        if let Some(image) = &mut color {
            let pixels = image.reset(frame.size);
            let stopwatch = &mut Stopwatch::start();
            is_on_gpu = self.try_gpu(&frame, |gpu| gpu.render(&frame, pixels, stopwatch))?;
            if !is_on_gpu && has_arrays && frame.finds_elements() {
                self.cpu.colors_and_elements(&frame, pixels, &mut elements);
                lacks_elements = false;
            } else if !is_on_gpu {
                self.cpu.render(&frame, pixels, stopwatch);
            }
        }
        if lacks_elements {
            frame = frame.into_elements(scene)?;
            if !(is_on_gpu && self.try_gpu(&frame, |gpu| gpu.elements(&frame, &mut elements))?) {
                self.cpu.elements(&frame, &mut elements);
            }
        }

        let buffer = has_arrays.then(|| GBuffer::new(&frame, &elements));
        let of = |output: Output| buffer.as_ref().filter(|_| wanted.contains(&output));
        let outputs = Outputs {
            color,
            depth: of(Output::Depth).map(GBuffer::depths).transpose()?,
            normals: of(Output::Normals).map(GBuffer::normals).transpose()?,
            object_ids: of(Output::ObjectIds).map(GBuffer::object_ids).transpose()?,
            triangle_ids: of(Output::TriangleIds)
                .map(GBuffer::triangle_ids)
                .transpose()?,
            matrices,
        };
        self.elements = elements;
        Ok(outputs)
    }

    /// The depth buffer, from 1 at the near plane to 0 at the far one. [`Renderer::render_outputs`]
    /// gives depths in world units.
    pub fn render_depth(&mut self, scene: &Scene) -> Result<DepthImage> {
        let frame = Frame::for_depth(scene)?;
        let mut values = vec![0.0; frame.size[0] as usize * frame.size[1] as usize];
        if !self.try_gpu(&frame, |gpu| gpu.depths(&frame, &mut values))? {
            self.cpu.depths(&frame, &mut values);
        }
        Ok(DepthImage {
            size: frame.size,
            values,
        })
    }

    /// Draws a scene into a texture of the device given to [`Renderer::with_device`], at the
    /// texture's size. It must be a single-sampled render attachment; whether or not its format is
    /// sRGB, it ends up with the bytes of the PNG. The work is submitted and not waited for,
    /// unless the scene uses the A-buffer: then it waits for the count of the fragments, so that
    /// none is dropped.
    ///
    /// ```
    /// use lambent::{Renderer, Scene, wgpu};
    ///
    /// let adapter = pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default()))?;
    /// let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    /// let texture = device.create_texture(&wgpu::TextureDescriptor {
    ///     label: None,
    ///     size: wgpu::Extent3d { width: 320, height: 240, depth_or_array_layers: 1 },
    ///     mip_level_count: 1,
    ///     sample_count: 1,
    ///     dimension: wgpu::TextureDimension::D2,
    ///     format: wgpu::TextureFormat::Rgba8UnormSrgb,
    ///     usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING,
    ///     view_formats: &[],
    /// });
    /// Renderer::with_device(&adapter, &device, &queue).render_to_texture(&Scene::load("teapot")?, &texture)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn render_to_texture(&mut self, scene: &Scene, texture: &wgpu::Texture) -> Result<()> {
        let is_usable = texture
            .usage()
            .contains(wgpu::TextureUsages::RENDER_ATTACHMENT)
            && texture.sample_count() == 1;
        require(is_usable, "texture", "a render attachment with one sample")?;
        let mut scene = scene.clone();
        scene.render.size = [texture.width(), texture.height()];
        let gpu = self.gpu.as_mut().ok_or_else(|| {
            Error::NoAdapter("the CPU back end cannot draw into a texture".into())
        })?;
        gpu.render_to(
            &Frame::new(&scene)?,
            texture,
            Presented::Straight,
            Pace::Wait,
        )
    }

    pub(crate) fn render_timed(
        &mut self,
        scene: &Scene,
        image: &mut Image,
        stopwatch: &mut Stopwatch,
    ) -> Result<()> {
        let frame = Frame::new(scene)?;
        let pixels = image.reset(frame.size);
        stopwatch.lap("plan");
        if !self.try_gpu(&frame, |gpu| gpu.render(&frame, pixels, stopwatch))? {
            self.cpu.render(&frame, pixels, stopwatch);
        }
        Ok(())
    }

    /// Draws on the adapter alone. `None` leaves the scene to the CPU, for the reason that
    /// `Display` gives.
    pub(crate) fn render_on_adapter(&mut self, scene: &Scene) -> Result<Option<Image>> {
        let frame = Frame::new(scene)?;
        let mut image = Image::default();
        let pixels = image.reset(frame.size);
        let is_drawn = self.try_gpu(&frame, |gpu| {
            gpu.render(&frame, pixels, &mut Stopwatch::start())
        })?;
        Ok(is_drawn.then_some(image))
    }

    /// Draws a scene, and counts the work that it took.
    pub(crate) fn count(&mut self, scene: &Scene) -> Result<Counts> {
        self.cpu.take_counts();
        if let Some(gpu) = &mut self.gpu {
            // A device that fails here does so again below, where that is dealt with.
            _ = gpu.start_counts();
        }
        self.render(scene)?;
        let on_gpu = self.gpu.as_mut().and_then(Gpu::take_counts);
        Ok(on_gpu
            .filter(|_| self.adapter().is_some())
            .unwrap_or_else(|| self.cpu.take_counts()))
    }

    /// Returns whether `draw` did the work; if not, the CPU is to.
    pub(crate) fn try_gpu(
        &mut self,
        frame: &Frame,
        draw: impl FnOnce(&mut Gpu) -> Result<()>,
    ) -> Result<bool> {
        let Some(gpu) = &mut self.gpu else {
            return Ok(false);
        };
        self.excuse = match self.backend {
            Backend::Auto if frame.method == Method::ScanLine => {
                Some("the scan-line method runs on the CPU alone".into())
            }
            backend => match draw(gpu) {
                Err(Error::Unsupported(cause)) if backend == Backend::Auto => Some(cause),
                Err(error @ Error::Device(_)) if backend == Backend::Auto => {
                    Some(error.to_string())
                }
                drawn => drawn.map(|()| None)?,
            },
        };
        Ok(self.excuse.is_none())
    }
}

/// What drew the last picture and, if that was the CPU in an adapter's place, why.
impl fmt::Display for Renderer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.adapter(), &self.excuse) {
            (Some(adapter), _) => adapter.fmt(f),
            (None, None) => f.write_str(&self.cpu.describe()),
            (None, Some(excuse)) => write!(f, "{}: {excuse}", self.cpu.describe()),
        }
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Renderer({self})")
    }
}
