//! Paints egui's meshes without a driver, and only where they have changed.
//!
//! The window is cut into tiles, and each keeps a hash of the triangles that touch it. A tile is
//! painted only if that differs from the hash of what the buffer holds there.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use egui::epaint::{ClippedPrimitive, ImageDelta, Primitive, Vertex};
use egui::{ColorImage, ImageData, Pos2, TextureId};
use glam::IVec2;

use super::triangle::{Area, BLACK, Triangle};

/// In pixels. Wide, since a row has a cost of its own.
const TILE: IVec2 = IVec2::new(128, 32);
/// No window system here keeps more buffers.
const OLDEST: usize = 3;

#[derive(Default)]
pub(super) struct Painter {
    /// Each with the count of changes to any texture, when it last changed.
    textures: HashMap<TextureId, (Arc<ColorImage>, u64)>,
    changes: u64,
    size: [u32; 2],
    /// The tiles' hashes in the last frames, the newest first.
    history: VecDeque<Vec<u64>>,
}

/// A window's pixels.
pub(super) struct Buffer<'a> {
    /// XRGB, top row first.
    pub(super) pixels: &'a mut [u32],
    pub(super) size: [u32; 2],
    /// It holds the frame of so many frames ago; with 0, nothing.
    pub(super) age: usize,
}

#[derive(Clone, Default)]
struct Tile {
    triangles: Vec<usize>,
    hash: u64,
}

impl Painter {
    pub(super) fn update_texture(&mut self, id: TextureId, delta: ImageDelta) {
        let ImageData::Color(image) = delta.image;
        self.changes += 1;
        match (delta.pos, self.textures.get_mut(&id)) {
            (Some([left, top]), Some((whole, changed))) => {
                let width = whole.width();
                let rows = Arc::make_mut(whole)
                    .pixels_mut()
                    .chunks_mut(width)
                    .skip(top);
                for (row, patch) in rows.zip(image.pixels().chunks(image.width().max(1))) {
                    row[left..][..patch.len()].copy_from_slice(patch);
                }
                *changed = self.changes;
            }
            _ => _ = self.textures.insert(id, (image, self.changes)),
        }
    }

    pub(super) fn free_texture(&mut self, id: TextureId) {
        self.textures.remove(&id);
    }

    /// Returns how many tiles it painted.
    pub(super) fn paint(
        &mut self,
        primitives: &[ClippedPrimitive],
        pixels_per_point: f32,
        Buffer { pixels, size, age }: Buffer<'_>,
    ) -> usize {
        if std::mem::replace(&mut self.size, size) != size {
            self.history.clear();
        }
        let window = Area {
            min: IVec2::ZERO,
            max: IVec2::from(size.map(|side| side as i32)),
        };
        let grid = (window.max + TILE - 1) / TILE;
        let mut tiles = vec![Tile::default(); grid.element_product() as usize];
        let mut triangles = Vec::new();
        for primitive in primitives {
            for (triangle, hash) in self.triangles(primitive, pixels_per_point, window) {
                let first = triangle.area.min / TILE;
                let last = (triangle.area.max - 1) / TILE;
                for y in first.y..=last.y {
                    for x in first.x..=last.x {
                        let tile = &mut tiles[(y * grid.x + x) as usize];
                        tile.triangles.push(triangles.len());
                        tile.hash = egui::util::hash((tile.hash, hash));
                    }
                }
                triangles.push(triangle);
            }
        }

        let held = age.checked_sub(1).and_then(|age| self.history.get(age));
        let stride = size[0] as usize;
        let mut painted = 0;
        for (index, tile) in tiles.iter().enumerate() {
            if held.is_some_and(|held| held[index] == tile.hash) {
                continue;
            }
            let min = IVec2::new(index as i32 % grid.x, index as i32 / grid.x) * TILE;
            let area = window.within(Area {
                min,
                max: min + TILE,
            });
            for y in area.min.y..area.max.y {
                pixels[y as usize * stride..][area.min.x as usize..area.max.x as usize].fill(BLACK);
            }
            for &triangle in &tile.triangles {
                triangles[triangle].paint(area, pixels, stride);
            }
            painted += 1;
        }
        self.history.truncate(OLDEST - 1);
        self.history
            .push_front(tiles.iter().map(|tile| tile.hash).collect());
        painted
    }

    /// Those that may be seen, each with a hash of all that its pixels depend on.
    fn triangles<'a>(
        &'a self,
        ClippedPrimitive {
            clip_rect,
            primitive,
        }: &'a ClippedPrimitive,
        pixels_per_point: f32,
        window: Area,
    ) -> impl Iterator<Item = (Triangle<'a>, u64)> {
        let pixel = |at: Pos2| {
            (glam::vec2(at.x, at.y) * pixels_per_point)
                .round()
                .as_ivec2()
        };
        let clip = window.within(Area {
            min: pixel(clip_rect.min),
            max: pixel(clip_rect.max),
        });
        let textured = match primitive {
            Primitive::Mesh(mesh) => self.textures.get(&mesh.texture_id).zip(Some(mesh)),
            // The viewer makes neither.
            Primitive::Callback(_) | Primitive::Clear(_) => None,
        };
        textured
            .into_iter()
            .flat_map(move |((texture, changed), mesh)| {
                mesh.indices
                    .as_chunks::<3>()
                    .0
                    .iter()
                    .filter_map(move |indices| {
                        let corners = indices.map(|index| {
                            let vertex = mesh.vertices[index as usize];
                            Vertex {
                                pos: vertex.pos * pixels_per_point,
                                ..vertex
                            }
                        });
                        let triangle = Triangle::new(corners, texture, clip)?;
                        let hash = egui::util::hash((
                            bytemuck::bytes_of(&corners),
                            triangle.area,
                            changed,
                        ));
                        Some((triangle, hash))
                    })
            })
    }
}

#[cfg(test)]
mod tests {
    use egui::{Color32, Mesh, Rect, TextureOptions, pos2, vec2};

    use super::*;

    const SIZE: [u32; 2] = [512, 128];

    /// Half-clear white squares of 20 pixels.
    fn squares(corners: &[Pos2]) -> Vec<ClippedPrimitive> {
        let mut mesh = Mesh::default();
        for &corner in corners {
            let rect = Rect::from_min_size(corner, vec2(20.0, 20.0));
            mesh.add_colored_rect(rect, Color32::from_rgba_premultiplied(128, 128, 128, 128));
        }
        vec![ClippedPrimitive {
            clip_rect: Rect::from_min_size(Pos2::ZERO, vec2(1e3, 1e3)),
            primitive: Primitive::Mesh(mesh),
        }]
    }

    #[test]
    fn only_what_changed_is_painted_and_no_pixel_twice() {
        let mut painter = Painter::default();
        let white = ColorImage::filled([1, 1], Color32::WHITE);
        painter.update_texture(
            TextureId::default(),
            ImageDelta::full(white, TextureOptions::LINEAR),
        );
        // Two buffers by turns, as under Wayland.
        let mut buffers = [vec![7; 512 * 128], vec![7; 512 * 128]];
        let mut painted = Vec::new();
        for (frame, x) in [140.0, 140.0, 140.0, 300.0, 300.0, 300.0]
            .into_iter()
            .enumerate()
        {
            let pixels = &mut buffers[frame % 2];
            let age = if frame < 2 { 0 } else { 2 };
            let shapes = squares(&[pos2(120.0, 20.0), pos2(x, 100.0)]);
            painted.push(painter.paint(
                &shapes,
                1.0,
                Buffer {
                    pixels,
                    size: SIZE,
                    age,
                },
            ));
            let count = |value: u32| pixels.iter().filter(|&&pixel| pixel == value).count();
            assert_eq!([count(0xff80_8080), count(BLACK)], [800, 512 * 128 - 800]);
            assert_eq!(pixels[100 * 512 + x as usize], 0xff80_8080);
        }
        assert_eq!(painted, [16, 16, 0, 2, 2, 0]);
    }
}
