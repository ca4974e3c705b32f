//! Explains one pixel: every fragment there, what became of it, and each term of its light.

use std::fmt;

use serde::Serialize;

use super::physical_trace::triple;
use super::trace::{Evaluation, Trace};
use crate::base::choice::choice;
use crate::base::error::{Result, require};
use crate::base::stopwatch::Stopwatch;
use crate::cpu::Cpu;
use crate::cpu::inspect::{Found, Inspection};
use crate::cpu::pipeline::{Pipeline, Shaded};
use crate::cpu::shading::Shader;
use crate::frame::draws::{Draw, Equation, Face, StrokeKind};
use crate::frame::tone::Curve;
use crate::frame::{Frame, Method};
use crate::geometry::plane::Plane;
use crate::image::Image;
use crate::renderer::Renderer;
use crate::scene::Scene;
use crate::scene::settings::ToneMap;

/// What [`Renderer::probe`] finds at one pixel. It prints as `lambent probe` does, and serializes
/// as its JSON.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Probe {
    /// From the top left.
    pub pixel: [u32; 2],
    /// All that cover a sample of it, the nearest first.
    pub fragments: Vec<Fragment>,
    /// The reference's colour.
    pub cpu: [u8; 4],
    /// The adapter's, if one drew the scene.
    pub gpu: Option<[u8; 4]>,
    /// That adapter.
    pub adapter: Option<String>,
}

/// One primitive's part of a pixel.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fragment {
    /// `None` for the ground and the skybox.
    pub object: Option<usize>,
    /// Its index in the tree of the object's model.
    pub node: Option<usize>,
    /// What it is part of.
    pub kind: FragmentKind,
    /// Its index in the object's mesh, after polygons are cut up and sorted by material.
    pub triangle: u32,
    /// The index of its face as the file or the arrays gave it.
    pub face: Option<u32>,
    /// A, B, C and D in the scene's coordinates.
    pub plane: Option<[f64; 4]>,
    /// In the scene's coordinates.
    #[serde(skip)]
    #[cfg_attr(not(feature = "viewer"), allow(dead_code))]
    pub(crate) corners: Option<[[f64; 3]; 3]>,
    /// The side that is seen.
    pub facing: Facing,
    /// Those of the pixel that it covers.
    pub samples: Vec<usize>,
    /// In the depth buffer: 1 at the near plane, and 0 at the far one.
    pub depth: f32,
    /// What became of it.
    pub fate: Fate,
    /// Why, in words.
    pub reason: String,
    /// From 0 to 1.
    pub opacity: f32,
    /// Linear. With a tone map, it is what the fragment would show with nothing over or under it.
    pub color: [f32; 3],
    #[serde(flatten)]
    toning: Option<Toning>,
    /// Where the lighting equation was evaluated for it: at three vertices with Gouraud shading.
    pub lighting: Vec<Evaluation>,
}

choice! {
    /// What a fragment is part of.
    FragmentKind {
        /// A face, or the ground.
        Triangle = "triangle",
        /// A face's edge.
        Edge = "edge",
        /// A line.
        Line = "line",
        /// A point.
        Point = "point",
        /// The overlay of a normal.
        Normal = "normal",
        /// The skybox.
        Skybox = "skybox",
    }
}

choice! {
    /// A side of a face.
    Facing {
        /// The outer one.
        Front = "front",
        /// The inner one.
        Back = "back",
    }
}

choice! {
    /// What becomes of a fragment.
    Fate {
        /// It is opaque, and is seen.
        Kept = "kept",
        /// It is composed in the A-buffer.
        Blended = "blended",
        /// Something else wins each of its samples.
        Hidden = "hidden",
        /// That side of it is not drawn.
        Culled = "culled",
        /// It fails the alpha test.
        Cut = "cut",
    }
}

#[derive(Clone, Copy, Debug, Serialize)]
struct Toning {
    exposure: f32,
    tone_map: ToneMap,
}

impl Renderer {
    /// Explains the pixel so far from the left and from the top. The reference does that. If this
    /// renderer has an adapter, its colour is given too.
    pub fn probe(&mut self, scene: &Scene, pixel: [u32; 2]) -> Result<Probe> {
        let mut probe = Probe::new(scene, pixel)?;
        if let Some(picture) = self.render_on_adapter(scene)? {
            probe.adapter = self.adapter().map(ToString::to_string);
            probe.gpu = picture.pixel(pixel[0], pixel[1]);
        }
        Ok(probe)
    }
}

impl Probe {
    pub(crate) fn new(scene: &Scene, [x, y]: [u32; 2]) -> Result<Self> {
        let frame = Frame::new(scene)?;
        require(
            x < frame.size[0] && y < frame.size[1],
            "at",
            format_args!("within the picture of {}x{}", frame.size[0], frame.size[1]),
        )?;
        Ok(Cpu::new().with_shader(&frame, |cpu, shader| {
            let pipeline = &shader.pipeline();
            let traced = shader.with_hooks(Trace::new(frame.scene_from_world));
            let mut image = Image::default();
            cpu.draw(pipeline, image.reset(frame.size), &mut Stopwatch::start());
            let inspection = cpu.inspect(pipeline, [x, y]);
            let mut fragments: Vec<Fragment> = inspection
                .fragments
                .iter()
                .map(|found| Fragment::new(found, &inspection, &traced))
                .collect();
            fragments.sort_by(|a, b| b.depth.total_cmp(&a.depth));
            Self {
                pixel: [x, y],
                fragments,
                cpu: image.pixel(x, y).unwrap_or_default(),
                gpu: None,
                adapter: None,
            }
        }))
    }
}

/// The draw of an element, and its primitive's index in the mesh.
fn locate<'a>(id: u32, pipeline: &Pipeline<'a>) -> (&'a Draw, u32) {
    let elements = pipeline.elements;
    let index = pipeline.elements.draw_of(id);
    let draw = &pipeline.frame.draws[index];
    (
        draw,
        draw.primitives.start
            + (id - elements.starts[index])
                / draw.stroke.map_or(1, |stroke| stroke.kind.per_primitive()),
    )
}

fn owner(object: Option<usize>) -> String {
    object.map_or("the ground".into(), |object| format!("object {object}"))
}

impl Fragment {
    fn new(found: &Found, inspection: &Inspection, traced: &Shader<'_, Trace>) -> Self {
        let pipeline = &traced.pipeline();
        let frame = pipeline.frame;
        let id = found.point.id;
        let (draw, triangle) = locate(id.element(), pipeline);
        let samples: Vec<usize> = (0..4)
            .filter(|sample| found.coverage >> sample & 1 == 1)
            .collect();
        let mut shaded = Shaded::default();

        pipeline.shade(&[found.point], &mut shaded);
        let is_back = id.is_back() && draw.stroke.is_none();
        let (fate, reason) = if draw.stroke.is_none()
            && draw.cull == Some(if is_back { Face::Back } else { Face::Front })
        {
            (
                Fate::Culled,
                format!(
                    "the eye is {} its plane",
                    if is_back { "behind" } else { "in front of" }
                ),
            )
        } else if shaded.is_cut(0) {
            (Fate::Cut, "its alpha is below the cut-off".into())
        } else {
            contest(found, &samples, draw, inspection, pipeline)
        };
        let scene_from_local = frame.scene_from_world * draw.world_from_local;
        let corners = draw
            .mesh
            .triangles()
            .get(triangle as usize)
            .map(|&corners| {
                let placed =
                    |corner: glam::Vec3| scene_from_local.transform_point3(corner.as_dvec3());
                draw.positions(corners)
                    .map(|corner| placed(corner).to_array())
            });
        let plane = corners.and_then(|[a, b, c]| {
            if draw.is_mirrored() {
                Plane::through(a, c, b)
            } else {
                Plane::through(a, b, c)
            }
        });
        let mut lighting = traced.hooks.take();
        if !matches!(fate, Fate::Kept | Fate::Blended) {
            lighting.clear();
        }
        Self {
            object: draw.object,
            node: draw.node_of(triangle),
            kind: match draw.stroke.map(|stroke| stroke.kind) {
                None if draw.equation == Equation::Sky => FragmentKind::Skybox,
                None => FragmentKind::Triangle,
                Some(StrokeKind::Edges) => FragmentKind::Edge,
                Some(StrokeKind::Lines) => FragmentKind::Line,
                Some(StrokeKind::Points) => FragmentKind::Point,
                Some(StrokeKind::FaceNormals | StrokeKind::VertexNormals) => FragmentKind::Normal,
            },
            triangle,
            face: draw.face_of(triangle),
            plane: plane.map(|plane| plane.coefficients()),
            corners,
            facing: if is_back { Facing::Back } else { Facing::Front },
            depth: samples
                .iter()
                .map(|&sample| found.depths[sample])
                .sum::<f32>()
                / samples.len() as f32,
            samples,
            fate,
            reason,
            opacity: shaded.color(0).w,
            color: shaded.color(0).truncate().into(),
            toning: frame
                .tone_of(draw)
                .filter(|_| !lighting.is_empty())
                .map(|tone| Toning {
                    exposure: tone.exposure,
                    tone_map: match tone.curve {
                        Curve::Clamp => ToneMap::None,
                        Curve::Neutral => ToneMap::Neutral,
                        Curve::Aces => ToneMap::Aces,
                    },
                }),
            lighting,
        }
    }
}

/// How a fragment fares against what wins its samples.
fn contest(
    found: &Found,
    samples: &[usize],
    draw: &Draw,
    inspection: &Inspection,
    pipeline: &Pipeline<'_>,
) -> (Fate, String) {
    let is_seen = |&&sample: &&usize| match inspection.winners[sample] {
        (_, depth) if draw.is_layered => found.depths[sample] >= depth,
        (winner, _) => winner == found.point.id.element(),
    };
    let is_painted = pipeline.frame.method == Method::DrawOrder;
    let seen = format!(
        "at {} of {} samples",
        samples.iter().filter(is_seen).count(),
        inspection.winners.len()
    );
    match samples.iter().find(is_seen) {
        Some(_) if draw.is_layered => (
            Fate::Blended,
            format!("it is in the A-buffer, in front of all that is opaque {seen}"),
        ),
        Some(_) => (
            Fate::Kept,
            format!(
                "it is {} {seen}",
                if is_painted {
                    "drawn last"
                } else {
                    "the nearest"
                }
            ),
        ),
        None => {
            let (winner, depth) = inspection.winners[samples[0]];
            let (other, triangle) = locate(winner.max(1), pipeline);
            let why = if is_painted {
                "is drawn later".into()
            } else {
                format!("is nearer, at depth {depth:.6}")
            };
            (
                Fate::Hidden,
                format!("triangle {triangle} of {} {why}", owner(other.object)),
            )
        }
    }
}

impl fmt::Display for Probe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "pixel {},{}", self.pixel[0], self.pixel[1])?;
        write!(f, "  CPU {:?}", self.cpu)?;
        if let Some(gpu) = self.gpu {
            write!(
                f,
                "\n  GPU {gpu:?}{}",
                self.adapter
                    .as_ref()
                    .map_or(String::new(), |adapter| format!("  {adapter}"))
            )?;
        }
        if self.fragments.is_empty() {
            write!(f, "\n\nno fragment: the background")?;
        }
        self.fragments
            .iter()
            .try_for_each(|fragment| write!(f, "\n\n{fragment}"))
    }
}

impl fmt::Display for Fragment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fate = self.fate;
        if self.kind == FragmentKind::Skybox {
            return write!(
                f,
                "the skybox\n  {fate}: {}\n  colour {}",
                self.reason,
                triple(self.color)
            );
        }
        writeln!(
            f,
            "{} {} of {}, {} face, depth {:.6}",
            self.kind,
            self.triangle,
            owner(self.object),
            self.facing,
            self.depth
        )?;
        write!(f, "  {fate}: {}", self.reason)?;
        if let Some([a, b, c, d]) = self.plane {
            write!(
                f,
                "\n  plane {:.4}x {:+.4}y {:+.4}z {:+.4} = 0",
                a + 0.0,
                b + 0.0,
                c + 0.0,
                d + 0.0
            )?;
        }
        for (corner, at) in self.lighting.iter().enumerate() {
            let [x, y, z] = at.position;
            let place = if self.lighting.len() > 1 {
                format!("vertex {corner} ")
            } else {
                String::new()
            };
            write!(f, "\n  lit at {place}({x:.4}, {y:.4}, {z:.4}){at}")?;
        }
        if let Some(Toning { exposure, tone_map }) = self.toning {
            write!(f, "\n  exposure {exposure}, then tone map {tone_map}")?;
        }
        if matches!(self.fate, Fate::Kept | Fate::Blended) {
            write!(
                f,
                "\n  colour {}  opacity {:.3}",
                triple(self.color),
                self.opacity
            )?;
        }
        Ok(())
    }
}
