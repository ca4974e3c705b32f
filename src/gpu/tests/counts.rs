//! The work that a frame takes. With no card to time, these counts stand in for speed.

use super::{counted, gpu, render, scene};
use crate::base::color::Color;
use crate::base::counts::Counts;
use crate::base::stopwatch::Stopwatch;
use crate::frame::Frame;
use crate::gpu::calls::calls;
use crate::gpu::key::{Keys, Pass};
use crate::gpu::schedule::{Budget, Destination, Schedule};
use crate::gpu::targets::{BYTES, Shape, Target};
use crate::gpu::{Gpu, Pace, Presented, Progress, device};
use crate::image::Image;
use crate::material::texture::Texture;
use crate::scene::Scene;
use crate::scene::settings::{Shading, Style};
use crate::verify::Comparison;

/// Each shape has 24 vertices, or 4.
const ROOM: &str = "render = { size = [96, 64], shadows = true }
    camera = { eye = [2, 3, 7], target = [0, 0, 0] }
    light = [{ direction = [1, -2, -1] }]
    object = [{ shape = 'box' }, { shape = 'plane', scale = 4, translate = [0, -1, 0] }]";

fn textured_room(alpha: u8) -> Scene {
    let mut scene = scene(ROOM);
    let texels = [[200, 90, 20, 255], [20, 90, 200, alpha]].concat();
    scene.objects[0].material.texture = Some(Texture::from_rgba(2, 1, &texels).unwrap());
    scene
}

/// A grid of `side × side` boxes that do not touch.
fn boxes(side: usize, color: impl Fn(usize) -> f32) -> Scene {
    let mut scene =
        scene("render = { size = [96, 64], samples = 1 }\nobject = [{ shape = 'box' }]");
    let one = scene.objects.remove(0);
    for index in 0..side * side {
        let object = scene.objects.push_mut(one.clone());
        object.translate = [
            3.0 * (index % side) as f64,
            0.0,
            3.0 * (index / side) as f64,
        ];
        object.material.diffuse = Some(Color::rgb(color(index), 0.5, 0.5));
    }
    scene
}

#[track_caller]
fn checked(gpu: &mut Gpu, scene: &Scene) -> Counts {
    let (picture, counts) = counted(gpu, scene);
    let comparison = Comparison::new(scene, &picture).unwrap();
    assert!(comparison.passed(), "{comparison}");
    counts
}

#[test]
fn a_moving_camera_takes_one_pass_over_the_geometry_and_uploads_only_uniforms() {
    let gpu = &mut gpu();
    let mut scene = textured_room(255);
    let first = checked(gpu, &scene);
    assert!(first.geometry_passes == 2 && first.uploaded_bytes > first.uniform_bytes);
    for (eye, target) in [
        ([3.0, 3.0, 6.0], [0.0; 3]),
        ([3.0, 2.0, 5.0], [0.5, -0.3, 0.2]),
    ] {
        scene.camera.eye = Some(eye);
        scene.camera.target = Some(target);
        let counts = checked(gpu, &scene);
        // The meshes, and then the triangle that encodes the picture.
        let work = [
            counts.passes,
            counts.geometry_passes,
            counts.draws,
            counts.vertices_shaded,
        ];
        assert_eq!(work, [2, 1, 3, 24 + 4 + 3]);
        assert!(counts.uploaded_bytes == counts.uniform_bytes && counts.uploaded_bytes <= 256);
    }
}

#[test]
fn a_close_up_draws_the_shadow_map_again_only_when_the_origin_takes_a_step() {
    let gpu = &mut gpu();
    let mut scene = scene(ROOM);
    // The view is 0.2 high, so the origin's steps are 1 apart, and it takes one at x = 1.5.
    scene.camera.fov = 2.0 * 0.1f64.atan().to_degrees();
    let passes = [1.2, 1.4, 1.6, 1.8].map(|x| {
        scene.camera.eye = Some([x, -0.2, 0.6]);
        scene.camera.target = Some([x, -1.0, 0.0]);
        checked(gpu, &scene).geometry_passes
    });
    assert_eq!(passes, [2, 1, 2, 1]);
}

#[test]
fn a_shadow_map_is_drawn_again_when_its_light_or_a_caster_changes() {
    let gpu = &mut gpu();
    let mut scene = textured_room(0);
    scene
        .lights
        .push(crate::Light::directional([-1.0, -2.0, 0.0]));
    type Change = fn(&mut Scene);
    let changes: [(Change, u64); 7] = [
        (|_| {}, 2),
        (|scene| scene.lights[0].intensity = 0.5, 0),
        (
            |scene| scene.lights[1].direction = Some([-1.0, -1.0, 0.5]),
            1,
        ),
        (
            |scene| scene.objects[1].material.diffuse = Some(Color::grey(0.9)),
            0,
        ),
        (|scene| scene.objects[0].rotate[1] = 90.0, 2),
        (|scene| scene.objects[0].material.texture = None, 2),
        (|scene| scene.render.size = [600, 8], 2),
    ];
    for (index, (change, maps)) in changes.into_iter().enumerate() {
        change(&mut scene);
        let (picture, counts) = counted(gpu, &scene);
        assert_eq!(counts.geometry_passes, 1 + maps, "change {index}");
        assert!(
            picture == render(&mut super::gpu(), &scene).unwrap(),
            "change {index}"
        );
    }
}

#[test]
fn shadow_maps_are_freed_after_eight_frames_without_them() {
    let gpu = &mut gpu();
    let room = scene(ROOM);
    let plain = boxes(1, |_| 0.5);
    render(gpu, &room).unwrap();
    for (frames, passes) in [(7, 1), (8, 2)] {
        (0..frames).for_each(|_| _ = render(gpu, &plain).unwrap());
        assert_eq!(checked(gpu, &room).geometry_passes, passes);
    }
}

#[test]
fn only_flat_shading_lines_and_some_gouraud_shading_pull_corners() {
    let gpu = &mut gpu();
    let mut vertices = |scene: &Scene| {
        render(gpu, scene).unwrap();
        let counts = checked(gpu, scene);
        // A pass over the picture has three, and the sort none.
        let over_picture = (counts.passes - counts.geometry_passes).min(1);
        counts.vertices_shaded - 3 * over_picture
    };
    let (indexed, pulled) = (24 + 4, 36 + 6);
    let mut scene = textured_room(0);
    assert_eq!(vertices(&scene), indexed, "cut out");
    scene.objects[0].material.transparency = Some(0.5);
    assert_eq!(vertices(&scene), indexed, "transparent");
    scene.render.shading = Shading::Gouraud;
    assert_eq!(vertices(&scene), pulled, "Gouraud with shadows");
    scene.render.shadows = false;
    scene.objects[0].material.texture = None;
    assert_eq!(vertices(&scene), indexed, "transparent Gouraud");
    scene.render.shading = Shading::Flat;
    assert_eq!(vertices(&scene), pulled, "flat");
}

#[test]
fn a_pane_of_glass_adds_one_pass_over_itself() {
    let gpu = &mut gpu();
    let mut scene = scene(ROOM);
    scene.render.shadows = false;
    scene.objects[1].material.transparency = Some(0.5);
    render(gpu, &scene).unwrap();
    let counts = checked(gpu, &scene);
    assert_eq!(
        (counts.geometry_passes, counts.vertices_shaded),
        (2, 24 + 4 + 3)
    );
}

#[test]
fn objects_outside_the_view_are_not_drawn() {
    let mut scene = boxes(5, |_| 0.5);
    scene.camera.eye = Some([6.0, 9.0, 6.01]);
    scene.camera.target = Some([6.0, 0.0, 6.0]);
    scene.camera.fov = 10.0;
    assert_eq!(checked(&mut gpu(), &scene).vertices_shaded, 24);
}

#[test]
fn like_draws_become_instances_wherever_they_stand_in_the_scene() {
    let gpu = &mut gpu();
    assert_eq!(checked(gpu, &boxes(7, |index| index as f32 % 2.0)).draws, 2);
    // Of many materials, 64 are bound at a time.
    assert_eq!(
        checked(gpu, &boxes(12, |index| index as f32 / 144.0)).draws,
        3
    );
}

#[test]
fn surfaces_that_tie_keep_their_order() {
    // The second and third boxes coincide, and sorting would put the third beside the first.
    let mut scene = boxes(2, |index| index as f32 % 2.0);
    scene.objects[2].translate = scene.objects[1].translate;
    let gpu = &mut gpu();
    let with_third = render(gpu, &scene).unwrap();
    scene.objects.remove(2);
    assert!(with_third == render(gpu, &scene).unwrap());
}

#[test]
fn the_parts_of_a_mesh_cast_their_shadow_in_one_draw() {
    let folder = tempfile::tempdir().unwrap();
    let material = |i: u32| format!("newmtl m{i}\nKd {} 0.5 0.5\n", f64::from(i) / 100.0);
    let part = |i: u32| format!("usemtl m{i}\nv {i} 0 0\nv {i}.8 0 1\nv {i} 9 0\nf -3 -2 -1\n");
    std::fs::write(
        folder.path().join("a.mtl"),
        (0..100).map(material).collect::<String>(),
    )
    .unwrap();
    std::fs::write(
        folder.path().join("a.obj"),
        (0..100).map(part).collect::<String>(),
    )
    .unwrap();
    let mut scene = scene(ROOM);
    scene.objects = Scene::open(folder.path().join("a.obj")).unwrap().objects;
    scene.camera = Default::default();
    assert_eq!(checked(&mut gpu(), &scene).draws, 1 + 100 + 1);
}

#[test]
fn settings_upload_no_mesh_again() {
    let gpu = &mut gpu();
    let mut scene = scene("render.size = [32, 32]");
    assert!(counted(gpu, &scene).1.uploaded_bytes > 100_000);
    for (&shading, &style) in Shading::ALL.iter().zip(Style::ALL) {
        scene.render.shading = shading;
        scene.render.style = style;
        assert!(
            counted(gpu, &scene).1.uploaded_bytes < 2000,
            "{shading} {style}"
        );
    }
}

#[test]
fn meshes_share_a_buffer_and_a_dropped_one_gives_its_place_back() {
    let gpu = &mut gpu();
    for round in 0..12 {
        let sphere = |index| {
            format!(
                "{{ shape = 'sphere', tessellation = {}, translate = [{index}, 0, 0] }},",
                60 + round + index
            )
        };
        let spheres: String = (0..8).map(sphere).collect();
        checked(
            gpu,
            &scene(&format!("render.size = [64, 16]\nobject = [{spheres}]")),
        );
        assert_eq!(
            gpu.schedule.as_ref().unwrap().resident.meshes.pages.len(),
            1
        );
    }
}

fn within_budget(gpu: &mut Gpu, scene: &Scene, work: u64) -> (Image, Counts) {
    let frame = Frame::new(scene).unwrap();
    let mut picture = Image::default();
    let mut stopwatch = Stopwatch::start();
    let destination = &mut Destination::Pixels(picture.reset(frame.size), &mut stopwatch);
    let budget = Budget {
        work,
        ..Budget::usual(&frame)
    };
    gpu.start_counts().unwrap();
    gpu.once(|schedule: &mut Schedule| schedule.draw(&frame, destination, budget))
        .unwrap();
    (picture, gpu.take_counts().unwrap())
}

#[test]
fn long_work_is_submitted_in_pieces_and_draws_the_same() {
    let gpu = &mut gpu();
    let mut scene = boxes(6, |_| 0.5);
    scene
        .objects
        .extend(super::scene("object = [{ scale = 3, material = 'glass' }]").objects);
    scene.render.samples = 4;
    scene.render.shadows = true;
    let (whole, at_once) = counted(gpu, &scene);

    let (picture, in_pieces) = within_budget(&mut super::gpu(), &scene, 1000);
    assert!(picture == whole);
    // The teapot has 48,768 corners, and is drawn for the light and for the camera.
    assert!(
        at_once.submissions < 10 && in_pieces.submissions > 2 * 48,
        "{at_once:?} {in_pieces:?}"
    );
}

#[test]
fn many_large_panes_are_long_work_too() {
    let pane = |z| format!("{{ shape = 'plane', translate = [0, {z}e-3, 0] }},");
    let panes: String = (0..200).map(pane).collect();
    let submissions = |height: f64| {
        let scene = scene(&format!(
            "render = {{ size = [64, 64], samples = 1 }}
             camera = {{ eye = [0, {height}, 0.01], target = [0, 0, 0] }}
             object = [{panes}]"
        ));
        within_budget(&mut gpu(), &scene, 10_000).1.submissions
    };
    // Near, they cover 200 × 64 × 64 pixels, which is ten budgets.
    assert!(submissions(1.0) > 10 && submissions(100.0) <= 3);
}

#[test]
fn shadows_and_shaded_samples_make_fragments_longer_work() {
    let work = |keys: &str| {
        let scene = scene(&format!(
            "render = {{ size = [64, 64], {keys} }}
             camera = {{ eye = [0, 1, 0.01], target = [0, 0, 0] }}
             light = [{{ direction = [0, -1, 0] }}, {{ direction = [1, -1, 0] }}]
             object = [{{ shape = 'box', scale = [1, 0.1, 1], material.transparency = 0.5 }}]"
        ));
        let frame = Frame::new(&scene).unwrap();
        let of_layers = |schedule: &mut Schedule| {
            let Schedule {
                context, resident, ..
            } = schedule;
            context.capabilities.workarounds.misdeclares_sample_mask = true;
            resident.update(context, &frame).unwrap();
            let keys = Keys::new(&frame, &context.capabilities, false);
            calls(context, resident, &keys, Pass::Layers, &frame.view)
        };
        // Less the box's corners.
        gpu().once(of_layers).unwrap()[0].work() - 36
    };
    let plain = work("samples = 1");
    assert!(plain >= 64 * 64 / 8);
    assert_eq!(work("samples = 1, shadows = true"), 3 * plain);
    assert_eq!(work("samples = 4"), 4 * plain);
}

#[test]
fn a_hurried_frame_that_overflows_asks_to_be_drawn_again() {
    let sheet =
        |z| format!("{{ shape = 'box', translate = [0, 0, 0.{z}], material.transparency = 0.8 }},");
    let sheets: String = (0..9).map(sheet).collect();
    let scene = scene(&format!(
        "render = {{ size = [64, 64], shadows = true }}\nobject = [{sheets}]"
    ));
    let frame = Frame::new(&scene).unwrap();
    let gpu = &mut gpu();
    let handle = gpu.device.as_ref().unwrap().device.clone();
    let target = Target::new(&handle, BYTES, frame.size, Shape::Single);
    let mut hurry = || {
        gpu.render_to(&frame, &target.texture, Presented::Straight, Pace::Hurry)
            .unwrap();
        device::poll(&handle, wgpu::PollType::wait_indefinitely()).unwrap();
        gpu.progress()
    };
    assert_eq!([hurry(), hurry()], [Progress::Incomplete, Progress::Whole]);
    // The shadows that were kept are whole too.
    let (picture, counts) = counted(gpu, &scene);
    assert!(counts.geometry_passes == 2 && picture == render(&mut super::gpu(), &scene).unwrap());
}

/// The suite's tube has seven matrices of 96 bytes, two weights, and 7,800 bytes of vertices.
#[test]
fn a_frame_of_a_clip_uploads_its_pose_and_deforms_once() {
    let mut scenes = crate::verify::suite::scenes().unwrap().into_iter();
    let found = scenes.find(|entry| entry.name == "skin-and-morph");
    let mut scene = found.unwrap().scene;
    scene.render.fit = crate::Fit::Clip;
    let gpu = &mut gpu();
    assert!(counted(gpu, &scene).1.uploaded_bytes > 7800);
    let (_, still) = counted(gpu, &scene);
    assert_eq!((still.uploaded_bytes, still.geometry_passes), (0, 1));
    scene.render.time = Some(0.3);
    let (picture, moved) = counted(gpu, &scene);
    assert_eq!(moved.uploaded_bytes - moved.uniform_bytes, 7 * 96 + 16);
    assert!(moved.geometry_passes > 1);
    let others = |counts: Counts| counts.passes - counts.geometry_passes;
    assert_eq!(others(moved), others(still) + 1);
    assert!(Comparison::new(&scene, &picture).unwrap().passed());
}

#[test]
fn a_cut_is_uploaded_again_only_when_its_plane_moves() {
    let gpu = &mut gpu();
    let mut scene = textured_room(255);
    let section = crate::Section::new([1.0, 0.2, 0.4]);
    for offset in [0.1, 0.3] {
        scene.render.section = Some(section.at(offset));
        let moved = checked(gpu, &scene);
        assert!(moved.geometry_passes == 2 && moved.uploaded_bytes > moved.uniform_bytes);
        scene.camera.eye = Some([3.0, 3.0 + offset, 6.0]);
        let still = checked(gpu, &scene);
        assert!(still.geometry_passes == 1 && still.uploaded_bytes == still.uniform_bytes);
    }
}
