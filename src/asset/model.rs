//! A model: meshes, where they stand, and their materials.

use std::collections::HashMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::checks::{check_something_shows, warn_of_unmapped};
use super::cuts::Cuts;
use super::graph::{SceneGraph, SoupInstance, place_cameras, placed_lights};
use super::moment::Moment;
use super::motion::Motion;
use super::node::Node;
use super::rest::RestPoses;
use super::{decals, strays};
use crate::base::error::{Error, Result, Warning};
use crate::base::progress::Progress;
use crate::formats;
use crate::formats::arrays::MeshArrays;
use crate::formats::conventions::Conventions;
use crate::formats::document::{Document, FileCamera, FileLight};
use crate::formats::source::{References, Source};
use crate::formats::tree::{FileNode, Tree};
use crate::geometry::bounds::Bounds;
use crate::geometry::bulk::Bulk;
use crate::geometry::mesh::Mesh;
use crate::geometry::options::{Faces, ModelOptions};
use crate::geometry::orientation::Winding;
use crate::geometry::shapes::Shape;
use crate::geometry::soup::Soup;
use crate::geometry::{bezier, implicit, parametric};
use crate::material::file_material::FileMaterial;

/// Geometry with its own materials, ready to draw. Cloning shares it, and a renderer uploads it
/// once.
#[derive(Clone)]
pub struct Model(pub(crate) Arc<ModelData>);

/// Its nodes, cameras, lights and bounds are those of one moment: at rest, unless it came from
/// [`Model::at`].
#[derive(Clone)]
pub(crate) struct ModelData {
    pub(crate) nodes: Vec<Node>,
    /// Those that the clip has hidden for now. They still count for what is `auto`.
    pub(crate) unseen: Vec<Arc<Mesh>>,
    pub(super) graph: Arc<SceneGraph>,
    /// For each clip, filled when it is first needed.
    pub(super) motions: Arc<[OnceLock<Arc<Motion>>]>,
    /// What a camera is to be fitted to in place of the nodes. `bounds` is then its own.
    pub(crate) motion: Option<Arc<Motion>>,
    /// Shared with the model at every time.
    pub(crate) cuts: Arc<Cuts>,
    pub(crate) materials: Vec<FileMaterial>,
    pub(crate) default_material: FileMaterial,
    pub(crate) variants: Vec<String>,
    pub(crate) cameras: Vec<FileCamera>,
    pub(crate) lights: Vec<FileLight>,
    /// With those that are hidden.
    pub(crate) all_lights: Vec<FileLight>,
    pub(crate) bounds: Bounds,
    /// Only if a few vertices lie far from it.
    pub(crate) bulk: Option<Bulk>,
    pub(crate) points: usize,
    pub(crate) is_closed: bool,
    pub(crate) winding: Winding,
    pub(crate) has_computed_normals: bool,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) conventions: Conventions,
    pub(crate) origin: Origin,
    pub(crate) options: ModelOptions,
    pub(crate) references: References,
}

/// What a model was made from, so that a scene can be written out again.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Origin {
    File(PathBuf),
    Shape(Shape),
    Implicit(String, [[f64; 3]; 2]),
    Parametric([String; 3], [[f64; 2]; 2]),
    Memory,
}

impl Origin {
    pub(crate) fn load(&self, options: &ModelOptions, progress: &Progress) -> Result<Model> {
        match self {
            Self::File(path) => Model::read(path, options, progress.clone()),
            Self::Shape(shape) => Model::shape(*shape, options),
            Self::Implicit(formula, [min, max]) => Model::implicit(formula, *min, *max, options),
            Self::Parametric(formulas, [u, v]) => {
                Model::parametric(formulas.each_ref().map(String::as_str), *u, *v, options)
            }
            Self::Memory => Err(Error::invalid("mesh", "a model made in memory has no file")),
        }
    }
}

impl Model {
    /// Reads a mesh file, whose format is told by its content. The path `-` is standard input.
    pub fn open(path: impl AsRef<Path>, options: &ModelOptions) -> Result<Self> {
        Self::read(path.as_ref(), options, Progress::default())
    }

    fn read(path: &Path, options: &ModelOptions, progress: Progress) -> Result<Self> {
        options.validate()?;
        progress.set(0.0);
        let mut source = Source::new(path);
        source.progress = progress;
        let document = formats::open(path, &mut source)?;
        source.progress.set(Progress::ASSEMBLING);
        Self::new(document, Origin::File(path.to_owned()), options, source)
    }

    /// Reads a mesh file that is already in memory. Errors name `path`, and references are looked
    /// for beside it.
    pub fn from_bytes(
        bytes: &[u8],
        path: impl AsRef<Path>,
        options: &ModelOptions,
    ) -> Result<Self> {
        options.validate()?;
        let mut source = Source::new(path.as_ref());
        Self::new(
            formats::read(bytes, &mut source)?,
            Origin::Memory,
            options,
            source,
        )
    }

    /// Tessellates a built-in shape.
    pub fn shape(shape: Shape, options: &ModelOptions) -> Result<Self> {
        options.validate()?;
        Self::new(
            shape.soup(options.tessellation).into(),
            Origin::Shape(shape),
            options,
            Source::new(shape.name()),
        )
    }

    /// Tessellates the surface where `formula`, a function of x, y and z, is zero within the box
    /// from `min` to `max`. Negative is inside.
    pub fn implicit(
        formula: &str,
        min: [f64; 3],
        max: [f64; 3],
        options: &ModelOptions,
    ) -> Result<Self> {
        options.validate()?;
        let soup = implicit::tessellate(formula, [min, max], options.tessellation)?;
        Self::new(
            soup.into(),
            Origin::Implicit(formula.to_owned(), [min, max]),
            options,
            Source::new("implicit"),
        )
    }

    /// Tessellates the surface whose x, y and z are `formulas` of u and v, over their two
    /// intervals.
    pub fn parametric(
        formulas: [&str; 3],
        u: [f64; 2],
        v: [f64; 2],
        options: &ModelOptions,
    ) -> Result<Self> {
        options.validate()?;
        let formulas = formulas.map(str::to_owned);
        let soup = parametric::tessellate(&formulas, [u, v], options.tessellation)?;
        Self::new(
            soup.into(),
            Origin::Parametric(formulas, [u, v]),
            options,
            Source::new("parametric"),
        )
    }

    /// Makes a model from arrays.
    ///
    /// ```
    /// use lambent::{Backend, MeshArrays, Model, Renderer, Scene};
    ///
    /// let mut arrays = MeshArrays::new([[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]], [[0, 1, 2]]);
    /// arrays.colors = vec![[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    /// let scene = Scene::from(Model::from_arrays(arrays, &Default::default())?);
    /// let picture = Renderer::new(Backend::Cpu)?.render(&scene)?;
    /// assert_ne!(picture.pixel(400, 350), picture.pixel(0, 0));
    /// # Ok::<(), lambent::Error>(())
    /// ```
    pub fn from_arrays(arrays: MeshArrays, options: &ModelOptions) -> Result<Self> {
        options.validate()?;
        Self::new(
            arrays.into_document()?,
            Origin::Memory,
            options,
            Source::new("arrays"),
        )
    }

    pub(crate) fn from_document(document: Document, options: &ModelOptions) -> Result<Self> {
        Self::new(document, Origin::Memory, options, Source::new("document"))
    }

    /// What was assumed or repaired while the model was read.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    pub(crate) fn tree(&self) -> &Tree {
        &self.0.graph.tree
    }

    fn new(
        mut document: Document,
        origin: Origin,
        options: &ModelOptions,
        mut source: Source,
    ) -> Result<Self> {
        if !document.patches.is_empty() {
            let level = options.tessellation.unwrap_or(bezier::DEFAULT_LEVEL);
            source.check_count(
                2 * document.patches.len() * (level * level) as usize,
                "triangles",
                None,
            )?;
            document = bezier::tessellate(&document.patches, level).into();
        }
        let primitives = |soup: &Soup| {
            let strokes: usize = soup
                .strokes
                .iter()
                .map(|s| s.indices.len() / s.topology.arity())
                .sum();
            soup.corners.len().saturating_sub(2 * soup.face_count()) + strokes
        };
        let of_node =
            |node: &FileNode| Some(node.copies().len() * primitives(&document.soups[node.soup?]));
        let total = document.tree.nodes.iter().filter_map(of_node).sum();
        source.check_count(total, "triangles", None)?;

        let mut settled = document.conventions.settle(*options);
        // A formula may well cover itself, or have one side.
        if !matches!(origin, Origin::File(_) | Origin::Memory) {
            settled.faces = Faces::AsGiven;
        }
        let mut graph = SceneGraph {
            decals: HashMap::new(),
            rest_poses: RestPoses::new(&document.tree, document.soups, &settled, &mut source),
            tree: document.tree,
        };
        let rest = Moment::new(&graph.tree, None);
        let mut instances = graph.instances(&rest);
        let all = instances.len();
        instances.retain(SoupInstance::is_usable);
        let message = "a node whose transform is not finite was dropped";
        source.warn_times(None, message, all - instances.len());
        let is_lost = |light: &&FileLight| !rest.nodes[light.node].model_from_node.is_finite();
        let message = "a light whose transform is not finite was left out";
        source.warn_times(
            None,
            message,
            document.lights.iter().filter(is_lost).count(),
        );
        let mut nodes = graph.nodes(&rest, &instances);
        check_something_shows(&graph, &nodes, &source)?;
        let bounds = graph.bounds(&instances, &nodes);
        let bulk = strays::bulk(&nodes, bounds);
        if settled.faces == Faces::Mended {
            let measure = bulk.map_or(bounds, |bulk| bulk.bounds);
            graph.decals = decals::find(graph.sheets(&instances), measure, &mut source);
        }
        if !graph.decals.is_empty() {
            nodes = graph.nodes(&rest, &instances);
        }
        warn_of_unmapped(&graph, &document.materials, &mut source);
        place_cameras(&mut document.cameras, &rest);

        let has_computed_normals = graph.assemblies().any(|it| it.has_computed_normals);
        let surfaces = Vec::from_iter(graph.assemblies().filter_map(|it| it.surface));
        let winding = surfaces
            .iter()
            .map(|surface| surface.1)
            .reduce(|a, b| if a == b { a } else { Winding::Mixed });
        Ok(Self(Arc::new(ModelData {
            bounds,
            bulk,
            points: graph.points(&instances),
            nodes,
            motions: graph.tree.clips.iter().map(|_| OnceLock::new()).collect(),
            motion: None,
            cuts: Arc::default(),
            unseen: Vec::new(),
            materials: document.materials,
            default_material: document.default_material,
            variants: document.variants,
            cameras: document.cameras,
            lights: placed_lights(&document.lights, &rest),
            all_lights: document.lights,
            is_closed: !surfaces.is_empty() && surfaces.iter().all(|surface| surface.0),
            winding: winding.unwrap_or(Winding::Ccw),
            has_computed_normals,
            references: source.references(),
            warnings: source.warnings,
            conventions: document.conventions,
            origin,
            options: *options,
            graph: Arc::new(graph),
        })))
    }
}

/// Models are equal if one is a clone of the other.
impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Model({:?})", self.0.origin)
    }
}
