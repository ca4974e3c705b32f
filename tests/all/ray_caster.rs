//! A small f64 ray caster, written from the formulas. It shares no code with the library: it has
//! its own meshes, transforms, camera, shadow rays and sorted layers.

use std::f64::consts::{PI, TAU};

use glam::{DMat3, DVec3, dvec3};
use lambent::{
    Color, Flaps, Image, LightKind, Lighting, MeshArrays, Model, Object, Projection, Scene,
    Shading, Transfer,
};

use crate::brdf::{Physical, neutral};

#[derive(Clone)]
pub struct Body {
    /// Position, normal and colour.
    pub vertices: Vec<[DVec3; 3]>,
    pub triangles: Vec<[u32; 3]>,
    pub scale: DVec3,
    pub rotate: DVec3,
    pub translate: DVec3,
    pub kd: DVec3,
    pub ks: f64,
    pub n: f64,
    pub emission: DVec3,
    pub fresnel: bool,
    pub kt: f64,
    /// It takes the place of the classic terms, and brings the neutral tone map.
    pub physical: Option<Physical>,
}

#[derive(Clone, Copy)]
pub struct Light {
    pub kind: LightKind,
    pub position: DVec3,
    pub direction: DVec3,
    pub color: DVec3,
    pub attenuation: [f64; 3],
    pub exponent: f64,
    pub cone: f64,
    pub flaps: Option<[DVec3; 2]>,
}

#[derive(Clone)]
pub struct World {
    pub size: [u32; 2],
    pub eye: DVec3,
    pub target: DVec3,
    /// The field of view, or with `is_parallel` the height.
    pub opening: f64,
    pub is_parallel: bool,
    pub samples: u32,
    /// Transparent faces are shaded at each sample, rather than once in a pixel.
    pub supersamples_layers: bool,
    pub is_srgb: bool,
    pub shadows: bool,
    pub background: [f64; 4],
    pub lights: Vec<Light>,
    pub bodies: Vec<Body>,
}

const AMBIENT: f64 = 0.15;

impl Body {
    fn new(vertices: Vec<[DVec3; 3]>, triangles: Vec<[u32; 3]>, kd: DVec3) -> Self {
        let scale = DVec3::ONE;
        let zero = DVec3::ZERO;
        Self {
            vertices,
            triangles,
            scale,
            rotate: zero,
            translate: zero,
            kd,
            ks: 0.5,
            n: 20.0,
            emission: zero,
            fresnel: false,
            kt: 0.0,
            physical: None,
        }
    }

    pub fn ball(rings: u32, kd: DVec3) -> Self {
        let around = 2 * rings;
        let point = |ring: u32, step: u32| {
            let down = PI * f64::from(ring) / f64::from(rings);
            let turn = TAU * f64::from(step) / f64::from(around);
            dvec3(down.sin() * turn.sin(), down.cos(), down.sin() * turn.cos())
        };
        let vertices = (0..=rings).flat_map(|ring| {
            (0..around).map(move |step| [point(ring, step), point(ring, step), DVec3::ONE])
        });
        let index = |ring: u32, step: u32| ring * around + step % around;
        let mut triangles = Vec::new();
        for (ring, step) in (0..rings).flat_map(|ring| (0..around).map(move |step| (ring, step))) {
            triangles.extend((ring + 1 < rings).then(|| {
                [
                    index(ring, step),
                    index(ring + 1, step),
                    index(ring + 1, step + 1),
                ]
            }));
            triangles.extend((ring > 0).then(|| {
                [
                    index(ring, step),
                    index(ring + 1, step + 1),
                    index(ring, step + 1),
                ]
            }));
        }
        Self::new(vertices.collect(), triangles, kd)
    }

    /// Squares about the origin that face along each of `normals`, `offset` away.
    pub fn squares(normals: &[DVec3], offset: f64, kd: DVec3) -> Self {
        let mut vertices = Vec::new();
        let mut triangles = Vec::new();
        for &normal in normals {
            let u = dvec3(normal.y, normal.z, normal.x);
            let first = vertices.len() as u32;
            let corners = [
                -u - normal.cross(u),
                u - normal.cross(u),
                u + normal.cross(u),
                normal.cross(u) - u,
            ];
            vertices.extend(corners.map(|corner| [corner + normal * offset, normal, DVec3::ONE]));
            triangles.extend([[first, first + 1, first + 2], [first, first + 2, first + 3]]);
        }
        Self::new(vertices, triangles, kd)
    }

    pub fn cube(kd: DVec3) -> Self {
        Self::squares(
            &[
                DVec3::X,
                -DVec3::X,
                DVec3::Y,
                -DVec3::Y,
                DVec3::Z,
                -DVec3::Z,
            ],
            1.0,
            kd,
        )
    }

    pub fn at(self, scale: [f64; 3], rotate: [f64; 3], translate: [f64; 3]) -> Self {
        Self {
            scale: scale.into(),
            rotate: rotate.into(),
            translate: translate.into(),
            ..self
        }
    }

    fn faces(&self) -> impl Iterator<Item = Face<'_>> {
        let [x, y, z] = self.rotate.to_array().map(f64::to_radians);
        let turn =
            DMat3::from_rotation_z(z) * DMat3::from_rotation_y(y) * DMat3::from_rotation_x(x);
        self.triangles.iter().map(move |triangle| {
            let corners = triangle.map(|index| self.vertices[index as usize]);
            let p = corners.map(|corner| turn * (corner[0] * self.scale) + self.translate);
            let normals = corners.map(|corner| (turn * (corner[1] / self.scale)).normalize());
            let outward = (p[1] - p[0]).cross(p[2] - p[0]).normalize()
                * self.scale.element_product().signum();
            Face {
                body: self,
                p,
                normals,
                colors: corners.map(|corner| corner[2]),
                outward,
            }
        })
    }
}

impl Light {
    pub fn new(kind: LightKind, place: [f64; 3], color: [f64; 3]) -> Self {
        let position = DVec3::from(place);
        let color = color.into();
        Self {
            kind,
            position,
            direction: -position,
            color,
            attenuation: [1.0, 0.0, 0.0],
            exponent: 0.0,
            cone: 90.0,
            flaps: None,
        }
    }
}

struct Face<'a> {
    body: &'a Body,
    p: [DVec3; 3],
    normals: [DVec3; 3],
    colors: [DVec3; 3],
    outward: DVec3,
}

impl Face<'_> {
    /// The distance along the ray, and the barycentric coordinates there.
    fn hit(&self, (origin, direction): (DVec3, DVec3)) -> Option<(f64, DVec3)> {
        let distance = (self.p[0] - origin).dot(self.outward) / direction.dot(self.outward);
        let point = origin + direction * distance;
        let areas = DVec3::from([0, 1, 2].map(|i| {
            (self.p[(i + 1) % 3] - point)
                .cross(self.p[(i + 2) % 3] - point)
                .dot(self.outward)
        }));
        let weights = areas / areas.element_sum();
        (distance > 1e-7 && weights.min_element() >= 0.0).then_some((distance, weights))
    }
}

/// One surface that a sample sees, and how much of each light reaches it.
struct Hit {
    face: usize,
    weights: DVec3,
    side: f64,
    shadows: Vec<f64>,
}

/// What every sample of a world sees, nearest first.
pub struct Cast<'a> {
    world: &'a World,
    faces: Vec<Face<'a>>,
    samples: Vec<Vec<Hit>>,
}

fn mix(corners: [DVec3; 3], weights: DVec3) -> DVec3 {
    corners[0] * weights.x + corners[1] * weights.y + corners[2] * weights.z
}

impl World {
    pub fn new(eye: [f64; 3], lights: Vec<Light>, bodies: Vec<Body>) -> Self {
        let size = [160, 120];
        let target = dvec3(0.03, 0.61, 0.0);
        let background = [0.05, 0.1, 0.2, 1.0];
        Self {
            size,
            eye: eye.into(),
            target,
            opening: 40.0,
            is_parallel: false,
            samples: 1,
            supersamples_layers: false,
            is_srgb: false,
            shadows: false,
            background,
            lights,
            bodies,
        }
    }

    /// The same world, for the library.
    pub fn scene(&self, shading: Shading, lighting: Lighting) -> Scene {
        let color = |rgb: DVec3| Color::from(rgb.as_vec3().to_array());
        let mut scene = Scene::default();
        let settings = &mut scene.render;
        settings.size = self.size;
        settings.samples = self.samples;
        settings.shadows = self.shadows;
        settings.shading = shading;
        settings.tone_map = lambent::ToneMap::Auto;
        settings.lighting = lighting;
        settings.ambient = Color::grey(AMBIENT as f32);
        settings.transfer = if self.is_srgb {
            Transfer::Srgb
        } else {
            Transfer::Linear
        };
        settings.background =
            color(DVec3::from_slice(&self.background)).with_alpha(self.background[3] as f32);
        scene.camera.eye = Some(self.eye.into());
        scene.camera.target = Some(self.target.into());
        match self.is_parallel {
            true => {
                (scene.camera.projection, scene.camera.height) =
                    (Projection::Orthographic, Some(self.opening))
            }
            false => scene.camera.fov = self.opening,
        }
        for light in &self.lights {
            let mut stated =
                lambent::Light::spot(light.position.into(), light.direction.into(), light.cone);
            stated.kind = light.kind;
            stated.color = color(light.color / 2.0);
            stated.intensity = 2.0;
            stated.attenuation = light.attenuation;
            stated.exponent = light.exponent as f32;
            stated.flaps = light.flaps.map(|[min, max]| Flaps {
                min: min.into(),
                max: max.into(),
            });
            scene.lights.push(stated);
        }
        for body in &self.bodies {
            let column = |index: usize| body.vertices.iter().map(move |vertex| vertex[index]);
            let mut arrays = MeshArrays::new(
                column(0).map(Into::into).collect::<Vec<_>>(),
                body.triangles.clone(),
            );
            arrays.normals = column(1).map(|normal| normal.as_vec3().into()).collect();
            if column(2).any(|color| color != DVec3::ONE) {
                arrays.colors = column(2).map(|color| color.as_vec3().into()).collect();
            }
            let mut object = Object::from(Model::from_arrays(arrays, &Default::default()).unwrap());
            object.scale = body.scale.into();
            object.rotate = body.rotate.into();
            object.translate = body.translate.into();
            let material = &mut object.material;
            material.diffuse = Some(color(body.kd));
            material.emission = Some(color(body.emission));
            material.specular = Some(Color::grey(body.ks as f32));
            material.shininess = Some(body.n as f32);
            material.fresnel = Some(body.fresnel);
            material.transparency = Some(body.kt as f32);
            body.physical.inspect(|physical| physical.state(material));
            scene.objects.push(object);
        }
        scene
    }

    fn ray(&self, x: f64, y: f64) -> (DVec3, DVec3) {
        let forward = (self.target - self.eye).normalize();
        let right = forward.cross(DVec3::Y).normalize();
        let [width, height] = self.size.map(f64::from);
        let offset =
            (right * (x - width / 2.0) - right.cross(forward) * (y - height / 2.0)) / height;
        match self.is_parallel {
            true => (self.eye + offset * self.opening, forward),
            false => (
                self.eye,
                forward + offset * 2.0 * (self.opening / 2.0).to_radians().tan(),
            ),
        }
    }

    /// L, and the distance to the light.
    fn toward(&self, light: &Light, point: DVec3) -> (DVec3, f64) {
        match light.kind {
            LightKind::Directional => (-light.direction.normalize(), f64::INFINITY),
            LightKind::Head => (self.eye - point).normalize_and_length(),
            _ => (light.position - point).normalize_and_length(),
        }
    }

    pub fn cast(&self) -> Cast<'_> {
        let faces: Vec<Face> = self.bodies.iter().flat_map(Body::faces).collect();
        let pixels = (0..self.size[1]).flat_map(|y| (0..self.size[0]).map(move |x| (x, y)));
        let samples = pixels
            .flat_map(|(x, y)| self.cast_pixel(&faces, x.into(), y.into()))
            .collect();
        Cast {
            world: self,
            faces,
            samples,
        }
    }

    /// What each sample sees of the pixel whose corner is at `x`, `y`.
    fn cast_pixel(&self, faces: &[Face], x: f64, y: f64) -> Vec<Vec<Hit>> {
        let offsets: &[[f64; 2]] = if self.samples == 1 {
            &[[0.5, 0.5]]
        } else {
            &[
                [0.375, 0.125],
                [0.875, 0.375],
                [0.125, 0.625],
                [0.625, 0.875],
            ]
        };
        let mut samples = Vec::new();
        let rays: Vec<_> = offsets
            .iter()
            .map(|[dx, dy]| self.ray(x + dx, y + dy))
            .collect();
        for ray in &rays {
            let mut hits: Vec<_> = faces
                .iter()
                .enumerate()
                .filter_map(|(index, face)| Some((face.hit(*ray)?.0, index)))
                .collect();
            hits.sort_by(|a, b| a.0.total_cmp(&b.0));
            hits.truncate(
                hits.iter()
                    .position(|hit| faces[hit.1].body.kt == 0.0)
                    .map_or(hits.len(), |last| last + 1),
            );
            let shade = |&(_, index): &(f64, usize)| {
                // At the centre if the face covers every sample, else at the first that it covers.
                let face = &faces[index];
                let covered: Vec<_> = rays.iter().filter_map(|ray| face.hit(*ray)).collect();
                let own = face
                    .hit(*ray)
                    .filter(|_| self.supersamples_layers && face.body.kt > 0.0);
                let center = face
                    .hit(self.ray(x + 0.5, y + 0.5))
                    .filter(|_| covered.len() == rays.len());
                let weights = own.or(center).unwrap_or(covered[0]).1;
                let shadows = self
                    .lights
                    .iter()
                    .map(|light| self.shadow(faces, light, mix(face.p, weights)))
                    .collect();
                Hit {
                    face: index,
                    weights,
                    side: -ray.1.dot(face.outward).signum(),
                    shadows,
                }
            };
            samples.push(hits.iter().map(shade).collect());
        }
        samples
    }

    fn shadow(&self, faces: &[Face], light: &Light, point: DVec3) -> f64 {
        let (l, distance) = self.toward(light, point);
        let blockers = faces
            .iter()
            .filter(|face| face.hit((point, l)).is_some_and(|hit| hit.0 < distance));
        if self.shadows {
            blockers.map(|face| face.body.kt).product()
        } else {
            1.0
        }
    }

    fn intensity(
        &self,
        lighting: Lighting,
        body: &Body,
        [point, n, vertex_color]: [DVec3; 3],
        shadows: &[f64],
    ) -> DVec3 {
        let kd = body.kd * vertex_color;
        let v = if self.is_parallel {
            self.eye - self.target
        } else {
            self.eye - point
        }
        .normalize();
        let physical = body.physical.filter(|_| lighting == Lighting::Auto);
        // As documented, a normal that faces away from the eye is turned toward it.
        let n = physical.map_or(n, |_| (n + v * (0.01 - n.dot(v)).max(0.0)).normalize());
        let mut sum = if lighting == Lighting::Unlit {
            kd
        } else if let Some(physical) = physical {
            body.emission * (1.0 - physical.coat(n.dot(v))) + physical.albedo(n.dot(v)) * AMBIENT
        } else {
            body.emission + kd * AMBIENT
        };
        for (light, shadow) in self
            .lights
            .iter()
            .zip(shadows)
            .filter(|_| !matches!(lighting, Lighting::Unlit | Lighting::Ambient))
        {
            let (l, d) = self.toward(light, point);
            let [a0, a1, a2] = light.attenuation;
            let f = if light.kind == LightKind::Directional {
                1.0
            } else {
                (1.0 / (a0 + a1 * d + a2 * d * d)).min(1.0)
            };
            let along = -l.dot(light.direction.normalize());
            let is_between_flaps = light
                .flaps
                .is_none_or(|[min, max]| point.clamp(min, max) == point);
            let spot = match light.kind {
                LightKind::Spot if along.acos().to_degrees() > light.cone || !is_between_flaps => {
                    0.0
                }
                LightKind::Spot => along.max(0.0).powf(light.exponent),
                _ => 1.0,
            };
            let s = match lighting {
                Lighting::Phong => (2.0 * n.dot(l) * n - l).dot(v).max(0.0).powf(body.n),
                Lighting::Blinn | Lighting::Auto => {
                    n.dot((l + v).normalize()).max(0.0).powf(body.n)
                }
                _ => 0.0,
            };
            let ks = if body.fresnel {
                body.ks + (1.0 - body.ks) * (1.0 - n.dot(l)).powi(5)
            } else {
                body.ks
            };
            if let Some(physical) = physical {
                sum += f * spot * shadow * light.color * physical.at(n, v, l) * PI * n.dot(l);
            } else if n.dot(l) > 0.0 {
                sum += f * spot * shadow * light.color * (kd * n.dot(l) + ks * s);
            }
        }
        physical.map_or(sum.min(DVec3::ONE), |_| sum)
    }
}

impl Cast<'_> {
    fn color(&self, hit: &Hit, shading: Shading, lighting: Lighting) -> DVec3 {
        let face = &self.faces[hit.face];
        let light = |p: DVec3, n: DVec3, vertex_color: DVec3| {
            self.world.intensity(
                lighting,
                face.body,
                [p, n * hit.side, vertex_color],
                &hit.shadows,
            )
        };
        let third = DVec3::splat(1.0 / 3.0);
        match shading {
            Shading::Flat => light(mix(face.p, third), face.outward, mix(face.colors, third)),
            Shading::Gouraud => mix(
                [0, 1, 2].map(|i| light(face.p[i], face.normals[i], face.colors[i])),
                hit.weights,
            ),
            _ => light(
                mix(face.p, hit.weights),
                mix(face.normals, hit.weights).normalize(),
                mix(face.colors, hit.weights),
            ),
        }
    }

    fn pixel(&self, samples: &[Vec<Hit>], shading: Shading, lighting: Lighting) -> [u8; 4] {
        let world = self.world;
        let background = DVec3::from_slice(&world.background);
        let is_toned = world.bodies.iter().any(|body| body.physical.is_some());
        let compose = |hits: &Vec<Hit>| {
            let mut own = hits.iter().rev().fold(glam::DVec4::ZERO, |behind, hit| {
                let kt = self.faces[hit.face].body.kt;
                (1.0 - kt) * self.color(hit, shading, lighting).extend(1.0) + kt * behind
            });
            if is_toned && own.w > 0.0 {
                own = neutral(own.truncate() / own.w).extend(1.0) * own.w;
            }
            own + background.extend(1.0) * world.background[3] * (1.0 - own.w)
        };
        let mean = samples.iter().map(compose).sum::<glam::DVec4>() / samples.len() as f64;
        let straight = if mean.w > 0.0 {
            mean.truncate() / mean.w
        } else {
            background
        };
        let encode = |c: f64| match world.is_srgb {
            true if c > 0.0031308 => 1.055 * c.powf(1.0 / 2.4) - 0.055,
            true => 12.92 * c,
            false => c,
        };
        straight
            .map(encode)
            .extend(mean.w)
            .to_array()
            .map(|c| (255.0 * c).round() as u8)
    }

    pub fn picture(&self, shading: Shading, lighting: Lighting) -> Image {
        let pixels = self.samples.chunks(self.world.samples as usize);
        let rgba: Vec<u8> = pixels
            .flat_map(|samples| self.pixel(samples, shading, lighting))
            .collect();
        Image::from_rgba(self.world.size[0], self.world.size[1], &rgba).unwrap()
    }

    /// Whether moving the pixel's rays by as much as a rasterizer may move a vertex changes the
    /// faces that they meet, or makes its colour jump, as at the rim of a spotlight. With shadows,
    /// an edge anywhere in the pixel counts: in a crease, PCF reaches the neighbouring wall.
    pub fn is_at_edge(&self, index: usize, shading: Shading, lighting: Lighting) -> bool {
        let width = self.world.size[0] as usize;
        let look = |[dx, dy]: [f64; 2], reach: f64| {
            let x = (index % width) as f64 + dx * reach;
            let y = (index / width) as f64 + dy * reach;
            let samples = self.world.cast_pixel(&self.faces, x, y);
            let faces: Vec<Vec<usize>> = samples
                .iter()
                .map(|hits| hits.iter().map(|hit| hit.face).collect())
                .collect();
            (faces, self.pixel(&samples, shading, lighting))
        };
        let (faces, color) = look([0.0; 2], 0.0);
        let snapping = 1.0 / 16.0;
        let reach = if self.world.shadows { 0.5 } else { snapping };
        let moves = [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]];
        moves.into_iter().any(|way| {
            let other = look(way, snapping).1;
            look(way, reach).0 != faces || (0..4).any(|c| other[c].abs_diff(color[c]) > 1)
        })
    }

    /// For each pixel of a one-sample world, whether the shadows change within `reach` pixels of
    /// it.
    pub fn near_shadow_edge(&self, reach: i64) -> Vec<bool> {
        let [width, height] = self.world.size.map(i64::from);
        let light = |x: i64, y: i64| {
            self.samples[(y.clamp(0, height - 1) * width + x.clamp(0, width - 1)) as usize]
                .iter()
                .map(|hit| &hit.shadows)
        };
        let changes = |x: i64, y: i64| {
            (-reach..=reach)
                .any(|dy| (-reach..=reach).any(|dx| !light(x + dx, y + dy).eq(light(x, y))))
        };
        (0..width * height)
            .map(|index| changes(index % width, index / width))
            .collect()
    }

    /// For each pixel of a one-sample world, whether some light is blocked or dimmed there.
    pub fn in_shadow(&self) -> Vec<bool> {
        self.samples
            .iter()
            .map(|hits| {
                hits.iter()
                    .any(|hit| hit.shadows.iter().any(|&share| share < 1.0))
            })
            .collect()
    }
}
