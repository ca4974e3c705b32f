//! The flags that stand for keys of a scene file.

use std::ffi::OsString;

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, Command};

use crate::asset::playing::Fit;
use crate::base::color::Transfer;
use crate::geometry::options::{Faces, FrontFace, Normals};
use crate::material::preset::Preset;
use crate::material::sampler::Filter;
use crate::scene::camera::{Axes, Projection};
use crate::scene::file::overrides::Override;
use crate::scene::file::version::Version;
use crate::scene::settings::{
    Cull, Framing, Lighting, Maps, Shading, Show, Style, ToneMap, Visibility,
};

/// The overrides that the flags make, in the order given.
#[derive(Clone, Debug, Default)]
pub(super) struct SceneFlags(pub(super) Vec<Override>);

enum Takes {
    Text(&'static str),
    /// Text with commas. The flag may be given again, to add more.
    List(&'static str),
    Word(Vec<&'static str>),
    /// Nothing, `true` or `false`.
    Switch,
}

macro_rules! words {
    ($choice:ty) => {
        Takes::Word(<$choice>::ALL.iter().map(|value| value.name()).collect())
    };
}

/// The flag is the last part of the key.
fn table() -> Vec<(&'static str, Takes, &'static str)> {
    use Takes::{List, Switch, Text};
    vec![
        (
            "render.size",
            Text("WxH"),
            "Size of the picture; one number for a square [default: 800x600]",
        ),
        (
            "render.shading",
            words!(Shading),
            "Where lighting is evaluated",
        ),
        ("render.lighting", words!(Lighting), "What is evaluated"),
        (
            "render.environment",
            Text("NAME|FILE"),
            "Light from all around: auto, studio, none, or an .hdr or .exr file",
        ),
        (
            "render.environment_intensity",
            Text("FACTOR"),
            "Multiplies the environment's light [default: 1]",
        ),
        (
            "render.environment_rotation",
            Text("DEGREES"),
            "Turns the environment about the up axis",
        ),
        (
            "render.skybox",
            Switch,
            "Draw the environment behind the scene",
        ),
        (
            "render.tone_map",
            words!(ToneMap),
            "How radiance is brought into a display's range",
        ),
        (
            "render.exposure",
            Text("FACTOR"),
            "Multiplies radiance before the tone map [default: 1]",
        ),
        (
            "render.maps",
            words!(Maps),
            "Which of a model's maps classic lighting reads",
        ),
        (
            "render.model_lights",
            Switch,
            "Let the lights in a model's file shine",
        ),
        (
            "render.variant",
            Text("NAME"),
            "One of the sets of materials in a glTF file",
        ),
        (
            "render.time",
            Text("SECONDS"),
            "A time in the model's clip [default: the rest pose]",
        ),
        (
            "render.animation",
            Text("NAME|INDEX"),
            "The clip that plays [default: the first]",
        ),
        (
            "render.fit",
            words!(Fit),
            "Fit the camera and the ground to the pose at that time, or to the whole clip",
        ),
        (
            "render.section",
            Text("AXIS[,AT]"),
            "Cut away what lies beyond a plane: x, -y or X,Y,Z, and where [default: the centre]",
        ),
        ("render.style", words!(Style), "Faces or edges"),
        (
            "render.visibility",
            words!(Visibility),
            "How the visible surface is found",
        ),
        ("render.cull", words!(Cull), "Which faces are left out"),
        (
            "render.samples",
            Text("1|4"),
            "Samples in a pixel [default: 4]",
        ),
        ("render.filter", words!(Filter), "How textures are filtered"),
        (
            "render.transfer",
            words!(Transfer),
            "How light becomes bytes",
        ),
        (
            "render.background",
            Text("COLOR"),
            "A number, R,G,B, R,G,B,A or #rrggbb",
        ),
        (
            "render.ambient",
            Text("COLOR"),
            "Ambient light [default: 0.08]",
        ),
        ("render.shadows", Switch, "Cast shadows"),
        (
            "render.ground",
            Switch,
            "Put a floor under the model, and cast shadows on it",
        ),
        ("render.show", words!(Show), "What the picture shows"),
        (
            "render.overlays",
            Text("LIST"),
            "Any of axes, bounds, face-normals, vertex-normals",
        ),
        ("render.line_color", Text("COLOR"), "Colour of edges"),
        (
            "render.line_width",
            Text("PIXELS"),
            "Width of edges and lines [default: 1]",
        ),
        (
            "render.alpha_bleed",
            Switch,
            "Clear texels take their neighbours' colour, and leave no dark rim",
        ),
        (
            "render.framing",
            words!(Framing),
            "Whether the camera takes in stray far vertices",
        ),
        (
            "render.point_size",
            Text("PIXELS"),
            "Width of points [default: 3]",
        ),
        (
            "camera.projection",
            words!(Projection),
            "How the scene is projected",
        ),
        (
            "camera.eye",
            Text("X,Y,Z"),
            "Position of the eye [default: fitted]",
        ),
        (
            "camera.target",
            Text("X,Y,Z"),
            "Point looked at [default: the centre]",
        ),
        (
            "camera.up",
            Text("AXIS"),
            "x, y, z or X,Y,Z; use z for CAD and scans [default: y]",
        ),
        (
            "camera.azimuth",
            Text("DEGREES"),
            "Without --eye: angle round from the front [default: 25]",
        ),
        (
            "camera.elevation",
            Text("DEGREES"),
            "Without --eye: angle above the horizon [default: 20]",
        ),
        (
            "camera.fov",
            Text("DEGREES"),
            "Vertical field of view [default: 30]",
        ),
        (
            "camera.height",
            Text("UNITS"),
            "Height of an orthographic view [default: fitted]",
        ),
        (
            "camera.near",
            Text("UNITS"),
            "Distance to the near plane [default: fitted]",
        ),
        (
            "camera.far",
            Text("UNITS"),
            "Distance to the far plane [default: fitted]",
        ),
        (
            "camera.from_file",
            Text("NAME|INDEX"),
            "A camera of the model's own",
        ),
        (
            "camera.intrinsics",
            Text("FX,FY,CX,CY"),
            "A pinhole camera in pixels, as in OpenCV; in place of --fov",
        ),
        (
            "camera.pose",
            Text("MATRIX"),
            "World from camera: 16 or 12 numbers, by rows; in place of --eye and --target",
        ),
        (
            "camera.axes",
            words!(Axes),
            "Of the pose: opengl looks down -z with y up, opencv down +z with y down",
        ),
        (
            "object.implicit",
            Text("FORMULA"),
            "Draw the surface f(x, y, z) = 0, such as x^2+y^2+z^2-1",
        ),
        (
            "object.bounds",
            Text("BOX"),
            "For --implicit: a half-width, MIN,MAX or two corners [default: 2]",
        ),
        (
            "object.parametric",
            Text("X,Y,Z"),
            "Draw the surface of three formulas in u and v",
        ),
        (
            "object.range",
            Text("U0,U1,V0,V1"),
            "For --parametric: the intervals, such as 0,2pi,0,1 [default: 0,1]",
        ),
        (
            "object.material",
            words!(Preset),
            "A named material for every object",
        ),
        (
            "object.hide",
            List("NODES"),
            "Leave out these nodes, by name or index, as `info --nodes` lists them",
        ),
        (
            "object.normals",
            words!(Normals),
            "Where vertex normals come from",
        ),
        (
            "object.crease",
            Text("DEGREES"),
            "Computed normals keep sharper edges sharp [default: 45]",
        ),
        (
            "object.front_face",
            words!(FrontFace),
            "Which way faces are wound",
        ),
        (
            "object.faces",
            words!(Faces),
            "Whether doubled, coplanar and wrongly wound faces are mended",
        ),
        (
            "object.tessellation",
            Text("N"),
            "Segments along each side of a shape, patch or formula",
        ),
    ]
}

fn name_of(key: &str) -> &str {
    key.rsplit('.').next().unwrap_or(key)
}

/// The key that `name` means where a flag's name may stand for one.
pub(super) fn key_of(name: &str) -> String {
    if name == "defaults" {
        return "version".to_owned();
    }
    let spelled = name.replace('-', "_");
    table()
        .into_iter()
        .find(|(key, ..)| name_of(key) == spelled)
        .map_or(name, |(key, ..)| key)
        .to_owned()
}

#[cfg(feature = "viewer")]
pub(super) fn is_switch(key: &str) -> bool {
    table()
        .iter()
        .any(|flag| flag.0 == key && matches!(flag.1, Takes::Switch))
}

/// Joins `--shadows false` into one word. A switch cannot take any next word, which may be an
/// input.
pub(super) fn join_switches(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let switches: Vec<String> = table()
        .iter()
        .filter(|flag| matches!(flag.1, Takes::Switch))
        .flat_map(|flag| {
            [
                name_of(flag.0).replace('_', "-"),
                name_of(flag.0).to_owned(),
            ]
        })
        .map(|name| format!("--{name}"))
        .collect();
    let mut joined: Vec<OsString> = Vec::new();
    for argument in arguments {
        match joined.last_mut() {
            Some(last)
                if (argument == "true" || argument == "false")
                    && switches.iter().any(|switch| *last == **switch) =>
            {
                last.push("=");
                last.push(argument);
            }
            _ => joined.push(argument),
        }
    }
    joined
}

impl clap::Args for SceneFlags {
    fn augment_args(command: Command) -> Command {
        let flags = table().into_iter().map(|(key, takes, help)| {
            let heading = match key.split('.').next() {
                Some("render") => "Picture",
                Some("camera") => "Camera",
                _ => "Objects",
            };
            let mut flag = Arg::new(key)
                .long(name_of(key).replace('_', "-"))
                .help(help)
                .help_heading(heading);
            if !matches!(takes, Takes::List(_)) {
                flag = flag.overrides_with(key);
            }
            if key.contains('_') {
                flag = flag.alias(name_of(key));
            }
            let displaced: &[&str] = match key {
                "camera.pose" => &[
                    "camera.eye",
                    "camera.target",
                    "camera.azimuth",
                    "camera.elevation",
                ],
                "camera.intrinsics" => &["camera.fov"],
                _ => &[],
            };
            flag = flag.conflicts_with_all(displaced);
            match takes {
                Takes::Text(name) => flag.value_name(name).allow_hyphen_values(true),
                Takes::List(name) => flag.value_name(name).action(ArgAction::Append),
                Takes::Word(words) => flag
                    .value_name("NAME")
                    .ignore_case(true)
                    .value_parser(PossibleValuesParser::new(words)),
                Takes::Switch => {
                    let flag = flag
                        .value_name("BOOL")
                        .num_args(0..=1)
                        .require_equals(true)
                        .default_missing_value("true");
                    flag.value_parser(["true", "false"])
                        .hide_possible_values(true)
                }
            }
        });
        let help = "Any other key: material.shininess=200, light.0.color=1,0,0, object.scale=2";
        let defaults = Arg::new("defaults")
            .long("defaults")
            .value_name("VERSION")
            .value_parser(clap::value_parser!(i64).range(1..=Version::NEWEST as i64))
            .overrides_with("defaults")
            .help("Take the defaults of this version of the scene file [default: the first scene file's, or the newest]")
            .help_heading("Picture");
        command.args(flags).arg(defaults).arg(
            Arg::new("set")
                .long("set")
                .value_name("KEY=VALUE")
                .action(ArgAction::Append)
                .help(help)
                .help_heading("Objects"),
        )
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for SceneFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |(key, ..): (&str, _, _)| {
            let values = Vec::from_iter(matches.get_many::<String>(key)?.cloned());
            Some(Override::new(key, values.join(",")))
        };
        let mut overrides: Vec<Override> = table().into_iter().filter_map(given).collect();
        let version = matches.get_one::<i64>("defaults");
        overrides.extend(version.map(|version| Override::new("version", version.to_string())));
        for assignment in matches.get_many::<String>("set").into_iter().flatten() {
            let malformed = || {
                clap::Error::raw(
                    clap::error::ErrorKind::InvalidValue,
                    format!("--set {assignment}: must be KEY=VALUE\n"),
                )
            };
            let (key, value) = assignment.split_once('=').ok_or_else(malformed)?;
            overrides.push(Override::new(key_of(key.trim()), value.trim()));
        }
        Ok(Self(overrides))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
