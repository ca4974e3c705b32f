//! The largest input that is accepted. `docs/formats.md` lists these for users.

use crate::base::error::{Result, require};

/// Pixels along one side of a picture. The rasterizer's 32-bit edge functions depend on it.
pub(crate) const PICTURE_SIDE: u32 = 16_384;
/// Texels along one side of a texture, in one texture, and in all those of a model. An image past
/// these is scaled down.
pub(crate) const TEXTURE_SIDE: u32 = 16_384;
pub(crate) const TEXTURE_TEXELS: u64 = 8192 * 8192;
pub(crate) const MODEL_TEXELS: u64 = 1 << 30;
/// Texels along one side of an image file, and in all of it.
pub(crate) const IMAGE_SIDE: u64 = 1 << 20;
pub(crate) const IMAGE_TEXELS: u64 = 1 << 30;
/// Texels across and down an environment.
pub(crate) const ENVIRONMENT_SIZE: [u32; 2] = [16_384, 8192];
/// Maps that one draw may read. WebGPU promises a shader 16 textures, and the environment, the
/// albedo table, the shadow maps and the depth behind the A-buffer take four.
pub(crate) const MAPS: usize = 12;
/// Triangles, lines and points of a scene, each instance counted. Three edges of each must fit
/// the 28 bits of a visibility buffer's entry.
pub(crate) const PRIMITIVES: usize = 60_000_000;
/// Lights of a scene: they fill 14 KiB of the 16 KiB that any adapter allows a uniform buffer.
pub(crate) const LIGHTS: usize = 128;
/// Of a light. One that fades with the square of millimetres needs so much.
pub(crate) const INTENSITY: f32 = 1e12;
/// Lights that cast shadows at once.
pub(crate) const SHADOW_CASTERS: usize = 8;
/// Segments along one side of a built-in shape, patch or formula.
pub(crate) const TESSELLATION: u32 = 512;
/// Refracting surfaces that may move one ray; those behind them only tint it.
pub(crate) const SHIFTS: usize = 8;
/// Cells along one side of an implicit surface's grid, and the cells that the surface may cross.
pub(crate) const IMPLICIT_TESSELLATION: u32 = 256;
pub(crate) const IMPLICIT_CELLS: usize = 1_000_000;
/// Characters of a formula, and brackets inside each other.
pub(crate) const FORMULA_LENGTH: usize = 2000;
pub(crate) const FORMULA_DEPTH: usize = 64;
/// Nodes and instances of a model, and nodes inside each other.
pub(crate) const NODES: usize = 1_000_000;
pub(crate) const NODE_DEPTH: usize = 4096;
/// Characters that are kept of a node's name.
pub(crate) const NODE_NAME: usize = 200;
/// Bytes that all the archives of a model unpack to: so many for any, so many more for each byte of
/// the file, and never more than the last. Meshes pack to a tenth or a twentieth, and a bomb to a
/// thousandth.
const FREE_UNPACKED: u64 = 256 << 20;
pub(crate) const UNPACKED_PER_BYTE: u64 = 100;
const UNPACKED: u64 = 2 << 30;
/// Archives inside each other.
pub(crate) const ARCHIVE_DEPTH: usize = 4;
/// XML elements inside each other, and in all. A 3MF mesh's vertices and triangles do not count.
pub(crate) const XML_DEPTH: usize = 4096;
pub(crate) const XML_ELEMENTS: usize = 4_000_000;

/// The bytes that a file of so many may unpack to.
pub(crate) fn unpacked(length: usize) -> u64 {
    (FREE_UNPACKED + UNPACKED_PER_BYTE * length as u64).min(UNPACKED)
}

pub(crate) fn check_picture_size(size: [u32; 2]) -> Result<()> {
    require(
        size.iter().all(|side| (1..=PICTURE_SIDE).contains(side)),
        "size",
        format_args!("from 1 to the limit of {PICTURE_SIDE} pixels each way"),
    )
}
