//! The A-buffer (Carpenter, 1984): order-independent transparency.
//!
//! A transparent surface cannot simply replace what is behind it, and blending depends on order.
//! So each pixel keeps a list of all its fragments, each with its depth and the samples that it
//! covers. Once everything is drawn, each sample sorts its fragments and blends them by depth.
//! Sorting fragments rather than triangles is right even where surfaces cut through each other.
//!
//! The twin of `shaders/abuffer.wgsl` and `shaders/compose.wgsl`.

use glam::{IVec2, Vec2, Vec3, Vec4};

use super::fragments::Fragments;
use super::grid::SampleGrid;
use super::lists::Lists;
use crate::base::limits;
use crate::cpu::frost::{Backdrop, Frost, Scattering, taps};
use crate::cpu::lanes::LANES;
use crate::cpu::pipeline::Pipeline;
use crate::cpu::raster::Triangle;
use crate::cpu::tiles::Tiling;
use crate::frame::Frame;
use crate::frame::view::View;

/// A fragment in a list.
pub(crate) struct Layer {
    /// Its colour, or its radiance in a frame with a tone, and in w its opacity.
    color: Vec4,
    /// The share of what lies behind that shows through the part that it covers.
    tint: Vec3,
    frost: Frost,
    depths: [f32; 4],
    coverage: u8,
    surface: u32,
    /// In pixels at its own depth, if the ray enters a refracting surface here.
    shift: Option<Vec2>,
}

/// A tile's opaque samples and the lists in front of them.
pub(crate) struct LayeredTile {
    /// For each pixel, one for each sample; colours are premultiplied.
    depths: Vec<f32>,
    opaque: Vec<Vec4>,
    layers: Lists<Layer>,
}

/// A layer that lies on an opaque surface wins against it, rather than flickering with rounding.
fn depth_bias(triangle: &Triangle, view: &View) -> f32 {
    let pixel = view.nearness(triangle.z.into_iter().fold(1.0, f32::min)) * view.pixel_size;
    (triangle.depth_plane().steepness().min(64.0 * pixel) + pixel) / 128.0
}

impl LayeredTile {
    /// Shades the layered triangles that are in front of `grid`, whose samples are `opaque`.
    pub(crate) fn gather<'t>(
        batches: impl Iterator<Item = &'t [Triangle]>,
        grid: &SampleGrid,
        opaque: Vec<Vec4>,
        pipeline: &Pipeline<'_>,
        fragments: &mut Fragments,
    ) -> Self {
        let mut layers = Lists::default();
        for triangles in batches {
            grid.fragments(
                triangles,
                &|triangle| depth_bias(triangle, pipeline.view),
                pipeline.level,
                fragments,
            );
            pipeline.shade(&fragments.points, &mut fragments.shaded);
            for (index, (fragment, point)) in
                fragments.list.iter().zip(&fragments.points).enumerate()
            {
                let draw = pipeline.draw_at(point);
                let enters = draw.refracts() && !(point.id.is_back() && draw.mesh.is_solid);
                let mut color = fragments.shaded.color(index);
                let (mut tint, mut frost) = Default::default();
                if pipeline.frame.tone.is_some() {
                    color = fragments.shaded.radiance(index).extend(color.w);
                    tint = fragments.shaded.tint(index);
                    frost = fragments.shaded.frost(index);
                }
                let shift = enters.then(|| fragments.shaded.shift(index));
                if !fragments.shaded.is_cut(index) {
                    let depths = fragment.depths;
                    let coverage = fragment.coverage;
                    let surface = draw.instance.surface;
                    layers.push(
                        fragment.pixel,
                        Layer {
                            color,
                            tint,
                            frost,
                            depths,
                            coverage,
                            surface,
                            shift,
                        },
                    );
                }
            }
        }
        let samples = grid.samples.count();
        let mut depths = Vec::with_capacity(opaque.len());
        for block in grid.blocks.chunks(samples) {
            for lane in 0..LANES {
                depths.extend(block.iter().map(|seen| seen.depths[lane]));
            }
        }
        Self {
            depths,
            opaque,
            layers,
        }
    }
}

/// Composes pixels from finished tiles.
pub(crate) struct Composer<'a, Tiles> {
    frame: &'a Frame,
    tiling: Tiling,
    /// Gives a tile by its number; `None` for one that is all background.
    tiles: Tiles,
    reach: i32,
    /// The layers still behind the ray, the nearest last.
    stack: Vec<&'a Layer>,
}

impl<'a, Tiles: Fn(usize) -> Option<&'a LayeredTile>> Composer<'a, Tiles> {
    pub(crate) fn new(frame: &'a Frame, reach: u32, tiling: Tiling, tiles: Tiles) -> Self {
        Self {
            frame,
            tiling,
            tiles,
            reach: reach as i32,
            stack: Vec::new(),
        }
    }

    /// The premultiplied colour of one sample: `(1 − kt)·I + kt·behind` for each layer, summed
    /// from the front so that refraction can change which pixel lies behind.
    pub(crate) fn compose(&mut self, start: IVec2, sample: usize) -> Vec4 {
        let mut pixel = start;
        let mut color = Vec4::ZERO;
        // Of each channel, and in w the share of the sample that no layer covers.
        let mut through = Vec4::ONE;
        let mut shifts = 0;
        let mut scattering = Scattering::NONE;
        self.stack_up(pixel, sample, f32::INFINITY);
        while let Some(layer) = self.stack.pop().filter(|_| through.max_element() > 0.0) {
            color += layer.color.with_w(1.0) * (through * layer.color.w);
            through *= layer.tint.extend(0.0) * layer.color.w + (1.0 - layer.color.w);
            let depth = layer.depths[sample];
            scattering.add(layer.frost, layer.color.w, depth);
            let Some(shift) = layer.shift.filter(|_| shifts < limits::SHIFTS) else {
                continue;
            };
            shifts += 1;
            let target = shifted(
                self.frame,
                self.reach,
                [start, pixel],
                shift,
                [depth, self.opaque(pixel, sample).1],
            );
            // What stands in front of the glass cannot be seen through it.
            if target != pixel && self.opaque(target, sample).1 < depth {
                pixel = target;
                // The surface itself is at this pixel too, and has been counted.
                let twins = self
                    .layers(pixel, sample)
                    .filter(|other| other.surface == layer.surface && other.shift.is_some());
                let nearer_to_depth = |a: &f32, b: &f32| {
                    (a - depth)
                        .abs()
                        .total_cmp(&(b - depth).abs())
                        .then(a.total_cmp(b))
                };
                let twin = twins
                    .map(|twin| twin.depths[sample])
                    .min_by(nearer_to_depth);
                self.stack_up(pixel, sample, twin.unwrap_or(depth));
            }
        }
        let Some(tone) = self.frame.tone else {
            return color + self.opaque(pixel, sample).0 * through;
        };
        let radius = match through == Vec4::ZERO {
            true => 0.0,
            false => scattering.spread * self.frame.widest_blur(),
        };
        let backdrop = self.gathered([start, pixel], sample, radius, scattering.depth);
        scattering.finished(tone.curve, color, through.truncate(), backdrop)
    }

    /// What lies behind all layers, round the pixel where a ray ends. A tap that meets something
    /// before `depth` takes that pixel's colour instead.
    fn gathered(&self, ray: [IVec2; 2], sample: usize, radius: f32, depth: f32) -> Backdrop {
        let own = self.opaque(ray[1], sample).0;
        let mut backdrop = Backdrop::default();
        if radius < 0.5 {
            backdrop.add(own);
            return backdrop;
        }
        for tap in taps(sample, self.frame.samples) {
            let there = moved_by(self.frame, self.reach, ray, tap * radius);
            let (color, found) = self.opaque(there, sample);
            backdrop.add(if found < depth { color } else { own });
        }
        backdrop
    }

    /// Stacks the layers behind `depth`. Colour breaks ties, so draw order never matters.
    fn stack_up(&mut self, pixel: IVec2, sample: usize, depth: f32) {
        self.stack.clear();
        let behind = self
            .layers(pixel, sample)
            .filter(|layer| layer.depths[sample] < depth);
        self.stack.extend(behind);
        let rank = |layer: &Layer| [3, 2, 1, 0].map(|channel| layer.color[channel].to_bits());
        self.stack.sort_unstable_by(|a, b| {
            a.depths[sample]
                .total_cmp(&b.depths[sample])
                .then_with(|| rank(a).cmp(&rank(b)))
        });
    }

    fn layers(
        &self,
        pixel: IVec2,
        sample: usize,
    ) -> impl Iterator<Item = &'a Layer> + use<'a, Tiles> {
        let (tile, index) = self.tiling.locate(pixel.x as usize, pixel.y as usize);
        let layers = (self.tiles)(tile)
            .into_iter()
            .flat_map(move |tile| tile.layers.of(index));
        layers.filter(move |layer| layer.coverage >> sample & 1 == 1)
    }

    /// The colour and the depth behind all layers.
    fn opaque(&self, pixel: IVec2, sample: usize) -> (Vec4, f32) {
        let (tile, index) = self.tiling.locate(pixel.x as usize, pixel.y as usize);
        let at = index * self.frame.samples.count() + sample;
        (self.tiles)(tile).map_or((self.frame.premultiplied_background(), 0.0), |tile| {
            (tile.opaque[at], tile.depths[at])
        })
    }
}

/// Where a ray that set out at `start` goes from `pixel`, when a layer at one depth shifts it and
/// the opaque surface behind is at the other.
pub(crate) fn shifted(
    frame: &Frame,
    reach: i32,
    ray: [IVec2; 2],
    shift: Vec2,
    [layer, behind]: [f32; 2],
) -> IVec2 {
    let offset = shift * (frame.view.nearness(behind) / frame.view.nearness(layer));
    moved_by(frame, reach, ray, offset)
}

/// The pixel at `offset` from `pixel`, within the picture and within `reach` of `start`.
pub(crate) fn moved_by(
    frame: &Frame,
    reach: i32,
    [start, pixel]: [IVec2; 2],
    offset: Vec2,
) -> IVec2 {
    let last = IVec2::new(frame.size[0] as i32, frame.size[1] as i32) - 1;
    pixel
        .saturating_add((offset + 0.5).floor().as_ivec2())
        .clamp(start - reach, start + reach)
        .clamp(IVec2::ZERO, last)
}
