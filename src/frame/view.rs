//! A viewpoint as the renderers take it. The same bytes are the shaders' `View`.

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec2, DVec3, DVec4, Mat4, Vec2, Vec3};

use super::viewpoint::{Lens, Viewpoint};

#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct View {
    /// Depth runs from 1 at the near plane to 0 at the far plane.
    pub(crate) clip_from_world: Mat4,
    pub(crate) eye: Vec3,
    /// 1 for a perspective view, 0 for a parallel one.
    pub(crate) perspective: f32,
    pub(crate) right: Vec3,
    /// The height of a pixel in the world, where clip-space w is 1.
    pub(crate) pixel_size: f32,
    pub(crate) up: Vec3,
    /// See [`View::nearness`].
    pub(crate) depth_offset: f32,
    pub(crate) forward: Vec3,
    /// A pixel's width over its height.
    pub(crate) pixel_aspect: f32,
    /// In pixels.
    pub(crate) size: Vec2,
    /// The pixel coordinates of the view's axis.
    pub(crate) center: Vec2,
}

impl View {
    pub(crate) fn new(viewpoint: &Viewpoint, size: [u32; 2]) -> Self {
        Self::window(viewpoint, size, [0, 0], size)
    }

    /// The part of a picture of `whole` pixels that starts at `origin` and is `size` large.
    pub(crate) fn window(
        viewpoint: &Viewpoint,
        whole: [u32; 2],
        origin: [u32; 2],
        size: [u32; 2],
    ) -> Self {
        let Viewpoint {
            eye,
            right,
            up,
            forward,
            lens,
            sensor,
            near,
            far,
            ..
        } = *viewpoint;
        let [whole, origin, size] =
            [whole, origin, size].map(|pair| DVec2::from(pair.map(f64::from)));
        let along = |axis: DVec3| axis.extend(-axis.dot(eye));
        let to_far = (DVec4::W * far - along(forward)) / (far - near);
        let (half_height, z, w, depth_offset) = match lens {
            Lens::Perspective(tangent) => {
                (tangent, to_far * near, along(forward), near / (far - near))
            }
            Lens::Parallel(half_height) => (half_height, to_far, DVec4::W, 1.0 / (far - near)),
        };
        let pixel_size = 2.0 * half_height / whole.y;
        let center = whole / 2.0 * (1.0 + sensor.shift) - origin;
        let pixel_width = pixel_size * sensor.pixel_aspect;
        let x = (along(right) / pixel_width + w * center.x) * (2.0 / size.x) - w;
        let y = (along(up) / pixel_size - w * center.y) * (2.0 / size.y) + w;
        let is_perspective = matches!(lens, Lens::Perspective(_));
        Self {
            clip_from_world: DMat4::from_cols(x, y, z, w).transpose().as_mat4(),
            // Parallel rays may start anywhere, and keep more digits from close by.
            eye: if is_perspective {
                eye
            } else {
                eye + forward * near
            }
            .as_vec3(),
            perspective: f32::from(is_perspective),
            right: right.as_vec3(),
            pixel_size: pixel_size as f32,
            up: up.as_vec3(),
            depth_offset: depth_offset as f32,
            forward: forward.as_vec3(),
            pixel_aspect: sensor.pixel_aspect as f32,
            size: size.as_vec2(),
            center: center.as_vec2(),
        }
    }

    /// With everything drawn `pixels` further right and down.
    pub(crate) fn moved(mut self, pixels: Vec2) -> Self {
        let shift = (pixels * Vec2::new(2.0, -2.0) / self.size)
            .extend(0.0)
            .as_dvec3();
        self.clip_from_world =
            (DMat4::from_translation(shift) * self.clip_from_world.as_dmat4()).as_mat4();
        self.center += pixels;
        self
    }

    /// Proportional to how many pixels a length covers at `depth`. Times `pixel_size`, it is the
    /// change of depth over one pixel's width toward the eye.
    pub(crate) fn nearness(&self, depth: f32) -> f32 {
        depth * self.perspective + self.depth_offset
    }

    /// The unit vector V.
    pub(crate) fn toward_eye(&self, point: Vec3) -> Vec3 {
        if self.perspective > 0.0 {
            (self.eye - point).normalize_or_zero()
        } else {
            -self.forward
        }
    }

    /// Written out, because a library's matrix product may fuse or reorder on some processors.
    pub(crate) fn clip(&self, point: Vec3) -> glam::Vec4 {
        let m = &self.clip_from_world;
        m.x_axis * point.x + m.y_axis * point.y + m.z_axis * point.z + m.w_axis
    }

    /// Pixel coordinates and depth.
    pub(crate) fn screen(&self, clip: glam::Vec4) -> Vec3 {
        let ndc = clip.truncate() / clip.w;
        Vec3::new(
            (ndc.x + 1.0) * 0.5 * self.size.x,
            (1.0 - ndc.y) * 0.5 * self.size.y,
            ndc.z,
        )
    }
}
