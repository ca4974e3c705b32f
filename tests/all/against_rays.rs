//! Both back ends against the ray caster.

use glam::{DVec3, dvec3};
use lambent::LightKind::{Directional, Head, Point, Spot};
use lambent::{Backend, Image, Lighting, Shading, Visibility};

use crate::brdf::Physical;
use crate::ray_caster::{Body, Cast, Light, World};
use crate::support::{BOTH, gap, pixels, render};

/// Every pixel that is `judged` must be within 1 of 255, but for those at an edge, of which 0.2% of
/// all may differ.
fn agreement(
    actual: &Image,
    cast: &Cast,
    (shading, lighting): (Shading, Lighting),
    judged: impl Fn(usize) -> bool,
) -> Result<(), String> {
    let expected = cast.picture(shading, lighting);
    let judged: Vec<usize> = (0..pixels(actual).len())
        .filter(|&index| judged(index))
        .collect();
    let differs = |index: &&usize| gap(pixels(actual)[**index], pixels(&expected)[**index]) > 1;
    let wrong: Vec<&usize> = judged.iter().filter(differs).collect();
    if wrong.len() * 500 > judged.len() {
        return Err(format!("{} pixels differ", wrong.len()));
    }
    match wrong
        .into_iter()
        .find(|&&index| !cast.is_at_edge(index, shading, lighting))
    {
        Some(&index) => Err(format!(
            "pixel {index} is at no edge, and is {:?}, not {:?}",
            pixels(actual)[index],
            pixels(&expected)[index]
        )),
        None => Ok(()),
    }
}

#[track_caller]
fn check(world: &World, lightings: &[Lighting]) {
    check_on(&BOTH, world, lightings);
}

#[track_caller]
fn check_on(backends: &[Backend], world: &World, lightings: &[Lighting]) {
    let cast = world.cast();
    for &shading in Shading::ALL {
        for &lighting in lightings {
            for &backend in backends {
                let actual = render(&world.scene(shading, lighting), backend);
                let agreement = agreement(&actual, &cast, (shading, lighting), |_| true);
                assert_eq!(agreement, Ok(()), "{backend} {shading} {lighting}");
            }
        }
    }
}

fn floor(half_width: f64) -> Body {
    Body::squares(&[DVec3::Y], 0.0, dvec3(0.5, 0.5, 0.45)).at(
        [half_width, 1.0, half_width],
        [0.0; 3],
        [0.0; 3],
    )
}

/// A squashed ball cut by a cube, a mirrored ball, a sheet seen from behind, and a floor that
/// passes behind the eye.
fn still_life() -> World {
    let bodies = vec![
        floor(30.0),
        Body::ball(8, dvec3(0.8, 0.3, 0.2)).at(
            [1.2, 0.5, 0.8],
            [20.0, 30.0, 40.0],
            [-0.9, 1.0, 0.0],
        ),
        Body::cube(dvec3(0.2, 0.7, 0.3)).at([0.5, 0.6, 0.4], [10.0, 35.0, 0.0], [-0.1, 0.9, 0.3]),
        Body::ball(6, dvec3(0.3, 0.4, 0.9)).at(
            [-0.6, 0.8, 0.5],
            [0.0, 25.0, 15.0],
            [1.3, 0.9, 0.4],
        ),
        Body::squares(&[-DVec3::Z], 0.0, dvec3(0.8, 0.8, 0.2)).at(
            [0.8, 0.5, 1.0],
            [-15.0, 10.0, 5.0],
            [0.8, 1.7, -1.5],
        ),
    ];
    let lights = vec![
        Light::new(Point, [2.0, 4.0, 3.0], [0.8, 0.7, 0.6]),
        Light::new(Directional, [-1.0, 1.0, 0.5], [0.1, 0.2, 0.4]),
        Light::new(Head, [0.0, 0.0, 1.0], [0.2, 0.1, 0.1]),
    ];
    World::new([1.0, 2.2, 5.0], lights, bodies)
}

#[test]
fn every_shading_and_lighting_pair() {
    use Lighting::{Ambient, Blinn, Lambert, Phong, Unlit};
    check(&still_life(), &[Unlit, Ambient, Lambert, Phong, Blinn]);
}

#[test]
fn physical_materials_beside_a_classic_one_under_every_shading() {
    let mut world = still_life();
    let materials = [
        Physical::new([0.5, 0.5, 0.45], 0.0, 0.6),
        Physical::new([0.9, 0.6, 0.3], 1.0, 0.4),
        Physical {
            clearcoat: [0.8, 0.4],
            sheen: (dvec3(0.5, 0.2, 0.6), 0.6),
            ..Physical::new([0.1, 0.4, 0.2], 0.3, 1.0)
        },
        Physical {
            ior: 2.0,
            specular: 0.7,
            specular_color: dvec3(2.0, 1.0, 0.5),
            ..Physical::new([0.2, 0.3, 0.8], 0.0, 0.4)
        },
    ];
    for (body, material) in world.bodies.iter_mut().zip(materials) {
        body.physical = Some(material);
    }
    world.bodies[2].emission = dvec3(0.2, 0.0, 0.1);
    world.bodies[3].kt = 0.4;
    check(&world, &[Lighting::Auto]);
}

#[test]
fn the_check_rejects_a_neighbouring_method_and_one_wrong_pixel() {
    let world = still_life();
    let cast = world.cast();
    let check =
        |picture: &Image| agreement(picture, &cast, (Shading::Phong, Lighting::Blinn), |_| true);
    let draw = |shading, lighting| render(&world.scene(shading, lighting), Backend::Cpu);
    assert!(check(&draw(Shading::Gouraud, Lighting::Blinn)).is_err());
    assert!(check(&draw(Shading::Phong, Lighting::Phong)).is_err());
    // A point of the floor, near the bottom left.
    let mut rgba = draw(Shading::Phong, Lighting::Blinn).rgba().to_vec();
    rgba[4 * (110 * 160 + 10)] += 3;
    let fault = check(&Image::from_rgba(160, 120, &rgba).unwrap()).unwrap_err();
    assert!(fault.contains("at no edge"), "{fault}");
}

#[test]
fn orthographic_in_srgb() {
    let mut world = World {
        is_parallel: true,
        opening: 3.5,
        is_srgb: true,
        ..still_life()
    };
    world.bodies[0] = floor(3.0);
    check(&world, &[Lighting::Phong]);
}

#[test]
fn four_samples_average_in_linear_light() {
    // Four times as many samples lie near an edge, so the picture is larger for the same allowance.
    check(
        &World {
            samples: 4,
            is_srgb: true,
            size: [240, 180],
            ..still_life()
        },
        &[Lighting::Blinn],
    );
}

#[test]
fn attenuation_warn_lights_fresnel_emission_and_vertex_colours() {
    let mut world = still_life();
    world.lights = vec![
        Light {
            attenuation: [0.2, 0.1, 0.08],
            ..Light::new(Point, [0.5, 1.5, 2.0], [0.7, 0.6, 0.5])
        },
        Light {
            exponent: 12.0,
            cone: 24.0,
            ..Light::new(Spot, [-2.0, 4.0, 1.0], [0.2, 0.9, 0.3])
        },
        Light {
            flaps: Some([dvec3(0.4, -1.0, -2.0), dvec3(1.5, 1.2, 1.5)]),
            ..Light::new(Spot, [1.0, 3.0, -3.0], [0.9, 0.3, 0.8])
        },
    ];
    world.bodies[0].fresnel = true;
    world.bodies[0].ks = 0.05;
    world.bodies[1].fresnel = true;
    world.bodies[1].ks = 0.1;
    world.bodies[1].n = 3.0;
    world.bodies[2].emission = dvec3(0.3, 0.0, 0.2);
    world.bodies[3]
        .vertices
        .iter_mut()
        .for_each(|vertex| vertex[2] = vertex[0] * 0.5 + 0.5);
    check(&world, &[Lighting::Blinn, Lighting::Unlit]);
}

#[test]
fn a_hundred_and_twenty_eight_lights() {
    let mut world = still_life();
    let light = |i: i32| {
        let (sin, cos) = f64::from(i).sin_cos();
        Light::new(
            Point,
            [4.0 * sin, 3.0, 4.0 * cos],
            [0.012 + 0.01 * sin, 0.012, 0.012 + 0.01 * cos],
        )
    };
    world.lights = (0..128).map(light).collect();
    check(&world, &[Lighting::Phong]);
}

/// Transparent bodies that cut through each other and through an opaque one.
fn glassware() -> World {
    let mut world = still_life();
    for (body, kt) in [(1, 0.6), (2, 0.35), (4, 0.8)] {
        world.bodies[body].kt = kt;
    }
    world.bodies[3].translate = dvec3(0.5, 0.9, 0.4);
    world
}

#[test]
fn layers_compose_in_depth_order() {
    check(&glassware(), &[Lighting::Blinn]);
}

#[test]
fn layers_with_four_samples_on_a_transparent_background() {
    let mut world = World {
        samples: 4,
        is_srgb: true,
        size: [240, 180],
        background: [0.0; 4],
        ..glassware()
    };
    world.bodies.remove(0);
    check_on(&[Backend::Cpu], &world, &[Lighting::Blinn]);
    // Shaders cannot read the coverage mask there.
    world.supersamples_layers = lambent::Adapter::all()[0].api == "vulkan";
    check_on(&[Backend::Gpu], &world, &[Lighting::Blinn]);
}

#[test]
fn the_visibility_setting_decides_what_is_transparent() {
    let clear = glassware();
    let mut solid = glassware();
    solid.bodies.iter_mut().for_each(|body| body.kt = 0.0);
    for (visibility, world) in [
        (Visibility::ABuffer, &clear),
        (Visibility::ZBuffer, &solid),
        (Visibility::ScanLine, &solid),
    ] {
        let cast = world.cast();
        let mut scene = clear.scene(Shading::Phong, Lighting::Blinn);
        scene.render.visibility = visibility;
        for backend in BOTH
            .into_iter()
            .filter(|&backend| backend == Backend::Cpu || visibility != Visibility::ScanLine)
        {
            let method = (Shading::Phong, Lighting::Blinn);
            let agreement = agreement(&render(&scene, backend), &cast, method, |_| true);
            assert_eq!(agreement, Ok(()), "{backend} {visibility}");
        }
    }
}

/// Every pixel that is more than two from a shadow's edge must agree.
#[track_caller]
fn check_shadows(world: World) {
    let world = World {
        shadows: true,
        size: [240, 180],
        ..world
    };
    let cast = world.cast();
    let near_edge = cast.near_shadow_edge(2);
    let in_shadow = cast.in_shadow();
    let judged = || (0..near_edge.len()).filter(|&index| !near_edge[index]);
    let shadowed = judged().filter(|&index| in_shadow[index]).count();
    assert!(
        shadowed > 1500 && judged().count() > shadowed + 1500,
        "{shadowed} of {}",
        judged().count()
    );
    for &shading in Shading::ALL {
        for backend in BOTH {
            let actual = render(&world.scene(shading, Lighting::Blinn), backend);
            let method = (shading, Lighting::Blinn);
            let agreement = agreement(&actual, &cast, method, |index| !near_edge[index]);
            assert_eq!(agreement, Ok(()), "{backend} {shading}");
        }
    }
}

fn blocks() -> Vec<Body> {
    vec![
        Body::cube(dvec3(0.8, 0.3, 0.2)).at([0.4, 0.6, 0.4], [0.0, 30.0, 0.0], [-0.9, 0.6, 0.2]),
        Body::cube(dvec3(0.2, 0.7, 0.3)).at([0.7, 0.05, 0.5], [15.0, -20.0, 10.0], [0.6, 1.3, 0.0]),
        Body::cube(dvec3(0.3, 0.4, 0.9)).at([0.3; 3], [35.0, 10.0, 45.0], [0.9, 0.4, 0.9]),
    ]
}

#[test]
fn shadows_of_four_lights_at_once() {
    let lights = vec![
        Light::new(Directional, [-1.0, 1.2, 0.5], [0.5, 0.2, 0.1]),
        Light::new(Point, [2.5, 4.0, 1.0], [0.1, 0.5, 0.1]),
        Light {
            exponent: 4.0,
            cone: 40.0,
            ..Light::new(Spot, [0.3, 4.0, -2.5], [0.1, 0.2, 0.6])
        },
        Light::new(Directional, [0.3, 0.25, -1.0], [0.3, 0.3, 0.3]),
    ];
    check_shadows(World::new(
        [1.0, 3.5, 5.0],
        lights,
        [vec![floor(200.0)], blocks()].concat(),
    ));
}

#[test]
fn shadows_of_a_point_light_inside_a_room() {
    let room = Body::cube(DVec3::splat(0.7)).at([2.5, 1.5, 4.0], [0.0; 3], [0.0, 1.499, 1.5]);
    let lights = vec![Light::new(Point, [0.0, 0.9, 1.0], [0.9, 0.8, 0.7])];
    check_shadows(World {
        opening: 60.0,
        ..World::new([1.0, 2.2, 5.0], lights, [vec![room], blocks()].concat())
    });
}

#[test]
fn transparent_surfaces_dim_light_by_kt() {
    let mut bodies = [vec![floor(30.0)], blocks()].concat();
    bodies[1].kt = 0.7;
    bodies[2].kt = 0.5;
    // Where its base touches the floor, whether light has passed through it is a tie.
    bodies[1].translate.y += 0.05;
    let lights = vec![
        Light::new(Directional, [0.9, 1.0, -0.3], [0.6; 3]),
        Light::new(Point, [-1.5, 3.0, -1.0], [0.5; 3]),
    ];
    check_shadows(World::new([1.0, 3.5, 5.0], lights, bodies));
}

#[test]
fn a_smooth_convex_body_does_not_shade_itself() {
    // Exact rays would show the facets of so coarse a ball along the edge of its lit side.
    let ball = Body::ball(8, DVec3::splat(0.9)).at([1.0; 3], [10.0, 0.0, 20.0], [0.0, 0.6, 0.0]);
    let world = World::new(
        [0.0, 1.0, 4.0],
        vec![Light::new(Directional, [1.0, 0.4, 0.2], [1.0; 3])],
        vec![ball],
    );
    let cast = world.cast();
    let mut scene = world.scene(Shading::Phong, Lighting::Lambert);
    scene.render.shadows = true;
    for backend in BOTH {
        let method = (Shading::Phong, Lighting::Lambert);
        let agreement = agreement(&render(&scene, backend), &cast, method, |_| true);
        assert_eq!(agreement, Ok(()), "{backend}");
    }
}
