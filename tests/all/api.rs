//! The library's public interface, as released. A line that stops compiling is a broken promise:
//! add to this file, and never change or remove.
#![allow(
    dead_code,
    clippy::type_complexity,
    reason = "most of this file only has to compile"
)]

use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};

use lambent::*;

type Point = [f64; 3];
type Made<T> = Result<T, Error>;

fn is_shared<T: Send + Sync + Clone + Debug>() {}
fn is_data<T: Send + Sync + Clone + Debug + PartialEq + Default>() {}
fn is_shown<T: Send + Display + Debug>() {}

const _FUNCTIONS: fn(&'static Path) = |path| {
    let _: fn(f32, f32, f32) -> Color = Color::rgb;
    let _: fn(f32) -> Color = Color::grey;
    let _: fn(u8, u8, u8) -> Color = Color::bytes;
    let _: fn(Color, f32) -> Color = Color::with_alpha;
    let _: fn([f32; 3]) -> Color = Color::from;
    let _: fn(Preset) -> Material = Material::from;
    let _: fn(PathBuf) -> Made<Texture> = Texture::open;
    let _: fn(u32, u32, &[u8]) -> Made<Texture> = Texture::from_rgba;
    let _: fn(Vec<Point>, Vec<[u32; 3]>) -> MeshArrays = MeshArrays::new;
    let _: fn(PathBuf, &ModelOptions) -> Made<Model> = Model::open;
    let _: fn(&[u8], PathBuf, &ModelOptions) -> Made<Model> = Model::from_bytes;
    let _: fn(Shape, &ModelOptions) -> Made<Model> = Model::shape;
    let _: fn(&str, Point, Point, &ModelOptions) -> Made<Model> = Model::implicit;
    let _: fn([&str; 3], [f64; 2], [f64; 2], &ModelOptions) -> Made<Model> = Model::parametric;
    let _: fn(MeshArrays, &ModelOptions) -> Made<Model> = Model::from_arrays;
    let _: fn(&Model) -> &[Warning] = Model::warnings;
    let _: fn(&Model) -> Info = Model::info;
    let _: fn(Point, Point, Point) -> Option<Plane> = Plane::through;
    let _: fn(&Plane) -> [f64; 4] = Plane::coefficients;
    let _: fn(&Plane) -> Point = Plane::normal;
    let _: fn(&Plane, Point) -> f64 = Plane::distance;
    let _: fn(&Plane, Point) -> Side = Plane::side;
    let _: fn(Point) -> Light = Light::point;
    let _: fn(Point) -> Light = Light::directional;
    let _: fn(Point, Point, f64) -> Light = Light::spot;
    let _: fn(Model) -> Object = Object::from;
    let _: fn(String, String) -> Override = Override::new;
    let _: fn(&str) -> Made<Override> = str::parse;
    let _: fn(Model) -> Scene = Scene::from;
    let _: fn(PathBuf) -> Made<Scene> = Scene::open;
    let _: fn(&[PathBuf], &[Override]) -> Made<Scene> = Scene::open_all;
    let _: fn(&str, PathBuf) -> Made<Scene> = Scene::from_toml;
    let _: fn(&Scene, PathBuf) -> Made<()> = Scene::save;
    let _: fn(&Scene) -> Info = Scene::info;
    let _: fn(&Scene) -> Vec<&Warning> = Scene::warnings;
    let _: fn(&Scene) -> Made<Camera> = Scene::fitted_camera;
    let _: fn(u32, u32, &[u8]) -> Made<Image> = Image::from_rgba;
    let _: fn(PathBuf) -> Made<Image> = Image::open;
    let _: [fn(&Image) -> u32; 2] = [Image::width, Image::height];
    let _: fn(&Image, u32, u32) -> Option<[u8; 4]> = Image::pixel;
    let _: fn(&Image) -> &[u8] = Image::rgba;
    let _: fn(&Image) -> Made<Vec<u8>> = Image::to_png;
    let _: fn(&Image, PathBuf) -> Made<()> = Image::save;
    let _: [fn(&DepthImage) -> u32; 2] = [DepthImage::width, DepthImage::height];
    let _: fn(&DepthImage) -> &[f32] = DepthImage::values;
    let _: fn(&DepthImage, PathBuf) -> Made<()> = DepthImage::save;
    let _: fn() -> Vec<Adapter> = Adapter::all;
    let _: fn(Backend) -> Made<Renderer> = Renderer::new;
    let _: fn(&str) -> Made<Renderer> = Renderer::with_adapter;
    let _: fn(&wgpu::Adapter, &wgpu::Device, &wgpu::Queue) -> Renderer = Renderer::with_device;
    let _: fn(&Renderer) -> Option<&Adapter> = Renderer::adapter;
    let _: fn(&mut Renderer, &Scene) -> Made<Image> = Renderer::render;
    let _: fn(&mut Renderer, &Scene) -> Made<DepthImage> = Renderer::render_depth;
    let _: fn(&mut Renderer, &Scene, &wgpu::Texture) -> Made<()> = Renderer::render_to_texture;
    let _: fn(&mut Renderer, &Scene, PathBuf) = Renderer::assert_golden;
    let _: fn(&Scene, &Image) -> Made<Comparison> = Comparison::new;
    let _: fn(&Comparison) -> bool = Comparison::passed;
    let _: fn(&Comparison, Class) -> usize = Comparison::count;
    let _: fn(&Comparison) -> usize = Comparison::explained;
    let _: fn(&Comparison, u32, u32) -> Option<Class> = Comparison::class;
    let _: fn(&Comparison) -> u8 = Comparison::largest_difference;
    let _: fn(&Comparison) -> Option<Mistake> = Comparison::mistake;
    let _: fn(&Comparison) -> &Image = Comparison::expected;
    let _: fn(&Comparison) -> Image = Comparison::difference;
    let _: fn(Mistake) -> &'static str = Mistake::explanation;
    let _ = (
        Scene::open(path),
        Scene::open("teapot"),
        Override::new("key", "value"),
    );
    let _ = [
        is_data::<Material>,
        is_data::<ModelOptions>,
        is_data::<Camera>,
        is_data::<Light>,
        is_data::<Settings>,
        is_data::<Scene>,
    ];
    let _ = [
        is_shared::<Model>,
        is_shared::<Object>,
        is_shared::<Texture>,
        is_shared::<Image>,
        is_shared::<Comparison>,
    ];
    let _ = [
        is_shown::<Error>,
        is_shown::<Warning>,
        is_shown::<Adapter>,
        is_shown::<Renderer>,
        is_shown::<Comparison>,
    ];
};

const _ERRORS: fn(Error) -> Box<dyn std::error::Error + Send + Sync> = |error| {
    match &error {
        Error::Io { path, source, .. } => _ = (path as &PathBuf, source as &std::io::Error),
        Error::Input {
            path, at, message, ..
        } => {
            _ = (
                path as &PathBuf,
                at as &Option<Location>,
                message as &String,
            )
        }
        Error::Invalid { key, message, .. } => _ = [key, message] as [&String; 2],
        Error::NoAdapter(why)
        | Error::Unsupported(why)
        | Error::Device(why)
        | Error::NoDisplay(why) => _ = why as &String,
        _ => {}
    }
    let _: [fn(usize) -> Location; 2] = [Location::Line, Location::Byte];
    let _ = (
        [Side::Inside, Side::On, Side::Outside],
        Flaps {
            min: [0f64; 3],
            max: [0f64; 3],
        },
    );
    error.into()
};

macro_rules! fields {
    ($($name:ty { $($field:ident: $type:ty),+ $(,)? })+) => {
        $(const _: fn(&$name) = |value| { $(let _: &$type = &value.$field;)+ };)+
    };
}

fields! {
    Warning {
        path: PathBuf, at: Option<Location>, message: String, count: usize
    }
    Material {
        preset: Option<Preset>, ambient: Option<Color>, diffuse: Option<Color>, specular: Option<Color>,
        shininess: Option<f32>, emission: Option<Color>, fresnel: Option<bool>, transparency: Option<f32>,
        ior: Option<f32>, thickness: Option<f32>, texture: Option<Texture>
    }
    Info {
        triangles: usize, vertices: usize, lines: usize, points: usize, area: f64, min: Point, max: Point,
        center: Point, size: Point, closed: bool, winding: Winding, materials: Vec<String>, repairs: Vec<String>,
        warnings: Vec<String>
    }
    MeshArrays {
        positions: Vec<Point>, triangles: Vec<[u32; 3]>, normals: Vec<[f32; 3]>, colors: Vec<[f32; 3]>,
        uvs: Vec<[f32; 2]>
    }
    ModelOptions {
        normals: Normals, crease: Option<f64>, front_face: FrontFace, tessellation: Option<u32>
    }
    Adapter {
        name: String, api: String, driver: String, software: bool
    }
    Camera {
        projection: Projection, eye: Option<Point>, target: Option<Point>, up: Point, azimuth: f64, elevation: f64,
        fov: f64, height: Option<f64>, near: Option<f64>, far: Option<f64>
    }
    Light {
        kind: LightKind, position: Option<Point>, direction: Option<Point>, space: Space, color: Color,
        intensity: f32, attenuation: Point, exponent: f32, cone: f64, flaps: Option<Flaps>, shadows: bool
    }
    Scene {
        render: Settings, camera: Camera, lights: Vec<Light>, objects: Vec<Object>
    }
    Object {
        model: Model, scale: Point, rotate: Point, translate: Point, material: Material
    }
    Settings {
        size: [u32; 2], shading: Shading, lighting: Lighting, style: Style, visibility: Visibility, cull: Cull,
        samples: u32, transfer: Transfer, background: Color, ambient: Color, shadows: bool, ground: bool, show: Show,
        overlays: Vec<Overlay>, line_color: Option<Color>, line_width: f32, point_size: f32
    }
}

macro_rules! words {
    ($($name:ident { $($variant:ident = $word:literal),+ })+) => {$($(
        assert_eq!($word.parse::<$name>(), Ok($name::$variant));
        assert_eq!([$name::$variant.name(), &$name::$variant.to_string()], [$word; 2]);
        assert!($name::ALL.contains(&$name::$variant));
    )+)+};
}

#[test]
fn every_released_word_keeps_its_meaning() {
    words! {
        Transfer { Srgb = "srgb", Linear = "linear" }
        Preset {
            Plastic = "plastic", Clay = "clay", Chalk = "chalk", Rubber = "rubber", Porcelain = "porcelain",
            Jade = "jade", Brass = "brass", Copper = "copper", Gold = "gold", Silver = "silver", Chrome = "chrome",
            Steel = "steel", Glass = "glass"
        }
        Winding { Ccw = "ccw", Cw = "cw", Mixed = "mixed" }
        Normals { File = "file", Angle = "angle", Area = "area", Uniform = "uniform" }
        FrontFace { Auto = "auto", Ccw = "ccw", Cw = "cw" }
        Shape {
            Teapot = "teapot", Sphere = "sphere", Box = "box", Cylinder = "cylinder", Cone = "cone", Torus = "torus",
            Plane = "plane"
        }
        Backend { Auto = "auto", Gpu = "gpu", Cpu = "cpu" }
        Projection { Perspective = "perspective", Orthographic = "orthographic", Identity = "identity" }
        LightKind { Point = "point", Directional = "directional", Spot = "spot", Head = "head" }
        Space { World = "world", Camera = "camera" }
        Shading { Flat = "flat", Gouraud = "gouraud", Phong = "phong" }
        Lighting { Unlit = "unlit", Ambient = "ambient", Lambert = "lambert", Phong = "phong", Blinn = "blinn" }
        Style { Solid = "solid", Wireframe = "wireframe", HiddenLine = "hidden-line", Edges = "edges" }
        Visibility { Auto = "auto", None = "none", ZBuffer = "zbuffer", ScanLine = "scanline", ABuffer = "abuffer" }
        Cull { Auto = "auto", Back = "back", Front = "front", None = "none" }
        Show { Color = "color", Depth = "depth", Normals = "normals" }
        Overlay { Axes = "axes", Bounds = "bounds", FaceNormals = "face-normals", VertexNormals = "vertex-normals" }
        Mistake {
            UpsideDown = "upside-down", Mirrored = "mirrored", RedAndBlue = "red-and-blue", HalfPixel = "half-pixel",
            Gamma = "gamma", ReversedCulling = "reversed-culling", NoDepthTest = "no-depth-test",
            PhongForBlinn = "phong-for-blinn", BlinnForPhong = "blinn-for-phong",
            GouraudForPhong = "gouraud-for-phong", PhongForGouraud = "phong-for-gouraud",
            NoPerspectiveCorrection = "no-perspective-correction",
            NormalsNotRenormalized = "normals-not-renormalized", NoMultisampling = "no-multisampling"
        }
        Class {
            Equal = "equal", Edge = "edge", DepthTie = "depth-tie", LightEdge = "light-edge", Texture = "texture",
            Wrong = "wrong"
        }
    }
}

macro_rules! traits {
    ($([$($bounds:tt)+]: $($type:ty),+;)+) => {$(
        const _: () = {
            fn has<T: $($bounds)+>() {}
            let _ = [$(has::<$type>),+];
        };
    )+};
}

traits! {
    [Copy + Debug + PartialEq]: Camera, Color, Flaps, Light, Location, ModelOptions, Plane, Side;
    [Clone + Debug + PartialEq]: Adapter, DepthImage, Image, Model, Object, Override, Texture, Warning;
    [Clone + Debug]: Info, MeshArrays;
    [Eq]: Adapter, Image, Location, Override, Side, Warning;
    [Default]: Image, MeshArrays;
    [serde::Serialize]: Adapter, Info;
    [serde::Serialize + serde::de::DeserializeOwned]: Camera, Color, Flaps, Light, Settings;
    [Copy + Debug + Display + Eq + std::hash::Hash + std::str::FromStr<Err = String> + TryFrom<String, Error = String>
        + serde::Serialize + serde::de::DeserializeOwned + Send + Sync + Unpin + std::panic::UnwindSafe
        + std::panic::RefUnwindSafe]:
        Backend, Class, Cull, FrontFace, LightKind, Lighting, Mistake, Normals, Overlay, Preset, Projection, Shading,
        Shape, Show, Space, Style, Transfer, Visibility, Winding;
    [Default]: FrontFace, Normals, Transfer;
    [std::error::Error]: Error;
    [Send + Sync + Unpin + 'static]: Error, Renderer;
    [Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + 'static]:
        Adapter, Camera, Color, Comparison, DepthImage, Flaps, Image, Info, Light, Location, Material, MeshArrays, Model,
        ModelOptions, Object, Override, Plane, Scene, Settings, Side, Texture, Warning;
}

fields! {
    Settings { filter: Filter }
}

#[test]
fn the_filters_keep_their_words() {
    words! {
        Filter {
            Auto = "auto", Nearest = "nearest", Bilinear = "bilinear", Trilinear = "trilinear",
            Anisotropic = "anisotropic"
        }
    }
    assert_eq!(Settings::default().filter, Filter::Trilinear);
}

const _: fn(PathBuf) -> Made<Scene> = Scene::load;

#[test]
fn the_later_mistakes_keep_their_words() {
    words! {
        Mistake {
            NoMipmaps = "no-mipmaps", FlippedV = "flipped-v", TextureNotDecoded = "texture-not-decoded",
            NoInverseTranspose = "no-inverse-transpose", PremultipliedAlpha = "premultiplied-alpha",
            HorizontalFov = "horizontal-fov"
        }
    }
}

fields! {
    Settings {
        environment: Environment, environment_intensity: f32, environment_rotation: f64, skybox: bool,
        tone_map: ToneMap, exposure: f32, maps: Maps, model_lights: bool, variant: Option<String>
    }
    Camera { from_file: Option<usize> }
    Light { inverse_square: bool, range: Option<f64>, inner_cone: Option<f64> }
    Material {
        base_color: Option<Color>, specular_color: Option<Color>, sheen_color: Option<Color>,
        attenuation_color: Option<Color>,
        metallic: Option<f32>, roughness: Option<f32>, specular_weight: Option<f32>, clearcoat: Option<f32>,
        clearcoat_roughness: Option<f32>, sheen_roughness: Option<f32>, transmission: Option<f32>,
        attenuation_distance: Option<f32>, anisotropy: Option<f32>, anisotropy_rotation: Option<f32>,
        iridescence: Option<f32>, iridescence_ior: Option<f32>, iridescence_thickness: Option<f32>,
        iridescence_thickness_min: Option<f32>, normal_scale: Option<f32>, clearcoat_normal_scale: Option<f32>,
        occlusion_strength: Option<f32>,
        alpha_map: Option<Texture>, normal_map: Option<Texture>, roughness_map: Option<Texture>,
        metallic_map: Option<Texture>, emission_map: Option<Texture>, transmission_map: Option<Texture>,
        occlusion_map: Option<Texture>, specular_map: Option<Texture>, clearcoat_map: Option<Texture>,
        clearcoat_roughness_map: Option<Texture>, clearcoat_normal_map: Option<Texture>,
        sheen_color_map: Option<Texture>, sheen_roughness_map: Option<Texture>,
        specular_weight_map: Option<Texture>, thickness_map: Option<Texture>, anisotropy_map: Option<Texture>,
        iridescence_map: Option<Texture>, iridescence_thickness_map: Option<Texture>
    }
}

const _: fn(PathBuf) -> Made<Environment> = Environment::open;
const _: fn(PathBuf) -> Made<EnvironmentMap> = EnvironmentMap::open;
const _: fn(u32, u32, &[f32]) -> Made<EnvironmentMap> = EnvironmentMap::from_rgb;
const _: fn(EnvironmentMap) -> Environment = Environment::Map;
const _: [Environment; 3] = [Environment::Auto, Environment::None, Environment::Studio];
const _: fn(&Scene) -> Vec<Warning> = Scene::omissions;

#[test]
fn physical_lighting_keeps_its_words_and_stays_out_of_the_defaults() {
    words! {
        Lighting { Pbr = "pbr", Auto = "auto" }
        ToneMap { Auto = "auto", None = "none", Neutral = "neutral", Aces = "aces" }
        Maps { Diffuse = "diffuse", All = "all" }
        Normals { Auto = "auto" }
        Show {
            BaseColor = "base-color", Alpha = "alpha", NormalMap = "normal-map", Roughness = "roughness",
            Metallic = "metallic", Emission = "emission", Transmission = "transmission", Occlusion = "occlusion",
            Specular = "specular", Clearcoat = "clearcoat", ClearcoatRoughness = "clearcoat-roughness",
            ClearcoatNormal = "clearcoat-normal", SheenColor = "sheen-color", SheenRoughness = "sheen-roughness",
            SpecularWeight = "specular-weight", Thickness = "thickness", Anisotropy = "anisotropy",
            Iridescence = "iridescence", IridescenceThickness = "iridescence-thickness"
        }
    }
    let old = Settings::default();
    assert_eq!(
        (old.lighting, old.tone_map, old.maps),
        (Lighting::Blinn, ToneMap::None, Maps::Diffuse)
    );
    assert_eq!(
        (old.environment, old.model_lights),
        (Environment::None, false)
    );
}

const _CLIPS: fn(Settings, Info, ClipInfo) = |settings, info, clip| {
    let _: Option<f64> = settings.time;
    let _: Option<ClipId> = settings.animation;
    let _: Fit = settings.fit;
    let _: Vec<ClipInfo> = info.clips;
    let _: Vec<String> = info.cameras;
    let _: Vec<String> = info.variants;
    let _: (String, f64) = (clip.name, clip.duration);
    let _: [fn(usize) -> ClipId; 2] = [ClipId::Index, ClipId::from];
    let _: fn(String) -> ClipId = ClipId::Name;
    let _: fn(&'static str) -> ClipId = ClipId::from;
    is_shared::<ClipInfo>();
    is_shown::<ClipId>();
};

#[test]
fn clips_keep_their_words_and_stay_out_of_the_defaults() {
    words! {
        Fit { Pose = "pose", Clip = "clip" }
    }
    let old = Settings::default();
    assert_eq!((old.time, old.animation, old.fit), (None, None, Fit::Pose));
}

const _CONVENTIONS: fn(Info) = |info| {
    let _: Option<Axis> = info.up;
    let _: Option<String> = info.unit;
    let _: Option<f64> = info.meters_per_unit;
};

#[test]
fn axes_keep_their_words() {
    words! {
        Axis { X = "x", Y = "y", Z = "z", NegativeX = "-x", NegativeY = "-y", NegativeZ = "-z" }
    }
}

fields! {
    Settings { framing: Framing, alpha_bleed: bool }
    ModelOptions { faces: Faces }
}

#[test]
fn repairs_keep_their_words_and_stay_out_of_the_defaults() {
    words! {
        Framing { All = "all", Bulk = "bulk" }
        Faces { AsGiven = "as-given", Mended = "mended" }
    }
    let old = Settings::default();
    assert_eq!((old.framing, old.alpha_bleed), (Framing::All, false));
    assert_eq!(ModelOptions::default().faces, Faces::AsGiven);
}

fields! {
    Object { hide: Vec<NodeId> }
}

const _NODES: fn() = || {
    let _ = [NodeId::Index(0), NodeId::Name(String::new())];
    let _: fn(usize) -> NodeId = NodeId::from;
    let _: fn(&'static str) -> NodeId = NodeId::from;
};

fields! {
    Settings { section: Option<Section> }
    Section { normal: Point, offset: Option<f64> }
}

const _SECTIONS: fn() = || {
    let _: fn(Point) -> Section = Section::new;
    let _: fn(Section, f64) -> Section = Section::at;
};

fields! {
    Camera { intrinsics: Option<[f64; 4]>, pose: Option<[[f64; 4]; 4]>, axes: Axes }
    Object { matrix: Option<[[f64; 4]; 4]> }
}

#[test]
fn camera_axes_keep_their_words() {
    words! {
        Axes { OpenGl = "opengl", OpenCv = "opencv" }
    }
    assert_eq!(Camera::default().axes, Axes::OpenGl);
}

type Rows = [[f64; 4]; 4];

fields! {
    Matrices {
        size: [u32; 2], projection: Projection, intrinsics: Option<[f64; 4]>, height: Option<f64>,
        near: f64, far: f64, axes: Axes, pose: Rows, camera_from_world: Rows, clip_from_camera: Rows,
        objects: Vec<Rows>
    }
}

const _MATRICES: fn() = || {
    let _: fn(&Scene) -> Made<Matrices> = Scene::matrices;
    let _: fn(&Matrices, PathBuf) -> Made<()> = Matrices::save;
};

fields! {
    Outputs {
        color: Option<Image>, depth: Option<Vec<f32>>, normals: Option<Vec<[f32; 3]>>,
        object_ids: Option<Vec<i32>>, triangle_ids: Option<Vec<i32>>, matrices: Matrices
    }
}

#[test]
fn outputs_keep_their_words() {
    let _: fn(&mut Renderer, &Scene, &[Output]) -> Made<Outputs> = Renderer::render_outputs;
    let _: fn(&Outputs, Output, PathBuf) -> Made<()> = Outputs::save;
    let _: fn(PathBuf, [u32; 2], &[f32], f64) -> Made<()> = save_depth_png;
    let _: fn(Image) -> Vec<u8> = Image::into_rgba;
    words! {
        Output {
            Color = "color", Depth = "depth", Normals = "normals", ObjectIds = "object_ids",
            TriangleIds = "triangle_ids"
        }
    }
}

const _CONSTRUCTORS: fn() = || {
    let _: fn(Vec<Object>) -> Scene = Scene::new;
    let _: fn([Model; 1]) -> Scene = Scene::new;
    let _: fn(Scene, [u32; 2]) -> Scene = Scene::with_size;
    let _: fn(Scene, Camera) -> Scene = Scene::with_camera;
    let _: fn(Scene, Light) -> Scene = Scene::with_light;
    let _: fn(PathBuf) -> Made<Model> = Model::load;
    let _: [fn(Object, Point) -> Object; 3] = [
        Object::with_scale,
        Object::with_rotate,
        Object::with_translate,
    ];
    let _: fn(Object, Rows) -> Object = Object::with_matrix;
    let _: fn(Object, Preset) -> Object = Object::with_material;
    let _: fn(Point, Point) -> Camera = Camera::look_at;
    let _: fn([f64; 4], Rows, Axes) -> Camera = Camera::calibrated;
    let _: fn(Color, f32, f32) -> Material = Material::physical;
};

type Triple = [f32; 3];

fields! {
    Probe { pixel: [u32; 2], fragments: Vec<Fragment>, cpu: [u8; 4], gpu: Option<[u8; 4]>, adapter: Option<String> }
    Fragment {
        object: Option<usize>, node: Option<usize>, kind: FragmentKind, triangle: u32, face: Option<u32>,
        plane: Option<[f64; 4]>, facing: Facing, samples: Vec<usize>, depth: f32, fate: Fate,
        reason: String, opacity: f32, color: Triple, lighting: Vec<Evaluation>
    }
    Evaluation {
        position: Point, n: Triple, v: Triple, emission: Triple, ambient: Triple, lights: Vec<Terms>, color: Triple
    }
    Terms {
        l: Triple, r: Triple, h: Triple, n_dot_l: f32, r_dot_v: f32, n_dot_h: f32, attenuation: f32,
        spot: f32, shadow: f32, diffuse: Triple, specular: Triple
    }
}

#[test]
fn a_probe_keeps_its_words() {
    let _: fn(&mut Renderer, &Scene, [u32; 2]) -> Made<Probe> = Renderer::probe;
    is_shown::<Probe>();
    words! {
        Facing { Front = "front", Back = "back" }
        Fate { Kept = "kept", Blended = "blended", Hidden = "hidden", Culled = "culled", Cut = "cut" }
        FragmentKind {
            Triangle = "triangle", Edge = "edge", Line = "line", Point = "point", Normal = "normal",
            Skybox = "skybox"
        }
    }
}

fields! {
    MeshArrays { alphas: Vec<f32>, has_display_colors: bool, lines: Vec<[u32; 2]>, points: Vec<u32> }
}

const _LOADER: fn() = || {
    is_shared::<Loader>();
    let _: fn() -> Loader = Loader::new;
    let _: fn(&mut Loader, PathBuf) -> Made<std::ops::Range<usize>> = Loader::add_input;
    let _: fn(&mut Loader, std::sync::Arc<MeshArrays>) -> usize = Loader::add_arrays;
    let _: fn(&mut Loader, &Override) -> Made<()> = Loader::set;
    let _: fn(&mut Loader, &str, Texture) -> Made<()> = Loader::set_texture;
    let _: fn(&mut Loader, EnvironmentMap) -> Made<()> = Loader::set_environment;
    let _: fn(&mut Loader, [u32; 2]) = Loader::set_default_size;
    let _: fn(&mut Loader) -> Made<Scene> = Loader::load;
};

const _VERDICTS: fn() = || {
    let _: fn(&mut Renderer, &Scene) -> Made<Comparison> = Renderer::compare;
    let _: fn(&mut Renderer, &Scene, PathBuf) -> Made<Comparison> = Renderer::check_golden;
    let _: fn(&Scene, &Outputs) -> Option<String> = Scene::why_blank;
    let _: fn(PathBuf) -> Made<Image> = Image::open_to_judge;
    let _: fn(&mut Image) = Image::drop_alpha;
};

traits! {
    [serde::Serialize]: Comparison, Matrices, Probe;
}

const _BATCH: fn() = || {
    is_shared::<Batch>();
    let _: fn(Vec<Override>) -> Made<Batch> = Batch::new;
    let _: fn(&[PathBuf], fn(Warning)) -> Made<Vec<(PathBuf, PathBuf)>> = Batch::plan;
    let _: fn(&Batch, &Path, &Path) -> bool = Batch::is_finished;
    let _: fn(&Batch, &Path, &Path, &mut Renderer) -> Made<Vec<String>> = Batch::draw;
};

#[test]
fn cameras_lights_and_settings_come_back_from_json() {
    fn comes_back<T: serde::Serialize + serde::de::DeserializeOwned + PartialEq + Debug>(it: &T) {
        let text = serde_json::to_string(it).unwrap();
        assert_eq!(&serde_json::from_str::<T>(&text).unwrap(), it);
    }
    for keys in [
        "[[light]]",
        "camera = { eye = [1, 2, 3], target = [0, 0, 0] }
         light = [{ position = [1, 2, 3], direction = [0, -1, 0] }]",
        "version = 2
         render = { section = ['x', 0.5], environment = 'studio', overlays = 'face-normals', line_color = 1 }
         camera = { intrinsics = [9, 9, 4, 4], pose = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 3]] }",
    ] {
        let scene = Scene::from_toml(keys, "a.toml").unwrap();
        comes_back(&scene.camera);
        comes_back(&scene.render);
        comes_back(&scene.lights);
    }
}
