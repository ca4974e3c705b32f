//! Models that deform, for the tests. The sheet's poses are worked out here in f64, and written as
//! rigid twins.

use glam::{DMat3, DMat4, DQuat, DVec3, dvec3};
use lambent::{Image, Override, Scene};
use serde_json::{Value, json};

use crate::clips::of;
use crate::gltf_file::Gltf;
use crate::support::folder;

const JOINTS: usize = 6;
const COLUMNS: usize = 13;
const ROWS: usize = 4;
/// In the clip, which lasts a second.
pub const TIME: f64 = 0.75;

#[derive(Clone, Copy)]
pub struct Vertex {
    pub position: DVec3,
    pub normal: DVec3,
    pub tangent: DVec3,
}

/// What a sheet's file says besides positions.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Gives {
    Nothing,
    Normals,
    Tangents,
}

/// A flat sheet along x, from 0 to 6, that faces +z.
pub fn bound(index: usize) -> Vertex {
    Vertex {
        position: dvec3(
            (index % COLUMNS) as f64 / 2.0,
            (index / COLUMNS) as f64 / 2.0,
            0.0,
        ),
        normal: DVec3::Z,
        tangent: DVec3::X,
    }
}

fn offset(target: usize, index: usize) -> Vertex {
    let phase = (index * (2 + target)) as f64;
    Vertex {
        position: dvec3(0.0, 0.05 * phase.cos(), 0.15 * phase.sin()),
        normal: dvec3(0.4 * phase.sin(), 0.3, 0.0),
        tangent: dvec3(0.0, 0.8 * phase.cos(), 0.0),
    }
}

/// Every joint has some hold on every vertex, which takes two sets. They do not add up to 1.
fn holds(index: usize) -> [f64; JOINTS] {
    std::array::from_fn(|joint| 0.5 / (1.0 + (bound(index).position.x - joint as f64).powi(2)))
}

fn turn(time: f64) -> DQuat {
    DQuat::from_axis_angle(dvec3(0.6, 0.48, 0.64), 0.35 * time)
}

/// By the formulas of the specification.
pub fn posed(index: usize, time: f64, weights: [f64; 2]) -> Vertex {
    let mut vertex = bound(index);
    for (target, weight) in weights.into_iter().enumerate() {
        let by = offset(target, index);
        vertex.position += by.position * weight;
        vertex.normal += by.normal * weight;
        vertex.tangent += by.tangent * weight;
    }
    let total: f64 = holds(index).iter().sum();
    let mut world = DMat4::from_translation(DVec3::NEG_X);
    let mut mean = DMat4::ZERO;
    for (joint, hold) in holds(index).into_iter().enumerate() {
        world *= DMat4::from_rotation_translation(turn(time), DVec3::X);
        mean += world * DMat4::from_translation(DVec3::NEG_X * joint as f64) * (hold / total);
    }
    Vertex {
        position: mean.transform_point3(vertex.position),
        normal: (DMat3::from_mat4(mean) * vertex.normal).normalize(),
        tangent: (DMat3::from_mat4(mean) * vertex.tangent).normalize(),
    }
}

pub fn each<T>(value: impl Fn(usize) -> T) -> Vec<T> {
    (0..COLUMNS * ROWS).map(value).collect()
}

fn vectors(file: &mut Gltf, gives: Gives, vertex: impl Fn(usize) -> Vertex) -> Value {
    let mut add =
        |pick: fn(Vertex) -> DVec3| file.floats(&each(|at| pick(vertex(at)).as_vec3().to_array()));
    let mut accessors = json!({"POSITION": add(|it| it.position)});
    if gives >= Gives::Normals {
        accessors["NORMAL"] = add(|it| it.normal).into();
    }
    if gives == Gives::Tangents {
        accessors["TANGENT"] = add(|it| it.tangent).into();
    }
    accessors
}

/// With a normal map that leans toward the tangent.
pub fn rigid(gives: Gives, vertex: impl Fn(usize) -> Vertex) -> Gltf {
    let mut file = Gltf::new();
    let mut attributes = vectors(&mut file, gives, &vertex);
    if gives == Gives::Tangents {
        let tangents = each(|at| vertex(at).tangent.as_vec3().extend(1.0).to_array());
        attributes["TANGENT"] = file.floats(&tangents).into();
    }
    let uvs = each(|at| [bound(at).position.x as f32, -bound(at).position.y as f32]);
    attributes["TEXCOORD_0"] = file.floats(&uvs).into();
    let across = COLUMNS as u32;
    let cells = (0..across * (ROWS as u32 - 1)).filter(|at| at % across < across - 1);
    let halves = |at| {
        [
            [at, at + 1, at + across + 1],
            [at, at + across + 1, at + across],
        ]
    };
    let indices = file.indices(&Vec::from_iter(cells.flat_map(halves)));
    file.mesh_node(json!({"attributes": attributes, "indices": indices, "material": 0}));
    let map = Image::from_rgba(1, 1, &[210, 128, 225, 255]).unwrap();
    let view = file.view(&map.to_png().unwrap());
    file.push("images", json!({"bufferView": view}));
    file.push("textures", json!({"source": 0}));
    let matt = json!({"metallicFactor": 0, "roughnessFactor": 0.5});
    file.push(
        "materials",
        json!({"pbrMetallicRoughness": matt, "doubleSided": true}),
    );
    if gives != Gives::Nothing {
        file.json["materials"][0]["normalTexture"] = json!({"index": 0});
    }
    file
}

/// Its joints turn from straight, and its weights run from 0 to 0.8 and −1.2.
pub fn animated(gives: Gives) -> Gltf {
    let mut file = rigid(gives, bound);
    let targets = [0, 1].map(|target| vectors(&mut file, gives, |at| offset(target, at)));
    file.json["meshes"][0]["primitives"][0]["targets"] = json!(targets);
    for set in 0..2 {
        let joints = [0, 1, 2, 3].map(|at| (4 * set + at) % JOINTS as u8);
        let hold = |index, at| *holds(index).get(4 * set as usize + at).unwrap_or(&0.0) as f32;
        let joints = file.elements(5121, &each(|_| joints));
        let weights = file.floats(&each(|index| [0, 1, 2, 3].map(|at| hold(index, at))));
        let attributes = &mut file.json["meshes"][0]["primitives"][0]["attributes"];
        attributes[format!("JOINTS_{set}")] = joints.into();
        attributes[format!("WEIGHTS_{set}")] = weights.into();
    }
    file.clip("Curl");
    for joint in 1..=JOINTS {
        let children = Vec::from_iter((joint < JOINTS).then_some(joint + 1));
        let x = u8::from(joint > 1);
        file.push(
            "nodes",
            json!({"translation": [x, 0, 0], "children": children}),
        );
        let turns = [0.0, 1.0].map(|time| turn(time).as_quat().to_array());
        file.channel(of(joint, "rotation"), "LINEAR", &[0.0, 1.0], &turns);
    }
    file.channel(
        of(0, "weights"),
        "LINEAR",
        &[0.0, 1.0],
        &[[0.0], [0.0], [0.8], [-1.2]],
    );
    let unbind =
        |joint| glam::Mat4::from_translation(glam::Vec3::NEG_X * joint as f32).to_cols_array();
    let unbind = file.floats(&Vec::from_iter((0..JOINTS).map(unbind)));
    file.push(
        "skins",
        json!({"joints": Vec::from_iter(1..=JOINTS), "inverseBindMatrices": unbind}),
    );
    // A skinned mesh does not follow its own node.
    file.json["nodes"][0] = json!({"mesh": 0, "skin": 0, "translation": [50, 0, 0]});
    file
}

pub fn twin(gives: Gives, time: f64) -> Gltf {
    rigid(gives, |at| posed(at, time, [0.8 * time, -1.2 * time]))
}

/// As version 2 opens it, with the camera and the ground fitted.
pub fn open(file: &Gltf, overrides: &str) -> Scene {
    let folder = folder(&[("a.glb", &file.glb())]);
    let all = format!("version=2 render.size=96x72 render.environment=none {overrides}");
    let overrides: Vec<Override> = all
        .split_whitespace()
        .map(|it| it.parse().unwrap())
        .collect();
    Scene::open_all(&[folder.path().join("a.glb")], &overrides).unwrap()
}

pub fn at(mut scene: Scene, time: f64) -> Scene {
    scene.render.time = Some(time);
    scene
}

/// A tetrahedron whose morph target pushes its tip through its base, which turns it inside out.
pub fn tetrahedron() -> Gltf {
    let mut file = Gltf::new();
    let corners = file.floats(&[[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0.3, 0.3, -1.]]);
    let indices = file.indices(&[[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]]);
    let tip = file.accessor(5126, 3, 4);
    let places = json!({"bufferView": file.view(&[3]), "componentType": 5121});
    let values = json!({"bufferView": file.view(bytemuck::cast_slice(&[0f32, 0.0, 2.0]))});
    file.json["accessors"][tip]["sparse"] =
        json!({"count": 1, "indices": places, "values": values});
    let targets = [json!({"POSITION": tip})];
    file.mesh_node(json!({"attributes": {"POSITION": corners}, "indices": indices, "targets": targets, "material": 0}));
    file.push("materials", json!({"doubleSided": true}));
    file.clip("Invert");
    file.channel(of(0, "weights"), "LINEAR", &[0.0, 1.0], &[[0.0], [1.0]]);
    file
}
