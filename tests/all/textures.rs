//! Textures: filtering, mipmaps and cut-outs.

use lambent::{
    Backend, Color, Light, MeshArrays, Model, Object, Scene, Shading, Texture, Transfer, Visibility,
};

use crate::support::{BOTH, assert_pixel, pixel_scene, rectangle, render};

fn texture(width: u32, height: u32, texel: impl Fn(u32, u32) -> [u8; 4]) -> Option<Texture> {
    let rgba: Vec<u8> = (0..width * height)
        .flat_map(|index| texel(index % width, index / width))
        .collect();
    Some(Texture::from_rgba(width, height, &rgba).unwrap())
}

/// A textured square of `side` pixels that fills the picture.
fn square(side: u32, texture: Option<Texture>) -> Scene {
    let quad = rectangle([0.0, 0.0, side.into(), side.into()], 0.0, "specular = 0");
    let mut scene = pixel_scene([side; 2], "lighting = 'unlit', background = 0", &quad);
    scene.objects[0].material.texture = texture;
    scene
}

#[test]
fn a_magnified_texture_is_bilinear_upright_and_multiplies_kd() {
    let corners = [
        [255, 0, 0, 255],
        [0, 255, 0, 255],
        [0, 0, 255, 255],
        [255; 4],
    ];
    // The weights are then multiples of 1/32, which a sampler with 8 sub-texel bits holds exactly.
    let mut scene = square(32, texture(2, 2, |x, y| corners[(2 * y + x) as usize]));
    scene.objects[0].material.diffuse = Some(Color::rgb(1.0, 0.5, 1.0));
    scene.render.samples = 1;
    scene.render.lighting = lambent::Lighting::Lambert;
    scene.lights = vec![Light::directional([0.0, 0.6, -0.8])];
    for (&shading, backend) in Shading::ALL
        .iter()
        .flat_map(|shading| BOTH.map(|backend| (shading, backend)))
    {
        scene.render.shading = shading;
        let image = render(&scene, backend);
        for (x, y) in [(8, 8), (23, 8), (8, 23), (12, 19), (0, 31)] {
            // Texel centres lie at 8 and 24, and the texture repeats.
            let [s, t] = [x, y]
                .map(|at| ((f64::from(at) + 0.5 - 8.0) / 16.0).abs())
                .map(|share| share.min(2.0 - share));
            let red = (1.0 - s) * (1.0 - t) + s * t;
            let green = s;
            let blue = t;
            assert_pixel(
                &image,
                [x, y],
                &[red, 0.5 * green, blue].map(|c| 255.0 * 0.8 * c),
                (backend, shading),
            );
        }
    }
}

#[test]
fn a_minified_texture_averages_in_linear_light() {
    for (side, size) in [(13, [256, 256]), (40, [512, 64]), (7, [2, 128])] {
        let mut scene = square(
            side,
            texture(size[0], size[1], |x, y| {
                if (x + y) % 2 == 0 {
                    [255; 4]
                } else {
                    [0, 0, 0, 255]
                }
            }),
        );
        scene.render.transfer = Transfer::Srgb;
        for backend in BOTH {
            let image = render(&scene, backend);
            (0..side).for_each(|at| assert_pixel(&image, [at, at], &[187.5], (backend, size)));
        }
    }
}

#[test]
fn the_level_follows_the_scale() {
    // Stripes four texels wide survive in level 2, and level 3 is grey. At 2^2.5 texels a pixel
    // they mix evenly.
    let stripes = texture(64, 64, |x, _| {
        if x / 4 % 2 == 0 {
            [240, 0, 0, 255]
        } else {
            [0, 0, 0, 255]
        }
    });
    let side = 64.0 / 2f64.powf(2.5);
    let mut scene = square(16, stripes);
    // Pixel 0 is centred on the first stripe.
    scene.objects[0].scale = [side / 2.0, 1.0, side / 2.0];
    scene.objects[0].translate = [0.5 - side / 32.0 + side / 2.0, -8.0, 0.0];
    scene.render.samples = 1;
    BOTH.into_iter()
        .for_each(|backend| assert_pixel(&render(&scene, backend), [0, 8], &[180.0], backend));
}

#[test]
fn texture_coordinates_are_perspective_correct() {
    let mut arrays = MeshArrays::new(
        [
            [-9.0, 0.0, -1.0],
            [9.0, 0.0, -1.0],
            [9.0, 0.0, -9.0],
            [-9.0, 0.0, -9.0],
        ],
        [[0, 1, 2], [0, 2, 3]],
    );
    arrays.uvs = vec![[0.5, 0.25], [0.5, 0.25], [0.5, 0.75], [0.5, 0.75]];
    let mut floor = Object::from(Model::from_arrays(arrays, &Default::default()).unwrap());
    floor.material.texture = texture(1, 2, |_, y| [255 * y as u8, 0, 0, 255]);
    let mut scene = crate::support::scene(
        "render = { size = [100, 100], lighting = 'unlit', transfer = 'linear' }
         camera = { eye = [0, 1, 0], target = [0, 1, -1], fov = 90 }",
    );
    scene.objects = vec![floor];
    for backend in BOTH {
        let image = render(&scene, backend);
        for y in [58, 65, 80, 98] {
            let distance = 50.0 / (f64::from(y) + 0.5 - 50.0);
            assert_pixel(&image, [50, y], &[255.0 * (distance - 1.0) / 8.0], backend);
        }
    }
}

#[test]
fn a_cut_out_shows_what_is_behind_and_lets_light_through() {
    // The left half of the card is cut away. Light from the left throws the rest 20 to the right.
    let card = rectangle(
        [0.0, 0.0, 40.0, 20.0],
        20.0,
        "diffuse = [1, 0, 0], specular = 0",
    );
    let wall = rectangle(
        [0.0, 0.0, 80.0, 20.0],
        0.0,
        "diffuse = [0, 1, 0], specular = 0",
    );
    let mut scene = pixel_scene(
        [80, 20],
        "shadows = true",
        &format!("{card}{wall}[[light]]\ndirection = [1, 0, -1]"),
    );
    scene.objects[0].material.texture =
        texture(16, 1, |x, _| [255, 255, 255, if x < 8 { 0 } else { 255 }]);
    let lit = 255.0 * 0.5f64.sqrt();
    for visibility in [Visibility::Auto, Visibility::ABuffer, Visibility::ScanLine] {
        scene.render.visibility = visibility;
        for backend in BOTH
            .into_iter()
            .filter(|&backend| backend == Backend::Cpu || visibility != Visibility::ScanLine)
        {
            let image = render(&scene, backend);
            for (x, expected) in [
                (10, [0.0, lit]),
                (30, [lit, 0.0]),
                (50, [0.0, 0.0]),
                (70, [0.0, lit]),
            ] {
                assert_pixel(&image, [x, 10], &expected, (backend, visibility));
            }
        }
    }
    // With the card moved up, the wall under its cut half is seen, and lit.
    scene.render.visibility = Visibility::Auto;
    scene.lights = vec![Light::directional([0.0, -1.0, -1.0])];
    scene.objects[0].translate[1] += 20.0;
    for backend in BOTH {
        let image = render(&scene, backend);
        [(10, lit), (30, 0.0)]
            .into_iter()
            .for_each(|(x, green)| assert_pixel(&image, [x, 10], &[0.0, green], backend));
    }
}
