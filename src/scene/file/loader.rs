//! From inputs and overrides to a scene, reading each file once.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use toml::{Table, Value};

use super::overrides::Override;
use super::schema::{ObjectKeys, SceneKeys};
use super::tree::Tree;
use super::version::Version;
use crate::asset::model::{Model, Origin};
use crate::base::choice::{nearest, unknown};
use crate::base::error::{Error, Result};
use crate::base::input::read_input;
use crate::base::progress::Progress;
use crate::formats::arrays::MeshArrays;
use crate::formats::text;
use crate::geometry::options::ModelOptions;
use crate::geometry::shapes::Shape;
use crate::material::environment::EnvironmentMap;
use crate::material::texture::Texture;
use crate::scene::Scene;
use crate::scene::environment::Environment;
use crate::scene::object::Object;

pub(crate) fn is_scene_file(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

/// The inputs and the keys of a scene, from which it can be loaded many times. Each file is read
/// once, and a clone shares what has been read.
///
/// ```
/// use lambent::{Loader, Override};
///
/// let mut loader = Loader::new();
/// loader.add_input("teapot")?;
/// let plain = loader.load()?;
/// loader.set(&Override::new("render.ground", "true"))?;
/// let grounded = loader.load()?;
/// assert!(grounded.render.shadows && grounded.objects[0].model == plain.objects[0].model);
/// # Ok::<(), lambent::Error>(())
/// ```
#[derive(Clone)]
pub struct Loader {
    pub(super) tree: Tree,
    /// For inputs that hold no scene file.
    bare_version: Version,
    /// For a scene that states none.
    size: Option<[u32; 2]>,
    /// The objects that were given as inputs, by index. A path need not be valid TOML text.
    inputs: HashMap<usize, Input>,
    models: HashMap<String, Model>,
    textures: HashMap<PathBuf, Texture>,
    environments: HashMap<PathBuf, Environment>,
    pub(super) progress: Progress,
}

#[derive(Clone)]
enum Input {
    Named(Origin),
    Arrays(Arc<MeshArrays>),
}

impl Input {
    /// The same for inputs that give the same model.
    fn identity(&self) -> String {
        match self {
            Self::Named(origin) => format!("{origin:?}"),
            Self::Arrays(arrays) => format!("{:p}", Arc::as_ptr(arrays)),
        }
    }

    fn load(&self, options: &ModelOptions, progress: &Progress) -> Result<Model> {
        match self {
            Self::Named(origin) => origin.load(options, progress),
            Self::Arrays(arrays) => Model::from_arrays(MeshArrays::clone(arrays), options),
        }
    }
}

impl Default for Loader {
    fn default() -> Self {
        Self::new()
    }
}

impl std::fmt::Debug for Loader {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Loader({} objects)", self.tree.count("object"))
    }
}

impl Loader {
    /// With no input. As on the command line, the first scene file's version gives the defaults,
    /// and with none they are the newest.
    pub fn new() -> Self {
        Self::of_version(Version::NEWEST)
    }

    pub(super) fn of_version(bare_version: Version) -> Self {
        Self {
            tree: Tree::default(),
            bare_version,
            size: None,
            inputs: HashMap::new(),
            models: HashMap::new(),
            textures: HashMap::new(),
            environments: HashMap::new(),
            progress: Progress::default(),
        }
    }

    /// Adds a mesh file, a `.toml` scene file, or the built-in shape of that name. Returns the
    /// indices of its objects.
    pub fn add_input(&mut self, input: impl AsRef<Path>) -> Result<Range<usize>> {
        let first = self.tree.count("object");
        self.add_path(input.as_ref())?;
        Ok(first..self.tree.count("object"))
    }

    /// Adds an object, and returns its index. Objects that share their arrays share their model.
    pub fn add_arrays(&mut self, arrays: Arc<MeshArrays>) -> usize {
        self.add_object(Input::Arrays(arrays))
    }

    /// Sets a key. Most faults in it show only when the scene is loaded. An object's key reaches the
    /// objects that are there, or starts one if there is none, so add the inputs first.
    pub fn set(&mut self, assignment: &Override) -> Result<()> {
        assignment.apply(&mut self.tree)
    }

    /// Sets the key of a map, such as `object.0.material.texture`, to a texture in memory.
    pub fn set_texture(&mut self, key: &str, texture: Texture) -> Result<()> {
        let name = format!("<texture {}>", self.textures.len());
        self.textures.insert(name.clone().into(), texture);
        self.set(&Override::new(key, name))
    }

    /// Sets `render.environment` to a map in memory.
    pub fn set_environment(&mut self, map: EnvironmentMap) -> Result<()> {
        let name = format!("<environment {}>", self.environments.len());
        self.environments
            .insert(name.clone().into(), Environment::Map(map));
        self.set(&Override::new("render.environment", name))
    }

    /// Sets the size of a scene that states none.
    pub fn set_default_size(&mut self, size: [u32; 2]) {
        self.size = Some(size);
    }

    /// The scene as it now stands. With no object, it is the teapot.
    pub fn load(&mut self) -> Result<Scene> {
        // The teapot must not stay beside later inputs.
        let empty = (self.tree.count("object") == 0).then(|| self.tree.clone());
        let scene = self.finish(&[]);
        if let Some(tree) = empty {
            self.tree = tree;
        }
        scene
    }

    fn add_object(&mut self, input: Input) -> usize {
        let index = self.tree.push("object", Value::Table(Table::new()));
        self.inputs.insert(index, input);
        index
    }

    pub(super) fn open(
        &mut self,
        inputs: &[impl AsRef<Path>],
        overrides: &[Override],
    ) -> Result<Scene> {
        self.tree = Tree::default();
        self.inputs.clear();
        inputs
            .iter()
            .try_for_each(|input| self.add_path(input.as_ref()))?;
        self.finish(overrides)
    }

    fn add_path(&mut self, input: &Path) -> Result<()> {
        if is_scene_file(input) {
            return self
                .tree
                .add_file(input, &text::decode(&read_input(input)?));
        }
        let word = input.to_string_lossy();
        let origin = match word.parse() {
            Ok(shape) if !input.is_file() => Origin::Shape(shape),
            _ => Origin::File(input.to_owned()),
        };
        let shapes: Vec<&str> = Shape::ALL.iter().map(|shape| shape.name()).collect();
        if origin == Origin::File(input.to_owned())
            && input.symlink_metadata().is_err()
            && word.chars().all(char::is_alphabetic)
        {
            let hint = nearest(&word, &shapes)
                .map_or(String::new(), |shape| format!(" (did you mean `{shape}`?)"));
            return Err(Error::input(
                input,
                format!(
                    "no such file or shape{hint}; the shapes are {}",
                    shapes.join(", ")
                ),
            ));
        }
        self.add_object(Input::Named(origin));
        Ok(())
    }

    pub(super) fn finish(&mut self, overrides: &[Override]) -> Result<Scene> {
        if self.tree.count("object") == 0 {
            self.tree.push("object", Value::Table(Table::new()));
        }
        overrides
            .iter()
            .try_for_each(|assignment| assignment.apply(&mut self.tree))?;
        self.build().map_err(|error| self.tree.locate(error))
    }

    fn build(&mut self) -> Result<Scene> {
        let mut table = self.tree.table.clone();
        let stated = table.get("version").map(Version::of).transpose()?;
        let lighting = table
            .get("render")
            .and_then(|render| render.get("lighting"));
        let has_old_lighting = stated == Some(Version::One) && lighting.is_none();
        stated.unwrap_or(self.bare_version).fill_in(&mut table);
        if let Some((Value::Table(render), size)) = table.get_mut("render").zip(self.size) {
            render.entry("size").or_insert(size.to_vec().into());
        }
        fill_in(&mut table);
        let states = |key: &str| table.get("camera").is_some_and(|it| it.get(key).is_some());
        let states_up = states("up");
        // Saving in version 1 wrote the default azimuth too.
        let states_azimuth = states("azimuth") && stated != Some(Version::One);
        // These two are settled after the rest: one reads a file, and the other needs the models.
        let is_path = |word: &str| Environment::named(word).is_none();
        let environment = take_word(&mut table, ["render", "environment"], is_path);
        let camera = take_word(&mut table, ["camera", "from_file"], |_| true);
        let keys: SceneKeys =
            serde_path_to_error::deserialize(Value::Table(table)).map_err(describe)?;
        let mut scene = Scene {
            render: keys.render,
            camera: keys.camera,
            lights: keys.light,
            objects: Vec::new(),
            has_old_lighting,
        };
        if states_azimuth && scene.camera.is_square_from_pole() {
            // The same angle, and not the default.
            scene.camera.azimuth += 360.0;
        }
        // Before the models too, so that a wrong key does not wait for a large file.
        scene.validate_keys()?;
        if let Some(path) = environment {
            scene.render.environment = self.environment(&path)?;
        }
        for (index, keys) in keys.object.into_iter().enumerate() {
            let object = self
                .object(index, keys)
                .map_err(|error| error.within(format_args!("object.{index}")))?;
            scene.objects.push(object);
        }
        if !states_up {
            scene.stand_upright();
        }
        if let Some(name) = camera {
            scene.camera.from_file = Some(scene.file_camera_named(&name)?);
        }
        scene.validate()?;
        Ok(scene)
    }

    fn environment(&mut self, word: &str) -> Result<Environment> {
        const KEY: &str = "render.environment";
        let path = self.tree.resolve(KEY, Path::new(word));
        if !path.exists() && word.chars().all(char::is_alphabetic) {
            let words = Environment::NAMED.map(|(name, _)| name);
            let message = format!(
                "{}, or an .hdr or .exr file",
                unknown("value", word, &words)
            );
            return Err(Error::invalid(KEY, message));
        }
        if !self.environments.contains_key(&path) {
            let environment = Environment::open(&path).map_err(|error| blame(KEY, error))?;
            self.environments.insert(path.clone(), environment);
        }
        Ok(self.environments[&path].clone())
    }

    fn object(&mut self, index: usize, keys: ObjectKeys) -> Result<Object> {
        let options = ModelOptions {
            normals: keys.normals.unwrap_or_default(),
            crease: keys.crease,
            front_face: keys.front_face.unwrap_or_default(),
            tessellation: keys.tessellation,
            faces: keys.faces.unwrap_or_default(),
        };
        let mesh = keys
            .mesh
            .map(|path| Origin::File(self.tree.resolve(&format!("object.{index}.mesh"), &path)));
        let is_named = mesh.is_some();
        let bounds = keys
            .bounds
            .map_or([[-2.0; 3], [2.0; 3]], |bounds| [bounds.min, bounds.max]);
        let implicit = keys
            .implicit
            .map(|formula| Origin::Implicit(formula, bounds));
        let range = keys.range.unwrap_or([[0.0, 1.0]; 2]);
        let parametric = keys
            .parametric
            .map(|formulas| Origin::Parametric(formulas.map(|formula| formula.0), range));
        let origins = [mesh, keys.shape.map(Origin::Shape), implicit, parametric];
        let named = origins.into_iter().flatten().map(Input::Named);
        let mut inputs = self.inputs.get(&index).cloned().into_iter().chain(named);
        let input = inputs
            .next()
            .unwrap_or(Input::Named(Origin::Shape(Shape::Teapot)));
        if inputs.next().is_some() {
            return Err(Error::invalid(
                "mesh",
                "an object has just one of `mesh`, `shape`, `implicit` and `parametric`",
            ));
        }
        let identity = format!("{} {options:?}", input.identity());
        let model = match self.models.get(&identity) {
            Some(model) => model.clone(),
            None => {
                input
                    .load(&options, &self.progress)
                    .map_err(|error| match (&input, error) {
                        (_, error) if is_named => blame("mesh", error),
                        // They have no path to tell them apart.
                        (Input::Arrays(_), Error::Input { message, .. }) => {
                            Error::input(Path::new(&format!("arrays of object {index}")), message)
                        }
                        (_, error) => error,
                    })?
            }
        };
        self.models.insert(identity, model.clone());
        Ok(Object {
            model,
            scale: keys.scale.unwrap_or([1.0; 3]),
            rotate: keys.rotate.unwrap_or_default(),
            translate: keys.translate.unwrap_or_default(),
            matrix: keys.matrix,
            hide: keys.hide,
            material: keys
                .material
                .unwrap_or_default()
                .load(|key, path| self.texture(index, key, path))?,
        })
    }

    fn texture(&mut self, index: usize, key: &str, path: &Path) -> Result<Texture> {
        let key = format!("material.{key}");
        let path = self.tree.resolve(&format!("object.{index}.{key}"), path);
        if !self.textures.contains_key(&path) {
            self.textures.insert(
                path.clone(),
                Texture::open(&path).map_err(|error| blame(&key, error))?,
            );
        }
        Ok(self.textures[&path].clone())
    }
}

/// A file that cannot be opened is the fault of the key that names it.
fn blame(key: &str, error: Error) -> Error {
    if matches!(error, Error::Io { .. }) {
        Error::invalid(key, error.to_string())
    } else {
        error
    }
}

/// Removes the string at `key` of the table `name`, if it is `wanted`.
fn take_word(
    table: &mut Table,
    [name, key]: [&str; 2],
    wanted: impl Fn(&str) -> bool,
) -> Option<String> {
    let inner = table.get_mut(name)?.as_table_mut()?;
    let word = inner
        .get(key)?
        .as_str()
        .filter(|word| wanted(word))?
        .to_owned();
    inner.remove(key);
    Some(word)
}

/// Fills in the defaults that depend on other keys, and spells out `material = "brass"`.
fn fill_in(table: &mut Table) {
    if let Some(Value::Table(render)) = table.get_mut("render")
        && let Some(&Value::Boolean(ground)) = render.get("ground")
    {
        render.entry("shadows").or_insert(ground.into());
    }
    for light in tables(table, "light") {
        let has = |key: &str| light.contains_key(key);
        let kind = match (has("position"), has("direction")) {
            _ if has("cone") || has("inner_cone") || has("exponent") || has("flaps") => "spot",
            (true, true) => "spot",
            (true, false) => "point",
            (false, true) => "directional",
            (false, false) => "head",
        };
        light.entry("type").or_insert(kind.into());
    }
    for object in tables(table, "object") {
        if let Some(material) = object
            .get_mut("material")
            .filter(|material| material.is_str())
        {
            *material = Value::Table(Table::from_iter([("preset".to_owned(), material.clone())]));
        }
    }
}

fn tables<'a>(table: &'a mut Table, list: &str) -> impl Iterator<Item = &'a mut Table> {
    table
        .get_mut(list)
        .and_then(Value::as_array_mut)
        .into_iter()
        .flatten()
        .filter_map(Value::as_table_mut)
}

/// Words serde's error for people, under its dotted key.
fn describe(error: serde_path_to_error::Error<toml::de::Error>) -> Error {
    let key = error.path().to_string().replace('[', ".").replace(']', "");
    let message = error.inner().message();
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    if let (true, [word, allowed @ ..]) = (message.starts_with("unknown field"), &quoted[..]) {
        return Error::invalid(key, unknown("key", word, allowed));
    }
    let plain = [
        ("f64", "a number"),
        ("f32", "a number"),
        ("u32", "a whole number"),
        ("i64", "a whole number"),
        ("usize", "a name or an index"),
    ];
    let plain = plain.into_iter().chain([("a boolean", "true or false")]);
    let reword = |text: String, (rust, words): (&str, &str)| {
        text.replace(&format!("expected {rust}"), &format!("expected {words}"))
    };
    Error::invalid(key, plain.fold(message.to_owned(), reword))
}
