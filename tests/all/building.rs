//! Scenes that are made in code.

use lambent::{
    Backend, Camera, Light, Loader, Material, MeshArrays, Model, Object, Override, Preset, Scene,
};

use crate::support::{assert_light, pixel_scene, render, scene};

#[test]
fn constructors_make_the_scene_that_the_file_does() {
    let written = scene(
        "version = 2\nrender.size = [96, 64]\ncamera = { eye = [3, 4, 12], target = [1, 0, 0] }
         light = [{ direction = [1, -2, -1] }]
         object = [
           { shape = 'torus', scale = [1, 2, 1], rotate = [20, 0, 0], translate = [2, 0, 0], material = 'jade' },
           { shape = 'box', material = { base_color = [0.9, 0.5, 0.2], metallic = 1, roughness = 0.3 } },
         ]",
    );
    let object = |name: &str| Object::from(Model::load(name).unwrap());
    let built = Scene::new([
        object("torus")
            .with_scale([1.0, 2.0, 1.0])
            .with_rotate([20.0, 0.0, 0.0])
            .with_translate([2.0, 0.0, 0.0])
            .with_material(Preset::Jade),
        object("box").with_material(Material::physical([0.9, 0.5, 0.2], 1.0, 0.3)),
    ])
    .with_size([96, 64])
    .with_camera(Camera::look_at([3.0, 4.0, 12.0], [1.0, 0.0, 0.0]))
    .with_light(Light::directional([1.0, -2.0, -1.0]));
    assert_eq!(built.render, written.render);
    assert_eq!(render(&built, Backend::Cpu), render(&written, Backend::Cpu));
}

#[test]
fn arrays_give_opacities_lines_and_points() {
    let corners = [[0, 0], [0, 8], [8, 0], [10, 4], [14, 4], [20, 4]];
    let positions = corners.map(|[x, y]| [f64::from(x), -f64::from(y), 0.0]);
    let mut arrays = MeshArrays::new(positions, [[0, 1, 2]]);
    (arrays.lines, arrays.points) = (vec![[3, 4]], vec![5]);
    arrays.colors = vec![[1.0, 0.5, 0.0]; 6];
    arrays.alphas = vec![0.5; 6];
    let keys = "lighting = 'unlit', background = 0, line_width = 4, point_size = 4";
    let mut scene = pixel_scene([24, 8], keys, "");
    scene.objects = vec![
        Model::from_arrays(arrays, &Default::default())
            .unwrap()
            .into(),
    ];
    for (x, opacity) in [(1, 0.5), (12, 1.0), (17, 0.0), (20, 1.0)] {
        assert_light(&scene, [x, 4], glam::DVec3::new(1.0, 0.5, 0.0) * opacity, x);
    }
}

#[test]
fn a_loader_makes_a_model_again_only_when_its_options_change() {
    let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    let arrays = std::sync::Arc::new(MeshArrays::new(corners, [[0, 1, 2]]));
    let texture = lambent::Texture::from_rgba(1, 1, &[9; 4]).unwrap();
    let mut loader = Loader::new();
    assert_eq!(
        [arrays.clone(), arrays].map(|it| loader.add_arrays(it)),
        [0, 1]
    );
    loader
        .set_texture("object.1.material.texture", texture.clone())
        .unwrap();
    loader
        .set(&Override::new("light.0.intensity", "2"))
        .unwrap();
    let first = loader.load().unwrap();
    assert_eq!(first.objects[0].model, first.objects[1].model);
    assert_eq!(first.objects[1].material.texture, Some(texture));

    loader.set(&Override::new("object.1.crease", "10")).unwrap();
    loader.set(&Override::new("light", "[]")).unwrap();
    let second = loader.load().unwrap();
    assert_eq!(second.objects[0].model, first.objects[0].model);
    assert_ne!(second.objects[1].model, first.objects[1].model);
    assert_eq!([first.lights.len(), second.lights.len()], [1, 0]);

    loader.add_arrays(MeshArrays::new(corners, [[0, 2, 1]]).into());
    let third = loader.load().unwrap();
    assert_ne!(third.objects[2].model, third.objects[0].model);
}

#[test]
fn a_loaders_teapot_gives_way_to_its_first_input() {
    let mut loader = Loader::new();
    let [first, again] = [(); 2].map(|()| loader.load().unwrap().objects[0].model.clone());
    assert_eq!(first, again);
    assert_eq!(loader.add_input("box").unwrap(), 0..1);
    assert_eq!(loader.load().unwrap().objects.len(), 1);
}
