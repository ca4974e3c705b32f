//! Makes the usual mistakes on purpose, to see whether one of them gives a wrong picture.

use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3, vec2};

use super::class::{Class, gap};
use super::mistakes::Mistake;
use super::variation::Variation;
use crate::base::color::Transfer;
use crate::base::decode::Channels;
use crate::base::stopwatch::Stopwatch;
use crate::cpu::Cpu;
use crate::cpu::texture::Mipmaps;
use crate::frame::Frame;
use crate::frame::draws::Draw;
use crate::image::Image;
use crate::material::sampler::{Filter, Filters, Sampler};
use crate::scene::Scene;
use crate::scene::camera::Projection;
use crate::scene::settings::{Cull, Lighting, Settings, Shading, Visibility};

/// The share of the wrong pixels that a mistake must reproduce.
const FIT: f64 = 0.75;
/// A mistake reproduces a pixel if it takes away all but this part of its error. The renderer that
/// made it has its own freedoms too.
const LEFT_OVER: f32 = 1.0 / 3.0;

/// The mistake whose picture matches most of the wrong pixels, spoils few of the equal ones, and
/// is nearer than the reference on the whole.
pub(super) fn find(
    scene: &Scene,
    expected: &Image,
    actual: &Image,
    classes: &[Class],
) -> Option<Mistake> {
    let wrong = classes
        .iter()
        .filter(|&&class| class == Class::Wrong)
        .count() as f64;
    let score = |picture: &Image| {
        let mut matched = 0.0;
        let mut spoilt = 0.0;
        // Less the reference's own.
        let mut error = 0.0;
        for (at, &class) in classes.iter().enumerate() {
            let mut mine = picture.pixels[at];
            let theirs = actual.pixels[at];
            if actual.channels == Channels::Rgb {
                mine[3] = u8::MAX;
            }
            let left = gap(mine, theirs);
            let before = gap(expected.pixels[at], theirs);
            let most = (LEFT_OVER * f32::from(before)).max(1.0);
            matched += f64::from(class == Class::Wrong && f32::from(left) <= most);
            spoilt += f64::from(class == Class::Equal && left > 2);
            error += f64::from(left) - f64::from(before);
        }
        (matched >= FIT * wrong && spoilt <= (1.0 - FIT) * matched && error < 0.0).then_some(error)
    };
    let forger = Forger {
        scene,
        right: expected,
        draws: Frame::new(scene).ok()?.draws,
    };
    let best = |&mistake: &Mistake| {
        let least = forger
            .pictures(mistake)
            .iter()
            .filter_map(score)
            .reduce(f64::min);
        Some((least?, mistake))
    };
    let fitting = Mistake::ALL.iter().filter_map(best);
    fitting
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, mistake)| mistake)
}

/// Draws a scene wrongly.
struct Forger<'a> {
    scene: &'a Scene,
    right: &'a Image,
    draws: Vec<Draw>,
}

impl Forger<'_> {
    /// Those that `mistake` might give.
    fn pictures(&self, mistake: Mistake) -> Vec<Image> {
        let settings = &self.scene.render;
        let rows = || self.right.pixels.chunks(self.right.width() as usize);
        let rearranged = |pixels| vec![Image::from_pixels(self.right.size(), pixels)];
        let is_textured = self.draws.iter().any(Draw::is_textured);
        match mistake {
            Mistake::UpsideDown => rearranged(rows().rev().flatten().copied().collect()),
            Mistake::Mirrored => {
                rearranged(rows().flat_map(|row| row.iter().rev()).copied().collect())
            }
            Mistake::RedAndBlue => vec![self.recolored(|[r, g, b, alpha]| [b, g, r, alpha])],
            Mistake::HalfPixel => self.half_a_pixel_off(),
            Mistake::Gamma => self.with_wrong_gamma(),
            Mistake::ReversedCulling if settings.cull == Cull::Front => {
                self.with(|s| s.cull = Cull::Back)
            }
            Mistake::ReversedCulling => self.with(|s| s.cull = Cull::Front),
            Mistake::NoDepthTest => self.with(|s| s.visibility = Visibility::None),
            Mistake::PhongForBlinn
                if matches!(settings.lighting, Lighting::Blinn | Lighting::Auto) =>
            {
                self.with(|s| s.lighting = Lighting::Phong)
            }
            Mistake::BlinnForPhong if settings.lighting == Lighting::Phong => {
                self.with(|s| s.lighting = Lighting::Blinn)
            }
            Mistake::GouraudForPhong if settings.shading == Shading::Phong => {
                self.with(|s| s.shading = Shading::Gouraud)
            }
            Mistake::PhongForGouraud if settings.shading == Shading::Gouraud => {
                self.with(|s| s.shading = Shading::Phong)
            }
            Mistake::NoPerspectiveCorrection => self.changed(|_| {}, Variation::Affine),
            Mistake::NormalsNotRenormalized => self.changed(|_| {}, Variation::ShortNormals),
            Mistake::NoMultisampling => self.with(|s| s.samples = 1),
            Mistake::NoMipmaps if is_textured => self.without_mipmaps(),
            Mistake::FlippedV if is_textured => self.with_flipped_v(),
            Mistake::TextureNotDecoded if is_textured && settings.transfer == Transfer::Srgb => {
                self.undecoded()
            }
            Mistake::NoInverseTranspose => self.with_wrong_normals(),
            Mistake::PremultipliedAlpha => self.with_wrong_alpha(),
            Mistake::HorizontalFov
                if self.scene.stated_camera().projection == Projection::Perspective =>
            {
                self.with_horizontal_fov()
            }
            _ => Vec::new(),
        }
    }

    fn half_a_pixel_off(&self) -> Vec<Image> {
        let ways = (0..9u8).filter(|&way| way != 4);
        let offsets = ways.map(|way| Vec2::new((way % 3).into(), (way / 3).into()) / 2.0 - 0.5);
        let moved = |offset| {
            self.changed(
                |frame| frame.view = frame.view.moved(offset),
                Variation::None,
            )
        };
        offsets.flat_map(moved).collect()
    }

    /// On the way in and out; on the way out alone; twice; and with a plain power for the curve.
    fn with_wrong_gamma(&self) -> Vec<Image> {
        let own = self.scene.render.transfer;
        let other = if own == Transfer::Srgb {
            Transfer::Linear
        } else {
            Transfer::Srgb
        };
        let curved = |curve: &dyn Fn(f32) -> f32| {
            let table: [u8; 256] = std::array::from_fn(|byte| to_byte(curve(byte as f32 / 255.0)));
            self.recolored(|pixel| with_color(pixel, |byte| table[usize::from(byte)]))
        };
        let mut pictures = self.with(|settings| settings.transfer = other);
        pictures.extend(self.changed(|frame| frame.transfer = other, Variation::None));
        pictures.push(curved(&|value| other.encode(own.decode(value))));
        pictures.push(curved(&|value| Transfer::Srgb.encode(value)));
        pictures.push(curved(&|value| libm::powf(own.decode(value), 1.0 / 2.2)));
        pictures
    }

    fn without_mipmaps(&self) -> Vec<Image> {
        let with = |filter: Filter| {
            self.with_samplers(|sampler| sampler.filters = filter.resolve(Filters::default()))
        };
        // A renderer that is told to filter without mipmaps has made some other mistake.
        let has_mipmaps = self
            .draws
            .iter()
            .flat_map(Draw::maps)
            .any(|map| !map.mipmaps(self.scene.render.transfer).is_empty());
        let filters = [Filter::Bilinear, Filter::Nearest]
            .into_iter()
            .filter(|_| has_mipmaps);
        filters.flat_map(with).collect()
    }

    /// In the image, or in the mesh's coordinates.
    fn with_flipped_v(&self) -> Vec<Image> {
        let flip = Affine2::from_scale_angle_translation(vec2(1.0, -1.0), 0.0, Vec2::Y);
        let mut pictures =
            self.with_samplers(|sampler| sampler.texture_from_uv = flip * sampler.texture_from_uv);
        pictures.extend(self.with_samplers(|sampler| sampler.texture_from_uv *= flip));
        pictures
    }

    fn undecoded(&self) -> Vec<Image> {
        let maps = self.draws.iter().flat_map(Draw::maps);
        let as_bytes: Vec<Mipmaps<'_>> = maps
            .map(|map| Mipmaps::new(map, Transfer::Linear))
            .collect();
        self.changed(|_| {}, Variation::OtherMipmaps(&as_bytes))
    }

    /// By the model matrix, or not at all.
    fn with_wrong_normals(&self) -> Vec<Image> {
        if self.draws.iter().all(|draw| draw.instance.is_upright()) {
            return Vec::new();
        }
        let mut pictures = self.with_draws(
            |draw| draw.instance.normal_rows = draw.instance.rows.map(|row| row.truncate()),
            Variation::None,
        );
        pictures.extend(self.with_draws(
            |draw| draw.instance.normal_rows = Vec3::AXES,
            Variation::None,
        ));
        pictures
    }

    /// The picture is stored premultiplied, as bytes or as light; or a transparent surface is
    /// multiplied by its opacity twice, or not at all.
    fn with_wrong_alpha(&self) -> Vec<Image> {
        let mut pictures = Vec::new();
        if self.scene.render.background.alpha() < 1.0 {
            pictures.extend(
                [Transfer::Linear, self.scene.render.transfer].map(|transfer| {
                    self.recolored(|pixel| {
                        let alpha = f32::from(pixel[3]) / 255.0;
                        with_color(pixel, |byte| {
                            to_byte(transfer.encode(transfer.table()[usize::from(byte)] * alpha))
                        })
                    })
                }),
            );
        }
        if self.draws.iter().any(|draw| draw.is_transparent) {
            for power in [1, -1] {
                let scale = |draw: &mut Draw| {
                    let factor = draw.material.opacity().max(1e-3).powi(power);
                    let parameters = &mut Arc::make_mut(&mut draw.material).parameters;
                    parameters.ambient *= factor;
                    parameters.diffuse *= factor;
                    parameters.base_color *= factor;
                    parameters.specular *= factor;
                    parameters.emission *= factor;
                };
                pictures.extend(self.with_draws(scale, Variation::TimesAlpha(power)));
            }
        }
        pictures
    }

    fn with_horizontal_fov(&self) -> Vec<Image> {
        let [width, height] = self.right.size().map(f64::from);
        let mut scene = self.scene.clone();
        let fitted = scene.fitted_camera().unwrap_or(scene.camera);
        scene.camera = fitted.without_intrinsics(scene.render.size[1]);
        let tangent = libm::tan(scene.camera.fov.to_radians() / 2.0) * height / width;
        scene.camera.fov = 2.0 * libm::atan(tangent).to_degrees();
        draw(&scene, |_| {}, Variation::None)
    }

    fn recolored(&self, change: impl Fn([u8; 4]) -> [u8; 4]) -> Image {
        Image::from_pixels(
            self.right.size(),
            self.right.pixels.iter().copied().map(change).collect(),
        )
    }

    /// Nothing, if that changes no setting.
    fn with(&self, change: impl FnOnce(&mut Settings)) -> Vec<Image> {
        let mut scene = self.scene.clone();
        change(&mut scene.render);
        if scene.render == self.scene.render {
            return Vec::new();
        }
        draw(&scene, |_| {}, Variation::None)
    }

    fn with_samplers(&self, change: impl Fn(&mut Sampler)) -> Vec<Image> {
        let change = |draw: &mut Draw| {
            let maps = Arc::make_mut(&mut draw.material).maps.list.iter_mut();
            maps.for_each(|map| change(&mut map.sampler));
        };
        self.with_draws(change, Variation::None)
    }

    fn with_draws(&self, change: impl Fn(&mut Draw), variation: Variation<'_>) -> Vec<Image> {
        self.changed(|frame| frame.draws.iter_mut().for_each(change), variation)
    }

    fn changed(&self, change: impl FnOnce(&mut Frame), variation: Variation<'_>) -> Vec<Image> {
        draw(self.scene, change, variation)
    }
}

/// One picture, or none if the scene cannot be drawn.
fn draw(scene: &Scene, change: impl FnOnce(&mut Frame), variation: Variation<'_>) -> Vec<Image> {
    let Ok(mut frame) = Frame::new(scene) else {
        return Vec::new();
    };
    let mut image = Image::default();
    change(&mut frame);
    Cpu::new().with_shader(&frame, |cpu, shader| {
        let shader = shader.with_hooks(variation);
        cpu.draw(
            &shader.pipeline(),
            image.reset(frame.size),
            &mut Stopwatch::start(),
        );
    });
    vec![image]
}

fn with_color([r, g, b, alpha]: [u8; 4], change: impl Fn(u8) -> u8) -> [u8; 4] {
    [change(r), change(g), change(b), alpha]
}

fn to_byte(value: f32) -> u8 {
    (value * 255.0).round() as u8
}
