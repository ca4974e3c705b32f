//! Judging a picture of a scene: every pixel is equal to the reference's, explained, or wrong.

mod allowed;
pub(crate) mod blank;
pub(crate) mod case;
pub(crate) mod class;
mod diagnosis;
pub(crate) mod golden;
mod judge;
pub(crate) mod junit;
pub(crate) mod mistakes;
mod physical_trace;
pub(crate) mod probe;
pub(crate) mod report;
pub(crate) mod suite;
pub(crate) mod trace;
mod variation;

use std::fmt;
use std::sync::OnceLock;

use rayon::prelude::*;
use serde::Serialize;

pub(crate) use self::allowed::conventions::Author;
use self::allowed::conventions::Conventions;
use self::class::{Class, gap};
use self::judge::Judge;
use self::mistakes::Mistake;
use crate::base::decode::Channels;
use crate::base::error::{Error, Result, require};
use crate::base::stopwatch::Stopwatch;
use crate::cpu::Cpu;
use crate::cpu::hooks::Reference;
use crate::cpu::shading::Shader;
use crate::frame::Frame;
use crate::gpu::adapter::Adapter;
use crate::image::Image;
use crate::renderer::Renderer;
use crate::scene::Scene;

/// The verdict on a picture.
///
/// ```
/// use lambent::{Backend, Comparison, Renderer, Scene};
///
/// let scene = Scene::load("torus")?;
/// let picture = Renderer::new(Backend::Auto)?.render(&scene)?;
/// let comparison = Comparison::new(&scene, &picture)?;
/// assert!(comparison.passed(), "{comparison}");
/// # Ok::<(), lambent::Error>(())
/// ```
#[derive(Clone)]
pub struct Comparison {
    pub(crate) expected: Image,
    pub(crate) actual: Image,
    pub(crate) classes: Vec<Class>,
    /// Those under which `actual` was judged.
    conventions: Conventions,
    /// The scene, if `expected` is the reference's picture of it.
    scene: Option<Scene>,
    /// Looked for only when it is asked for, since that draws the scene many times.
    mistake: OnceLock<Option<Mistake>>,
}

/// A comparison's figures, as `--json` prints them.
#[derive(Serialize)]
pub(crate) struct Summary {
    passed: bool,
    size: [u32; 2],
    equal: usize,
    explained: usize,
    wrong: usize,
    explained_by: std::collections::BTreeMap<&'static str, usize>,
    largest_difference: u8,
    first_wrong: Option<[u32; 2]>,
    mistake: Option<Mistake>,
    conventions: Vec<&'static str>,
}

const EXPLAINED: [Class; 4] = [
    Class::Edge,
    Class::DepthTie,
    Class::LightEdge,
    Class::Texture,
];

impl Comparison {
    /// Judges `picture`, from any renderer, against the CPU reference's picture of `scene`.
    ///
    /// One from a file with no alpha is judged on colour. If the scene's background is transparent,
    /// it may show the scene over the background's colour, or the scene's own picture without alpha.
    pub fn new(scene: &Scene, picture: &Image) -> Result<Self> {
        let judged = |scene: &Scene| Self::between(scene, None, picture, Author::Anyone);
        if picture.channels == Channels::Rgba || scene.render.background.alpha() == 1.0 {
            return judged(scene);
        }
        let mut opaque = scene.clone();
        opaque.render.background = opaque.render.background.with_alpha(1.0);
        let flattened = judged(&opaque)?;
        if flattened.passed() {
            return Ok(flattened);
        }
        let wrong = |comparison: &Self| comparison.count(Class::Wrong);
        Ok(std::cmp::min_by_key(flattened, judged(scene)?, wrong))
    }

    /// Judges Lambent's own picture from `adapter`, which has fewer freedoms than any renderer.
    pub(crate) fn of_adapter(
        scene: &Scene,
        picture: &Image,
        adapter: Option<&Adapter>,
    ) -> Result<Self> {
        let author = match adapter {
            Some(adapter) if adapter.is_opengl() => Author::OpenGlAdapter,
            _ => Author::Adapter,
        };
        Self::between(scene, None, picture, author)
    }

    /// With a `golden` picture, that is what is expected, and where the two differ both must be
    /// possible.
    pub(crate) fn between(
        scene: &Scene,
        golden: Option<&Image>,
        actual: &Image,
        author: Author,
    ) -> Result<Self> {
        let frame = Frame::new(scene)?;
        for [width, height] in golden.into_iter().chain([actual]).map(Image::size) {
            require(
                [width, height] == frame.size,
                "render.size",
                format_args!("the picture's size, {width}x{height}"),
            )?;
        }
        Ok(Cpu::new().with_shader(&frame, |cpu, shader| {
            let expected = golden.cloned().unwrap_or_else(|| {
                let mut reference = Image::default();
                cpu.draw(
                    &shader.pipeline(),
                    reference.reset(frame.size),
                    &mut Stopwatch::start(),
                );
                if actual.channels == Channels::Rgb && frame.background.w < 1.0 {
                    reference.drop_alpha();
                }
                reference
            });
            let suspects: Vec<&Image> = golden.into_iter().chain([actual]).collect();
            let (classes, conventions) =
                classify(cpu, shader, &expected, actual, &suspects, author);
            Self {
                classes,
                conventions,
                expected,
                actual: actual.clone(),
                scene: golden.is_none().then(|| scene.clone()),
                mistake: OnceLock::new(),
            }
        }))
    }

    /// Whether no pixel is wrong.
    pub fn passed(&self) -> bool {
        !self.classes.contains(&Class::Wrong)
    }

    /// The pixels of one class.
    pub fn count(&self, class: Class) -> usize {
        self.classes.iter().filter(|&&other| other == class).count()
    }

    /// The pixels that are neither equal nor wrong.
    pub fn explained(&self) -> usize {
        self.classes
            .iter()
            .filter(|class| EXPLAINED.contains(class))
            .count()
    }

    /// The class of one pixel; `None` outside the picture.
    pub fn class(&self, x: u32, y: u32) -> Option<Class> {
        self.actual
            .pixel(x, y)
            .map(|_| self.classes[(y * self.actual.width() + x) as usize])
    }

    /// The largest difference of any channel of any pixel, out of 255.
    pub fn largest_difference(&self) -> u8 {
        self.expected
            .pixels
            .iter()
            .zip(&self.actual.pixels)
            .map(|(&a, &b)| gap(a, b))
            .max()
            .unwrap_or(0)
    }

    /// A usual mistake that accounts for the wrong pixels, if one does.
    pub fn mistake(&self) -> Option<Mistake> {
        let scene = self.scene.as_ref().filter(|_| !self.passed())?;
        // Not within `get_or_init`: a pool thread that waits in there may take up a task that calls
        // this too.
        let found =
            self.mistake.get().copied().unwrap_or_else(|| {
                diagnosis::find(scene, &self.expected, &self.actual, &self.classes)
            });
        *self.mistake.get_or_init(|| found)
    }

    /// The picture that was expected.
    pub fn expected(&self) -> &Image {
        &self.expected
    }

    /// The classes as a picture: wrong pixels are red, explained ones blue or green, and equal ones
    /// a dim grey copy of what was expected.
    pub fn difference(&self) -> Image {
        let color = |(class, [r, g, b, alpha]): (&Class, &[u8; 4])| {
            let grey = (20
                + (u32::from(*r) + 2 * u32::from(*g) + u32::from(*b)) * u32::from(*alpha)
                    / (10 * 255)) as u8;
            class.color().unwrap_or([grey, grey, grey, 255])
        };
        Image::from_pixels(
            self.actual.size(),
            self.classes
                .iter()
                .zip(&self.expected.pixels)
                .map(color)
                .collect(),
        )
    }

    /// How a picture that passes departs from the reference's conventions: a word, and a line.
    pub(crate) fn conventions(&self) -> Vec<(&'static str, &'static str)> {
        match self.passed() {
            true => self.conventions.departures(),
            false => Vec::new(),
        }
    }

    pub(crate) fn first_wrong(&self) -> Option<[u32; 2]> {
        let at = self
            .classes
            .iter()
            .position(|&class| class == Class::Wrong)? as u32;
        Some([at % self.actual.width(), at / self.actual.width()])
    }

    pub(crate) fn summary(&self) -> Summary {
        Summary {
            passed: self.passed(),
            size: self.actual.size(),
            equal: self.count(Class::Equal),
            explained: self.explained(),
            wrong: self.count(Class::Wrong),
            explained_by: EXPLAINED
                .iter()
                .map(|&class| (class.name(), self.count(class)))
                .collect(),
            largest_difference: self.largest_difference(),
            first_wrong: self.first_wrong(),
            mistake: self.mistake(),
            conventions: self.conventions().iter().map(|&(word, _)| word).collect(),
        }
    }
}

impl Renderer {
    /// Draws `scene` on the adapter, and judges that picture. It fails if the CPU would draw it.
    pub fn compare(&mut self, scene: &Scene) -> Result<Comparison> {
        let Some(picture) = self.render_on_adapter(scene)? else {
            let why = format!(
                "the reference cannot be checked against itself, and there is only the {self}"
            );
            return Err(Error::NoAdapter(why));
        };
        Comparison::of_adapter(scene, &picture, self.adapter())
    }
}

/// Where `expected` and `actual` differ, each of `suspects` must have a possible colour. The
/// conventions are the last one's.
fn classify(
    cpu: &mut Cpu,
    shader: &Shader<'_, Reference>,
    expected: &Image,
    actual: &Image,
    suspects: &[&Image],
    author: Author,
) -> (Vec<Class>, Conventions) {
    let mut classes = vec![Class::Equal; expected.pixels.len()];
    let mut conventions = Conventions::default();
    let differing: Vec<usize> = (0..classes.len())
        .into_par_iter()
        .filter(|&at| gap(expected.pixels[at], actual.pixels[at]) > 1)
        .collect();
    if differing.is_empty() {
        return (classes, conventions);
    }
    let judge = Judge::new(cpu, shader, &differing);
    for suspect in suspects {
        let verdicts;
        (verdicts, conventions) = judge.judge(suspect, author);
        for (&at, class) in differing.iter().zip(verdicts) {
            if classes[at] != Class::Wrong {
                classes[at] = class;
            }
        }
    }
    (classes, conventions)
}

/// As the figures of `lambent compare --json`.
impl Serialize for Comparison {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.summary().serialize(serializer)
    }
}

/// The counts in one line, with the likely mistake if there is one.
impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Summary {
            equal,
            explained,
            wrong,
            largest_difference,
            first_wrong,
            ..
        } = self.summary();
        write!(f, "{equal} equal, {explained} explained, {wrong} wrong")?;
        if let Some([x, y]) = first_wrong {
            write!(f, " (the first at {x},{y})")?;
        }
        write!(f, "; largest difference {largest_difference}")?;
        self.mistake().map_or(Ok(()), |mistake| {
            write!(f, "; likely cause: {}", mistake.explanation())
        })
    }
}

impl fmt::Debug for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Comparison({self})")
    }
}
